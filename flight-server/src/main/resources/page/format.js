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

/** An answer and its guarantee, rounded so that what is shown still holds the truth. */
export function interval(answer, guarantee) {
  if (typeof guarantee !== "number") return "No bound yet";
  if (guarantee === 0) return `${answer} exactly`;
  if (typeof answer !== "number") return answer;
  const power = (value) => Math.floor(Math.log10(Math.abs(value)));
  const digits = Math.max(1, Math.min(17, power(answer) - power(guarantee) + 3));
  const shown = Number(answer.toPrecision(digits));
  const reach = guarantee + Math.abs(shown - answer);
  const near = Number(reach.toPrecision(2));
  return `${shown} ± ${near < reach ? Number((near + 10 ** (power(reach) - 1)).toPrecision(2)) : near}`;
}

export function bytes(size) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, size)) / 3));
  return `${(size / 1000 ** power).toFixed(power ? 1 : 0)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function text(value) {
  if (value === null) return "NULL";
  if (typeof value === "object") return JSON.stringify(value);
  return value === "" ? "(empty)" : String(value);
}
