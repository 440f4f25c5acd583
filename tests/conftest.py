import json
import math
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
def pounce():
    path = shutil.which("pounce", path=Path(sys.executable).parent) or shutil.which("pounce")
    assert path, "pounce-solver is missing: install the test extra"
    return path
