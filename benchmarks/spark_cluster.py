"""A Spark standalone cluster on loopback: a master, a worker, and two one-core executors."""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyspark
from pyspark.sql import SparkSession

ROOT = Path(__file__).resolve().parents[1]
EXECUTORS = 2
SECONDS_TO_START = 120


class Cluster:
    def __init__(self, directory: Path, executor_memory: str, **settings: str) -> None:
        built = subprocess.check_output([ROOT / "bin" / "spark-jar"], text=True)
        self.jar = Path(built.strip())
        self._directory = directory
        self._daemons: list[subprocess.Popen[bytes]] = []
        os.environ.update(
            SPARK_HOME=str(Path(pyspark.__file__).parent),
            SPARK_LOCAL_IP="127.0.0.1",
            SPARK_LOCAL_DIRS=str(directory / "local"),
            SPARK_DAEMON_MEMORY="256m",
            SPARK_DAEMON_JAVA_OPTS="-XX:TieredStopAtLevel=1 -Dspark.master.rest.enabled=false",
            PYSPARK_PYTHON=sys.executable,
        )
        try:
            self.master = self._start()
            self.session = self._connect(executor_memory, settings)
        except BaseException:
            self._stop_daemons()
            raise

    def executors(self) -> list[int]:
        """The ids of their processes."""
        threads = Path(f"/proc/{self._daemons[1].pid}/task").glob("*/children")
        return [int(pid) for children in threads for pid in children.read_text().split()]

    def kill(self, executor: int) -> None:
        """The worker starts another in its place."""
        assert executor in self.executors()
        os.kill(executor, signal.SIGKILL)

    def await_executors(self) -> None:
        status = self._context.statusTracker()
        # The driver is listed too.
        _wait(lambda: len(status.getExecutorInfos()) == EXECUTORS + 1, "the executors")

    def stages(self, group: str) -> list[Any]:
        """Spark's record of each stage that the jobs of a group have run."""
        self._context.listenerBus().waitUntilEmpty()
        status = self.session.sparkContext.statusTracker()
        jobs = [status.getJobInfo(job) for job in status.getJobIdsForGroup(group)]
        numbers = sorted({stage for job in jobs if job for stage in job.stageIds})
        stages = map(self._context.statusStore().lastStageAttempt, numbers)
        return [stage for stage in stages if stage.numCompleteTasks() > 0]

    def close(self) -> None:
        self.session.stop()
        self._stop_daemons()

    @property
    def _context(self) -> Any:
        return self.session.sparkContext._jsc.sc()

    def _start(self) -> str:
        log = self._launch("master.Master")
        announced = re.compile(r"Starting Spark master at (spark://\S+)")
        master = str(_wait(lambda: announced.search(log.read_text()), "the master")[1])
        work = f"{self._directory}/work"
        self._launch("worker.Worker", "-c", str(EXECUTORS), "-m", "16g", "-d", work, master)
        return master

    def _launch(self, role: str, *arguments: str) -> Path:
        log = self._directory / f"{role}.log"
        launcher = ["bash", f"{os.environ['SPARK_HOME']}/bin/spark-class"]
        address = ["--host", "127.0.0.1", "--port", "0", "--webui-port", "0"]
        with log.open("wb") as out:
            command = [*launcher, f"org.apache.spark.deploy.{role}", *address, *arguments]
            self._daemons.append(subprocess.Popen(command, stdout=out, stderr=out))
        return log

    def _connect(self, executor_memory: str, settings: dict[str, str]) -> SparkSession:
        usual = {
            "spark.jars": str(self.jar),
            "spark.driver.host": "127.0.0.1",
            "spark.driver.memory": "2g",
            "spark.executor.cores": "1",
            "spark.executor.memory": executor_memory,
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.sql.session.timeZone": "UTC",
            "spark.sql.warehouse.dir": str(self._directory / "warehouse"),
        }
        self.session = (
            SparkSession.builder.master(self.master).config(map={**usual, **settings}).getOrCreate()
        )
        self.await_executors()
        return self.session

    def _stop_daemons(self) -> None:
        for daemon in reversed(self._daemons):
            daemon.terminate()
            daemon.wait()


def _wait(found: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + SECONDS_TO_START
    while not (value := found()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{what} did not start")
        time.sleep(0.1)
    return value
