"""Progress on standard error: one line that is rewritten on a terminal, and in a log a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from phe_opt import progress

# Python and the libraries take a second to start, so this shows progress for any command of over two.
QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = {"terminal": 0.1, "log": 5.0}


class ProgressLine:
    def __init__(self, quiet_for: float) -> None:
        self._on_terminal = sys.stderr.isatty()
        self._started = time.monotonic()
        self._next_line_at = self._started + quiet_for
        self._width = 0  # of the text that stands on the terminal
        self.has_shown = False

    def show(self, text: str, at_once: bool = False) -> None:
        if not at_once and time.monotonic() < self._next_line_at:
            return
        self._next_line_at = time.monotonic() + _SECONDS_BETWEEN_LINES["terminal" if self._on_terminal else "log"]
        self.has_shown = True
        print(text.ljust(self._width), end="\r" if self._on_terminal else "\n", file=sys.stderr, flush=True)
        self._width = len(text) if self._on_terminal else 0

    def show_step(self, step: progress.Step) -> None:
        count = f" {step.done}/{step.total}," if step.total else ""
        self.show(f"{step.doing}:{count} {time.monotonic() - self._started:.0f} s", at_once=step.is_long)

    def keep(self) -> None:
        if self._width:
            print(file=sys.stderr, flush=True)
        self._width = 0

    def clear(self) -> None:
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)
        self._width = 0


_LINE: ContextVar[ProgressLine | None] = ContextVar("progress_line", default=None)


@contextmanager
def showing_steps(as_json: bool) -> Iterator[None]:
    """A program that asks for JSON may read both streams as one, so it gets no steps."""
    if as_json and not sys.stderr.isatty():
        yield
        return
    line = ProgressLine(QUIET_SECONDS)
    token = _LINE.set(line)
    try:
        with progress.listening(line.show_step):
            yield
    finally:
        line.clear()
        _LINE.reset(token)


def clear_steps() -> None:
    """Before an answer is printed."""
    if line := _LINE.get():
        line.clear()


@contextmanager
def counting(noun: str, may_stay_quiet: bool) -> Iterator[Callable[[int], None]]:
    """In place of the steps, count the finished pieces of work. Call what this gives, with the total, after each."""
    clear_steps()
    line, done = ProgressLine(QUIET_SECONDS if may_stay_quiet else 0.0), 0

    def advance(total: int) -> None:
        nonlocal done
        done += 1
        line.show(f"{done}/{total} {noun}", at_once=done == total and line.has_shown)

    try:
        with progress.listening(lambda _: None):
            yield advance
    finally:
        line.keep()
