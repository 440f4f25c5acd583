"""The choice among sizes and numbers of units. Each is designed for the case's objective, and its price ranks it."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from phe_opt import progress
from phe_opt.case import design_space, sheet, sizes
from phe_opt.case.cost import frame_rates
from phe_opt.case.keys import is_stated
from phe_opt.case.packs import Layout, passes_of
from phe_opt.case.parse import single_duties, vary
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.sizes import Size
from phe_opt.duties.choice import kind_of
from phe_opt.duties.point import PortNeed
from phe_opt.errors import CaseError
from phe_opt.message import Notice
from phe_opt.physics import cost, geometry
from phe_opt.quantities import units
from phe_opt.rating.cost import price_as_built
from phe_opt.rating.describe import with_notices
from phe_opt.results.duties import duties_of, weight_of
from phe_opt.results.exchanger import Result, ShortlistEntry
from phe_opt.sizing.explanation import Designed
from phe_opt.sizing.free.system import free_system

# The design of a case that has one size and one number of units.
Designer = Callable[[Case], Designed | None]

SHORTLISTED = 3
# The least area without a frame is found by a local search, and in whole plates. So it counts only with this share.
_TRUSTED_SHARE = 0.92
# No sheet that a case may state is stretched by less than the first, or by more than the second.
_ENLARGEMENTS = (1.0, 2.0)
_NO_FRAME: dict[str, Any] = {
    "plate.port": "5 m",
    "plate.steam_port": None,
    "plate.slenderness": [0.05, 100],
    "pack.plates": [3, 3000],
    "pack.hot_channels": None,
    "model.flow": "even",
}


class Candidate(NamedTuple):
    """A case without a size has only its number of units to choose."""

    name: str | None
    size: Size | None
    units: int

    @property
    def settings(self) -> dict[str, Any]:
        return {"plate.size": self.name, "pack.units": self.units} if self.name else {"pack.units": self.units}


def has_shortlist(case: Case) -> bool:
    return bool(sizes.sizes_of(case)) or not case.pack.units.is_fixed


def candidates_of(case: Case) -> list[Candidate]:
    """The largest comes last."""
    frames: list[tuple[str | None, Size | None]] = [*sizes.sizes_of(case).items()]
    return [Candidate(*frame, units) for frame, units in product(frames or [(None, None)], sizes.unit_counts(case))]


def port_needs(case: Case) -> list[PortNeed]:
    """Those of all its duties."""
    singles, system = single_duties(case) or [case], free_system(case)
    layouts = [Layout(passes_of(single)) for single in singles]
    points = (
        system.points(layouts)
        if system
        else [kind_of(single).point(each) for single, each in zip(singles, layouts, strict=True)]
    )
    return [need for point in points for need in point.port_needs()]


def stopped_by(case: Case, needs: list[PortNeed], candidate: Candidate) -> str | None:
    """The key of the limit that the candidate's ports break by the most, whatever its plates."""
    port = sizes.port_with(case, candidate.size) if candidate.size else None
    if port is None or candidate.size is None:
        return None
    if case.plate.steam_port and case.plate.steam_port + port > candidate.size.width:
        return "plate.steam_port"
    hardest = max(needs, key=lambda need: need.diameter, default=None)
    return hardest.key if hardest and hardest.diameter > port * math.sqrt(candidate.units) else None


class _Offer(NamedTuple):
    """What the shortlist needs of a design, in a form that can pass between processes."""

    price: float
    candidate: Candidate
    entry: ShortlistEntry


def with_shortlist(case: Case, designer: Designer, length: int) -> Designed | None:
    """The cheapest design, with so many of the best listed in it."""
    needs = port_needs(case)
    possible = [each for each in candidates_of(case) if not stopped_by(case, needs, each)]
    bounded = sorted(_with_least_prices(case, possible, designer), key=lambda each: each[0])
    design_of = cache(partial(_designed, case, designer))
    best: list[_Offer] = []
    for least_price, candidate in bounded:
        if len(best) == length and best[-1].price < least_price:
            break
        progress.tell("Designing each size")
        if offer := _offer(design_of, candidate):
            best = sorted([*best, offer], key=lambda each: each.price)[:length]
    found = design_of(best[0].candidate) if best else None
    if found is None:
        return None
    entries = tuple(replace(each.entry, relative_price=each.price / best[0].price) for each in best)
    return _as_decided(case, found._replace(result=replace(found.result, shortlist=entries)), best[0].candidate)


