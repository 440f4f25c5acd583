"""The further studies that a report shows beside a result."""

import math
from typing import Any

import numpy as np

from phe_opt.case import design_space, sheet
from phe_opt.case.cost import electricity_price, prices_of
from phe_opt.case.parse import vary
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.duties.choice import kinds_of
from phe_opt.errors import CaseError, PheOptError
from phe_opt.physics import geometry
from phe_opt.physics.cost import annuity
from phe_opt.physics.effectiveness import passed_share
from phe_opt.results.base import Record
from phe_opt.results.duties import DutiesResult, stand_in_behind
from phe_opt.results.exchanger import Alternative, ByChannel, Cost, Result, Station
from phe_opt.results.studies import CorrugationMap, Insight, SensitivityResult
from phe_opt.sizing.continuous import warm_starts
from phe_opt.sizing.corrugation_studies import corrugation_map
from phe_opt.sizing.find import find_design
from phe_opt.solver.interface import Ipopt
from phe_opt.studies.rate import rate
from phe_opt.studies.sensitivity import MOST_DUTIES_RE_SOLVED, is_plain, sensitivity_of

_MAP_POINTS = {"angle": 9, "gamma": 6}
_STATIONS = 41
_JUST_INSIDE = 0.9999
_PRICE_FACTORS = (1 / 27, 1 / 9, 1 / 3, 1, 3, 9, 27)
# At the least annual cost, pumping is about this share of the yearly capital.
_USUAL_PUMPING_SHARE = 0.2


def insight_for(result: Record, ipopt: Ipopt) -> Insight:
    """Run those further studies that suit this kind of result and do not take too long."""
    if not isinstance(result, Result):
        return Insight()
    case = result.case
    if stand_in_behind(result):
        return Insight(profile=temperature_profile(result))
    if result.status != "optimal" or not result.continuous_area_m2:
        return Insight(profile=temperature_profile(result), by_channel=_channels(result))
    free_geometry = not case.plate.from_catalogue and len(case.duty) <= MOST_DUTIES_RE_SOLVED
    compares_gap_rules = all(kind.compares_gap_rules for kind in kinds_of(case))
    sensitivity = result if isinstance(result, SensitivityResult) else None
    return Insight(
        profile=temperature_profile(result),
        by_channel=_channels(result),
        sensitivity=sensitivity or (sensitivity_of(result, ipopt) if is_plain(case) else None),
        corrugation_map=_corrugation_map(result, ipopt) if free_geometry and is_plain(case) else None,
        heights=_with_each_gap_rule(result, ipopt) if free_geometry and compares_gap_rules else (),
        trade_off=trade_off(result, ipopt) if len(case.duty) <= MOST_DUTIES_RE_SOLVED else (),
    )


def temperature_profile(result: Result) -> tuple[Station, ...]:
    """Return the temperatures along the plate. Unequal passes have none, unless the result brings its own.

    A result without a profile gets that of a constant k, where the temperature difference is exponential in the area.
    """
    hot, cold = result.hot, result.cold
    if result.profile or hot.passes != cold.passes:
        return result.profile
    start, end = (cold.inlet_C, cold.outlet_C) if result.direction == "parallel" else (cold.outlet_C, cold.inlet_C)
    first, last = max(hot.inlet_C - start, 1e-9), max(hot.outlet_C - end, 1e-9)
    positions = np.linspace(0, 1, _STATIONS)
    shares = passed_share(positions, math.log(last / first))
    return tuple(
        Station(position, hot.inlet_C + passed * (hot.outlet_C - hot.inlet_C), start + passed * (end - start))
        for position, passed in zip(positions.tolist(), shares.tolist(), strict=True)
    )


