"""Explore, on small tables of the shapes that users have."""

import ast
import json
import math

import pyarrow as pa
import pytest
from browsing import (
    MARKUP,
    accept,
    address,
    bars,
    card,
    close,
    control,
    find,
    path,
    press,
    settled,
    start_from,
)
from conftest import eventually
from playwright.sync_api import expect

pytest_plugins = ["browsing"]

HEAT = f"Heat {MARKUP}"
ALIKE = path("likes film user", "likes user film")


@pytest.fixture(scope="module")
def site(server):
    films = [
        (1, "Up", "Málaga", 2009),
        (2, HEAT, "Oslo", 1995),
        (3, "O'Jaws", "Oslo", 1975),
        (4, "Toy Story", "Rome", 1995),
        (5, "Toy Story", "Rome", 2030),
        (6, "Upside of Up", "UP", 2001),
        (6, "Upside of Up", "UP", 2001),
        (None, "Lost", None, None),
        (None, "Gone", None, None),
    ]
    server.put(
        "films", pa.table(list(zip(*films, strict=True)), names=["id", "title", "city", "year"])
    )
    server.query(
        """CREATE TABLE likes (user INT, film INT REFERENCES films (id),
                               stars DOUBLE, mood INT, far DOUBLE, at BIGINT)"""
    )
    liked = [
        (1, 1, 1),
        (1, 2, 1),
        (2, 1, 2),
        (2, 2, 1.5),
        (2, 3, 9),
        (3, 4, 1),
        (3, 6, 1),
        (3, 1, 1),
    ]
    rows = ", ".join(f"({u}, {f}, {s}, {u - 2}, 'inf', {2**62})" for u, f, s in liked)
    server.query(f"INSERT INTO likes VALUES {rows}")
    server.query("CREATE TABLE seen AS SELECT user, film FROM likes")
    server.query(
        """CREATE TABLE follows AS SELECT a.n AS follower_id, b.n AS followee_id
           FROM range(40) a(n), range(40) b(n) WHERE a.n <> b.n AND (a.n * b.n) % 7 <> 3"""
    )
    return server


def ranking(page):
    return bars(card(page, "Ranking"))


def test_the_default_is_the_cosine_and_the_address_says_so(page, site):
    page.visit("explore")
    third = 1 / math.sqrt(3)
    assert ranking(page) == close(
        [(HEAT, 2 / math.sqrt(6)), ("O'Jaws", third), ("Toy Story", third), ("Upside of Up", third)]
    )
    expect(page.locator(".ranked .value").first).to_have_text("0.8165")
    state = address(page)
    assert json.loads(state.pop("path")[0]) == json.loads(ALIKE)
    assert state == {"score": ["cosine"], "source": ["1"], "top": ["20"]}
    press(page, "Copy SQL")
    copied = site.rows(page.evaluate("navigator.clipboard.readText()"))
    assert close(row[1:] for row in copied) == ranking(page)


def test_unlinked_columns_go_by_their_values_until_a_link_is_accepted(page, site):
    page.visit("explore", table="seen")
    assert ranking(page) == close([("2", 2 / math.sqrt(6)), ("3", 1 / math.sqrt(6))])
    control(page, "From").select_option("film")
    assert [label for label, _ in ranking(page)] == ["2", "3", "4", "6"]
    guesses = page.locator(".suggestion").filter(has_text="films.id")
    expect(guesses).to_have_text(
        ["seen.film → films.idThe names match. Of 5 values tried, 5 are there.Link"]
    )
    accept(page, "seen.film → films.id")
    assert ranking(page)[0][0] == HEAT
    # Users are not shown under the titles of the films that have their numbers.
    control(page, "From").select_option("user")
    assert [label for label, _ in ranking(page)] == ["2", "3"]
    site.query("ALTER TABLE seen DROP FOREIGN KEY (film)")


