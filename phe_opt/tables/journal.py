"""A batch's results on disk as they come, so that an interrupted or killed run loses and doubles nothing."""

import json
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from phe_opt.errors import CaseError
from phe_opt.files.writing import keep_permissions
from phe_opt.tables.writing import csv_line, is_workbook, write_table

Row = dict[str, Any]
# The system's lock on a file does not keep out other threads of the same process.
_open_journals: set[Path] = set()
_open_journals_lock = threading.Lock()


def journal_path(out: Path) -> Path:
    return out.with_name(f"{out.name}.partial")


class Journal:
    """One line of JSON a row, after a line that names the work. A CSV output grows along with it."""

    def __init__(self, file: IO[bytes], fingerprint: str) -> None:
        self._file = file
        self.table: IO[str] | None = None
        file.seek(0)
        self._heading = f"{fingerprint}\n".encode()
        end = 0
        if file.readline() == self._heading:
            end = file.tell()
            # Whatever follows the last whole line was cut short.
            while (line := file.readline()).endswith(b"}\n") and b"\0" not in line:
                end += len(line)
        file.truncate(end)
        if not end:
            file.write(self._heading)

    def rows(self) -> Iterator[Row]:
        self._file.seek(len(self._heading))
        return (json.loads(line) for line in self._file)

    def cells(self) -> Iterator[list[Any]]:
        return (list(row.values()) for row in self.rows())

    def add(self, row: Row) -> None:
        self._file.write(json.dumps(row).encode() + b"\n")
        self._file.flush()
        if self.table:
            self.table.write(csv_line(row.values()))


@contextmanager
def open_journal(out: Path, header: Sequence[str], fingerprint: str) -> Iterator[Journal]:
    """The journal of this work, resumed if one is there. Once the block ends well, only `out` remains."""
    path = journal_path(out)
    try:
        with ExitStack() as files:
            file = files.enter_context(_opened_alone(path, out))
            if os.access(out, os.W_OK):
                keep_permissions(out, file.fileno())  # the journal holds the same rows
            journal = Journal(file, fingerprint)
            # A workbook or a write-protected file cannot be added to.
            if not is_workbook(out) and (not out.exists() or os.access(out, os.W_OK)):
                files.enter_context(_restored_on_failure(out))
                write_table(out, header, journal.cells())
                journal.table = files.enter_context(out.open("a", buffering=1, encoding="utf-8", newline=""))
            yield journal
            if journal.table:
                journal.table.close()
            write_table(out, header, journal.cells())  # only now is it known whether it needs a byte-order mark
        path.unlink(missing_ok=True)
    except OSError as error:
        raise CaseError.at(
            str(out), f"cannot be written ({error.strerror}). Fix that and run again to go on."
        ) from None


@contextmanager
def _restored_on_failure(out: Path) -> Iterator[None]:
    """If a table that grows cannot be written to its end, put back what was there. The journal keeps the new rows."""
    target = out.resolve()
    copy = target.with_name(f".{target.name}.old")
    existed = target.is_file()
    try:
        if existed:
            with copy.open("wb") as file:
                keep_permissions(target, file.fileno())
                file.write(target.read_bytes())
        try:
            yield
        except (OSError, CaseError):
            if existed:
                copy.replace(target)
            elif target.is_file():
                target.unlink()
            raise
    finally:
        copy.unlink(missing_ok=True)


@contextmanager
def _opened_alone(path: Path, out: Path) -> Iterator[IO[bytes]]:
    """The journal's file, unless another batch has it open. The system frees the lock of a killed process."""
    taken = CaseError.at(str(out), "is being written by another batch. Wait, or choose another name.")
    resolved = path.resolve()
    with _open_journals_lock:
        if resolved in _open_journals:
            raise taken
        _open_journals.add(resolved)
    try:
        with path.open("a+b") as file:
            try:
                _lock(file)
            except (BlockingIOError, PermissionError):
                raise taken from None
            yield file
    finally:
        _open_journals.remove(resolved)


def _lock(file: IO[bytes]) -> None:
    file.seek(0)
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        os.lockf(file.fileno(), os.F_TLOCK, 0)
