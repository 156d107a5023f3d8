// Shows a path, and the ways to shorten and extend it.
import { diagram } from "../diagram.js";
import {
  button,
  controls,
  failure,
  field,
  fill,
  h,
  names,
  offer,
  row,
  select,
  sign,
} from "../dom.js";
import { areAlike } from "../sql.js";
import { endOf, MOST_HOPS, nextHops, usable } from "./paths.js";

const MOST_DRAWN = 4;

function words({ table, from, to }) {
  return `${table}: ${from.name} → ${to.name}`;
}

/** Any two columns of any table can follow, whether or not a link says so. */
function otherHop(store, last, signal, onHop) {
  const [from, to, problem] = [select(), select(), h("div")];
  const add = button("Add this hop", () =>
    onHop({ table: table.value, from: named(from.value), to: named(to.value) }),
  );
  let columns = [];
  const named = (column) => columns.find((each) => each.name === column);
  const show = async () => {
    const chosen = table.value;
    add.disabled = true;
    try {
      const found = await usable(store, chosen, signal);
      if (chosen !== table.value) return;
      columns = found;
      const starts = columns.filter((column) => areAlike(column.type, last.to.type));
      offer(from, names(starts), starts[0]?.name);
      offer(to, names(columns), columns.find((column) => column !== starts[0])?.name);
      add.disabled = starts.length === 0;
      fill(
        problem,
        add.disabled && h("p", { class: "muted" }, `It has no column of ${last.to.type}.`),
      );
    } catch (error) {
      fill(problem, failure(error, button("Try again", show)));
    }
  };
  const table = select(show);
  const ontoggle = () => offer(table, names(store.ordinary), last.table) && show();
  return h(
    "details",
    { ontoggle },
    h("summary", {}, "Another hop"),
    controls(field("Next table", table), field("Next from", from), field("Next to", to), add),
    problem,
  );
}

function picture(store, path, next, extend) {
  const tables = [...new Set([...path, ...next].map((hop) => hop.table))].slice(0, MOST_DRAWN);
  const ends = new Map();
  for (const hop of [...path, ...next].filter((each) => tables.includes(each.table)))
    for (const { name: column } of [hop.from, hop.to]) {
      const id = JSON.stringify([hop.table, column]);
      if (!ends.has(id)) ends.set(id, { table: hop.table, column, lit: path.includes(hop) });
    }
  const follow = (test) => next.some(test) && (() => extend(next.find(test)));
  return diagram(store, [...ends.values()], {
    onKind: (kind) => follow((hop) => endOf(store, hop).id === kind.id),
    onTable: (table) => follow((hop) => hop.table === table),
  });
}

/** `onPath` gets the path that is asked for. */
export async function route(store, path, onPath, signal) {
  const mayGrow = path.length < MOST_HOPS;
  const next = mayGrow ? await nextHops(store, path, signal) : [];
  const extend = (hop) => onPath([...path, hop]);
  const step = (hop, at) =>
    h(
      "li",
      { class: "chip" },
      h("span", {}, `${at + 1}. ${words(hop)}`),
      at > 0 && sign("×", `Remove hop ${at + 1}`, () => onPath(path.slice(0, at))),
    );
  return [
    picture(store, path, next, extend),
    h("ol", { class: "row hops" }, path.map(step)),
    mayGrow && [
      row(
        h("span", { class: "muted" }, "Go on by"),
        next.map((hop) => button(`+ ${words(hop)}`, () => extend(hop), { class: "small" })),
      ),
      otherHop(store, path.at(-1), signal, extend),
    ],
  ];
}
