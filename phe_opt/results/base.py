"""What all results share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from phe_opt.case.schema.sections import Case
from phe_opt.message import Notice

if TYPE_CHECKING:
    import pandas as pd


def unlisted(**options: Any) -> Any:
    """A field that stays out of the JSON."""
    return field(metadata={"listed": False}, repr=False, compare=False, **options)


def optional(default: Any = None) -> Any:
    """A field that is in the JSON only when it holds something."""
    return field(default=default, metadata={"optional": True})


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {
            entry.name: _plain(held)
            for entry in fields(value)
            if entry.metadata.get("listed", True)
            and ((held := getattr(value, entry.name)) not in (None, ()) or not entry.metadata.get("optional"))
        }
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, str):
        return str(value)  # a message, without its data
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


# How a result shows itself, as "text" and as "html". Reports stand above results, so `publish` fills this in.
PRESENTERS: dict[str, Callable[[Any], Any]] = {}


@dataclass(frozen=True, kw_only=True)
class Record:
    def __init_subclass__(cls) -> None:
        # A dataclass that has no __repr__ of its own is given one that lists every field.
        cls.__repr__ = Record.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return PRESENTERS["text"](self)

    def _repr_html_(self) -> str | None:
        return PRESENTERS["html"](self)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `--json` prints."""
        return _plain(self)


@dataclass(frozen=True)
class SolverInfo:
    name: str
    version: str


Extended = TypeVar("Extended")


def extend(base: Any, wider_class: type[Extended], **more: Any) -> Extended:
    """A result of the `wider_class` with the fields that it shares with `base`, and `more`."""
    shared = {entry.name for entry in fields(base)} & {entry.name for entry in fields(wider_class)}  # type: ignore[arg-type]
    return wider_class(**{name: getattr(base, name) for name in shared} | more)


@dataclass(frozen=True, kw_only=True)
class CaseRecord(Record):
    """The answer to one case, with what it warns of and takes for granted."""

    status: str
    name: str
    warnings: tuple[Notice, ...] = ()
    assumptions: tuple[str, ...] = ()
    solver: SolverInfo
    case: Case = unlisted()


@dataclass(frozen=True, kw_only=True)
class Tabular(Record):
    """A result with a table, which stands under the JSON key `table_key`."""

    table_key: ClassVar[str]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.json_normalize(self.to_dict()[self.table_key])
