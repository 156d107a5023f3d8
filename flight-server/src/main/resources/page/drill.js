// The top values or a histogram of each column of a table, under the restrictions that clicks add.
import { ask } from "./api.js";
import { binSql, edgesOf, endsOf, isBinned } from "./bins.js";
import { bars, histogram } from "./charts.js";
import { button, card, empty, field, h, into, offer, source, view, wanting } from "./dom.js";
import { count, text } from "./format.js";
import { range, rowsSql, words } from "./restrictions.js";
import { isNested, list, name } from "./sql.js";

const AT_ONCE = 3;
const PATIENCE_MS = 500;
const SHARES = /([\d.]+)% skipped, ([\d.]+)% cached, ([\d.]+)% scanned/;

/** A list or a struct gets no chart, since a click could not restrict it. */
function charted(table) {
  return table.columns.filter((column) => !isNested(column.type));
}

export function drill({ store, flight, go }) {
  const tables = store.tables.filter((table) => table.kind !== "series");
  if (tables.length === 0) {
    return wanting(
      "Drill down",
      "This view needs a table. ",
      h("a", { href: "#tables" }, "Load one"),
      ".",
    );
  }
  const choice = h("select", { onchange: () => go({ table: choice.value, where: null }) });
  const [chips, summary, code] = [
    h("div", { class: "row chips" }),
    h("div", { class: "summary", role: "status" }),
    h("div"),
  ];
  const charts = h("div", { class: "charts" });
  const element = view(
    "Drill down",
    "Click a bar to keep only its rows. Every chart follows.",
    h("div", { class: "row controls" }, field("Table", choice), summary),
    chips,
    charts,
    card("As code", code),
  );
  const edges = new Map();
  let table = null;
  let boxes = [];
  let restrictions = [];

  function restrict(others) {
    go({ table: table.name, where: others.length > 0 ? JSON.stringify(others) : null });
  }

  function add(restriction) {
    if (!restrictions.some((each) => words(each) === words(restriction)))
      restrict([...restrictions, restriction]);
  }

  function chip(restriction, at) {
    const negate = () =>
      restrict(restrictions.with(at, { ...restriction, not: !restriction.not || undefined }));
    return h(
      "span",
      { class: restriction.not ? "chip negated" : "chip" },
      h("span", {}, words(restriction)),
      button("≠", negate, { title: "Negate", "aria-label": `Negate ${words(restriction)}` }),
      button("×", () => restrict(restrictions.toSpliced(at, 1)), {
        title: "Remove",
        "aria-label": `Remove ${words(restriction)}`,
      }),
    );
  }

  async function topValues(column, rows, signal) {
    const found = await ask(
      `SELECT ${name(column.name)}, COUNT(*) ${rows} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`,
      { signal },
    );
    const item = ([value, number]) => ({
      label: text(value),
      value: number,
      onclick: () => add({ column: column.name, value }),
    });
    return found.rows.length > 0 ? bars(found.rows.map(item)) : empty("No rows.");
  }

  async function chart(column, rows, signal) {
    if (isBinned(column) && !edges.has(column)) {
      const rowsOf = async (sql) => (await ask(sql, { signal })).rows;
      edges.set(column, edgesOf(column, await endsOf(table, column, rowsOf)));
    }
    const own = edges.get(column) ?? [];
    if (own.length === 0) return topValues(column, rows, signal);
    const found = new Map(
      (await ask(`SELECT ${binSql(column, own)}, COUNT(*) ${rows} GROUP BY 1`, { signal })).rows,
    );
    const items = own.map((edge, at) => {
      const restriction = { column: column.name, from: at > 0 ? edge : undefined, to: own[at + 1] };
      return {
        label: range(restriction),
        value: found.get(at) ?? 0,
        onclick: () => add(restriction),
      };
    });
    const nulls =
      found.has(null) &&
      button(`${count(found.get(null))} NULL`, () => add({ column: column.name, value: null }), {
        class: "quiet",
      });
    return found.size > 0
      ? [
          items.some((item) => item.value > 0) && histogram(items, [own[0], `≥ ${own.at(-1)}`]),
          nulls,
        ]
      : empty("No rows.");
  }

  /** The shares come first, before this click's own queries have filled the caches. */
  async function totals(rows, signal) {
    const plan = await ask(`EXPLAIN ANALYZE SELECT COUNT(*) ${rows}`, { signal });
    const [[kept]] = (await ask(`SELECT COUNT(*) ${rows}`, { signal })).rows;
    const shares = plan.rows.map(([line]) => SHARES.exec(line)).findLast(Boolean);
    const share = (kind, at) =>
      h("span", { class: `share ${kind}` }, `${Math.round(shares[at + 1])}% ${kind}`);
    return [
      h("span", {}, h("strong", {}, count(kept)), ` of ${count(table.rows)} rows`),
      ...(shares ? ["skipped", "cached", "scanned"].map(share) : []),
    ];
  }

  async function update(state, signal) {
    const chosen =
      tables.find((each) => each.name === state.get("table")) ??
      tables.toSorted((a, b) => b.columns.length - a.columns.length)[0];
    if (chosen !== table) {
      table = chosen;
      boxes = charted(table).map(() => h("div", {}, empty("Loading…")));
      charts.replaceChildren(...charted(table).map((column, at) => card(column.name, boxes[at])));
      offer(
        choice,
        tables.map((each) => [each.name, each.name]),
        table.name,
      );
    }
    restrictions = list(state, "where").filter((each) =>
      table.columns.some((column) => column.name === each?.column),
    );
    const rows = rowsSql(table, restrictions);
    const waiting = charted(table).map((column, at) => ({ column, box: boxes[at] }));
    for (const box of boxes) box.setAttribute("aria-busy", "true");
    code.replaceChildren(...source(`SELECT *\n${rows}`, flight));
    into(chips, signal, () =>
      restrictions.length > 0
        ? [...restrictions.map(chip), button("Clear all", () => restrict([]), { class: "quiet" })]
        : h("span", { class: "muted" }, "No restrictions yet."),
    );
    // What comes soon is painted at once, since each painting takes time from the queries.
    const together = Promise.withResolvers();
    const drawings = [];
    const draw = (box, content) => {
      drawings.push(into(box, signal, () => content.finally(() => together.promise)));
      return Promise.allSettled([content]);
    };
    const work = async () => {
      for (let next = waiting.shift(); next && !signal.aborted; next = waiting.shift()) {
        await draw(next.box, chart(next.column, rows, signal));
      }
    };
    setTimeout(together.resolve, PATIENCE_MS);
    await draw(summary, totals(rows, signal));
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    together.resolve();
    await Promise.all(drawings);
  }

  return { element, update };
}
