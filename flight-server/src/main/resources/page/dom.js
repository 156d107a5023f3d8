// Elements are made here, from text nodes and attributes. Nothing in the page parses HTML.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter((child) => child !== false && child != null));
  return element;
}

export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export function field(label, control) {
  return h("label", { class: "field" }, h("span", {}, label), control);
}

/** Gives a select its options, which are pairs of a value and a label. */
export function offer(select, options, chosen) {
  select.replaceChildren(...options.map(([value, label]) => h("option", { value }, label)));
  select.value = chosen;
}

export function card(title, ...children) {
  return h("section", { class: "card" }, h("h2", {}, title), children);
}

export function view(title, lead, ...children) {
  return h("div", { class: "view" }, h("h1", {}, title), h("p", { class: "lead" }, lead), children);
}

export function empty(...text) {
  return h("p", { class: "empty" }, text);
}

/** A view that has nothing to show, and says what it needs. */
export function wanting(title, ...needs) {
  return { element: view(title, [], card("Nothing here yet", empty(needs))), update() {} };
}

export function failure(error) {
  return h("p", { class: "error", role: "alert" }, error.message);
}

function controls(box) {
  return [...box.querySelectorAll("button:enabled, [tabindex='0']")];
}

function caption(control) {
  return control.getAttribute("title") ?? control.getAttribute("aria-label") ?? control.textContent;
}

/**
 * Puts what some work gives into a box, or its failure. What was there stays meanwhile, dimmed. The
 * focus goes to the same control in the new content, or else to the one in its place.
 */
export async function into(box, signal, work) {
  box.setAttribute("aria-busy", "true");
  if (!box.firstChild) box.append(empty("Loading…"));
  let content;
  try {
    content = await work();
  } catch (error) {
    content = failure(error);
  }
  if (signal?.aborted) return;
  const focused = box.contains(document.activeElement) && document.activeElement;
  const place = controls(box).indexOf(focused);
  box.replaceChildren(...[content].flat().filter(Boolean));
  box.setAttribute("aria-busy", "false");
  if (!focused) return;
  const fresh = controls(box);
  const same = (each) => caption(each) === caption(focused);
  const heir = [fresh[place], ...fresh].find((each) => each && same(each));
  (heir ?? fresh[place] ?? fresh[0])?.focus({ preventScroll: true });
}

export function copier(label, text) {
  const copy = button(label, async () => {
    try {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "Select the text to copy it";
    }
    setTimeout(() => {
      copy.textContent = label;
    }, 1500);
  });
  return copy;
}

/** The SQL behind a view, and ways to take it along. `flight` is where the server listens. */
export function source(sql, flight) {
  const quoted = sql
    .replaceAll("\\", "\\\\")
    .replaceAll('"""', '\\"\\"\\"')
    .replaceAll("\r", "\\r")
    .replaceAll("\0", "\\x00");
  // The server's own name for its host may be 0.0.0.0.
  const address = flight.replace(/\/\/[^/]+(?=:\d+$)/, `//${location.hostname}`);
  const python = `import hopscore\n\ndb = hopscore.connect("${address}")\nprint(db.sql("""\n${quoted}\n""").to_pylist())\n`;
  const open = h(
    "a",
    { class: "button", href: `#query?${new URLSearchParams({ text: sql })}` },
    "Open in Query",
  );
  return [
    h("pre", { tabindex: 0 }, sql),
    h("div", { class: "row" }, copier("Copy SQL", sql), copier("Copy Python", python), open),
  ];
}
