"""However the server is asked to end, it does so without a traceback and leaves nothing behind."""

import os
import signal
import subprocess
import sys

import pytest
from support import ROOT

pytestmark = pytest.mark.slow

# It runs this Python in place of the environment that the launcher would install.
LAUNCHER = """
import pathlib, runpy, sys, venv, subprocess
launcher = runpy.run_path(sys.argv[1])
launcher["run_module"].__globals__.update(PYTHON=pathlib.Path(sys.executable), HOME=pathlib.Path(sys.argv[2]))
real, subprocess.call = subprocess.call, lambda command, **_: 0 if "pip" in command else real(command)
sys.exit(launcher["run_module"](["phe_opt", "serve", "--port", "0"]))
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGHUP], ids=lambda ending: ending.name)
def test_the_launched_server_ends_cleanly(tmp_path, ending):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-c", LAUNCHER, ROOT / "scripts" / "run.py", tmp_path]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(scratch)},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),
    ) as server:
        assert "http://" in server.stdout.readline() and list(scratch.iterdir())
        os.killpg(server.pid, ending)
        assert "Traceback" not in server.communicate()[1]
    assert server.returncode == 0 and not list(scratch.iterdir())


def test_a_worker_reads_its_orders_past_descriptor_zero():
    script = (
        "import os; from phe_opt.web.worker import _Worker; worker = _Worker();"
        "assert os.path.sameopenfile(0, os.open(os.devnull, os.O_RDONLY));"
        "assert worker._from_server.readline() == b'order'"
    )
    subprocess.run([sys.executable, "-c", script], input=b"order", check=True)
