// One column's chart: a list of its values, or a histogram. The scene is what all charts share:
// {store, table, restrictions, rows, measure, total, add, signal}, whose total is a promise.
import { bars, histogram } from "../charts.js";
import { button, empty, h } from "../dom.js";
import { distinctText, number } from "../format.js";
import { rangeWords, rowsSql } from "../restrictions.js";
import { folded, foldedText, isInteger, isMoment, isNumeric, name } from "../sql.js";
import { binsOf } from "./bins.js";

// A column with no more values than this shows each of them.
const FEW = 16;
const TOP = 10;

function isOrdered(column) {
  return isNumeric(column.type) || isMoment(column.type);
}

/** Rows of a value, its number of rows and its measure, the greatest first. A null is one more. */
function topValues(column, sought, { store, table, restrictions, measure, signal }) {
  const own = name(column.name);
  const searched = sought ? [{ column: column.name, contains: sought }] : [];
  const exactFirst = sought ? `${folded(own)} = ${foldedText(sought)} DESC, ` : "";
  const rows = rowsSql(table, [...restrictions, ...searched]);
  const order = `${exactFirst}${measure.isCount ? 2 : 3} DESC, 1`;
  return store.rows(
    `SELECT ${own}, ${measure.sql} ${rows} GROUP BY 1 ORDER BY ${order} LIMIT ${FEW + 2}`,
    signal,
  );
}

function areFew(values) {
  return values.filter(([value]) => value !== null).length <= FEW;
}

/** The row for the values that a list leaves out. */
async function others(column, listed, sought, scene) {
  const { store, table, restrictions, measure, total, signal } = scene;
  const rest = [
    ...(sought ? [{ column: column.name, contains: sought }] : []),
    { column: column.name, type: column.type, among: listed.map(([value]) => value), not: true },
  ];
  const [row] =
    measure.isCount && !sought
      ? [[listed.reduce((left, [, rows]) => left - rows, await total)]]
      : await store.rows(
          `SELECT ${measure.sql} ${rowsSql(table, [...restrictions, ...rest])}`,
          signal,
        );
  const label = sought ? "Other matches" : "All others";
  return { label, value: row.at(-1), isRest: true, onclick: () => scene.add(...rest) };
}

function byValue(column) {
  const key = ([value]) => (isMoment(column.type) ? value : Number(value));
  return (a, b) => (a[0] === null) - (b[0] === null) || (key(a) > key(b)) - (key(a) < key(b));
}

async function listOf(column, values, sought, scene) {
  if (values.length === 0) return empty(sought ? "No value has this text." : "No rows.");
  const item = (row) => ({
    label: distinctText(row[0]),
    value: row.at(-1),
    onclick: () => scene.add({ column: column.name, value: row[0] }),
  });
  if (areFew(values))
    return bars(
      (isOrdered(column) && !sought ? values.toSorted(byValue(column)) : values).map(item),
    );
  const listed = values.slice(0, TOP);
  return bars([...listed.map(item), await others(column, listed, sought, scene)]);
}

function histogramOf({ name: column, type }, { edges, bins }, { measure, add }) {
  const item = (at) => {
    const bin = bins.find((each) => each.at === at);
    const range = { column, type, from: edges[at - 1], to: edges[at] };
    return {
      label: at === null ? "NULL" : rangeWords(range).replace(/^(in|on) /, ""),
      value: bin?.value,
      onclick: bin && (() => add(at === null ? { column, value: null } : range)),
    };
  };
  const outside = [0, edges.length, null]
    .map(item)
    .filter((each) => each.onclick)
    .map((each) =>
      button(`${each.label}: ${number(each.value)}`, each.onclick, { class: "small" }),
    );
  const last = isInteger(type) ? String(BigInt(edges.at(-1)) - 1n) : edges.at(-1);
  return [
    histogram(
      edges.slice(1).map((_, at) => item(at + 1)),
      [edges[0], last].map(String),
      measure.label,
    ),
    outside.length > 0 && h("div", { class: "row outside" }, outside),
  ];
}

/** With a text that is `sought`, it lists the values that have it. */
export async function chart(column, sought, scene) {
  const isId = scene.store.isLinked(scene.table, column.name);
  const mayBin = isOrdered(column) && !isId && !sought && !(column.distinct <= FEW);
  const binned = mayBin && (await binsOf(column, scene, FEW));
  if (binned?.isExact) {
    const known = binned.bins.map((bin) => [bin.least, bin.rows, bin.value]);
    return listOf(column, known, sought, scene);
  }
  if (binned) {
    // Each bin holds one value, or two at least.
    const filled = binned.bins.filter((bin) => bin.at !== null);
    const fewest = filled.reduce((sum, bin) => sum + (bin.least === bin.greatest ? 1 : 2), 0);
    if (fewest > FEW) return histogramOf(column, binned, scene);
  }
  const values = await topValues(column, sought, scene);
  return binned && !areFew(values)
    ? histogramOf(column, binned, scene)
    : listOf(column, values, sought, scene);
}
