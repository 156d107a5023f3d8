// Runs SQL or SPARQL. A statement that comes with the address runs read-only.
import { go, Missing, refresh, settle } from "../address.js";
import {
  button,
  card,
  controls,
  empty,
  failure,
  field,
  fill,
  h,
  into,
  offer,
  results,
  select,
  view,
} from "../dom.js";
import { progress } from "../progress.js";
import { name } from "../sql.js";
import { planOf, rowsOf, verb } from "./answers.js";
import { changeFor, report, startChange, whileChanging } from "./changes.js";
import { editor } from "./editor.js";

const FORBIDDEN = 403;
const MOST_FIRST_COLUMNS = 200;

function firstText(store, graph) {
  if (graph) return "SELECT ?s ?p ?o WHERE { ?s ?p ?o } LIMIT 100";
  const table = store.relations.find((each) => each.width <= MOST_FIRST_COLUMNS);
  return table ? `SELECT * FROM ${name(table.name)} LIMIT 100` : "SELECT 1 + 1 AS two";
}

/** Text that has not been run is kept for this tab, under the statement that it was typed over. */
function draftKey(graph, text) {
  return `draft over ${JSON.stringify([graph, text])}`;
}

export function query() {
  const language = select(setLanguage);
  const [box, running, result] = [
    h("div", { class: "editor" }),
    h("div", { class: "running" }),
    h("div"),
  ];
  const unrun = h(
    "span",
    { class: "muted", hidden: "" },
    "The text has changed since the result below.",
  );
  const element = view(
    "Query",
    "Ctrl-Enter runs the statement. Ctrl-Space lists names, and Tab takes one.",
    controls(
      field("Language", language),
      button("Run", (click) => click.detail < 2 && run(null), { class: "primary" }),
      button("Show the plan", () => run("1")),
      running,
    ),
    box,
    results(card("Result", unrun, result)),
  );
  const code = editor(box, { onRun: () => run(null), onType: keepDraft });
  // What the address has, and the text that a person has asked to run.
  let shown = {};
  let pressed = null;

  function keepDraft() {
    const key = draftKey(shown.graph, shown.text);
    unrun.hidden = code.text() === shown.text;
    if (unrun.hidden) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, code.text());
  }

  /** A draft comes along, since it may have been written for the other language. */
  function setLanguage(chosen) {
    const graph = chosen || null;
    const text = firstText(shown.store, graph);
    if (unrun.hidden) sessionStorage.removeItem(draftKey(graph, text));
    else sessionStorage.setItem(draftKey(graph, text), code.text());
    go({ graph, text, plan: null });
  }

  function run(plan) {
    const text = code.text();
    pressed = text;
    for (const over of [shown.text, text]) sessionStorage.removeItem(draftKey(shown.graph, over));
    shown.text = text;
    const before = new URLSearchParams(location.hash.split("?")[1]);
    go({ text, plan }, { replace: before.get("text") === text && before.get("plan") === plan });
  }

  /** Runs what the address has, and leaves any draft alone. */
  function runAgain() {
    pressed = shown.text;
    refresh();
  }

  async function changed(text, change, signal) {
    if (change.isRunning) fill(running, whileChanging(change));
    await change.ended;
    if (change.error && !signal.aborted && unrun.hidden) code.blame(change.error.message);
    return report(text, change, runAgain);
  }

  /** Every statement is tried read-only first. The refusal tells that it is a change. */
  async function answer({ text, graph, plan, store }, isPressed, signal) {
    const earlier = !graph && !plan && changeFor(text, isPressed);
    if (earlier) {
      const isRepeat = isPressed && !earlier.isRunning;
      const notice = h(
        "p",
        { class: "notice" },
        "This is the change that you ran last, so it was not run again.",
      );
      return [isRepeat && notice, await changed(text, earlier, signal)];
    }
    // The server lets a reader cancel, so read-only does not hold this one back.
    if (!isPressed && verb(text) === "CANCEL")
      return failure(new Error("This statement stops others. Press Run to carry it out."), false);
    const statement = graph
      ? { sql: "SELECT * FROM sparql(?, ?)", params: [graph, text] }
      : { sql: text, params: [] };
    const stopping = new AbortController();
    fill(
      running,
      progress("Running", performance.now(), () => stopping.abort()),
    );
    try {
      return await (plan ? planOf : rowsOf)(
        statement,
        AbortSignal.any([signal, stopping.signal]),
        signal,
      );
    } catch (error) {
      signal.throwIfAborted();
      if (stopping.signal.aborted)
        return failure(new Error("Stopped. Nothing was changed."), false);
      if (error.cause === FORBIDDEN && store.writes)
        return isPressed
          ? changed(text, startChange(text), signal)
          : failure(
              new Error("This statement changes the store. Press Run to carry it out."),
              false,
            );
      if (unrun.hidden) code.blame(error.message);
      return failure(error, !(error.cause < 429) && button("Try again", runAgain));
    }
  }

  async function update(state, store, signal) {
    const graph = state.get("graph");
    const text = settle(state, "text", firstText(store, graph));
    const isPressed = pressed === text;
    pressed = null;
    shown = { store, graph, text, plan: state.get("plan") };
    const graphs = store.relations.filter((table) => table.kind === "graph");
    offer(
      language,
      [["", "SQL"], ...graphs.map((it) => [it.name, `SPARQL on ${it.name}`])],
      graph ?? "",
    );
    code.show(sessionStorage.getItem(draftKey(graph, text)) ?? text, graph);
    unrun.hidden = code.text() === text;
    fill(running);
    if (graph !== null && store.find(graph)?.kind !== "graph")
      throw new Missing(`There is no graph ${graph}.`);
    await into(result, signal, () =>
      text.trim() ? answer(shown, isPressed, signal) : empty("Write a statement, and run it."),
    );
    if (!signal.aborted) fill(running);
  }

  return { element, update };
}
