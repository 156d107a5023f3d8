// The things that a column's values name. They have names only if links lead to a table with a row
// for each, their home. Otherwise they go by their values.
import { text } from "../format.js";
import { among, isInteger, name } from "../sql.js";

const SHORT_TEXT = 100;
const MOST_TEXTS = 24;
const MOST_NUMBERS = 6;
const MOST_DETAILS = 3;
const LABELS = [/^(symbol|name|title|label)$/i, /(symbol|name|title|label)$/i];

/** The text that people know a thing by: one named so, or else the one that differs most. */
function labelOf(texts, key) {
  const named = LABELS.map((pattern) => texts.find((column) => pattern.test(column.name)));
  const [varied] = texts.toSorted((a, b) => b.distinct - a.distinct);
  return named.find(Boolean) ?? (key.type !== "TEXT" && varied?.isKey ? varied : key);
}

/**
 * Gives the `table` and `key` that list the things, what they are `called`, and whether that table
 * `isHome`. `label` is one of its columns, and `texts` and `numbers` are others that tell of them.
 */
export async function thingsOf(store, table, column, signal) {
  const kind = store.kindOf(table, column.name);
  const key = await store.column(kind.table, kind.column, signal);
  if (!key.isKey || !store.isLinked(kind.table, kind.column)) {
    const called = kind.column;
    return { table, key: column, label: column, texts: [], numbers: [], called, isHome: false };
  }
  const others = (await store.columns(kind.table, signal)).filter((each) => each !== key);
  const texts = others.filter((each) => each.length > 0 && each.length <= SHORT_TEXT);
  const label = labelOf(
    texts.filter((each) => !store.isLinked(kind.table, each.name)),
    key,
  );
  return {
    table: kind.table,
    key,
    label,
    texts: texts.filter((each) => each !== label).slice(0, MOST_TEXTS),
    numbers: others.filter((each) => isInteger(each.type)).slice(0, MOST_NUMBERS),
    called: kind.table,
    isHome: true,
  };
}

/** The columns of the rows that `thingOf` reads. */
export function columnsOf({ key, label, texts, numbers }) {
  return [key, label, ...texts, ...numbers];
}

/** Gives {id, label, facts}. The facts are the other values, with a number after its column's name. */
export function thingOf(things, [id, label, ...rest]) {
  const fact = (value, at) => {
    const column = things.numbers[at - things.texts.length];
    return value === null || value === "" ? null : column ? `${column.name} ${value}` : value;
  };
  return { id: String(id), label: text(label ?? id), facts: rest.map(fact) };
}

export function detailOf({ facts }, most = MOST_DETAILS) {
  return [...new Set(facts.filter(Boolean))].slice(0, most).join(" · ");
}

/** Gives a function from an id to its thing, which `isListed` if its home has a row for it. */
export async function describe(store, things, ids, signal) {
  const found = new Map();
  const wanted = [...new Set(ids)].filter((id) => id !== null);
  if (things.isHome && wanted.length > 0) {
    const columns = columnsOf(things).map((column) => name(column.name));
    const test = among(name(things.key.name), wanted, things.key.type);
    const sql = `SELECT ${columns.join(", ")} FROM ${name(things.table)} WHERE ${test} ORDER BY 2`;
    for (const row of (await store.rows(sql, signal)).reverse())
      found.set(String(row[0]), { ...thingOf(things, row), isListed: true });
  }
  return (id) => found.get(String(id)) ?? thingOf(things, [id, id]);
}
