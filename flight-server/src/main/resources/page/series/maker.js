// Makes a series table from a table that has a column for each sensor.
import { go } from "../address.js";
import { change } from "../api.js";
import {
  button,
  card,
  controls,
  failure,
  field,
  fill,
  h,
  muted,
  names,
  offer,
  row,
  searchBox,
  select,
} from "../dom.js";
import { fold, number } from "../format.js";
import { progress } from "../progress.js";
import { isInteger, isMoment, isNumeric, name } from "../sql.js";

const MOST_LISTED = 60;
const FILLS = [
  ["", "Refuse them"],
  ["'linear'", "Draw a line across"],
  ["'previous'", "Repeat the last value"],
  ["0", "Fill with 0"],
];
const MERGES = [
  ["", "Refuse them"],
  ["'avg'", "Take the mean"],
  ["'sum'", "Add them up"],
  ["'min'", "Take the least"],
  ["'max'", "Take the greatest"],
];

function createSql({ table, from, time, group, sensors, options }) {
  const kept = [group, time].filter(Boolean);
  const taken = [...kept, ...sensors].map((each) => each.toLowerCase());
  const free = (word) => (taken.includes(word) ? free(`${word}_`) : word);
  const [sensor, value] = [free("sensor"), free("value")];
  const stated = Object.entries(options)
    .filter(([, each]) => each)
    .map((pair) => pair.join(" = "));
  const columns = [
    ...kept.map(name),
    ...sensors.map((each) => `CAST(${name(each)} AS DOUBLE) AS ${name(each)}`),
  ];
  return [
    `CREATE SERIES TABLE ${name(table)}${stated.length > 0 ? ` WITH (${stated.join(", ")})` : ""} AS`,
    `SELECT ${[...(group ? [name(group)] : []), sensor, name(time), value].join(", ")}`,
    `FROM (SELECT ${columns.join(", ")} FROM ${name(from)}) readings`,
    `UNPIVOT (${value} FOR ${sensor} IN (${sensors.map(name).join(", ")}))`,
  ].join("\n");
}

/** A box to tick for each of some columns. Of very many, a search chooses those that are listed. */
function ticks(all, ticked) {
  const boxes = row();
  let matching = all;
  const tick = (column) => {
    const onchange = (event) => ticked[event.target.checked ? "add" : "delete"](column);
    return h(
      "label",
      { class: "tick" },
      h("input", { type: "checkbox", checked: ticked.has(column), onchange }),
      column,
    );
  };
  const show = () => {
    const rest = matching.slice(MOST_LISTED);
    const taken = rest.filter((column) => ticked.has(column));
    fill(
      boxes,
      matching.slice(0, MOST_LISTED).map(tick),
      rest.length > 0 && `and ${number(rest.length)} more, with ${number(taken.length)} ticked`,
    );
  };
  const setAll = (method) => () => {
    for (const column of matching) ticked[method](column);
    show();
  };
  const search = searchBox(
    { "aria-label": "Find sensors", placeholder: "Find sensors" },
    (typed) => {
      matching = all.filter((column) => fold(column).includes(fold(typed)));
      show();
    },
  );
  show();
  return h(
    "fieldset",
    {},
    h("legend", {}, "Sensors"),
    boxes,
    row(
      all.length > MOST_LISTED && search.input,
      button("All", setAll("add"), { class: "small" }),
      button("None", setAll("delete"), { class: "small" }),
    ),
  );
}

function form(from, columns) {
  const times = [
    ...columns.filter((it) => isMoment(it.type)),
    ...columns.filter((it) => isInteger(it.type)),
  ];
  const numbers = columns.filter((column) => isNumeric(column.type));
  if (times.length === 0 || numbers.length === 0)
    return muted(
      `${from} needs a column of dates, timestamps or whole numbers, and a column of numbers.`,
    );
  const fractions = numbers.filter((column) => !isInteger(column.type));
  const ticked = new Set(names((fractions.length > 0 ? fractions : numbers).slice(0, MOST_LISTED)));
  const groups = columns.filter((column) => column.type === "TEXT" || isInteger(column.type));
  // If times repeat, a text probably says whose they are.
  const likelyGroup = times[0].isKey === false && groups.find((column) => column.type === "TEXT");
  const time = offer(select(), names(times));
  const group = offer(select(), [["", "Nothing"], ...names(groups)], likelyGroup?.name ?? "");
  const [gaps, repeats] = [offer(select(), FILLS), offer(select(), MERGES)];
  const table = h("input", { required: "", value: `${from}_series` });
  const [submit, status] = [h("button", { class: "primary" }, "Make it"), h("div")];
  const onsubmit = async (event) => {
    event.preventDefault();
    const sensors = names(numbers).filter(
      (it) => ticked.has(it) && it !== time.value && it !== group.value,
    );
    submit.disabled = true;
    try {
      if (sensors.length === 0) throw new Error("Tick a sensor.");
      const wanted = { table: table.value, from, time: time.value, group: group.value, sensors };
      const { done, stop } = change(
        createSql({ ...wanted, options: { fill: gaps.value, merge: repeats.value } }),
      );
      fill(status, progress("Making it", performance.now(), stop));
      await done;
      fill(status);
      if (status.isConnected)
        go({ make: null, table: wanted.table, a: null, b: null, first: null, last: null });
    } catch (error) {
      const control = /\bWITH \(merge\b/.test(error.message) ? "Repeated times" : "Gaps and nulls";
      const message = error.message.replace(
        /, as in WITH \((fill|merge)\b.*/,
        `, under "${control}".`,
      );
      fill(status, failure(new Error(message), false));
    }
    submit.disabled = false;
  };
  return h(
    "form",
    { onsubmit },
    controls(
      field("Time", time),
      field("One set of series for each", group),
      field("Gaps and nulls", gaps),
      field("Repeated times", repeats),
    ),
    ticks(names(numbers), ticked),
    controls(field("Name of the new table", table), submit),
    status,
  );
}

/** The parameter `make` names the table to make it from. */
export function maker() {
  const source = select((make) => go({ make }));
  const [body, close] = [h("div"), button("Close", () => go({ make: null }))];
  const element = card(
    "Make a series table",
    muted("Each column of readings becomes a series."),
    controls(field("From the table", source), close),
    body,
  );
  let drawn = null;

  async function update(state, store, signal) {
    const from = state.get("make") || null;
    offer(source, names(store.ordinary), from ?? "");
    close.hidden = !state.has("table");
    if (from === null) {
      drawn = null;
      return fill(body);
    }
    const columns = await store.columns(from, signal);
    signal.throwIfAborted();
    const key = JSON.stringify([from, names(columns)]);
    if (drawn !== key) fill(body, form(store.relation(from).name, columns));
    drawn = key;
  }

  return { element, update };
}
