"""Series, from a file with a column for each sensor."""

import json
import re

import pyarrow as pa
import pytest
from browsing import MARKUP, address, call_each, card, choose_files, control, press, settled
from playwright.sync_api import expect

pytest_plugins = ["browsing"]

POINTS = 50_000
SPIKE = 20_001


@pytest.fixture(scope="module")
def site(server):
    wave = [t % 700 for t in range(POINTS)]
    series = {MARKUP: wave, "b": [-2 * each for each in wave]}
    series["spiky"] = [1048 if t == SPIKE else t % 7 for t in range(POINTS)]
    points = [(key, t, value) for key, values in series.items() for t, value in enumerate(values)]
    server.put("points", pa.table(list(zip(*points, strict=True)), names=["k", "t", "v"]))
    server.query("CREATE SERIES TABLE waves AS FROM points")
    return server


def test_series_are_plotted_and_an_interval_narrows(page):
    page.visit("series", table="waves")
    expect(card(page, "$1")).to_contain_text(f"{MARKUP}: 50,000 points, of which the grey line has")
    expect(page.get_by_role("status")).to_have_text(
        re.compile(r"^-(1|1\.0{9}\d+|0\.9{9}\d+) exactly")
    )
    assert set(address(page)) == {"table", "a", "b", "segments", "budget", "expression"}
    control(page, "Expression").fill("sum($1) + 1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text(
        f"{sum(t % 700 for t in range(POINTS)) + 1} exactly"
    )
    control(page, "Expression").fill("avg($3)")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("There is no such series")


def test_a_spike_is_drawn_and_a_zoom_fetches_more(page):
    page.visit("series", table="waves", a='["spiky"]')
    first = card(page, "$1")
    expect(first).to_contain_text("From 0 to 1,048.")
    for _ in range(2):
        settled(page)
        state = address(page)
        low, high = (
            int(state.get(key, [usual])[0]) for key, usual in (("first", 0), ("last", POINTS))
        )
        box = first.locator(".u-over").bounding_box()
        middle = box["x"] + box["width"] * (SPIKE - low) / (high - low)
        page.mouse.move(middle - 30, box["y"] + 50)
        page.mouse.down()
        page.mouse.move(middle + 30, box["y"] + 50, steps=3)
        page.mouse.up()
    expect(first).to_contain_text("points, all in grey")
    page.mouse.move(0, 0)
    expect(first).to_contain_text("From 0 to 1,048.")
    press(page, "Zoom out")
    expect(first).to_contain_text("50,000 points")


def test_extremes_are_those_of_their_stretches(site):
    def shown(clauses):
        return [
            row[:3:2]
            for row in site.rows(f"SHOW {clauses} OF SELECT series FROM waves WHERE k = 'spiky'")
        ]

    assert shown("EXTREMES 4") == [(0, 0), (7, 0), (SPIKE, 1048), (POINTS - 1, (POINTS - 1) % 7)]
    assert shown("EXTREMES 6 BETWEEN 0 AND 9") == [(0, 0), (1, 1), (4, 4), (6, 6), (7, 0), (9, 2)]
    assert shown("POINTS 3 BETWEEN 10 AND 20") == [(10, 3), (15, 1), (20, 6)]
    assert shown(f"EXTREMES 9 BETWEEN {POINTS} AND {POINTS + 5}") == []


def test_axes_and_intervals_read_at_any_size(page):
    page.visit("series")
    axes = call_each(
        page,
        "series/plots.js",
        "scaleOf",
        [[[0, 3e100]], [[1e-30, 2e-30]], [[1e12, 1e12 + 2]], [[-0.2, 0.2]], [[5, 5]]],
    )
    assert [axis["labels"] for axis in axes] == [
        ["0", "5e99", "1.0e100", "1.5e100", "2.0e100", "2.5e100", "3.0e100"],
        ["1.0e-30", "1.2e-30", "1.4e-30", "1.6e-30", "1.8e-30", "2.0e-30"],
        [f"1.00000000000{end:02}e12" for end in range(0, 21, 5)],
        ["-0.2", "-0.1", "0", "0.1", "0.2"],
        ["4", "5", "6"],
    ]
    shown = call_each(
        page,
        "format.js",
        "interval",
        [[123456789.25, 0.5], [0.5, 0.0144], [0, 995], ["inf", 0], [1, "inf"]],
    )
    assert shown == ["123456789.25 ± 0.5", "0.5 ± 0.015", "0 ± 1000", "inf exactly", "No bound yet"]


def test_an_error_that_is_out_of_reach_is_said_to_be(page, site):
    site.query("CREATE SERIES TABLE rough WITH (raw = false, max_error = 5000) AS FROM points")
    page.visit("series", table="rough", b='["spiky"]', budget="0.001")
    expect(page.locator(".notice")).to_contain_text("An error of 0.001 is out of reach.")
    expect(card(page, "$1")).to_contain_text("whose values are not kept")


def test_a_file_of_sensors_becomes_series_and_follows_changes(page, site, tmp_path):
    lines = [
        f"2024-01-{day:02},{day}.5,{'' if day == 3 else 2 * day}.0".replace(",.0", ",")
        for day in range(1, 6)
    ]
    (tmp_path / "rig.csv").write_text("\n".join(["day,value,Öl temp", *lines]))
    page.visit("tables")
    choose_files(page, tmp_path / "rig.csv")
    press(page, "Load")
    expect(card(page, "Columns")).to_contain_text("Öl temp")
    page.get_by_role("link", name="Make series").click()
    press(page, "Make it")
    expect(page.get_by_role("alert")).to_contain_text('how to fill it, under "Gaps and nulls".')
    control(page, "Gaps and nulls").select_option(label="Draw a line across")
    press(page, "Make it")
    control(page, "Expression").fill("sum($2)")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("30 exactly")

    site.query("INSERT INTO rig_series VALUES ('Öl temp', '2024-01-06', 12)")
    control(page, "Segments shown").select_option("2")
    expect(page.get_by_role("status")).to_have_text("42 exactly")
    assert json.loads(address(page)["b"][0]) == ["Öl temp"]
    site.query("DELETE FROM rig_series WHERE sensor = 'Öl temp'")
    control(page, "Segments shown").select_option("4")
    expect(page.get_by_role("alert")).to_have_text("rig_series has no series Öl temp.")
    expect(page.get_by_role("status")).to_be_hidden()


def test_the_sensors_that_are_not_listed_say_if_they_are_ticked(page, site):
    sensors = ", ".join(f"0.5 AS s{n}" for n in range(70))
    site.query(f"CREATE TABLE many AS SELECT DATE '2024-01-01' AS day, {sensors}")
    page.visit("series", make="many")
    expect(page.locator("fieldset")).to_contain_text("and 10 more, with 0 ticked")
    press(page, "All")
    expect(page.locator("fieldset")).to_contain_text("and 10 more, with 10 ticked")
