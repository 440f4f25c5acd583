"""One pack on all three bases of the generalised law."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from phe_opt import progress
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import asks_steam_duty, entering_steam, resolve_steam_duty
from phe_opt.errors import PheOptError
from phe_opt.physics.basis import BASES
from phe_opt.physics.exchanger import Plate
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import Bases, OnBasis, Result
from phe_opt.results.fouling import CampaignResult
from phe_opt.simulation.campaign import campaign_of
from phe_opt.simulation.condenser import run_again
from phe_opt.simulation.pack import PackState, evaluate
from phe_opt.solver.interface import Ipopt

AnyResult = TypeVar("AnyResult", bound=Result)
_DOES_NOT_RUN = OnBasis(None, None, None)


def takes_a_basis(plate: Plate) -> bool:
    """Whether both sides are on the generalised law, with no calibration."""
    channels = [channel for zone in plate.zones_or_whole() for channel in (zone.hot, zone.cold)]
    return all(
        "basis" in channel.law.settings and (channel.film_multiplier, channel.friction_multiplier) == (1, 1)
        for channel in channels
    )


def _on_each(result: AnyResult, on_another: Callable[[str], OnBasis]) -> AnyResult:
    own = OnBasis(result.margin, result.hot.pressure_drop_Pa, result.cold.pressure_drop_Pa)
    basis = result.case.model.basis
    figures = {name: own if name == basis else on_another(name) for name in BASES}
    return replace(result, basis=basis, bases=Bases(**figures))


def _from_liquids(result: Result, state: PackState) -> OnBasis:
    margin = (1 + result.margin) * state.overall / result.overall_coefficient_W_m2K - 1
    return OnBasis(margin, state.hot.flow.pressure_drop, state.cold.flow.pressure_drop)


def with_clean_bases(result: Result, state: PackState) -> Result:
    """For two clean liquids, where it takes no time."""
    if not takes_a_basis(state.plate):
        return result

    def on_another(name: str) -> OnBasis:
        return _from_liquids(result, evaluate(state.plate.with_basis(BASES[name]), state.pack, state.duty))

    return _on_each(result, on_another)


def with_simulated_bases(result: AnyResult, ipopt: Ipopt) -> AnyResult:
    """For condensers and campaigns, which are simulated twice more. That is left until the result is final."""
    if isinstance(result, DutiesResult):
        duties = tuple(with_simulated_bases(duty, ipopt) for duty in result.duties)
        shown = next(duty for duty in duties if duty.name == result.shown_duty)
        return replace(result, duties=duties, basis=shown.basis, bases=shown.bases)
    is_campaign = isinstance(result, CampaignResult)
    if not (is_campaign or result.case.hot.is_steam):
        return result
    as_built = vary(result.case, result.decided)
    if not takes_a_basis(given_plate(as_built)):
        return result

    def on_another(name: str) -> OnBasis:
        progress.tell(f"Rating on the {name} basis")
        case = vary(as_built, {"model.basis": name})
        try:
            return _last_day(result, case) if is_campaign else _condensing(result, case, ipopt)
        except PheOptError:
            return _DOES_NOT_RUN

    return _on_each(result, on_another)


def _last_day(result: Result, case: Case) -> OnBasis:
    campaign = campaign_of(case)
    return _DOES_NOT_RUN if campaign.blocked else _from_liquids(result, campaign.snapshots[-1].state)


def _condensing(result: Result, case: Case, ipopt: Ipopt) -> OnBasis:
    duty = resolve_steam_duty(case) if asks_steam_duty(case) else entering_steam(case)
    run = run_again(vary(result.case, {"model.basis": case.model.basis}), duty, result.condenser_setup, ipopt)
    margin = None if duty.outlet_dryness is None else -1.0
    if run.on_duty:
        margin = 1 / run.on_duty.usage - 1
    return OnBasis(margin, run.free.hot.pressure_drop, run.free.cold.pressure_drop)
