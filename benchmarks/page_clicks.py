"""Clicks through the page's drill-down view in Chromium, on the log of `clicks.py`.

A click's time runs from the press until every chart has been drawn. DuckDB then answers the same
queries, on its sorted table. It exits with 1 if that takes under five times as long.
"""

from __future__ import annotations

import random
import shutil
import statistics
import sys
import time
from pathlib import Path

import clicks
from playwright.sync_api import Locator, Page, sync_playwright
from served import Server

LEAST_SPEEDUP = 5
TIMED_CLICK = """(button) => new Promise((resolve) => {
  const main = document.querySelector("main");
  const start = performance.now();
  const painted = () => setTimeout(() => resolve((performance.now() - start) / 1000));
  button.click();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(painted);
  }).observe(main, { attributes: true });
})"""


def choose(page: Page, dice: random.Random) -> Locator:
    """A bar of a chart that has several, or a restriction's button to negate or remove it."""
    chips = page.locator(".chip button")
    charts = page.locator(".charts .card:has(button:enabled ~ button:enabled, li ~ li)")
    held = chips.count() // 2
    if held and (held >= clicks.MOST_RESTRICTIONS or not charts.count() or dice.random() < 0.5):
        return chips.nth(dice.randrange(chips.count()))
    bars = charts.nth(dice.randrange(charts.count())).locator("button:enabled")
    return bars.nth(dice.randrange(bars.count()))


def browse(store: Path, count: int, seed: int) -> list[tuple[float, list[str]]]:
    """Each click's seconds and queries."""
    flags = f"--memory={clicks.MEMORY_GB}g", f"--threads={clicks.CORES}"
    dice = random.Random(seed)
    sent: list[str] = []
    timed = []
    with Server(store, *flags) as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.on("request", lambda each: sent.append((each.post_data_json or {}).get("sql", "")))
        start = time.perf_counter()
        page.goto(f"{server.page}#drill")
        page.wait_for_selector("main[aria-busy=false]", timeout=300_000)
        print(f"The first drawing, on a server just started: {time.perf_counter() - start:.1f} s")
        for _ in range(clicks.WARM_UP_CLICKS + count):
            button = choose(page, dice)
            sent.clear()
            seconds = button.evaluate(TIMED_CLICK)
            if page.get_by_role("alert").count():
                raise AssertionError(page.get_by_role("alert").first.inner_text())
            timed.append((seconds, [sql for sql in sent if sql.startswith("SELECT")]))
    return timed[clicks.WARM_UP_CLICKS :]


def main() -> int:
    parser = clicks.log_flags(__doc__)
    parser.add_argument("--clicks", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with clicks.prepared(args) as (file, store):
        timed = browse(store, args.clicks, args.seed)
        with clicks.on_duckdb(file) as ask:
            clicks.redraw(ask, ask("FROM log LIMIT 0").column_names, ())
            start = time.perf_counter()
            for sql in (sql for _, queries in timed for sql in queries):
                ask(sql)
            theirs = (time.perf_counter() - start) / len(timed)
    ours = statistics.mean(seconds for seconds, _ in timed)
    print(f"A click: {ours:.3f} s on average; DuckDB {theirs:.3f} s ({theirs / ours:.1f}x)")
    return int(theirs < LEAST_SPEEDUP * ours)


if __name__ == "__main__":
    sys.exit(main())
