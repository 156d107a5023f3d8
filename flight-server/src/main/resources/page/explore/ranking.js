// The best targets of a question, as bars.
import { go } from "../address.js";
import { bars } from "../charts.js";
import { button, empty, muted, row, sign, strong } from "../dom.js";
import { rankingSql } from "./scores.js";
import { describe, detailOf } from "./things.js";

export const FIRST_RESULTS = 20;
const DETAILS = 2;

/** Gives the best `top` things, each with its `score`, and whether there are `more`. */
export async function rank(store, question, top, signal) {
  const found =
    question.seeds.length > 0 ? await store.rows(rankingSql(question, top + 1), signal) : [];
  const rows = found.slice(0, top);
  const thing = await describe(
    store,
    question.targets,
    rows.map(([id]) => id),
    signal,
  );
  return {
    best: rows.map((each) => ({ ...thing(each[0]), score: each.at(-1) })),
    more: found.length > top,
  };
}

/** `onStart` gets the id of a target to start from, and whether it joins the seeds. */
export function ranking(
  { score, targets, seeds, filters, excluded },
  { best, more },
  chosen,
  onStart,
) {
  if (best.length === 0)
    return empty(
      `This path reaches nothing from here${filters.length > 0 ? " that passes the filter" : ""}.`,
    );
  const labels = Map.groupBy(best, (thing) => thing.label);
  const item = (thing) => ({
    label: thing.label,
    detail: [
      labels.get(thing.label).length > 1 && `${targets.key.name} ${thing.id}`,
      detailOf(thing, DETAILS),
    ]
      .filter(Boolean)
      .join(" · "),
    value: thing.score,
    current: thing.id === chosen,
    onclick: () => go({ to: thing.id }),
    beside: [
      excluded.length > 0 &&
        sign("+", `Add ${thing.label} to the seeds`, () => onStart(thing.id, true)),
      sign("↻", `Start from ${thing.label}`, () => onStart(thing.id, false)),
    ],
  });
  const summed = seeds.length > 1 && score.call !== "pagerank" ? ", summed over the seeds" : "";
  return [
    muted("The best of ", strong(targets.called), `${summed}. ${score.label}: ${score.about}.`),
    bars(best.map(item)),
    more && row(button("Show more", () => go({ top: Math.max(2 * best.length, FIRST_RESULTS) }))),
  ];
}
