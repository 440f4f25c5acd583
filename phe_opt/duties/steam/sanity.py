"""Could a real condenser be in this state? Properties come from the tables, and not from the fits."""

from collections.abc import Iterator

from phe_opt.message import Message
from phe_opt.physics.condensation import vapour_fraction
from phe_opt.physics.fluids import steam
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.rating.states import State, StreamState, balance_faults, liquid_faults, order_faults

# The share of the load by which the steam's heat may differ from it, as the solver's properties are fits.
STEAM_BALANCE = 5e-3
FIT_ERROR = 500.0  # J/kg in the steam's enthalpy, which shows where little of it condenses
SATURATED_WITHIN = 0.1  # kelvin


def condenser_faults(state: State) -> Iterator[str]:
    hot, left = state.hot, state.hot.pressure - state.hot.drop
    assert hot.outlet_quality is not None
    if left <= 0:
        yield Message("the steam leaves at {left}.", left=units.PRESSURE.of(left))
    # Vapour that slows down gains pressure, and condenses that much warmer.
    raised = to_celsius(steam.saturation(left).temperature) + SATURATED_WITHIN if hot.drop < 0 else hot.inlet_C
    yield from order_faults(state, max(hot.inlet_C, raised))
    yield from _saturation_faults(hot, hot.outlet_quality)
    allowed = STEAM_BALANCE * state.heat_load + FIT_ERROR * hot.flow
    yield from balance_faults(hot, _steam_heat(hot, hot.outlet_quality), state.heat_load, allowed)
    yield from liquid_faults(state.cold, state.heat_load)


def _air_of(side: StreamState) -> float:
    """Kilograms for each of water."""
    return side.stated.air / (1 - side.stated.air)


def _vapour_pressure(pressure: float, quality: float, air: float) -> float:
    return pressure * vapour_fraction(quality, air) if air else pressure


def _saturation_faults(side: StreamState, quality: float) -> Iterator[str]:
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


def _steam_heat(side: StreamState, outlet_quality: float) -> float:
    air = _air_of(side)

    def enthalpy(pressure: float, celsius: float, quality: float) -> float:
        water = steam.enthalpy(_vapour_pressure(pressure, quality, air), ZERO_CELSIUS + celsius, quality)
        return water + air * steam.AIR_HEAT_CAPACITY * celsius

    entering = enthalpy(side.pressure, side.inlet_C, side.stated.quality or 1.0)
    leaving = enthalpy(side.pressure - side.drop, side.outlet_C, outlet_quality)
    return side.flow / (1 + air) * (entering - leaving)
