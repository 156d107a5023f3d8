// Ranks what a path reaches from some seeds.
import { go, Missing, settle, whole } from "../address.js";
import { asCode } from "../code.js";
import {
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
  select,
  unlessWanting,
  view,
} from "../dom.js";
import { suggestion } from "../links.js";
import { restrictionsIn, restrictionsParameter } from "../restrictions.js";
import { targetFilter } from "./filter.js";
import { finder } from "./finder.js";
import {
  endOf,
  hopNames,
  likelyHop,
  likelyTable,
  pathIn,
  pathParameter,
  returns,
  reversed,
  startOf,
  usable,
} from "./paths.js";
import { FIRST_RESULTS, rank, ranking } from "./ranking.js";
import { reasons } from "./reasons.js";
import { route } from "./route.js";
import { rankingSql, scoresFor, walkingSeeds, weightsFor } from "./scores.js";
import { search } from "./search.js";
import { firstSeed, seedChips, seedsIn } from "./seeds.js";
import { thingsOf } from "./things.js";

const NO_ANSWER = { to: null, top: null };
const NO_SCORE = { ...NO_ANSWER, score: null, weight: null, only: null };

/** The guessed links from the columns that a path uses. */
async function suggestionsFor(store, path, signal) {
  const found = [];
  for (const table of new Set(path.map((hop) => hop.table))) {
    const used = path.filter((hop) => hop.table === table).flatMap((it) => names([it.from, it.to]));
    const all = await store.suggestions(table, signal);
    found.push(...all.filter(({ link }) => used.includes(link.column)));
  }
  return (
    found.length > 0 &&
    card(
      "Suggested links",
      h(
        "p",
        { class: "muted" },
        "A link gives ids their names, and lets a path go on into other tables.",
      ),
      h(
        "ul",
        { class: "links" },
        found.map((each) => suggestion(each, store)),
      ),
    )
  );
}

/**
 * Gives the address a path if it has none: there and back through a table. `table`, `from` and `via`
 * may say which, and by which columns.
 */
async function settlePath(state, store, signal) {
  if (state.has("path")) return;
  if (state.has("source") && !state.has("from"))
    throw new Missing("This address has a source, but no path to say what that is.");
  const table = store.relation(state.get("table") ?? likelyTable(store).name).name;
  const given = (key) => state.has(key) && store.column(table, state.get(key), signal);
  const likely = await likelyHop(store, table, await given("from"), signal);
  const hop = { ...likely, to: (await given("via")) || likely.to };
  for (const key of ["table", "from", "via"]) state.delete(key);
  settle(state, "path", pathParameter([hop, reversed(hop)]));
}

