// Takes files from anywhere on the page. They stay here while other views are visited.
import { go } from "../address.js";
import { button, h, strong } from "../dom.js";
import { counted } from "../format.js";
import { dropped } from "./dropped.js";

const waiting = new Set();
const [reports, files] = [h("div", { role: "status" }), h("div")];
const input = h("input", {
  type: "file",
  multiple: "",
  onchange: () => {
    takeFiles([...input.files]);
    input.value = "";
  },
});
const all = button("Load all", loadAll, { class: "primary", hidden: "" });

export const loader = h(
  "section",
  { class: "card loader", "aria-label": "Load files" },
  h(
    "div",
    { class: "row" },
    h(
      "label",
      { class: "drop grow" },
      input,
      h(
        "span",
        {},
        strong("Choose files"),
        ", or drop them anywhere: CSV, Excel, JSON Lines, Parquet or Arrow.",
      ),
    ),
    all,
  ),
  reports,
  files,
);

/** Those that have a question open are passed over. */
async function loadAll() {
  all.disabled = true;
  for (const file of [...waiting]) await file.store();
  all.disabled = false;
}

export function takeFiles(given) {
  loader.hidden = false;
  if (waiting.size === 0) reports.replaceChildren();
  for (const each of given) {
    const file = dropped(each, (table, rows, wasCancelled) => {
      waiting.delete(file);
      file.element.remove();
      all.hidden = waiting.size < 2;
      if (table === undefined) return;
      const late = wasCancelled ? "It was too late to cancel. " : "";
      reports.append(
        h(
          "p",
          { class: "good" },
          `${late}Loaded ${counted(rows, "row")} into `,
          strong(table),
          ".",
        ),
      );
      if (loader.isConnected) go({ table, find: null });
    });
    waiting.add(file);
    files.append(file.element);
  }
  all.hidden = waiting.size < 2;
}
