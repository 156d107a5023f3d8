// The server's routes. A statement is read-only unless a person has just asked for it to run, since
// any link can set the address.

/** A failure's `cause` is its HTTP status, if the server has answered. */
async function send(path, parameters, options) {
  const given = [...new URLSearchParams(parameters)].filter(([, value]) => value !== "");
  const url = new URL(`${path}?${new URLSearchParams(given)}`, location.origin + location.pathname);
  let response;
  try {
    response = await fetch(url, options);
  } catch (error) {
    throw options.signal?.aborted ? error : new Error("The server cannot be reached.");
  }
  if (!response.ok) throw new Error((await response.text()).trim(), { cause: response.status });
  return response;
}

function post(sql, accept, { params = [], signal, run, ...parameters }) {
  return send(
    "query",
    { ...parameters, "read-only": !run, run: run ?? "" },
    {
      method: "POST",
      headers: { accept, "content-type": "application/json" },
      body: JSON.stringify({ sql, params }),
      signal,
    },
  );
}

/** The server breaks off an answer that fails after it has begun. */
async function whole(body, signal) {
  try {
    return await body;
  } catch (error) {
    throw signal?.aborted ? error : new Error("The answer broke off after its first rows.");
  }
}

/** What one of the page's own routes knows. */
export async function facts(route, parameters, signal) {
  return whole((await send(`page/${route}`, parameters, { signal })).json(), signal);
}

/** Gives {columns, rows, truncated}. */
export async function ask(sql, options) {
  return whole((await post(sql, "application/json", options)).json(), options.signal);
}

export async function file(sql, mediaType, options) {
  return whole((await post(sql, mediaType, options)).blob(), options.signal);
}

/** Yields each row as an object, as soon as it is sent. */
export async function* stream(sql, options) {
  const response = await post(sql, "application/x-ndjson", options);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { done, value } = await whole(reader.read(), options.signal);
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

/**
 * Starts a request that may change the store, and gives {done, stop}. To hang up would leave it open
 * whether the change was made. So `stop` asks the server, and `done` still tells what happened.
 */
function stoppable(request) {
  const run = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const sending = new AbortController();
  const done = request(run, sending.signal).catch((error) => {
    if (error.cause || sending.signal.aborted) throw error;
    throw new Error(
      "The connection broke, so it is not known whether the change was made. Look before you try again.",
    );
  });
  const warn = (event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  Promise.allSettled([done]).then(() => removeEventListener("beforeunload", warn));
  const stop = async () => {
    const started = await (await send("page/stop", { id: run }, { method: "POST" })).json();
    if (!started) sending.abort(new Error("Stopped. Nothing was changed."));
  };
  return { done, stop };
}

/** Runs a statement that changes the store. `done` gives the number of rows that it affected. */
export function change(sql) {
  return stoppable(async (run, signal) => (await ask(sql, { run, signal })).rows[0][0]);
}

/** The columns go in front of the file, since an address has no room for thousands. */
async function sendFile(dropped, { flags, ...columns }, signal, parameters = {}) {
  const first = new Blob([JSON.stringify(columns)]);
  const all = [
    ...Object.entries({ file: dropped.name, columns: first.size, ...parameters }),
    ...flags.map((flag) => ["flag", flag]),
  ];
  const body = new Blob([first, dropped]);
  return (await send("page/load", all, { method: "POST", body, signal })).json();
}

/** What a file would be loaded as. The options are {flags, names, types, excluded}. */
export function preview(dropped, options, signal) {
  return sendFile(dropped, options, signal);
}

/** Loads a file as a new table. `done` gives the number of its rows. */
export function load(dropped, table, options) {
  return stoppable(
    async (run, signal) => (await sendFile(dropped, options, signal, { table, run })).rows,
  );
}
