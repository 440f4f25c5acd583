"""A quote's arithmetic: its pack as far as it is given, and its k with and without fouling."""

import math
from typing import NamedTuple

from phe_opt.case.duty import AGREEMENT, Duty
from phe_opt.case.keys import rounding_of
from phe_opt.case.quote import load_roundings, quote_of
from phe_opt.case.schema.sections import Case
from phe_opt.physics.effectiveness import log_mean
from phe_opt.physics.geometry import END_PLATES, pack_area


class QuotedPack(NamedTuple):
    """`area` passes heat, in m². A field is None where the quote does not show it."""

    plates: int | None
    area: float | None
    counts_end_plates: bool | None = None
    is_consistent: bool = True


def pack_of(case: Case) -> QuotedPack:
    """Any two of the count, the area and the area of one plate give the third."""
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
    if quote.area > gross_area * (1 + AGREEMENT):
        return QuotedPack(quote.plates, quote.area)  # one plate's area is rounded too much to tell
    # Half a plate is left for rounding.
    if quote.area > working_area + area_per_plate / 2:
        return QuotedPack(quote.plates, working_area, counts_end_plates=True)
    return QuotedPack(quote.plates, quote.area, counts_end_plates=False)


def seems_to_count_end_plates(area_of_one_unit: float, plates: int) -> bool:
    """Makers list a plate's area in two digits. Such a figure may show only when all plates share the area."""

    def is_round(area: float) -> bool:
        return math.isclose(area, float(f"{area:.2g}"), rel_tol=1e-6)

    return is_round(area_of_one_unit / plates) and not is_round(area_of_one_unit / (plates - END_PLATES))


def with_fouling(clean: float, fouling: float) -> float:
    """The k in service, from a clean k."""
    return 1 / (1 / clean + fouling)


def without_fouling(in_service: float, fouling: float) -> float | None:
    """The clean k that leaves this k in service. None where the fouling alone resists more than that."""
    resistance = 1 / in_service - fouling
    return 1 / resistance if resistance > 0 else None


def rounding_of_the_need(case: Case, duty: Duty) -> float:
    """The factor by which the rounding of the load, the temperatures and the area may have raised the k needed."""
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
