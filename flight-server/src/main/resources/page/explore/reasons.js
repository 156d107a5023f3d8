// The paths behind one score. With the row for the rest, they add up to it.
import { empty, h, muted, strong } from "../dom.js";
import { counted, number } from "../format.js";
import { grid } from "../grid.js";
import { reasonsSql } from "./scores.js";
import { describe, thingsOf } from "./things.js";

function sum(rows, fromEnd) {
  return rows.reduce((total, row) => total + Number(row.at(fromEnd)), 0);
}

function adds(score) {
  return h("span", { title: score }, number(score));
}

export async function reasons(store, question, target, signal) {
  const { path, seeds, score } = question;
  if (score.call === "pagerank")
    return empty("PageRank adds up walks of every length, so no list of paths makes up its score.");
  const found = await store.rows(reasonsSql(question, target.id), signal);
  const isRest = (row) => path.length > 1 && row[2] === null;
  const [listed, rest] = [found.filter((row) => !isRest(row)), found.filter(isRest)];
  const stops = path.slice(0, -1).map((hop, at) => ({ hop, column: hop.to, at: 2 + at }));
  if (seeds.length > 1 || stops.length === 0)
    stops.unshift({ hop: path[0], column: path[0].from, at: 0 });
  const columns = [];
  for (const { hop, column, at } of stops) {
    const things = await thingsOf(store, hop.table, column, signal);
    const thing = await describe(
      store,
      things,
      listed.map((row) => row[at]),
      signal,
    );
    const heading = `${at === 0 ? "From" : "Through"} ${things.called}`;
    columns.push({ name: heading, cell: (row) => thing(row[at]).label });
  }
  const rows = listed.map((row) => [...columns.map((it) => it.cell(row)), adds(row.at(-1))]);
  const total = (label, some) =>
    h("div", { class: "total" }, h("span", {}, label), adds(sum(some, -1)));
  return [
    muted("What adds up to the score of ", strong(target.label)),
    grid({ columns: [...columns, { name: "Adds", numeric: true }], rows }),
    rest.length > 0 && total(counted(sum(rest, -2), "other path"), rest),
    total(`In all, ${counted(sum(found, -2), "path")}`, found),
  ];
}
