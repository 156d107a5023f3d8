// What is shown while something runs that can be stopped.
import { button, h, row, timer } from "./dom.js";

/** `stop` may fail, and the button can then be pressed again. */
export function progress(doing, start, stop, label = "Stop") {
  const stopper = button(label, async () => {
    stopper.disabled = true;
    stopper.textContent = "Stopping…";
    try {
      await stop();
    } catch {
      stopper.disabled = false;
      stopper.textContent = `${label}: no answer. Try again`;
    }
  });
  return row(h("span", { class: "muted" }, `${doing} for `, timer(start)), stopper);
}
