"""An operating point as a result states it, and the tests of one that all kinds share."""

from collections.abc import Iterator
from typing import NamedTuple

from phe_opt.case.duty import WARMING
from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.stream import Stream
from phe_opt.message import Message
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# The share of the load by which a liquid's heat may differ from it.
LIQUID_BALANCE = 1e-4
ROUNDING = 1e-6  # kelvin


class StreamState(NamedTuple):
    """One stream through the pack. Only steam has an outlet quality."""

    name: str
    stated: Stream
    flow: float
    pressure: float
    inlet_C: float
    outlet_C: float
    drop: float
    outlet_quality: float | None = None


class State(NamedTuple):
    """`when` tells it from the other states of its result, as the start of a clause."""

    when: str
    heat_load: float
    hot: StreamState
    cold: StreamState


def order_faults(state: State, warmest_C: float) -> Iterator[str]:
    for side in (state.hot, state.cold):
        if not state.cold.inlet_C - ROUNDING <= side.outlet_C <= warmest_C + ROUNDING:
            temperatures = side.outlet_C, state.cold.inlet_C, state.hot.inlet_C
            outlet, low, high = (degrees(ZERO_CELSIUS + celsius) for celsius in temperatures)
            message = "the {side} outlet, {outlet}, is not between the inlets, {low} and {high}."
            yield Message(message, side=side.name, outlet=outlet, low=low, high=high)


def liquid_faults(side: StreamState, heat_load: float) -> Iterator[str]:
    if side.drop < 0:
        yield Message("the {side} liquid gains {gain}.", side=side.name, gain=units.PRESSURE_DROP.of(-side.drop))
    heat_capacity = fluid_of(side.stated).mean_heat_capacity(ZERO_CELSIUS + side.inlet_C, ZERO_CELSIUS + side.outlet_C)
    carried = WARMING[side.name] * side.flow * heat_capacity * (side.outlet_C - side.inlet_C)
    yield from balance_faults(side, carried, heat_load, LIQUID_BALANCE * heat_load)


def balance_faults(side: StreamState, carried: float, heat_load: float, allowed: float) -> Iterator[str]:
    if abs(carried - heat_load) > allowed:
        message = "energy is not conserved: the {side} stream carries {own}, and the load is {load}."
        yield Message(message, side=side.name, own=units.POWER.of(carried), load=units.POWER.of(heat_load))
