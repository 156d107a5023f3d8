// Shows the view that the address names. A view is a function of its context that returns its
// element, and a function that brings it up to date with the address's parameters.
import { outline } from "./api.js";
import { failure, h } from "./dom.js";
import { drill } from "./drill.js";
import { explore } from "./explore.js";
import { query } from "./query.js";
import { series } from "./series.js";
import { tables } from "./tables.js";

const VIEWS = new Map(Object.entries({ explore, drill, series, query, tables }));
const main = document.querySelector("main");
let shown = null;
let running = new AbortController();

function address() {
  const [name, ...rest] = location.hash.slice(1).split("?");
  return { name, state: new URLSearchParams(rest.join("?")) };
}

/** Changes some parameters; null removes one. Typing replaces its step in the history. */
function go(changes, { replace = false } = {}) {
  const { state } = address();
  for (const [key, value] of Object.entries(changes)) {
    if (value === null) state.delete(key);
    else state.set(key, value);
  }
  history[replace ? "replaceState" : "pushState"](null, "", `#${shown.name}?${state}`);
  render();
}

async function render() {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  let { name, state } = address();
  main.setAttribute("aria-busy", "true");
  try {
    if (shown === null || shown.name !== name) {
      const known = await outline(signal);
      if (!VIEWS.has(name)) {
        name = known.store.entities.length > 1 ? "explore" : "tables";
        history.replaceState(null, "", `#${name}`);
      }
      shown = { name, ...VIEWS.get(name)({ ...known, go, reload }) };
      main.replaceChildren(shown.element);
      mark(name);
    }
    await shown.update(state, signal);
  } catch (error) {
    if (!signal.aborted) {
      shown = null;
      const again = h("a", { href: `#${name}`, onclick: reload }, "Start this view again");
      main.replaceChildren(failure(error), again);
    }
  }
  if (!signal.aborted) main.setAttribute("aria-busy", "false");
}

function reload() {
  shown = null;
  render();
}

function mark(name) {
  for (const link of document.querySelectorAll("nav a")) {
    const current = link.hash === `#${name}`;
    link.setAttribute("aria-current", current ? "page" : "false");
    if (current) document.title = `${link.textContent} · hopscore`;
  }
}

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
root.dataset.theme = localStorage.getItem("theme") ?? (prefersDark ? "dark" : "light");
document.querySelector("#theme").addEventListener("click", () => {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
  dispatchEvent(new Event("resize"));
});
addEventListener("hashchange", render);
render();
