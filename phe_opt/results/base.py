"""The base classes of all results, and the way from a result to its JSON."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from phe_opt.case.schema.sections import Case
from phe_opt.message import Notice

if TYPE_CHECKING:
    import pandas as pd


def unlisted(**options: Any) -> Any:
    """Declare a field that stays out of the JSON."""
    return field(metadata={"listed": False}, repr=False, compare=False, **options)


def optional(default: Any = None) -> Any:
    """Declare a field that is in the JSON only when it holds something."""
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
        """Return the result as the JSON document that `--json` prints.

        Returns
        -------
        dict
            The attributes by their names, as plain dicts, lists, strings and numbers. Numbers are in SI, with the unit
            in the key, and one that is not finite becomes None. The case is left out, and so are the internal
            attributes and the optional ones that hold nothing. docs/results.md lists the keys.

        Examples
        --------
        >>> import phe_opt
        >>> from importlib.resources import files
        >>> document = phe_opt.rate(phe_opt.load_case(files("phe_opt") / "examples" / "rate.toml")).to_dict()
        >>> document["status"], document["plates"], round(document["hot"]["inlet_C"])
        ('rated', 51, 70)
        """
        return _plain(self)


@dataclass(frozen=True)
class SolverInfo:
    name: str
    version: str


Extended = TypeVar("Extended")


def extend(base: Any, wider_class: type[Extended], **more: Any) -> Extended:
    """Return a result of the `wider_class` that has the fields which it shares with `base`, and those in `more`."""
    shared = {entry.name for entry in fields(base)} & {entry.name for entry in fields(wider_class)}  # type: ignore[arg-type]
    return wider_class(**{name: getattr(base, name) for name in shared} | more)


@dataclass(frozen=True, kw_only=True)
class CaseRecord(Record):
    """The answer to one case, with its warnings and its assumptions."""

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
        """Return the result's table as a DataFrame.

        Returns
        -------
        pandas.DataFrame
            One row for each entry of `sensitivities` (from `sensitivity`), `points` (from `sweep`), `history` (from
            `foul`) or `options` (from `retrofit`). The columns are the JSON keys, in SI, with nested keys joined by
            dots.

        Examples
        --------
        >>> import phe_opt
        >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
        >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
        >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
        >>> table = phe_opt.sweep(case, {"plate.angle": [45, 60]}).to_frame()
        >>> table[["plate.angle", "status"]]
           plate.angle   status
        0         45.0  optimal
        1         60.0  optimal
        """
        import pandas as pd

        return pd.json_normalize(self.to_dict()[self.table_key])
