// A box that lists the matches for what is typed. Nothing else changes until one is picked.
import { button, failure, fill, h, searchBox } from "../dom.js";

/** `find` gives the matches for a text. `onPick` gets one's id, and whether it joins the others. */
export function finder({ find, onPick }) {
  const list = h("ul", { id: "matches", role: "listbox", "aria-label": "Matches" });
  const notice = h("div");
  // A press in the menu must not take the focus from the box, which would close it.
  const onmousedown = (event) => event.preventDefault();
  const menu = h("div", { class: "matches", hidden: "", onmousedown }, list, notice);
  const { input } = searchBox(
    {
      role: "combobox",
      "aria-autocomplete": "list",
      "aria-controls": "matches",
      "aria-expanded": "false",
      placeholder: "Type a name, a code or an id",
    },
    look,
  );
  let matches = [];
  let active = 0;
  let looking = new AbortController();
  // The matches are those of an older text. An Enter meanwhile waits for the new ones.
  let stale = false;
  let entered = null;

  function open(shown) {
    menu.hidden = !shown || input.value.trim() === "";
    input.setAttribute("aria-expanded", String(!menu.hidden));
    input.setAttribute("aria-activedescendant", menu.hidden ? "" : `match${active}`);
    for (const [at, option] of [...list.children].entries())
      option.setAttribute("aria-selected", String(at === active));
  }

  function clear() {
    looking.abort();
    input.value = "";
    matches = [];
    open(false);
  }

  function pick(at, joins) {
    const { id } = matches[at];
    clear();
    onPick(id, joins);
  }

  function option({ label, detail, note }, at) {
    const onclick = (event) => pick(at, event.shiftKey || event.target.matches("button"));
    return h(
      "li",
      { id: `match${at}`, role: "option", onclick },
      h("span", { class: "grow" }, h("strong", {}, label), h("small", {}, detail)),
      h("small", {}, note),
      button("+", null, { class: "quiet", tabindex: -1, title: `Add ${label} (Shift-Enter)` }),
    );
  }

  async function look(typed) {
    looking.abort();
    looking = new AbortController();
    const { signal } = looking;
    let problem = null;
    const found = await find(typed, signal).catch((error) => {
      problem = failure(
        error,
        button("Try again", () => look(input.value)),
      );
      return [];
    });
    if (signal.aborted) return;
    [matches, active] = [found, 0];
    fill(list, matches.map(option));
    fill(
      notice,
      problem ?? (matches.length === 0 && h("p", { class: "muted" }, "Nothing matches.")),
    );
    open(document.activeElement === input);
    if (entered && matches.length > 0) pick(0, entered.shiftKey);
    [stale, entered] = [false, null];
  }

  input.addEventListener("input", () => {
    looking.abort();
    [stale, entered] = [true, null];
  });
  input.addEventListener("focus", () => open(!stale));
  input.addEventListener("blur", () => open(false));
  input.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && matches.length > 0) {
      active = (active + move + matches.length) % matches.length;
      open(true);
    } else if (event.key === "Enter" && stale) entered = event;
    else if (event.key === "Enter" && matches.length > 0) pick(active, event.shiftKey);
    else if (event.key === "Escape") open(false);
    else return;
    event.preventDefault();
  });

  return { input, menu, clear };
}
