// Values as people read them.

const PLAIN = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 4,
  maximumFractionDigits: 2,
  roundingPriority: "morePrecision",
});

/** A number keeps four digits and two places at least. One that came as a text keeps them all. */
export function number(value) {
  if (typeof value !== "number") return text(value);
  const size = Math.abs(value);
  return size > Number.MAX_SAFE_INTEGER || (size > 0 && size < 1e-4)
    ? value.toExponential(3)
    : PLAIN.format(value);
}

export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A text in lower case and without accents. */
export function fold(given) {
  return given.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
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

/** As `text`, for where no style marks a null. A text that would pass for one gets quotes. */
export function distinctText(value) {
  return value === text(null) || value === text("") ? `"${value}"` : text(value);
}
