"""A short form of the soak in benchmarks/."""

import subprocess
import sys

from conftest import ROOT


def test_many_clients_get_right_answers_and_leave_nothing_behind(monkeypatch):
    monkeypatch.delenv("HOPSCORE_JAVA_OPTIONS")
    command = [sys.executable, ROOT / "benchmarks/soak.py", "--minutes", "0.25"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Nothing has leaked" in done.stdout
