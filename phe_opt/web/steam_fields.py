"""How the form differs for steam. `duty` is empty, or the start of one duty's keys, such as "duty.1."."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from phe_opt.case.checks.between_keys import CONDENSER_KEYS, STEAM_KEYS
from phe_opt.case.keys import lookup
from phe_opt.case.schema.stream import Stream
from phe_opt.web.fields import FormField

Tables = Mapping[str, Any]
# These mean one thing for a liquid and another for steam.
_OF_THE_FLUID = ["hot.inlet", "hot.outlet", "hot.flow", "hot.pressure"]
_OF_STEAM_ALONE = [*CONDENSER_KEYS, *(f"hot.{name}" for name in STEAM_KEYS)]


def _has_steam(tables: Tables, duty: str) -> bool:
    return Stream.model_construct(fluid=lookup(tables, f"{duty}hot.fluid") or lookup(tables, "hot.fluid")).is_steam


def as_for_its_fluid(field: FormField, tables: Tables, duty: str) -> FormField:
    return replace(field, holds_steam=True) if field.group == "hot" and _has_steam(tables, duty) else field


def keys_in_sight(tables: Tables, duty: str = "") -> list[str]:
    return ["hot.pressure"] if _has_steam(tables, duty) else []


def void_keys(before: Tables, after: Tables, duty: str) -> list[str]:
    is_changed = _has_steam(before, duty) != _has_steam(after, duty)
    return [duty + key for key in (*_OF_THE_FLUID, *_OF_STEAM_ALONE)] if is_changed else []
