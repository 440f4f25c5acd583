"""A warning, which anything from a file's reader to a rating may give."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A reason to trust the result less. `code` is stable; `message` is for people."""

    code: str
    message: str


OF_THE_SHEET = ("not_pressable", "too_weak")
# Each of these may mean that the whole answer is for another machine, or for none. They stand above its figures.
GRAVEST = ("pressure_assumed", *OF_THE_SHEET)


def gravest_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(sorted(notices, key=lambda notice: [*GRAVEST, notice.code].index(notice.code)))
