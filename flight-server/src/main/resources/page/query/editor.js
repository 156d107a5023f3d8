// The editor of statements, by CodeMirror, with completion and a mark at a mistake.
import { latest } from "../store.js";
import { begun, completions } from "./completion.js";

const PLACE = /line (\d+), column (\d+)/i;

function atCursor(code) {
  const { line, ch } = code.getCursor();
  return begun(code.getLine(line).slice(0, ch));
}

/** It asks for the latest tables, since a statement or another client may just have made one. */
async function hint(code) {
  const [cursor, start] = [code.getCursor(), atCursor(code)];
  const store = start && (await latest().catch(() => null));
  if (!store) return null;
  const closes = start.typed.startsWith('"') && code.getLine(cursor.line)[cursor.ch] === '"';
  return {
    list: await completions(code.getValue(), start, store),
    from: { line: cursor.line, ch: cursor.ch - start.typed.length },
    to: { line: cursor.line, ch: cursor.ch + (closes ? 1 : 0) },
  };
}

/** `onType` is called when a person changes the text. */
export function editor(box, { onRun, onType }) {
  const complete = () =>
    code.getOption("mode") === "text/x-sql" &&
    code.showHint({
      hint,
      completeSingle: false,
      closeCharacters: /[()[\]{};:>,]/,
      customKeys: {
        Up: (_, menu) => menu.moveFocus(-1),
        Down: (_, menu) => menu.moveFocus(1),
        Tab: (_, menu) => menu.pick(),
        Esc: (_, menu) => menu.close(),
      },
    });
  const run = () => {
    code.closeHint();
    onRun();
  };
  const code = CodeMirror(box, {
    lineNumbers: true,
    lineWrapping: true,
    viewportMargin: Number.POSITIVE_INFINITY,
    screenReaderLabel: "Statement",
    extraKeys: {
      "Ctrl-Enter": run,
      "Cmd-Enter": run,
      "Ctrl-Space": complete,
      Tab: false,
      "Shift-Tab": false,
    },
  });
  const unmark = () => {
    for (const mark of code.getAllMarks()) mark.clear();
  };
  code.on("change", (_, change) => {
    unmark();
    if (change.origin !== "setValue") onType();
  });
  code.on("inputRead", (_, change) => {
    const start = change.origin === "+input" && atCursor(code);
    if (start && (start.qualifier !== null || /^\D./u.test(start.typed))) complete();
    else code.closeHint();
  });

  return {
    text: () => code.getValue(),
    show(text, sparql) {
      code.setOption("mode", sparql ? "application/sparql-query" : "text/x-sql");
      if (text !== code.getValue()) code.setValue(text);
      code.refresh();
      unmark();
    },
    /** Marks the word that an error names. */
    blame(message) {
      const place = PLACE.exec(message);
      if (!place) return;
      const line = Math.max(0, Math.min(code.lastLine(), place[1] - 1));
      const content = code.getLine(line);
      const ch = Math.max(0, Math.min(content.length - 1, place[2] - 1));
      const [word] = /^([\p{L}\p{N}_]+|"[^"]*"|.?)/u.exec(content.slice(ch));
      code.markText(
        { line, ch },
        { line, ch: ch + word.length },
        { className: "mistake", title: message },
      );
    },
  };
}
