// One dropped file: what the server makes of it, the ways to correct that, and its loading.
import { load, preview } from "../api.js";
import { button, failure, field, fill, h, into, muted, offer, select } from "../dom.js";
import { bytes } from "../format.js";
import { grid } from "../grid.js";
import { progress } from "../progress.js";
import { LEFT_OUT, readingOptions, TYPES } from "./options.js";

const BAD_REQUEST = 400;

// Files take turns, so that a browser's few connections are not all taken by previews.
let turn = Promise.resolve();

function inTurn(work) {
  const done = turn.then(work);
  turn = done.catch(() => {});
  return done;
}

/** `onDone` gets the table's name, its rows and whether Cancel came too late; or nothing. */
export function dropped(file, onDone) {
  const table = h("input", {
    required: "",
    value: file.name.replace(/(\.[^.]*)?\.(gz|zst)$|\.[^.]*$/, ""),
  });
  const submit = h("button", { class: "primary", disabled: true }, "Load");
  const cancel = button("Cancel", () => {
    reading.abort();
    onDone();
  });
  const [status, findings, sample] = [h("div"), h("div"), h("div", { class: "sample" })];
  const options = readingOptions({
    onChange(reshapes) {
      if (reshapes) columns = [];
      read();
    },
    onType(name, type) {
      const known = columns.find((column) => column.name === name);
      if (known) known.type = type;
      else early.set(name, type);
      read();
    },
  });
  const onsubmit = (event) => {
    event.preventDefault();
    store();
  };
  const editable = h("fieldset", { class: "plain" }, options.element, findings, sample);
  const element = h(
    "section",
    { class: "dropped", "aria-label": file.name },
    h(
      "form",
      { class: "row controls", onsubmit },
      h("h3", { class: "grow" }, file.name, h("small", {}, bytes(file.size))),
      field("Table name", table),
      submit,
      cancel,
    ),
    status,
    editable,
  );
  // Each is {name, type, isRenamed}, whose type is empty unless a person has chosen one.
  let columns = [];
  // The types that answered questions, before there was a preview to choose them in.
  const early = new Map();
  let isText = true;
  let isRedrawing = false;
  let reading = new AbortController();

  function parameters() {
    const isNamed = options.header() === "data" || columns.some((column) => column.isRenamed);
    const hasHeader = options.header() === "names" || (isNamed && options.header() !== "data");
    const types =
      columns.length > 0 ? columns.map((column) => [column.name, column.type]) : [...early];
    return {
      flags: [...options.flags(), ...(hasHeader ? ["--header"] : [])],
      names: isNamed ? columns.map((column) => column.name) : [],
      types: Object.fromEntries(types.filter(([, type]) => type && type !== LEFT_OUT)),
      excluded: types.filter(([, type]) => type === LEFT_OUT).map(([name]) => name),
    };
  }

  /** The columns of the file, as they are if nothing is inferred. */
  async function plainColumns(signal) {
    const flags = options.flags().filter((flag) => !flag.startsWith("--header-repeats"));
    const plain = {
      flags: [...flags, "--all-text", "--header-repeats=keep"],
      names: [],
      types: {},
      excluded: [],
    };
    return (await preview(file, plain, signal)).sample.columns.map((column) => column.name);
  }

  /** A column's controls are made once, so that what is being typed outlasts a new preview. */
  function controlsOf(column) {
    // Moving the box into a new preview blurs it too, while its name is still being typed.
    const rename = ({ target }) => {
      if (isRedrawing || target.value === column.name) return;
      target.value = target.value.trim() || column.name;
      Object.assign(column, { name: target.value, isRenamed: true });
      read();
    };
    const retype = (type) => {
      column.type = type;
      read();
    };
    column.controls ??= [
      h("input", {
        value: column.name,
        disabled: !isText,
        onblur: rename,
        onkeydown: (event) => event.key === "Enter" && rename(event),
      }),
      select(retype),
    ];
    return column.controls;
  }

  function heading(column, found) {
    const [name, type] = controlsOf(column);
    name.setAttribute("aria-label", `Name of ${column.name}`);
    type.setAttribute("aria-label", `Type of ${column.name}`);
    const usual = column.type || !found ? "Detected" : found.type;
    return [name, offer(type, [["", usual], ...(isText ? TYPES : []), LEFT_OUT], column.type)];
  }

  /** Without any rows, the names and types can still be corrected. */
  function showSample(found = { columns: [], rows: [] }) {
    const places = new Map(found.columns.map((column, at) => [column.name, at]));
    const shown = columns.map((column) => {
      const own = found.columns[places.get(column.name)];
      return { type: own?.type, heading: () => heading(column, own) };
    });
    const cell = (row, { name }) => (places.has(name) ? row[places.get(name)] : h("span"));
    const rows = found.rows.map((row) => columns.map((column) => cell(row, column)));
    const [focused, left] = [document.activeElement, sample.firstChild?.scrollLeft];
    isRedrawing = true;
    fill(sample, columns.length > 0 && grid({ columns: shown, rows }, null));
    isRedrawing = false;
    sample.firstChild?.scrollTo({ left });
    if (sample.contains(focused)) focused.focus({ preventScroll: true });
  }

  function adopt(names) {
    columns = names.map((name) => ({ name, type: early.get(name) ?? "" }));
    early.clear();
  }

  async function look(signal) {
    try {
      if (options.header() === "data" && columns.length === 0)
        adopt((await plainColumns(signal)).map((_, at) => `column${at}`));
      const found = await preview(file, parameters(), signal);
      isText = found.isText;
      options.element.hidden = !isText;
      if (columns.length === 0) {
        const omitted = [...early.keys()].filter((name) => early.get(name) === LEFT_OUT);
        const names = found.sample.columns.map((column) => column.name);
        adopt(omitted.length > 0 && isText ? await plainColumns(signal) : [...names, ...omitted]);
      }
      submit.disabled = false;
      showSample(found.sample);
      return found.notes.map((note) => muted(options.worded(note)));
    } catch (error) {
      signal.throwIfAborted();
      showSample();
      if (error.cause !== BAD_REQUEST) return failure(error, button("Try again", read));
      return h("p", { class: "notice", role: "alert" }, options.worded(error.message));
    }
  }

  function read() {
    reading.abort();
    reading = new AbortController();
    const { signal } = reading;
    submit.disabled = true;
    into(findings, signal, () => inTurn(() => look(signal)));
    fill(status);
  }

  async function store() {
    await turn;
    if (submit.disabled || !element.parentNode) return;
    const name = table.value;
    const { done, stop } = load(file, name, parameters());
    let wasCancelled = false;
    const stopping = () => {
      wasCancelled = true;
      return stop();
    };
    submit.disabled = editable.disabled = cancel.hidden = true;
    fill(status, progress(`Loading ${bytes(file.size)}`, performance.now(), stopping, "Cancel"));
    try {
      onDone(name, await done, wasCancelled);
    } catch (error) {
      fill(
        status,
        h("div", { class: "error" }, h("p", { role: "alert" }, options.worded(error.message))),
      );
      submit.disabled = editable.disabled = cancel.hidden = false;
    }
  }

  read();
  return { element, store };
}
