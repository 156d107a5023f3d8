// The editor of statements, by CodeMirror, with completion and a mark at a mistake.
import { name } from "./sql.js";

const KEYWORDS =
  "SELECT DISTINCT FROM JOIN LEFT WHERE GROUP HAVING ORDER LIMIT WITH UNION BETWEEN EXISTS QUALIFY PARTITION CREATE TABLE INSERT VALUES DELETE UPDATE DESCRIBE EXPLAIN".split(
    " ",
  );
const PLACE = /line (\d+), column (\d+)/i;

export function editor(box, { store, functions, onRun }) {
  const spelled = (each) => (/^[a-z_]\w*$/i.test(each) ? each : name(each));

  /** Tables, the columns of those that the text mentions, functions and keywords. */
  function hint(code) {
    const to = code.getCursor();
    const [typed] = /"?\w*$/.exec(code.getLine(to.line).slice(0, to.ch));
    const all = code.getValue().toLowerCase();
    const mentioned = store.tables.filter((table) =>
      all.includes(spelled(table.name).toLowerCase()),
    );
    const columns = (mentioned.length > 0 ? mentioned : store.tables).flatMap(
      (table) => table.columns,
    );
    const names = [...columns, ...store.tables]
      .map((each) => each.name)
      .concat(store.views)
      .map(spelled);
    const start = typed.replace('"', "").toLowerCase();
    const list = [...new Set([...names, ...KEYWORDS, ...functions])].filter(
      (word) => word.replace('"', "").toLowerCase().startsWith(start) && word !== typed,
    );
    return { list, from: { line: to.line, ch: to.ch - typed.length }, to };
  }

  const complete = () =>
    code.getOption("mode") === "text/x-sql" &&
    code.showHint({
      hint,
      completeSingle: false,
      customKeys: {
        Up: (_, menu) => menu.moveFocus(-1),
        Down: (_, menu) => menu.moveFocus(1),
        Tab: (_, menu) => menu.pick(),
        Esc: (_, menu) => menu.close(),
      },
    });
  const code = CodeMirror(box, {
    lineNumbers: true,
    lineWrapping: true,
    viewportMargin: Number.POSITIVE_INFINITY,
    screenReaderLabel: "Statement",
    extraKeys: {
      "Ctrl-Enter": onRun,
      "Cmd-Enter": onRun,
      "Ctrl-Space": complete,
      Tab: false,
      "Shift-Tab": false,
    },
  });
  const unmark = () => {
    for (const mark of code.getAllMarks()) mark.clear();
  };
  code.on("change", unmark);
  code.on("inputRead", (_, change) => {
    const token = code.getTokenAt(code.getCursor());
    if (change.origin === "+input" && /^[a-z_]\w+$/i.test(token.string)) complete();
  });

  return {
    text: () => code.getValue(),
    show(text, sparql) {
      code.setOption("mode", sparql ? "application/sparql-query" : "text/x-sql");
      if (text !== code.getValue()) code.setValue(text);
      code.refresh();
      unmark();
    },
    /** Marks the word that an error names. So many lines were sent before the editor's text. */
    blame(message, linesBefore) {
      const place = PLACE.exec(message);
      if (!place) return;
      const line = Math.max(0, Math.min(code.lastLine(), place[1] - 1 - linesBefore));
      const content = code.getLine(line);
      const ch = Math.max(0, Math.min(content.length - 1, place[2] - 1));
      const [word] = /^(\w+|"[^"]*"|.?)/.exec(content.slice(ch));
      code.markText(
        { line, ch },
        { line, ch: ch + word.length },
        { className: "mistake", title: message },
      );
    },
  };
}
