// Elements are made here, from text nodes and attributes. Nothing in the page parses HTML.
import { Missing, refresh } from "./address.js";

const TYPING_PAUSE_MS = 150;
const offered = new WeakMap();

function present(children) {
  return [children].flat(4).filter((child) => child !== false && child != null);
}

function complete(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value == null) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export function h(tag, attributes = {}, ...children) {
  return complete(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return complete(
    document.createElementNS("http://www.w3.org/2000/svg", tag),
    attributes,
    children,
  );
}

export function fill(box, ...children) {
  box.replaceChildren(...present(children));
}

export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

/** A button with a sign on it, and words for those who hover or listen. */
export function sign(label, words, onclick) {
  return button(label, onclick, { class: "quiet", title: words, "aria-label": words });
}

export function field(label, control) {
  control.setAttribute("aria-label", label);
  return h("label", { class: "field" }, h("span", {}, label), control);
}

export function select(onchoose = () => {}) {
  return h("select", { onchange: (event) => onchoose(event.target.value) });
}

/**
 * Gives a select its options, which are names, or pairs of a value and a label. If the chosen value
 * is not among them, it shows none.
 */
export function offer(control, options, chosen) {
  const pairs = options.map((each) => (Array.isArray(each) ? each : [each, each]));
  const signature = JSON.stringify(pairs);
  if (offered.get(control) !== signature) {
    control.replaceChildren(...pairs.map(([value, label]) => h("option", { value }, label)));
    offered.set(control, signature);
  }
  if (chosen !== undefined) control.value = chosen;
  return control;
}

export function names(things) {
  return things.map((each) => each.name);
}

/** A box for searching. `onPause` gets its text. `show` sets that, unless more is being typed. */
export function searchBox(attributes, onPause) {
  let timer = null;
  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      timer = null;
      if (input.isConnected) onPause(input.value);
    }, TYPING_PAUSE_MS);
  };
  const input = h("input", { type: "search", autocomplete: "off", oninput, ...attributes });
  const show = (text) => {
    if (timer === null) input.value = text;
  };
  return { input, show };
}

export function row(...children) {
  return h("div", { class: "row" }, children);
}

export function controls(...children) {
  return h("div", { class: "row controls" }, children);
}

export function muted(...children) {
  return h("p", { class: "muted" }, children);
}

export function strong(text) {
  return h("strong", {}, text);
}

export function card(title, ...children) {
  return h("section", { class: "card" }, h("h2", {}, title), children);
}

export function view(title, lead, ...children) {
  return h("div", { class: "view" }, h("h1", {}, title), h("p", { class: "lead" }, lead), children);
}

/** What a view has found. It is hidden if the address names something that is missing. */
export function results(...children) {
  return h("div", { class: "stack results" }, children);
}

export function empty(...text) {
  return h("p", { class: "empty" }, text);
}

/**
 * A view's parts, or in their place what the view needs. `isWanting` says which to show, and
 * returns its argument.
 */
export function unlessWanting(needs, ...parts) {
  const usual = h("div", { class: "stack" }, parts);
  const wanting = card("Nothing here yet", empty(needs));
  wanting.hidden = true;
  const isWanting = (wants) => {
    [usual.hidden, wanting.hidden] = [wants, !wants];
    return wants;
  };
  return { parts: [usual, wanting], isWanting };
}

/** An error, and what can be done about it. */
export function failure(
  error,
  remedy = !(error instanceof Missing) && button("Try again", refresh),
) {
  return h("div", { class: "error" }, h("p", { role: "alert" }, error.message), remedy);
}

function focusable(box) {
  return [...box.querySelectorAll("button:enabled, [tabindex='0']")];
}

function caption(control) {
  return control.getAttribute("title") ?? control.getAttribute("aria-label") ?? control.textContent;
}

/**
 * Puts what some work gives into a box, or its failure, and returns whether it worked. What was
 * there stays meanwhile, dimmed. The focus goes to the same control in the new content, or else to
 * the one in its place.
 */
export async function into(box, signal, work) {
  if (signal?.aborted) return false;
  box.setAttribute("aria-busy", "true");
  if (!box.firstChild) box.append(empty("Loading…"));
  let content;
  let worked = true;
  try {
    content = await work();
  } catch (error) {
    content = failure(error);
    worked = false;
  }
  if (signal?.aborted) return false;
  const focused = box.contains(document.activeElement) && document.activeElement;
  const place = focusable(box).indexOf(focused);
  fill(box, content);
  box.setAttribute("aria-busy", "false");
  if (focused) {
    const fresh = focusable(box);
    const same = (each) => caption(each) === caption(focused);
    const heir = [fresh[place], ...fresh].find((each) => each && same(each));
    (heir ?? fresh[place] ?? fresh[0])?.focus({ preventScroll: true });
  }
  return worked;
}

/** Dims boxes whose content is about to be replaced, so that it is not read as current. */
export function outdate(...boxes) {
  for (const box of boxes) box.setAttribute("aria-busy", "true");
}

/** The seconds since a moment of `performance.now()`, for as long as it is on the page or in the loader. */
export function timer(start) {
  const element = h("span", { role: "timer" });
  const show = () => {
    element.textContent = `${((performance.now() - start) / 1000).toFixed(1)} s`;
  };
  const ticks = setInterval(
    () => (element.closest("body, .loader") ? show() : clearInterval(ticks)),
    100,
  );
  show();
  return element;
}
