// What is loaded, and how it links.
import { ask } from "./api.js";
import { grid } from "./charts.js";
import { diagram } from "./diagram.js";
import { card, empty, h, into, view } from "./dom.js";
import { bytes, count } from "./format.js";
import { loader } from "./loader.js";
import { name } from "./sql.js";

const number = (title) => ({ name: title, numeric: true });

function link(place, state, label, attributes = {}) {
  return h("a", { href: `#${place}?${new URLSearchParams(state)}`, ...attributes }, label);
}

async function details(table, signal) {
  const { rows } = await ask(`DESCRIBE ${name(table.name)}`, { signal });
  const row = ([column, type, key, distinct, nulls, size, storage], at) => [
    column,
    type,
    [key === null ? "" : "key", table.columns?.[at].entity].filter(Boolean).join(" → ") || "–",
    ...[distinct, nulls].map((each) => (each === null ? "–" : count(each))),
    size === null ? "–" : bytes(size),
    storage ?? "–",
  ];
  const columns = [
    { name: "Column" },
    { name: "Type" },
    { name: "Links" },
    ...["Distinct", "Nulls", "Size"].map(number),
    { name: "Encodings" },
  ];
  const further =
    table.kind === "view"
      ? false
      : table.kind === "series"
        ? link("series", { table: table.name }, "Plot", { class: "button" })
        : link("drill", { table: table.name }, "Drill down", { class: "button" });
  return [
    h(
      "div",
      { class: "row" },
      h("strong", { class: "grow" }, table.name),
      further,
      link("query", { text: `SELECT * FROM ${name(table.name)}` }, "See rows", { class: "button" }),
    ),
    grid({ columns, rows: rows.map(row) }),
  ];
}

export function tables({ store, writes, go, reload }) {
  const all = [...store.tables, ...store.views.map((each) => ({ name: each, kind: "view" }))];
  const row = (table) => [
    link("tables", { table: table.name }, table.name),
    table.kind,
    ...(table.columns
      ? [count(table.rows), count(table.columns.length), bytes(table.bytes)]
      : ["–", "–", "–"]),
  ];
  const listing =
    all.length > 0
      ? grid({
          columns: [{ name: "Name" }, { name: "Kind" }, ...["Rows", "Columns", "Size"].map(number)],
          rows: all.map(row),
        })
      : empty("The store is empty. Load a file to begin.");
  const open = (table) => table && (() => go({ table }));
  const links =
    store.entities.length > 0
      ? diagram(store, {
          onEntity: (entity) => open(entity.table),
          onTable: (table) => open(table.name),
        })
      : empty(
          "No links are known. They come from keys, indexed joins, and columns whose names or texts match.",
        );
  const loaded = (table) => {
    history.pushState(null, "", `#tables?${new URLSearchParams({ table })}`);
    reload();
  };
  const columns = h("div");
  const element = view(
    "Tables",
    "What is loaded, and how it links.",
    h(
      "div",
      { class: "split" },
      card("In the store", listing),
      h("div", { class: "stack" }, card("Links", links), writes && loader(loaded)),
    ),
    all.length > 0 && card("Columns", columns),
  );
  const update = (state, signal) =>
    all.length > 0 &&
    into(columns, signal, () =>
      details(all.find((table) => table.name === state.get("table")) ?? all[0], signal),
    );
  return { element, update };
}
