"""The arithmetic of a quote: its plates and area, its overall coefficient k with and without fouling, and rounding."""

import math
from typing import NamedTuple

from phe_opt.case.duty import AGREEMENT, Duty
from phe_opt.case.keys import rounding_of
from phe_opt.case.quote import load_roundings, quote_of
from phe_opt.case.schema.sections import Case
from phe_opt.physics.effectiveness import log_mean
from phe_opt.physics.geometry import END_PLATES, pack_area


class QuotedPack(NamedTuple):
    """The pack as far as the quote shows it. A field is None where the quote does not show it.

    `plates` is the count in one unit, and `area` is the area of all units that passes heat, in m². `counts_end_plates`
    says whether the printed area includes the end plates. `is_consistent` is false if the count and the areas
    contradict each other.
    """

    plates: int | None
    area: float | None
    counts_end_plates: bool | None = None
    is_consistent: bool = True


def pack_of(case: Case) -> QuotedPack:
    """Return the quoted pack, from the number of plates, the total area and the area of one plate.

    Any two of these figures give the third. If the quote has all three, they are checked against each other, which also
    shows whether the total counts the end plates.
    """
    quote, unit_count = quote_of(case), int(case.pack.units.low)
    if quote.plate_area is None or not (quote.plates or quote.area):
        return QuotedPack(quote.plates, quote.area)
    area_per_plate = unit_count * quote.plate_area
    if quote.plates is None:
        return QuotedPack(round((quote.area or 0.0) / area_per_plate) + END_PLATES, quote.area)
    working_area, gross_area = pack_area(quote.plates, area_per_plate), quote.plates * area_per_plate
    if quote.area is None:
        return QuotedPack(quote.plates, working_area)
    rounding = rounding_of(case, "quote.area") / quote.area + rounding_of(case, "quote.plate_area") / quote.plate_area
    tolerance = 1 + max(AGREEMENT, rounding)
    if not working_area / tolerance <= quote.area <= gross_area * tolerance:
        return QuotedPack(quote.plates, quote.area, is_consistent=False)
    # The area of one plate may be rounded too much to tell whether the end plates are counted.
    if quote.area > gross_area * (1 + AGREEMENT):
        return QuotedPack(quote.plates, quote.area)
    # An excess of up to half a plate is put down to rounding, and a larger one to the end plates.
    if quote.area > working_area + area_per_plate / 2:
        return QuotedPack(quote.plates, working_area, counts_end_plates=True)
    return QuotedPack(quote.plates, quote.area, counts_end_plates=False)


def seems_to_count_end_plates(area_of_one_unit: float, plates: int) -> bool:
    """Return whether a quoted area seems to include the two end plates, which pass no heat.

    Makers list the area of one plate with two significant digits. The end plates seem to be counted if the area gives
    such a round figure when it is divided among all the plates, but not when the end plates are left out.
    """

    def is_round(area: float) -> bool:
        return math.isclose(area, float(f"{area:.2g}"), rel_tol=1e-6)

    return is_round(area_of_one_unit / plates) and not is_round(area_of_one_unit / (plates - END_PLATES))


def with_fouling(clean: float, fouling: float) -> float:
    """Return the k in service, in W/(m²K), from a clean k and a fouling resistance in m²K/W."""
    return 1 / (1 / clean + fouling)


def without_fouling(in_service: float, fouling: float) -> float | None:
    """Return the clean k that falls to `in_service` when fouled, or None if the fouling alone resists too much."""
    resistance = 1 / in_service - fouling
    return 1 / resistance if resistance > 0 else None


def rounding_of_the_need(case: Case, duty: Duty) -> float:
    """Return the factor, at least 1, by which rounding may have raised the k that the duty needs.

    The printed load, temperatures and area may each be off by half of their last digit.
    """
    hot_in, hot_out, cold_in, cold_out = (
        rounding_of(case, key) for key in ("hot.inlet", "hot.outlet", "cold.inlet", "cold.outlet")
    )
    cold_first, cold_last = (cold_in, cold_out) if duty.direction == "parallel" else (cold_out, cold_in)
    at_hot_inlet, at_hot_outlet = duty.end_differences
    lmtd_factor = log_mean(at_hot_inlet + hot_in + cold_first, at_hot_outlet + hot_out + cold_last) / duty.lmtd
    quote = quote_of(case)
    key, area = ("quote.area", quote.area) if quote.area else ("quote.plate_area", quote.plate_area)
    area_factor = 1 + rounding_of(case, key) / area if area else 1.0
    return lmtd_factor * area_factor * (1 + min(load_roundings(case).values()))
