// A chart for each column of a table, under the restrictions that clicks add.
import { go, list, listed, Missing, settle, whole } from "../address.js";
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
  outdate,
  results,
  row,
  searchBox,
  select,
  strong,
  unlessWanting,
  view,
} from "../dom.js";
import { fold, number } from "../format.js";
import { adding, chips, restrictionsIn, restrictionsParameter, rowsSql } from "../restrictions.js";
import { isNested, name } from "../sql.js";
import { chart } from "./chart.js";
import { MEASURES, measureIn, measureOf } from "./measures.js";

const AT_ONCE = 3;
const PATIENCE_MS = 500;
const CHARTS_PER_PAGE = 24;
const SHARES = /([\d.]+)% skipped, ([\d.]+)% cached, ([\d.]+)% scanned/;

/** `found` has the number of the rows that pass, and their measure. */
async function summaryOf(plan, found, { store, table, measure, signal }) {
  const count = async () => (await store.rows(`SELECT COUNT(*) FROM ${name(table)}`, signal))[0][0];
  const all = store.relation(table).rows ?? (await store.once(["rows", table], count));
  const shares = plan.map(([line]) => SHARES.exec(line)).findLast(Boolean);
  const share = (kind, at) =>
    h("span", { class: `share ${kind}` }, `${Math.round(shares[at + 1])}% ${kind}`);
  return [
    h("span", {}, strong(number(found[0])), ` of ${number(all)} rows`),
    !measure.isCount && h("span", {}, `${measure.label}: `, strong(number(found.at(-1)))),
    shares && ["skipped", "cached", "scanned"].map(share),
  ];
}

function pager(first, count) {
  const to = (label, at, enabled) => button(label, () => go({ first: at }), { disabled: !enabled });
  const end = Math.min(count, first + CHARTS_PER_PAGE);
  return [
    to("Previous", Math.max(0, first - CHARTS_PER_PAGE), first > 0),
    h(
      "span",
      { class: "muted" },
      `Columns ${number(Math.min(end, first + 1))} to ${number(end)} of ${number(count)}`,
    ),
    to("Next", end, end < count),
  ];
}

