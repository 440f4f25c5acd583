"""Warn of a free optimum that nobody would build. The check takes no further design."""

import math
from collections.abc import Iterator

from phe_opt.case import design_space, sizes
from phe_opt.case.cost import frame_rates
from phe_opt.case.frames import Frame
from phe_opt.case.schema.fields import Span
from phe_opt.message import Notice
from phe_opt.physics import geometry
from phe_opt.results.duties import duties_of, weight_of
from phe_opt.results.exchanger import Result
from phe_opt.sizing.frames.estimates import NeededArea, estimated_price, limit_broken_by_ports
from phe_opt.sizing.frames.offers import Offer

# A shape is odd where a standard unit is likely to cost under this share of it.
ODD_BELOW = 0.6
_USUAL_ENLARGEMENT = 1.2


def odd_shape_notices(result: Result, offer: Offer) -> Iterator[Notice]:
    """Warn if a standard unit is likely to cost much less than this offer, which `result` describes."""
    case = result.case
    if case.plate.size or not design_space.has_free_width(case):
        return
    share = _likely_standard_price(result, offer) / offer.purchase_price
    if share < ODD_BELOW:
        yield Notice(
            "odd_shape",
            "This shape takes no account of its frame, and a standard unit is likely to cost only about {share:.0f} % "
            'as much. For that, add size = "standard" under [plate].',
            share=round(100 * share, -1) or 5,
        )


def _likely_standard_price(result: Result, offer: Offer) -> float:
    """Return the price of the cheapest standard frames that take the flows and hold the area that the heat needs."""
    case, duties = result.case, duties_of(result)
    port_needs = [need for design in offer.designs for point in design.problem.points for need in point.port_needs()]
    areas = [duty.area_m2 * (1 + case.design.margin) / (1 + duty.margin) for duty in duties]
    if case.design.share == "exchanger":
        areas = [max(areas)] * len(areas)
    packs = sum(offer.weights)
    mean_area = sum(weight_of(duty) * area for duty, area in zip(duties, areas, strict=True)) / packs
    needed, prices = NeededArea(packs, mean_area, max(areas), offer.designs[0].priced_thickness), [math.inf]
    for name, size in sizes.ladder_of(case).items():
        lengths = (ratio * size.width for ratio in sizes.SLENDERNESS)
        plate_areas = Span(*(geometry.plate_area(length, size.width, _USUAL_ENLARGEMENT) for length in lengths))
        for units in range(1, sizes.MOST_UNITS + 1):
            frame = Frame(name, size, units, frame_rates(case, size.port, units))
            if not limit_broken_by_ports(case, port_needs, frame):
                prices.append(estimated_price(frame, needed, plate_areas, sizes.most_new_plates(case, size)))
    return min(prices)
