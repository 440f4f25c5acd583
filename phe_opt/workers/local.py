"""Worker processes on this machine."""

import mmap
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import Any, TypeVar

from phe_opt import progress
from phe_opt.errors import SolverError

Done = TypeVar("Done")
MOST_WORKERS = 61  # Windows allows no more
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 0.1


def core_count() -> int:
    if multiprocessing.current_process().daemon:
        return 1  # such a process may have no children
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_WORKERS)


def _can_fork() -> bool:
    """A fork copies the locks that other threads hold, such as IPOPT's, and nobody would release them."""
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    return method == "fork" and threading.active_count() == 1


def _start_worker(lifeline: Any, parents_end: Any) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed: its end of the pipe then closes."""
    for number in signal.valid_signals():
        if signal.getsignal(number) is signal.default_int_handler:
            signal.signal(number, signal.SIG_DFL)  # a fork has the handlers of its parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parents_end.close()

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _processes(workers: int, pipe: tuple[Any, Any]) -> Iterator[Executor]:
    if _can_fork():
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker, pipe)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    # These start afresh, which takes a second. Unlike Python's own, they do not run the user's script again.
    import loky

    fresh_pool = loky.ProcessPoolExecutor(workers, initializer=_start_worker, initargs=pipe)
    try:
        yield fresh_pool
    finally:
        fresh_pool.shutdown(kill_workers=True)


@contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    lifeline, own_end = multiprocessing.Pipe(duplex=False)
    try:
        with lifeline, own_end, _processes(workers, (lifeline, own_end)) as pool:
            yield pool
    except BrokenExecutor:
        raise SolverError(
            "A worker process died. Run the same command again; a batch goes on where it stopped."
        ) from None


@contextmanager
def meanwhile(work: Callable[[], Done], is_worth_it: bool = True) -> Iterator[Callable[[], Done]]:
    """Start `work` on another core and give a way to wait for it. Work that nobody has waited for is stopped.

    Only a fork starts quickly enough to pay. Without one, the work is done when it is asked for.
    """
    if not (is_worth_it and core_count() > 1 and _can_fork()):
        yield cache(work)
        return
    # Not a pool, whose threads would rule out a second fork.
    forks = multiprocessing.get_context("fork")
    own_end, far_end = forks.Pipe()
    is_unwanted = mmap.mmap(-1, 1)  # one shared byte; an Event has a lock, which a dying fork might keep
    worker = forks.Process(target=_send_outcome, args=(work, far_end, own_end, is_unwanted))
    with own_end, is_unwanted:
        with far_end:
            worker.start()
        try:
            yield cache(partial(_received_outcome, work, own_end))
        finally:
            # It may hold temporary files, so it is not killed before it has ended its work.
            is_unwanted[0] = True
            own_end.poll(None)
            worker.kill()
            worker.join()


def looking_ahead(works: Sequence[Callable[[], Done]], most: int) -> Generator[Done, None, None]:
    """Their outcomes in order, for a caller who may stop early. Up to `most` run at once, the first in this process."""
    at_once = min(most, core_count())
    with ExitStack() as started:
        waits = list(works[:1])
        for place in range(len(works)):
            for work in works[len(waits) : place + at_once]:
                waits.append(started.enter_context(meanwhile(work, is_worth_it=at_once > 1)))
            yield waits[place]()


def _send_outcome(work: Callable[[], Any], own_end: Any, parents_end: Any, is_unwanted: Any) -> None:
    def end_if_unwanted(step: progress.Step) -> None:
        if is_unwanted[0]:
            raise SystemExit

    _start_worker(own_end, parents_end)
    with progress.listening(end_if_unwanted), suppress(Exception):
        own_end.send(work())


def _received_outcome(work: Callable[[], Done], connection: Any) -> Done:
    """Work that failed in the fork is done again here, so that its error is raised whole."""
    while not connection.poll(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
        progress.still_working()
    with suppress(EOFError, OSError):
        return connection.recv()
    return work()
