"""The notebook in examples/, and JupySQL, in real kernels."""

import os
import signal
import threading

import nbformat
import pytest
from conftest import PYTHON, ROOT, RUNAWAY, Background, eventually, servers_of
from jupyter_client.manager import start_new_kernel

NOTEBOOK = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
CELLS = [cell.source for cell in NOTEBOOK.cells if cell.cell_type == "code"]


class Kernel:
    def __init__(self, folder):
        private = {"TMPDIR": str(folder), "HOME": str(folder), "PLOOMBER_STATS_ENABLED": "false"}
        self.manager, self.client = start_new_kernel(cwd=folder, env=PYTHON | private)

    def run(self, code):
        """What the cell shows and prints."""
        shown = []

        def keep(message):
            content = message["content"]
            shown.append(content.get("text") or content.get("data", {}).get("text/plain", ""))

        reply = self.client.execute_interactive(code, output_hook=keep, timeout=120)["content"]
        assert reply["status"] == "ok", "\n".join(reply["traceback"])
        return "".join(shown)

    def run_notebook(self):
        *_, similar, recommended, earliest = map(self.run, CELLS)
        assert similar.split()[3:] == ["0", "Up", "Heat", "1.000000", "1", "Up", "Jaws", "0.333333"]
        assert recommended == "[(1, 'Jaws', 1975), (2, 'Alien', 1979)]"
        assert earliest == "(1975,)"

    def kill(self):
        os.killpg(self.manager.provisioner.pgid, signal.SIGKILL)


@pytest.fixture
def new_kernel(tmp_path):
    kernels = []
    yield lambda: kernels.append(Kernel(tmp_path)) or kernels[-1]
    for kernel in kernels:
        kernel.client.stop_channels()
        kernel.manager.shutdown_kernel(now=True)


def test_two_kernels_share_a_store_and_the_server_ends_with_the_last(new_kernel, tmp_path):
    store = tmp_path / "films.hopscore"
    first, second = new_kernel(), new_kernel()
    first.run_notebook()
    (server,) = servers_of(store)
    first.run_notebook()
    together = threading.Barrier(2)
    runs = [Background(lambda k: (together.wait(), k.run_notebook()), k) for k in (first, second)]
    for run in runs:
        run.result()
    assert servers_of(store) == [server]

    # The first has started the server. Each also has a temporary store, for hopscore.sql().
    assert len(servers_of(tmp_path)) == 3
    first.kill()
    eventually(lambda: len(servers_of(tmp_path)) == 2)
    assert second.run("db.sql('SELECT count(*) FROM likes').fetchone()") == "(7,)"
    assert servers_of(store) == [server]
    second.kill()
    eventually(lambda: not servers_of(tmp_path))
    assert not [*tmp_path.glob("hopscore-*"), *store.glob("hopscore.address")]


def test_jupysql_and_the_progress_bar(new_kernel, server):
    kernel = new_kernel()
    kernel.run(f"""if True:
        import hopscore, sqlalchemy.dialects, sys
        sys.modules["pyspark"] = None  # JupySQL fails on a PySpark that lacks its optional parts.
        sqlalchemy.dialects.registry.register("hopscore", "hopscore.sqlalchemy", "Dialect")
        db = hopscore.connect("{server.uri}")
        db.load("n_likes", {{"user": [1, 1, 2], "film": ["Up", "Heat", "Up"]}})""")
    kernel.run(f"%load_ext sql\n%sql {server.uri.replace('grpc', 'hopscore')}")
    kernel.run("%sql CREATE TABLE n_fans AS SELECT film, count(*) AS fans FROM n_likes GROUP BY 1")
    fans = "rows = %sql SELECT * FROM n_fans ORDER BY fans\nprint(rows.dict())"
    assert "{'film': ('Heat', 'Up'), 'fans': (1, 2)}" in kernel.run(fans)
    assert "n_fans" in kernel.run("%sqlcmd tables")
    assert "BIGINT" in kernel.run("%sqlcmd columns --table n_fans")
    assert "(1, 2)" in kernel.run("%sql db\n" + fans)

    slow = f"try: db.sql({RUNAWAY!r}, timeout=3)\nexcept hopscore.TimedOutError: pass"
    shown = kernel.run(slow).split("\r")
    assert shown[1].startswith("Running [") and not shown[-2].strip()
    assert kernel.run("db.shows_progress = False\n" + slow) == ""
