"""An operating point as a result states it, and the checks of its physics that all kinds of duty share."""

from collections.abc import Iterator
from typing import NamedTuple

from phe_opt.case.duty import WARMING
from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.stream import Stream
from phe_opt.message import Message
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# The heat that a liquid carries may differ from the load by this share of the load.
LIQUID_BALANCE = 1e-4
# Rounding may put an outlet beyond an inlet by this many kelvin.
ROUNDING = 1e-6


class StreamState(NamedTuple):
    """One stream on its way through the pack.

    `stated` is the stream as the case gives it. The flow is in kg/s, and the pressure and its drop are in Pa. Only
    steam has an outlet quality.
    """

    name: str
    stated: Stream
    flow: float
    pressure: float
    inlet_C: float
    outlet_C: float
    drop: float
    outlet_quality: float | None = None


class State(NamedTuple):
    """Both streams and the heat load, in W, at one operating point.

    `when` sets this state apart from the other states of its result. It is the start of a clause, such as "on day 30,
    ".
    """

    when: str
    heat_load: float
    hot: StreamState
    cold: StreamState


def order_faults(state: State, warmest_C: float) -> Iterator[str]:
    """Yield a clause for each outlet that is colder than the cold inlet or warmer than `warmest_C`."""
    for side in (state.hot, state.cold):
        if not state.cold.inlet_C - ROUNDING <= side.outlet_C <= warmest_C + ROUNDING:
            temperatures = side.outlet_C, state.cold.inlet_C, state.hot.inlet_C
            outlet, low, high = (degrees(ZERO_CELSIUS + celsius) for celsius in temperatures)
            message = "the {side} outlet, {outlet}, is not between the inlets, {low} and {high}."
            yield Message(message, side=side.name, outlet=outlet, low=low, high=high)


def liquid_faults(side: StreamState, heat_load: float) -> Iterator[str]:
    """Yield a clause if the liquid gains pressure, and one if the heat that it carries is not the heat load."""
    if side.drop < 0:
        yield Message("the {side} liquid gains {gain}.", side=side.name, gain=units.PRESSURE_DROP.of(-side.drop))
    heat_capacity = fluid_of(side.stated).mean_heat_capacity(ZERO_CELSIUS + side.inlet_C, ZERO_CELSIUS + side.outlet_C)
    carried = WARMING[side.name] * side.flow * heat_capacity * (side.outlet_C - side.inlet_C)
    yield from balance_faults(side, carried, heat_load, LIQUID_BALANCE * heat_load)


def balance_faults(side: StreamState, carried: float, heat_load: float, allowed: float) -> Iterator[str]:
    """Yield a clause if the heat `carried` by the stream differs from the load by more than `allowed`, all in W."""
    if abs(carried - heat_load) > allowed:
        message = "energy is not conserved: the {side} stream carries {own}, and the load is {load}."
        yield Message(message, side=side.name, own=units.POWER.of(carried), load=units.POWER.of(heat_load))
