// Statements that change the store. One goes on when its view is left, and is reported on the way back.
import { change } from "../api.js";
import { button, failure, h, row } from "../dom.js";
import { counted } from "../format.js";
import { progress } from "../progress.js";
import { since, verb } from "./answers.js";

const DEEDS = {
  INSERT: "inserted or updated",
  UPDATE: "updated",
  DELETE: "deleted",
  CREATE: "stored",
  DROP: "dropped",
};

// The changes that are running, and the last that has ended, by their texts.
const known = new Map();

function outcome(text, rows, start, wasStopped) {
  const word = verb(text);
  const deed =
    word === "INSERT" && !/\b(CONFLICT|REPLACE)\b/i.test(text) ? "inserted" : DEEDS[word];
  const counts = deed && (rows > 0 || !["CREATE", "DROP"].includes(word));
  const late = wasStopped ? "It was too late to stop. " : "";
  return `${late}${counts ? `${counted(rows, "row")} ${deed}` : "Done"}, in ${since(start)}.`;
}

export function startChange(text) {
  const { done, stop } = change(text);
  const run = { start: performance.now(), isRunning: true, wasStopped: false };
  run.stop = () => {
    run.wasStopped = true;
    return stop();
  };
  run.ended = done
    .then(
      (rows) => Object.assign(run, { words: outcome(text, rows, run.start, run.wasStopped) }),
      (error) => Object.assign(run, { error }),
    )
    .finally(() => Object.assign(run, { isRunning: false }));
  known.set(text, run);
  return run;
}

/**
 * The run of this text that is to be shown in place of a new one, if there is any. So a second press
 * of Run cannot double a change. `isPressed` says whether Run was, which tries a failed one again.
 */
export function changeFor(text, isPressed) {
  for (const [other, run] of known)
    if (isPressed && !run.isRunning && (other !== text || run.error?.cause)) known.delete(other);
  return known.get(text);
}

export function whileChanging(run) {
  return progress("Changing the store", run.start, run.stop);
}

/** `onAgain` is called if the same change is really wanted a second time. */
export function report(text, run, onAgain) {
  const again = button("Run it again", () => {
    known.delete(text);
    onAgain();
  });
  return run.error
    ? failure(run.error, again)
    : row(h("span", { class: "grow", role: "status" }, run.words), again);
}
