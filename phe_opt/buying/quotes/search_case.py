"""The design case in which the best plates for a quote are searched.

Where the quote is silent, the case assumes what favours the vendor.
"""

import math
from collections.abc import Iterator
from typing import Any

from phe_opt.buying.quotes.figures import QuotedPack
from phe_opt.case import sheet
from phe_opt.case.keys import is_stated, rounding_of
from phe_opt.case.parse import vary
from phe_opt.case.quote import quote_of
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.message import Key, Message, Notice, joined
from phe_opt.model.requirements import CREST_RADIUS
from phe_opt.quantities import units

# Gasketed plates are commonly sold in no thinner sheet than this, in m.
THINNEST_SHEET = 0.4e-3
# On real plates, the port's diameter is at most this share of the width, and length over width lies in this range.
WIDEST_PORT, SLENDERNESS = 0.43, (1, 5)
# A pack whose count is not quoted has at least this many plates, and no plate is larger than this many m².
_FEWEST_PLATES, _LARGEST_PLATE = 10, 4.0
# A pressure drop that is not quoted is taken to be at most this many Pa.
HIGHEST_DROP = 5e5
# A true quote can lie right at the least drop that its size allows, where rounding would leave no plate at all.
# So before the check reports that no plate keeps the drops, it searches again with drops higher by this share.
DROP_ALLOWANCE = 0.05
# A check ignores these keys. Either the quote settles them, or they would narrow the search to one known plate.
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


def search_case(case: Case, pack: QuotedPack, area: float) -> Case:
    """Build the design case that allows every pressable plate within the quote's pressure drops.

    `case` is the user's case with the quote. `area` is the heat-transfer area of all units, in m², which here only sets
    the range of a plate count that is not quoted.
    """
    settings: dict[str, Any] = dict.fromkeys([*UNUSED_KEYS, "quote", "design", "campaign", "cost"])
    fewest_plates = min(max(_FEWEST_PLATES, math.ceil(area / case.pack.units.low / _LARGEST_PLATE)), 5000)
    settings |= {"pack.plates": pack.plates or [fewest_plates, max(700, 2 * fewest_plates)], "model.basis": "typical"}
    # The area and the slenderness settle the size, so these bounds only have to be out of the way.
    settings |= dict.fromkeys(("plate.length", "plate.width"), ("10 mm", "20 m"))
    # No rule of strength applies, so the thinnest sheet is the best.
    settings["plate.thickness"] = f"{_thinnest_sheet(case)!r} m"
    settings |= {f"{side}.max_pressure_drop": f"{_highest_drop(case, side)!r} Pa" for side in SIDES}
    defaults: dict[str, Any] = {
        "plate.material": sheet.USUAL_MATERIAL,
        "plate.slenderness": list(SLENDERNESS),
        "plate.min_crest_radius": _sharpest_crest(case),
        "plate.port": ["2 mm", "5 m"],
        # A fast port is poor practice, but only its pressure drop limits k.
        "plate.max_port_velocity": "100 m/s",
    }
    return vary(case, settings | {key: value for key, value in defaults.items() if not is_stated(case, key)})


def _thinnest_sheet(case: Case) -> float:
    """Return the thinnest sheet that the case allows, in m, or the thinnest that is sold if the case states none."""
    if is_stated(case, "plate.thickness"):
        return sheet.thickness_choices(case, None)[0]
    return min(THINNEST_SHEET, sheet.standard_sheets(case)[0])


def _sharpest_crest(case: Case) -> float:
    """Return the least inner radius of a crest that the search allows, in sheet thicknesses.

    The vendor has shown that the quoted sheet can be pressed. So the limit is scaled to let a thick sheet have the same
    corrugation as the thinnest one.
    """
    sheet_ratio = min(THINNEST_SHEET / _thinnest_sheet(case), 1.0)
    return max((case.plate.min_crest_radius + CREST_RADIUS.offset) * sheet_ratio - CREST_RADIUS.offset, 0.1)


