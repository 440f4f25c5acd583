"""Batches on a Dask cluster that fails. Each test starts its own, on 127.0.0.1."""

import subprocess
import sys

import pandas as pd
import pytest
from support import CASES

from phe_opt.cli.progress import ProgressLine
from phe_opt.workers import cluster

pytestmark = pytest.mark.slow

ROWS = 100  # more than are sent at once, so some are still to be sent when the first arrives
NO_PACKAGE = "sys.modules['phe_opt'] = None"
OTHER_RELEASE = "import importlib.metadata; importlib.metadata.version = lambda _: '0.1'"
NODE = """
import asyncio, sys
from distributed import Scheduler, Worker

async def serve(address=None):
    settings = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    node = Worker(address, nthreads=1, **settings) if address else Scheduler(port=0, **settings)
    async with node:
        {change}
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


@pytest.fixture
def start():
    """Starts a scheduler or, given its address, a worker. Returns the process and its address."""
    processes = []

    def start_node(*address, change=""):
        command = [sys.executable, "-c", NODE.format(change=change), *address]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start_node
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def batch(cli, tmp_path):
    loads = [2000] + [-1] * (ROWS - 1)  # a refused row takes no time
    pd.DataFrame({"name": range(ROWS), "heat_load [kW]": loads}).to_csv(tmp_path / "in.csv", index=False)
    return lambda *more: cli(
        "batch", "in.csv", "--case", CASES / "district-heating.toml", "--out", "out.csv", "--json", *more
    )


@pytest.mark.parametrize(
    ("on_scheduler", "on_worker", "cause"),
    [
        (NO_PACKAGE, "", "ModuleNotFoundError"),
        ("", NO_PACKAGE, "ModuleNotFoundError"),
        ("", OTHER_RELEASE, "phe-opt 0.1"),
    ],
    ids=["scheduler", "worker", "release"],
)
def test_a_missing_or_different_package_is_named(start, batch, on_scheduler, on_worker, cause):
    _, address = start(change=on_scheduler)
    start(address, change=on_worker)
    outcome = batch("--scheduler", address)
    assert (outcome.code, outcome.json["status"]) == (4, "solver_error")
    assert cause in outcome.json["message"] and "Install" in outcome.json["message"]


@pytest.mark.parametrize(("victim", "cause"), [("scheduler", "no longer answers"), ("worker", "lost all its workers")])
def test_a_run_that_loses_its_cluster_keeps_its_rows_and_resumes(
    start, batch, tmp_path, monkeypatch, caplog, victim, cause
):
    scheduler, address = start()
    processes = {"scheduler": scheduler, "worker": start(address)[0]}

    def kill_at_the_first_row(*_, **__):
        processes[victim].kill()
        processes[victim].wait()

    with monkeypatch.context() as patch:
        patch.setattr(cluster, "REPLACEMENT_SECONDS", 0)
        patch.setattr(ProgressLine, "show", kill_at_the_first_row)
        outcome = batch("--scheduler", address)
    assert (outcome.code, outcome.json["status"]) == (4, "solver_error") and cause in outcome.json["message"]
    assert "Traceback" not in outcome.err + caplog.text
    kept = len(pd.read_csv(tmp_path / "out.csv"))
    assert 0 < kept < ROWS and batch("--workers", 1).json["resumed_rows"] == kept
    assert list(pd.read_csv(tmp_path / "out.csv")["name"]) == list(range(ROWS))
