// The edges of a histogram's bins: round numbers, or the starts of hours, days, months or years.
import { isInteger, isMoment } from "../sql.js";
import { DAY, spelled, wallClock } from "../times.js";

// A month has room for its days.
const MOST_BINS = 32;
const [MINUTE, HOUR, WEEK] = [60_000, 3_600_000, 7 * DAY];
const SPANS = [
  1,
  10,
  100,
  1000,
  5000,
  15_000,
  MINUTE,
  5 * MINUTE,
  15 * MINUTE,
  HOUR,
  6 * HOUR,
  DAY,
  WEEK,
];
const MONTHS = [1, 3, 12, 60, 120, 600, 6000];
const A_MONDAY = 4 * DAY;

/** These are exact beyond 2^53. */
function wholeNumbers(low, high) {
  let width = 1n;
  for (let step = 0; (high - low) / width >= MOST_BINS; step++)
    width = step % 3 === 1 ? (width * 5n) / 2n : width * 2n;
  const first = low - (((low % width) + width) % width);
  return Array.from({ length: Number((high - first) / width) + 2 }, (_, at) =>
    String(first + BigInt(at) * width),
  );
}

function fractions(low, high) {
  const least = high / MOST_BINS - low / MOST_BINS;
  const power = 10 ** Math.floor(Math.log10(least));
  const width = [1, 2, 5, 10].map((factor) => factor * power).find((each) => each >= least);
  const first = Math.floor(low / width);
  if (!(Math.abs(first) < 1e13)) return [];
  // One is to spare at each end, since a division may round across an edge.
  const all = Array.from({ length: Math.floor(high / width) - first + 4 }, (_, at) =>
    Number(((first + at - 1) * width).toPrecision(15)),
  );
  const edges = all.slice(
    all.findLastIndex((edge) => edge <= low),
    all.findIndex((edge) => edge > high) + 1,
  );
  return edges.every(Number.isFinite) ? edges : [];
}

function moments(low, high, finest) {
  if (Number.isNaN(high - low)) return [];
  const span = SPANS.find((each) => each >= finest && (high - low) / each < MOST_BINS);
  const month = (time) => new Date(time).getUTCFullYear() * 12 + new Date(time).getUTCMonth();
  const months = MONTHS.find((each) => (month(high) - month(low)) / each < MOST_BINS);
  const origin = span === WEEK ? A_MONDAY : 0;
  const edge = span
    ? (at) => origin + (Math.floor((low - origin) / span) + at) * span
    : (at) => new Date(0).setUTCFullYear(0, (Math.floor(month(low) / months) + at) * months);
  const edges = [edge(0)];
  while (edges.at(-1) <= high) edges.push(edge(edges.length));
  // A year of five digits has no literal.
  return edges.filter((each) => new Date(each).getUTCFullYear() < 10_000).map(spelled);
}

/** A value as a number, to measure distances by. */
export function position(value, type) {
  return isMoment(type) ? wallClock(value) : Number(value);
}

/** The start of each bin and the end of the last, which hold both values; or none, if that fails. */
export function edgesOf(type, low, high) {
  if (isInteger(type)) return wholeNumbers(BigInt(low), BigInt(high));
  if (isMoment(type)) return moments(wallClock(low), wallClock(high), type === "DATE" ? DAY : 1);
  return fractions(Number(low), Number(high));
}
