"""Drill down, on a log with outliers, few values, and HTML and quotes in names and values."""

import datetime as dt
import json

import pyarrow as pa
import pytest
from browsing import MARKUP, address, bars, call_each, card, control, press, settled
from conftest import eventually
from playwright.sync_api import expect

pytest_plugins = ["browsing"]

LOG = f"log {MARKUP}"
KIND = """kind "<b>'"""
ROWS = 730


@pytest.fixture(scope="module")
def site(server):
    columns = {
        KIND: [MARKUP] * 400 + ["it's"] * 300 + [None] * 30,
        "day": [dt.date(2023, 1, 1) + dt.timedelta(n // 2) for n in range(ROWS)],
        "status": [[200, 400, 404, 500][n % 4] if n < 700 else n for n in range(ROWS)],
        "size": [n % 100 for n in range(ROWS - 1)] + [10**15],
        "delay": [n / 1000 for n in range(ROWS - 3)] + [float("inf"), float("nan"), -1e300],
        "page": [f"/é{n % 40}" for n in range(ROWS)],
    }
    server.put(LOG, pa.table(columns))
    return server


def bins(page, column):
    settled(page)
    return (
        card(page, column)
        .locator(".histogram button")
        .evaluate_all("all => all.map((it) => it.ariaLabel)")
    )


def test_restrictions_are_added_negated_and_removed(page):
    page.visit("drill")
    assert address(page) == {"table": [LOG], "measure": ["count"]}
    kinds, rows = card(page, KIND), page.get_by_role("status")
    assert bars(kinds) == [(MARKUP, 400), ("it's", 300), ("NULL", 30)]
    kinds.locator(".ranked").nth(1).click()
    expect(rows).to_contain_text("300 of 730 rows")
    expect(rows).to_contain_text("% skipped")
    control(page, f"Negate {KIND} is it's").press("Enter")
    assert bars(kinds) == [(MARKUP, 400), ("NULL", 30)]
    expect(control(page, f"Negate {KIND} is not it's")).to_be_focused()
    page.set_viewport_size({"width": 400, "height": 500})
    card(page, "page").scroll_into_view_if_needed()
    expect(rows).to_be_in_viewport()
    expect(page.locator(".chip")).to_be_in_viewport()
    page.get_by_label("Remove kind").click()
    expect(rows).to_contain_text("730 of 730 rows")
    page.go_back()
    expect(rows).to_contain_text("430 of 730 rows")


def test_a_month_opens_into_days(page):
    page.visit("drill", table=LOG)
    control(page, "March 2023: 62").click()
    assert bins(page, "day") == [f"2023-03-{day:02}: 2" for day in range(1, 32)]
    control(page, "2023-03-05: 2").click()
    assert bars(card(page, "day")) == [("2023-03-05", 2)]
    expect(page.locator(".chip > span")).to_have_text(["day is on 2023-03-05"])


def test_whole_numbers_narrow_to_a_list(page):
    page.visit("drill", table=LOG)
    control(page, "400 to 419: 350").click()
    assert bars(card(page, "status")) == [("400", 175), ("404", 175)]


def test_outliers_stand_aside_and_a_join_changes_no_chart(page, site):
    page.visit("drill", table=LOG)
    sizes = bins(page, "size")
    assert (len(sizes), sizes[0], sizes[-1]) == (20, "0 to 4: 40", "95 to 99: 35")
    assert bins(page, "delay")[0] == "0 to below 0.05: 50"
    expect(card(page, "delay").locator(".outside button")).to_have_text(
        ["below 0: 1", "at least 0.75: 2"]
    )
    log = '"{}"'.format(LOG.replace('"', '""'))
    site.query("CREATE TABLE sizes AS SELECT n AS size FROM range(100) t(n)")
    site.query(f"SELECT COUNT(*) FROM sizes JOIN {log} USING (size) WHERE size = 3")
    page.reload()
    assert bins(page, "size") == sizes
    press(page, "at least 100: 1")
    assert bars(card(page, "size")) == [(str(10**15), 1)]


def test_bins_hold_both_ends_of_any_range(page):
    page.visit("drill", table=LOG)
    cases = [
        ["BIGINT", str(2**63 - 41), str(2**63 - 2)],
        ["BIGINT", -7, 3],
        ["DOUBLE", 0.1, 0.3],
        ["DOUBLE", -1e300, 1e300],
        ["DOUBLE", 1e-300, 3e-300],
        ["TIMESTAMPTZ", "2024-03-10 01:59:59.9995-05", "2024-03-10 03:00:00-04"],
        ["DATE", "0001-01-01", "2024-02-29"],
    ]
    found = call_each(
        page,
        "drill/edges.js",
        "edgesOf",
        cases,
    )
    for (kind, low, high), edges in list(zip(cases, found, strict=True))[:-1]:
        read = {"BIGINT": int, "DOUBLE": float}.get(kind, lambda text: text[:19])
        assert read(edges[0]) <= read(low) < read(edges[1]), edges
        assert read(edges[-2]) <= read(high) < read(edges[-1]), edges
        assert len(edges) <= 35
    assert found[-1][-2:] == ["2000-01-01", "2500-01-01"]


def test_a_measure_the_others_and_a_search(page):
    page.visit("drill", table=LOG)
    pages = card(page, "page")
    assert bars(pages)[-1] == ("All others", ROWS - 190)
    control(page, "Measure").select_option(label="Sum")
    control(page, "Of").select_option("status")
    statuses = [[200, 400, 404, 500][n % 4] if n < 700 else n for n in range(ROWS)]
    listed = bars(pages)
    assert (len(listed), sum(value for _, value in listed)) == (11, sum(statuses))
    expect(page.get_by_role("status")).to_contain_text(f"Sum of status: {sum(statuses):,}")
    pages.get_by_role("button", name="All others").click()
    expect(page.get_by_role("status")).to_contain_text(f"Sum of status: {listed[-1][1]:,.0f}")
    press(page, "Clear all")
    control(page, "Find a value of page").fill("E39")
    expect(pages.locator(".name")).to_have_text(["/é39"])
    control(page, "Find a value of status").fill("404")
    expect(card(page, "status").locator(".ranked")).to_have_text([f"404{404 * 175:,}"])


def test_a_view_is_a_table(page, site):
    site.query("CREATE VIEW odd AS SELECT n, n % 3 AS rest FROM range(200) t(n) WHERE n % 2 = 1")
    page.visit("drill", table="odd", where=json.dumps([{"column": "rest", "value": 0}]))
    expect(page.get_by_role("status")).to_contain_text("33 of 100 rows")
    assert bins(page, "n")[0] == "0 to 9: 2"


def test_one_drawing_has_the_rows_of_one_moment(page, site):
    site.query("CREATE TABLE growing AS SELECT n % 2 AS n FROM range(10) t(n)")
    held = []
    page.route("**/query?*", lambda route: held.append(route), times=1)
    page.visit("drill", table="growing")
    eventually(lambda: page.title() and held)
    site.query("INSERT INTO growing FROM growing")
    held[0].continue_()
    assert bars(card(page, "n")) == [("0", 5), ("1", 5)]
    expect(page.get_by_role("status")).to_contain_text("10 of 10 rows")
    page.locator(".ranked").first.click()
    expect(page.get_by_role("status")).to_contain_text("10 of 20 rows")
    site.query("ALTER TABLE growing RENAME n TO m")
    page.get_by_label("Negate").click()
    expect(page.get_by_role("alert")).to_have_text("growing has no column n.")
    page.visit("drill", table="gone")
    expect(page.get_by_role("alert")).to_have_text("There is no table or view gone.")
    expect(page.locator(".charts")).to_be_hidden()


@pytest.mark.parametrize("route", ["**/page/outline?*", "**/query?*"])
def test_a_failed_request_is_tried_again(page, route):
    page.visit("drill", table=LOG)
    settled(page)
    page.route(route, lambda each: each.abort(), times=1)
    card(page, KIND).locator(".ranked").nth(1).click()
    expect(page.get_by_role("alert").first).to_have_text("The server cannot be reached.")
    expect(control(page, "Table")).to_have_value(LOG)
    page.get_by_role("button", name="Try again").first.click()
    expect(page.get_by_role("status")).to_contain_text("300 of 730 rows")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_click_asks_once_for_each_chart(page, site):
    site.query(
        """CREATE TABLE spread AS SELECT n % 2 AS odd, n // 2 AS even, n % 20 AS few,
           CASE WHEN n < 1998 THEN n // 2 % 100 ELSE n * n END AS tailed FROM range(2000) t(n)"""
    )
    page.visit("drill", table="spread")
    settled(page)
    sent = []
    page.on("request", lambda each: "/query?" in each.url and sent.append(each.post_data))
    card(page, "odd").locator(".ranked").last.click()
    assert bins(page, "even") == [f"{n} to {n + 49}: 50" for n in range(0, 1000, 50)]
    assert bars(card(page, "few")) == [(str(n), 100) for n in range(1, 20, 2)]
    assert bins(page, "tailed")[-1] == "95 to 99: 49"
    expect(card(page, "tailed").locator(".outside button")).to_have_text(["at least 100: 1"])
    # The shares, the total, and the four charts.
    assert len(sent) == 6, sent


@pytest.mark.parametrize(
    ("kept", "first", "last", "outside"),
    [
        ({"from": 200, "to": 900}, "200 to 249: 50", "850 to 899: 50", []),
        ({"from": 300, "to": 400}, "300 to 304: 5", "395 to 399: 5", []),
        ({"from": 250}, "250 to 299: 50", "950 to 999: 50", ["at least 1000: 5"]),
    ],
)
def test_the_whole_tables_bins_are_trimmed_or_made_finer(page, site, kept, first, last, outside):
    site.query(
        """CREATE OR REPLACE TABLE steps AS
           SELECT CASE WHEN n < 1000 THEN n ELSE n * n END AS n FROM range(1005) t(n)"""
    )
    page.visit("drill", table="steps", where=json.dumps([{"column": "n", **kept}]))
    drawn = bins(page, "n")
    assert (drawn[0], drawn[-1]) == (first, last)
    expect(card(page, "n").locator(".outside button")).to_have_text(outside)


def test_a_text_does_not_pass_for_a_null(page, site):
    site.query("CREATE TABLE said AS FROM (VALUES ('NULL'), ('NULL'), (NULL)) t(word)")
    page.visit("drill", table="said")
    assert bars(card(page, "word")) == [('"NULL"', 2), ("NULL", 1)]
    page.locator(".ranked").first.click()
    expect(page.locator(".chip > span")).to_have_text(['word is "NULL"'])
