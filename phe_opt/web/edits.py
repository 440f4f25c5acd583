"""One edit of the page's case: what was typed, what that makes void, and the form that follows."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from phe_opt.case.checks.between_keys import SHAPE_KEYS
from phe_opt.case.keys import SIDED_KEYS, lookup, with_settings
from phe_opt.case.schema.sections import SIDES
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.report.words import own_key
from phe_opt.web import steam_fields
from phe_opt.web.case_text import tables_of, with_changes
from phe_opt.web.duty_table import duties_in, rows_of, with_a_duty_more, without_duty
from phe_opt.web.entries import entries_of, settings_of, value_in_words
from phe_opt.web.fields import field_label
from phe_opt.web.posts import Edit

_OF_A_FREE_PLATE = [f"plate.{name}" for name in (*SHAPE_KEYS, "zones", "zone_order", "mix")] + ["pack.channels"]
# The keys that a new value of each key contradicts or replaces.
_MAKES_VOID = {
    "pack.plates": ["pack.hot_channels"],
    **{f"pack.channels.{kind}": ["pack.plates", "pack.hot_channels"] for kind in "HML"},
    "plate.type": [*_OF_A_FREE_PLATE, *SIDED_KEYS["plate.type"]],
    **dict.fromkeys(SIDED_KEYS["plate.type"], _OF_A_FREE_PLATE),
    "plate.height": SIDED_KEYS["plate.height"],
    "plate.area": ["plate.length"],
    "plate.length": ["plate.area"],
    "plate.mix": ["plate.angle"],
    "plate.angle": ["plate.mix", "pack.channels"],
}
_MAY_BE_FREE = [f"{side}.{name}" for side in SIDES for name in ("inlet", "outlet", "flow")]
_PRICES = [f"{side}.{name}" for side in SIDES for name in PRICE_KEYS] + ["cost.electricity_price", "cost.hours"]


def edited(edit: Edit) -> dict[str, Any]:
    text = with_changes(edit.text, edit.settings)
    before, typed = tables_of(text), settings_of(edit.typed)
    void = {
        key: value
        for key in _void_keys(before, typed)
        if key not in typed and (value := lookup(before, key)) is not None
    }
    text = with_changes(text, dict.fromkeys(void) | typed)
    if edit.adds_a_duty:
        text = with_changes(text, with_a_duty_more(tables_of(text)))
    if edit.removes_duty:
        text = with_changes(text, without_duty(tables_of(text), edit.removes_duty))
    tables = tables_of(text)
    rows, duties = rows_of(tables), duties_in(tables)
    entries = entries_of(tables, edit.units, (duty + row for duty in duties for row in rows))
    return {
        "text": text,
        "entries": {key: asdict(entry) for key, entry in entries.items()},
        "duties": {"count": len(duties), "rows": rows},
        "in_sight": list(_brought_forward(tables)),
        "cleared": {
            key: f"{field_label(key)} ({value_in_words(key, value, edit.units)})" for key, value in void.items()
        },
    }


def _void_keys(before: Mapping[str, Any], typed: Mapping[str, Any]) -> Iterator[str]:
    after = with_settings(before, typed)
    for key, value in typed.items():
        if value is not None and value != lookup(before, key):
            duty = key.removesuffix(own_key(key))
            yield from (duty + other for other in _MAKES_VOID.get(own_key(key), ()))
    for duty in ("", *duties_in(before)):
        yield from steam_fields.void_keys(before, after, duty)


def _brought_forward(tables: Mapping[str, Any]) -> Iterator[str]:
    """Keys that are folded away until the case comes to need them."""
    places = ["", *duties_in(tables)]
    yield from steam_fields.keys_in_sight(tables)
    is_free = any(isinstance(lookup(tables, duty + key), list) for duty in places for key in _MAY_BE_FREE)
    if is_free:
        yield "design.min_approach"
    if is_free or lookup(tables, "design.objective") == "annual cost":
        yield from _PRICES
    if "duty" in tables:
        yield "design.share"