def _highest_drop(case: Case, side: str) -> float:
    """Return the highest pressure drop that the search allows on this side, in Pa.

    A quoted drop is raised to the most that its printed figure may stand for. Without one, `HIGHEST_DROP` is taken.
    Either stays below the stream's stated pressure.
    """
    quoted, pressure = quote_of(case).drop(side), stream_of(case, side).pressure or math.inf
    if quoted is None:
        return min(HIGHEST_DROP, 0.9 * pressure)
    return min(quoted + rounding_of(case, f"quote.{side}_pressure_drop"), (quoted + pressure) / 2)


def with_eased_drops(searched: Case) -> Case:
    """Return the case with each drop limit raised by `DROP_ALLOWANCE`, unless it would reach the stream's pressure."""
    settings = {}
    for side in SIDES:
        stream = stream_of(searched, side)
        eased_drop = (1 + DROP_ALLOWANCE) * (stream.max_pressure_drop or 0.0)
        if stream.pressure is None or eased_drop < stream.pressure:
            settings[f"{side}.max_pressure_drop"] = f"{eased_drop!r} Pa"
    return vary(searched, settings)


def assumptions(case: Case, pack: QuotedPack) -> Iterator[str]:
    """Yield the sentences that tell the user what the check assumes where the quote is silent."""
    quote = quote_of(case)
    yield "Each printed figure may have been rounded, and counts in the vendor's favour by half its last digit."
    if pack.area is None:
        yield "In the vendor's favour, the area is just what the quoted k needs (quote.area)."
    elif quote.plate_area is None:
        yield "In the vendor's favour, all of the quoted area passes heat (quote.plate_area)."
    if pack.plates is None:
        yield f"In the vendor's favour, the number of plates is the best from {_FEWEST_PLATES} up (quote.plates)."
    if quote.passes is None:
        yield "In the vendor's favour, both sides have the number of passes that is best (quote.passes)."
    for side in SIDES:
        if quote.drop(side) is None:
            drop = units.PRESSURE_DROP.of(_highest_drop(case, side))
            yield Message("The {side} side loses at most {most} (quote.{side}_pressure_drop).", side=side, most=drop)
    if not is_stated(case, "plate.material"):
        yield f"The plates are of {sheet.USUAL_MATERIAL} (plate.material)."
    if not is_stated(case, "plate.thickness"):
        thinnest = units.LENGTH.of(_thinnest_sheet(case))
        yield Message("In the vendor's favour, the sheet is {thinnest} thick (plate.thickness).", thinnest=thinnest)
    yield "The sheet is pressed as finely as the thinnest can be, and holds its pressure. The vendor answers for both."
    if not is_stated(case, "plate.port"):
        yield f"The drops include ports that are {WIDEST_PORT:g} of the plate's width, as the widest are (plate.port)."
    if not is_stated(case, "plate.max_port_velocity"):
        yield "In the vendor's favour, the ports may run as fast as the drops allow (plate.max_port_velocity)."
    if not is_stated(case, "plate.slenderness"):
        yield f"A plate is {SLENDERNESS[0]} to {SLENDERNESS[1]} times as long as it is wide (plate.slenderness)."
    for side in SIDES:
        if not (is_stated(case, f"{side}.fouling") or is_stated(case, f"{side}.shear_fouling")):
            yield f"The {side} side does not foul ({side}.fouling)."
    if shape_keys := [key for name in _SHAPE_KEYS if is_stated(case, key := f"plate.{name}")]:
        yield Message(
            "The vendor's plate keeps to {keys}. Remove any that the quote does not give.",
            keys=joined(map(Key, shape_keys)),
        )


def unused_key_notices(case: Case) -> Iterator[Notice]:
    """Warn if the case states any of the keys that a check ignores."""
    if unused := [key for key in UNUSED_KEYS if is_stated(case, key)]:
        yield Notice(
            "setting_unused",
            "A check does not use {at}. It takes the pack from [quote], and tries every plate of that size on its own "
            "two bases.",
            at=joined(map(Key, unused)),
        )
