"""The archive and the wheel, as someone with neither a checkout nor Maven gets them."""

import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from conftest import ROOT, eventually

FANS = """SELECT b.film, COUNT(*) AS fans FROM likes a JOIN likes b USING (user)
          WHERE a.film = 'Up' AND b.film <> 'Up' GROUP BY b.film"""
SCRIPT = """
import hopscore, pandas, shutil, sqlalchemy, sqlite3
assert not any(map(shutil.which, ["java", "mvn", "bash", "sh"]))
likes = pandas.DataFrame({"user": [1, 1, 2, 2], "film": ["Up", "Heat"] * 2})
likes.to_parquet("zstd.parquet", compression="zstd")
likes.to_parquet("snappy.parquet")
likes.to_sql("likes", sqlite3.connect("likes.db"), index=False, if_exists="replace")
with hopscore.open("store", memory="512m") as db:
    for data in ("zstd.parquet", "snappy.parquet", "likes.db", likes):
        assert db.load("likes", data, mode="replace", progress=False) == 4
    print(db.similar("likes", "film", "user", score="jaccard", sources="Up").fetchall())
    print(sqlalchemy.inspect(sqlalchemy.create_engine("hopscore:///store")).get_table_names())
"""


def run(*command, cwd, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done


def jdks():
    """The oldest that is supported and the newest, of those that are installed."""
    found = {}
    for release in Path("/usr/lib/jvm").glob("*/release"):
        found[int(re.search(r'JAVA_VERSION="(\d+)', release.read_text())[1])] = release.parent
    supported = sorted(version for version in found if version >= 17)
    return {str(found[version]) for version in supported[:1] + supported[-1:]} or {""}


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(ROOT / "bin/package", folder, cwd=folder)
    return folder


@pytest.mark.parametrize("java_home", sorted(jdks()))
def test_the_archive_runs(dist, tmp_path, java_home):
    with tarfile.open(next(dist.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "with space", filter="data")
    (launcher,) = tmp_path.glob("with space/hopscore-*/bin/hopscore")
    (tmp_path / "likes.csv").write_text("user,film\n1,Up\n1,Heat\n2,Up\n2,Heat\n")
    run(launcher, "load", "likes.csv", "--data", "store", cwd=tmp_path, JAVA_HOME=java_home)
    query = [launcher, "query", FANS, "--data", "store", "--format", "csv"]
    done = run(*query, cwd=tmp_path, JAVA_HOME=java_home)
    assert (done.stdout, done.stderr) == ("film,fans\nHeat,2\n", "")
    done = run(launcher, "demo", cwd=tmp_path, JAVA_HOME=java_home)
    assert (done.stdout.count("Answered in"), done.stderr) == (2, "")

    # Java 17 archives no class from a jar whose path has a space.
    (launcher,) = (tmp_path / "with space").rename(tmp_path / "plain").glob("*/bin/hopscore")
    query[0] = launcher
    cache = tmp_path / "cache"
    variables = {"JAVA_HOME": java_home, "HOPSCORE_CACHE": str(cache)}
    run(launcher, "--version", cwd=tmp_path, **variables)
    eventually(lambda: [file.suffix for file in cache.glob("*")] == [".jsa"], seconds=240)
    run(*query, cwd=tmp_path, HOPSCORE_JAVA_OPTIONS="-Xlog:class+load:file=loaded", **variables)
    assert "io.hopscore.cli.Main source: shared objects" in (tmp_path / "loaded").read_text()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_all_that_is_needed(dist, tmp_path, source):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    from_git = f"git+{ROOT.as_uri()}#subdirectory=clients/python"
    package = from_git if source == "git" else next(dist.glob("*.whl"))
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    pip = ["venv/bin/pip", "install", "--verbose", "--no-compile"]
    installed = run(*pip, package, "pandas", "sqlalchemy", cwd=tmp_path)
    assert ("hopscore: [6/6] hopscore-flight-server" in installed.stderr) == (source == "git")
    bare = {"PATH": str(tmp_path / "venv/bin"), "JAVA_HOME": str(tmp_path / "nowhere")}
    done = run("python", "-c", SCRIPT, cwd=tmp_path, **bare)
    assert (done.stdout, done.stderr) == ("[('Up', 'Heat', 1.0)]\n['likes']\n", "")
    query = ["hopscore", "query", FANS, "--data", "store", "--format", "csv"]
    assert run(*query, cwd=tmp_path, **bare).stdout == "film,fans\nHeat,2\n"
    if source == "wheel":
        cache = tmp_path / "cache"
        bare |= {"HOPSCORE_CACHE": str(cache)}
        # The archive is made after its command, and that command's directory, have gone.
        (tmp_path / "brief").mkdir()
        run("hopscore", "--version", cwd=tmp_path / "brief", **bare)
        (tmp_path / "brief").rmdir()
        eventually(lambda: [file.suffix for file in cache.glob("*")] == [".aot"], seconds=240)
        run(*query, cwd=tmp_path, HOPSCORE_JAVA_OPTIONS="-Xlog:class+load:file=loaded", **bare)
        assert "io.hopscore.cli.Main source: shared objects" in (tmp_path / "loaded").read_text()


def test_the_wheel_is_small_and_is_never_built_without_the_server(dist, tmp_path):
    assert next(dist.glob("*.whl")).stat().st_size < 70e6
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT / "clients/python"]
    variables = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, check=False)
    assert b"there is no mvn on the PATH" in done.stdout + done.stderr
    assert done.returncode != 0 and not any(tmp_path.glob("*.whl"))
