"""A given condenser with its pressure, its flow or a value of the coolant unknown.

The steam leaves as the duty says: behind a trap, just condensed. One more value makes the duty whole, and that value is
searched for until the duty takes the whole length of the plate. A trial is too slow to sample the range, so secant
steps are taken on an effort, whose exponential the length needed roughly follows.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from phe_opt.case.duty import complete_stream
from phe_opt.case.fluids import fluid_of
from phe_opt.case.packs import given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate, given_pressing
from phe_opt.case.schema.sections import Case
from phe_opt.case.steam import asks_steam_duty, resolve_steam_duty, steam_inlet
from phe_opt.case.unknowns import known_load, stated_keys, unknown_keys
from phe_opt.duties.steam.block import STEAM_AND_COOLANT
from phe_opt.duties.steam.result import describe_condenser
from phe_opt.duties.steam.simulation import HeldCondenser, run_condenser
from phe_opt.duties.steam.state import CondenserState, path_of
from phe_opt.errors import CaseError, InfeasibleError, SolverError
from phe_opt.message import Message, Notice
from phe_opt.physics.fluids import steam
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.results.exchanger import Result
from phe_opt.simulation import unknowns
from phe_opt.simulation.unknowns import End, Unknown
from phe_opt.solver.interface import Ipopt

# Kelvin between the steam and the coolant, below which the search does not go.
CLOSEST = 0.01
# Within so many kelvin of the steam, a coolant gains hardly any heat from more length.
PINCHED_WITHIN = 0.05
# Why a duty has no solution although the temperatures at the inlets would allow it.
LOSES_PRESSURE = "the steam would choke, or lose so much pressure that it no longer condenses"
# The search ends when the duty takes the plate's length, less this share at most.
_SPARE = 2e-5
# Where harder duties have no solution, it ends this close to them.
_NARROWEST = 4e-3
_MOST_TRIALS = 60
# Steps of effort back from the hardest duty.
_RETREATS = (0.01, 0.03, 0.08, 0.2)
_LEAST_RISE = End(CLOSEST, unknowns.own_limit("the coolant warms by only {rise}", rise=units.DIFFERENCE.of(CLOSEST)))
_PINCH = unknowns.own_limit("the steam is only {lead} warmer than the coolant", lead=units.DIFFERENCE.of(CLOSEST))
_NO_FLOODING = "The condensate leaves as it forms, as through a trap with no pressure behind it."


class Trial(NamedTuple):
    """One trial of the search for a condenser's unknown value. If it has no `state`, `failure` says why."""

    effort: float
    state: CondenserState | None
    failure: str = ""
    step: float = 0.0  # from the trial that it started at

    @property
    def excess(self) -> float:
        """The logarithm of the length that the duty needs over the plate's, zero in the middle of `_SPARE`."""
        return math.log(self.state.usage) + _SPARE / 2 if self.state else math.inf


class SearchEnd(NamedTuple):
    """`limit` is None if the trial takes the whole plate. Otherwise it says what ended the search there."""

    trial: Trial
    limit: str | None


def _is_pinched(state: CondenserState) -> bool:
    warm_end = state.nodes[0]
    return warm_end.steam_temperature - warm_end.coolant_temperature < PINCHED_WITHIN


def _search(case: Case, unknown: Unknown, ipopt: Ipopt) -> SearchEnd:
    easy: Trial | None = None  # the hardest duty so far that the plate is long enough for
    hard: Trial | None = None  # the easiest that it is too short for
    solved: list[Trial] = []
    effort = min(max(unknown.start, unknown.low.value), unknown.high.value)
    for _ in range(_MOST_TRIALS):
        trial = _try(case, unknown, effort, solved[-1].state if solved else None, ipopt)
        trial = trial._replace(step=abs(effort - solved[-1].effort) if solved else 0.0)
        solved += [trial] if trial.state else []
        if abs(trial.excess) <= _SPARE / 2:
            return SearchEnd(trial, None)
        easy, hard = (trial, hard) if trial.excess < 0 else (easy, trial)
        if easy is None and effort <= unknown.low.value:
            return SearchEnd(trial, unknown.low.reason)
        if hard is None and effort >= unknown.high.value:
            return SearchEnd(trial, unknown.high.reason)
        if easy and easy.state and hard and not hard.state and _is_pinched(easy.state):
            return SearchEnd(easy, hard.failure)
        if easy and hard and hard.effort - easy.effort < (1e-7 if hard.state else _NARROWEST):
            if not hard.state and hard.step > 2 * _NARROWEST:
                effort, hard = hard.effort, None  # it may have failed only for its long step
                continue
            # Between two solutions there is a step only where a thicker sheet is taken.
            return SearchEnd(easy, None if hard.state else hard.failure)
        effort = min(max(_next_effort(solved, easy, hard), unknown.low.value), unknown.high.value)
    return SearchEnd(easy or trial, unknowns.own_limit("{count} values were tried", count=_MOST_TRIALS))


