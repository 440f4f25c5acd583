"""Orders on their way through the pool: progress, the time limit, and newer orders that supersede older ones."""

import threading
import time
from collections.abc import Generator
from dataclasses import dataclass, field

from phe_opt.web.pool import Pool
from phe_opt.web.posts import Order
from phe_opt.web.worker_link import Event, WorkerLink

TIME_LIMIT = 120.0
# Seconds: between two looks at an order, between two lines of progress, and of waiting before a worker is added.
_LOOK, _PROGRESS, _CROWDED = 0.01, 0.25, 0.5
# So long does an order wait for the worker that is giving up the order before it.
_PATIENCE = 0.1


@dataclass(eq=False)
class _Ticket:
    order: Order
    began: float = field(default_factory=time.monotonic)
    is_superseded: bool = False
    worker: WorkerLink | None = None
    has_asked_for_more: bool = False
    step: Event = field(default_factory=dict)

    @property
    def lane(self) -> tuple[str, str]:
        return self.order.tab, self.order.job.want

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began


class Dispatcher:
    def __init__(self, pool: Pool, time_limit: float = TIME_LIMIT) -> None:
        self._pool, self._time_limit = pool, time_limit
        self._lock = threading.Lock()
        self._newest: dict[tuple[str, str], _Ticket] = {}

    def events_of(self, order: Order) -> Generator[Event, None, None]:
        """Progress, and then one last event. Closing the generator, as a closed tab does, ends the work."""
        ticket = self._enter(order)
        try:
            told_at = 0.0
            while (last := self._reason_to_end(ticket) or self._advance(ticket)) is None:
                if ticket.seconds >= told_at + _PROGRESS:
                    told_at = ticket.seconds
                    yield {"status": "working", **ticket.step, "seconds": round(told_at, 1)}
        finally:
            self._leave(ticket)
        yield last

    def _enter(self, order: Order) -> _Ticket:
        ticket = _Ticket(order)
        with self._lock:
            other = self._newest.get(ticket.lane)
            # Two requests may overtake each other on their way here.
            if other and other.order.turn > order.turn:
                ticket.is_superseded = True
                return ticket
            self._newest[ticket.lane] = ticket
        if other:
            other.is_superseded = True
            self._recall_soon(other)
        return ticket

    def _recall_soon(self, other: _Ticket) -> None:
        """Give the superseded order's own thread the time to hand its worker back."""
        deadline = time.monotonic() + _PATIENCE
        while other.worker and time.monotonic() < deadline:
            time.sleep(_LOOK / 5)

    def _leave(self, ticket: _Ticket) -> None:
        if ticket.worker:
            self._pool.recall(ticket.worker)
            ticket.worker = None
        with self._lock:
            if self._newest.get(ticket.lane) is ticket:
                del self._newest[ticket.lane]

    def _reason_to_end(self, ticket: _Ticket) -> Event | None:
        if ticket.is_superseded:
            return {"status": "superseded"}
        if self._pool.is_closed:
            return _error("The server was stopped. Start it again with phe-opt serve.")
        if ticket.seconds > self._time_limit:
            message = f"This took over the page's limit of {self._time_limit:g} s, and was stopped. "
            return {"status": "timeout", "message": message + "Download the case, and run it on the command line."}
        return None

    def _advance(self, ticket: _Ticket) -> Event | None:
        """Wait a moment for the next thing to happen. Returns the last event, once there is one."""
        worker = ticket.worker
        if worker is None:
            return self._find_worker(ticket)
        event = worker.next_event(_LOOK)
        if event is None or event["status"] == "working":
            ticket.step = event or ticket.step
            return None
        ticket.worker = None
        if event["status"] == "died":
            self._pool.replace(worker)
            return _error("The process that worked on this case ended without an answer. Try again.")
        self._pool.release(worker)
        return event

    def _find_worker(self, ticket: _Ticket) -> Event | None:
        ticket.worker = self._pool.take(_LOOK, is_patient=ticket.seconds < _PATIENCE)
        if ticket.worker:
            ticket.step = {"doing": "Working"}
            ticket.worker.start(ticket.order.job)
            return None
        if ticket.has_asked_for_more and self._pool.is_empty:
            return _error("The solver's process does not start. The server's terminal says why; try phe-opt doctor.")
        if ticket.seconds > _CROWDED and not ticket.has_asked_for_more and not self._pool.is_starting:
            ticket.has_asked_for_more = True
            self._pool.grow()
        ticket.step = {"doing": "Starting the solver" if self._pool.is_starting else "Waiting for other tabs' work"}
        return None


def _error(message: str) -> Event:
    return {"status": "error", "message": message}
