"""Many independent jobs, on this machine's cores or on a Dask cluster, with results in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from typing import TypeVar

from phe_opt.workers.cluster import Cluster, RemoteJob, connect
from phe_opt.workers.local import MOST_WORKERS, core_count, local_pool

__all__ = ["MOST_WORKERS", "core_count", "in_order"]

Job = TypeVar("Job")
Done = TypeVar("Done")
# Jobs in hand for each worker: enough that one slow job does not idle the others, few enough to keep memory flat.
_QUEUED = 16


def in_order(
    work: Callable[[Job], Done], jobs: Iterable[Job], workers: int, scheduler: str | None = None
) -> Generator[Done, None, None]:
    if scheduler:
        with connect(scheduler) as cluster:
            yield from _windowed(cluster, work, jobs, cluster.thread_count())
    elif workers > 1:
        with local_pool(workers) as pool:
            yield from _windowed(pool, work, jobs, workers)
    else:
        yield from map(work, jobs)


def _windowed(
    executor: Executor | Cluster, work: Callable[[Job], Done], jobs: Iterable[Job], workers: int
) -> Iterator[Done]:
    waiting: deque[Future[Done] | RemoteJob] = deque()
    for job in jobs:
        waiting.append(executor.submit(work, job))
        while waiting and (len(waiting) >= _QUEUED * workers or waiting[0].done()):
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
