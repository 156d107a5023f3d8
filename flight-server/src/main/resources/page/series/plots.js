// Line plots, by uPlot. Each follows its box's width and the page's colours.
import { h } from "../dom.js";
import { DAY } from "../times.js";

const HEIGHT = 220;
const STEPS = 6;
const LETTER_WIDTH = 7;

export function colour(variable) {
  return () => getComputedStyle(document.documentElement).getPropertyValue(variable).trim();
}

/**
 * Round steps that cover some values, and a label for each. uPlot's own ticks fail for very large
 * and very small numbers, so it is given each value as its number of steps from the bottom.
 */
export function scaleOf(values) {
  const finite = values.filter(Number.isFinite);
  const [least, most] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const size = Math.max(Math.abs(least), Math.abs(most));
  const rough = Math.max((most - least || size || 1) / STEPS, size * 1e-14, 1e-300);
  const power = Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10]
    .map((factor) => Number(`${factor}e${power}`))
    .find((it) => it >= rough * 0.999);
  const first = Math.floor(least / step) - (least === most ? 1 : 0);
  const count = Math.max(1, Math.ceil(most / step) - first) + (least === most ? 1 : 0);
  const stepPower = Number(step.toExponential().split("e")[1]);
  const label = (at) => {
    const value = (first + at) * step;
    if (first + at === 0) return "0";
    if (size >= 1e-3 && size < 1e7)
      return value.toLocaleString("en", {
        minimumFractionDigits: Math.max(0, -stepPower),
        maximumFractionDigits: Math.max(0, -stepPower),
      });
    const digits = Math.floor(Math.log10(Math.abs(value)) + 1e-9) - stepPower;
    return value.toExponential(Math.max(0, digits)).replace("+", "");
  };
  return {
    labels: Array.from({ length: count + 1 }, (_, at) => label(at)),
    steps: (value) => (Number.isFinite(value) ? value / step - first : null),
  };
}

/** An axis of seconds, which is labelled in UTC. */
export const TIME_AXIS = {
  space: 76,
  size: 42,
  values: (_chart, ticks, _axis, _space, seconds) =>
    ticks.map((tick) => {
      const [day, time] = new Date(tick * 1000).toISOString().split(/[TZ]/);
      const days = (seconds * 1000) / DAY;
      if (days >= 1) return day.slice(0, days >= 365 ? 4 : days >= 28 ? 7 : 10);
      return `${time.slice(0, seconds >= 60 ? 5 : seconds >= 1 ? 8 : 12)}\n${day}`;
    }),
};

/** `x` has the options of that axis, and the others are uPlot's. The data are x, and then each line. */
export function plot(label, { x, ...options }, [across, ...lines]) {
  const { labels, steps } = scaleOf(lines.flat());
  const axis = {
    stroke: colour("--muted"),
    grid: { stroke: colour("--line"), width: 1 },
    ticks: { show: false },
  };
  const y = {
    size: 16 + LETTER_WIDTH * Math.max(...labels.map((each) => each.length)),
    splits: () => [...labels.keys()],
    values: () => labels,
  };
  const element = h("div", {
    class: "plot",
    role: "img",
    "aria-label": `${label} The axis runs from ${labels[0]} to ${labels.at(-1)}.`,
  });
  const chart = new uPlot(
    {
      width: 300,
      height: HEIGHT,
      pxAlign: false,
      padding: [10, 30, 0, 0],
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
      legend: { show: false },
      axes: [
        { ...axis, ...x },
        { ...axis, ...y },
      ],
      scales: { x: { time: x === TIME_AXIS }, y: { range: [0, labels.length - 1] } },
      ...options,
    },
    [across, ...lines.map((line) => line.map(steps))],
    element,
  );
  const repaint = () => chart.redraw(true, true);
  let attached = false;
  const observer = new ResizeObserver(() => {
    if (element.isConnected) {
      attached = true;
      addEventListener("resize", repaint);
      chart.setSize({ width: element.clientWidth, height: HEIGHT });
    } else if (attached) {
      observer.disconnect();
      removeEventListener("resize", repaint);
      chart.destroy();
    }
  });
  observer.observe(element);
  return element;
}
