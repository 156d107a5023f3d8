// The store at one moment. Every query behind one drawing of a view reads that moment, so a view
// never mixes the rows from before another client's change with those from after it.
import { Missing } from "./address.js";
import { ask, facts, stream } from "./api.js";
import { name } from "./sql.js";

let last = null;

function place(table, column) {
  return JSON.stringify([table, column]);
}

class Store {
  #relations;
  #targets;
  #linked;
  #known = new Map();

  constructor({ snapshot, outline, flight, needsToken, writes, functions }) {
    Object.assign(this, { snapshot, flight, needsToken, writes, functions, links: outline.links });
    /** The tables, and then the views. */
    this.relations = [
      ...outline.tables,
      ...outline.views.map((view) => ({ name: view, kind: "view" })),
    ];
    this.soundLinks = this.links.filter((link) => !link.problem);
    this.#relations = new Map(this.relations.map((each) => [each.name.toLowerCase(), each]));
    this.#targets = new Map(this.soundLinks.map((link) => [place(link.table, link.column), link]));
    this.#linked = new Set(
      this.soundLinks.flatMap((it) => [
        place(it.table, it.column),
        place(it.target, it.targetColumn),
      ]),
    );
  }

  /** The tables and views whose rows are plain rows, and not series. */
  get ordinary() {
    return this.relations.filter((each) => each.kind !== "series");
  }

  find(table) {
    return this.#relations.get(table.toLowerCase());
  }

  relation(table) {
    const found = this.find(table);
    if (!found) throw new Missing(`There is no table or view ${table}.`);
    return found;
  }

  ask(sql, signal) {
    return ask(sql, { signal, snapshot: this.snapshot });
  }

  async rows(sql, signal) {
    return (await this.ask(sql, signal)).rows;
  }

  stream(sql, signal) {
    return stream(sql, { signal, snapshot: this.snapshot });
  }

  /** Does some work only once for this moment. A failure is not remembered. */
  async once(key, work) {
    const id = JSON.stringify(key);
    if (!this.#known.has(id)) this.#known.set(id, await work());
    return this.#known.get(id);
  }

  /** Each has a name and a type. A table's also have `distinct`, `isKey` and `length`. */
  columns(table, signal) {
    const relation = this.relation(table);
    return this.once(["columns", relation.name], async () => {
      if (relation.kind !== "view") return this.#facts("columns", relation.name, signal);
      const described = await this.rows(`DESCRIBE ${name(relation.name)}`, signal);
      return described.map(([column, type]) => ({ name: column, type }));
    });
  }

  async column(table, column, signal) {
    const all = await this.columns(table, signal);
    const found = all.find((each) => each.name.toLowerCase() === column.toLowerCase());
    if (!found) throw new Missing(`${table} has no column ${column}.`);
    return found;
  }

  suggestions(table, signal) {
    return this.once(["suggestions", table], () =>
      this.relation(table).kind === "table" ? this.#facts("suggestions", table, signal) : [],
    );
  }

  /**
   * The kind of thing that a column's values name, as the column at the end of its links. Columns
   * have the same `id` if links join them.
   */
  kindOf(table, column) {
    const passed = [];
    let id = place(table, column);
    for (let link = this.#targets.get(id); link; link = this.#targets.get(id)) {
      if (passed.includes(id)) {
        [id] = passed.slice(passed.indexOf(id)).sort();
        break;
      }
      passed.push(id);
      id = place(link.target, link.targetColumn);
    }
    const end = JSON.parse(id);
    return { id, table: end[0], column: end[1] };
  }

  /** Whether a link leads from a column, or to it. */
  isLinked(table, column) {
    return this.#linked.has(place(table, column));
  }

  #facts(route, table, signal) {
    return facts(route, { table, snapshot: this.snapshot }, signal);
  }
}

/** The store as it is now. That is the same object as before if nothing has changed. */
export async function latest(signal) {
  const known = last;
  const found = await facts("outline", { known: known?.snapshot ?? "" }, signal);
  last = found.outline ? new Store(found) : known;
  return last;
}
