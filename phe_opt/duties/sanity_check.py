"""The check that every result passes before anyone sees it: could a real exchanger be in this state?

It reads the result's own figures, and takes properties from the tables and not from the solver's fits. The
simulations refuse what they know cannot run. So whatever fails here is our own error, with one exception: no equation
of a liquid uses its pressure, and only here is it held against the drop.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from phe_opt.case.duty import WARMING, entering_streams
from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.stream import Stream
from phe_opt.errors import InfeasibleError, SolverError
from phe_opt.message import Message
from phe_opt.physics.condensation import vapour_fraction
from phe_opt.physics.fluids import steam
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import Achieved, Result
from phe_opt.results.fouling import CampaignResult, Moment, RetrofitResult

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

# Shares of the load by which a stream's heat may differ from it. The steam's properties are fits.
LIQUID_BALANCE, STEAM_BALANCE = 1e-4, 5e-3
FIT_ERROR = 500.0  # J/kg in the steam's enthalpy, which shows where little of it condenses
ROUNDING, SATURATED_WITHIN = 1e-6, 0.1  # kelvin
# What the user said, and not what was worked out.
_INPUTS = ("case", "decided", "file")


class _Side(NamedTuple):
    """One stream through the pack. Only steam has an outlet quality."""

    name: str
    stated: Stream
    flow: float
    pressure: float
    inlet_C: float
    outlet_C: float
    drop: float
    outlet_quality: float | None = None


class _State(NamedTuple):
    """`when` tells it from the other states of its result, as the start of a clause."""

    when: str
    heat_load: float
    hot: _Side
    cold: _Side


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
    for state in _states_of(result):
        for fault in _faults(state):
            raise _withheld(fault, state.when)
        for side in (state.hot, state.cold):
            if side.stated.pressure and side.drop >= side.stated.pressure:
                raise _lacks_pressure(state, side)


def _withheld(fault: str, when: str = "") -> SolverError:
    message = "The result is impossible, so it is withheld: {when}{fault} The fault is phe-opt's, not the case's."
    return SolverError(message, when=when, fault=fault)


def _lacks_pressure(state: _State, side: _Side) -> InfeasibleError:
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


def _states_of(result: Any) -> Iterator[_State]:
    """Every operating point that the result states in full. A calibration states none."""
    if isinstance(result, DutiesResult):
        for duty in result.duties:
            for state in _states_of_one_duty(duty):
                yield state._replace(when=f'in the duty "{duty.name}", {state.when}')
    elif isinstance(result, Result) and not result.case.duty:
        yield from _states_of_one_duty(result)
    elif isinstance(result, RetrofitResult):
        yield from _states_of_retrofit(result)


def _states_of_one_duty(result: Result) -> Iterator[_State]:
    hot, cold = (
        _Side(
            name,
            getattr(result.case, name),
            side.flow_kg_s,
            side.pressure_Pa,
            side.inlet_C,
            side.outlet_C,
            side.pressure_drop_Pa,
            side.outlet_quality,
        )
        for name, side in result.sides.items()
    )
    # The history comes first, so that a failure names the first day on which it shows.
    if isinstance(result, CampaignResult):
        for moment in result.history:
            yield _state_at(moment, hot, cold)
    yield _State("", result.heat_load_W, hot, cold)
    if free := result.achieved:
        hot = hot._replace(outlet_quality=free.outlet_quality)
        yield _state_with("with only inlets and flows imposed, ", free, hot, cold)


def _states_of_retrofit(result: RetrofitResult) -> Iterator[_State]:
    """The pack as installed, which all savings are counted from, and each option that may be chosen."""
    hot, cold = _entering_sides(result.case)
    for option in result.options:
        if option is result.options[0] or option.within_limits:
            for moment in option.history:
                state = _state_at(moment, hot, cold)
                yield state._replace(when=f'in the pack "{option.label}", {state.when}')


def _entering_sides(case: Case) -> Iterator[_Side]:
    for name, stream in entering_streams(case).streams.items():
        inlet = to_celsius(stream.inlet)
        yield _Side(name, stream.stated, stream.flow, stream.pressure, inlet, outlet_C=inlet, drop=0.0)


def _state_at(moment: Moment, hot: _Side, cold: _Side) -> _State:
    return _state_with(f"on day {moment.time_s / 86_400:.4g}, ", moment, hot, cold)


def _state_with(when: str, outlets: Moment | Achieved, hot: _Side, cold: _Side) -> _State:
    return _State(
        when,
        outlets.heat_load_W,
        hot._replace(outlet_C=outlets.hot_outlet_C, drop=outlets.hot_pressure_drop_Pa),
        cold._replace(outlet_C=outlets.cold_outlet_C, drop=outlets.cold_pressure_drop_Pa),
    )


def _faults(state: _State) -> Iterator[str]:
    """Each test relies on those before it having passed."""
    if state.heat_load <= 0:
        yield Message("the heat load is {heat_load}.", heat_load=units.POWER.of(state.heat_load))
    for side in (state.hot, state.cold):
        yield from _pressure_faults(side)
    yield from _order_faults(state)
    for side in (state.hot, state.cold):
        if side.outlet_quality is None:
            carried, allowed = _liquid_heat(side), LIQUID_BALANCE * state.heat_load
        else:
            yield from _saturation_faults(side, side.outlet_quality)
            carried = _steam_heat(side, side.outlet_quality)
            allowed = STEAM_BALANCE * state.heat_load + FIT_ERROR * side.flow
        if abs(carried - state.heat_load) > allowed:
            own, load = (units.POWER.of(heat) for heat in (carried, state.heat_load))
            yield Message(
                "energy is not conserved: the {name} stream carries {own}, and the load is {load}.",
                name=side.name,
                own=own,
                load=load,
            )


def _pressure_faults(side: _Side) -> Iterator[str]:
    is_steam = side.outlet_quality is not None
    if side.pressure <= 0:
        yield Message(
            "the {name} stream enters at {pressure}.", name=side.name, pressure=units.PRESSURE.of(side.pressure)
        )
    if is_steam and side.drop >= side.pressure:
        yield Message("the steam leaves at {pressure}.", pressure=units.PRESSURE.of(side.pressure - side.drop))
    if not is_steam and side.drop < 0:
        yield Message(
            "the {name} liquid gains {gain} of pressure.",
            name=side.name,
            gain=units.PRESSURE_DROP.of(-side.drop),
        )


def _order_faults(state: _State) -> Iterator[str]:
    hot, cold = state.hot, state.cold
    warmest = hot.inlet_C
    if hot.drop < 0:
        # Vapour that slows down gains pressure, and condenses that much warmer.
        warmest = max(warmest, to_celsius(steam.saturation(hot.pressure - hot.drop).temperature) + SATURATED_WITHIN)
    for side in (hot, cold):
        if not cold.inlet_C - ROUNDING <= side.outlet_C <= warmest + ROUNDING:
            outlet, low, high = (degrees(ZERO_CELSIUS + each) for each in (side.outlet_C, cold.inlet_C, hot.inlet_C))
            yield Message(
                "the {name} outlet, {outlet}, is not between the inlets, {low} and {high}.",
                name=side.name,
                outlet=outlet,
                low=low,
                high=high,
            )


def _liquid_heat(side: _Side) -> float:
    heat_capacity = fluid_of(side.stated).mean_heat_capacity(ZERO_CELSIUS + side.inlet_C, ZERO_CELSIUS + side.outlet_C)
    return WARMING[side.name] * side.flow * heat_capacity * (side.outlet_C - side.inlet_C)


def _air_of(side: _Side) -> float:
    """Kilograms for each of water."""
    return side.stated.air / (1 - side.stated.air)


def _vapour_pressure(pressure: float, quality: float, air: float) -> float:
    return pressure * vapour_fraction(quality, air) if air else pressure


def _saturation_faults(side: _Side, quality: float) -> Iterator[str]:
    """Only dry vapour may be warmer than saturation, and only pure condensate colder."""
    if not 0 <= quality <= 1:
        yield f"the steam leaves with a quality of {quality:.4g}."
    left = side.pressure - side.drop
    saturated = steam.saturation(_vapour_pressure(left, quality, _air_of(side))).temperature
    excess = ZERO_CELSIUS + side.outlet_C - saturated
    if (excess > SATURATED_WITHIN and quality < 1) or (excess < -SATURATED_WITHIN and quality > 0):
        yield (
            Message(
                "the steam leaves at {outlet}, but the pressure that is left, {left}, means {saturated}.",
                outlet=degrees(ZERO_CELSIUS + side.outlet_C),
                left=units.PRESSURE.of(left),
                saturated=degrees(saturated),
            )
        )


def _steam_heat(side: _Side, outlet_quality: float) -> float:
    air = _air_of(side)

    def enthalpy(pressure: float, celsius: float, quality: float) -> float:
        water = steam.enthalpy(_vapour_pressure(pressure, quality, air), ZERO_CELSIUS + celsius, quality)
        return water + air * steam.AIR_HEAT_CAPACITY * celsius

    entering = enthalpy(side.pressure, side.inlet_C, side.stated.quality or 1.0)
    leaving = enthalpy(side.pressure - side.drop, side.outlet_C, outlet_quality)
    return side.flow / (1 + air) * (entering - leaving)
