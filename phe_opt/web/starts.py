"""How one mode's answer starts another mode, as settings on the case that gave the answer."""

from contextlib import suppress
from importlib.resources import files
from typing import Any

from phe_opt.buying.quotes.search_case import UNUSED_KEYS
from phe_opt.buying.quotes.stand_in import stand_in_settings
from phe_opt.case.keys import lookup
from phe_opt.case.quote import closing_settings
from phe_opt.case.schema.sections import SIDES, source_of
from phe_opt.case.schema.sizes import WHOLE_LADDER
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.case.sheet import USUAL_MATERIAL
from phe_opt.errors import CaseError
from phe_opt.quantities import units
from phe_opt.results.duties import stand_in_behind
from phe_opt.results.exchanger import Result
from phe_opt.results.quote import QuoteResult

Settings = dict[str, Any]
_QUOTED_DIGITS = 4
_KNOWN_OF_AN_OFFER = ("material", "construction")
# A load that was rounded up would ask for one more plate than the rated pack has.
_ROUNDING_DOWN = 0.999


def first_case() -> str:
    return files("phe_opt").joinpath("examples", "design.toml").read_text(encoding="utf-8")


def starts_from(result: Result | QuoteResult) -> dict[str, Settings]:
    if isinstance(result, QuoteResult):
        starts = {"design": _within_the_quoted_drops(result)}
        with suppress(CaseError):  # its figures contradict each other
            starts["rate"] = stand_in_settings(result)
        return starts
    if result.status != "optimal":
        return {"design": _with_a_free_count(result)}
    return {"rate": _as_built(result)} | ({} if stand_in_behind(result) else {"check": _as_quoted(result)})


def _as_built(result: Result) -> Settings:
    # A rating gives the hot side the odd channel unasked, and a stated count would bar any other number of plates.
    is_implied = not result.case.duty and result.hot.channels >= result.cold.channels
    return result.decided | ({"pack.hot_channels": None} if is_implied else {})


def _as_quoted(result: Result) -> Settings:
    # The vendor's plate need not keep to our bounds.
    plate = [f"plate.{name}" for name in source_of(result.case).get("plate", {}) if name not in _KNOWN_OF_AN_OFFER]
    settings: Settings = dict.fromkeys([*UNUSED_KEYS, *plate, "design", "cost", "quote"])
    settings |= {key: result.decided[key] for key in result.chosen or () if key in result.decided}
    settings |= {f"{side}.{name}": None for side in SIDES for name in PRICE_KEYS}
    quote = {"plates": result.plates, "area": units.write_quantity(result.area_m2, units.AREA, digits=_QUOTED_DIGITS)}
    for side, stream in result.sides.items():
        drop = units.write_quantity(stream.pressure_drop_Pa, units.PRESSURE_DROP, digits=_QUOTED_DIGITS)
        quote[f"{side}_pressure_drop"] = drop
        settings[f"{side}.max_pressure_drop"] = None
    return settings | {"quote": quote, "pack.units": result.units if result.units > 1 else None}


def _with_a_free_count(rating: Result) -> Settings:
    """The rated plate on the duty that the rating found."""
    settings = rating.decided | dict.fromkeys(("pack.plates", "pack.hot_channels", "pack.channels"))
    if not rating.case.duty and rating.case.heat_load is None:
        load = _ROUNDING_DOWN * rating.heat_load_W
        settings["heat_load"] = units.write_quantity(load, units.POWER, digits=_QUOTED_DIGITS)
    return settings


def _within_the_quoted_drops(result: QuoteResult) -> Settings:
    source = source_of(result.case)
    settings: Settings = {"quote": None} | closing_settings(result.case)
    for side in SIDES:
        key = f"{side}.max_pressure_drop"
        settings[key] = lookup(source, key) or lookup(source, f"quote.{side}_pressure_drop")
    # Without these, a design is the papers' bare model, and no match for a real offer.
    for key, usual in (("plate.material", USUAL_MATERIAL), ("model.basis", "typical"), ("plate.size", WHOLE_LADDER)):
        settings[key] = lookup(source, key) or usual
    return settings
