// Shows the view that the address names. A view is a function that returns its element, and a
// function that brings it up to date with the address's parameters and the store.
import { Missing, read } from "./address.js";
import { failure, h } from "./dom.js";
import { drill } from "./drill/view.js";
import { explore } from "./explore/view.js";
import { query } from "./query/view.js";
import { series } from "./series/view.js";
import { latest } from "./store.js";
import { takeFiles } from "./tables/loader.js";
import { tables } from "./tables/view.js";

const VIEWS = new Map(Object.entries({ explore, drill, series, query, tables }));
const main = document.querySelector("main");
const [problem, stage] = [h("div", { class: "problem" }), h("div")];
let shown = null;
let running = new AbortController();

async function render() {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  let { view, state } = read();
  main.setAttribute("aria-busy", "true");
  try {
    const store = await latest(signal);
    signal.throwIfAborted();
    if (!VIEWS.has(view)) {
      history.replaceState(null, "", store.links.length > 0 ? "#explore" : "#tables");
      ({ view, state } = read());
    }
    if (shown?.view !== view) {
      shown = { view, ...VIEWS.get(view)() };
      stage.replaceChildren(shown.element);
    }
    mark(view);
    problem.replaceChildren();
    stage.className = "";
    await shown.update(state, store, signal);
  } catch (error) {
    if (signal.aborted) return;
    const isMissing = error instanceof Missing;
    const afresh = h("a", { class: "button", href: `#${view}` }, "Start this view again");
    problem.replaceChildren(failure(error, isMissing ? afresh : undefined));
    stage.className = isMissing ? "missing" : "outdated";
  }
  if (signal.aborted) return;
  mark(view);
  main.setAttribute("aria-busy", "false");
}

/** Marks the view that is shown, and has each of the others lead back to where it was left. */
function mark(view) {
  sessionStorage.setItem(`address of ${view}`, location.hash);
  for (const link of document.querySelectorAll("nav a")) {
    const own = link.dataset.view;
    link.href = sessionStorage.getItem(`address of ${own}`) ?? `#${own}`;
    link.setAttribute("aria-current", own === view ? "page" : "false");
    if (own === view) document.title = `${link.textContent} · hopscore`;
  }
}

function onDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  event.stopPropagation();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type !== "drop") return;
  takeFiles([...event.dataTransfer.files]);
  if (shown?.view !== "tables") location.hash = "#tables";
}

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
root.dataset.theme = localStorage.getItem("theme") ?? (prefersDark ? "dark" : "light");
document.querySelector("#theme").addEventListener("click", () => {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
  dispatchEvent(new Event("resize"));
});
for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag, true);
addEventListener("hashchange", render);
main.replaceChildren(problem, stage);
render();
