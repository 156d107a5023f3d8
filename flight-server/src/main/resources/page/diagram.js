// How some tables link: kinds of things in the upper row, and below them the tables that name them.
import { h, svg } from "./dom.js";
import { counted } from "./format.js";

const [WIDTH, HEIGHT, GAP, LOWER] = [132, 44, 16, 104];
const LONGEST_NAME = 17;

function node({ x, y, label, detail, kind, lit, onclick }) {
  const short = label.length > LONGEST_NAME ? `${label.slice(0, LONGEST_NAME - 1)}…` : label;
  const onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      onclick();
    }
  };
  const acts = onclick && {
    role: "button",
    tabindex: 0,
    "aria-label": `${kind} ${label}`,
    onclick,
    onkeydown,
  };
  return svg(
    "g",
    {
      class: `node ${kind}${lit ? " lit" : ""}`,
      transform: `translate(${x - WIDTH / 2} ${y})`,
      ...acts,
    },
    svg("title", {}, label),
    svg("rect", { width: WIDTH, height: HEIGHT, rx: kind === "things" ? HEIGHT / 2 : 6 }),
    svg("text", { x: WIDTH / 2, y: detail ? 19 : 27 }, short),
    detail && svg("text", { x: WIDTH / 2, y: 34, class: "detail" }, detail),
  );
}

function rowsOf(relation) {
  return relation.kind === "view" ? "view" : counted(relation.rows, "row");
}

/**
 * Each of the `ends` is {table, column}, and may be `lit`. `onKind` and `onTable` give what a click
 * on one does, if anything.
 */
export function diagram(store, ends, { onKind, onTable }) {
  const lines = ends.map((end) => ({ ...end, kind: store.kindOf(end.table, end.column) }));
  const kinds = [...new Map(lines.map(({ kind }) => [kind.id, kind])).values()];
  const place = (line) => kinds.findIndex((kind) => kind.id === line.kind.id);
  const own = (table) => lines.filter((line) => line.table === table);
  const middle = (table) => own(table).reduce((sum, it) => sum + place(it), 0) / own(table).length;
  const tables = [...new Set(lines.map((line) => line.table))].sort(
    (a, b) => middle(a) - middle(b),
  );
  const width = Math.max(kinds.length, tables.length) * (WIDTH + GAP);
  const x = (row, at) => width / 2 + (at - (row.length - 1) / 2) * (WIDTH + GAP);

  const curve = (line) => {
    const [top, below] = [x(kinds, place(line)), x(tables, tables.indexOf(line.table))];
    const twins = own(line.table).filter((other) => other.kind.id === line.kind.id);
    const apart = 14 * (twins.indexOf(line) - (twins.length - 1) / 2);
    const bottom = below + (top - below) / 8 + apart;
    const half = (HEIGHT + LOWER) / 2;
    const d = `M${top + apart} ${HEIGHT}C${top + apart} ${half} ${bottom} ${half} ${bottom} ${LOWER}`;
    const title = svg("title", {}, `${line.table}.${line.column}`);
    return svg("path", { class: line.lit ? "link lit" : "link", d }, title);
  };
  const upper = kinds.map((kind, at) => {
    const hasTable = !tables.includes(kind.table);
    return node({
      x: x(kinds, at),
      y: 0,
      label: hasTable ? kind.table : kind.column,
      detail: hasTable && rowsOf(store.relation(kind.table)),
      kind: "things",
      lit: lines.some((line) => line.lit && line.kind.id === kind.id),
      onclick: onKind(kind),
    });
  });
  const lower = tables.map((table, at) =>
    node({
      x: x(tables, at),
      y: LOWER,
      label: table,
      detail: rowsOf(store.relation(table)),
      kind: "table",
      lit: own(table).some((line) => line.lit),
      onclick: onTable(table),
    }),
  );
  const picture = svg(
    "svg",
    {
      viewBox: `0 -3 ${width} ${LOWER + HEIGHT + 6}`,
      role: "group",
      "aria-label": "How the tables link",
    },
    lines.map(curve),
    upper,
    lower,
  );
  picture.style.maxWidth = `${width}px`;
  picture.style.minWidth = `${width * 0.7}px`;
  return h("div", { class: "diagram" }, picture);
}
