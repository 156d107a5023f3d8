// Restricts the targets of a ranking by what their table says of them.
import { field, fill, h, names, offer, row, select } from "../dom.js";
import { chips } from "../restrictions.js";

const TESTS = [
  ["value", "is"],
  ["contains", "has the text"],
  ["from", "is at least"],
  ["most", "is at most"],
];

/** `onChange` gets the new list of restrictions. */
export function targetFilter(onChange) {
  const [column, test] = [select(), offer(select(), TESTS)];
  const value = h("input", { required: "" });
  const held = row();
  let filters = [];
  const onsubmit = (event) => {
    event.preventDefault();
    onChange([...filters, { column: column.value, [test.value]: value.value.trim() }]);
    value.value = "";
  };
  const element = h(
    "div",
    { class: "filter" },
    h(
      "details",
      {},
      h("summary", {}, "Filter the targets"),
      h(
        "form",
        { class: "row controls", onsubmit },
        field("Column", column),
        field("Test", test),
        field("Value", value),
        h("button", {}, "Add filter"),
      ),
    ),
    held,
  );

  function show(columns, current) {
    filters = current;
    offer(column, names(columns));
    fill(held, chips(filters, onChange));
  }

  return { element, show };
}
