// Paths through a store's tables. A hop is {table, from, to}: a table's name, and two of its columns.
import { list, Missing } from "../address.js";
import { areAlike, isInteger, isNested } from "../sql.js";

export const MOST_HOPS = 4;
const MOST_TABLES_OFFERED = 6;
const MOST_ENDS = 4;
const NARROW_TABLE = 4;

export function pathParameter(path) {
  return JSON.stringify(path.map((hop) => [hop.table, hop.from.name, hop.to.name]));
}

/** The path in the address, with the tables' names alone. */
export function hopNames(state) {
  const isHop = (each) => each?.length === 3 && each.every?.((part) => typeof part === "string");
  return list(state, "path", isHop);
}

export async function pathIn(state, store, signal) {
  const path = [];
  for (const [table, from, to] of hopNames(state)) {
    const hop = {
      table: store.relation(table).name,
      from: await store.column(table, from, signal),
      to: await store.column(table, to, signal),
    };
    const before = path.at(-1)?.to;
    if (before && !areAlike(before.type, hop.from.type))
      throw new Missing(
        `${from} is ${hop.from.type}, and cannot follow ${before.name}, which is ${before.type}.`,
      );
    path.push(hop);
  }
  if (path.length === 0 || path.length > MOST_HOPS)
    throw new Missing(`A path has from 1 to ${MOST_HOPS} hops.`);
  return path;
}

export function reversed({ table, from, to }) {
  return { table, from: to, to: from };
}

export function isSame(hop, other) {
  return pathParameter([hop]) === pathParameter([other]);
}

/** Whether it goes there and back, and so finds things that share something. */
export function isMirror(path) {
  return path.length === 2 && isSame(path[1], reversed(path[0]));
}

export function startOf(store, hop) {
  return store.kindOf(hop.table, hop.from.name);
}

export function endOf(store, hop) {
  return store.kindOf(hop.table, hop.to.name);
}

/** Whether it ends at the kind of thing that it starts from. */
export function returns(store, path) {
  return startOf(store, path[0]).id === endOf(store, path.at(-1)).id;
}

/** The columns that a hop could use. */
export async function usable(store, table, signal) {
  return (await store.columns(table, signal)).filter((column) => !isNested(column.type));
}

function mayName(column) {
  return isInteger(column.type) || column.type === "TEXT";
}

/** The likeliest hop through a table: from some column if that is given, and else from any. */
export async function likelyHop(store, table, given, signal) {
  const kindOf = (column) => store.kindOf(table, column.name).id;
  const promise = (column) =>
    4 * store.isLinked(table, column.name) + 2 * mayName(column) + (column.isKey ? 0 : 1);
  const columns = (await usable(store, table, signal)).toSorted((a, b) => promise(b) - promise(a));
  if (columns.length < 2) throw new Missing(`${table} has no two columns to relate.`);
  const linked = columns.filter((column) => store.isLinked(table, column.name));
  const twinOf = (column) => linked.find((it) => it !== column && kindOf(it) === kindOf(column));
  const from = given || (linked.find(twinOf) ?? columns[0]);
  return { table, from, to: twinOf(from) ?? columns.find((column) => column !== from) };
}

/** The table that seems most to relate things: a linked one, or else a narrow and long one. */
export function likelyTable(store) {
  const links = Map.groupBy(store.soundLinks, (link) => link.table);
  const promise = (table) =>
    2 * Math.min(2, links.get(table.name)?.length ?? 0) + (table.width <= NARROW_TABLE);
  return store.ordinary
    .filter((table) => table.kind === "view" || table.width > 1)
    .sort((a, b) => promise(b) - promise(a) || (b.rows ?? 0) - (a.rows ?? 0))[0];
}

/** The hops that links suggest after a path: the way back, and those of the largest tables. */
export async function nextHops(store, path, signal) {
  const last = path.at(-1);
  const kind = endOf(store, last);
  const size = (table) => (table === last.table ? Infinity : store.relation(table).rows);
  const starts = store.soundLinks.filter((it) => store.kindOf(it.table, it.column).id === kind.id);
  const ownLinks = store.soundLinks.some((link) => link.table === kind.table);
  const tables = [
    ...new Set([...starts.map((link) => link.table), ...(ownLinks ? [kind.table] : [])]),
  ]
    .sort((a, b) => size(b) - size(a))
    .slice(0, MOST_TABLES_OFFERED);
  const hops = [reversed(last)];
  for (const table of tables) {
    const columns = await usable(store, table, signal);
    const linked = columns.filter((column) => store.isLinked(table, column.name));
    // Beside a single linked column, one that has no link is the other end.
    const ends = linked.length > 1 ? linked : columns.filter(mayName).slice(0, MOST_ENDS);
    for (const from of linked.filter((it) => store.kindOf(table, it.name).id === kind.id))
      for (const to of ends.filter((column) => column !== from).slice(0, MOST_ENDS))
        hops.push({ table, from, to });
  }
  return hops.filter((hop, at) => hops.findIndex((other) => isSame(hop, other)) === at);
}
