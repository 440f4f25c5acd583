"""The design case whose plates a quote is held against. Where the quote is silent, it favours the vendor."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case import sheet
from phe_opt.case.keys import is_stated
from phe_opt.case.parse import vary
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.case.quote import quoted_drop
from phe_opt.case.schema.buying import QuoteSection
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.message import Key, Message, Notice, joined
from phe_opt.quantities import units

# The thinnest sheet and the lowest pressure class that gasketed plates are commonly sold in.
THINNEST_SHEET, LOWEST_DESIGN_PRESSURE = 0.4e-3, 6e5
# A true quote can lie right at the least drop that its size allows, where rounding would leave no plate at all.
# So before that is said, the drops may be higher by this share.
DROP_ALLOWANCE = 0.05
# The quote settles these, or they would put one known plate in the place of any plate.
UNUSED_KEYS = (
    *(
        f"plate.{name}"
        for name in ("size", "length", "area", "width", "type", "hot_type", "cold_type", "mix", "zone_order")
    ),
    *(f"pack.{name}" for name in ("plates", "hot_channels", "passes", "channels")),
    *(f"model.{name}" for name in ("correlation", "basis", "heat_transfer_factor", "friction_factor", "flow")),
    *(f"{side}.min_wall_shear" for side in SIDES),
    "design.heights",
)
_SHAPE_KEYS = ("angle", "gamma", "height", "hot_height", "cold_height", "slenderness")


def search_case(case: Case, quote: QuoteSection) -> Case:
    settings: dict[str, Any] = dict.fromkeys([*UNUSED_KEYS, "quote", "design", "campaign"])
    settings |= {"pack.plates": quote.plates, "model.basis": "typical"}
    # The area and the slenderness settle the size, so these bounds only have to be out of the way.
    settings |= dict.fromkeys(("plate.length", "plate.width"), ("10 mm", "20 m"))
    defaults: dict[str, Any] = {
        "plate.material": sheet.USUAL_MATERIAL,
        "plate.thickness": [f"{_thinnest_sheet(case)} m", f"{sheet.standard_sheets(case)[-1]} m"],
        "plate.slenderness": list(case.plate.slenderness),
        # A fast port is poor practice, but only its pressure drop limits k.
        "plate.max_port_velocity": "100 m/s",
    }
    for side in SIDES:
        settings[f"{side}.max_pressure_drop"] = f"{quoted_drop(quote, side)!r} Pa"
        defaults[f"{side}.design_pressure"] = f"{_lowest_design_pressure(case, side) / 1e5!r} barg"
    return vary(case, settings | {key: value for key, value in defaults.items() if not is_stated(case, key)})


def _thinnest_sheet(case: Case) -> float:
    return min(THINNEST_SHEET, sheet.standard_sheets(case)[0])


def with_eased_drops(searched: Case) -> Case:
    settings = {}
    for side in SIDES:
        stream = stream_of(searched, side)
        eased = (1 + DROP_ALLOWANCE) * (stream.max_pressure_drop or 0.0)
        if stream.pressure is None or eased < stream.pressure:
            settings[f"{side}.max_pressure_drop"] = f"{eased!r} Pa"
    return vary(searched, settings)


def _lowest_design_pressure(case: Case, side: str) -> float:
    """Never more than the other side's stated one, which would overrule it."""
    stated = [pressure for each in SIDES if (pressure := stream_of(case, each).design_pressure)]
    return max(min([LOWEST_DESIGN_PRESSURE, *stated]), sheet.working_pressure(case, side))


def assumptions(case: Case) -> Iterator[str]:
    """What stands in for each thing that the quote leaves out."""
    if not is_stated(case, "plate.material"):
        yield f"The plates are of {sheet.USUAL_MATERIAL} (plate.material)."
    if not is_stated(case, "plate.thickness"):
        thinnest = units.LENGTH.of(_thinnest_sheet(case))
        yield Message(
            "In the vendor's favour, the sheet may be as thin as {thinnest} (plate.thickness).", thinnest=thinnest
        )
    for side in SIDES:
        if not (case.plate.is_brazed or is_stated(case, f"{side}.design_pressure")):
            pressure = units.GAUGE_PRESSURE.of(_lowest_design_pressure(case, side))
            yield Message(
                "In the vendor's favour, the {side} side need hold only {pressure} ({side}.design_pressure).",
                side=side,
                pressure=pressure,
            )
    if case.plate.is_brazed:
        yield "No rule of strength applies to brazed plates: the maker's pressure rating decides (plate.construction)."
    if not is_stated(case, "plate.port"):
        yield f"The quoted drops include ports that are {PORT_OVER_WIDTH:g} of the plate's width (plate.port)."
    if not is_stated(case, "plate.max_port_velocity"):
        yield "In the vendor's favour, the ports may run as fast as the drops allow (plate.max_port_velocity)."
    if not is_stated(case, "plate.slenderness"):
        low, high = case.plate.slenderness
        yield f"A plate is {low:g} to {high:g} times as long as it is wide (plate.slenderness)."
    for side in SIDES:
        if not (is_stated(case, f"{side}.fouling") or is_stated(case, f"{side}.shear_fouling")):
            yield f"The {side} side does not foul ({side}.fouling)."
    if stated := [key for name in _SHAPE_KEYS if is_stated(case, key := f"plate.{name}")]:
        yield Message(
            "The vendor's plate keeps to {keys}. Remove any that the quote does not give.",
            keys=joined(map(Key, stated)),
        )


def unused_key_notices(case: Case) -> Iterator[Notice]:
    if unused := [key for key in UNUSED_KEYS if is_stated(case, key)]:
        yield Notice(
            "setting_unused",
            "A check does not use {at}. It takes the pack from [quote], and tries every plate of that size on its own "
            "two bases.",
            at=joined(map(Key, unused)),
        )
