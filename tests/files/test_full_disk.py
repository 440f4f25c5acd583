"""A disk without room, as a limit on the size of this process's files. Temporary files fall under it too."""

import gc
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest
from support import EXAMPLES, rating_case

import phe_opt

resource = pytest.importorskip("resource")
# A library's stream that fails again when it is collected prints a traceback of its own.
pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        # Python would store a module that is first imported here cut short, and fail on it in every later run.
        with mock.patch("sys.dont_write_bytecode", True):
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture
def old_file(tmp_path, monkeypatch):
    """Give a function that makes an earlier output. That must be all that the folder holds at the end, unchanged."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    made = []

    def make(name):
        made.append(tmp_path / name)
        made[0].write_text("old")
        return made[0]

    yield make
    gc.collect()
    assert [path for path in tmp_path.iterdir() if path.suffix != ".partial"] == made
    assert made[0].read_text() == "old"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "name"),
    [
        (phe_opt.write_datasheet, "tender.xlsx"),
        (phe_opt.write_drawing, "plate.dxf"),
        (phe_opt.write_drawing, "plate.svg"),
        (phe_opt.write_report, "report.html"),
        (phe_opt.save, "saved.toml"),
    ],
)
def test_a_result_that_does_not_fit_leaves_the_old_file(old_file, write, name):
    result, path = phe_opt.rate(rating_case()), old_file(name)
    with pytest.raises(phe_opt.CaseError, match=f"{name}: cannot be written .* Make room"), room_for(100):
        write(result, path)


@pytest.mark.slow
@pytest.mark.parametrize(("option", "name"), [("--out", "a.csv"), ("--out", "a.xlsx"), ("--plot", "a.png")])
def test_a_sweep_that_does_not_fit_leaves_the_old_file(cli, old_file, option, name):
    path = old_file(name)
    with room_for(600):
        outcome = cli("sweep", EXAMPLES / "rate.toml", "--rate", "--vary", "pack.plates=31:51:3", option, path)
    assert outcome.code == 2 and f"{name}: cannot be written" in outcome.err


# Each row is refused at once, and so costs no design.
ROWS = pd.DataFrame({"heat_load [kW]": range(-20, 0)})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
@pytest.mark.parametrize("room", [2, 100, 4000])
def test_a_batch_that_does_not_fit_leaves_the_old_file(old_file, name, room):
    path = old_file(name)
    with pytest.raises(phe_opt.CaseError, match=f"{name}: cannot be written"), room_for(room):
        phe_opt.batch(ROWS, out=path, workers=1)


@pytest.mark.slow
def test_a_batch_that_did_not_fit_leaves_no_part_of_its_table_and_goes_on_later(tmp_path):
    path = tmp_path / "a.csv"
    with pytest.raises(phe_opt.CaseError, match="run again"), room_for(4000):
        phe_opt.batch(ROWS, out=path, workers=1)
    assert [each.name for each in tmp_path.iterdir()] == ["a.csv.partial"]
    phe_opt.batch(ROWS, out=path, workers=1)
    assert list(pd.read_csv(path)["name"]) == list(phe_opt.batch(ROWS, workers=1)["name"])
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="The system has no device that is always full")
@pytest.mark.parametrize("command", [["example"], ["rate", EXAMPLES / "rate.toml"], ["rate", "missing.toml", "--json"]])
def test_a_full_standard_output_gives_one_line(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "phe_opt", *command], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert done.stderr.endswith("Make room and run again.\n")
