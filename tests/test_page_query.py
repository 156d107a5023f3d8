"""Query: the editor, what is reported of a change, and downloads."""

import re

import pyarrow.parquet as pq
import pytest
from browsing import card, control, press, settled, write
from conftest import FLOOD, RUNAWAY, eventually
from playwright.sync_api import expect

pytest_plugins = ["browsing"]


@pytest.fixture(scope="module")
def site(server):
    server.query('CREATE TABLE films (id INT, "année" INT, "box office" INT, "order" INT)')
    server.query("CREATE TABLE numbers AS SELECT n FROM range(50000) t(n)")
    return server


def text(page):
    settled(page)
    return page.locator(".CodeMirror").evaluate("box => box.CodeMirror.getValue()")


def run(page, statement):
    write(page, statement)
    page.keyboard.press("Control+Enter")


def test_completion_knows_aliases_accents_quotes_and_new_tables(page, site):
    page.visit("query")
    settled(page)
    site.query('CREATE TABLE "new one" (fresh INT)')
    cases = [
        ("FROM numbers, films AS f SELECT ", "f.", ["id", "année", '"box office"', '"order"']),
        ("FROM films SELECT ", "anne", ["année"]),
        ("FROM films SELECT ", '"box o', ['"box office"']),
        ("FROM films flick SELECT ", "fli", ["flick"]),
        ("SELECT * FROM ", "new", ['"new one"']),
        ('FROM "new one" x SELECT ', "x.f", ["fresh"]),
    ]
    for before, typed, offered in cases:
        write(page, before)
        page.keyboard.type(typed)
        expect(page.locator(".CodeMirror-hint")).to_have_text(offered)
        page.keyboard.press("Tab")
        assert text(page).endswith(offered[0])
        assert text(page).startswith(before)


@pytest.mark.parametrize("button", ["Run", "Show the plan"])
def test_a_mistake_is_marked_on_its_line(page, button):
    page.visit("query")
    write(page, "SELECT année,\n  nope FROM films")
    press(page, button)
    expect(page.locator(".mistake")).to_have_text("nope")
    expect(page.get_by_role("alert")).to_contain_text("(line 2, column 3)")


def test_rows_plans_and_downloads(page):
    page.visit("query", text="SELECT id, année FROM films")
    expect(page.locator("th")).to_have_text(["idINTEGER", "annéeINTEGER"])
    run(page, "FROM numbers WHERE n * n <> 7")
    expect(page.get_by_role("status")).to_contain_text("The first 10,000 rows")
    with page.expect_download() as download:
        press(page, "Download all as Parquet")
    assert pq.read_metadata(download.value.path()).num_rows == 50_000
    press(page, "Show the plan")
    expect(page.locator(".plan")).to_contain_text("extends Kernel")
    run(page, """SELECT '=1+1' AS "=A1", 'é' AS t""")
    expect(page.get_by_role("status")).to_contain_text("1 row,")
    with page.expect_download() as download:
        press(page, "Download all as CSV")
    assert download.value.path().read_text("utf-8") == "\ufeff'=A1,t\n'=1+1,é\n"


def test_a_download_can_be_stopped(page, site):
    page.visit("query", text=FLOOD)
    press(page, "Download all as CSV")
    press(page, "Stop the download")
    expect(page.get_by_role("alert")).to_contain_text("no file was saved")
    site.await_idle()


def test_a_query_has_a_timer_and_ends_when_it_is_stopped_or_left(page, site):
    page.visit("query", text=RUNAWAY)
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"0\.[1-9] s|[1-9]\d*\.\d s"))
    press(page, "Stop")
    expect(page.get_by_role("alert")).to_contain_text("Stopped.")
    site.await_idle()
    press(page, "Run")
    eventually(lambda: any("RECURSIVE" in each["statement"] for each in site.others()))
    page.get_by_role("link", name="Tables").click()
    site.await_idle()
    control(page, "Switch between light and dark").click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_a_change_runs_only_when_asked_and_only_once(page, site):
    page.visit("query", text="/* a */ -- b\ncancel 1")
    expect(page.get_by_role("alert")).to_contain_text("stops others. Press Run")
    page.visit("query", text="CREATE TABLE once AS SELECT 1 AS n")
    expect(page.get_by_role("alert")).to_contain_text("changes the store. Press Run")
    assert "once" not in site.tables()
    press(page, "Run")
    expect(page.get_by_role("status")).to_contain_text("1 row stored")

    run(page, "INSERT INTO once VALUES (2), (3), (4)")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_contain_text("3 rows inserted")
    page.keyboard.press("Control+Enter")
    expect(page.locator(".notice")).to_contain_text("not run again")
    assert site.rows("SELECT COUNT(*) FROM once") == [(4,)]
    press(page, "Run it again")
    settled(page)
    assert site.rows("SELECT COUNT(*) FROM once") == [(7,)]
    run(page, "DELETE FROM once WHERE n > 9")
    expect(page.get_by_role("status")).to_contain_text("0 rows deleted")


def test_stop_reports_what_became_of_a_change(page, site):
    site.query("CREATE TABLE stopped (n BIGINT)")
    page.visit("query")
    run(page, f"INSERT INTO stopped {RUNAWAY}")
    expect(page.locator(".running")).to_contain_text("Changing the store")
    page.get_by_role("link", name="Tables").click()
    expect(card(page, "In the store")).to_be_visible()
    page.get_by_role("link", name="Query").click()
    press(page, "Stop")
    expect(page.get_by_role("alert")).to_have_text("Stopped. Nothing was changed.")

    # The answer is held back until Stop has been pressed.
    held = []
    changes = re.compile(r"/query\?.*run=")
    page.route(changes, lambda route: held.append((route, route.fetch())), times=1)
    run(page, "INSERT INTO stopped VALUES (1)")
    route, answer = eventually(lambda: page.title() and held)[0]
    with page.expect_response("**/page/stop?*"):
        press(page, "Stop")
    route.fulfill(response=answer)
    expect(page.get_by_role("status")).to_contain_text("too late to stop. 1 row inserted")

    page.route(changes, lambda route: route.abort(), times=1)
    run(page, "INSERT INTO stopped VALUES (2)")
    expect(page.get_by_role("alert")).to_contain_text("not known whether the change was made")
    assert site.rows("FROM stopped") == [(1,)]


def test_a_draft_survives_views_reloads_and_languages(page, site, load, tmp_path):
    (tmp_path / "g.nt").write_text('<urn:a> <urn:says> "<b>hello</b>" .\n')
    load(tmp_path / "g.nt")
    draft = "SELECT ?said WHERE { ?s ?p ?said }"
    page.visit("query", text="SELECT 1")
    write(page, draft)
    page.get_by_role("link", name="Tables").click()
    expect(card(page, "In the store")).to_be_visible()
    page.get_by_role("link", name="Query").click()
    assert text(page) == draft
    page.reload()
    assert text(page) == draft
    expect(card(page, "Result")).to_contain_text("The text has changed")
    control(page, "Language").select_option(label="SPARQL on g")
    assert text(page) == draft
    press(page, "Run")
    expect(page.locator("td")).to_have_text(["<b>hello</b>"])
    page.visit("query", graph="gone", text=draft)
    expect(page.get_by_role("alert")).to_have_text("There is no graph gone.")
