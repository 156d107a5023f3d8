"""Tables: the loader, links, large stores, and tokens."""

import datetime as dt
import json
import re
import subprocess
import sys

import pyarrow as pa
import pytest
from browsing import accept, bars, card, choose_files, control, name_columns, press, settled
from conftest import PYTHON, Server, eventually
from playwright.sync_api import expect
from test_excel import save

pytest_plugins = ["browsing"]

DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector("h1").dispatchEvent(event);
}"""


@pytest.fixture(scope="module")
def site(server):
    return server


def test_from_an_empty_store_to_a_ranking(page, site):
    assert "default-src 'none'" in page.visit("explore").headers["content-security-policy"]
    for view in "Explore", "Drill down", "Series":
        page.get_by_role("link", name=view).click()
        expect(page.get_by_role("heading", name=view)).to_be_visible()
        expect(card(page, "Nothing here yet")).to_be_visible()
    films = "id,title\n1,Up\n2,<b>Heat</b>\n3,Jaws\n"
    page.evaluate(
        DROP, {"films.csv": films, "likes.csv": "user,film\n1,1\n1,2\n2,1\n2,3\n3,2\n3,1\n"}
    )
    press(page, "Load all")
    expect(page.locator(".loader .good")).to_have_text(
        ["Loaded 3 rows into films.", "Loaded 6 rows into likes."]
    )
    expect(page.locator(".suggestion strong")).to_have_text(["likes.film → films.id"])
    accept(page, "likes.film → films.id")
    card(page, "Columns").get_by_role("link", name="Explore").click()
    expect(page.locator(".ranked .name")).to_have_text(["<b>Heat</b>", "Jaws"])


def test_links_are_added_corrected_and_removed(page, site):
    site.query("CREATE TABLE people AS FROM (VALUES (1, 'Ann'), (2, 'Bo')) t(code, name)")
    site.query("CREATE TABLE pets AS FROM (VALUES (1, 'Rex')) t(id, name)")
    site.query("CREATE TABLE owns AS SELECT 1 AS who, 'x' AS note")
    page.visit("tables", table="owns")

    def save(column, table):
        settled(page)
        if not control(page, "Column").is_visible():
            page.get_by_text("Add or correct a link").click()
        control(page, "Column").select_option(column)
        control(page, "Links to the table").select_option(table)
        expect(control(page, "At its column")).to_have_value(
            {"pets": "id", "people": "code"}[table]
        )
        press(page, "Save the link")

    save("note", "pets")
    expect(page.get_by_role("alert")).to_contain_text("note is TEXT, and cannot link to id of pets")
    save("who", "pets")
    expect(control(page, "Remove owns.who → pets.id")).to_be_visible()
    save("who", "people")
    expect(control(page, "Remove owns.who → people.code")).to_be_visible()
    site.query("DROP TABLE people")
    page.reload()
    expect(card(page, "Links")).to_contain_text("It leads nowhere. There is no table people.")
    control(page, "Remove owns.who → people.code").click()
    expect(card(page, "Links")).to_contain_text("owns has no links")


def test_the_loader_asks_and_can_be_corrected(page, site, tmp_path):
    (tmp_path / "new one.csv").write_text(
        "01/02/2024,17,x,n/a\n03/04/2024,18,y,z\n05/06/2024,19,z,z\n"
    )
    page.visit("tables")
    choose_files(page, tmp_path / "new one.csv")
    expect(page.get_by_role("alert")).not_to_contain_text("--")
    press(page, "First row is data")
    expect(page.get_by_role("alert")).not_to_contain_text("--")
    press(page, "Dates: day first")
    control(page, "Name of column1").fill("code, short")
    page.keyboard.press("Enter")
    control(page, "Type of code, short").select_option("text")
    control(page, "Type of column2").select_option("leave out")
    page.get_by_text("More options").click()
    control(page, "Text for null").fill("n/a")
    control(page, "Table name").fill("taken")
    site.query("CREATE TABLE taken (n INT)")
    expect(page.locator(".sample tbody tr").first.locator("td")).to_have_text(
        ["2024-02-01", "17", "", "NULL"]
    )
    press(page, "Load")
    expect(page.get_by_role("alert")).to_contain_text("already exists")
    control(page, "Table name").fill("new one")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="new one")).to_be_visible()
    first = site.query(
        'SELECT column0::TEXT AS column0, * EXCLUDE column0 FROM "new one" ORDER BY 1'
    ).to_pylist()[0]
    assert first == {"column0": "2024-02-01", "code, short": "17", "column3": None}


def test_a_workbook_is_called_by_its_name_and_asks_for_its_sheet(page, site, tmp_path):
    sales = [["Report"], [], ["code", "day"], ["007", dt.date(2024, 2, 1)]]
    page.visit("tables")
    choose_files(page, save(tmp_path / "Données 2.xlsx", [["a"], [1]], sales))
    expect(page.get_by_role("alert")).to_contain_text(
        "Cannot load Données 2.xlsx: it has the sheets Part 1, Part 2."
    )
    press(page, "Sheet of a workbook")
    page.keyboard.type("Part 2\n")
    expect(page.locator(".sample td")).to_have_text(["007", "2024-02-01"])
    press(page, "Load")
    expect(page.locator(".loader .good")).to_have_text("Loaded 1 row into Données 2.")
    assert site.rows('FROM "Données 2"') == [("007", dt.date(2024, 2, 1))]


def test_cancel_reports_what_became_of_a_load(page, site, tmp_path):
    (tmp_path / "late.csv").write_text("1,2\n3,4\n")
    page.visit("tables")
    choose_files(page, tmp_path / "late.csv")
    name_columns(page, ["a", "b"])

    def send(route):
        columns = json.dumps({"names": ["a", "b"], "types": {}, "excluded": []})
        url = re.sub(r"columns=\d+", f"columns={len(columns)}", route.request.url)
        return site.http(url.removeprefix(site.web), method="POST", body=f"{columns}1,2\n")

    held = []
    page.route(re.compile(r"/page/load\?.*run="), lambda route: held.append(route))
    press(page, "Load")
    eventually(lambda: page.title() and held)
    press(page, "Cancel")
    expect(page.get_by_role("alert")).to_have_text("Stopped. Nothing was changed.")
    # Even if the request arrives after all, it loads nothing.
    assert send(held.pop())[0] == 503
    assert "late" not in site.tables()

    press(page, "Load")
    route = eventually(lambda: page.title() and held)[0]
    answer = send(route)[1]
    with page.expect_response("**/page/stop?*"):
        press(page, "Cancel")
    route.fulfill(body=answer)
    expect(page.locator(".loader .good")).to_have_text(
        "It was too late to cancel. Loaded 1 row into late."
    )


def test_another_clients_change_shows_at_the_next_click(page, site):
    site.query("CREATE TABLE altered (a INT)")
    site.query("CREATE TABLE dropped (a INT)")
    page.visit("tables", table="dropped")
    settled(page)
    site.query("ALTER TABLE altered ADD COLUMN b TEXT")
    page.get_by_role("link", name="altered").click()
    expect(card(page, "Columns").locator("td:first-child")).to_have_text(["a", "b"])
    site.query("DROP TABLE dropped")
    page.get_by_role("link", name="dropped").click()
    expect(page.get_by_role("alert")).to_have_text("There is no table or view dropped.")
    expect(card(page, "Columns")).to_be_hidden()


def test_a_wide_table_is_drawn_a_part_at_a_time(page, site):
    site.put("wide", pa.table({f"c{n}": [n, n, n + 1] for n in range(4000)}))
    outline = site.http("/page/outline")[1]
    assert {"name": "wide", "width": 4000}.items() <= json.loads(outline)["outline"]["tables"][
        -1
    ].items()
    assert "c3999" not in outline
    page.visit("tables", table="wide")
    expect(card(page, "Columns").locator("tbody tr")).to_have_count(200)
    card(page, "Columns").get_by_role("link", name="Drill down").click()
    expect(page.locator(".charts .card")).to_have_count(24)
    control(page, "Columns").fill("c3999")
    expect(page.locator(".charts .card")).to_have_count(1)
    assert bars(card(page, "c3999")) == [("3999", 2), ("4000", 1)]


def test_a_wide_file_without_a_header_loads(page, site, tmp_path):
    (tmp_path / "bare.csv").write_text((",".join(map(str, range(1000))) + "\n") * 3)
    page.visit("tables")
    choose_files(page, tmp_path / "bare.csv")
    name_columns(page, ["a=b"])
    press(page, "Load")
    expect(page.locator(".loader .good")).to_have_text("Loaded 3 rows into bare.")
    assert site.rows('SELECT SUM("a=b" + column999) FROM bare') == [(2997,)]


def test_with_tokens_a_reader_looks_and_the_copied_python_runs(browser, tmp_path):
    (tmp_path / "tokens").write_text("writer read-write\nreader read-only\n")
    guarded = Server(
        tmp_path / "store", "--token-file", tmp_path / "tokens", "--memory", "256m", token="writer"
    )
    try:
        guarded.query("CREATE TABLE t AS FROM (VALUES (1, 7), (2, 7), (1, 8)) t(a, b)")
        page = browser.new_context(
            http_credentials={"username": "", "password": "reader"},
            permissions=["clipboard-read", "clipboard-write"],
        ).new_page()
        page.goto(f"{guarded.web}/#tables")
        settled(page)
        expect(page.locator(".loader")).to_be_hidden()
        expect(page.get_by_text("Add or correct a link")).to_have_count(0)
        page.get_by_role("link", name="Explore").first.click()
        press(page, "Copy Python")
        program = page.evaluate("navigator.clipboard.readText()")
        assert "reader" not in program
        done = subprocess.run(
            [sys.executable, "-c", program],
            env=PYTHON | {"HOPSCORE_TOKEN": ""},
            input="reader\n",
            capture_output=True,
            text=True,
            check=False,
            start_new_session=True,
        )
        assert "[{'id': 2, 'score': 0.707" in done.stdout, done.stderr
    finally:
        guarded.stop()
