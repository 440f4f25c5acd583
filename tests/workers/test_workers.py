"""Worker processes on this machine."""

import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
import threading

import pytest
from support import CASES, EXAMPLES

import phe_opt
from phe_opt.workers import in_order

needs_forks = pytest.mark.skipif(
    multiprocessing.get_all_start_methods()[0] != "fork", reason="Python does not fork here"
)

# It has no `if __name__ == "__main__"`.
BATCH_SCRIPT = """
import os, sys, threading
import pandas as pd
import phe_opt

print("started", flush=True)
forks, finished = [], threading.Event()
os.register_at_fork(before=lambda: forks.append(threading.active_count()))
case = phe_opt.load_case(sys.argv[1])

def keep_designing():
    while not finished.is_set():
        phe_opt.design(case)

if sys.argv[2] == "threaded":
    threading.Thread(target=keep_designing).start()
try:
    rows = phe_opt.batch(pd.DataFrame({"heat_load [kW]": [2000] * 9}), case, workers=2)
finally:
    finished.set()
print(set(rows["plates"].tolist()), "forked with threads:", any(count > 1 for count in forks))
"""
KILLED_PARENT = """
import os, signal, threading, time
from phe_opt.workers import in_order

threading.Thread(target=threading.Event().wait, daemon=True).start()
results = in_order(time.sleep, [0, 3600, 3600], workers=2)
next(results)
os.kill(os.getpid(), signal.SIGKILL)
"""
# In a process of its own, as the test runner's threads rule out a fork.
ON_TWO_CORES = """
import os, signal, sys, tempfile, time
from phe_opt import progress
from phe_opt.workers import forks
from phe_opt.workers.forks import meanwhile

forks.core_count = lambda: 2

def endless():
    with tempfile.TemporaryDirectory(dir="."):
        while True:
            progress.still_working()
            time.sleep(0.01)
"""


@pytest.mark.parametrize("company", ["alone", "threaded"])
def test_a_plain_script_runs_a_batch_and_never_forks_with_threads(tmp_path, company):
    script = tmp_path / "script.py"
    script.write_text(BATCH_SCRIPT)
    command = [sys.executable, script, CASES / "district-heating.toml", company]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (run.stdout, run.stderr) == ("started\n{58} forked with threads: False\n", "")


def test_workers_that_were_not_forked_end_with_a_killed_parent():
    # This returns only when no worker holds the pipes any more.
    run = subprocess.run([sys.executable, "-c", KILLED_PARENT], capture_output=True, timeout=300)
    assert run.returncode == -signal.SIGKILL


def test_a_worker_that_dies_is_a_solver_error():
    finished = threading.Event()
    threading.Thread(target=finished.wait).start()
    try:
        with pytest.raises(phe_opt.SolverError, match="worker process died"):
            list(in_order(os._exit, [1], workers=2))
    finally:
        finished.set()


def on_two_cores(folder, script):
    """This returns only when no fork holds the pipes any more."""
    command = [sys.executable, "-c", ON_TWO_CORES + textwrap.dedent(script)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


@needs_forks
def test_two_pieces_of_work_run_beside_the_caller(tmp_path):
    script = """
    with meanwhile(os.getpid) as first, meanwhile(os.getpid) as second:
        print(len({os.getpid(), first(), second(), first()}))
    """
    run = on_two_cores(tmp_path, script)
    assert (run.stdout, run.stderr) == ("3\n", "")


@needs_forks
def test_work_that_nobody_waits_for_ends_and_leaves_no_file(tmp_path):
    script = """
    with meanwhile(endless), meanwhile(lambda: bytes(10**7)):
        while not os.listdir():
            time.sleep(0.01)
    """
    run = on_two_cores(tmp_path, script)
    assert (run.returncode, run.stderr, list(tmp_path.iterdir())) == (0, "", [])


@needs_forks
def test_work_that_fails_in_a_fork_raises_in_the_caller(tmp_path):
    run = on_two_cores(tmp_path, "with meanwhile(lambda: 1 / 0) as wait: wait()")
    assert run.stderr.count("ZeroDivisionError") == 1


@needs_forks
def test_forks_end_with_a_killed_parent(tmp_path):
    run = on_two_cores(tmp_path, "with meanwhile(endless), meanwhile(endless): os.kill(os.getpid(), signal.SIGKILL)")
    assert run.returncode == -signal.SIGKILL


@needs_forks
def test_looking_ahead_keeps_the_order_and_lets_the_caller_stop(tmp_path):
    script = """
    outcomes = forks.looking_ahead([os.getpid, os.getppid, os.getppid, endless], most=3)
    print([next(outcomes) == os.getpid() for _ in range(3)])
    outcomes.close()
    """
    run = on_two_cores(tmp_path, script)
    assert (run.stdout, run.stderr, list(tmp_path.iterdir())) == ("[True, True, True]\n", "", [])


@needs_forks
def test_a_sized_study_is_the_same_on_one_core_and_on_two(tmp_path):
    # The first size has no design, so a fork finds the cheapest.
    script = f"""
    import phe_opt
    settings = {{"plate.mix": [30, 60], "plate.size": ["DN50", "DN65", "DN100"], "pack.units": 1}}
    case = phe_opt.load_case({str(EXAMPLES / "design.toml")!r}, settings)
    on_two = phe_opt.sensitivity(case)
    forks.core_count = lambda: 1
    print(on_two.plate.size, len(on_two.shortlist), on_two.to_dict() == phe_opt.sensitivity(case).to_dict())
    """
    run = on_two_cores(tmp_path, script)
    assert (run.stdout, run.stderr) == ("DN65 2 True\n", "")


@needs_forks
def test_prepared_work_runs_where_it_was_prepared(tmp_path):
    script = """
    prepared = []
    with forks.prepared_meanwhile(lambda: prepared.append(1), lambda more: prepared + more) as work:
        print(work([2]), prepared)
    with forks.prepared_meanwhile(lambda: 1 / 0, len) as work:
        print(work(bytes(10**7)))
    with forks.prepared_meanwhile(list, print):
        pass
    """
    run = on_two_cores(tmp_path, script)
    assert (run.stdout, run.stderr) == ("[1, 2] []\n10000000\n", "")


@needs_forks
def test_a_report_from_another_core_is_the_same_and_spares_the_command_matplotlib(tmp_path):
    script = f"""
    from pathlib import Path
    from phe_opt.cli.app import run

    def report():
        assert run(["rate", {str(EXAMPLES / "rate.toml")!r}, "--json", "--report", "report.html"]) == 0
        return Path("report.html").read_text(encoding="utf-8")

    on_two = report()
    assert "<svg" in on_two and "matplotlib" not in sys.modules
    forks.core_count = lambda: 1
    assert report() == on_two and "matplotlib" in sys.modules
    """
    run = on_two_cores(tmp_path, script)
    assert (run.returncode, run.stderr) == (0, "")
