"""Side work on another core, in a fork that knows all that this process knows."""

import mmap
import multiprocessing
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import Any, TypeVar

from phe_opt import progress
from phe_opt.workers.local import can_fork, core_count, start_worker

Done = TypeVar("Done")
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 0.1


@contextmanager
def meanwhile(work: Callable[[], Done], is_worth_it: bool = True) -> Iterator[Callable[[], Done]]:
    """Start `work` on another core and give a way to wait for it. Work that nobody has waited for is stopped.

    Only a fork starts quickly enough to pay. Without one, the work is done when it is asked for.
    """
    if not (is_worth_it and _has_core_to_spare()):
        yield cache(work)
        return
    with _forked(work) as outcomes:
        yield cache(partial(_received_outcome, work, outcomes))


@contextmanager
def prepared_meanwhile(prepare: Callable[[], object], work: Callable[..., Done]) -> Iterator[Callable[..., Done]]:
    """`work`, to be called once. It runs on another core, which spends the time until then on `prepare`."""
    if not _has_core_to_spare():
        yield work
        return
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def when_called() -> Done:
        prepare()
        _wait_for(receiver)
        return work(*receiver.recv())

    def call(*arguments: Any) -> Done:
        with suppress(OSError):
            sender.send(arguments)
        return _received_outcome(partial(work, *arguments), outcomes)

    with _forked(when_called) as outcomes, sender:
        receiver.close()
        yield call


def looking_ahead(works: Sequence[Callable[[], Done]], most: int) -> Generator[Done, None, None]:
    """Their outcomes in order, for a caller who may stop early. Up to `most` run at once, the first in this process."""
    at_once = min(most, core_count())
    with ExitStack() as started:
        waits = list(works[:1])
        for place in range(len(works)):
            for work in works[len(waits) : place + at_once]:
                waits.append(started.enter_context(meanwhile(work, is_worth_it=at_once > 1)))
            yield waits[place]()


def _has_core_to_spare() -> bool:
    return core_count() > 1 and can_fork()


@contextmanager
def _forked(work: Callable[[], Any]) -> Iterator[Any]:
    """The connection on which its outcome arrives. This is no pool, whose threads would rule out a second fork."""
    forks = multiprocessing.get_context("fork")
    own_end, far_end = forks.Pipe()
    is_unwanted = mmap.mmap(-1, 1)  # one shared byte; an Event has a lock, which a dying fork might keep
    worker = forks.Process(target=_send_outcome, args=(work, far_end, own_end, is_unwanted))
    with own_end, is_unwanted:
        with far_end:
            worker.start()
        try:
            yield own_end
        finally:
            # It may hold temporary files, so it is not killed before it has ended its work.
            is_unwanted[0] = True
            own_end.poll(None)
            worker.kill()
            worker.join()


def _send_outcome(work: Callable[[], Any], own_end: Any, parents_end: Any, is_unwanted: Any) -> None:
    def end_if_unwanted(step: progress.Step) -> None:
        if is_unwanted[0]:
            raise SystemExit

    start_worker(own_end, parents_end)
    with progress.listening(end_if_unwanted), suppress(Exception):
        own_end.send(work())


def _received_outcome(work: Callable[[], Done], connection: Any) -> Done:
    """Work that failed in the fork is done again here, so that its error is raised whole."""
    _wait_for(connection)
    with suppress(EOFError, OSError):
        return connection.recv()
    return work()


def _wait_for(connection: Any) -> None:
    while not connection.poll(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
        progress.still_working()
