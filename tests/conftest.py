"""A real server, started by the launcher and reached with a stock pyarrow client."""

import http.client
import json
import os
import shutil
import ssl
import subprocess
import threading
import time
from pathlib import Path

import psutil
import pytest
from pyarrow import flight

from hopscore import open as open_store

ROOT = Path(__file__).resolve().parent.parent
LAUNCHER = ROOT / "bin" / "hopscore"
# Most JVMs here end too soon to repay the optimising compiler. The shared server keeps it, and so
# do those under load.
BRIEF = "-XX:TieredStopAtLevel=1"
os.environ["HOPSCORE_JAVA_OPTIONS"] = BRIEF
os.environ["HOPSCORE_CACHE"] = "none"
PYTHON = os.environ | {"PYTHONPATH": str(ROOT / "clients/python/src")}
CHROMIUM = shutil.which("chromium")
# A trillion paths, which no rewrite can spare.
ENDLESS = """WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 1000)
             SELECT {} FROM r a, r b, r c, r d WHERE (a.n * b.n + c.n * d.n) % 3 = 1"""
RUNAWAY = ENDLESS.format("COUNT(*)")
FLOOD = ENDLESS.format("a.n")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "cluster" in item.fixturenames or item.path.stem in ("test_packages", "test_soak"):
            item.add_marker("slow")


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def servers_of(folder):
    """The servers of the stores in or below a folder."""
    return [
        process
        for process in psutil.process_iter(["cmdline"])
        if any(each.startswith(f"--data={folder}") for each in process.info["cmdline"] or [])
    ]


def bearer(token):
    return flight.FlightCallOptions(headers=[(b"authorization", f"Bearer {token}".encode())])


class Background(threading.Thread):
    """A call that starts at once, on a thread of its own."""

    def __init__(self, call, *args):
        super().__init__(daemon=True)
        self.call, self.args, self.value, self.error = call, args, None, None
        self.start()

    def run(self):
        try:
            self.value = self.call(*self.args)
        except Exception as error:
            self.error = error

    def result(self):
        self.join(60)
        assert (self.is_alive(), self.error) == (False, None)
        return self.value

    def failure(self):
        self.join(60)
        assert self.error, "it is still running" if self.is_alive() else "it did not fail"
        return str(self.error)


class Server:
    def __init__(self, data, *flags, log=None, token=None, trust=None, optimises=False):
        command = [LAUNCHER, "serve", "--data", data, "--port", "0", *flags]
        self.store = Path(data)
        env = os.environ | {"HOPSCORE_JAVA_OPTIONS": ""} if optimises else None
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=log, text=True, env=env
        )
        for line in self.process.stdout:
            if line.startswith("listening on "):
                break
            self.web = line.split()[-1].removesuffix("/metrics")
        self.uri = line.split()[-1]
        self.options = token and bearer(token)
        self.trust = trust
        self.client = flight.connect(self.uri, tls_root_certs=trust and trust.read_bytes())

    def put(self, name, table, options=None, chunk=None):
        path = flight.FlightDescriptor.for_path(name)
        writer, _ = self.client.do_put(path, table.schema, options or self.options)
        with writer:
            writer.write_table(table, max_chunksize=chunk)
            writer.write_metadata(b"commit")

    def query(self, sql):
        return self.client.do_get(flight.Ticket(sql), self.options).read_all()

    def rows(self, sql):
        columns = [column.to_pylist() for column in self.query(sql).columns]
        return list(zip(*columns, strict=True))

    def tables(self):
        return self.query("SHOW TABLES")["name"].to_pylist()

    def others(self):
        """The statements that are under way."""
        listed = self.query("SHOW QUERIES").to_pylist()
        return [each for each in listed if each["statement"] != "SHOW QUERIES"]

    def http(self, route, authorization=None, method="GET", body=None, **headers):
        """The status and the text of the answer."""
        address = self.web.split("//")[1]
        if self.trust:
            context = ssl.create_default_context(cafile=self.trust)
            connection = http.client.HTTPSConnection(address, context=context)
        else:
            connection = http.client.HTTPConnection(address)
        try:
            headers = {name.replace("_", "-"): value for name, value in headers.items()}
            headers |= {"Authorization": authorization} if authorization else {}
            connection.request(method, route, body, headers)
            answer = connection.getresponse()
            return answer.status, answer.read().decode(errors="surrogateescape")
        finally:
            connection.close()

    def metrics(self):
        lines = [line for line in self.http("/metrics")[1].splitlines() if line[0] != "#"]
        return {name: float(value) for name, value in (line.rsplit(" ", 1) for line in lines)}

    def await_idle(self):
        """Waits until no statement has a turn, or any memory."""
        held = ["running", "queued", "stalled", "memory_used_bytes", "arrow_bytes"]
        eventually(lambda: not any(map(self.metrics().get, (f"hopscore_{n}" for n in held))))

    def stop(self):
        self.process.terminate()
        self.process.communicate(timeout=60)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("store"), "--memory", "512m", optimises=True)
    yield started
    started.stop()


@pytest.fixture(scope="module")
def server(shared_server):
    """Each file of tests leaves it empty, since any other may follow and use the same names."""
    yield shared_server
    for name, rows, *_ in shared_server.rows("SHOW TABLES"):
        quoted = name.replace('"', '""')
        shared_server.query(f'DROP {"VIEW" if rows is None else "TABLE"} "{quoted}"')


@pytest.fixture(scope="session")
def local(tmp_path_factory):
    """A connection from open(). Tests give their tables names of their own."""
    store = tmp_path_factory.mktemp("local")
    with open_store(store, memory="512m") as db:
        db.store = store
        yield db


@pytest.fixture(scope="session")
def resident():
    """Runs a command in a JVM that stays, and gives its status, output and messages."""
    subprocess.run([ROOT / "bin/build"], check=True)
    lib = (ROOT / ".build/current/lib").resolve()
    java = Path(os.environ["JAVA_HOME"], "bin/java") if "JAVA_HOME" in os.environ else "java"
    flags = [f"@{lib}/jvm.options", BRIEF, "-Xmx1g", "-cp", f"{lib}/*"]
    command = [java, *flags, ROOT / "tests/Commands.java"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def run(*arguments):
            process.stdin.write(json.dumps(list(map(str, arguments))).encode() + b"\n")
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        yield run


@pytest.fixture
def hopscore():
    def run(*args):
        return subprocess.run([LAUNCHER, *args], capture_output=True, timeout=300, check=False)

    return run


@pytest.fixture
def load(resident, hopscore, server):
    """Loads into the server, checks the exit status, and gives what was said."""

    def run(*arguments, status=0):
        command = ["load", *arguments, "--server", server.uri]
        if "--memory" in arguments:
            done = hopscore(*command)
            code, out, said = done.returncode, done.stdout.decode(), done.stderr.decode()
        else:
            code, out, said = resident(*command)
        assert (code, out) == (status, ""), said
        assert "\tat " not in said
        return said

    return run


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    from spark_cluster import Cluster

    brief = f"{BRIEF} -XX:+UseSerialGC"
    settings = {
        "spark.driver.extraJavaOptions": brief,
        "spark.executor.extraJavaOptions": brief,
        "spark.sql.shuffle.partitions": "2",
        # Less than the stores together, so that some are deleted and copied again.
        "spark.hopscore.cache": "4m",
        # A killed executor's shuffle files will not come back.
        "spark.shuffle.io.maxRetries": "0",
    }
    started = Cluster(tmp_path_factory.mktemp("spark"), "1g", **settings)
    yield started
    started.close()


@pytest.fixture(scope="session")
def spark(cluster):
    return cluster.session
