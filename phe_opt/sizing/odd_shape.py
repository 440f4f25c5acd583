"""Whether a free optimum is a unit that nobody would build. It takes no further design."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from phe_opt.case import design_space, sizes
from phe_opt.case.cost import frame_rates
from phe_opt.message import Notice
from phe_opt.physics import cost, geometry
from phe_opt.rating.cost import price_as_built, priced_thickness
from phe_opt.results.duties import duties_of, weight_of
from phe_opt.results.exchanger import Result
from phe_opt.sizing.design import Design
from phe_opt.sizing.shortlist import Candidate, stopped_by

# A shape is odd where a standard unit is likely to cost under this share of it.
ODD_BELOW = 0.6
_USUAL_ENLARGEMENT = 1.2


def odd_shape_notices(result: Result, designs: Sequence[Design]) -> Iterator[Notice]:
    case = result.case
    if case.plate.size or not design_space.has_free_width(case):
        return
    share = _likely_standard_price(result, designs) / price_as_built(result)
    if share < ODD_BELOW:
        yield Notice(
            "odd_shape",
            "This shape takes no account of its frame, and a standard unit is likely to cost only about {share:.0f} % "
            'as much. For that, add size = "standard" under [plate].',
            share=round(100 * share, -1) or 5,
        )


def _likely_standard_price(result: Result, designs: Sequence[Design]) -> float:
    """That of the cheapest frames which take the flows, and hold the area that the heat needs."""
    case, duties = result.case, duties_of(result)
    needs = [need for design in designs for point in design.problem.points for need in point.port_needs()]
    areas = [duty.area_m2 * (1 + case.design.margin) / (1 + duty.margin) for duty in duties]
    if case.design.share == "exchanger":
        areas = [max(areas)] * len(areas)
    mean_area = sum(weight_of(duty) * area for duty, area in zip(duties, areas, strict=True))
    packs = sum(map(weight_of, duties))  # more than one where duties are linked
    thickness, prices = priced_thickness(result), [math.inf]
    for (name, size), units in product(sizes.ladder_of(case).items(), range(1, sizes.MOST_UNITS + 1)):
        smallest, largest = (
            geometry.plate_area(ratio * size.width, size.width, _USUAL_ENLARGEMENT) for ratio in sizes.SLENDERNESS
        )
        if max(areas) / units > size.max_plates * largest or stopped_by(case, needs, Candidate(name, size, units)):
            continue
        plates = mean_area / packs / units / smallest + geometry.END_PLATES
        prices.append(packs * cost.purchase_cost(frame_rates(case, size.port, units), plates, smallest, thickness))
    return min(prices)
