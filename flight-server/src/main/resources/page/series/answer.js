// Shows each better answer to an expression as it comes, and the interval that narrows.
import { empty, fill, h } from "../dom.js";
import { interval } from "../format.js";
import { colour, plot } from "./plots.js";

// Answers come within milliseconds of each other, which is too fast to watch.
const PAUSE_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 150;

function intervals(rounds) {
  const edge = { stroke: colour("--accent"), width: 1, points: { show: false } };
  const line = (sign) => rounds.map(({ answer, guarantee }) => answer + sign * guarantee);
  return plot(
    "The interval of each answer in turn.",
    {
      x: { label: "Round", size: 26, incrs: [1, 2, 5, 10] },
      series: [
        {},
        edge,
        edge,
        { stroke: colour("--second"), width: 2, points: { show: true, size: 6 } },
      ],
      bands: [{ series: [1, 2], fill: colour("--wash") }],
      cursor: { show: false },
    },
    [rounds.map((_, at) => at + 1), line(1), line(-1), line(0)],
  );
}

function shortfall({ guarantee }, budget) {
  if (typeof guarantee === "number" && guarantee <= budget) return false;
  const asked = budget === 0 ? "An exact answer" : `An error of ${budget}`;
  return h(
    "p",
    { class: "notice" },
    `${asked} is out of reach. This is the closest that the table allows.`,
  );
}

/** Draws into a box meanwhile, and gives what stays there. */
export async function narrow(store, sql, budget, box, signal) {
  const rounds = [];
  let last = null;
  const picture = (words) => [
    h("p", { class: "readout", role: "status" }, words),
    rounds.length > 1 && intervals(rounds),
  ];
  for await (const row of store.stream(sql, signal)) {
    last = row.r;
    if (last?.answer == null) break;
    if (Number.isFinite(last.answer) && Number.isFinite(last.guarantee)) rounds.push(last);
    signal.throwIfAborted();
    fill(box, picture(interval(last.answer, last.guarantee)));
    box.setAttribute("aria-busy", "false");
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  if (last?.answer == null) return empty("The expression has no value for these series.");
  const [readout, chart] = picture(
    typeof last.guarantee === "number" ? interval(last.answer, last.guarantee) : "No bound",
  );
  return [readout, shortfall(last, budget), chart];
}
