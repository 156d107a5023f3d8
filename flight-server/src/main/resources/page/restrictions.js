// A restriction keeps some of a table's rows. It has a `column`, and one of:
// `value`; `among`, a list of values; `contains`, a text; or a range, with `from` and with `to`
// (excluded) or `most`. With `not` it keeps all the other rows, those with a null too.
import { list } from "./address.js";
import { h, sign } from "./dom.js";
import { distinctText } from "./format.js";
import { among, equals, folded, foldedText, isInteger, isMoment, literal, name } from "./sql.js";
import { DAY, spelled, wallClock } from "./times.js";

const MONTH = new Intl.DateTimeFormat("en", { year: "numeric", month: "long", timeZone: "UTC" });
const MOST_NAMED = 3;

/** Those in a parameter of the address, each with the `type` of its column in a table. */
export async function restrictionsIn(state, key, store, table, signal) {
  const given = list(
    state,
    key,
    (each) => typeof each?.column === "string" && Array.isArray(each.among ?? []),
  );
  const typed = [];
  for (const each of given)
    typed.push({ ...each, type: (await store.column(table, each.column, signal)).type });
  return typed;
}

/** As a parameter of the address. */
export function restrictionsParameter(restrictions) {
  return restrictions.length > 0
    ? JSON.stringify(restrictions.map(({ type: _, ...kept }) => kept))
    : null;
}

function isRange(restriction) {
  return !["value", "among", "contains"].some((key) => key in restriction);
}

export function condition(restriction) {
  const { column, type, from, to, most, contains, not } = restriction;
  const own = name(column);
  const values = "value" in restriction ? [restriction.value] : (restriction.among ?? []);
  const filled = values.filter((value) => value !== null);
  const tests = [
    filled.length > 0 && among(own, filled, type),
    contains != null && `contains(${folded(own)}, ${foldedText(contains)})`,
    from != null && `${own} >= ${literal(from, type)}`,
    to != null && `${own} < ${literal(to, type)}`,
    most != null && `${own} <= ${literal(most, type)}`,
  ];
  const test = tests.filter(Boolean).join(" AND ");
  const isNull = equals(own, null, type);
  if (!values.includes(null))
    return not ? `(NOT (${test || "TRUE"}) OR ${isNull})` : test || "TRUE";
  if (!test) return not ? `${own} IS NOT NULL` : isNull;
  return not ? `NOT (${test})` : `(${test} OR ${isNull})`;
}

/** The FROM and WHERE of a table's rows that pass. */
export function rowsSql(table, restrictions) {
  const tests = restrictions.map(condition);
  return `FROM ${name(table)}${tests.length > 0 ? `\nWHERE ${tests.join("\n  AND ")}` : ""}`;
}

/** Compares two ends of ranges in a column of some type. */
function compare(a, b, type) {
  const [x, y] = [a, b].map(
    isMoment(type)
      ? wallClock
      : isInteger(type) && /^-?\d+ -?\d+$/.test(`${a} ${b}`)
        ? BigInt
        : Number,
  );
  return (x > y) - (x < y);
}

/** Some restrictions and one more. Two ranges of a column become the part that they share. */
export function adding(restrictions, added) {
  const own = restrictions.filter((each) => each.column === added.column);
  if (own.some((each) => condition(each) === condition({ ...added, type: each.type })))
    return restrictions;
  const isPlainRange = (each) => isRange(each) && !each.not && each.most == null;
  const old = isPlainRange(added) && own.find(isPlainRange);
  if (!old) return [...restrictions, added];
  const ends = (key) =>
    [old[key], added[key]].filter((end) => end != null).sort((a, b) => compare(a, b, old.type));
  return restrictions.with(restrictions.indexOf(old), {
    ...old,
    from: ends("from").at(-1),
    to: ends("to")[0],
  });
}

/** A whole year, month or day by its name, and other whole days by the first and the last. */
function days(from, to) {
  const [start, end] = [wallClock(from), wallClock(to)];
  if (start % DAY !== 0 || end % DAY !== 0) return null;
  const after = (months) => new Date(start).setUTCMonth(new Date(start).getUTCMonth() + months);
  if (from.endsWith("-01-01") && after(12) === end) return `in ${from.slice(0, 4)}`;
  if (from.endsWith("-01") && after(1) === end) return `in ${MONTH.format(start)}`;
  return end - start === DAY ? `on ${from}` : `${from} to ${spelled(end - DAY)}`;
}

export function rangeWords({ from, to, most, type }) {
  if (to == null) {
    const ends = [from != null && `at least ${from}`, most != null && `at most ${most}`];
    return ends.filter(Boolean).join(" and ") || "anything";
  }
  if (from == null) return `${isMoment(type) ? "before" : "below"} ${to}`;
  if (isInteger(type) && [from, to].every((end) => /^-?\d+$/.test(end))) {
    const last = BigInt(to) - 1n;
    return last === BigInt(from) ? String(from) : `${from} to ${last}`;
  }
  const named = isMoment(type) && days(String(from), String(to));
  return named || `${from} to ${isMoment(type) ? "before" : "below"} ${to}`;
}

export function words(restriction) {
  const { column, not, among: values, contains } = restriction;
  if (contains != null) return `${column} ${not ? "lacks" : "has"} ${contains}`;
  const rest = values?.length > MOST_NAMED ? ` or ${values.length - MOST_NAMED} more` : "";
  const what = values
    ? `${values.slice(0, MOST_NAMED).map(distinctText).join(", ")}${rest}`
    : isRange(restriction)
      ? rangeWords(restriction)
      : distinctText(restriction.value);
  return `${column} is ${not ? "not " : ""}${what}`;
}

/** Each restriction, with buttons to negate and remove it. `onChange` gets the new list. */
export function chips(restrictions, onChange) {
  return restrictions.map((each, at) =>
    h(
      "span",
      { class: each.not ? "chip negated" : "chip" },
      h("span", { title: words(each) }, words(each)),
      sign("≠", `Negate ${words(each)}`, () =>
        onChange(restrictions.with(at, { ...each, not: !each.not || undefined })),
      ),
      sign("×", `Remove ${words(each)}`, () => onChange(restrictions.toSpliced(at, 1))),
    ),
  );
}
