"""Worker processes on this machine."""

import os
import signal
import subprocess
import sys

import pytest
from support import CASES

import phe_opt
from phe_opt.workers import in_order

# It has no `if __name__ == "__main__"`.
BATCH_SCRIPT = """
import sys, threading
import pandas as pd
import phe_opt

print("started", flush=True)
finished = threading.Event()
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
print(set(rows["plates"].tolist()))
"""
KILLED_PARENT = """
import os, signal, time
from phe_opt.workers import in_order

results = in_order(time.sleep, [0, 3600, 3600], workers=2)
next(results)
os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.slow
@pytest.mark.parametrize("company", ["alone", "threaded"])
def test_a_plain_script_runs_a_batch_with_or_without_other_threads(tmp_path, company):
    script = tmp_path / "script.py"
    script.write_text(BATCH_SCRIPT)
    command = [sys.executable, script, CASES / "district-heating.toml", company]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (run.stdout, run.stderr) == ("started\n{58}\n", "")


@pytest.mark.slow
def test_workers_end_with_a_killed_parent():
    # This returns only when no worker holds the pipes any more.
    run = subprocess.run([sys.executable, "-c", KILLED_PARENT], capture_output=True, timeout=300)
    assert run.returncode == -signal.SIGKILL


def test_a_worker_that_dies_is_a_solver_error():
    with pytest.raises(phe_opt.SolverError, match="worker process died"):
        list(in_order(os._exit, [1], workers=2))
