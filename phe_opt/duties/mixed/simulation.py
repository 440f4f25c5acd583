"""A pack of two kinds of channel in plain numbers."""

from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from phe_opt.case.duty import Duty, StreamDuty
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import at_angle
from phe_opt.physics import exchanger
from phe_opt.physics.channel import channel_drop
from phe_opt.physics.effectiveness import one_pass, one_pass_ntu
from phe_opt.physics.exchanger import Plate, SideFlow
from phe_opt.physics.manifold import even_drop_shares
from phe_opt.simulation.pack import PackState, SideState, evaluate


def evaluate_mix(plate: Plate, pack: Pack, duty: Duty) -> PackState:
    """Evaluate a mixed pack, with each kind of channel as an exchanger of its own.

    The whole pack gets the k at which a pack of one kind would give the same outlets.
    """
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
        hot = replace(duty.hot, flow=duty.hot.flow * hot_share)
        cold = replace(duty.cold, flow=duty.cold.flow * cold_share)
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
    overall = ntu * duty.hot.capacity_rate / area
    return PackState(plate, pack, duty, hot_side, cold_side, overall, area, evaluate_mix, tuple(kinds))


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
