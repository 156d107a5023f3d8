// Scores what a path reaches from one entity.
import { ask } from "./api.js";
import { bars, grid } from "./charts.js";
import { diagram } from "./diagram.js";
import {
  button,
  card,
  empty,
  field,
  h,
  into,
  offer,
  source as sourceOf,
  view,
  wanting,
} from "./dom.js";
import { finder } from "./finder.js";
import { text } from "./format.js";
import {
  alike,
  hopsOf,
  MOST_HOPS,
  resolve,
  scoresSql,
  searchSql,
  waysSql,
  weights,
} from "./paths.js";
import { list } from "./sql.js";

export function explore({ store, flight, go }) {
  const hops = hopsOf(store);
  const entities = new Map(store.entities.map((entity) => [entity.name, entity]));
  const starts = store.entities.filter((entity) =>
    hops.some((hop) => hop.from.entity === entity.name),
  );
  if (starts.length === 0) {
    return wanting(
      "Explore",
      "This view needs a table that relates two kinds of things, such as users and films. ",
      h("a", { href: "#tables" }, "Load one"),
      ".",
    );
  }
  const afresh = { find: null, source: null, path: null, weight: null, to: null };
  const start = h("select", { onchange: () => go({ ...afresh, from: start.value }) });
  const score = h("select", { onchange: () => go({ weight: score.value || null }) });
  // One search is one step in the history, which leaves the view before it for Back.
  let searching = false;
  const search = finder({
    onType: (find) => go({ find, source: null, to: null }, { replace: searching }),
    onPick: (source) => go({ source, find: null, to: null }),
  });
  const [route, results, ways, code] = [h("div"), h("div"), h("div"), h("div")];
  const element = view(
    "Explore",
    "Start from one thing, follow a path through the tables, and rank what it reaches.",
    h(
      "div",
      { class: "row controls" },
      field("Start from", start),
      h("div", { class: "finder" }, field("Name", search.input), search.list),
      field("Score", score),
    ),
    h(
      "div",
      { class: "split" },
      card("Ranking", results),
      h(
        "div",
        { class: "stack" },
        card("Path", route),
        card("Behind a score", ways),
        card("As code", code),
      ),
    ),
  );

  function setPath(path) {
    go({ path: JSON.stringify(path.map((hop) => hop.id)), to: null });
  }

  function drawRoute(from, path) {
    const end = path.at(-1)?.to.entity ?? from.name;
    const next = path.length < MOST_HOPS ? hops.filter((hop) => hop.from.entity === end) : [];
    const extend = (test) => {
      const hop = next.find(test);
      return hop && (() => setPath([...path, hop]));
    };
    const words = (hop) => {
      const twins =
        hop.table.columns.filter((column) => column.entity).length > 2 ||
        hop.from.entity === hop.to.entity;
      return `${hop.to.entity} by ${hop.table.name}${twins ? ` (${hop.from.name} → ${hop.to.name})` : ""}`;
    };
    const step = (hop, at) =>
      button(`→ ${words(hop)} ×`, () => setPath(path.slice(0, at)), {
        class: "chip",
        "aria-label": `Remove the hop to ${words(hop)}`,
      });
    return [
      diagram(store, {
        path,
        around: from,
        onEntity: (entity) => extend((hop) => hop.to.entity === entity.name),
        onTable: (table) => extend((hop) => hop.table === table),
      }),
      h("div", { class: "row" }, h("strong", {}, from.name), path.map(step)),
      next.length > 0 &&
        h(
          "div",
          { class: "row" },
          h("span", { class: "muted" }, "Go on to"),
          next.map((hop) => button(`+ ${words(hop)}`, () => setPath([...path, hop]))),
        ),
    ];
  }

  /** The id and name of the source that the address gives, or of the best match for what is typed. */
  async function findSource(from, hop, state, signal) {
    const typed = state.get("find");
    const id = state.get("source") ?? undefined;
    const { rows } = await ask(searchSql(from, hop, { typed, id }), { signal });
    const found = rows[0] ?? (id === undefined ? null : [id, id]);
    search.show(typed ?? text(found?.[1] ?? id ?? ""), typed === null ? [] : rows);
    return found;
  }

  function ranking(question, rows, chosen, label) {
    const item = ([id, name, value]) => ({
      label: text(name),
      value,
      current: String(id) === chosen,
      onclick: () => go({ to: id }),
      beside: button("↻", () => restart(question, id), {
        class: "quiet",
        title: "Start from here",
        "aria-label": `Start from ${text(name)}`,
      }),
    });
    const caption = h(
      "p",
      { class: "muted" },
      `The best of ${question.target.name}, starting from `,
      h("strong", {}, text(label)),
    );
    return [
      caption,
      rows.length > 0 ? bars(rows.map(item)) : empty("This path reaches nothing from here."),
    ];
  }

  function restart({ path, target }, source) {
    const kept = target.name === path[0].from.entity ? {} : afresh;
    go({ ...kept, from: target.name, source, find: null, to: null });
  }

  async function explain(question, row, signal) {
    if (!row) return empty("Click a bar to see the paths that make up its score.");
    const { rows } = await ask(waysSql(question, row[0]), { signal });
    const columns = [
      ...question.path.slice(0, -1).map((hop) => ({ name: hop.to.entity })),
      { name: "adds", numeric: true },
    ];
    return [
      h("p", { class: "muted" }, "The strongest ways to ", h("strong", {}, text(row[1]))),
      grid({ columns, rows }),
      h(
        "div",
        { class: "row" },
        button("Start from here", () => restart(question, row[0])),
      ),
    ];
  }

  async function update(state, signal) {
    searching = state.has("find");
    const links = (entity) =>
      hops.filter((hop) => hop.from.entity === entity.name).length +
      (entity.label === entity.key ? 0 : hops.length);
    const from =
      starts.find((entity) => entity.name === state.get("from")) ??
      starts.toSorted((a, b) => links(b) - links(a))[0];
    const usual = alike(hops, from.name);
    const path = state.has("path") ? resolve(hops, from.name, list(state, "path")) : usual;
    const weight = weights(path).find((each) => each.id === state.get("weight"));
    offer(
      start,
      starts.map((entity) => [entity.name, entity.name]),
      from.name,
    );
    offer(
      score,
      [
        ["", "Number of paths"],
        ...weights(path).map((each) => [
          each.id,
          `Weighted by ${each.table.name}.${each.column.name}`,
        ]),
      ],
      weight?.id ?? "",
    );
    await into(route, signal, () => drawRoute(from, path));

    let question = null;
    let rows = [];
    await into(results, signal, async () => {
      const found = await findSource(from, path[0] ?? usual[0], state, signal);
      if (!found) return empty(`Nothing in ${from.name} has such a name.`);
      if (path.length === 0) return empty("Add a hop to the path.");
      question = {
        path,
        source: found[0],
        weight,
        entities,
        target: entities.get(path.at(-1).to.entity),
      };
      ({ rows } = await ask(scoresSql(question), { signal }));
      return ranking(question, rows, state.get("to"), found[1]);
    });
    await into(code, signal, () =>
      question ? sourceOf(scoresSql(question), flight) : empty("There is no query yet."),
    );
    await into(ways, signal, () =>
      explain(
        question,
        rows.find(([id]) => String(id) === state.get("to")),
        signal,
      ),
    );
  }

  return { element, update };
}
