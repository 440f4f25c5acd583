"""Long work says how far it is, to whoever listens. A listener may end the work by raising."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """`doing` is a few words for the user. `total` is None where the amount of work is not known."""

    doing: str
    done: int = 0
    total: int | None = None
    is_long: bool = False  # it takes seconds, and nothing can be told meanwhile


@dataclass
class _Audience:
    listener: Callable[[Step], None]
    step: Step = Step("Working")


_AUDIENCE: ContextVar[_Audience | None] = ContextVar("audience", default=None)


@contextmanager
def listening(listener: Callable[[Step], None]) -> Iterator[None]:
    """Within this block, `listener` is called at each new step and before each solve."""
    token = _AUDIENCE.set(_Audience(listener))
    try:
        yield
    finally:
        _AUDIENCE.reset(token)


def tell(doing: str, done: int = 0, total: int | None = None) -> None:
    if audience := _AUDIENCE.get():
        audience.step = Step(doing, done, total)
        audience.listener(audience.step)


def announce(doing: str) -> None:
    """Before one long call. The work then goes on with the step that it was at."""
    if audience := _AUDIENCE.get():
        audience.listener(Step(doing, is_long=True))


def still_working() -> None:
    """Repeat the last step, so that the listener can show the time or end the work."""
    if audience := _AUDIENCE.get():
        audience.listener(audience.step)
