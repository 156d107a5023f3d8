// Plots two series with their fitted segments, and an answer's interval as it narrows.
import { ask, stream } from "./api.js";
import { instant } from "./bins.js";
import { card, empty, field, h, into, offer, source, view, wanting } from "./dom.js";
import { counted, interval, text } from "./format.js";
import { colour, plot } from "./plots.js";
import { equals, isMoment, literal, name } from "./sql.js";

const POINTS = 1500;
const MOST_LISTED = 1000;
const SEGMENTS = ["1", "2", "4", "8", "16", "32", "64", "128", "256"];
const BUDGETS = ["0.1", "0.01", "0.001", "0"];
// Answers come within milliseconds of each other, which is too fast to watch.
const PAUSE_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 150;

function tests(table, key, alias) {
  return table.columns
    .slice(0, -1)
    .map((column, at) => equals(`${alias}.${name(column.name)}`, key[at], column.type));
}

function where(conditions) {
  return conditions.length > 0 ? `\nWHERE ${conditions.join(" AND ")}` : "";
}

async function drawSeries(table, key, segments, signal) {
  const one = `SELECT series FROM ${name(table.name)} a${where(tests(table, key, "a"))}`;
  const { columns, rows } = await ask(`SHOW POINTS ${POINTS} SEGMENTS ${segments} OF ${one}`, {
    signal,
  });
  const time = isMoment(columns[1].type);
  const data = [
    rows.map((row) => (time ? instant(row[1]) / 1000 : Number(row[1]))),
    rows.map((row) => row[2]),
  ];
  // Neighbouring segments are different lines, so that their ends show.
  data.push(...[0, 1].map((parity) => rows.map((row) => (row[3] % 2 === parity ? row[4] : null))));
  const fitted = (variable) => ({ stroke: colour(variable), width: 2.5, points: { show: false } });
  const series = [
    {},
    { stroke: colour("--faint"), width: 1 },
    fitted("--accent"),
    fitted("--second"),
  ];
  const caption = `${counted(rows.at(-1)[0] - rows[0][0] + 1, "point")} in grey, and ${counted(rows.at(-1)[3] + 1, "fitted segment")} in colour.`;
  return [
    h(
      "p",
      { class: "muted" },
      h("strong", {}, key.map(text).join(", ") || table.name),
      ": ",
      caption,
    ),
    plot(caption, { series, scales: { x: { time } }, legend: { show: false } }, data).element,
  ];
}

/** Draws each better answer into a box as it comes, and gives what stays there. */
async function narrow(sql, box, signal) {
  const readout = h("p", { class: "readout", role: "status" });
  const edge = { stroke: colour("--accent"), width: 1, points: { show: false } };
  const data = [[], [], [], []];
  const { element, chart } = plot(
    "The interval of each answer in turn",
    {
      x: { label: "Round", incrs: [1, 2, 5, 10] },
      series: [
        {},
        edge,
        edge,
        { stroke: colour("--second"), width: 2, points: { show: true, size: 6 } },
      ],
      bands: [{ series: [1, 2], fill: colour("--wash") }],
      scales: { x: { time: false } },
      legend: { show: false },
    },
    data,
  );
  for await (const row of stream(sql, { signal })) {
    const { answer = null, guarantee } = row.r ?? {};
    if (answer === null) return empty("The expression has no value for these series.");
    if (!element.isConnected) box.replaceChildren(readout, element);
    box.setAttribute("aria-busy", "false");
    readout.textContent = interval(answer, guarantee);
    if (Number.isFinite(answer) && Number.isFinite(guarantee)) {
      for (const [at, value] of [
        data[0].length + 1,
        answer + guarantee,
        answer - guarantee,
        answer,
      ].entries())
        data[at].push(value);
      chart.setData(data);
    }
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    signal.throwIfAborted();
  }
  return [readout, element];
}

