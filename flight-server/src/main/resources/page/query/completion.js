// The names that could stand at the cursor.
import { fold } from "../format.js";
import { name } from "../sql.js";

const MOST_OFFERED = 50;
const MOST_TABLES = 12;
const words = (text) => text.split(/\s+/);
const KEYWORDS =
  words(`SELECT DISTINCT FROM JOIN LEFT WHERE GROUP HAVING ORDER LIMIT WITH UNION BETWEEN
  EXISTS QUALIFY PARTITION CREATE TABLE INSERT VALUES DELETE UPDATE DESCRIBE EXPLAIN REFERENCES`);
// A name that is one of these needs quotes, and none of them is an alias.
const RESERVED = new Set(
  words(`ALL AND ANTI ANY AS ASC ASOF BETWEEN BY CASE CAST COLLATE CROSS DESC DISTINCT ELSE END EXCEPT FALSE
  FETCH FOR FROM FULL GROUP HAVING ILIKE IN INNER INTERSECT INTERVAL INTO IS JOIN LATERAL LEFT LIKE LIMIT
  NATURAL NOT NULL OFFSET ON OR ORDER OUTER PIVOT QUALIFY RIGHT SELECT SEMI SET SOME TABLE THEN TRUE UNION
  UNPIVOT USING VALUES WHEN WHERE WINDOW WITH`),
);
const BARE = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const NAME = `"(?:[^"]|"")*"|${BARE}`;
const TOKEN = new RegExp(String.raw`'[^']*'|--.*|${NAME}|\S`, "gu");
const IS_NAME = new RegExp(`^(${NAME})$`, "u");
const IS_BARE = new RegExp(`^${BARE}$`, "u");
const QUALIFIER = new RegExp(String.raw`(${NAME})\.$`, "u");

function spelled(given) {
  return IS_BARE.test(given) && !RESERVED.has(given.toUpperCase()) ? given : name(given);
}

/** The name that a token spells, or null. */
function nameIn(token = "") {
  if (!IS_NAME.test(token) || RESERVED.has(token.toUpperCase())) return null;
  return token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token;
}

/** The tables that a text names, by their names and aliases in lower case; and all its aliases. */
function mentioned(text, store) {
  const tokens = text.match(TOKEN) ?? [];
  const isAs = (at) => tokens[at]?.toUpperCase() === "AS";
  const [tables, aliases] = [new Map(), []];
  for (const [at, token] of tokens.entries()) {
    const word = nameIn(token);
    if (word === null) continue;
    if (isAs(at - 1) || (isAs(at + 1) && tokens[at + 2] === "(")) aliases.push(word);
    const table =
      /^(FROM|JOIN|INTO|UPDATE|TABLE|USING|,)$/i.test(tokens[at - 1]) && store.find(word);
    if (!table) continue;
    if (!tables.has(word.toLowerCase())) tables.set(word.toLowerCase(), table.name);
    const alias = nameIn(tokens[isAs(at + 1) ? at + 2 : at + 1]);
    if (alias === null) continue;
    tables.set(alias.toLowerCase(), table.name);
    aliases.push(alias);
  }
  return { tables, aliases };
}

/** The start of a name that a line ends in, with its opening quote; and any name before its dot. */
export function begun(line) {
  const closed = line.replace(/'[^']*'|"[^"]*"/g, (quoted) => " ".repeat(quoted.length));
  const quote = closed.search(/['"]|--/);
  if (quote >= 0 && closed[quote] !== '"') return null;
  const typed = quote >= 0 ? line.slice(quote) : /[\p{L}\p{N}_]*$/u.exec(line)[0];
  return {
    typed,
    qualifier: nameIn(QUALIFIER.exec(line.slice(0, line.length - typed.length))?.[1]),
  };
}

export async function completions(text, { typed, qualifier }, store) {
  const { tables, aliases } = mentioned(text, store);
  const own =
    qualifier === null
      ? [...tables.values()]
      : [tables.get(qualifier.toLowerCase()) ?? store.find(qualifier)?.name];
  const unnamed = qualifier === null && own.length === 0 && store.relations.length <= MOST_TABLES;
  const asked = [...new Set(unnamed ? store.relations.map((it) => it.name) : own)].filter(Boolean);
  const found = await Promise.allSettled(
    asked.slice(0, MOST_TABLES).map((it) => store.columns(it)),
  );
  const columns = found.flatMap(({ value = [] }) => value.map((column) => column.name));
  const start = fold(typed.replace(/^"/, ""));
  const fitting = (all) => all.filter((each) => fold(each).startsWith(start));
  const named =
    qualifier === null
      ? [...columns, ...aliases, ...store.relations.map((it) => it.name)]
      : columns;
  const others =
    qualifier === null && !typed.startsWith('"') ? [...KEYWORDS, ...store.functions] : [];
  const all = new Set([...fitting(named).map(spelled), ...fitting(others)]);
  all.delete(typed);
  return [...all].slice(0, MOST_OFFERED);
}
