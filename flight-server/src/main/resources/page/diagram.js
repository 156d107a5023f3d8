// How tables link: entities in the upper row, and below them the tables that name them.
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
    svg("rect", { width: WIDTH, height: HEIGHT, rx: kind === "entity" ? HEIGHT / 2 : 6 }),
    svg("text", { x: WIDTH / 2, y: detail ? 19 : 27 }, short),
    detail && svg("text", { x: WIDTH / 2, y: 34, class: "detail" }, detail),
  );
}

/** The entities that link, group by group. Each is walked from its least linked, so few lines cross. */
function groupsOf(entities, links) {
  const own = (name) => links.filter((link) => link.column.entity === name);
  const seen = new Set();
  const walk = (name) => {
    if (name === null || seen.has(name)) return [];
    seen.add(name);
    const near = links.filter(({ table }) =>
      table.columns.some((column) => column.entity === name),
    );
    const next = near.flatMap(({ table }) => table.columns.map((column) => column.entity));
    return [entities.find((entity) => entity.name === name), ...next.flatMap(walk)];
  };
  return entities
    .toSorted((a, b) => own(a.name).length - own(b.name).length)
    .map((entity) => walk(entity.name))
    .filter((group) => group.length > 0);
}

/**
 * `onEntity` and `onTable` give what a click on one does, if anything. A path's parts are lit, and
 * `around` leaves out what has no way to that entity.
 */
export function diagram(store, options) {
  const isHome = (table, column) =>
    store.entities.some((entity) => entity.table === table.name && entity.key === column.name);
  const links = store.tables.flatMap((table) =>
    table.columns
      .filter((column) => column.entity && !isHome(table, column))
      .map((column) => ({ table, column })),
  );
  const groups = groupsOf(store.entities, links).filter(
    (group) => !options.around || group.includes(options.around),
  );
  const within = (group) =>
    links.filter((link) => group.some((entity) => entity.name === link.column.entity));
  return h(
    "div",
    { class: "diagram" },
    groups.map((group) => draw(store, group, within(group), options)),
  );
}

function draw(store, entities, links, { path = [], onEntity, onTable }) {
  const rank = (table) => {
    const own = table.columns.filter((column) => column.entity);
    return (
      own.reduce(
        (sum, column) => sum + entities.findIndex((entity) => entity.name === column.entity),
        0,
      ) / own.length
    );
  };
  const tables = [...new Set(links.map((link) => link.table))].sort((a, b) => rank(a) - rank(b));
  const width = Math.max(entities.length, tables.length) * (WIDTH + GAP);
  const x = (row, at) => width / 2 + (at - (row.length - 1) / 2) * (WIDTH + GAP);
  const used = new Set(
    path.flatMap((hop) => [hop.from, hop.to, hop.table, hop.from.entity, hop.to.entity]),
  );

  const lines = tables.flatMap((table, at) =>
    table.columns
      .filter((column) => column.entity)
      .map((column, nth, all) => {
        const top = x(
          entities,
          entities.findIndex((entity) => entity.name === column.entity),
        );
        const twins = all.filter((other) => other.entity === column.entity);
        const bottom =
          x(tables, at) +
          (top - x(tables, at)) / 8 +
          (twins.length > 1 ? 12 * nth - 6 * all.length : 0);
        const middle = (HEIGHT + LOWER) / 2;
        return svg(
          "path",
          {
            class: used.has(column) ? "link lit" : "link",
            d: `M${top} ${HEIGHT}C${top} ${middle} ${bottom} ${middle} ${bottom} ${LOWER}`,
          },
          svg("title", {}, `${table.name}.${column.name}`),
        );
      }),
  );
  const upper = entities.map((entity, at) => {
    const home = store.tables.find((table) => table.name === entity.table);
    return node({
      x: x(entities, at),
      y: 0,
      label: entity.name,
      detail: home && counted(home.rows, "row"),
      kind: "entity",
      lit: used.has(entity.name),
      onclick: onEntity?.(entity),
    });
  });
  const lower = tables.map((table, at) =>
    node({
      x: x(tables, at),
      y: LOWER,
      label: table.name,
      detail: counted(table.rows, "row"),
      kind: "table",
      lit: used.has(table),
      onclick: onTable?.(table),
    }),
  );
  const picture = svg(
    "svg",
    {
      viewBox: `0 -3 ${width} ${LOWER + HEIGHT + 6}`,
      role: "group",
      "aria-label": "How the tables link",
    },
    lines,
    upper,
    lower,
  );
  picture.style.maxWidth = `${width}px`;
  picture.style.minWidth = `${width * 0.7}px`;
  return picture;
}
