"""The server's end of one worker process."""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from phe_opt.web.posts import Job

Event = dict[str, Any]
STOP = b"stop"
THOROUGH = "--thorough"


class WorkerLink:
    """Every event has a status. After "working" more will come; "died" is the last of all."""

    def __init__(self, scratch: str, is_thorough: bool) -> None:
        self.is_thorough = is_thorough
        self._events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            # -P: a file in the user's folder must not pass for a module.
            [sys.executable, "-P", "-m", "phe_opt.web.worker", *([THOROUGH] if is_thorough else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A killed worker cannot remove its temporary files, so they go where the server will.
            env=os.environ | {"TMPDIR": scratch},
            # Ctrl-C is for the server alone.
            start_new_session=True,
        )
        threading.Thread(target=self._read_events, daemon=True).start()

    def _read_events(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines, suppress(ValueError):  # a kill may cut a line short
            for line in lines:
                self._events.put(json.loads(line))
        self._events.put({"status": "died"})

    def next_event(self, seconds: float) -> Event | None:
        try:
            return self._events.get(timeout=max(seconds, 0))
        except queue.Empty:
            return None

    def start(self, job: Job) -> None:
        self._write(job.model_dump_json().encode())

    def stop(self, seconds: float) -> bool:
        """Ask it to give up its job. True if it does so in time, and can take another."""
        self._write(STOP)
        deadline = time.monotonic() + seconds
        while event := self.next_event(deadline - time.monotonic()):
            if event["status"] != "working":
                return event["status"] != "died"
        return False

    def _write(self, line: bytes) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # it has died, and its next event says so
            self._process.stdin.write(line + b"\n")
            self._process.stdin.flush()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def kill(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
