// How a file is to be read. The options are those of the command `load`, and the server's questions
// name them as its flags. Here each has a control, and a flag in a question becomes a button.
import { button, field, h, offer, select } from "../dom.js";

const DETECTED = ["", "Detected"];
const choice = (flag, label, ...values) => ({ flag, label, values: [DETECTED, ...values] });

const OPTIONS = [
  choice("header", "First row", ["names", "has the names"], ["data", "is data"]),
  choice(
    "delimiter",
    "Separator",
    [",", "comma"],
    [";", "semicolon"],
    ["tab", "tab"],
    ["|", "bar"],
    [" ", "space"],
    [":", "colon"],
  ),
  choice("dates", "Dates", ["day-first", "day first"], ["month-first", "month first"]),
  choice("decimal", "Decimal mark", ["point", "point"], ["comma", "comma"]),
  { flag: "sheet", label: "Sheet of a workbook" },
  { flag: "null", label: "Text for null" },
  { flag: "encoding", label: "Encoding", placeholder: "Detected" },
  {
    flag: "skip",
    label: "Lines above the header",
    type: "number",
    min: 0,
    placeholder: "Detected",
  },
  {
    flag: "footer",
    label: "Rows to drop at the end",
    type: "number",
    min: 0,
    placeholder: "Detected",
  },
  choice("quote", "Quotes", ['"', "double"], ["'", "single"], ["none", "none"]),
  choice(
    "escape",
    "Quotes inside quotes",
    ["doubling", "doubled"],
    ["backslash", "after a backslash"],
  ),
  {
    flag: "uneven",
    label: "Uneven rows",
    values: [
      ["", "Refused"],
      ["pad", "padded with nulls"],
      ["skip", "left out"],
    ],
  },
  choice("header-repeats", "Repeats of the header", ["keep", "kept"], ["skip", "left out"]),
];
const FIRST_SHOWN = 4;
// These move the fields, so the names and types that were given to columns no longer hold.
const RESHAPING = ["header", "sheet", "delimiter", "skip", "quote", "encoding"];

export const LEFT_OUT = "leave out";
export const TYPES = [
  "text",
  "int",
  "double",
  "decimal",
  "bool",
  "date",
  "time",
  "timestamp",
  "timestamptz",
];
const FLAG = new RegExp(
  `(--types [^.]+?=(?:${TYPES.join("|")})\\b|--exclude \\S+|--[a-z-]*[a-z](?: (?:\\d+|'.'|day-first|month-first|point|comma|none|pad|skip|keep)(?![\\w-]))?)`,
);

/**
 * The controls for one file. `onChange` is told whether the columns may have moved, and `onType`
 * gets a column's name and the type that a person has accepted for it.
 */
export function readingOptions({ onChange, onType }) {
  const controls = new Map(
    OPTIONS.map(({ flag, label: _, values, ...attributes }) => {
      const changed = () => onChange(RESHAPING.includes(flag));
      return [
        flag,
        values ? offer(select(changed), values) : h("input", { onchange: changed, ...attributes }),
      ];
    }),
  );
  const fields = OPTIONS.map(({ flag, label }) => field(label, controls.get(flag)));
  const more = h(
    "details",
    {},
    h("summary", {}, "More options"),
    h("div", { class: "row controls" }, fields.slice(FIRST_SHOWN)),
  );
  const element = h(
    "div",
    {},
    h("div", { class: "row controls" }, fields.slice(0, FIRST_SHOWN)),
    more,
  );

  /** A button that does what a flag would; or the flag itself, if the page has nothing like it. */
  function answer(written) {
    const act = (label, onclick) => button(label, onclick, { class: "small answer" });
    const [, flag, given] = /^--(\S+)(?: '?(.+?)'?)?$/.exec(written);
    const typed = flag === "types" && /^(.+)=(\w+)$/.exec(given ?? "");
    if (typed) return act(`${typed[1]} as ${typed[2]}`, () => onType(typed[1], typed[2]));
    if (flag === "types") return "the column's type";
    if (flag === "exclude" && given)
      return act(`Leave out ${given}`, () => onType(given, LEFT_OUT));
    const [name, value] = { header: ["header", "names"], columns: ["header", "data"] }[flag] ?? [
      flag,
      given,
    ];
    const option = OPTIONS.find((each) => each.flag === name);
    if (!option) return written;
    const control = controls.get(name);
    const label = option.values?.find(([each]) => each === value)?.[1] ?? value;
    return act(
      value ? `${option.label}${name === "header" ? "" : ":"} ${label}` : option.label,
      () => {
        more.open ||= more.contains(control);
        if (!value) return control.focus();
        control.value = value;
        onChange(RESHAPING.includes(name));
      },
    );
  }

  return {
    element,
    /** "names", "data", or empty if it is to be detected. */
    header: () => controls.get("header").value,
    /** All but the header, as flags. */
    flags: () =>
      [...controls]
        .filter(([flag, { value }]) => flag !== "header" && value)
        .map(([flag, { value }]) => `--${flag}=${value}`),
    /** A sentence of the server's, with buttons in place of its flags. */
    worded: (sentence) =>
      sentence
        .replace(
          "give --header and all the --columns",
          "count it among the --skip, and choose --columns",
        )
        .replace(
          /Name the columns with --columns, or confirm .*? with --header/,
          "Choose --columns or --header",
        )
        .replace(/\b([Gg])ive (?=--|a --)/g, (_, letter) =>
          letter === "G" ? "Choose " : "choose ",
        )
        .split(FLAG)
        .map((part, at) => (at % 2 === 1 ? answer(part) : part)),
  };
}
