// Paths through a store's tables, and the SQL that scores along them. A hop goes through one table,
// from one of its columns to another.
import { equals, isNumeric, literal, name } from "./sql.js";

export const MOST_HOPS = 4;
const MOST_RESULTS = 15;
const MOST_PATHS = 50;

export function hopsOf(store) {
  return store.tables.flatMap((table) => {
    const ends = table.columns.filter((column) => column.entity);
    return ends.flatMap((from) =>
      ends
        .filter((to) => to !== from)
        .map((to) => ({ table, from, to, id: [table.name, from.name, to.name] })),
    );
  });
}

/** Those of some hops, given by their ids, that follow on from an entity. */
export function resolve(hops, entity, ids) {
  const path = [];
  for (const id of ids.slice(0, MOST_HOPS)) {
    const hop = hops.find((each) => JSON.stringify(each.id) === JSON.stringify(id));
    if (hop?.from.entity !== (path.at(-1)?.to.entity ?? entity)) break;
    path.push(hop);
  }
  return path;
}

/** There and back through the largest table, which finds things that are alike. */
export function alike(hops, entity) {
  const [there] = hops
    .filter((hop) => hop.from.entity === entity)
    .sort((a, b) => b.table.rows - a.table.rows);
  return [there, hops.find((hop) => hop.from === there.to && hop.to === there.from)];
}

/** The numbers on a path that can weigh it. */
export function weights(path) {
  return [...new Set(path.map((hop) => hop.table))].flatMap((table) =>
    table.columns
      .filter((column) => !column.entity && isNumeric(column.type))
      .map((column) => ({ table, column, id: JSON.stringify([table.name, column.name]) })),
  );
}

function column(at, end) {
  return `h${at + 1}.${name(end.name)}`;
}

function walk(path, source) {
  const joins = path
    .slice(1)
    .map(
      (hop, at) =>
        `JOIN ${name(hop.table.name)} h${at + 2} ON ${column(at + 1, hop.from)} = ${column(at, path[at].to)}`,
    );
  return {
    from: [`FROM ${name(path[0].table.name)} h1`, ...joins],
    start: equals(column(0, path[0].from), source, path[0].from.type),
    end: column(path.length - 1, path.at(-1).to),
  };
}

function product(path, weight) {
  return path
    .flatMap((hop, at) => (hop.table === weight.table ? [column(at, weight.column)] : []))
    .join(" * ");
}

/** An expression for what an id is called, and the join that it needs. */
function named(entity, id, alias) {
  if (!entity.table || entity.label === entity.key) return { label: id, joins: [] };
  return {
    label: `COALESCE(${alias}.${name(entity.label)}, CAST(${id} AS VARCHAR))`,
    joins: [`LEFT JOIN ${name(entity.table)} ${alias} ON ${alias}.${name(entity.key)} = ${id}`],
  };
}

/** Gives id, name and score. */
export function scoresSql({ path, source, weight, target }) {
  const { from, start, end } = walk(path, source);
  const returns = target.name === path[0].from.entity;
  const { label, joins } = named(target, "best.id", "e");
  const best = [
    `SELECT ${end} AS id, ${weight ? `SUM(${product(path, weight)})` : "COUNT(*)"} AS score`,
    ...from,
    `WHERE ${start} AND ${end} ${returns ? `<> ${literal(source, target.type)}` : "IS NOT NULL"}`,
    `GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ${MOST_RESULTS}`,
  ];
  return [
    `SELECT best.id, ${label} AS name, best.score FROM (`,
    ...best.map((line) => `  ${line}`),
    ") best",
    ...joins,
    "ORDER BY 3 DESC, 1",
  ].join("\n");
}

/** Gives the names along each way to a target, and what that way adds to the score. */
export function waysSql({ path, source, weight, entities }, reached) {
  const { from, start, end } = walk(path, source);
  const stops = path.slice(0, -1);
  const names = stops.map((hop, at) =>
    named(entities.get(hop.to.entity), `way.stop${at}`, `e${at}`),
  );
  const ways = [
    `SELECT ${[...stops.map((hop, at) => `${column(at, hop.to)} AS stop${at}`), `${weight ? `SUM(${product(path, weight)})` : "COUNT(*)"} AS score`].join(", ")}`,
    ...from,
    `WHERE ${start} AND ${equals(end, reached, path.at(-1).to.type)} GROUP BY ALL ORDER BY score DESC LIMIT ${MOST_PATHS}`,
  ];
  return `SELECT ${[...names.map((each) => each.label), "way.score"].join(", ")} FROM (${ways.join(" ")}) way ${names.flatMap((each) => each.joins).join(" ")} ORDER BY way.score DESC, 1`;
}

/** Gives the id and name of the entities that have a text in their name; or of the one with an id. */
export function searchSql(entity, hop, { typed, id }) {
  const [table, key, label] = (
    entity.table
      ? [entity.table, entity.key, entity.label]
      : [hop.table.name, hop.from.name, hop.from.name]
  ).map(name);
  const spelled = `CAST(${label} AS VARCHAR)`;
  const found = `strpos(lower(${spelled}), lower(${literal(typed ?? "", "TEXT")}))`;
  const test =
    id === undefined ? `${found} > 0 AND ${key} IS NOT NULL` : equals(key, id, entity.type);
  const order = typed ? `${found}, length(${spelled}), 1` : "1";
  return `SELECT ${key}, ${spelled} FROM ${table} WHERE ${test} GROUP BY ${key}, ${label} ORDER BY ${order} LIMIT 8`;
}