def test_the_finder_reads_words_in_keys_and_short_texts(page):
    page.visit("explore", path=ALIKE, source=3)
    settled(page)
    expect(find(page, "up ").locator("strong")).to_have_text(["Up", "Upside of Up"])
    expect(find(page, "MALAGA").locator("strong")).to_have_text(["Up"])
    expect(find(page, "2").locator("strong")).to_have_text([HEAT])
    expect(find(page, "story toy")).to_contain_text(["year 1995", "year 2030"])
    expect(find(page, "toy story 1995")).to_contain_text(["id 4 · 1 row"])
    expect(find(page, "'ja").locator("strong")).to_have_text(["O'Jaws"])
    find(page, "%_")
    expect(page.locator(".matches")).to_contain_text("Nothing matches.")
    assert address(page)["source"] == ["3"]
    start_from(page, "malaga")
    expect(page.locator(".seed strong")).to_have_text(["Up"])
    page.go_back()
    expect(page.locator(".seed strong")).to_have_text(["O'Jaws"])


def test_enter_waits_for_the_matches_of_what_is_typed(page):
    page.visit("explore", path=ALIKE, source=3)
    settled(page)
    expect(find(page, "malaga")).to_have_count(1)
    held = []
    page.route("**/query?*", lambda route: held.append(route), times=1)
    control(page, "Start from").fill("heat")
    page.keyboard.press("Enter")
    eventually(lambda: page.title() and held)[0].continue_()
    expect(page.locator(".seed strong")).to_have_text([HEAT])


def test_seeds_add_up_and_targets_are_filtered(page):
    page.visit("explore", path=ALIKE, source=1, score="paths")
    start_from(page, "heat", "Shift+Enter")
    assert ranking(page) == [("O'Jaws", 2), ("Toy Story", 1), ("Upside of Up", 1)]
    page.locator(".ranked").first.click()
    expect(card(page, "Behind a score").locator("td")).to_have_text(
        ["Up", "2", "1", HEAT, "2", "1"]
    )
    page.get_by_text("Filter the targets").click()
    control(page, "Column").select_option("year")
    control(page, "Test").select_option(label="is at least")
    control(page, "Value").fill("1990")
    press(page, "Add filter")
    page.reload()
    assert ranking(page) == [("Toy Story", 1), ("Upside of Up", 1)]
    control(page, "Start from Toy Story").click()
    assert ranking(page) == [("Up", 1), ("Upside of Up", 1)]


def test_every_score_works_with_every_weight_that_is_offered(page):
    page.visit("explore", path=ALIKE, source=[1, 5], to=3)
    settled(page)
    expect(control(page, "Weight").locator("option")).to_have_text(
        ["None", "likes.stars", "likes.at"]
    )
    for score in control(page, "Score").locator("option").all_inner_texts():
        control(page, "Score").select_option(label=score)
        settled(page)
        for weight in control(page, "Weight").locator("option").all_inner_texts()[1:]:
            control(page, "Weight").select_option(label=weight)
            settled(page)
        assert (len(ranking(page)), page.get_by_role("alert").all_inner_texts()) == (4, []), score
    control(page, "Score").select_option("paths")
    control(page, "Weight").select_option(label="likes.stars")
    assert ranking(page)[:2] == [("O'Jaws", 18), (HEAT, 4)]


def test_pagerank_is_that_of_the_seeds(page, site):
    page.visit("explore", path=ALIKE, source=[3, 4], score="pagerank")
    expected = site.rows(
        """SELECT score FROM pagerank(likes(film, user), likes(user, film), seeds := [3, 4])
           WHERE node NOT IN (3, 4) ORDER BY 1 DESC"""
    )
    assert [score for _, score in ranking(page)] == pytest.approx([each for (each,) in expected])
    page.visit("explore", path=ALIKE, source=5, score="pagerank")
    expect(card(page, "Ranking")).to_contain_text("reaches nothing")


