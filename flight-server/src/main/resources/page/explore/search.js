// Finds things by the words in their keys and short texts, whatever their case and accents.
import { counted, fold } from "../format.js";
import { among, folded, foldedText, isInteger, name } from "../sql.js";
import { columnsOf, detailOf, thingOf } from "./things.js";

const MOST_WEIGHED = 60;
const MOST_SHOWN = 10;
const MOST_WORDS = 12;
// A thing that the hop has no rows for falls behind the next rank, unless its very name was typed.
const DEAD_END = 1.5;
const DIGITS = /^-?\d{1,18}$/;

/**
 * Each row starts with its rank: 0 if its key or label is the phrase, 1 if another text is, 2 if its
 * label has the words, 3 if any of its texts do, and 4 if they are only parts of words.
 */
function searchSql(things, phrase) {
  const own = (column) => name(column.name);
  const [key, label] = [own(things.key), own(things.label)];
  const spelled = [...new Set([key, label])];
  const texts = things.texts.map(own);
  const all = folded(`concat_ws(' ', ${[...spelled, ...texts].join(", ")})`);
  const spaced = (text) => `' ' || regexp_replace(${text}, '[^\\pL\\pN]+', ' ', 'g') || ' '`;
  const words = (phrase.match(/[\p{L}\p{N}\p{M}]+/gu) ?? [phrase]).slice(0, MOST_WORDS);
  const has = (text, word, wanted) => {
    const numbers = DIGITS.test(word) ? things.numbers.map((it) => `${own(it)} = ${word}`) : [];
    return `(${[`contains(${text}, ${foldedText(wanted)})`, ...numbers].join(" OR ")})`;
  };
  const exact = (columns) =>
    columns.map((each) => `${folded(each)} = ${foldedText(phrase)}`).join(" OR ") || "FALSE";
  const whole = (text) => words.map((word) => has(spaced(text), word, ` ${word} `)).join(" AND ");
  const rank = `CASE WHEN ${exact(spelled)} THEN 0 WHEN ${exact(texts)} THEN 1 
    WHEN ${whole(folded(label))} THEN 2 WHEN ${whole(all)} THEN 3 ELSE 4 END`;
  const rows = things.isHome
    ? name(things.table)
    : `(SELECT DISTINCT ${key} FROM ${name(things.table)})`;
  return `SELECT ${rank}, ${columnsOf(things).map(own).join(", ")} FROM ${rows}
    WHERE ${key} IS NOT NULL AND ${words.map((word) => has(all, word, word)).join(" AND ")}
    ORDER BY 1, NOT starts_with(${folded(label)}, ${foldedText(words[0])}), length(CAST(${label} AS VARCHAR)), 2
    LIMIT ${MOST_WEIGHED}`;
}

/** For each of some ids that has any, the number of rows that a hop has from it. */
export async function rowsFrom(store, hop, ids, signal) {
  const from = name(hop.from.name);
  const possible = ids.filter((id) => !isInteger(hop.from.type) || /^-?\d+$/.test(id));
  if (possible.length === 0) return new Map();
  const sql = `SELECT ${from}, COUNT(*), COUNT(${name(hop.to.name)}) FROM ${name(hop.table)} WHERE ${among(from, possible, hop.from.type)} GROUP BY 1`;
  return new Map((await store.rows(sql, signal)).map(([id, , rows]) => [String(id), rows]));
}

/** The facts that were asked for come first, and then those in which namesakes differ. */
function telling(thing, all, phrase) {
  const namesakes = all.filter((other) => other.label === thing.label);
  const differs = (at) => namesakes.some((other) => other.facts[at] !== thing.facts[at]);
  const worth = (at) => 2 * (fold(thing.facts[at] ?? "") === fold(phrase)) + differs(at);
  const order = [...thing.facts.keys()].sort((a, b) => worth(b) - worth(a));
  return detailOf({ facts: order.map((at) => thing.facts[at]) });
}

/** The ids that a phrase may spell. An index finds these, where a search would read every row. */
function asIds(phrase, key) {
  if (key.type === "TEXT")
    return [...new Set([phrase, phrase.toUpperCase(), phrase.toLowerCase()])];
  return isInteger(key.type) && DIGITS.test(phrase) ? [phrase] : [];
}

/** The best matches as {id, label, detail, note}. */
export async function search(store, things, hop, typed, signal) {
  const phrase = typed.trim().replace(/\s+/g, " ");
  if (!phrase) return [];
  const found = new Map();
  for (const [rank, ...row] of await store.rows(searchSql(things, phrase), signal)) {
    const thing = thingOf(things, row);
    if (!found.has(thing.id)) found.set(thing.id, { ...thing, rank });
  }
  // The hop may have an id that its home lacks.
  const unlisted = things.isHome ? asIds(phrase, things.key).filter((id) => !found.has(id)) : [];
  const rows = await rowsFrom(store, hop, [...found.keys(), ...unlisted], signal);
  for (const id of unlisted.filter((each) => rows.has(each)))
    found.set(id, { ...thingOf(things, [id]), rank: 0 });
  const size = (thing) => rows.get(thing.id) ?? 0;
  const place = (thing) => thing.rank + (thing.rank > 0 && size(thing) === 0 ? DEAD_END : 0);
  const all = [...found.values()].sort(
    (a, b) => place(a) - place(b) || (a.rank < 2 ? size(b) - size(a) : 0),
  );
  return all.slice(0, MOST_SHOWN).map((thing) => ({
    ...thing,
    detail: telling(thing, all, phrase),
    note: `${thing.id === thing.label ? "" : `${things.key.name} ${thing.id} · `}${counted(size(thing), "row")}`,
  }));
}
