// Puts the rows that pass into bins. The bins start out between the least value and the greatest,
// and close in for as long as a few far values crowd all the others into a corner.
// That takes several queries, so it is done once for the whole table. A click tries the same edges
// first, and the server has those bins cached.
import { rowsSql } from "../restrictions.js";
import { literal, name } from "../sql.js";
import { edgesOf, position } from "./edges.js";
import { COUNT } from "./measures.js";

const MOST_ROUNDS = 6;
// The whole table's outliers stay outliers while this share of the rows that pass is between them.
const LEAST_INSIDE = 0.9;
// The bins close in if, without a `tail` of the rows at each end, the rest spans under this `share`
// of them. A longer tail is left out only if it stands apart, with few bins `filled`.
const OUTLIERS = [
  { tail: 0.01, share: 1 / 4, filled: Infinity },
  { tail: 0.1, share: 1 / 16, filled: 4 },
];

/** A row's bin, by the very comparisons that a click on it adds. 0 is below the first edge. */
function binSql(column, edges) {
  const own = name(column.name);
  const cases = edges.map((edge, at) => `WHEN ${own} < ${literal(edge, column.type)} THEN ${at}`);
  return `CASE ${cases.join(" ")} WHEN ${own} IS NOT NULL THEN ${edges.length} END`;
}

function rowsIn(bins) {
  return bins.reduce((sum, bin) => sum + bin.rows, 0);
}

/** The least and greatest value of the bins that are left without a tail at each end. */
function core(bins, tail) {
  const total = rowsIn(bins);
  const firstKept = (inOrder) => {
    let spare = Math.max(1, tail * total);
    return inOrder.find((bin) => {
      spare -= bin.rows;
      return spare < 0;
    });
  };
  return [firstKept(bins)?.least, firstKept(bins.toReversed())?.greatest];
}

/** The ends to close in to, if there are any. */
function closer(bins, [low, high], type) {
  const span = (from, to) => position(to, type) / 2 - position(from, type) / 2;
  const filled = bins.filter((bin) => bin.at !== null && bin.least !== null);
  return OUTLIERS.map((rule) => ({ rule, ends: core(filled, rule.tail) })).find(
    ({ rule, ends }) => {
      const kept = ends[0] === undefined ? 0 : span(...ends);
      return filled.length <= rule.filled && kept > 0 && kept < rule.share * span(low, high);
    },
  )?.ends;
}

/** One query. Gives {edges, bins}, with only the bins that have rows. */
async function tally(source, edges) {
  const { column, finite, store, rows, measure, signal } = source;
  const sql = `SELECT ${binSql(column, edges)}, MIN(${finite}), MAX(${finite}), ${measure.sql} ${rows} GROUP BY 1 ORDER BY 1`;
  const bins = (await store.rows(sql, signal)).map((row) => {
    const [at, least, greatest, count] = row;
    return { at, least, greatest, rows: count, value: row.at(-1) };
  });
  return { edges, bins };
}

async function askEnds({ finite, store, rows, signal }) {
  return (await store.rows(`SELECT MIN(${finite}), MAX(${finite}) ${rows}`, signal))[0];
}

/** Bins the rows between two ends, and closes in. It gives `fallback` if they cannot be binned. */
async function closeIn(source, start, fallback = null) {
  let [ends, found] = [start, fallback];
  for (let round = 0; round < MOST_ROUNDS && ends && ends[0] !== ends[1]; round++) {
    const edges = edgesOf(source.column.type, ...ends);
    if (edges.length < 3) break;
    found = await tally(source, edges);
    ends = closer(found.bins, ends, source.column.type);
  }
  return found;
}

/** Gives the `counts` of all the table's rows, and the SQL for the column's `finite` values. */
function wholeTable(column, { store, table, signal }) {
  return store.once(["bins", table, column.name], async () => {
    const own = name(column.name);
    const source = { column, finite: own, store, rows: rowsSql(table, []), measure: COUNT, signal };
    let ends = await askEnds(source);
    if (/^(DOUBLE|FLOAT)/.test(column.type) && ends.some((end) => typeof end === "string")) {
      source.finite = `CASE WHEN isfinite(${own}) THEN ${own} END`;
      ends = await askEnds(source);
    }
    return { finite: source.finite, counts: await closeIn(source, ends) };
  });
}

function endsOf(bins) {
  return [bins[0]?.least, bins.at(-1)?.greatest];
}

/** Without the empty bins before the bin `first` and after the bin `last`. */
function trimmed({ edges, bins }, first, last) {
  const moved = (at) => (at === null ? null : Math.max(0, Math.min(at, last + 1) - first + 1));
  return {
    edges: edges.slice(first - 1, last + 1),
    bins: bins.map((bin) => ({ ...bin, at: moved(bin.at) })),
  };
}

/** Keeps the whole table's edges if they suit the rows that pass, and else asks again with others. */
function refine(source, found) {
  const { type } = source.column;
  const filled = found.bins.filter((bin) => bin.least !== null);
  const inner = filled.filter((bin) => bin.at > 0 && bin.at < found.edges.length);
  const ends = endsOf(inner);
  if (ends[0] === ends[1] || rowsIn(inner) < LEAST_INSIDE * rowsIn(filled))
    return closeIn(source, endsOf(filled));
  const kept = trimmed(found, inner[0].at, inner.at(-1).at);
  if (kept.edges.length < Math.max(3, edgesOf(type, ...ends).length)) return closeIn(source, ends);
  return closeIn(source, closer(kept.bins, ends, type), kept);
}

/**
 * Gives {edges, bins}, or null if the values cannot be binned. Only bins with rows are given, each
 * as {at, least, greatest, rows, value}. That of the nulls is `at` null. With `isExact`, each bin
 * holds a single value, and there are no more than `few` of them.
 */
export async function binsOf(column, scene, few) {
  const { finite, counts } = await wholeTable(column, scene);
  const source = { ...scene, column, finite };
  const isWhole = scene.restrictions.length === 0;
  if (!counts) return isWhole ? null : closeIn(source, await askEnds(source));
  const found = isWhole && scene.measure.isCount ? counts : await tally(source, counts.edges);
  const isExact =
    finite === name(column.name) &&
    found.bins.length <= few &&
    found.bins.every((bin) => bin.least === bin.greatest);
  return isWhole || isExact ? { ...found, isExact } : refine(source, found);
}