def test_the_paths_of_four_hops_add_up_with_the_rest(page, site):
    page.visit("explore", table="follows")
    accept(page, "follows.followee_id → follows.follower_id")
    control(page, "Remove hop 2").click()
    for _ in range(3):
        settled(page)
        press(page, "+ follows: follower_id → followee_id")
    assert len(ranking(page)) == 20
    press(page, "Show more")
    assert len(ranking(page)) == 39
    target, score = ranking(page)[0]
    page.locator(".ranked").first.click()
    [(paths,)] = site.rows(
        f"""SELECT COUNT(*) FROM follows a JOIN follows b ON b.follower_id = a.followee_id
            JOIN follows c ON c.follower_id = b.followee_id
            JOIN follows d ON d.follower_id = c.followee_id
            WHERE a.follower_id = 0 AND d.followee_id = {target}"""
    )
    expect(page.locator(".total")).to_contain_text(
        [f"{paths - 10:,} other paths", f"In all, {paths:,} paths"]
    )
    *parts, total = page.locator(".reasons [title]").evaluate_all(
        "all => all.map((it) => +it.title)"
    )
    assert (sum(parts), total) == (pytest.approx(score), pytest.approx(score))


def test_any_hop_can_follow_without_a_link(page):
    page.visit("explore", path=path("likes film user"), source=3, score="paths")
    page.get_by_text("Another hop").click()
    control(page, "Next table").select_option("seen")
    expect(control(page, "Next from").locator("option")).to_have_text(["user", "film"])
    press(page, "Add this hop")
    assert ranking(page) == [("1", 1), ("2", 1), ("3", 1)]


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"path": path("gone a b")}, "There is no table or view gone."),
        ({"path": path("likes film who")}, "likes has no column who."),
        ({"path": ALIKE, "source": 99}, "There is no 99 in films.id."),
        ({"path": ALIKE, "source": "x"}, "There is no x in films.id."),
        ({"path": ALIKE, "weight": '["likes","mood"]'}, "cannot weigh this score"),
        ({"path": path("likes film user"), "score": "cosine"}, "does not suit this path"),
        ({"path": "[[1"}, "cannot be read"),
        ({"source": 1}, "no path"),
    ],
)
def test_what_is_missing_gets_no_substitute(page, state, message):
    page.visit("explore", path=ALIKE)
    settled(page)
    page.visit("explore", **state)
    expect(page.get_by_role("alert")).to_contain_text(message)
    expect(card(page, "Ranking")).to_be_hidden()
    control(page, "Table").select_option("seen")
    assert ranking(page)


def test_copied_python_has_the_server_and_the_statement(page, site):
    value = 'a\r\n\0\\n""""'
    page.visit("explore", path=ALIKE, only=json.dumps([{"column": "city", "value": value}]))
    press(page, "Copy Python")
    copied = ast.parse(page.evaluate("navigator.clipboard.readText()"))
    uri, sql = (node.value for node in ast.walk(copied) if isinstance(node, ast.Constant))
    assert uri == site.uri
    assert f"= '{value}'" in sql


@pytest.fixture(scope="module")
def trips(site):
    """A path that reaches SJU, which the table of ports lacks."""
    site.query(
        """CREATE TABLE ports AS FROM (VALUES ('BOS', 'Boston'), ('LAS', 'Vegas'),
           ('MIA', 'Miami'), (NULL, 'Vegas')) t(code, name)"""
    )
    site.query("CREATE TABLE trips (port TEXT REFERENCES ports (code), plane INT)")
    site.query("INSERT INTO trips VALUES ('BOS', 1), ('LAS', 1), ('MIA', 1), ('SJU', 1)")
    return path("trips port plane", "trips plane port")


def test_a_negated_filter_keeps_a_target_without_a_row(page, trips):
    only = json.dumps([{"column": "name", "value": "Vegas"}])
    page.visit("explore", path=trips, source="BOS", only=only)
    assert bars(card(page, "Ranking")) == [("Vegas", 1)]
    control(page, "Negate name is Vegas").click()
    assert bars(card(page, "Ranking")) == [("Miami", 1), ("SJU", 1)]


def test_a_code_without_a_row_is_found_in_lower_case(page, trips):
    page.visit("explore", path=trips, source="BOS")
    settled(page)
    expect(find(page, "sju").locator("strong")).to_have_text(["SJU"])
