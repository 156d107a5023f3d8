// Names and values as SQL. Whatever comes from the data or the address passes through here.

const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

export function name(given) {
  return `"${given.replaceAll('"', '""')}"`;
}

export function isInteger(type) {
  return /INT(EGER)?$/.test(type);
}

export function isNested(type) {
  return /^STRUCT|\[\]$/.test(type);
}

export function isNumeric(type) {
  return !isNested(type) && (isInteger(type) || /^(DECIMAL|DOUBLE|FLOAT)/.test(type));
}

export function isMoment(type) {
  return !isNested(type) && /^(DATE|TIMESTAMP)/.test(type);
}

/** A value beside a column of some type, which a text is read as. */
export function literal(value, type) {
  const text = String(value);
  const bare =
    (isNumeric(type) && NUMBER.test(text)) || (type === "BOOLEAN" && /^(true|false)$/.test(text));
  const quoted = bare ? text : `'${text.replaceAll("'", "''")}'`;
  return type === "FLOAT" ? `CAST(${quoted} AS FLOAT)` : quoted;
}

export function equals(column, value, type) {
  return value === null ? `${column} IS NULL` : `${column} = ${literal(value, type)}`;
}

/** The JSON in a parameter of the address, if it is a list. */
export function list(state, key) {
  try {
    const parsed = JSON.parse(state.get(key));
    return Array.isArray(parsed) ? parsed : [];
  } catch {
    return [];
  }
}
