"""An installed unit on one duty, solved for whatever its case leaves unknown."""

from dataclasses import replace
from typing import TypeVar

from phe_opt import progress
from phe_opt.case.duty import states_duty
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import asks_steam_duty, entering_steam, resolve_steam_duty
from phe_opt.case.unknowns import needs_search, unknown_keys
from phe_opt.duties.campaign.simulation import campaign_of
from phe_opt.duties.liquid.result import rate_liquids
from phe_opt.duties.liquid.solved import solve_liquids
from phe_opt.duties.steam.result import rate_condenser
from phe_opt.duties.steam.simulation import run_again
from phe_opt.duties.steam.solved import solve_steam
from phe_opt.errors import PheOptError
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.bases import from_liquids, on_each_basis, takes_a_basis
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import OnBasis, Result
from phe_opt.results.fouling import CampaignResult
from phe_opt.solver.interface import Ipopt

AnyResult = TypeVar("AnyResult", bound=Result)
_DOES_NOT_RUN = OnBasis(None, None, None)


def rate_installed(case: Case, ipopt: Ipopt) -> Result:
    if needs_search(case):
        result = solve_steam(case, ipopt) if case.hot.is_steam else solve_liquids(case)
        return replace(result, solved=unknown_keys(case))
    result = rate_given_pack(case, ipopt)
    # On a whole duty the pack settles nothing. It has a margin instead.
    has_duty = asks_steam_duty(case) if case.hot.is_steam else states_duty(case)
    return result if has_duty else replace(result, solved=unknown_keys(case))


def rate_given_pack(case: Case, ipopt: Ipopt) -> Result:
    """`case` has one duty."""
    return with_given_sheet(rate_condenser(case, ipopt) if case.hot.is_steam else rate_liquids(case))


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

    return on_each_basis(result, on_another)


def _last_day(result: Result, case: Case) -> OnBasis:
    campaign = campaign_of(case)
    return _DOES_NOT_RUN if campaign.blocked else from_liquids(result, campaign.snapshots[-1].state)


def _condensing(result: Result, case: Case, ipopt: Ipopt) -> OnBasis:
    duty = resolve_steam_duty(case) if asks_steam_duty(case) else entering_steam(case)
    run = run_again(vary(result.case, {"model.basis": case.model.basis}), duty, result.condenser_setup, ipopt)
    margin = None if duty.outlet_dryness is None else -1.0
    if run.on_duty:
        margin = 1 / run.on_duty.usage - 1
    return OnBasis(margin, run.free.hot.pressure_drop, run.free.cold.pressure_drop)
