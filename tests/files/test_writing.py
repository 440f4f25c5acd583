"""Files that are written over, and the journal's lock."""

import os
import stat
import subprocess
import sys
import types

import pytest

from phe_opt import CaseError
from phe_opt.files.writing import write_atomically
from phe_opt.tables import journal as journal_module
from phe_opt.tables.journal import journal_path, open_journal


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("wanted", [0o600, 0o664, 0o444])
def test_a_file_that_is_written_over_keeps_its_mode(tmp_path, wanted):
    path = tmp_path / "saved.toml"
    path.write_text("old")
    path.chmod(wanted)
    write_atomically(path, "new")
    assert (path.read_text(), mode(path)) == ("new", wanted)


def test_a_new_file_gets_the_usual_mode(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "new", "text")
    assert mode(tmp_path / "new") == mode(tmp_path / "usual")


def test_the_journal_of_a_private_table_is_private(tmp_path):
    out = tmp_path / "out.csv"
    out.touch(0o600)
    with open_journal(out, ["name"], "work"):
        assert mode(journal_path(out)) == 0o600
    assert mode(out) == 0o600


def test_a_write_protected_table_is_replaced_only_at_the_end(tmp_path, monkeypatch):
    out = tmp_path / "out.csv"
    out.write_text("old")
    out.chmod(0o444)
    monkeypatch.setattr(os, "access", lambda *_: False)  # as for any user but root
    with open_journal(out, ["name"], "work") as journal:
        journal.add({"name": "a"})
        assert out.read_text() == "old"
    assert (out.read_text(), mode(out)) == ("name\na\n", 0o444)


def test_a_second_batch_in_the_same_process_is_refused(tmp_path):
    out = tmp_path / "out.csv"
    with open_journal(out, ["name"], "work") as journal:
        journal.add({"name": "a"})
        with pytest.raises(CaseError, match="another batch"), open_journal(out, ["name"], "other work"):
            pass
        assert list(journal.rows()) == [{"name": "a"}]


def lock_as_windows_does(descriptor, how, length):
    """`msvcrt.locking`: so many bytes from the file's position, with PermissionError if they are taken."""
    assert how == "do not wait" and length > 0
    try:
        os.lockf(descriptor, os.F_TLOCK, length)
    except BlockingIOError:
        raise PermissionError(13, "Permission denied") from None


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_a_journal_that_another_process_holds_is_left_alone(tmp_path, monkeypatch, platform):
    monkeypatch.setattr(journal_module, "sys", types.SimpleNamespace(platform=platform))
    msvcrt = types.SimpleNamespace(locking=lock_as_windows_does, LK_NBLCK="do not wait")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    out = tmp_path / "out.csv"
    journal_path(out).write_text("their work\n")
    hold = (
        "import os, sys; os.lockf(os.open(sys.argv[1], os.O_RDWR), os.F_LOCK, 1); print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", hold, journal_path(out)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with pytest.raises(CaseError, match="another batch"), open_journal(out, ["name"], "work"):
            pass
        assert journal_path(out).read_text() == "their work\n"
    with open_journal(out, ["name"], "work") as journal:
        journal.add({"name": "a"})
    assert out.read_text() == "name\na\n"
