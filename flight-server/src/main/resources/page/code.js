// The SQL behind a view, and ways to take it along.
import { href } from "./address.js";
import { button, h, row } from "./dom.js";

function copier(label, text) {
  const copy = button(label, async () => {
    try {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "Select the text to copy it";
    }
    setTimeout(() => {
      copy.textContent = label;
    }, 1500);
  });
  return copy;
}

/** The page never sees the token, so the program takes it from its environment, or asks for it. */
function python(sql, { flight, needsToken }) {
  const quoted = sql
    .replaceAll("\\", "\\\\")
    .replaceAll('"""', '\\"\\"\\"')
    .replaceAll("\r", "\\r")
    .replaceAll("\0", "\\x00");
  // The server's own name for its host may be 0.0.0.0.
  const address = flight.replace(/\/\/[^/]+(?=:\d+$)/, `//${location.hostname}`);
  const start = needsToken
    ? [
        "import getpass\nimport os\n\nimport hopscore\n",
        'token = os.environ.get("HOPSCORE_TOKEN") or getpass.getpass("Token: ")',
        `db = hopscore.connect("${address}", token=token)`,
      ]
    : ["import hopscore\n", `db = hopscore.connect("${address}")`];
  return `${start.join("\n")}\nprint(db.sql("""\n${quoted}\n""").to_pylist())\n`;
}

export function asCode(sql, store) {
  return [
    h("pre", { tabindex: 0 }, sql),
    row(
      copier("Copy SQL", sql),
      copier("Copy Python", python(sql, store)),
      h("a", { class: "button", href: href("query", { text: sql }) }, "Open in Query"),
    ),
  ];
}