def entry_of(result: Result, relative_price: float) -> ShortlistEntry:
    return ShortlistEntry(result.plate.size, result.units, result.plates, result.area_m2, relative_price)


def _designed(case: Case, designer: Designer, candidate: Candidate) -> Designed | None:
    try:
        to_design = vary(case, candidate.settings)
    except CaseError:
        return None  # this size holds too few plates for the stated passes or channels
    return designer(to_design)


def _offer(design_of: Callable[[Candidate], Designed | None], candidate: Candidate) -> _Offer | None:
    found = design_of(candidate)
    if found is None or (candidate.size and _starves_channels(found.result)):
        return None
    return _Offer(found.result.objective_cost or price_as_built(found.result), candidate, entry_of(found.result, 1.0))


def _starves_channels(result: Result) -> bool:
    return any(warning.code == "ports_starve_channels" for warning in result.warnings)


def _as_decided(case: Case, found: Designed, candidate: Candidate) -> Designed:
    result, assumed = found.result, []
    decided = result.decided | candidate.settings
    if candidate.size and result.plate.port_m:
        # A saved design must not change with the ladder.
        decided["plate.port"] = units.write_quantity(result.plate.port_m, units.LENGTH)
    if len(case.duty) > 1 and case.design.share == "plate":
        assumed.append("All duties have the same size and the same number of units (plate.size, pack.units).")
    result = replace(result, decided=decided, assumptions=(*assumed, *result.assumptions))
    if candidate.units == sizes.MOST_UNITS and not is_stated(case, "pack.units"):
        message = "At most {most} units were tried, and this design has as many. More may cost less: give {pack.units}."
        result = with_notices(result, [Notice("own_limit_binds", message, most=sizes.MOST_UNITS)])
    return found._replace(result=result)


def _with_least_prices(case: Case, candidates: list[Candidate], designer: Designer) -> list[tuple[float, Candidate]]:
    """Those that may have a design, each with a price that it cannot be below.

    That comes from one design without a frame: no loss in its ports, and no limit on its proportions or its count.
    """
    if len(candidates) <= SHORTLISTED or not candidates[0].size:
        return [(0.0, each) for each in candidates]
    on_either_end = (designer(vary(case, each.settings | _NO_FRAME)) for each in (candidates[0], candidates[-1]))
    unframed = next(filter(None, on_either_end), None)
    if unframed is None:
        return []
    bounds = [(_least_price(case, each, unframed.result), each) for each in candidates]
    return [(bound, each) for bound, each in bounds if math.isfinite(bound)]


def _least_price(case: Case, candidate: Candidate, unframed: Result) -> float:
    """Infinite where the frame cannot hold the area."""
    assert candidate.name and candidate.size
    framed = sizes.with_size(case, candidate.name)
    packs = sum(map(weight_of, duties_of(unframed)))  # more than one where duties are linked
    rates = frame_rates(case, candidate.size.port, candidate.units)
    if unframed.chosen and case.design.objective == "annual cost":
        # A frame may take less area and less heat, so only the sum of all but the frames is bounded.
        others = frame_rates(case, sizes.ladder_of(case)[unframed.plate.size or ""].port, unframed.units)
        without_frames = unframed.minimised - packs * rates.annuity * others.frame_price
        return _TRUSTED_SHARE * without_frames + packs * rates.annuity * rates.frame_price
    plate, area = framed.plate, _TRUSTED_SHARE * unframed.area_m2 / packs / candidate.units
    slenderness, width = design_space.slenderness_bounds(plate) or Span(0, math.inf), plate.width.low
    smallest, largest = (
        geometry.plate_area(design_space.shape_bounds(framed).length.clip(ratio * width), width, enlargement)
        for ratio, enlargement in zip(slenderness, _ENLARGEMENTS, strict=True)
    )
    if area > geometry.pack_area(framed.pack.plates.high, largest):
        return math.inf
    # Where a cost is the objective, the design without a frame has weighed its sheet against its area.
    thinnest = sheet.thickness_choices(case, None)[0]
    thickness = (unframed.plate.thickness_m if unframed.objective_cost else None) or thinnest
    price = packs * cost.purchase_cost(rates, area / smallest + geometry.END_PLATES, smallest, thickness)
    if case.design.objective != "annual cost" or unframed.cost is None:
        return price
    return cost.annual_cost(rates, price, _TRUSTED_SHARE * (unframed.cost.pumping_per_year or 0.0))
