// A restriction is {column, value} or {column, from, to}, and may have `not`. Its negation has all
// the other rows, those with a null too.
import { text } from "./format.js";
import { equals, literal, name } from "./sql.js";

function condition(restriction, type) {
  const own = name(restriction.column);
  const { value, from, to, not } = restriction;
  const ends = [
    from != null && `${own} >= ${literal(from, type)}`,
    to != null && `${own} < ${literal(to, type)}`,
  ];
  const test =
    "value" in restriction
      ? equals(own, value, type)
      : ends.filter(Boolean).join(" AND ") || "TRUE";
  if (!not) return test;
  return value === null ? `${own} IS NOT NULL` : `(NOT (${test}) OR ${own} IS NULL)`;
}

/** The FROM and WHERE of a table's rows that pass. */
export function rowsSql(table, restrictions) {
  const type = (each) => table.columns.find((column) => column.name === each.column).type;
  const tests = restrictions.map((each) => condition(each, type(each)));
  return `FROM ${name(table.name)}${tests.length > 0 ? `\nWHERE ${tests.join("\n  AND ")}` : ""}`;
}

export function range({ from, to }) {
  if (from == null) return `below ${to}`;
  return to == null ? `from ${from}` : `from ${from} to below ${to}`;
}

export function words(restriction) {
  return `${restriction.column} is ${restriction.not ? "not " : ""}${"value" in restriction ? text(restriction.value) : range(restriction)}`;
}
