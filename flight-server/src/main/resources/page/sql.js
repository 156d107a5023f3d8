// Names and values as SQL. Whatever comes from the data or the address passes through here.

const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i;

export function name(given) {
  return `"${given.replaceAll('"', '""')}"`;
}

export function isInteger(type) {
  return /^\w*INT(EGER)?$/.test(type);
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

export function among(column, values, type) {
  return values.length === 1
    ? equals(column, values[0], type)
    : `${column} IN (${values.map((value) => literal(value, type)).join(", ")})`;
}

/** An expression as a text in lower case and without accents, which is how searches compare. */
export function folded(expression) {
  return `lower(strip_accents(CAST(${expression} AS VARCHAR)))`;
}

export function foldedText(text) {
  return `lower(strip_accents(${literal(text, "TEXT")}))`;
}

/** Whether columns of two types can be joined. */
export function areAlike(type, other) {
  return type === other || (isInteger(type) && isInteger(other));
}
