"""Warm worker processes. A process has its own compiled models, and can be killed at the time limit."""

import threading
from tempfile import TemporaryDirectory

from phe_opt.web.worker_link import WorkerLink

MOST_WORKERS = 4
_SECONDS_TO_START = 120.0
# Long enough for CoolProp to load, which no request can interrupt.
_SECONDS_TO_STOP = 5.0


class Pool:
    """The first worker starts quickly, for the first answer. The second starts thoroughly, and is then preferred."""

    def __init__(self, most_workers: int = MOST_WORKERS, seconds_to_stop: float = _SECONDS_TO_STOP) -> None:
        self._most_workers, self._seconds_to_stop = most_workers, seconds_to_stop
        self._scratch = TemporaryDirectory(prefix="phe-opt-", ignore_cleanup_errors=True)
        self._changed = threading.Condition()
        self._workers: list[WorkerLink] = []  # in order of preference
        self._starting: set[WorkerLink] = set()
        self._stopping: set[WorkerLink] = set()
        self._idle: set[WorkerLink] = set()
        self.is_closed = False
        self._warm_up()

    def _warm_up(self) -> None:
        with self._changed:
            while len(self._workers) < min(2, self._most_workers) and not self.is_closed:
                self._add(is_thorough=bool(self._workers) and not self._workers[0].is_thorough)

    def _add(self, is_thorough: bool) -> None:
        worker = WorkerLink(self._scratch.name, is_thorough)
        self._workers.insert(0 if is_thorough else len(self._workers), worker)
        self._starting.add(worker)
        threading.Thread(target=self._await_start, args=[worker], daemon=True).start()

    def _await_start(self, worker: WorkerLink) -> None:
        if worker.next_event(_SECONDS_TO_START) == {"status": "ready"}:
            self.release(worker)
        else:
            self._remove(worker)  # and not replaced unasked, as the next might fail in the same way

    def grow(self) -> None:
        """Start one more worker, unless one is on its way or there are enough."""
        with self._changed:
            if not (self._starting or self.is_closed) and len(self._workers) < self._most_workers:
                self._add(is_thorough=False)

    @property
    def is_empty(self) -> bool:
        return not self._workers

    @property
    def is_starting(self) -> bool:
        return bool(self._starting)

    def take(self, seconds: float, is_patient: bool) -> WorkerLink | None:
        """An idle worker. A patient caller waits for a preferred one that is stopping, as its models are warm."""

        def best() -> WorkerLink | None:
            near = self._idle | self._stopping if is_patient else self._idle
            first = next((worker for worker in self._workers if worker in near), None)
            return first if first in self._idle else None

        with self._changed:
            worker = self._changed.wait_for(best, seconds)
            if worker is None:
                return None
            self._idle.remove(worker)
        if worker.is_alive:
            return worker
        self.replace(worker)
        return None

    def release(self, worker: WorkerLink) -> None:
        with self._changed:
            self._starting.discard(worker)
            self._stopping.discard(worker)
            self._idle.add(worker)
            self._changed.notify_all()

    def recall(self, worker: WorkerLink) -> None:
        """Take back a worker that is still at its job. It stays warm if it stops when asked."""

        def stop() -> None:
            if worker.stop(self._seconds_to_stop):
                self.release(worker)
            else:
                self.replace(worker)

        with self._changed:
            self._stopping.add(worker)
        threading.Thread(target=stop, daemon=True).start()

    def replace(self, worker: WorkerLink) -> None:
        self._remove(worker)
        self._warm_up()

    def _remove(self, worker: WorkerLink) -> None:
        worker.kill()
        with self._changed:
            self._workers.remove(worker)
            self._starting.discard(worker)
            self._stopping.discard(worker)
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            workers = list(self._workers)
        for worker in workers:
            worker.kill()
        self._scratch.cleanup()
