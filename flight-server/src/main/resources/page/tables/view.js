// What is loaded, and how it links.
import { go, href, settle } from "../address.js";
import { card, empty, fill, h, into, results, row, searchBox, view } from "../dom.js";
import { bytes, fold, number } from "../format.js";
import { grid } from "../grid.js";
import { name } from "../sql.js";
import { linking } from "./linking.js";
import { loader } from "./loader.js";

const FEW = 12;

const figure = (title) => ({ name: title, numeric: true });

function listing(relations, find) {
  const line = (table) => [
    h("a", { href: href("tables", { table: table.name, ...(find && { find }) }) }, table.name),
    table.kind,
    ...(table.kind === "view"
      ? ["–", "–", "–"]
      : [number(table.rows), number(table.width), bytes(table.bytes)]),
  ];
  const columns = [{ name: "Name" }, { name: "Kind" }, ...["Rows", "Columns", "Size"].map(figure)];
  return grid({ columns, rows: relations.map(line) }, "No table has such a name.");
}

function ways(store, { name: table, kind }) {
  const to = (label, place, state) => h("a", { class: "button", href: href(place, state) }, label);
  return row(
    h("strong", { class: "grow" }, table),
    kind === "series"
      ? to("Plot", "series", { table })
      : [
          to("Explore", "explore", { table }),
          to("Drill down", "drill", { table }),
          store.writes && to("Make series", "series", { make: table }),
        ],
    to("See rows", "query", { text: `SELECT * FROM ${name(table)}` }),
  );
}

async function details(store, table, signal) {
  const rows = await store.rows(`DESCRIBE ${name(table.name)}`, signal);
  const links = new Map(
    store.links.filter((it) => it.table === table.name).map((it) => [it.column, it]),
  );
  const line = ([column, type, key, distinct, nulls, size, storage]) => [
    column,
    key === null ? type : `${type}, key`,
    links.has(column) ? `${links.get(column).target}.${links.get(column).targetColumn}` : "–",
    ...[distinct, nulls].map((each) => (each === null ? "–" : number(each))),
    size === null ? "–" : bytes(size),
    storage ?? "–",
  ];
  const columns = [
    { name: "Column" },
    { name: "Type" },
    { name: "Links to" },
    ...["Distinct", "Nulls", "Size"].map(figure),
    { name: "Encodings" },
  ];
  return [ways(store, table), grid({ columns, rows: rows.map(line) })];
}

export function tables() {
  const search = searchBox({ placeholder: "Find a table", "aria-label": "Find a table" }, (find) =>
    go({ find: find || null }, { replace: true }),
  );
  const [list, links, columns] = [h("div", { class: "listing" }), h("div"), h("div")];
  const [linkCard, columnCard] = [results(card("Links", links)), results(card("Columns", columns))];
  const element = view(
    "Tables",
    "What is loaded, and how it links.",
    loader,
    h("div", { class: "split" }, card("In the store", search.input, list), linkCard),
    columnCard,
  );
  let listed = null;

  function showList(state, store) {
    const part = state.get("find") ?? "";
    const chosen = store.find(state.get("table") ?? "");
    search.input.hidden = store.relations.length <= FEW && !part;
    search.show(part);
    const matching = store.relations.filter((table) =>
      fold(table.name).includes(fold(part.trim())),
    );
    const key = JSON.stringify([matching, part]);
    // The list keeps its place when only another table is chosen.
    if (listed !== key)
      fill(
        list,
        store.relations.length > 0
          ? listing(matching, part)
          : empty("The store is empty. Load a file to begin."),
      );
    listed = key;
    for (const link of list.querySelectorAll("a"))
      link.setAttribute("aria-current", link.textContent === chosen?.name);
  }

  async function update(state, store, signal) {
    const wanted = settle(state, "table", store.relations[0]?.name);
    loader.hidden = !store.writes && !loader.querySelector(".dropped");
    linkCard.hidden = columnCard.hidden = wanted === null;
    showList(state, store);
    if (wanted === null) return;
    const table = store.relation(wanted);
    await Promise.all([
      into(columns, signal, () => details(store, table, signal)),
      into(links, signal, () => linking(store, table, signal)),
    ]);
  }

  return { element, update };
}
