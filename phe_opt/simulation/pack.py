"""A given pack in plain numbers: the same physics that the models state, solved by substitution."""

from collections.abc import Callable
from typing import NamedTuple

from phe_opt.case.duty import WARMING, Duty, StreamDuty
from phe_opt.case.packs import Pack
from phe_opt.errors import SolverError
from phe_opt.physics import exchanger
from phe_opt.physics.channel import Channel
from phe_opt.physics.effectiveness import effectiveness
from phe_opt.physics.exchanger import Plate, SideFlow
from phe_opt.physics.ops import Num

MOST_SUBSTITUTIONS = 200
UNSETTLED = f"did not settle in the {MOST_SUBSTITUTIONS} rounds that are allowed"


class SideState(NamedTuple):
    stream: StreamDuty
    channel: Channel
    channels: int
    passes: int
    flow: SideFlow
    fouling: Num
    film: Num
    wall: float  # temperature of the wetted surface

    def with_wall(self, wall: float) -> "SideState":
        film = self.flow.channel.film_coefficient(self.stream.wall_ratio(wall, self.channel.law.wall_by_prandtl))
        return self._replace(film=film, wall=wall)


def side_state(plate: Plate, channel: Channel, stream: StreamDuty, channels: int, passes: int) -> SideState:
    """One side with its wall still at the stream's own temperature."""
    stated = stream.stated
    flow = exchanger.side_flow(plate, channel, stream.liquid, stream.flow, channels, passes, stated.connections)
    fouling = exchanger.fouling_resistance(channel, stated.fouling, stated.shear_fouling, flow.channel.wall_shear)
    return SideState(
        stream, channel, channels, passes, flow, fouling, flow.channel.isothermal_film, stream.mean_temperature
    )


class PackState(NamedTuple):
    """A pack with its properties taken at the temperatures of `duty`."""

    plate: Plate
    pack: Pack
    duty: Duty
    hot: SideState
    cold: SideState
    overall: float
    area: float
    evaluated_by: Callable[[Plate, Pack, Duty], "PackState"]
    kinds: tuple["PackState", ...] = ()  # the parts of a mixed pack

    def again(self, plate: Plate | None = None, pack: Pack | None = None, duty: Duty | None = None) -> "PackState":
        """Evaluated in the same way, with what is given changed."""
        return self.evaluated_by(plate or self.plate, pack or self.pack, duty or self.duty)

    @property
    def sides(self) -> dict[str, SideState]:
        return {"hot": self.hot, "cold": self.cold}

    @property
    def clean_overall(self) -> float:
        return 1 / (1 / self.overall - self.hot.fouling - self.cold.fouling)

    @property
    def conductance(self) -> float:
        return self.overall * self.area

    def margin(self, correction: float | None) -> float:
        return exchanger.margin_of(self.conductance, self.duty.needed_conductance(correction))


def evaluate(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    """A pack whose channels are all of one kind."""
    assert not pack.mix
    hot = side_state(plate, plate.hot, duty.hot, pack.hot_channels, pack.passes[0])
    cold = side_state(plate, plate.cold, duty.cold, pack.cold_channels, pack.passes[1])
    for _ in range(MOST_SUBSTITUTIONS):
        overall = exchanger.overall_coefficient(hot.film, cold.film, plate.wall_resistance, hot.fouling + cold.fouling)
        before = hot.wall, cold.wall
        hot, cold = _with_wall(hot, duty.cold, overall), _with_wall(cold, duty.hot, overall)
        if abs(hot.wall - before[0]) + abs(cold.wall - before[1]) < 1e-6:
            return PackState(plate, pack, duty, hot, cold, overall, pack.area(plate), evaluate)
    raise SolverError(f"The wall temperatures {UNSETTLED}. Check that the viscosities vary smoothly.")


def _with_wall(side: SideState, other: StreamDuty, overall: float) -> SideState:
    return side.with_wall(
        exchanger.surface_temperature(side.stream.mean_temperature, other.mean_temperature, overall, side.film)
    )


def with_load(duty: Duty, heat_load: float) -> Duty:
    """The same inlets and flows with `heat_load` passed, at the present capacity rates."""
    hot, cold = (
        stream.leaving_at(stream.inlet + WARMING[side] * heat_load / stream.capacity_rate)
        for side, stream in duty.streams.items()
    )
    return Duty(heat_load, hot, cold, duty.direction)


def passed_heat(duty: Duty, conductance: Num, passes: tuple[int, int]) -> Num:
    hot_rate = duty.hot.capacity_rate
    share = effectiveness(conductance / hot_rate, hot_rate / duty.cold.capacity_rate, passes, duty.direction)
    return share * hot_rate * duty.inlet_difference


def run_free(state: PackState) -> PackState:
    """The pack with only its inlets and flows imposed, and properties following the outlets."""
    for _ in range(MOST_SUBSTITUTIONS):
        before = state.duty
        after = with_load(before, passed_heat(before, state.conductance, state.pack.passes))
        change = abs(after.hot.outlet - before.hot.outlet) + abs(after.cold.outlet - before.cold.outlet)
        if change < 1e-8 * after.inlet_difference + 1e-11:
            return state._replace(duty=after)
        state = state.again(duty=after)
    raise SolverError(f"The outlet temperatures {UNSETTLED}. Check that the properties vary smoothly.")
