// Values as people read them.

const WHOLE = new Intl.NumberFormat("en");
const ROUGH = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

export function count(value) {
  if (typeof value !== "number") return text(value);
  return (Number.isInteger(value) || Math.abs(value) > 1000 ? WHOLE : ROUGH).format(
    Math.abs(value) > 1000 ? Math.round(value) : value,
  );
}

export function counted(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}

export function bytes(size) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, size)) / 3));
  return `${(size / 1000 ** power).toFixed(power ? 1 : 0)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function text(value) {
  return value === null ? "NULL" : value === "" ? "(empty)" : String(value);
}
