// The address holds the whole state of a view, defaults too. So it shows the same thing to anyone,
// whatever tables have come since.

let current = null;

/** Something that the address names is not there, or makes no sense. Asking again will not help. */
export class Missing extends Error {}

/** The name of the view that the address has now, and its parameters. */
export function read() {
  const [view, ...rest] = location.hash.slice(1).split("?");
  current = { view, state: new URLSearchParams(rest.join("?")) };
  return current;
}

export function href(view, state = {}) {
  return `#${view}?${new URLSearchParams(state)}`;
}

/** Has the view drawn again, from the latest rows. */
export function refresh() {
  dispatchEvent(new Event("hashchange"));
}

/** A list gives a parameter several times, and null removes it. */
function put(state, key, value) {
  state.delete(key);
  for (const each of value === null ? [] : [value].flat()) state.append(key, each);
}

/** Changes some parameters. Typing replaces its step in the history. */
export function go(changes, { replace = false } = {}) {
  const state = new URLSearchParams(current.state);
  for (const [key, value] of Object.entries(changes)) put(state, key, value);
  history[replace ? "replaceState" : "pushState"](null, "", href(current.view, state));
  refresh();
}

/** A parameter. If the address lacks it, the default is written there. */
export function settle(state, key, otherwise) {
  if (!state.has(key) && otherwise != null) {
    put(state, key, otherwise);
    if (state === current.state) history.replaceState(null, "", href(current.view, state));
  }
  return state.get(key);
}

export function unreadable(key) {
  return new Missing(`The "${key}" in this address cannot be read.`);
}

/** A parameter that is a list in JSON, whose items must pass a test. */
export function list(state, key, isItem = () => true) {
  let parsed;
  try {
    parsed = JSON.parse(state.get(key) ?? "[]");
  } catch {
    throw unreadable(key);
  }
  if (!Array.isArray(parsed) || !parsed.every(isItem)) throw unreadable(key);
  return parsed;
}

/** A list as a parameter, which an empty one does not need. */
export function listed(items) {
  return items.length > 0 ? JSON.stringify(items) : null;
}

/** A parameter that is a whole number, or null if there is none. */
export function whole(state, key, otherwise) {
  const text = settle(state, key, otherwise);
  if (text !== null && !/^\d{1,15}$/.test(text)) throw unreadable(key);
  return text === null ? null : Number(text);
}
