// The links of one table: those that it has, those that are guessed, and a form for any other.
import { href } from "../address.js";
import { diagram } from "../diagram.js";
import { button, controls, failure, field, fill, h, muted, names, offer, select } from "../dom.js";
import { number } from "../format.js";
import { addLinkSql, changer, dropLinkSql, linkWords, suggestion } from "../links.js";

const MOST_DRAWN = 5;
const MOST_LISTED = 50;

/** The table, and a few others that name the same kinds of things. */
function picture(store, table) {
  const kindOf = (link) => store.kindOf(link.table, link.column);
  const own = store.soundLinks.filter((link) => [link.table, link.target].includes(table));
  const kinds = new Set([...new Set(own.map((link) => kindOf(link).id))].slice(0, MOST_DRAWN));
  const near = store.soundLinks.filter((link) => kinds.has(kindOf(link).id));
  const tables = [...new Set([...own, ...near].map((link) => link.table))].slice(0, MOST_DRAWN);
  const ends = near.filter((link) => tables.includes(link.table));
  const open = (other) => () => location.assign(href("tables", { table: other }));
  return (
    ends.length > 0 &&
    diagram(
      store,
      ends.map((link) => ({ ...link, lit: own.includes(link) })),
      { onKind: (kind) => open(kind.table), onTable: open },
    )
  );
}

function declared(link, store) {
  return h(
    "li",
    { class: "row" },
    h(
      "span",
      { class: "grow" },
      linkWords(link),
      link.problem && h("small", { class: "bad" }, `It leads nowhere. ${link.problem}`),
    ),
    store.writes &&
      changer("Remove", () => dropLinkSql(link), {
        class: "small",
        "aria-label": `Remove ${linkWords(link)}`,
      }),
  );
}

function form(store, table, columns) {
  const [column, targetColumn, problem] = [offer(select(), names(columns)), select(), h("div")];
  const show = async () => {
    const chosen = target.value;
    offer(targetColumn, []);
    try {
      const found = await store.columns(chosen);
      const likely = found.find((it) => it.name === column.value) ?? found.find((it) => it.isKey);
      if (chosen === target.value) offer(targetColumn, names(found), (likely ?? found[0]).name);
      fill(problem);
    } catch (error) {
      fill(problem, failure(error, button("Try again", show)));
    }
  };
  const target = select(show);
  const sql = () =>
    addLinkSql({
      table,
      column: column.value,
      target: target.value,
      targetColumn: targetColumn.value,
    });
  const ontoggle = () =>
    offer(target, names(store.relations.filter((it) => it.kind !== "view"))) && show();
  return h(
    "details",
    { ontoggle },
    h("summary", {}, "Add or correct a link"),
    controls(
      field("Column", column),
      field("Links to the table", target),
      field("At its column", targetColumn),
      changer("Save the link", sql),
    ),
    problem,
  );
}

export async function linking(store, { name: table, kind }, signal) {
  if (kind !== "table")
    return muted(`A ${kind === "series" ? "series table" : kind} has no links.`);
  const links = [
    ...store.links.filter((link) => link.table === table),
    ...store.links.filter((link) => link.target === table && link.table !== table),
  ];
  const [columns, guesses] = [
    await store.columns(table, signal),
    await store.suggestions(table, signal),
  ];
  return [
    picture(store, table),
    links.length > 0
      ? h(
          "ul",
          { class: "links" },
          links.slice(0, MOST_LISTED).map((link) => declared(link, store)),
        )
      : muted(`${table} has no links. A link says that a column names the rows of a table.`),
    links.length > MOST_LISTED &&
      muted(`SHOW LINKS lists the other ${number(links.length - MOST_LISTED)}.`),
    guesses.length > 0 && [
      h("h3", {}, "Suggested"),
      h(
        "ul",
        { class: "links" },
        guesses.map((it) => suggestion(it, store)),
      ),
    ],
    store.writes && form(store, table, columns),
  ];
}
