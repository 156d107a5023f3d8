// Bars, histograms and grids of rows. Each bar is a button.
import { button, empty, h } from "./dom.js";
import { count, text } from "./format.js";
import { isNumeric } from "./sql.js";

const ROWS_PER_PAGE = 200;

function sized(property, value, largest) {
  const bar = h("span", { class: "bar" });
  bar.style[property] = `${Math.min(100, (100 * Math.abs(Number(value))) / largest) || 0}%`;
  return bar;
}

function largest(items) {
  return Math.max(...items.map((item) => Math.abs(Number(item.value))).filter(Number.isFinite));
}

/** Each item has a label, a value, what a click does, and perhaps a further button. */
export function bars(items) {
  const most = largest(items);
  const row = (item) => {
    const content = [
      sized("width", item.value, most),
      h("span", { class: "name" }, item.label),
      h("span", { class: "value" }, count(item.value)),
    ];
    return h(
      "li",
      {},
      button(content, item.onclick, {
        class: "ranked",
        title: item.label,
        "aria-current": item.current && "true",
      }),
      item.beside,
    );
  };
  return h("ol", { class: "bars" }, items.map(row));
}

export function histogram(items, [low, high]) {
  const most = largest(items);
  const column = (item) => {
    const label = `${item.label}: ${count(item.value)}`;
    return button(sized("height", item.value, most), item.onclick, {
      title: label,
      "aria-label": label,
      disabled: item.value === 0,
    });
  };
  return h(
    "div",
    {},
    h("div", { class: "axis" }, `The tallest bar has ${count(most)} rows`),
    h("div", { class: "histogram" }, items.map(column)),
    h("div", { class: "axis" }, h("span", {}, low), h("span", {}, high)),
  );
}

/** A result's rows, of which more are drawn as it is scrolled. A cell may be an element. */
export function grid({ columns, rows }) {
  if (rows.length === 0) return empty("No rows.");
  const kinds = columns.map(({ type, numeric }) => (numeric || isNumeric(type ?? "")) && "number");
  const cell = (value, at) =>
    h(
      "td",
      { class: value === null ? `null ${kinds[at] || ""}` : kinds[at] },
      value instanceof Node ? value : text(value),
    );
  const heading = (column, at) =>
    h(
      "th",
      { scope: "col", class: kinds[at] },
      column.name,
      column.type && h("small", {}, column.type),
    );
  const body = h("tbody");
  const more = () =>
    body.append(
      ...rows
        .slice(body.rows.length, body.rows.length + ROWS_PER_PAGE)
        .map((row) => h("tr", {}, row.map(cell))),
    );
  const onscroll = ({ target }) =>
    target.scrollHeight - target.scrollTop < 4 * target.clientHeight && more();
  more();
  return h(
    "div",
    { class: "grid", tabindex: 0, onscroll },
    h("table", {}, h("thead", {}, h("tr", {}, columns.map(heading))), body),
  );
}
