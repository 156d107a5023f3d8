// The answer to a statement that changes nothing: its rows or its plan.
import { ask, file } from "../api.js";
import { button, failure, fill, h, row } from "../dom.js";
import { counted } from "../format.js";
import { grid } from "../grid.js";
import { progress } from "../progress.js";

const MOST_ROWS = 10_000;
const DOWNLOADS = [
  ["CSV", "text/csv"],
  ["Parquet", "application/vnd.apache.parquet"],
];

/** A statement's first word, after any comments. */
export function verb(sql) {
  return /^(?:\s|--[^\r\n]*|\/\*.*?\*\/)*(\w*)/s.exec(sql)[1].toUpperCase();
}

export function since(start) {
  const millis = performance.now() - start;
  return millis < 1000 ? `${Math.round(millis)} ms` : `${(millis / 1000).toFixed(1)} s`;
}

/** A button that runs the statement again for all its rows. Leaving the result ends that too. */
function download({ sql, params }, [label, mediaType], below, shown) {
  const save = button(`Download all as ${label}`, async () => {
    const stopping = new AbortController();
    const stop = () =>
      stopping.abort(new Error("The download was stopped, and no file was saved."));
    const status = h(
      "div",
      {},
      progress(`Downloading ${label}`, performance.now(), stop, "Stop the download"),
    );
    for (const old of below.querySelectorAll(".error")) old.remove();
    below.append(status);
    save.disabled = true;
    try {
      const signal = AbortSignal.any([shown, stopping.signal]);
      const options = { params, signal, spreadsheet: mediaType === "text/csv" };
      const href = URL.createObjectURL(await file(sql, mediaType, options));
      h("a", { href, download: `result.${label.toLowerCase()}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      status.remove();
    } catch (error) {
      fill(status, failure(stopping.signal.reason ?? error, false));
    }
    save.disabled = false;
  });
  return save;
}

/** `shown` is aborted when the answer leaves the page. */
export async function rowsOf(statement, signal, shown) {
  const start = performance.now();
  const found = await ask(statement.sql, { params: statement.params, signal, limit: MOST_ROWS });
  if (verb(statement.sql) === "EXPLAIN")
    return h("pre", { class: "plan", tabindex: 0 }, found.rows.join("\n"));
  const status = `${found.truncated ? "The first " : ""}${counted(found.rows.length, "row")}, in ${since(start)}`;
  const below = h("div");
  return [
    row(
      h("span", { class: "muted grow", role: "status" }, status),
      verb(statement.sql) !== "CANCEL" &&
        DOWNLOADS.map((each) => download(statement, each, below, shown)),
    ),
    below,
    grid(found),
  ];
}

/** The word EXPLAIN gets a line of its own, which the place of a mistake must not count. */
export async function planOf({ sql, params }, signal) {
  if (verb(sql) === "EXPLAIN") return rowsOf({ sql, params }, signal);
  try {
    return await rowsOf({ sql: `EXPLAIN\n${sql}`, params }, signal);
  } catch (error) {
    if (params.length > 0) throw error;
    const message = error.message.replace(/(?<=\(line )\d+(?=, column \d+\))/, (line) =>
      Math.max(1, line - 1),
    );
    throw new Error(message, { cause: error.cause });
  }
}