export function series({ store, flight, go }) {
  const tables = store.tables.filter((table) => table.kind === "series");
  if (tables.length === 0) {
    const example = "CREATE SERIES TABLE s AS SELECT sensor, time, value FROM readings";
    return wanting(
      "Series",
      "This view needs a table of time series. Make one in ",
      h("a", { href: "#query" }, "Query"),
      ", with ",
      h("code", {}, example),
      ".",
    );
  }
  const control = (tag, key, also = {}) =>
    h(tag, {
      onchange: (event) => go({ [key]: event.target.value, ...also }),
      spellcheck: "false",
    });
  const controls = {
    table: control("select", "table", { a: null, b: null }),
    a: control("select", "a"),
    b: control("select", "b"),
    segments: control("select", "segments"),
    expression: control("input", "expression"),
    budget: control("select", "budget"),
  };
  const [first, second, answer, code] = [h("div"), h("div"), h("div"), h("div")];
  const element = view(
    "Series",
    "A few fitted segments stand for each series. An answer from them says for certain how far off it can be.",
    h(
      "div",
      { class: "row controls" },
      field("Table", controls.table),
      field("Series $1", controls.a),
      field("Series $2", controls.b),
      field("Segments shown", controls.segments),
    ),
    h(
      "div",
      { class: "split" },
      h("div", { class: "stack" }, card("$1", first), card("$2", second)),
      h(
        "div",
        { class: "stack" },
        card(
          "Answer",
          h(
            "div",
            { class: "row controls" },
            field("Expression", controls.expression),
            field("Error allowed", controls.budget),
          ),
          answer,
        ),
        card("As code", code),
      ),
    ),
  );
  const drawn = new Map();

  function choose(state, key, options, otherwise, label = String) {
    const chosen = options.includes(state.get(key)) ? state.get(key) : otherwise;
    offer(
      controls[key],
      options.map((each) => [each, label(each)]),
      chosen,
    );
    return chosen;
  }

  /** Fills a box, unless it has what these arguments give already. */
  async function once(box, signal, given, work) {
    if (drawn.get(box) === JSON.stringify(given)) return;
    drawn.delete(box);
    await into(box, signal, work);
    if (!signal.aborted) drawn.set(box, JSON.stringify(given));
  }

  async function update(state, signal) {
    const chosen = choose(
      state,
      "table",
      tables.map((each) => each.name),
      tables[0].name,
    );
    const table = tables.find((each) => each.name === chosen);
    const { rows } = await ask(`SELECT * FROM ${name(chosen)} ORDER BY ALL LIMIT ${MOST_LISTED}`, {
      signal,
    });
    const keys = rows.map((row) => JSON.stringify(row.slice(0, -1)));
    const label = (key) => JSON.parse(key).map(text).join(", ") || chosen;
    const [a, b] = ["a", "b"].map((key, at) =>
      JSON.parse(choose(state, key, keys, keys[at] ?? keys[0] ?? "null", label)),
    );
    const segments = choose(state, "segments", SEGMENTS, "16");
    const budget = choose(state, "budget", BUDGETS, "0", (each) => (each === "0" ? "None" : each));
    controls.expression.value = state.get("expression") ?? "corr($1, $2)";
    if (keys.length === 0) {
      drawn.clear();
      for (const box of [first, second, answer, code])
        box.replaceChildren(empty("This table has no series."));
      return;
    }
    const call = `(${literal(controls.expression.value, "TEXT")}, ${budget}, a.series, b.series) AS r\nFROM ${name(chosen)} a, ${name(chosen)} b${where([...tests(table, a, "a"), ...tests(table, b, "b")])}`;
    code.replaceChildren(...source(`SELECT tsa${call}`, flight));
    await Promise.all([
      once(first, signal, [chosen, a, segments], () => drawSeries(table, a, segments, signal)),
      once(second, signal, [chosen, b, segments], () => drawSeries(table, b, segments, signal)),
      once(answer, signal, call, () => narrow(`SELECT tsa_stream${call}`, answer, signal)),
    ]);
  }

  return { element, update };
}
