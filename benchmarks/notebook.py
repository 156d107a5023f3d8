"""Times what a notebook starts with: the first answer on MovieLens, and loading a small CSV.

Each run is a new Python process. It imports the package, opens a new store, loads ratings.csv and
asks for the films that are most like one. Then it loads tags.csv a few times, under new names.
hopscore is installed from its wheel, as is the earlier commit that it is compared with.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILDS = ROOT / ".build" / "notebook"
MOST_FIRST_ANSWER = 1 / 2
MOST_SMALL_LOAD = 1 / 20
ARCHIVE_SECONDS = 180

SCRIPT = """
import json, sys, time
store, ratings, tags = sys.argv[1:]
start = time.perf_counter()
{first}
seconds = [time.perf_counter() - start]
for name in ("a", "b", "c", "d", "e"):
    start = time.perf_counter()
    {load}
    seconds.append(time.perf_counter() - start)
db.close()
print(json.dumps([films, seconds]))
"""
HOPSCORE = SCRIPT.format(
    first="""import hopscore
db = hopscore.open(store)
db.load("ratings", ratings, progress=False)
best = db.similar("ratings", "movieId", "userId", k=10, sources=1).to_pylist()
films = [row["target"] for row in best]""",
    load="db.load(name, tags, progress=False)",
)
DUCKDB = SCRIPT.format(
    first="""import duckdb
db = duckdb.connect(store, config={"memory_limit": "2GB"})
db.execute("CREATE TABLE ratings AS FROM read_csv(?)", [ratings])
films = [film for film, in db.sql('''
    WITH fans AS (SELECT movieId, count(*) AS n FROM ratings GROUP BY movieId)
    SELECT b.movieId FROM ratings a JOIN ratings b USING (userId)
    JOIN fans ON fans.movieId = b.movieId WHERE a.movieId = 1 AND b.movieId <> 1
    GROUP BY b.movieId, n ORDER BY count(*) / sqrt(n) DESC, b.movieId LIMIT 10''').fetchall()]""",
    load='db.execute(f"CREATE TABLE {name} AS FROM read_csv(?)", [tags])',
)


def install(source: Path, venv: Path) -> Path:
    """Builds the wheel of a source tree, and gives the Python that has it installed."""
    with tempfile.TemporaryDirectory() as dist:
        subprocess.run([source / "bin/package", dist], check=True, stdout=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", venv], check=True)
        subprocess.run([venv / "bin/pip", "install", "-q", *Path(dist).glob("*.whl")], check=True)
    return venv / "bin/python"


def install_commit(name: str) -> Path:
    commit = subprocess.check_output(["git", "rev-parse", name], cwd=ROOT, text=True).strip()
    if not (BUILDS / commit / "bin/hopscore").exists():
        with tempfile.TemporaryDirectory() as source:
            tree = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", source], input=tree, check=True)
            install(Path(source), BUILDS / commit)
    return BUILDS / commit / "bin/python"


def run(python: Path, script: str, data: Path, cache: Path) -> tuple[list[int], list[float]]:
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-c", script, "store", data / "ratings.csv", data / "tags.csv"]
        printed = subprocess.check_output(
            list(map(str, command)), cwd=folder, env=variables | {"HOPSCORE_CACHE": str(cache)}
        )
    films, seconds = json.loads(printed)
    return films, seconds


def await_archive(cache: Path) -> None:
    """The first start has an archive of classes made in the background, which later ones use."""
    deadline = time.monotonic() + ARCHIVE_SECONDS
    while not any(cache.glob("classes-*")) or any(cache.glob("*.lock")):
        if time.monotonic() > deadline:
            sys.exit(f"No archive of classes has appeared in {cache}.")
        time.sleep(0.2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("movielens", type=Path, help="a folder with ratings.csv and tags.csv")
    parser.add_argument("--before", metavar="COMMIT", help="an earlier hopscore to compare with")
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    data = arguments.movielens.resolve()
    systems = {"hopscore": (install(ROOT, BUILDS / "current"), HOPSCORE)}
    if arguments.before:
        systems[arguments.before] = (install_commit(arguments.before), HOPSCORE)
    systems["DuckDB"] = (Path(sys.executable), DUCKDB)

    with tempfile.TemporaryDirectory() as caches:
        settings = {name: (*each, data, Path(caches, name)) for name, each in systems.items()}
        installed = {}
        for name, setting in settings.items():
            installed[name] = run(*setting)
            if name != "DuckDB":
                await_archive(setting[-1])
        if any(films != installed["DuckDB"][0] for films, _ in installed.values()):
            sys.exit(f"The answers differ: {installed}")
        runs: dict[str, list[list[float]]] = {name: [] for name in systems}
        for _ in range(arguments.runs):
            for name, setting in settings.items():
                runs[name].append(run(*setting)[1])

    print("| Seconds | First answer | Just installed | Small CSV | Its first load |")
    print("|---|--:|--:|--:|--:|")
    first, small = {}, {}
    for name, times in runs.items():
        first[name] = statistics.median(each[0] for each in times)
        small[name] = statistics.median(load for each in times for load in each[1:])
        once = statistics.median(each[1] for each in times)
        cells = [first[name], installed[name][1][0], small[name], once]
        print(f"| {name} | {' | '.join(f'{cell:.3f}' for cell in cells)} |")
    shares = {
        name: (first["hopscore"] / first[name], small["hopscore"] / small[name])
        for name in list(systems)[1:]
    }
    for name, (answer, load) in shares.items():
        print(f"Of {name}'s time: {answer:.2f} for the first answer, {load:.3f} for the small CSV.")
    answer, load = shares.get(arguments.before, (0, 0))
    return 0 if answer <= MOST_FIRST_ANSWER and load <= MOST_SMALL_LOAD else 1


if __name__ == "__main__":
    sys.exit(main())
