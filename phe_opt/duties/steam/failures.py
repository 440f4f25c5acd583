"""Why a condenser has no result, in the words of its true cause."""

from phe_opt.case.duty import range_problems
from phe_opt.case.steam import SteamDuty
from phe_opt.duties.steam.march import March, is_crossed
from phe_opt.duties.steam.numbers import HIGHEST_PRESSURE_RATIO, lowest_pressure
from phe_opt.duties.steam.state import CondenserState, outlet_of
from phe_opt.errors import CaseError, InfeasibleError, PheOptError, SolverError
from phe_opt.physics.condensation import MOST_ZONE_SHARE, Mixture, vapour_velocity
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import Water
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

UNSOLVED = "The condenser's equations were not solved. Try another model.cells, or another --solver."
# Steam at a pinch may leave so many kelvin below the coolant's inlet, and is then shown at that inlet's temperature.
PINCH_WITHIN = 0.05
_ALONG_THE_CHANNELS = "as its pressure collapses along the channels"
_FIX = "Give it more plates, a wider gap or a wider port, or lower hot.flow."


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
