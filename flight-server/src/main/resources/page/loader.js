// Takes a dropped file, shows what the server makes of it, and loads it.
import { load } from "./api.js";
import { grid } from "./charts.js";
import { button, card, empty, failure, field, h, into } from "./dom.js";
import { bytes } from "./format.js";

/** `onLoaded` gets the new table's name. */
export function loader(onLoaded) {
  const preview = h("div");
  const input = h("input", { type: "file", onchange: () => take(input.files[0]) });
  const drag = (over) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", over);
    if (event.type === "drop") take(event.dataTransfer.files[0]);
  };
  const zone = h(
    "label",
    { class: "drop", ondragover: drag(true), ondragleave: drag(false), ondrop: drag(false) },
    h("span", {}, "Drop a CSV, JSON Lines, Parquet or Arrow file here"),
    input,
  );
  let reading = new AbortController();

  function take(dropped) {
    if (!dropped) return;
    reading.abort();
    reading = new AbortController();
    preview.replaceChildren(empty(`Reading ${dropped.name}…`));
    into(preview, reading.signal, async () => offerToLoad(dropped, await load(dropped)));
  }

  function offerToLoad(dropped, { notes, sample }) {
    const table = h("input", {
      required: "",
      value: dropped.name.replace(/(\.[^.]*)?\.(gz|zst)$|\.[^.]*$/, ""),
    });
    const status = h("div");
    const submit = h("button", { class: "primary" }, "Load");
    const onsubmit = async (event) => {
      event.preventDefault();
      submit.disabled = true;
      status.replaceChildren(empty(`Loading ${bytes(dropped.size)}…`));
      try {
        await load(dropped, table.value);
        onLoaded(table.value);
      } catch (error) {
        status.replaceChildren(failure(error));
        submit.disabled = false;
      }
    };
    const cancel = () => {
      input.value = "";
      preview.replaceChildren();
    };
    return [
      h(
        "form",
        { class: "row controls", onsubmit },
        field("Table name", table),
        submit,
        button("Cancel", cancel),
      ),
      status,
      ...notes.map((note) => h("p", { class: "muted" }, note)),
      grid(sample),
    ];
  }

  return card("Load a file", zone, preview);
}
