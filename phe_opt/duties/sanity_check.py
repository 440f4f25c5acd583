"""The check that every result passes before anyone sees it: could a real exchanger be in this state?

It reads the result's own figures, and takes properties from the tables and not from the solver's fits. The
simulations refuse what they know cannot run. So whatever fails here is our own error, with one exception: no equation
of a liquid uses its pressure, and only here is it held against the drop.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from phe_opt.case.duty import entering_streams
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kind_of
from phe_opt.duties.kind import DutyKind
from phe_opt.errors import InfeasibleError, SolverError
from phe_opt.message import Message
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.quantities import units
from phe_opt.rating.states import State, StreamState
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import Achieved, Moment, Result
from phe_opt.results.fouling import RetrofitResult

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

# What the user said or a later rating starts from, and not what is given out.
_INPUTS = ("case", "decided", "file", "restart")


def withholds_impossible(verb: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Marks a function whose result is given out, and so must pass `refuse_impossible`."""

    @wraps(verb)
    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        result = verb(*arguments, **options)
        refuse_impossible(result)
        return result

    return checked


def refuse_impossible(result: Any) -> None:
    """Raises SolverError for a fault of our own; InfeasibleError where a liquid lacks the pressure."""
    if place := _first_not_finite(result):
        raise _withheld(f"its {place.removeprefix('.')} is not a finite number.")
    for case, state in _states_of(result):
        for fault in _faults(kind_of(case), state):
            raise _withheld(fault, state.when)
        for side in (state.hot, state.cold):
            if side.stated.pressure and side.drop >= side.stated.pressure:
                raise _lacks_pressure(state, side)


def _withheld(fault: str, when: str = "") -> SolverError:
    message = "The result is impossible, so it is withheld: {when}{fault} The fault is phe-opt's, not the case's."
    return SolverError(message, when=when, fault=fault)


def _lacks_pressure(state: State, side: StreamState) -> InfeasibleError:
    return InfeasibleError(
        "This flow cannot pass: {when}the {side} stream would lose {drop}, but {side.pressure} is only {pressure}. "
        "Raise that pressure, lower the flow, or give it more channels.",
        when=state.when,
        side=side.name,
        drop=units.PRESSURE_DROP.of(side.drop),
        pressure=units.PRESSURE.of(side.pressure),
    )


def _first_not_finite(value: Any) -> str | None:
    """The way from `value` to a number that is not finite, such as ".hot.outlet_C"."""
    parts: Any
    if isinstance(value, tuple | list):
        parts = enumerate(value)
    elif isinstance(value, dict):
        parts = value.items()
    elif is_dataclass(value):
        parts = vars(value).items()
    else:
        return None
    for name, part in parts:
        if isinstance(part, float):
            if not math.isfinite(part):
                return f".{name}"
        elif part and name not in _INPUTS and (rest := _first_not_finite(part)):
            return f".{name}{rest}"
    return None


def _states_of(result: Any) -> Iterator[tuple[Case, State]]:
    """Every operating point that the result states in full. A calibration states none."""
    if isinstance(result, DutiesResult):
        for duty in result.duties:
            for state in _states_of_one_duty(duty):
                yield duty.case, state._replace(when=f'in the duty "{duty.name}", {state.when}')
    elif isinstance(result, Result) and not result.case.duty:
        yield from ((result.case, state) for state in _states_of_one_duty(result))
    elif isinstance(result, RetrofitResult):
        yield from ((result.case, state) for state in _states_of_retrofit(result))


def _states_of_one_duty(result: Result) -> Iterator[State]:
    hot, cold = (
        StreamState(
            name,
            getattr(result.case, name),
            side.flow_kg_s,
            side.pressure_Pa,
            side.inlet_C,
            side.outlet_C,
            side.pressure_drop_Pa or 0.0,  # a stand-in may not know it
            side.outlet_quality,
        )
        for name, side in result.sides.items()
    )
    # The history comes first, so that a failure names the first day on which it shows.
    for moment in result.history:
        yield _state_at(moment, hot, cold)
    yield State("", result.heat_load_W, hot, cold)
    if free := result.achieved:
        hot = hot._replace(outlet_quality=free.outlet_quality)
        yield _state_with("with only inlets and flows imposed, ", free, hot, cold)


def _states_of_retrofit(result: RetrofitResult) -> Iterator[State]:
    """The pack as installed, which all savings are counted from, and each option that may be chosen."""
    hot, cold = _entering_sides(result.case)
    for option in result.options:
        if option is result.options[0] or option.within_limits:
            for moment in option.history:
                state = _state_at(moment, hot, cold)
                yield state._replace(when=f'in the pack "{option.label}", {state.when}')


def _entering_sides(case: Case) -> Iterator[StreamState]:
    for name, stream in entering_streams(case).streams.items():
        inlet = to_celsius(stream.inlet)
        yield StreamState(name, stream.stated, stream.flow, stream.pressure, inlet, outlet_C=inlet, drop=0.0)


def _state_at(moment: Moment, hot: StreamState, cold: StreamState) -> State:
    return _state_with(f"on day {moment.time_s / 86_400:.4g}, ", moment, hot, cold)


def _state_with(when: str, outlets: Moment | Achieved, hot: StreamState, cold: StreamState) -> State:
    return State(
        when,
        outlets.heat_load_W,
        hot._replace(outlet_C=outlets.hot_outlet_C, drop=outlets.hot_pressure_drop_Pa or 0.0),
        cold._replace(outlet_C=outlets.cold_outlet_C, drop=outlets.cold_pressure_drop_Pa or 0.0),
    )


def _faults(kind: DutyKind, state: State) -> Iterator[str]:
    if state.heat_load <= 0:
        yield Message("the heat load is {load}.", load=units.POWER.of(state.heat_load))
    for side in (state.hot, state.cold):
        if side.pressure <= 0:
            yield Message(
                "the {side} stream enters at {inlet}.", side=side.name, inlet=units.PRESSURE.of(side.pressure)
            )
    yield from kind.faults(state)
