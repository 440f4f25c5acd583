"""Choose among sizes and numbers of units. Each frame is designed for the case's objective, and its price ranks it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from phe_opt import progress
from phe_opt.case import design_space, sheet, sizes
from phe_opt.case.frames import Frame, frames_of, in_frame
from phe_opt.case.keys import is_stated
from phe_opt.case.packs import Layout, passes_of
from phe_opt.case.parse import single_duties
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kinds_of
from phe_opt.duties.point import PortNeed
from phe_opt.message import Notice
from phe_opt.physics import cost, geometry
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.results.exchanger import Result, ShortlistEntry
from phe_opt.sizing.frames.estimates import NeededArea, estimated_price, limit_broken_by_ports
from phe_opt.sizing.frames.offers import Offer
from phe_opt.sizing.free.system import free_system
from phe_opt.sizing.problem import points_of

# A designer designs the case in one frame.
Designer = Callable[[Frame], Offer | None]

SHORTLISTED = 3
# The least area without a frame's limits is found by a local search, and in whole plates. So only this share counts.
_TRUSTED_SHARE = 0.92
# No sheet that a case may state is stretched by less than the first, or by more than the second.
_ENLARGEMENTS = (1.0, 2.0)


def port_needs(case: Case) -> list[PortNeed]:
    """Return the port diameter that each limit of each duty of the case needs."""
    singles = single_duties(case) or [case]
    points = points_of(singles, [Layout(passes_of(single)) for single in singles], free_system(case))
    return [need for point in points for need in point.port_needs()]


def frames_that_take_the_flows(case: Case) -> list[Frame]:
    """Return the frames that the case allows and whose ports alone break none of its limits, the largest last."""
    needs = port_needs(case)
    return [frame for frame in frames_of(case) if not limit_broken_by_ports(case, needs, frame)]


def cheapest_offers(case: Case, designer: Designer, length: int) -> list[Offer]:
    """Return every offer that had to be designed to find so many of the cheapest, the cheapest first.

    The frames are designed in the order of their least possible prices, until no other can make the list.
    """
    least_prices = _least_prices(case, frames_that_take_the_flows(case), designer)
    offers: list[Offer] = []
    for done, frame in enumerate(sorted(least_prices, key=least_prices.__getitem__)):
        if least_prices[frame] > _price_to_beat(frame, offers, length):
            continue
        progress.tell("Designing each size", done)
        offer = designer(frame)
        if offer and not (frame.size and offer.starves_channels):
            offers = sorted([*offers, offer], key=lambda each: each.price)
    return offers


def _price_to_beat(frame: Frame, offers: Sequence[Offer], length: int) -> float:
    """Return the price that an offer in this frame must be under to be listed. The `offers` are in order of price."""
    last_listed = offers[length - 1].price if len(offers) >= length else math.inf
    if length == 1 or frame.units > 1:
        return last_listed
    return max(last_listed, next((offer.price for offer in offers if offer.frame.units == 1), math.inf))


def listed_offers(offers: Sequence[Offer], length: int) -> list[Offer]:
    """Return the first so many offers. A list of several also has the best single unit, which many buyers prefer."""
    best_single = next((offer for offer in offers if offer.frame.units == 1 and length > 1), None)
    return [offer for place, offer in enumerate(offers) if place < length or offer is best_single]


def with_shortlist(result: Result, case: Case, offers: Sequence[Offer]) -> Result:
    """Add the offers to the result, which describes the first of them, and say that its frame was chosen."""
    frame = offers[0].frame
    entries = tuple(
        ShortlistEntry(offer.frame.name, offer.frame.units, offer.plates, offer.area, offer.price / offers[0].price)
        for offer in offers
    )
    decided, assumed = result.decided | frame.settings, []
    if frame.size and result.plate.port_m:
        # A saved design must not change with the ladder.
        decided["plate.port"] = units.write_quantity(result.plate.port_m, units.LENGTH)
    if len(case.duty) > 1 and case.design.share == "plate":
        assumed.append("All duties have the same size and the same number of units (plate.size, pack.units).")
    result = replace(result, shortlist=entries, decided=decided, assumptions=(*assumed, *result.assumptions))
    if frame.units == sizes.MOST_UNITS and not is_stated(case, "pack.units"):
        message = "At most {most} units were tried, and this design has as many. More may cost less: give {pack.units}."
        result = with_notices(result, [Notice("own_limit_binds", message, most=sizes.MOST_UNITS)])
    return result


def _least_prices(case: Case, frames: list[Frame], designer: Designer) -> dict[Frame, float]:
    """Return the frames that may have a design, each with a price that it cannot be below.

    The prices follow from one design in an unlimited frame, whose area no real frame can beat.
    """
    if len(frames) <= SHORTLISTED or not frames[0].size or case.plate.from_catalogue:
        return dict.fromkeys(frames, 0.0)
    # Whole plates leave balanced gaps and mixes so little room that they may fit only a width between the two ends.
    is_tight = design_space.gap_rule(case) == "balanced" or len(kinds_of(case)[0].channel_choices()) > 1
    between = [frame for frame in frames if frame.units == 1] if is_tight else []
    tried = dict.fromkeys([frames[0], frames[-1], *between])
    attempts = (designer(replace(frame, is_unlimited=True)) for frame in tried)
    unlimited = next(filter(None, attempts), None)
    if unlimited is None:
        return {}
    prices = {frame: _least_price(case, frame, unlimited) for frame in frames}
    return {frame: price for frame, price in prices.items() if math.isfinite(price)}


def _least_price(case: Case, frame: Frame, unlimited: Offer) -> float:
    """Return a price that no design in this frame can be below, or infinity if the frame cannot hold the area."""
    packs, first, prices = sum(unlimited.weights), unlimited.designs[0], frame.prices
    is_annual = case.design.objective == "annual cost"
    if first.problem.system and is_annual:
        # With free values a frame may take less area and less heat, so only the sum of all but the frames is bounded.
        without_frames = unlimited.price - packs * prices.annuity * unlimited.frame.prices.frame_price
        return _TRUSTED_SHARE * without_frames + packs * prices.annuity * prices.frame_price
    framed, area = in_frame(case, frame), _TRUSTED_SHARE * unlimited.area / packs
    # Where a cost is the objective, the unlimited design has weighed its sheet against its area.
    thickness = first.priced_thickness if first.cost else sheet.thickness_choices(case, None)[0]
    needed = NeededArea(packs, area, area, thickness)
    purchase = estimated_price(frame, needed, plate_areas(framed), framed.pack.plates.high)
    if not is_annual:
        return purchase
    pumping = unlimited.price - prices.annuity * unlimited.purchase_price
    return cost.annual_cost(prices, purchase, _TRUSTED_SHARE * pumping)


def plate_areas(framed: Case) -> Span:
    """Return the least and the greatest area that one plate can have in a case with one size."""
    width, lengths = framed.plate.width.low, design_space.shape_bounds(framed).length
    slenderness = design_space.slenderness_bounds(framed.plate) or Span(0, math.inf)
    ends = zip(slenderness, _ENLARGEMENTS, strict=True)
    return Span(*(geometry.plate_area(lengths.clip(ratio * width), width, enlargement) for ratio, enlargement in ends))