def _next_effort(solved: list[Trial], easy: Trial | None, hard: Trial | None) -> float:
    """A secant step where it stays between the two, or else half way. A failed trial gives no slope."""
    low, high = easy.effort if easy else -math.inf, hard.effort if hard else math.inf
    if solved:
        last, slope = solved[-1], 1.0
        if len(solved) > 1:
            slope = max((last.excess - solved[-2].excess) / (last.effort - solved[-2].effort), 1e-3)
        guess = last.effort - min(max(last.excess / slope, -1.5), 1.5)
        if low < guess < high:
            return guess
    if easy and hard:
        return (low + high) / 2
    return low + 1 if easy else high - 1


def _try(case: Case, unknown: Unknown, effort: float, near: CondenserState | None, ipopt: Ipopt) -> Trial:
    whole = unknown.case_at(case, effort)
    if unknown.key == "hot.inlet" and known_load(case):
        # A stated steam flow is then surplus. It can agree only at the pressure that is found.
        whole = unknowns.with_trial_value(whole, "hot.flow", None)
    try:
        duty = resolve_steam_duty(whole)
        path = path_of(near, duty.inlet.pressure) if near else None
        condenser = HeldCondenser(whole, duty, given_pressing(whole), given_pack(whole), ipopt)
        state = condenser.on_duty_by_newton(duty, path) or (None if near else condenser.on_duty(duty, None))
    except CaseError as error:
        return Trial(effort, None, error.problems[0].cause)
    except InfeasibleError:
        state = None
    except SolverError:
        # Just short of the hardest duty that has a solution, the flow and the outlet's pressure no longer settle.
        if near is None:
            raise
        state = None
    return Trial(effort, state, "" if state else LOSES_PRESSURE)


def _unknown_of(case: Case) -> Unknown:
    if "hot.pressure" in unknown_keys(case):
        return _pressure_search(case)
    cold, condensing = case.cold, steam_inlet(case.hot, case.cold.inlet).state.temperature
    if cold.inlet is None:
        return _inlet_search(case, condensing)
    slowest, fastest = unknowns.flow_range(
        given_plate(case), given_pack(case), "cold", fluid_of(cold).at(cold.inlet).density
    )
    if cold.outlet is None:
        return _outlet_search(cold.inlet, condensing, _least_rise(case, cold.inlet, fastest))
    return Unknown("cold.flow", math.exp, slowest.logarithm(), fastest.logarithm(), math.log(fastest.value / 50))


def _pressure_search(case: Case) -> Unknown:
    """Over the saturation temperature, by how far it lies above the warmest temperature that is known."""
    known = [case.cold.inlet, case.cold.outlet, case.hot.outlet]
    if load := known_load(case):
        known.append(complete_stream("cold", case.cold, load).outlet)
    warmest = max(filter(None, known))
    highest = steam.saturation(0.999 * steam.HIGHEST_PRESSURE).temperature
    covered = Message(
        "the steam condenses at {highest}, the end of the range that is covered", highest=degrees(highest)
    )
    easiest = End(-math.log(max(highest - warmest, CLOSEST)), covered)
    hardest = End(-math.log(CLOSEST), _PINCH)
    return Unknown("hot.inlet", lambda effort: warmest + math.exp(-effort), easiest, hardest, -math.log(30))


def _least_rise(case: Case, inlet: float, fastest: End) -> End:
    """Where the load is known, the coolant warms least at its highest flow."""
    if case.cold.flow:
        return _LEAST_RISE
    barely_warmed = unknowns.with_trial_value(case, "cold.outlet", inlet + CLOSEST)
    return End(CLOSEST * resolve_steam_duty(barely_warmed).cold.flow / fastest.value, fastest.reason)


def _outlet_search(inlet: float, condensing: float, least_rise: End) -> Unknown:
    """Over the coolant's rise, divided by what it then lacks of the steam's temperature."""
    widest = math.log(max((condensing - inlet) / CLOSEST, 2))
    lacking = max(condensing - inlet - least_rise.value, CLOSEST)
    easiest = End(min(math.log(least_rise.value / lacking), widest), least_rise.reason)

    def outlet_at(effort: float) -> float:
        return inlet + (condensing - inlet) / (1 + math.exp(-effort))

    return Unknown("cold.outlet", outlet_at, easiest, End(widest, _PINCH))