export function drill() {
  const choices = {
    table: select((table) =>
      go({ table, where: null, measure: null, of: null, find: null, columns: null, first: null }),
    ),
    measure: select((id) => {
      const stays = columns.some(
        (it) => it.name === choices.of.value && MEASURES.find((each) => each.id === id).suits?.(it),
      );
      go({ measure: id, ...(!stays && { of: null }) });
    }),
    of: select((of) => go({ of })),
  };
  const columnSearch = searchBox({ placeholder: "A part of a name" }, (typed) =>
    go({ columns: typed || null, first: null }, { replace: true }),
  );
  const [ofField, columnField] = [field("Of", choices.of), field("Columns", columnSearch.input)];
  const [held, pages] = [h("div", { class: "row chips" }), row()];
  const summary = h("div", { class: "summary", role: "status" });
  const [charts, code] = [h("div", { class: "charts" }), h("div")];
  const { parts, isWanting } = unlessWanting(
    ["This view needs a table. ", h("a", { href: "#tables" }, "Load one"), "."],
    controls(
      field("Table", choices.table),
      field("Measure", choices.measure),
      ofField,
      columnField,
      pages,
    ),
    results(h("div", { class: "pinned" }, summary, held), charts, card("As code", code)),
  );
  const element = view(
    "Drill down",
    "Click a bar to keep only its rows. Every chart follows.",
    parts,
  );
  let columns = [];
  let sought = new Map();
  let panels = { key: null };

  function panel(column) {
    const search = searchBox(
      { placeholder: "Find a value", "aria-label": `Find a value of ${column}` },
      (typed) => {
        const others = [...sought].filter(([each]) => each !== column);
        go({ find: listed(typed ? [...others, [column, typed]] : others) }, { replace: true });
      },
    );
    const box = h("div", {}, empty("Loading…"));
    return { search, box, element: card(column, search.input, box) };
  }

  /** The cards stay while their columns do, so a search keeps its focus. */
  function lay(table, shown) {
    const key = JSON.stringify([table, names(shown)]);
    if (panels.key !== key) {
      panels = { key, all: names(shown).map(panel) };
      fill(
        charts,
        shown.length > 0 ? panels.all.map((it) => it.element) : empty("There is no such column."),
      );
    }
    for (const [at, { search }] of panels.all.entries())
      search.show(sought.get(shown[at].name) ?? "");
    return panels.all.map(({ box }, at) => ({ box, column: shown[at] }));
  }

  /** A list or a struct gets no chart, since a click could not restrict it. */
  function page(state) {
    const [part, first] = [state.get("columns") ?? "", whole(state, "first") ?? 0];
    const charted = columns.filter((column) => !isNested(column.type));
    const matching = charted.filter((column) => fold(column.name).includes(fold(part.trim())));
    columnField.hidden = charted.length <= CHARTS_PER_PAGE && !part;
    columnSearch.show(part);
    fill(pages, (matching.length > CHARTS_PER_PAGE || first > 0) && pager(first, matching.length));
    return matching.slice(first, first + CHARTS_PER_PAGE);
  }

  /** What comes soon is painted at once, since each painting takes time from the queries. */
  async function draw(waiting, scene) {
    const { store, rows, measure, signal } = scene;
    const together = Promise.withResolvers();
    const drawings = [];
    const paint = (box, content) => {
      drawings.push(into(box, signal, () => content.finally(() => together.promise)));
      return Promise.allSettled([content]);
    };
    setTimeout(together.resolve, PATIENCE_MS);
    // The shares come first, before this click's own queries have filled the caches.
    const planning = store.rows(`EXPLAIN ANALYZE SELECT COUNT(*) ${rows}`, signal);
    const counting = planning.then(() => store.rows(`SELECT ${measure.sql} ${rows}`, signal));
    const total = counting.then(([[count]]) => count);
    paint(
      summary,
      total.then(async () => summaryOf(await planning, (await counting)[0], scene)),
    );
    const work = async () => {
      for (let next = waiting.shift(); next && !signal.aborted; next = waiting.shift()) {
        const { box, column } = next;
        const text = sought.get(column.name)?.trim();
        await paint(
          box,
          planning.then(() => chart(column, text, { ...scene, total })),
        );
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    together.resolve();
    await Promise.all(drawings);
  }

  async function update(state, store, signal) {
    const width = (table) => Math.min(table.width ?? 0, CHARTS_PER_PAGE);
    const [richest] = store.ordinary.toSorted((a, b) => width(b) - width(a) || b.rows - a.rows);
    if (isWanting(!settle(state, "table", richest?.name))) return;
    offer(choices.table, names(store.ordinary), store.find(state.get("table"))?.name ?? "");
    const { name: table, kind } = store.relation(state.get("table"));
    if (kind === "series") throw new Missing(`${table} holds series. Plot it in Series.`);
    outdate(summary, ...(panels.all ?? []).map((it) => it.box));
    const all = await store.columns(table, signal);
    const restrictions = await restrictionsIn(state, "where", store, table, signal);
    signal.throwIfAborted();
    columns = all;
    const measured = measureIn(state);
    offer(
      choices.measure,
      MEASURES.map((it) => [it.id, it.label]),
      measured.id,
    );
    ofField.hidden = !measured.call;
    offer(choices.of, measured.call ? names(columns.filter(measured.suits)) : [], "");
    const measure = measureOf(measured, state, table, columns);
    choices.of.value = state.get("of");
    sought = new Map(
      list(state, "find", (each) => each?.length === 2 && typeof each[1] === "string"),
    );

    const restrict = (others, also) => go({ where: restrictionsParameter(others), ...also });
    const add = (...added) =>
      restrict(added.reduce(adding, restrictions), {
        find: listed([...sought].filter(([column]) => column !== added[0].column)),
      });
    const rows = rowsSql(table, restrictions);
    fill(code, asCode(`SELECT *\n${rows}`, store));
    into(held, signal, () =>
      restrictions.length > 0
        ? [
            chips(restrictions, restrict),
            button("Clear all", () => restrict([]), { class: "quiet small" }),
          ]
        : h("span", { class: "muted" }, "No restrictions yet."),
    );
    await draw(lay(table, page(state)), { store, table, restrictions, rows, measure, add, signal });
  }

  return { element, update };
}
