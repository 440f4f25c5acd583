"""A count of finished work on standard error."""

import sys
import time


class Progress:
    """Rewrites one line on a terminal; in a log, writes a line now and then."""

    def __init__(self, noun: str, quiet_for: float = 0.0) -> None:
        self._noun, self._done = noun, 0
        self._live = sys.stderr.isatty()
        self._due, self._spoke = time.monotonic() + quiet_for, not quiet_for

    def advance(self, total: int) -> None:
        self._done += 1
        finished = self._done == total
        if time.monotonic() >= self._due or (finished and self._spoke):
            self._due, self._spoke = time.monotonic() + (0.1 if self._live else 5.0), True
            end = "\r" if self._live and not finished else "\n"
            print(f"{self._done}/{total} {self._noun}", end=end, file=sys.stderr, flush=True)
