"""What follows from a quote's own figures, whatever its plate is."""

import math
from typing import NamedTuple

from phe_opt.case.duty import AGREEMENT
from phe_opt.case.schema.buying import QuoteSection
from phe_opt.physics.geometry import END_PLATES, pack_area


class Area(NamedTuple):
    """`working` passes heat, in m². `counts_end_plates` is None where the quote does not show it."""

    working: float
    counts_end_plates: bool | None
    fits_the_plates: bool = True


def area_of(quote: QuoteSection) -> Area:
    if quote.plate_area is None:
        return Area(quote.area, None)
    working, of_all = pack_area(quote.plates, quote.plate_area), quote.plates * quote.plate_area
    if not working / (1 + AGREEMENT) <= quote.area <= of_all * (1 + AGREEMENT):
        return Area(quote.area, None, fits_the_plates=False)
    # Half a plate is left for rounding.
    if quote.area > working + quote.plate_area / 2:
        return Area(working, True)
    return Area(quote.area, False)


def seems_to_count_end_plates(quote: QuoteSection) -> bool:
    """Makers list a plate's area in two digits. Such a figure may show only when all plates share the area."""

    def is_round(area: float) -> bool:
        return math.isclose(area, float(f"{area:.2g}"), rel_tol=1e-6)

    return is_round(quote.area / quote.plates) and not is_round(quote.area / (quote.plates - END_PLATES))


def end_plate_share(quote: QuoteSection) -> float:
    return END_PLATES / quote.plates


def with_fouling(clean: float, fouling: float) -> float:
    """The k in service."""
    return 1 / (1 / clean + fouling)


def without_fouling(in_service: float, fouling: float) -> float | None:
    """The clean k that leaves this k in service. None where the fouling alone resists more than that."""
    resistance = 1 / in_service - fouling
    return 1 / resistance if resistance > 0 else None
