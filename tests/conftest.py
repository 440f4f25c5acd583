import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from phe_opt.cli.app import run


def pytest_xdist_setupnodes():
    """IDAES makes its folders when it is first imported, and fails if two test processes try that at once."""
    subprocess.run([sys.executable, "-c", "import idaes"], check=True)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in a scratch folder. Captures at the descriptor, so a solver's own printing shows too."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("phe_opt.cli.progress.QUIET_SECONDS", math.inf)

    def invoke(*arguments):
        capfd.readouterr()
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capfd.readouterr())

    return invoke


@pytest.fixture(scope="session")
def executable():
    """The path of a real IPOPT: the one in IDAES's folder, or else the one on the PATH."""
    of_idaes = Path(os.environ.get("IDAES_DATA", "~/.idaes")).expanduser() / "bin"
    path = shutil.which("ipopt", path=of_idaes) or shutil.which("ipopt")
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up('No IPOPT executable was found. "Solvers" in docs/commands.md says how to install one.')
    return path
