"""Why a condenser has no result, and why a result could not be that of a real one."""

from collections.abc import Iterator

from phe_opt.case.duty import range_problems
from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.march import March, is_crossed
from phe_opt.duties.steam.numbers import HIGHEST_PRESSURE_RATIO, lowest_pressure
from phe_opt.duties.steam.state import CondenserState, outlet_of
from phe_opt.errors import CaseError, InfeasibleError, PheOptError, SolverError
from phe_opt.message import Message
from phe_opt.physics.condensation import MOST_ZONE_SHARE, Mixture, vapour_fraction, vapour_velocity
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids import steam
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, Water, to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.rating.states import State, StreamState, balance_faults, liquid_faults, order_faults

UNSOLVED = "The condenser's equations were not solved. Try another model.cells, or another --solver."
# Steam at a pinch may leave so many kelvin below the coolant's inlet, and is then shown at that inlet's temperature.
PINCH_WITHIN = 0.05
_ALONG_THE_CHANNELS = "as its pressure collapses along the channels"
_FIX = "Give it more plates, a wider gap or a wider port, or lower hot.flow."
# The share of the load by which the steam's heat may differ from it, as the solver's properties are fits.
STEAM_BALANCE = 5e-3
FIT_ERROR = 500.0  # J/kg in the steam's enthalpy, which shows where little of it condenses
SATURATED_WITHIN = 0.1  # kelvin


def choking(where: str, state: Mixture) -> InfeasibleError:
    sonic = units.VELOCITY.of(round(state.speed_of_sound))
    return InfeasibleError(
        "The vapour would reach sonic velocity, {sonic}, {where}, and choke. {fix}", sonic=sonic, where=where, fix=_FIX
    )


def fault_in_cells(state: CondenserState) -> InfeasibleError | None:
    """What makes these solved cells impossible, if anything does."""
    if state.highest_mach >= 1:
        return choking(_ALONG_THE_CHANNELS, state.duty.inlet.state)
    for node in state.nodes:
        if is_crossed(node.steam, node.steam_temperature - node.coolant_temperature):
            return _crossing(state.duty, node.steam)
    return None


def fault_at_outlet(state: CondenserState, plate: Plate, channel_flow: float) -> PheOptError | None:
    """What keeps the streams from leaving the pack as solved, if anything does."""
    duty, last = state.duty, state.nodes[-1].steam
    in_the_zone = "as the distribution zone at the outlet takes the pressure that is left"
    if state.leaving_drop > MOST_ZONE_SHARE * last.pressure:
        return choking(in_the_zone, last)
    if state.outlet_pressure < lowest_pressure(duty):
        return _pressure_too_low(duty)
    outlet = outlet_of(state, state.outlet_pressure)
    if vapour_velocity(outlet.steam, plate.zones_or_whole()[-1].hot, channel_flow) >= outlet.steam.speed_of_sound:
        return choking(in_the_zone, outlet.steam)
    if outlet.temperature < duty.cold.inlet - PINCH_WITHIN:
        return _crossing(duty, outlet.steam)
    problems = [
        *range_problems("cold", duty.cold.fluid, None, duty.cold.outlet),
        *range_problems("hot", Water(), None, outlet.temperature),
    ]
    return CaseError(problems) if problems else None


def fault_in_march(duty: SteamDuty, march: March) -> PheOptError:
    """Why no solution was found from this march."""
    if march.stop == "choked":
        return choking(_ALONG_THE_CHANNELS, duty.inlet.state)
    if march.crossed:
        return _crossing(duty, march.crossed)
    if march.stop == "lowest pressure":
        return _pressure_too_low(duty)
    if freezing := list(range_problems("hot", Water(), None, march.states[-1].temperature)):
        return CaseError(freezing)
    highest = HIGHEST_PRESSURE_RATIO * duty.inlet.pressure
    if max(state.pressure for state in march.states) > 0.999 * highest:
        return InfeasibleError(
            "The vapour enters so fast that its pressure would rise above {highest} as it slows down. That is a limit "
            "of the model's own. {fix}",
            highest=units.PRESSURE.of(highest),
            fix=_FIX,
        )
    return SolverError(UNSOLVED)


def _pressure_too_low(duty: SteamDuty) -> InfeasibleError:
    inlet, lowest = (units.PRESSURE.of(each) for each in (duty.inlet.pressure, lowest_pressure(duty)))
    return InfeasibleError(
        "The steam's pressure would fall from {inlet} to below {lowest}, so the vapour chokes or nearly does. The "
        "model follows it no lower, which is a limit of its own. {fix}",
        inlet=inlet,
        lowest=lowest,
        fix=_FIX,
    )


def _crossing(duty: SteamDuty, crossed: Mixture) -> InfeasibleError:
    lost = units.PRESSURE_DROP.of(duty.inlet.pressure - crossed.pressure)
    return InfeasibleError(
        "The temperatures cross: after losing {lost} the steam's saturation temperature has fallen from {temperature} "
        "to {fallen}, below the coolant's, and it stops condensing. Add plates, give more or colder coolant, or "
        "lower hot.flow.",
        lost=lost,
        temperature=degrees(duty.inlet.state.temperature),
        fallen=degrees(crossed.temperature),
    )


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
        yield Message(
            "the steam leaves at {outlet}, but the pressure that is left, {left}, means {saturated}.",
            outlet=degrees(ZERO_CELSIUS + side.outlet_C),
            left=units.PRESSURE.of(left),
            saturated=degrees(saturated),
        )


def _steam_heat(side: StreamState, outlet_quality: float) -> float:
    air = _air_of(side)

    def enthalpy(pressure: float, celsius: float, quality: float) -> float:
        water = steam.enthalpy(_vapour_pressure(pressure, quality, air), ZERO_CELSIUS + celsius, quality)
        return water + air * steam.AIR_HEAT_CAPACITY * celsius

    entering = enthalpy(side.pressure, side.inlet_C, side.stated.quality or 1.0)
    leaving = enthalpy(side.pressure - side.drop, side.outlet_C, outlet_quality)
    return side.flow / (1 + air) * (entering - leaving)
