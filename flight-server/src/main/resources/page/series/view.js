// Plots two series with their fitted segments, and an answer's interval as it narrows.
import { go, list, Missing, settle, unreadable, whole } from "../address.js";
import { asCode } from "../code.js";
import {
  button,
  card,
  controls,
  empty,
  field,
  fill,
  h,
  into,
  names,
  offer,
  results,
  select,
  view,
} from "../dom.js";
import { text } from "../format.js";
import { equals, literal, name } from "../sql.js";
import { narrow } from "./answer.js";
import { maker } from "./maker.js";
import { drawSeries } from "./points.js";

const MOST_LISTED = 1000;
const SEGMENTS = ["1", "2", "4", "8", "16", "32", "64", "128", "256"];
const BUDGETS = ["0.1", "0.01", "0.001", "0"];
const WHOLE = { first: null, last: null };

function where(conditions) {
  return conditions.length > 0 ? `\nWHERE ${conditions.join("\n  AND ")}` : "";
}

/** The series that the address names, by a parameter that lists the values of its key. */
async function seriesIn(state, parameter, store, table, signal) {
  const columns = (await store.columns(table, signal)).slice(0, -1);
  const key = list(state, parameter);
  const label = key.map(text).join(", ") || table;
  const tests = columns.map((it, at) => equals(`${parameter}.${name(it.name)}`, key[at], it.type));
  const one = `SELECT series FROM ${name(table)} ${parameter}${where(tests)}`;
  const isThere =
    key.length === columns.length &&
    (await store.once(one, () => store.rows(one, signal))).length > 0;
  if (!isThere) throw new Missing(`${table} has no series ${label}.`);
  return { label, tests, one };
}

export function series() {
  const choices = {
    table: select((table) => go({ table, a: null, b: null, ...WHOLE })),
    a: select((a) => go({ a })),
    b: select((b) => go({ b })),
    segments: select((segments) => go({ segments })),
    budget: select((budget) => go({ budget })),
  };
  const expression = h("input", {
    spellcheck: "false",
    onchange: () => go({ expression: expression.value }),
  });
  const zoomOut = button("Zoom out", () => go(WHOLE), { hidden: "" });
  const make = button("Make a series table", () => go({ make: "" }));
  const [first, second, answer, code] = [h("div"), h("div"), h("div"), h("div")];
  const making = maker();
  const none = card(
    "Nothing here yet",
    empty(
      "This view needs a table of time series, which is made from a table of readings. ",
      h("a", { href: "#tables" }, "Load one"),
      ".",
    ),
  );
  const plots = h(
    "div",
    { class: "stack" },
    controls(
      field("Table", choices.table),
      field("Series $1", choices.a),
      field("Series $2", choices.b),
      field("Segments shown", choices.segments),
      zoomOut,
      make,
    ),
    results(
      h(
        "div",
        { class: "split wider" },
        h("div", { class: "stack" }, card("$1", first), card("$2", second)),
        h(
          "div",
          { class: "stack" },
          card(
            "Answer, over the whole series",
            controls(field("Expression", expression), field("Error allowed", choices.budget)),
            answer,
          ),
          card("As code", code),
        ),
      ),
    ),
  );
  const element = view(
    "Series",
    "A few fitted segments stand for each series. An answer from them says for certain how far off it can be.",
    none,
    making.element,
    plots,
  );
  const drawn = new Map();

  /** Fills a box, unless it has what these arguments give already. */
  async function once(box, signal, given, work) {
    if (drawn.get(box) === JSON.stringify(given)) return;
    drawn.delete(box);
    if (await into(box, signal, work)) drawn.set(box, JSON.stringify(given));
  }

  /** Offers the first series of a table, and any others that the address names. */
  async function offerSeries(state, store, table, signal) {
    const sql = `SELECT * FROM ${name(table)} ORDER BY ALL LIMIT ${MOST_LISTED}`;
    const rows = await store.once(sql, () => store.rows(sql, signal));
    signal.throwIfAborted();
    const keys = rows.map((row) => JSON.stringify(row.slice(0, -1)));
    for (const [at, parameter] of ["a", "b"].entries()) {
      const chosen = settle(state, parameter, keys[at] ?? keys[0]);
      if (chosen === null) throw new Missing(`${table} has no series.`);
      const own = JSON.stringify(list(state, parameter));
      const label = (key) => JSON.parse(key).map(text).join(", ") || table;
      offer(
        choices[parameter],
        [...new Set([...keys, own])].map((key) => [key, label(key)]),
        own,
      );
    }
  }

  async function plot(state, store, tables, signal) {
    offer(choices.table, names(tables), state.get("table"));
    const { name: table, kind } = store.relation(state.get("table"));
    if (kind !== "series") throw new Missing(`${table} is not a series table.`);
    const segments = String(whole(state, "segments", "16"));
    const budget = settle(state, "budget", "0");
    if (!/^\d+(\.\d+)?(e-?\d+)?$/.test(budget)) throw unreadable("budget");
    const ends = [whole(state, "first"), whole(state, "last")];
    const zoom = ends.includes(null) ? null : ends;
    zoomOut.hidden = !zoom;
    offer(choices.segments, [...new Set([...SEGMENTS, segments])], segments);
    offer(
      choices.budget,
      [...new Set([...BUDGETS, budget])].map((it) => [it, it === "0" ? "None" : it]),
      budget,
    );
    expression.value = settle(state, "expression", "corr($1, $2)");
    await offerSeries(state, store, table, signal);
    const a = await seriesIn(state, "a", store, table, signal);
    const b = await seriesIn(state, "b", store, table, signal);
    signal.throwIfAborted();

    const call = `(${literal(state.get("expression"), "TEXT")}, ${budget}, a.series, b.series) AS r\nFROM ${name(table)} a, ${name(table)} b${where([...a.tests, ...b.tests])}`;
    fill(code, asCode(`SELECT tsa${call}`, store));
    const draw = (box, chosen) =>
      once(box, signal, [store.snapshot, chosen, segments, zoom], () =>
        drawSeries(store, { ...chosen, segments, zoom }, signal),
      );
    await Promise.all([
      draw(first, a),
      draw(second, b),
      once(answer, signal, [store.snapshot, call], () =>
        narrow(store, `SELECT tsa_stream${call}`, Number(budget), answer, signal),
      ),
    ]);
  }

  async function update(state, store, signal) {
    const tables = store.relations.filter((table) => table.kind === "series");
    const hasTable = settle(state, "table", tables[0]?.name) !== null;
    const mayMake = store.writes && store.ordinary.length > 0;
    making.element.hidden = !mayMake || (hasTable && !state.has("make"));
    plots.hidden = !hasTable || !making.element.hidden;
    none.hidden = hasTable || mayMake;
    make.hidden = !mayMake;
    if (!making.element.hidden) await making.update(state, store, signal);
    else if (hasTable) await plot(state, store, tables, signal);
  }

  return { element, update };
}
