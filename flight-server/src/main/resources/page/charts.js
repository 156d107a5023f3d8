// Bars and histograms. Each bar is a button.
import { button, h } from "./dom.js";
import { number } from "./format.js";

/** The span from the least value to the greatest, with zero in it. */
function extent(items) {
  const values = items.map((item) => Number(item.value)).filter(Number.isFinite);
  return { low: Math.min(0, ...values), high: Math.max(0, ...values) };
}

/** A bar from zero to a value, laid out by two properties of its style. */
function bar(value, { low, high }, [offset, length]) {
  const share = (at) => (100 * (Math.max(low, Math.min(high, at)) - low)) / (high - low) || 0;
  const [zero, end] = [share(0), share(Number(value) || 0)];
  const element = h("span", { class: "bar" });
  element.style[offset] = `${Math.min(zero, end)}%`;
  element.style[length] = `${Math.abs(end - zero)}%`;
  return element;
}

/**
 * Each item has a label, a value and what a click does. It may have a `detail`, and further buttons
 * `beside` it. One that `isRest` stands for all that are not listed, and has no bar.
 */
export function bars(items) {
  const span = extent(items.filter((item) => !item.isRest));
  const row = (item) => {
    const content = [
      !item.isRest && bar(item.value, span, ["left", "width"]),
      h("span", { class: "name" }, item.label),
      item.detail ? h("span", { class: "detail" }, item.detail) : null,
      h("span", { class: "value", title: item.value }, number(item.value)),
    ];
    return h(
      "li",
      {},
      button(content, item.onclick, {
        class: item.isRest ? "ranked rest" : "ranked",
        title: [item.label, item.detail].filter(Boolean).join(" · "),
        "aria-current": item.current && "true",
      }),
      item.beside,
    );
  };
  return h("ol", { class: "bars" }, items.map(row));
}

/** An item without `onclick` is an empty bin. The line above tells of the bin that is pointed at. */
export function histogram(items, ticks, unit) {
  const span = extent(items);
  const usual = `${unit}: ${span.low < 0 ? `${number(span.low)} to` : "up to"} ${number(span.high)}`;
  const readout = h("div", { class: "axis" }, usual);
  const tell = (words) => () => readout.replaceChildren(words);
  const column = (item) => {
    const label = `${item.label}: ${item.onclick ? number(item.value) : "no rows"}`;
    return button(bar(item.value, span, ["bottom", "height"]), item.onclick, {
      "aria-label": label,
      disabled: !item.onclick,
      onpointerenter: tell(label),
      onfocus: tell(label),
    });
  };
  return h(
    "div",
    {},
    readout,
    h("div", { class: "histogram", onpointerleave: tell(usual) }, items.map(column)),
    h(
      "div",
      { class: "axis ticks" },
      ticks.map((tick) => h("span", {}, tick)),
    ),
  );
}
