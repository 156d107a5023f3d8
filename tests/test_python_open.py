"""How the Python package starts, joins and leaves a server, from any process."""

import contextlib
import fcntl
import json
import multiprocessing
import pickle
import shutil
import socket
import subprocess
import sys
import urllib.parse

import joblib
import pytest
from conftest import CHROMIUM, PYTHON, Background, Server, eventually, servers_of
from playwright.sync_api import expect, sync_playwright

import hopscore

FORKS = """
import multiprocessing, os, sys, hopscore

def ask(db):
    try:
        return (db or inherited).sql("SELECT 1").fetchone()
    except hopscore.UnavailableError as failure:
        return str(failure)

inherited = hopscore.open(sys.argv[1])
inherited.register("mine", {"n": [7]})
streaming = iter(inherited.sql("FROM range(3000000)"))
rows = len(next(streaming))
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*set(pool.map(ask, [None, inherited] * 2)))
    assert pool.map(abs, [-1]) == [1]
if os.fork() == 0:
    inherited.close()
    del inherited, streaming
    sys.exit(0)
assert os.wait()[1] == 0
print(rows + sum(map(len, streaming)), inherited.sql("FROM mine").fetchall())
"""


def test_connections_that_start_at_once_share_one_server_until_the_last_closes(tmp_path):
    store = tmp_path / "ein Störe"
    starts = [Background(hopscore.open, store) for _ in range(2)]
    first, second = (start.result() for start in starts)
    (tmp_path / "link").symlink_to(store)
    with pytest.warns(UserWarning, match="running already, so it lacks threads=1"):
        third = hopscore.open(tmp_path / "link", threads=1)
    first.load("t", {"n": [1]})
    for db in (first, second):
        db.close()
        assert third.sql("FROM t").fetchall() == [(1,)] and len(servers_of(tmp_path)) == 1
    with pytest.raises(hopscore.UnavailableError, match="closed"):
        first.sql("SELECT 1")
    third.close()
    assert not (store / "hopscore.address").exists()
    eventually(lambda: not servers_of(tmp_path))


def test_a_copied_or_restored_store_is_not_taken_for_the_one_that_is_open(tmp_path):
    store, saved = tmp_path / "store", tmp_path / "saved"
    with hopscore.open(store) as old:
        old.load("t", {"n": [1]})
        shutil.copytree(store, saved)
        with hopscore.open(shutil.copytree(store, tmp_path / "copy")) as copy:
            copy.sql("UPDATE t SET n = 2")
        assert old.sql("FROM t").fetchall() == [(1,)]
        shutil.rmtree(store)
        with hopscore.open(shutil.copytree(saved, store)) as restored:
            restored.load("kept", {"n": [3]})
            with pytest.raises(hopscore.UnavailableError, match="deleted or moved"):
                old.load("late", {"n": [4]})
            old.close()
            assert (store / "hopscore.address").exists()
    with hopscore.open(store) as again:
        assert [name for name, *_ in again.tables().fetchall()] == ["kept", "t"]


def test_only_the_stores_owner_gets_in(local):
    (server,) = servers_of(local.store)
    file = local.store / "hopscore.address"
    port, key, _ = file.read_text().split()
    assert file.stat().st_mode & 0o777 == 0o600
    with socket.create_connection(("127.0.0.1", int(port))) as stranger:
        stranger.sendall(b"0" * len(key))
        assert stranger.recv(100) == b""
    lease = local._link().lease
    with pytest.raises(hopscore.UnauthenticatedError):
        hopscore.connect(lease.uri)
    seen = f"{server.cmdline()} {server.environ()} {local!r} {pickle.dumps(local)}"
    assert lease.token not in seen and key not in seen


def test_what_a_crash_leaves_does_not_lead_to_a_stranger(tmp_path, server):
    def pretend(listener):
        with listener.accept()[0] as client:
            welcome = {"uri": server.uri, "token": "t", "options": "[]", "proof": "guessed"}
            client.sendall(json.dumps(welcome).encode() + b"\n")
            client.recv(100)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        (tmp_path / "hopscore.address").write_text(f"{listener.getsockname()[1]} key proof")
        stranger = Background(pretend, listener)
        with hopscore.open(tmp_path, memory="300m", max_columns=2) as db:
            db.load("secret", {"n": [1]})
            with pytest.raises(hopscore.ResourceExhaustedError, match=r"[^-]max_columns"):
                db.load("wide", {"a": [1], "b": [1], "c": [1]})
        stranger.result()
    assert "secret" not in server.tables()


