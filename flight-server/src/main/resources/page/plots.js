// Line plots, by uPlot. Each follows its box's width and the page's colours.
import { h } from "./dom.js";

export function colour(variable) {
  return () => getComputedStyle(document.documentElement).getPropertyValue(variable).trim();
}

/** Gives the element, and the plot, whose data can be set again. */
export function plot(label, { x = {}, ...options }, data) {
  const axis = {
    stroke: colour("--muted"),
    grid: { stroke: colour("--line"), width: 1 },
    ticks: { show: false },
  };
  const element = h("div", { class: "plot", role: "img", "aria-label": label });
  const utc = (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC");
  const chart = new uPlot(
    {
      width: 300,
      height: 200,
      tzDate: utc,
      axes: [
        { ...axis, ...x },
        { ...axis, size: 60 },
      ],
      ...options,
    },
    data,
    element,
  );
  const repaint = () => chart.redraw(true, true);
  let attached = false;
  const observer = new ResizeObserver(() => {
    attached ||= element.isConnected;
    if (element.isConnected) chart.setSize({ width: element.clientWidth, height: 200 });
    else if (attached) {
      observer.disconnect();
      removeEventListener("resize", repaint);
      chart.destroy();
    }
  });
  observer.observe(element);
  addEventListener("resize", repaint);
  return { element, chart };
}