def _inlet_search(case: Case, condensing: float) -> Unknown:
    edge = unknowns.furthest_temperature("cold", fluid_of(case.cold), upward=False)
    if outlet := case.cold.outlet:
        # A colder inlet means more load.
        easiest = _LEAST_RISE.logarithm()
        hardest = End(math.log(max(outlet - edge.value, CLOSEST)), edge.reason)
        return Unknown("cold.inlet", lambda effort: outlet - math.exp(effort), easiest, hardest, math.log(20))
    easiest = End(-math.log(max(condensing - edge.value, CLOSEST)), edge.reason)
    hardest = End(-math.log(CLOSEST), _PINCH)
    return Unknown("cold.inlet", lambda effort: condensing - math.exp(-effort), easiest, hardest, -math.log(60))


def solve_steam(case: Case, ipopt: Ipopt) -> Result:
    unknown = _unknown_of(case)
    found = _search(case, unknown, ipopt)
    state = found.trial.state
    if state is None or not _is_an_answer(found, state):
        raise _out_of_reach(case, found)
    try:
        return _rating_of(case, unknown, found, ipopt)
    except (InfeasibleError, SolverError):
        if found.limit != LOSES_PRESSURE:
            raise
        # The flooded end warms the coolant, so the real pack meets this limit a little before a short plate does.
        for step in _RETREATS:
            if (trial := _try(case, unknown, found.trial.effort - step, state, ipopt)).state:
                with suppress(InfeasibleError, SolverError):
                    return _rating_of(case, unknown, SearchEnd(trial, found.limit), ipopt)
        raise


def _out_of_reach(case: Case, found: SearchEnd) -> InfeasibleError:
    state = found.trial.state
    if state is None:
        nearest = Message("Even at best, {failure}", failure=found.trial.failure)
        return unknowns.out_of_reach(
            case, nearest, found.limit, "Lower the load, or give the steam more channels or a wider port"
        )
    duty = state.duty
    of_the_steam = {"heat_load": duty.heat_load, "hot.flow": duty.flow, "hot.pressure": duty.inlet.pressure}
    figures = unknowns.as_message(of_the_steam | unknowns.figures_of("cold", duty.cold))
    if state.usage < 1:
        fact = (
            "The nearest state takes {share:.0%} of the plate's length, and condensate would flood the rest ({figures})"
        )
        nearest = Message(fact, share=state.usage, figures=figures)
        return unknowns.out_of_reach(case, nearest, found.limit, "State those values to rate it so")
    fact = "At best it has {share:.0%} of the length that is needed ({figures})"
    nearest = Message(fact, share=1 / state.usage, figures=figures)
    return unknowns.out_of_reach(case, nearest, found.limit, "Lower the load, or add plates")


def _rating_of(case: Case, unknown: Unknown, found: SearchEnd, ipopt: Ipopt) -> Result:
    state = found.trial.state
    assert state is not None
    settings = unknowns.as_settings({unknown.key: unknown.value_at(found.trial.effort)}) | _settings_beside(case, state)
    whole = vary(case, settings)
    duty, pressing = resolve_steam_duty(whole), given_pressing(whole)
    run = run_condenser(whole, duty, pressing, given_pack(whole), ipopt, path_of(state, duty.inlet.pressure))
    result = describe_condenser(whole, run, ipopt)
    notices = [
        *_vacuum_notices(case, result),
        *_spare_length_notices(found, state),
        *broken_limits(result, pressing.plate, STEAM_AND_COOLANT, duty_stated=False),
    ]
    result = replace(result, decided=settings, achieved=None, assumptions=(_NO_FLOODING, *result.assumptions))
    return with_notices(result, notices, first=True)


def _is_an_answer(found: SearchEnd, state: CondenserState) -> bool:
    """A pack may be at the end of what it can do although the duty leaves some of its length spare."""
    return found.limit is None or (state.usage < 1 and (_is_pinched(state) or found.limit == LOSES_PRESSURE))


def _spare_length_notices(found: SearchEnd, state: CondenserState) -> Iterator[Notice]:
    spare = f"The duty takes {state.usage:.0%} of the plate's length, and condensate floods the rest."
    if found.limit and _is_pinched(state):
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
