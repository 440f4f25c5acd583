"""Worker processes on this machine."""

import multiprocessing
import os
import pkgutil
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager, suppress
from typing import Any

from phe_opt.errors import SolverError

MOST_WORKERS = 61  # Windows allows no more


def core_count() -> int:
    if multiprocessing.current_process().daemon:
        return 1  # such a process may have no children
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_WORKERS)


def start_worker(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed: its end of the pipe then closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    """Start fresh processes, which takes a second. Unlike Python's own, loky's do not run the user's script again."""
    import loky

    lifeline, own_end = multiprocessing.Pipe(duplex=False)

    def start() -> None:
        # Importing Pyomo makes a lock. Under any start method but "fork", that lock is a named semaphore, which the
        # worker would leave behind. This function is sent whole, so it runs before the worker imports the package.
        if os.name == "posix":
            multiprocessing.set_start_method("fork", force=True)
        pkgutil.resolve_name("phe_opt.workers.local:start_worker")(lifeline)

    with lifeline, own_end:
        pool = loky.ProcessPoolExecutor(workers, initializer=start)
        try:
            yield pool
        except BrokenExecutor:
            message = "A worker process died. Run the same command again; a batch goes on where it stopped."
            raise SolverError(message) from None
        finally:
            pool.shutdown(kill_workers=True)
