// A table of rows, of which more are drawn as it is scrolled, both down and across.
import { empty, h } from "./dom.js";
import { text } from "./format.js";
import { isNumeric } from "./sql.js";

const ROWS_AT_ONCE = 200;
const COLUMNS_AT_ONCE = 50;

/** A cell may be an element. A column may have a function `heading`, which makes one. */
export function grid({ columns, rows }, whenEmpty = "No rows.") {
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
      column.heading?.() ?? [column.name, column.type && h("small", {}, column.type)],
    );
  const [head, body] = [h("tr"), h("tbody")];

  /** Gives a line the cells that it lacks, up to some width. */
  function extend(line, values, width, make) {
    for (let at = line.cells.length; at < Math.min(width, columns.length); at++)
      line.append(make(values[at], at));
  }

  function draw(height, width) {
    extend(head, columns, width, heading);
    for (const [at, values] of rows.slice(0, height).entries())
      extend(body.rows[at] ?? body.insertRow(), values, width, cell);
  }

  const onscroll = ({ target: box }) => {
    const down = box.scrollHeight - box.scrollTop < 4 * box.clientHeight;
    const across = box.scrollWidth - box.scrollLeft < 2 * box.clientWidth;
    if (down || across)
      draw(
        body.rows.length + (down ? ROWS_AT_ONCE : 0),
        head.cells.length + (across ? COLUMNS_AT_ONCE : 0),
      );
  };
  draw(ROWS_AT_ONCE, COLUMNS_AT_ONCE);
  return [
    h("div", { class: "grid", tabindex: 0, onscroll }, h("table", {}, h("thead", {}, head), body)),
    rows.length === 0 && whenEmpty !== null && empty(whenEmpty),
  ];
}
