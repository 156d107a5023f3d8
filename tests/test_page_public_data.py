"""The page on real genes, airports and weather, from the folder that PUBLIC_DATA names."""

import os
from pathlib import Path

import duckdb
import pytest
from browsing import (
    accept,
    bars,
    card,
    choose_files,
    close,
    control,
    find,
    name_columns,
    press,
    settled,
    start_from,
)
from conftest import Server
from playwright.sync_api import expect

pytest_plugins = ["browsing"]
pytestmark = pytest.mark.skipif("PUBLIC_DATA" not in os.environ, reason="PUBLIC_DATA is not set")

DATA = Path(os.environ.get("PUBLIC_DATA", ""))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("public"), "--memory", "1g", optimises=True)
    yield server
    server.stop()


def oracle(sql):
    with duckdb.connect(config={"memory_limit": "500MB", "threads": 2}) as db:
        return db.sql(sql).fetchall()


def loaded(page, tables):
    expect(page.locator(".loader .good")).to_have_count(tables, timeout=120_000)
    settled(page)


def test_genes_by_papers_and_by_terms(page):
    files = {name: DATA / f"genes/{name}.parquet" for name in ("gene", "gene_term", "gene_paper")}
    page.visit("tables")
    choose_files(page, *files.values())
    press(page, "Load all")
    loaded(page, 3)
    accept(page, "gene_paper.gene → gene.gene")
    page.get_by_role("link", name="gene_term").click()
    accept(page, "gene_term.gene → gene.gene")
    page.visit("explore", table="gene_paper")
    settled(page)
    for symbol in "TP53", "APOE":
        expect(find(page, f"{symbol} ").locator("strong").first).to_have_text(symbol)
    start_from(page, "brca1")
    for feature in "paper", "term":
        control(page, "Table").select_option(f"gene_{feature}")
        expected = oracle(
            f"""WITH has AS (FROM '{files[f"gene_{feature}"]}'), gene AS (FROM '{files["gene"]}'),
                     seed AS (SELECT has.* FROM has JOIN gene USING (gene) WHERE symbol = 'BRCA1'),
                     sizes AS (SELECT gene, COUNT(*) AS size FROM has GROUP BY gene)
                SELECT symbol, COUNT(*) / sqrt(size * (SELECT COUNT(*) FROM seed)) AS score
                FROM seed JOIN has b USING ({feature}) JOIN sizes ON sizes.gene = b.gene
                JOIN gene ON gene.gene = b.gene WHERE b.gene <> seed.gene
                GROUP BY b.gene, symbol, size ORDER BY score DESC, b.gene LIMIT 20"""
        )
        assert bars(card(page, "Ranking")) == close(expected)


def test_airports_two_flights_from_tallinn(page):
    headers = {
        "airports": ["id", "name", "city", "country", "iata"],
        "routes": ["airline", "airline_id", "src", "src_id", "dst", "dst_id"],
    }
    page.visit("tables")
    for table, names in headers.items():
        choose_files(page, DATA / f"openflights/{table}.dat")
        name_columns(page, names)
        press(page, "Load")
        loaded(page, 1)
    accept(page, "routes.src_id → airports.id")
    accept(page, "routes.dst_id → airports.id")
    page.visit("explore", table="routes")
    settled(page)
    expect(find(page, "JFK").first).to_contain_text("Kennedy")
    expect(find(page, "Malaga").first).to_contain_text("Málaga Airport")
    start_from(page, "Tallinn")
    control(page, "Remove hop 2").click()
    settled(page)
    press(page, "+ routes: src_id → dst_id")

    def read(table):
        file = DATA / f"openflights/{table}.dat"
        return f"read_csv('{file}', header = false, nullstr = '\\N', names = {headers[table]})"

    for score, damping in ("walk", 0.4), ("paths", 0):
        settled(page)
        control(page, "Score").select_option(score)
        expected = oracle(
            f"""WITH hop AS (
                  SELECT src_id, dst_id, pow(COUNT(*) OVER (PARTITION BY src_id)
                         * COUNT(*) OVER (PARTITION BY dst_id), -{damping}) AS weight
                  FROM {read("routes")} WHERE src_id IS NOT NULL AND dst_id IS NOT NULL),
                airports AS (FROM {read("airports")})
                SELECT goal.name, SUM(a.weight * b.weight) AS score
                FROM airports home JOIN hop a ON a.src_id = home.id
                JOIN hop b ON b.src_id = a.dst_id JOIN airports goal ON goal.id = b.dst_id
                WHERE home.iata = 'TLL' AND goal.id <> home.id
                GROUP BY goal.id, goal.name ORDER BY score DESC, goal.id LIMIT 20"""
        )
        assert bars(card(page, "Ranking")) == close(expected)


def test_weather_by_day_and_as_series(page):
    weather = f"read_csv('{DATA / 'flights/weather.csv'}', nullstr = 'NA', all_varchar = true)"
    page.visit("tables")
    choose_files(page, DATA / "flights/weather.csv")
    press(page, "Load")
    loaded(page, 1)
    page.visit("drill", table="weather")
    page.get_by_label("March 2013").click()
    settled(page)
    days = oracle(
        f"""SELECT time_hour[:10], COUNT(*) FROM {weather}
            WHERE time_hour LIKE '2013-03%' GROUP BY 1 ORDER BY 1"""
    )
    drawn = card(page, "time_hour").locator(".histogram button")
    assert drawn.evaluate_all("all => all.map((it) => it.ariaLabel)") == [
        f"{day}: {rows}" for day, rows in days
    ]

    page.visit("series", make="weather")
    control(page, "Gaps and nulls").select_option(label="Draw a line across")
    press(page, "Make it")
    control(page, "Series $1").select_option(label="EWR, wind_speed")
    [(spike,)] = oracle(f"SELECT MAX(wind_speed::DOUBLE) FROM {weather} WHERE origin = 'EWR'")
    expect(card(page, "$1")).to_contain_text("8,730 points")
    expect(card(page, "$1")).to_contain_text(f"From 0 to {spike:,.2f}.")
