"""Find the design of any case. Where there is none, the answer is None and no diagnosis is made."""

import math
from dataclasses import replace
from functools import partial

from phe_opt.case import design_space
from phe_opt.case.frames import Frame, frame_in_words, frame_of, frames_of, has_shortlist
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.duties.sanity_check import refuse_impossible
from phe_opt.message import Notice
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.rating.stand_in import without_unknowns
from phe_opt.results.exchanger import Alternative, Result
from phe_opt.sizing.design import Design
from phe_opt.sizing.explanation import Designed
from phe_opt.sizing.frames.cheaper_design import cheaper_design_notices
from phe_opt.sizing.frames.odd_shape import odd_shape_notices
from phe_opt.sizing.frames.offers import Offer
from phe_opt.sizing.frames.shortlist import cheapest_offers, listed_offers, with_shortlist
from phe_opt.sizing.one_duty import offer_for_one
from phe_opt.sizing.several_duties import offer_for_several
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt

# Balanced gaps get a warning where they cost more than this share.
COSTLY_BALANCE = 0.01
# A pack of so many times the area of free gaps balances its drops by creeping flow. It does not count as a design.
ABSURD_BALANCE = 10


def find_design(case: Case, ipopt: Ipopt) -> Result | None:
    found = search(case, ipopt)
    return found.result if found else None


def best_offers(case: Case, ipopt: Ipopt, length: int = 1) -> list[Offer]:
    """Return the offers that were designed, the best first. So many of them are certain to be the best.

    A case without a shortlist has at most one offer.
    """
    if has_shortlist(case):
        return cheapest_offers(case, partial(_offer_in, ipopt, case), length)
    offer = _offer_in(ipopt, case, frame_of(case))
    return [offer] if offer else []


def _offer_in(ipopt: Ipopt, case: Case, frame: Frame) -> Offer | None:
    return offer_for_several(case, ipopt, frame) if case.duty else offer_for_one(case, ipopt, frame)


def search(case: Case, ipopt: Ipopt, shortlisted: int = 1) -> Designed | None:
    """Design the case, and describe the best offer. The result's case states that offer's frame.

    Where the case leaves its size or its units open, the result lists so many of the best offers.
    """
    offers = best_offers(case, ipopt, shortlisted)
    if not offers:
        return None
    winner = offers[0]
    result = winner.describe()
    if has_shortlist(case):
        result = with_shortlist(result, case, listed_offers(offers, shortlisted))
    if shortlisted > 1:
        result = with_notices(result, cheaper_design_notices(case, offers, partial(_offer_in, ipopt)), first=True)
    if design_space.gap_rule(case) == "balanced":
        result = _with_price_or_cost_of_balance(result, case, winner, ipopt)
        least_area = min((option.area_m2 or math.inf for option in result.alternatives), default=math.inf)
        if design_space.needs_equal_channels(case) and result.area_m2 > ABSURD_BALANCE * least_area:
            return None
    result = without_unknowns(with_notices(result, odd_shape_notices(result, winner)))
    refuse_impossible(result)
    return Designed(result, winner.designs)


def _with_price_or_cost_of_balance(result: Result, case: Case, winner: Offer, ipopt: Ipopt) -> Result:
    """Add a warning to the result if free gaps do much better, in any frame that the case allows.

    The price has chosen the frame, so it is compared first. The balance may have ruled out every cheap frame.
    """
    others = best_offers(vary(case, {"design.heights": "free"}), ipopt) if len(frames_of(case)) > 1 else []
    if others and (share := winner.price / others[0].price - 1) > COSTLY_BALANCE:
        free = others[0]
        frame = frame_in_words(free.frame.name, free.frame.units)
        notice = Notice(
            "balanced_costs_area",
            'Balanced gaps cost {share:.1%} more money than {design.heights = "free"}, which needs {area} in {frame}.',
            share=share,
            area=units.AREA.of(free.area),
            frame=frame,
        )
        cost = free.price if result.objective_cost else None
        alternative = Alternative(f"free heights, {frame}", free.area, free.plates, cost, units=free.frame.units)
        return with_notices(replace(result, alternatives=(*result.alternatives, alternative)), [notice], first=True)
    is_free = not case.duty and _balance_is_free(winner.designs[0], ipopt)
    return result if is_free else with_cost_of_balance(result, ipopt)


def _balance_is_free(design: Design, ipopt: Ipopt) -> bool:
    """Return whether one solve without the balance of the gaps shows that it costs nothing, as it mostly does."""
    problem = design.problem
    if problem.lead.needs_equal_channels:
        return False  # free gaps may gain by the odd channel too, which this problem holds
    if problem.case.pack.passes == "best" or problem.lead.layout.kinds or not problem.is_exact:
        return False
    untied = Workspace(ipopt).solve(replace(design.continuous.setup, ignores_balance=True), design.continuous)
    return untied is not None and design.whole.objective - untied.objective < COSTLY_BALANCE / 2


def with_cost_of_balance(result: Result, ipopt: Ipopt) -> Result:
    """Add a warning and the alternative with free gaps to the result, if its balanced gaps cost much more."""
    free = find_design(vary(result.case, {"design.heights": "free"}), ipopt)
    if free is None or result.minimised / free.minimised - 1 <= COSTLY_BALANCE:
        return result
    share, more = result.minimised / free.minimised - 1, "more" if free.objective_cost else "more area"
    notice = Notice(
        "balanced_costs_area",
        'Balanced gaps cost {share:.1%} {more} than {design.heights = "free"}, which needs {area}.',
        share=share,
        more=more,
        area=units.AREA.of(free.area_m2),
    )
    alternatives = (*result.alternatives, Alternative("free heights", free.area_m2, free.plates, free.objective_cost))
    return with_notices(replace(result, alternatives=alternatives), [notice], first=True)
