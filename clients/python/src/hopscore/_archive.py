"""Makes the archive of classes that shortens the server's start, in a process of its own.

Java records which classes a small session loads, and then stores them parsed and linked.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from hopscore import _java
from hopscore._connection import Connection
from hopscore._link import LocalStore

_ABANDONED_SECONDS = 3600
_ARCHIVES_KEPT = 5


def main() -> None:
    """The last two arguments are the folder of the jars, and the archive to make."""
    if hasattr(os, "nice"):
        os.nice(10)
    lib, archive = map(Path, sys.argv[-2:])
    archive.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    work = archive.with_name(archive.name + ".lock")
    if work.exists() and time.time() - work.stat().st_mtime > _ABANDONED_SECONDS:
        shutil.rmtree(work)
    # If this fails, another process is making the archive, or has lately failed to.
    work.mkdir()
    record = f"-XX:AOTConfiguration={work / 'record'}"
    _rehearse(work, ("-XX:AOTMode=record", record))
    create = ["-XX:AOTMode=create", record, f"-XX:AOTCache={work / 'archive'}"]
    subprocess.run(_java.java(lib, create), check=True)
    (work / "archive").replace(archive)
    shutil.rmtree(work)
    by_age = sorted(archive.parent.glob("classes-*.aot"), key=os.path.getmtime)
    for old in by_age[:-_ARCHIVES_KEPT]:
        old.unlink()


def _rehearse(work: Path, java_flags: tuple[str, ...]) -> None:
    rows = (f"{n % 601},{n * n % 2003},{n % 9 / 2},é{n % 97},2024-01-31\n" for n in range(100_000))
    likes = work / "likes.csv"
    likes.write_text("user,film,stars,tag,day\n" + "".join(rows), encoding="utf-8")
    films = {"film": [0, 1, 4], "title": ["Up", "Heat", "Jaws"]}
    store = LocalStore(str(work / "store"), {}, java_flags=java_flags)
    with contextlib.closing(Connection(store)) as db:
        lease = db._link().lease
        db.load("likes", likes, progress=False)
        db.load("films", films, keys="film")
        db.register("seen", films)
        db.tables().to_arrow()
        db.similar("likes", "film", "user", k=10, sources=1).to_arrow()
        db.similar("likes", "film", "user", "stars", k=10).to_arrow()
        db.recommend("likes", "user", "film", sources=1).to_arrow()
        db.sql(
            """SELECT title, count(*), avg(stars) FROM likes JOIN given USING (film)
               WHERE stars > ? GROUP BY title ORDER BY 2 DESC LIMIT 5""",
            [1],
            given=films,
        ).to_arrow()
    # The record is written as the server exits, which can take longer than closing waits.
    assert lease is not None and lease.process is not None
    lease.process.wait()
