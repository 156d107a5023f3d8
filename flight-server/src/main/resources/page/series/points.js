// Plots a stretch of one series, with its fitted segments.
import { go } from "../address.js";
import { empty, h, muted, strong } from "../dom.js";
import { counted, number } from "../format.js";
import { isMoment } from "../sql.js";
import { instant } from "../times.js";
import { colour, plot, TIME_AXIS } from "./plots.js";

const MOST_DRAWN = 1500;
const LEAST_DRAG = 4;
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) =>
  [1, 2, 5].map((it) => it * 10 ** power),
);

/** Times go on a calendar if they differ by milliseconds at least. Others go by their positions. */
function across(points, type) {
  const [first, last] = [points[0], points.at(-1)];
  const seconds = isMoment(type) ? points.map((point) => instant(point.time) / 1000) : [];
  if (seconds.length > 1 && seconds.every((each, at) => at === 0 || each > seconds[at - 1]))
    return { values: seconds, axis: TIME_AXIS };
  const timeAt = (position) => {
    if (isMoment(type)) return `point ${number(position)}`;
    const step =
      (BigInt(last.time) - BigInt(first.time)) / BigInt(last.position - first.position || 1);
    return String(BigInt(first.time) + step * BigInt(position - first.position));
  };
  const values = (_, ticks) =>
    ticks.map((it) => (it >= first.position && it <= last.position ? timeAt(it) : ""));
  const space = 30 + 8 * timeAt(last.position).length;
  return {
    values: points.map((point) => point.position),
    axis: { incrs: WHOLE_STEPS, values, space, size: 28 },
  };
}

/** `one` is a query for the series, and `zoom` is null or its first and last position to show. */
export async function drawSeries(store, { one, label, segments, zoom }, signal) {
  const between = zoom ? ` BETWEEN ${zoom[0]} AND ${zoom[1]}` : "";
  const { columns, rows } = await store.ask(
    `SHOW EXTREMES ${MOST_DRAWN} SEGMENTS ${segments}${between} OF ${one}`,
    signal,
  );
  if (rows.length === 0) return empty(`${label} has no points here.`);
  const points = rows.map(([position, time, value, segment, fitted]) => ({
    position,
    time,
    value,
    segment,
    fitted,
  }));
  const [first, last] = [points[0], points.at(-1)];
  const count = last.position - first.position + 1;
  const { values, axis } = across(points, columns[1].type);
  const hasValues = first.value !== null;
  const grey = !hasValues
    ? "whose values are not kept"
    : points.length < count
      ? `of which the grey line has the least and greatest of every ${number(Math.ceil(count / (MOST_DRAWN / 2 - 1)))} or fewer`
      : "all in grey";
  const caption = `${counted(count, "point")}, ${grey}, and ${counted(last.segment - first.segment + 1, "fitted segment")} in colour.`;
  const drawn = points.map((point) => point.value ?? point.fitted);
  const usual = `From ${number(Math.min(...drawn))} to ${number(Math.max(...drawn))}. Drag across to zoom in.`;
  const readout = h("div", { class: "axis" }, usual);
  const setCursor = ({ cursor }) => {
    const point = points[cursor.idx];
    readout.textContent = point ? `${point.time}: ${point.value ?? point.fitted}` : usual;
  };
  const setSelect = (chart) => {
    const { left, width } = chart.select;
    if (width < LEAST_DRAG) return;
    const share = (pixel) =>
      (chart.posToVal(pixel, "x") - values[0]) / (values.at(-1) - values[0] || 1);
    const position = (pixel) =>
      first.position + Math.max(0, Math.min(1, share(pixel))) * (count - 1);
    go({ first: Math.floor(position(left)), last: Math.ceil(position(left + width)) });
  };
  const fitted = (variable) => ({ stroke: colour(variable), width: 2.5, points: { show: false } });
  const options = {
    x: axis,
    series: [{}, { stroke: colour("--faint"), width: 1 }, fitted("--accent"), fitted("--second")],
    cursor: { y: false, drag: { x: true, setScale: false } },
    hooks: { setCursor: [setCursor], setSelect: [setSelect] },
  };
  // Neighbouring segments are different lines, so that their ends show.
  const alternate = [0, 1].map((parity) =>
    points.map((it) => (it.segment % 2 === parity ? it.fitted : null)),
  );
  return [
    muted(strong(label), ": ", caption),
    plot(caption, options, [values, points.map((it) => it.value), ...alternate]),
    readout,
  ];
}
