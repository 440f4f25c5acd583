"""Several duties as a table of fields, with a column for each."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from phe_opt.case.keys import lookup, with_settings
from phe_opt.case.schema.sections import SIDES
from phe_opt.web import steam_fields
from phe_opt.web.fields import duty_fields

# More are edited in the case text.
_MOST_COLUMNS = 40
_OF_EVERY_DUTY = ["heat_load", *(f"{side}.{name}" for side in SIDES for name in ("inlet", "outlet", "flow"))]


def _duties(tables: Mapping[str, Any]) -> list[dict[str, Any]]:
    stated = tables.get("duty")
    return stated if isinstance(stated, list) and all(isinstance(each, dict) for each in stated) else []


def duties_in(tables: Mapping[str, Any]) -> list[str]:
    """The start of each column's keys."""
    duties = _duties(tables)
    return [f"duty.{number}." for number in range(1, len(duties) + 1)] if len(duties) <= _MOST_COLUMNS else []


def _is_linked(tables: Mapping[str, Any]) -> bool:
    return any(lookup(duty, f"{side}.from") for duty in _duties(tables) for side in SIDES)


def rows_of(tables: Mapping[str, Any]) -> list[str]:
    """The usual keys, and any other that a duty states."""
    usual = ["name", *_OF_EVERY_DUTY, *([f"{side}.from" for side in SIDES] if _is_linked(tables) else ["weight"])]
    usual += [key for duty in duties_in(tables) for key in steam_fields.keys_in_sight(tables, duty)]
    duties = _duties(tables)
    return [key for key in duty_fields() if key in usual or any(lookup(duty, key) is not None for duty in duties)]


def with_a_duty_more(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that add a copy of the last duty. The streams of a plain case become its first."""
    duties, settings = _duties(tables), dict[str, Any]()
    if not duties:
        duties = [with_settings({"name": "duty 1"}, {key: lookup(tables, key) for key in _OF_EVERY_DUTY})]
        settings = dict.fromkeys(_OF_EVERY_DUTY)
    if not (_is_linked(tables) or lookup(tables, "design.share")):
        settings["design.share"] = "exchanger"
    taken = [duty.get("name") for duty in duties]
    name = next(name for number in count(len(duties) + 1) if (name := f"duty {number}") not in taken)
    return settings | {"duty": [*duties, duties[-1] | {"name": name}]}


def without_duty(tables: Mapping[str, Any], number: int) -> dict[str, Any]:
    return {"duty": [duty for place, duty in enumerate(_duties(tables), start=1) if place != number] or None}
