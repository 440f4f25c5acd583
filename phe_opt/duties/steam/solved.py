"""The rating of a condenser with its pressure, its flow or a value of the coolant unknown."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from phe_opt.case.duty import degrees
from phe_opt.case.packs import given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_pressing
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import asks_steam_duty, resolve_steam_duty
from phe_opt.case.unknowns import stated_keys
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
from phe_opt.notice import Notice
from phe_opt.quantities import units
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
        *broken_limits(result, pressing.plate, duty_stated=False),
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
            f"The search ends where the coolant comes within {PINCHED_WITHIN:g} K of the steam, as more length would "
            f"pass hardly any more heat. {spare}",
        )
    elif found.limit:
        yield Notice(
            "steam_loss_limits",
            "The steam's own pressure drop sets this answer, and not the area. With more load or less pressure no "
            f"solution was found, as {LOSES_PRESSURE}. The true limit may lie somewhat further. {spare}",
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
        entering, leaving = (units.describe(each, units.PRESSURE) for each in (inlet, outlet))
        yield Notice(
            "steam_below_atmosphere",
            f"The steam enters at {entering} and leaves at {leaving} absolute, which is below the atmosphere. A trap "
            "alone cannot drain it: the pack stalls and floods. It needs a pump trap, or a vacuum breaker and a drain.",
        )


def _out_of_reach(case: Case, found: Found) -> InfeasibleError:
    stated = ", ".join(stated_keys(case))
    ending = f"The search ends at this limit: {found.limit}."
    state = found.trial.state
    if state is None:
        return InfeasibleError(
            f"This pack has no state with the stated {stated}. {ending} Even there, {found.trial.failure}. "
            "Lower the load, or give the steam more channels or a wider port."
        )
    duty = state.duty
    figures = (
        f"{units.describe(duty.heat_load, units.POWER)}; {units.describe(duty.flow, units.MASS_FLOW)} of steam at "
        f"{units.describe(duty.inlet.pressure, units.PRESSURE)} absolute; "
        f"{units.describe(duty.cold.flow, units.MASS_FLOW)} cold from {degrees(duty.cold.inlet)} to "
        f"{degrees(duty.cold.outlet)}"
    )
    if state.usage < 1:
        return InfeasibleError(
            f"With the stated {stated}, no state takes the whole plate. The nearest takes {state.usage:.0%} of its "
            f"length, and condensate would flood the rest ({figures}). {ending} State those values to rate it so."
        )
    return InfeasibleError(
        f"This pack cannot reach the stated {stated}. At best it has {1 / state.usage:.0%} of the length that is "
        f"needed ({figures}). {ending} Lower the load, or add plates."
    )
