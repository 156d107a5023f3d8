// The things that a ranking starts from.
import { Missing } from "../address.js";
import { h, sign } from "../dom.js";
import { isInteger, name } from "../sql.js";
import { rowsFrom } from "./search.js";
import { describe, detailOf } from "./things.js";

/** The least value that a hop leaves, as a seed to begin with. It is null if there is none. */
export async function firstSeed(store, { table, from, to }, signal) {
  const sql = `SELECT MIN(${name(from.name)}) FROM ${name(table)} WHERE ${name(to.name)} IS NOT NULL`;
  return (await store.rows(sql, signal))[0][0];
}

/** Those in the address. Each must be in its home or in the first hop. */
export async function seedsIn(state, store, things, hop, signal) {
  const ids = [...new Set(state.getAll("source"))];
  const missing = (id) =>
    new Missing(`There is no ${id} in ${things.table}.${things.key.name}. Find another start.`);
  const unfit = ids.find((id) => isInteger(hop.from.type) && !/^-?\d+$/.test(id));
  if (unfit !== undefined) throw missing(unfit);
  const thing = await describe(store, things, ids, signal);
  const rows = await rowsFrom(
    store,
    hop,
    ids.filter((id) => !thing(id).isListed),
    signal,
  );
  const absent = ids.find((id) => !thing(id).isListed && !rows.has(id));
  if (absent !== undefined) throw missing(absent);
  return ids.map(thing);
}

/** `onSeeds` gets the ids that are left when one is removed. */
export function seedChips(seeds, onSeeds) {
  const without = (seed) => () => onSeeds(seeds.filter((it) => it !== seed).map((it) => it.id));
  const chip = (seed) =>
    h(
      "span",
      { class: "chip seed" },
      h("span", {}, h("strong", {}, seed.label), h("small", {}, detailOf(seed, 2))),
      seeds.length > 1 && sign("×", `Remove ${seed.label}`, without(seed)),
    );
  return seeds.length > 0 && [h("span", { class: "muted" }, "Starting from"), seeds.map(chip)];
}
