"""A given pack in plain numbers: the same physics that the models state, solved by substitution."""

from dataclasses import replace
from typing import NamedTuple

from phe_opt.case.design_space import Pack
from phe_opt.case.duty import WARMING, Duty, StreamDuty
from phe_opt.errors import SolverError
from phe_opt.physics import exchanger
from phe_opt.physics.channel import Channel
from phe_opt.physics.effectiveness import effectiveness
from phe_opt.physics.exchanger import Plate, SideFlow

MOST_SUBSTITUTIONS = 200


class SideState(NamedTuple):
    stream: StreamDuty
    channel: Channel
    channels: int
    passes: int
    flow: SideFlow
    fouling: float
    film: float
    wall: float  # temperature of the wetted surface


class PackState(NamedTuple):
    """A pack with its properties taken at the temperatures of `duty`."""

    plate: Plate
    pack: Pack
    duty: Duty
    hot: SideState
    cold: SideState
    overall: float
    area: float

    @property
    def sides(self) -> dict[str, SideState]:
        return {"hot": self.hot, "cold": self.cold}

    @property
    def clean_overall(self) -> float:
        return exchanger.overall_coefficient(self.hot.film, self.cold.film, self.plate.wall_resistance)

    @property
    def conductance(self) -> float:
        return self.overall * self.area

    def margin(self, correction: float | None) -> float:
        return self.conductance * (correction or 0.0) * self.duty.lmtd / self.duty.heat_load - 1


def evaluate(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    sides = []
    for stream, channel, channels, passes in zip(
        (duty.hot, duty.cold), (plate.hot, plate.cold), pack[:2], pack.passes, strict=True
    ):
        stated = stream.stated
        flow = exchanger.side_flow(plate, channel, stream.liquid, stream.flow, channels, passes, stated.connections)
        fouling = exchanger.fouling_resistance(stated.fouling, stated.shear_fouling, flow.channel.wall_shear)
        film = flow.channel.isothermal_film
        sides.append(SideState(stream, channel, channels, passes, flow, fouling, film, stream.mean_temperature))
    hot, cold = sides
    for _ in range(MOST_SUBSTITUTIONS):
        overall = exchanger.overall_coefficient(hot.film, cold.film, plate.wall_resistance, hot.fouling + cold.fouling)
        before = hot.wall, cold.wall
        hot, cold = _with_wall(hot, duty.cold, overall), _with_wall(cold, duty.hot, overall)
        if abs(hot.wall - before[0]) + abs(cold.wall - before[1]) < 1e-6:
            return PackState(plate, pack, duty, hot, cold, overall, pack.area(plate))
    raise SolverError("The wall temperatures did not settle. Check that the viscosities vary smoothly.")


def _with_wall(side: SideState, other: StreamDuty, overall: float) -> SideState:
    stream = side.stream
    wall = exchanger.surface_temperature(stream.mean_temperature, other.mean_temperature, overall, side.film)
    film = side.flow.channel.film_coefficient(stream.liquid.viscosity / stream.fluid.at(wall).viscosity)
    return SideState(*side[:6], film, wall)


def with_load(duty: Duty, heat_load: float) -> Duty:
    """The same inlets and flows with `heat_load` passed, at the present capacity rates."""
    hot, cold = (
        replace(stream, outlet=stream.inlet + WARMING[side] * heat_load / stream.capacity_rate)
        for side, stream in duty.streams.items()
    )
    return Duty(heat_load, hot, cold)


def passed_heat(duty: Duty, conductance: float, passes: tuple[int, int]) -> float:
    hot_rate = duty.hot.capacity_rate
    share = effectiveness(conductance / hot_rate, hot_rate / duty.cold.capacity_rate, passes)
    return share * hot_rate * duty.inlet_difference


def run_free(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    """The pack with only the inlets and flows of `duty` imposed, and properties following the outlets."""
    for _ in range(MOST_SUBSTITUTIONS):
        state = evaluate(plate, pack, duty)
        after = with_load(duty, passed_heat(duty, state.conductance, pack.passes))
        if has_settled(duty, after):
            return state._replace(duty=after)
        duty = after
    raise SolverError("The outlet temperatures did not settle. Check that the properties vary smoothly.")


def has_settled(before: Duty, after: Duty) -> bool:
    change = abs(after.hot.outlet - before.hot.outlet) + abs(after.cold.outlet - before.cold.outlet)
    return change < 1e-8 * after.inlet_difference + 1e-11
