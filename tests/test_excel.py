"""Workbooks as people keep them."""

import datetime
import re
import zipfile

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

HEADER = ["id", "name", "price", "day", "at", "sold"]
DAY, AT = datetime.date(2024, 2, 1), datetime.datetime(2024, 2, 1, 13, 5, 9, 250_000)
ROWS = [
    (1, 'Müller, "Ann"\n2nd line', 1.234, DAY, AT, True),
    (2, "007", 1e-7, datetime.date(1904, 1, 15), datetime.datetime(2024, 3, 1), False),
    (3, None, 0.8, None, None, None),
]


def save(path, *sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet(f"Part {len(book.sheetnames) + 1}")
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(path)
    return path


def rewrite(path, pattern, replacement):
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(re.search(pattern, part) for part in parts.values())
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, re.sub(pattern, replacement, part))


@pytest.fixture
def rows(load, server):
    def loaded(path, *flags):
        load(path, "--table", "x_sheet", "--mode", "replace", *flags)
        return server.rows("FROM x_sheet ORDER BY 1")

    return loaded


@pytest.mark.parametrize(
    ("sheets", "change"),
    [
        ([[HEADER, *ROWS]], None),
        ([[["Sales, 2024"], HEADER, *ROWS]], None),
        ([[["Sales"], ["Printed", DAY], [], HEADER, ROWS[0], [], [""] * 6, *ROWS[1:]]], None),
        ([[HEADER, *ROWS]], lambda book: book.active.move_range("A1:F4", rows=2, cols=1)),
        ([[HEADER, *ROWS]], lambda book: setattr(book.active["K90"], "number_format", "0%")),
        ([[HEADER, *ROWS]], lambda book: setattr(book.active["C2"], "number_format", '0.0 "days"')),
        ([[HEADER, *ROWS]], lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)),
        ([[], [HEADER, *ROWS], []], None),
        ([[HEADER, *ROWS], [["x"]]], lambda book: setattr(book["Part 2"], "sheet_state", "hidden")),
    ],
)
def test_an_untidy_workbook_gives_the_same_table(rows, server, tmp_path, sheets, change):
    assert rows(save(tmp_path / "sales.dat", *sheets, change=change or bool)) == ROWS
    assert server.query("FROM x_sheet").column_names == HEADER


def test_formats_and_formulas_decide_the_values(rows, tmp_path):
    def format_cells(book):
        book.active["A2"].number_format = "00000"
        book.active["B2"].number_format = "[$-409]mmm\\ yy;@"

    cells = [501, 45323, datetime.time(9, 30), datetime.timedelta(hours=30), 1e300, "=A2*2", "#N/A"]
    path = save(tmp_path / "a.xlsx", [list("abcdefgh"), [*cells, "a_x000D_b"]], change=format_cells)
    rewrite(path, rb"</f><v ?/>|</f><v></v>", b"</f><v>4.0999999999999996</v>")
    expected = ("00501", DAY, "09:30:00", "30:00:00", 1e300, 4.1, None, "a\rb")
    assert rows(path, "--null", "#N/A") == [expected]


def test_what_is_in_doubt_is_named(load, rows, tmp_path):
    two = save(tmp_path / "two.xlsx", [["a"], [1]], [["b"], [2]])
    assert rows(two, "--sheet", "part 2") == rows(two, "--sheet", "2") == [(2,)]
    amounts = [["item", "amount"], ["a", 1], ["b", 2], ["c", 4], ["Total", 7]]
    totals = save(tmp_path / "totals.xlsx", amounts)
    assert len(rows(totals, "--footer", "1")) == 3
    (tmp_path / "cut.xlsx").write_bytes(two.read_bytes()[:2000])
    for arguments, message in [
        ([two], "it has the sheets Part 1, Part 2. Choose one with --sheet"),
        ([two, "--sheet", "0"], "it has no sheet 0. Its sheets are Part 1, Part 2"),
        ([totals], "--footer 1"),
        ([save(tmp_path / "empty.xlsx", [])], "none of its visible sheets has a value"),
        ([save(tmp_path / "f.xlsx", [["a", "b"], [1, "=A2"]])], "formula in B2 has never been"),
        ([save(tmp_path / "d.xlsx", [["n", "day"], [1, "01/02/2024"]])], "line 2 has '01/02/2024'"),
        ([tmp_path / "cut.xlsx"], "damaged or cut short"),
    ]:
        assert message in load(*arguments, status=1)


def test_versions_in_text_cells_stay_apart(rows, tmp_path):
    for first, second in ((1, 2), ("a", "b")):
        path = save(tmp_path / "a.xlsx", [["id", "version"], [first, "1.10"], [second, "1.1"]])
        assert rows(path) == [(first, "1.10"), (second, "1.1")]
    prices = save(tmp_path / "b.xlsx", [["id", "price"], [1, "1.10"], [2, "2.25"]])
    assert rows(prices) == [(1, 1.1), (2, 2.25)]
    assert rows(prices, "--null", "1.10") == [(1, None), (2, 2.25)]


def test_the_zeros_that_xlsxwriter_saves_with_formulas_are_no_values(load, rows, tmp_path):
    path = save(tmp_path / "a.xlsx", [["n", "twice"], [1, "=A2*2"]])
    rewrite(path, rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>")
    assert "formula in B2 has never been computed" in load(path, status=1)
    rewrite(path, rb'fullCalcOnLoad="1"', b"")
    assert rows(path) == [(1, 0)]


def test_one_uncomputed_formula_among_computed_ones_is_named(load, tmp_path):
    path = save(tmp_path / "a.xlsx", [["n", "twice"], [1, "=A2*2"], [2, "=A3*2"]])
    rewrite(path, rb"A2\*2</f>(<v ?/>|<v></v>)", b"A2*2</f><v>2</v>")
    assert "formula in B3 has never been computed" in load(path, status=1)
