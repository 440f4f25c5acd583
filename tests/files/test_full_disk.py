"""A disk without room, as a limit on the size of this process's files. Temporary files fall under it too."""

import gc
import tempfile
from contextlib import contextmanager
from unittest import mock

import pytest
from support import rating_case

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
