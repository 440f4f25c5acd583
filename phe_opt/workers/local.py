"""Worker processes on this machine."""

import multiprocessing
import os
import pkgutil
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from phe_opt.errors import SolverError

MOST_WORKERS = 61  # Windows allows no more


def core_count() -> int:
    if multiprocessing.current_process().daemon:
        return 1  # such a process may have no children
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_WORKERS)


def can_fork() -> bool:
    """A fork copies the locks that other threads hold, such as IPOPT's, and nobody would release them."""
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    return method == "fork" and threading.active_count() == 1


def start_worker(lifeline: Any, parents_end: Any) -> None:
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
    if can_fork():
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), start_worker, pipe)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    # These start afresh, which takes a second. Unlike Python's own, they do not run the user's script again.
    import loky

    def start_fresh_worker() -> None:
        # Importing Pyomo makes a lock. Under any start method but "fork", that lock is a named semaphore, which the
        # worker would leave behind. This function is sent whole, so it runs before the worker imports the package.
        if os.name == "posix":
            multiprocessing.set_start_method("fork", force=True)
        pkgutil.resolve_name("phe_opt.workers.local:start_worker")(*pipe)

    fresh_pool = loky.ProcessPoolExecutor(workers, initializer=start_fresh_worker)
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
