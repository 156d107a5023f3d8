// The edges of a histogram's bins: round numbers, or the starts of hours, days, months or years.
import { isInteger, isMoment, isNumeric, literal, name } from "./sql.js";

const MOST_BINS = 30;
// A column with no more values than this shows each of them.
const MOST_LISTED = 10;
// A column with more values than this is not ranked for its 99th percentile.
const MOST_RANKED = 100_000;
const HOUR = 3_600_000;
const SPANS = [1000, 10_000, 60_000, 600_000, HOUR, 6 * HOUR, 24 * HOUR, 168 * HOUR];

export function isBinned(column) {
  return (
    (isNumeric(column.type) || isMoment(column.type)) &&
    column.distinct > MOST_LISTED &&
    !column.entity
  );
}

/** The two ends of the bins, found by a function that asks. A long tail of numbers falls into the last. */
export async function endsOf(table, column, rowsOf) {
  const own = name(column.name);
  const usable = /^(DOUBLE|FLOAT)/.test(column.type) ? `isfinite(${own})` : `${own} IS NOT NULL`;
  const from = `FROM ${name(table.name)} WHERE ${usable}`;
  if (!isNumeric(column.type) || column.distinct > MOST_RANKED) {
    return (await rowsOf(`SELECT MIN(${own}), MAX(${own}) ${from}`))[0];
  }
  const counts = await rowsOf(`SELECT ${own}, COUNT(*) ${from} GROUP BY 1 ORDER BY 1`);
  let left = 0.99 * counts.reduce((sum, [, rows]) => sum + rows, 0);
  for (const [value, rows] of counts) {
    left -= rows;
    if (left <= 0) return [counts[0][0], value];
  }
  return [null, null];
}

function numbers(low, high, whole) {
  const least = Math.max((high - low) / MOST_BINS, whole ? 1 : 0) || 1;
  const power = 10 ** Math.floor(Math.log10(least));
  const width = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= least);
  const first = Math.floor(low / width);
  return Array.from({ length: Math.floor(high / width) - first + 1 }, (_, at) =>
    Number(((first + at) * width).toPrecision(15)),
  );
}

export function instant(text) {
  return Date.parse(
    text.length <= 10 ? text : `${text.replace("+00", "").replace(" ", "T").slice(0, 23)}Z`,
  );
}

function moments(low, high, dates) {
  const span = SPANS.find(
    (each) => (high - low) / each < MOST_BINS && (!dates || each >= 24 * HOUR),
  );
  const edges = [];
  if (span) {
    for (let at = Math.floor(low / span) * span; at <= high; at += span) edges.push(new Date(at));
  } else {
    const month = (time) => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
    const step = [1, 3, 12, 60, 120, 600, 6000].find(
      (each) => (month(high) - month(low)) / each < MOST_BINS,
    );
    for (let at = Math.floor(month(low) / step) * step; at <= month(high); at += step)
      edges.push(new Date(new Date(0).setUTCFullYear(0, at)));
  }
  return edges.map((edge) =>
    edge
      .toISOString()
      .slice(0, span < 24 * HOUR ? 19 : 10)
      .replace("T", " "),
  );
}

/** Where each bin starts, or nothing if the ends are of no use. The first and last bins are open. */
export function edgesOf(column, [low, high]) {
  if (low === null) return [];
  const edges = isMoment(column.type)
    ? moments(instant(low), instant(high), column.type === "DATE")
    : numbers(Number(low), Number(high), isInteger(column.type));
  return new Set(edges).size === edges.length && edges.length > 2 ? edges : [];
}

/** A row's bin, by the very comparisons that a click on it adds. */
export function binSql(column, edges) {
  const own = name(column.name);
  const cases = edges
    .slice(1)
    .map((edge, at) => `WHEN ${own} < ${literal(edge, column.type)} THEN ${at}`);
  return `CASE ${cases.join(" ")} WHEN ${own} IS NOT NULL THEN ${edges.length - 1} END`;
}
