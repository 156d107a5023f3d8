// Dates and timestamps as the server spells them, and as milliseconds.

export const DAY = 86_400_000;
const SPELLING = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d:\d\d(?:\.\d{1,3})?)\d*(?:([-+]\d\d)(:\d\d)?)?)?/;

/** What a clock in the column's own zone shows, as if that were UTC. NaN beyond the year 9999. */
export function wallClock(text) {
  const [, day, time = "00:00:00"] = SPELLING.exec(text) ?? [];
  return Date.parse(`${day}T${time}Z`);
}

export function instant(text) {
  const [, day, time = "00:00:00", hours = "+00", minutes = ":00"] = SPELLING.exec(text) ?? [];
  return Date.parse(`${day}T${time}${hours}${minutes}`);
}

/** A date alone, if the time is midnight. */
export function spelled(millis) {
  return new Date(millis)
    .toISOString()
    .replace(/(T00:00:00)?\.000Z$|Z$/, "")
    .replace("T", " ");
}
