"""The rating of a condenser with its pressure, its flow or a value of the coolant unknown."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from phe_opt.case.packs import given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_pressing
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import asks_steam_duty, resolve_steam_duty
from phe_opt.case.unknowns import stated_keys
from phe_opt.duties.steam.block import STEAM_AND_COOLANT
from phe_opt.duties.steam.result import describe_condenser
from phe_opt.duties.steam.search import (
    LOSES_PRESSURE,
    PINCHED_WITHIN,
    Found,
    easier_trials,
    is_pinched,
    search_condenser,
)
from phe_opt.duties.steam.simulation import run_condenser
from phe_opt.duties.steam.state import CondenserState, path_of
from phe_opt.errors import InfeasibleError, SolverError
from phe_opt.message import Message, Notice
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.results.exchanger import Result
from phe_opt.solver.interface import Ipopt

_NO_FLOODING = "The condensate leaves as it forms, as through a trap with no pressure behind it."


def solve_steam(case: Case, ipopt: Ipopt) -> Result:
    found = search_condenser(case, ipopt)
    state = found.trial.state
    if state is None or not _is_an_answer(found, state):
        raise _out_of_reach(case, found)
    try:
        return _rating_of(case, found, ipopt)
    except (InfeasibleError, SolverError):
        if found.limit != LOSES_PRESSURE:
            raise
        # The flooded end warms the coolant, so the real pack meets this limit a little before a short plate does.
        for trial in easier_trials(case, found.trial, ipopt):
            if trial.state:
                with suppress(InfeasibleError, SolverError):
                    return _rating_of(case, Found(trial, found.limit), ipopt)
        raise


def _rating_of(case: Case, found: Found, ipopt: Ipopt) -> Result:
    state = found.trial.state
    assert state is not None
    settings = found.trial.settings | _settings_beside(case, state)
    whole = vary(case, settings)
    duty, pressing = resolve_steam_duty(whole), given_pressing(whole)
    run = run_condenser(whole, duty, pressing, given_pack(whole), ipopt, path_of(state, duty.inlet.pressure))
    result = with_given_sheet(describe_condenser(whole, run, ipopt))
    notices = [
        *_vacuum_notices(case, result),
        *_spare_length_notices(found, state),
        *broken_limits(result, pressing.plate, STEAM_AND_COOLANT, duty_stated=False),
    ]
    return replace(
        with_notices(result, notices, first=True),
        case=case,
        decided=settings,
        achieved=None,
        assumptions=(_NO_FLOODING, *result.assumptions),
    )


def _is_an_answer(found: Found, state: CondenserState) -> bool:
    """A pack may be at the end of what it can do although the duty leaves some of its length spare."""
    return found.limit is None or (state.usage < 1 and (is_pinched(state) or found.limit == LOSES_PRESSURE))


def _spare_length_notices(found: Found, state: CondenserState) -> Iterator[Notice]:
    spare = f"The duty takes {state.usage:.0%} of the plate's length, and condensate floods the rest."
    if found.limit and is_pinched(state):
        yield Notice(
            "own_limit_binds",
            "The search ends where the coolant comes within {pinched_within} of the steam, as more length would pass "
            "hardly any more heat. {spare}",
            pinched_within=units.DIFFERENCE.of(PINCHED_WITHIN),
            spare=spare,
        )
    elif found.limit:
        yield Notice(
            "steam_loss_limits",
            "The steam's own pressure drop sets this answer, and not the area. With more load or less pressure no "
            "solution was found, as {loses_pressure}. The true limit may lie somewhat further. {spare}",
            loses_pressure=LOSES_PRESSURE,
            spare=spare,
        )


def _settings_beside(case: Case, state: CondenserState) -> dict[str, Any]:
    """What else the case needs to state this very duty."""
    settings: dict[str, Any] = {}
    if case.hot.flow and not asks_steam_duty(case):
        settings["hot.outlet_quality"] = units.write_quantity(state.duty.outlet_dryness or 0.0, units.FRACTION)
    # Steam that has less pressure than it may lose cannot break that limit.
    if (case.hot.max_pressure_drop or 0.0) >= state.duty.inlet.pressure:
        settings["hot.max_pressure_drop"] = None
    return settings


def _vacuum_notices(case: Case, result: Result) -> Iterator[Notice]:
    """Whoever states a vacuum knows of it."""
    inlet = result.hot.pressure_Pa
    outlet = inlet - result.hot.pressure_drop_Pa
    if outlet < units.ATMOSPHERE and (inlet >= units.ATMOSPHERE or "hot.pressure" not in stated_keys(case)):
        entering, leaving = (units.PRESSURE.of(each) for each in (inlet, outlet))
        yield Notice(
            "steam_below_atmosphere",
            "The steam enters at {entering} and leaves at {leaving}, which is below the atmosphere. A trap alone "
            "cannot drain it: the pack stalls and floods. It needs a pump trap, or a vacuum breaker and a drain.",
            entering=entering,
            leaving=leaving,
        )


def _out_of_reach(case: Case, found: Found) -> InfeasibleError:
    stated = ", ".join(stated_keys(case))
    ending = Message("The search ends at this limit: {limit}.", limit=found.limit)
    state = found.trial.state
    if state is None:
        return InfeasibleError(
            "This pack has no state with the stated {stated}. {ending} Even there, {failure}. Lower the load, or give "
            "the steam more channels or a wider port.",
            stated=stated,
            ending=ending,
            failure=found.trial.failure,
        )
    duty = state.duty
    figures = Message(
        "{heat_load}; {flow} of steam at {pressure}; {cold_flow} cold from {inlet} to {outlet}",
        heat_load=units.POWER.of(duty.heat_load),
        flow=units.MASS_FLOW.of(duty.flow),
        pressure=units.PRESSURE.of(duty.inlet.pressure),
        cold_flow=units.MASS_FLOW.of(duty.cold.flow),
        inlet=degrees(duty.cold.inlet),
        outlet=degrees(duty.cold.outlet),
    )
    if state.usage < 1:
        return InfeasibleError(
            "With the stated {stated}, no state takes the whole plate. The nearest takes {usage:.0%} of its length, "
            "and condensate would flood the rest ({figures}). {ending} State those values to rate it so.",
            stated=stated,
            usage=state.usage,
            figures=figures,
            ending=ending,
        )
    return InfeasibleError(
        "This pack cannot reach the stated {stated}. At best it has {share:.0%} of the length that is needed "
        "({figures}). {ending} Lower the load, or add plates.",
        stated=stated,
        share=1 / state.usage,
        figures=figures,
        ending=ending,
    )