export function explore() {
  // What is shown, for the controls to start from. It lacks whatever could not be found.
  let now = {};
  const choices = {
    table: select(setTable),
    from: select((from) =>
      setEnds(from, choices.to.value === from ? now.path?.[0].from.name : choices.to.value),
    ),
    to: select((to) =>
      setEnds(choices.from.value === to ? now.path?.[0].to.name : choices.from.value, to),
    ),
    score: select((score) =>
      go({ score, ...(!now.scores?.find((it) => it.id === score).weighs && { weight: null }) }),
    ),
    weight: select((weight) => go({ weight: weight || null })),
  };
  const find = finder({
    find: async (typed, signal) =>
      now.starts ? search(now.store, now.starts, now.path[0], typed, signal) : [],
    onPick: (id, joins) => setSeeds(joins ? [...(now.seeds ?? []), id] : [id]),
  });
  const filter = targetFilter((filters) => go({ only: restrictionsParameter(filters), to: null }));
  const [hints, seedBox] = [h("div", { class: "hints" }), row()];
  const [routeBox, ranked, ways, code] = [
    h("div"),
    h("div"),
    h("div", { class: "reasons" }),
    h("div"),
  ];
  const { parts, isWanting } = unlessWanting(
    [
      "This view needs a table that relates two things, such as users and films. ",
      h("a", { href: "#tables" }, "Load one"),
      ".",
    ],
    controls(
      field("Table", choices.table),
      field("From", choices.from),
      field("To", choices.to),
      h("div", { class: "finder" }, field("Start from", find.input), find.menu),
      field("Score", choices.score),
      field("Weight", choices.weight),
    ),
    results(
      seedBox,
      hints,
      h(
        "div",
        { class: "split" },
        card("Ranking", filter.element, ranked),
        h(
          "div",
          { class: "stack" },
          card("Path", routeBox),
          card("Behind a score", ways),
          card("As code", code),
        ),
      ),
    ),
  );
  const element = view(
    "Explore",
    "Start from one thing or several, follow a path through the tables, and rank what it reaches.",
    parts,
  );

  /** The seeds stay if the table has a column of their kind. */
  function setTable(table) {
    const { store, path } = now;
    const kind = path && startOf(store, path[0]);
    const link = store.soundLinks.find(
      (it) => it.table === table && store.kindOf(table, it.column).id === kind?.id,
    );
    go({
      ...NO_SCORE,
      path: null,
      table,
      via: null,
      from: link?.column ?? null,
      ...(!link && { source: null }),
    });
  }

  function setEnds(from, via) {
    const keeps = from === now.path?.[0].from.name;
    go({
      ...NO_SCORE,
      path: null,
      table: choices.table.value,
      from: from || null,
      via: via || null,
      ...(!keeps && { source: null }),
    });
  }

  function setSeeds(seeds) {
    go({ ...NO_ANSWER, source: [...new Set(seeds)] });
  }

  /** What still suits the new path is kept. */
  function setPath(path) {
    const { store, score, weight } = now;
    const changes = { ...NO_ANSWER, path: pathParameter(path) };
    if (!scoresFor(store, path).includes(score)) changes.score = null;
    const through = path.filter((hop) => hop.table === weight?.table);
    if (
      through.length === 0 ||
      through.some((hop) => names([hop.from, hop.to]).includes(weight.column))
    )
      changes.weight = null;
    if (!now.targets?.isHome || endOf(store, path.at(-1)).id !== endOf(store, now.path.at(-1)).id)
      changes.only = null;
    go(changes);
  }

  function startFrom(id, joins) {
    const last = now.path.at(-1);
    if (returns(now.store, now.path)) setSeeds(joins ? [...now.seeds, id] : [id]);
    else go({ ...NO_SCORE, path: pathParameter([reversed(last), last]), source: id });
  }

  /** Reads the address, and sets each control as soon as its value is known. */
  async function questionIn(state, store, signal) {
    const known = { store };
    const learn = (facts) => {
      signal.throwIfAborted();
      now = { ...now, ...Object.assign(known, facts) };
    };
    try {
      offer(choices.table, names(store.ordinary), state.get("table") ?? choices.table.value);
      await settlePath(state, store, signal);
      const [table = "", from, to] = hopNames(state)[0] ?? [];
      choices.table.value = table;
      const columns = table ? names(await usable(store, table, signal)) : [];
      signal.throwIfAborted();
      offer(choices.from, columns, from);
      offer(choices.to, columns, to);
      const path = await pathIn(state, store, signal);
      const starts = await thingsOf(store, path[0].table, path[0].from, signal);
      const targets = await thingsOf(store, path.at(-1).table, path.at(-1).to, signal);
      const [scores, weights] = [scoresFor(store, path), await weightsFor(store, path, signal)];
      learn({ path, starts, targets, scores });

      const wanted = settle(state, "score", scores[0].id);
      const score = scores.find((each) => each.id === wanted);
      const offered = score?.weighs ? weights : [];
      const weight = offered.find((each) => each.id === state.get("weight"));
      offer(
        choices.score,
        scores.map((it) => [it.id, it.label]),
        wanted,
      );
      offer(
        choices.weight,
        [["", "None"], ...offered.map((it) => [it.id, `${it.table}.${it.column}`])],
        state.get("weight") ?? "",
      );
      choices.weight.disabled = offered.length === 0 && !state.has("weight");
      if (!score) throw new Missing(`The score ${wanted} does not suit this path. Choose another.`);
      if (state.has("weight") && !weight)
        throw new Missing(
          `${state.get("weight")} cannot weigh this score. A weight is a column of finite numbers, none of them negative.`,
        );

      if (!state.has("source")) settle(state, "source", await firstSeed(store, path[0], signal));
      const seedThings = await seedsIn(state, store, starts, path[0], signal);
      const seeds = seedThings.map((each) => each.id);
      const filters = await restrictionsIn(state, "only", store, targets.table, signal);
      learn({
        score,
        weight,
        seedThings,
        seeds,
        filters,
        excluded: returns(store, path) ? seeds : [],
      });
      return known;
    } finally {
      if (!signal.aborted) now = known;
    }
  }

  async function update(state, store, signal) {
    const isBare = !state.has("path") && !state.has("table");
    if (isWanting(isBare && !likelyTable(store))) return;
    outdate(ranked, ways, code);
    const asked = await questionIn(state, store, signal);
    const { path, targets, score } = asked;
    const top = whole(state, "top", FIRST_RESULTS);
    const columns = targets.isHome ? await usable(store, targets.table, signal) : [targets.key];
    signal.throwIfAborted();
    filter.show(columns, asked.filters);
    fill(seedBox, seedChips(asked.seedThings, setSeeds));
    const hinting = into(hints, signal, () => suggestionsFor(store, path, signal));
    await into(routeBox, signal, () => route(store, path, setPath, signal));

    let [question, found] = [asked, null];
    await into(ranked, signal, async () => {
      if (score.call === "pagerank" && asked.seeds.length > 0)
        question = { ...asked, seeds: await walkingSeeds(store, asked, signal) };
      found = await rank(store, question, top, signal);
      return ranking(question, found, state.get("to"), startFrom);
    });
    await into(code, signal, () =>
      question.seeds.length > 0
        ? asCode(rankingSql(question, top), store)
        : empty("There is no query."),
    );
    await into(ways, signal, () => {
      const target = found?.best.find((thing) => thing.id === state.get("to"));
      if (target) return reasons(store, question, target, signal);
      return empty(
        found && state.has("to")
          ? `${state.get("to")} is not in this ranking.`
          : "Click a bar to see the paths that make up its score.",
      );
    });
    await hinting;
  }

  return { element, update };
}
