// Changes to the store's links, and the suggestions that a person can accept.
import { refresh } from "./address.js";
import { change } from "./api.js";
import { button, failure, fill, h, strong } from "./dom.js";
import { number } from "./format.js";
import { name } from "./sql.js";

const REASONS = {
  NAME: "The names match",
  TEXTS: "Only the texts match",
  NUMBERS: "Only the numbers match, which may be chance",
  PAIR: "They are named like the two ends of an edge",
  SAME_NAME: "They have one name",
};

export function linkWords({ table, column, target, targetColumn }) {
  return `${table}.${column} → ${target}.${targetColumn}`;
}

export function addLinkSql({ table, column, target, targetColumn }) {
  return `ALTER TABLE ${name(table)} ADD FOREIGN KEY (${name(column)}) REFERENCES ${name(target)} (${name(targetColumn)})`;
}

export function dropLinkSql({ table, column }) {
  return `ALTER TABLE ${name(table)} DROP FOREIGN KEY (${name(column)})`;
}

/** A button that runs the statement that `sql` gives, and after it a place for its failure. */
export function changer(label, sql, attributes) {
  const problem = h("div", { class: "below" });
  const run = async () => {
    control.disabled = true;
    try {
      await change(sql()).done;
      refresh();
    } catch (error) {
      fill(problem, failure(error, false));
      control.disabled = false;
    }
  };
  const control = button(label, run, attributes);
  return [control, problem];
}

/** A guess, with its evidence. */
export function suggestion({ link, reason, found, tried }, store) {
  const evidence = `${REASONS[reason]}. Of ${number(tried)} values tried, ${number(found)} are there.`;
  return h(
    "li",
    { class: "row suggestion" },
    h("span", { class: "grow" }, strong(linkWords(link)), h("small", {}, evidence)),
    store.writes &&
      changer("Link", () => addLinkSql(link), {
        class: "small",
        "aria-label": `Link ${linkWords(link)}`,
      }),
  );
}