def _channels(result: Result) -> ByChannel | None:
    """Return the result's channel-by-channel rating with every channel listed, and rate it again if need be."""
    if result.by_channel is None or result.by_channel.channels:
        return result.by_channel
    shown = result
    if isinstance(result, DutiesResult):
        shown = next(duty for duty in result.duties if duty.name == result.shown_duty)
    # A liquid duty that shares its plate with a condenser has that one's steam port, which it cannot state.
    settings = shown.decided | {"model.flow": "by channel", "plate.steam_port": None}
    return rate(vary(shown.case, settings)).by_channel


def _corrugation_map(result: Result, ipopt: Ipopt) -> CorrugationMap:
    """Map the least area or cost over the angle and the aspect γ.

    The map covers the fitted ranges as far as the material can be pressed, and is widened to take in the optimum.
    """
    axes = {}
    usual = design_space.shape_bounds(vary(result.case, {"plate.angle": None, "plate.gamma": None}))
    if result.case.plate.material:
        deepest = geometry.gamma_of(sheet.max_enlargement(result.case), result.case.plate.profile)
        usual = usual._replace(gamma=Span(usual.gamma.low, usual.gamma.clip(_JUST_INSIDE * deepest)))
    for (name, count), found in zip(_MAP_POINTS.items(), (result.plate.angle_deg, result.plate.gamma), strict=True):
        low, high = getattr(usual, name)
        axes[name] = np.linspace(min(low, found or low), max(high, found or high), count).tolist()
    passes = {"pack.passes": [result.hot.passes, result.cold.passes]}
    return corrugation_map(vary(result.case, passes), axes["angle"], axes["gamma"], ipopt)


def _with_each_gap_rule(result: Result, ipopt: Ipopt) -> tuple[Alternative, ...]:
    """Design the case under each rule for the gaps. There is nothing to compare if both gaps are fixed."""
    bounds = design_space.shape_bounds(result.case)
    if bounds.hot_height.is_fixed and bounds.cold_height.is_fixed:
        return ()
    options = []
    for mode in ("equal", "balanced", "free"):
        try:
            changed = vary(result.case, {"design.heights": mode}, "design")
        except CaseError:
            continue
        found = result if mode == result.case.design.heights else find_design(changed, ipopt)
        figures = (found.area_m2, found.plates, found.objective_cost) if found else (None, None, None)
        options.append(Alternative(mode, *figures))
    return tuple(options)


def trade_off(result: Result, ipopt: Ipopt) -> tuple[Cost, ...]:
    """Return the costs of the designs of least annual cost at rising prices of electricity, with free liquid drops."""
    if result.cost is None:
        return ()
    settings = _with_free_drops(result.case) | {"design.objective": "annual cost"}
    middle = _middle_price(result.case, result.cost)
    costs = []
    with warm_starts():
        for factor in _PRICE_FACTORS:
            try:
                found = find_design(vary(result.case, settings | {"cost.electricity_price": factor * middle}), ipopt)
            except PheOptError:
                continue
            if found and found.cost:
                costs.append(found.cost)
    return tuple(costs)


def _middle_price(case: Case, cost: Cost) -> float:
    """Return the price of electricity around which the trade-off is drawn.

    If the design heeded the case's own price, that is the price. Otherwise it is one at which a design like this one
    would be chosen.
    """
    if case.design.objective == "annual cost" and (stated := electricity_price(case)):
        return stated
    prices = prices_of(case)
    capital = annuity(prices.interest, prices.years) * cost.purchase
    return _USUAL_PUMPING_SHARE * capital / (prices.hours * cost.pumping_power_W / 1000)


def _with_free_drops(case: Case) -> dict[str, Any]:
    """Return the settings that remove the limits on the liquids' pressure drops, and any balance between the drops."""
    pumped = [side for side in SIDES if all(side in kind.liquid_sides for kind in kinds_of(case))]
    keys = [f"{side}.max_pressure_drop" for side in pumped]
    keys += [f"duty.{number}.{key}" for number in range(1, len(case.duty) + 1) for key in keys]
    untied = {"design.heights": "free"} if case.design.heights == "balanced" else {}
    return dict.fromkeys(keys) | untied
