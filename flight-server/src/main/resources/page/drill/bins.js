// Puts the rows that pass into bins. The bins start out between the least value and the greatest,
// and close in for as long as a few far values crowd all the others into a corner.
import { literal, name } from "../sql.js";
import { edgesOf, position } from "./edges.js";

const MOST_ROUNDS = 6;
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

/** The least and greatest value of the bins that are left without a tail at each end. */
function core(bins, tail) {
  const total = bins.reduce((sum, bin) => sum + bin.rows, 0);
  const firstKept = (inOrder) => {
    let spare = Math.max(1, tail * total);
    return inOrder.find((bin) => {
      spare -= bin.rows;
      return spare < 0;
    });
  };
  return [firstKept(bins)?.least, firstKept(bins.toReversed())?.greatest];
}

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

/**
 * Gives {edges, bins}, or null if the values cannot be binned. Only bins with rows are given, each
 * as {at, rows, value}. That of the nulls is `at` null.
 */
export async function binsOf(column, { store, rows, measure, signal }) {
  const own = name(column.name);
  const endsSql = (value) => `MIN(${value}), MAX(${value})`;
  const ask = async (value) => (await store.rows(`SELECT ${endsSql(value)} ${rows}`, signal))[0];
  let value = own;
  let ends = await ask(value);
  if (/^(DOUBLE|FLOAT)/.test(column.type) && ends.some((end) => typeof end === "string")) {
    value = `CASE WHEN isfinite(${own}) THEN ${own} END`;
    ends = await ask(value);
  }
  let found = null;
  for (let round = 0; round < MOST_ROUNDS && ends && ends[0] !== ends[1]; round++) {
    const edges = edgesOf(column.type, ...ends);
    if (edges.length < 3) break;
    const sql = `SELECT ${binSql(column, edges)}, ${endsSql(value)}, ${measure.sql} ${rows} GROUP BY 1 ORDER BY 1`;
    const bins = (await store.rows(sql, signal)).map((row) => {
      const [at, least, greatest, count] = row;
      return { at, least, greatest, rows: count, value: row.at(-1) };
    });
    found = { edges, bins };
    ends = closer(bins, ends, column.type);
  }
  return found;
}
