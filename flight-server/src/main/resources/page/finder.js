// A box that finds an entity by a part of its name, and lists the matches.
import { h } from "./dom.js";

const PAUSE_MS = 120;

/** `onType` gets the text after a pause, and `onPick` the id of a match. */
export function finder({ onType, onPick }) {
  const list = h("ul", {
    id: "matches",
    class: "matches",
    role: "listbox",
    "aria-label": "Matches",
    hidden: "",
  });
  const input = h("input", {
    type: "search",
    role: "combobox",
    autocomplete: "off",
    "aria-autocomplete": "list",
    "aria-controls": "matches",
    "aria-expanded": "false",
    placeholder: "Type a part of a name",
  });
  let matches = [];
  let active = 0;
  let timer = null;
  // The matches are those of an older text. An Enter meanwhile waits for the new ones.
  let stale = false;
  let entered = false;

  function open(shown) {
    list.hidden = !shown || matches.length === 0;
    input.setAttribute("aria-expanded", String(!list.hidden));
    input.setAttribute("aria-activedescendant", list.hidden ? "" : `match${active}`);
    for (const [at, option] of [...list.children].entries())
      option.setAttribute("aria-selected", String(at === active));
  }

  function pick(at) {
    clearTimeout(timer);
    timer = null;
    input.value = matches[at][1];
    open(false);
    onPick(matches[at][0]);
  }

  input.addEventListener("input", () => {
    stale = true;
    entered = false;
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      if (input.isConnected) onType(input.value);
    }, PAUSE_MS);
  });
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", () => open(false));
  input.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && matches.length > 0) {
      active = (active + move + matches.length) % matches.length;
      open(true);
    } else if (event.key === "Enter" && stale) entered = true;
    else if (event.key === "Enter" && !list.hidden) pick(active);
    else if (event.key === "Escape") open(false);
    else return;
    event.preventDefault();
  });

  /** Shows a text, and pairs of an id and a name. What is being typed stays. */
  function show(text, found) {
    if (timer === null && input.value !== text) {
      input.value = text;
      // Whoever is about to type would otherwise add to a name that they did not write.
      if (document.activeElement === input) input.select();
    }
    matches = found;
    active = 0;
    const option = ([, label], at) =>
      h("li", { id: `match${at}`, role: "option", onmousedown: () => pick(at) }, label);
    list.replaceChildren(...found.map(option));
    open(document.activeElement === input);
    if (timer !== null) return;
    const picks = entered && found.length > 0;
    stale = entered = false;
    if (picks) pick(0);
  }

  return { input, list, show };
}
