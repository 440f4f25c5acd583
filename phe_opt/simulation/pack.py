"""A given pack in plain numbers: the same physics that the models state, solved by substitution."""

from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from phe_opt.case.duty import WARMING, Duty, StreamDuty
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import at_angle
from phe_opt.errors import SolverError
from phe_opt.physics import exchanger
from phe_opt.physics.channel import Channel, channel_drop
from phe_opt.physics.effectiveness import effectiveness, one_pass, one_pass_ntu
from phe_opt.physics.exchanger import Plate, SideFlow
from phe_opt.physics.manifold import even_drop_shares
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
    kinds: tuple["PackState", ...] = ()  # the parts of a mixed pack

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
        return self.conductance * (correction or 0.0) * self.duty.lmtd / self.duty.heat_load - 1


def evaluate(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    if pack.mix:
        return _evaluate_mix(plate, pack, duty)
    hot = side_state(plate, plate.hot, duty.hot, pack.hot_channels, pack.passes[0])
    cold = side_state(plate, plate.cold, duty.cold, pack.cold_channels, pack.passes[1])
    for _ in range(MOST_SUBSTITUTIONS):
        overall = exchanger.overall_coefficient(hot.film, cold.film, plate.wall_resistance, hot.fouling + cold.fouling)
        before = hot.wall, cold.wall
        hot, cold = _with_wall(hot, duty.cold, overall), _with_wall(cold, duty.hot, overall)
        if abs(hot.wall - before[0]) + abs(cold.wall - before[1]) < 1e-6:
            return PackState(plate, pack, duty, hot, cold, overall, pack.area(plate))
    raise SolverError(f"The wall temperatures {UNSETTLED}. Check that the viscosities vary smoothly.")


def _with_wall(side: SideState, other: StreamDuty, overall: float) -> SideState:
    return side.with_wall(
        exchanger.surface_temperature(side.stream.mean_temperature, other.mean_temperature, overall, side.film)
    )


def _evaluate_mix(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    """Each kind as an exchanger of its own. The whole has the k at which one kind would give the same outlets."""
    counts, passes = np.array([kind.channels for kind in pack.mix]), pack.passes[0]
    angles = np.array([kind.angle for kind in pack.mix])
    shares = {}
    for name, stream in duty.streams.items():
        channels = replace(getattr(plate, name), angle=angles)
        drops = partial(channel_drop, channels, stream.liquid, stream.flow * passes)
        shares[name] = (counts * even_drop_shares(drops, counts)).tolist()
    kinds, area, cooling = [], pack.area(plate), 0.0
    for kind, hot_share, cold_share in zip(pack.mix, shares["hot"], shares["cold"], strict=True):
        own_plate = replace(at_angle(plate, kind.angle), port=None)
        hot, cold = (
            replace(duty.hot, flow=duty.hot.flow * hot_share),
            replace(duty.cold, flow=duty.cold.flow * cold_share),
        )
        state = evaluate(
            own_plate, Pack(kind.channels, kind.channels, pack.passes), Duty(0.0, hot, cold, duty.direction)
        )
        kinds.append(state)
        ntu = state.overall * area * kind.channels / pack.hot_channels / (hot.capacity_rate * passes)
        cooling += hot_share * one_pass(ntu, hot.capacity_rate / cold.capacity_rate, duty.direction)
    ntu = passes * one_pass_ntu(cooling, duty.hot.capacity_rate / duty.cold.capacity_rate, duty.direction)
    hot_side, cold_side = (
        _blend([kind.sides[name] for kind in kinds], stream, plate) for name, stream in duty.streams.items()
    )
    return PackState(plate, pack, duty, hot_side, cold_side, ntu * duty.hot.capacity_rate / area, area, tuple(kinds))


def _blend(parts: list[SideState], stream: StreamDuty, plate: Plate) -> SideState:
    """Means over the channels, except for the wall shear, which is the lowest."""
    channels, first = sum(part.channels for part in parts), parts[0]

    def mean(name: str) -> float:
        return sum(part.channels * attrgetter(name)(part) for part in parts) / channels

    each = first.flow.channel._replace(
        velocity=mean("flow.channel.velocity"),
        reynolds=mean("flow.channel.reynolds"),
        wall_shear=min(part.flow.channel.wall_shear for part in parts),
    )
    in_port, port_drop = exchanger.port_flow(plate, stream.liquid, stream.flow, first.passes, stream.stated.connections)
    flow = SideFlow(each, in_port, mean("flow.field_drop"), mean("flow.zone_drop"), port_drop)
    return SideState(stream, first.channel, channels, first.passes, flow, mean("fouling"), mean("film"), mean("wall"))


def with_load(duty: Duty, heat_load: float) -> Duty:
    """The same inlets and flows with `heat_load` passed, at the present capacity rates."""
    hot, cold = (
        stream.leaving_at(stream.inlet + WARMING[side] * heat_load / stream.capacity_rate)
        for side, stream in duty.streams.items()
    )
    return Duty(heat_load, hot, cold, duty.direction)


def passed_heat(duty: Duty, conductance: float, passes: tuple[int, int]) -> float:
    hot_rate = duty.hot.capacity_rate
    share = effectiveness(conductance / hot_rate, hot_rate / duty.cold.capacity_rate, passes, duty.direction)
    return share * hot_rate * duty.inlet_difference


def run_free(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    """The pack with only the inlets and flows of `duty` imposed, and properties following the outlets."""
    for _ in range(MOST_SUBSTITUTIONS):
        state = evaluate(plate, pack, duty)
        after = with_load(duty, passed_heat(duty, state.conductance, pack.passes))
        if has_settled(duty, after):
            return state._replace(duty=after)
        duty = after
    raise SolverError(f"The outlet temperatures {UNSETTLED}. Check that the properties vary smoothly.")


def has_settled(before: Duty, after: Duty) -> bool:
    change = abs(after.hot.outlet - before.hot.outlet) + abs(after.cold.outlet - before.cold.outlet)
    return change < 1e-8 * after.inlet_difference + 1e-11