def test_a_served_store_is_joined_and_stays_served(tmp_path):
    (tmp_path / "tokens").write_text("secret\n")
    (tmp_path / "t.csv").write_text("n\n1\n")
    served = Server(tmp_path / "store", "--token-file", tmp_path / "tokens", token="secret")
    try:
        with hopscore.open(tmp_path / "store") as db:
            db.load("t", tmp_path / "t.csv")
        assert served.rows("FROM t") == [(1,)]
    finally:
        served.stop()


def test_a_copy_works_in_another_process_and_has_the_registered_tables(local, server):
    local.load("o_likes", {"user": [1, 1, 2], "film": ["Up", "Heat", "Up"]}, mode="replace")
    local.register("o_users", {"user": [1]})
    query = "SELECT count(*) + ? FROM o_likes JOIN o_users USING (user)"
    task = joblib.delayed(lambda db, n: db.sql(query, [n]).fetchone())
    assert joblib.Parallel(2)(task(local, n) for n in (0, 1)) == [(2,), (3,)]
    local.unregister("o_users")
    with (
        hopscore.connect(server.uri) as remote,
        multiprocessing.get_context("spawn").Pool(1) as pool,
    ):
        for db in (local, remote):
            assert pool.apply(hopscore.Connection.load, (db, "o_spawned", {"n": [5]})) == 1
            assert db.sql("FROM o_spawned").fetchall() == [(5,)]


def test_a_forked_child_is_told_why_and_leaves_its_parent_alone(local):
    command = [sys.executable, "-c", FORKS, local.store]
    refusal, parent = subprocess.check_output(command, env=PYTHON, timeout=90).splitlines()
    assert refusal.startswith(b"This process was forked") and b'"spawn"' in refusal
    assert parent == b"3000000 [(7,)]"


def test_a_forked_child_does_not_keep_the_server_of_a_killed_parent(tmp_path):
    script = """if True:
        import hopscore, os, sys
        db = hopscore.open(sys.argv[1])
        if os.fork() == 0:
            sys.stdin.read()
        os.kill(os.getpid(), 9)"""
    command = [sys.executable, "-c", script, tmp_path]
    with subprocess.Popen(command, env=PYTHON, stdin=subprocess.PIPE) as parent:
        assert parent.wait() == -9
        eventually(lambda: not servers_of(tmp_path))


def test_a_store_that_cannot_be_joined_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(hopscore._leases, "_PATIENCE_SECONDS", 0)
    with (tmp_path / "lock").open("w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        with pytest.raises(hopscore.UnavailableError, match=r"cannot be joined.* use connect\(\)"):
            hopscore.open(tmp_path)


def test_mistakes_are_named_as_arguments(tmp_path):
    for options, message in [
        ({"colour": "red"}, "Unknown option: 'colour=red'"),
        ({"memory": "lots"}, "memory must look like 512m"),
        ({"port": 0}, "takes no port"),
    ]:
        with pytest.raises(hopscore.InvalidArgumentError, match=message):
            hopscore.open(**options)
    with pytest.raises(hopscore.UnavailableError, match="Cannot reach"):
        hopscore.connect(f"grpc+unix://{tmp_path}/nothing")


@pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH")
def test_the_page_opens_from_its_address_alone(local):
    local.load("o_shown", {"n": [1]}, mode="replace")
    address = local.page()
    parts = urllib.parse.urlsplit(address)
    assert address == local.page() and address in address._repr_html_()
    assert parts.password != local._link().lease.token
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        with contextlib.closing(browser):
            page = browser.new_page()
            assert page.request.get(f"http://127.0.0.1:{parts.port}/page/outline").status == 401
            page.goto(address)
            expect(page.get_by_text("o_shown").first).to_be_attached(timeout=30_000)
