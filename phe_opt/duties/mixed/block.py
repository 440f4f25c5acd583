"""One duty on a pack of two kinds of channel. Each stream divides between them so that both lose the same pressure."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from phe_opt.case.packs import Layout, Pack, mixed_pack
from phe_opt.case.pressing import at_angle
from phe_opt.case.schema.fields import Span
from phe_opt.duties.liquid.block import TwoLiquidsBlock
from phe_opt.model.blocks import Block, add_numbered, named, parameter
from phe_opt.model.objectives import heat_transfer_area
from phe_opt.model.pack_block import ANY_COUNT, PackBlock
from phe_opt.model.requirements import Performance, SidePerformance
from phe_opt.model.stream_block import ChannelBlock, StreamBlock, join_through_wall, least_of
from phe_opt.physics import exchanger
from phe_opt.physics.channel import Channel
from phe_opt.physics.effectiveness import Direction, one_pass
from phe_opt.physics.exchanger import Plate
from phe_opt.solver.limits import Limit, span_limits


class MixedPackBlock(PackBlock):
    """A pack of two kinds of channel, with as many hot as cold channels of each."""

    def __init__(self) -> None:
        super().__init__()
        self.log_channels = pyo.Var([0, 1], doc="Logarithm of each kind's channels on one side.")
        self.kind_channels = pyo.Expression(
            [0, 1], rule=lambda _, kind: pyo.exp(self.log_channels[kind]), doc="Each kind's channels on one side."
        )
        self.hot_channels = named(sum(self.kind_channels.values()), "n_hot, of both kinds.")
        self.cold_channels = named(self.hot_channels.expr, "n_cold = n_hot.")
        self.plates = named(2 * self.hot_channels + 1, "N.")
        self.variables = list(self.log_channels.values())
        self.fewest_plates = parameter("Least N.")
        self.most_plates = parameter("Greatest N.")
        self.plate_count = pyo.Constraint(
            expr=(pyo.log(self.fewest_plates), pyo.log(self.plates), pyo.log(self.most_plates)),
            doc="N lies within `pack.plates`.",
        )

    def load(self, plates: Span, layout: Layout) -> list[Limit]:
        self.fewest_plates.set_value(plates.low)
        self.most_plates.set_value(plates.high)
        for variable in self.log_channels.values():
            variable.bounds = math.log(layout.passes[0]), math.log(ANY_COUNT.high)
        return span_limits("pack.plates", plates, ANY_COUNT, self.plate_count)

    def values_for(self, pack: Pack) -> list[tuple[Any, float]]:
        return [(self.log_channels[place], math.log(kind.channels)) for place, kind in enumerate(pack.mix)]

    def read(self, layout: Layout) -> Pack:
        return mixed_pack(layout, *map(pyo.value, self.kind_channels.values()))


class DividedStreamBlock(StreamBlock):
    def __init__(self, channel: Channel, channels: Any) -> None:
        super().__init__(channel, channels)
        self.split = pyo.Var(bounds=(-12, 12), doc="Logarithm of the second kind's flow over the first's.")
        self.shares = 1 / (1 + pyo.exp(self.split)), 1 / (1 + pyo.exp(-self.split))

    def join(self, plate: Plate, kinds: Sequence[ChannelBlock]) -> SidePerformance:
        first, second = kinds
        self.equal_drops = pyo.Constraint(
            expr=pyo.log(first.pressure_drop / second.pressure_drop) == 0, doc="Both kinds lose the same pressure."
        )
        velocity, port_drop = exchanger.port_flow(plate, self.liquid, self.flow, self.passes, self.connections)
        self.port_velocity = named(velocity, "Velocity in a port, m/s.")
        self.pressure_drop = named(first.pressure_drop + port_drop, "Δp of either kind and of the ports, Pa.")
        self.wall_shear = named(least_of([first.wall_shear, second.wall_shear]), "τ of the kind that has less, Pa.")
        return SidePerformance(self.pressure_drop, self.wall_shear, velocity)


class KindBlock(Block):
    """The channels of one kind, as an exchanger of their own."""

    def __init__(self, duty: "MixedBlock", plate: Plate, pack: MixedPackBlock, place: int) -> None:
        super().__init__()
        self.angle = parameter("β of this kind: the mean of its two plates'.")
        own_plate, channels = replace(at_angle(plate, self.angle), port=None), pack.kind_channels[place]
        hot_share, cold_share = duty.hot.shares[place], duty.cold.shares[place]
        self.hot = ChannelBlock()
        self.hot.add_flow(duty.hot, own_plate, own_plate.hot, hot_share * duty.hot.flow, channels)
        self.cold = ChannelBlock()
        self.cold.add_flow(duty.cold, own_plate, own_plate.cold, cold_share * duty.cold.flow, channels)
        self.overall_coefficient = join_through_wall(self.hot, self.cold, plate.wall_resistance)
        area = heat_transfer_area(plate, pack) * channels / pack.hot_channels
        ntu = self.overall_coefficient * area / (hot_share * duty.capacity_rate * duty.hot.passes)
        self.effectiveness = named(
            hot_share * one_pass(ntu, duty.capacity_ratio * hot_share / cold_share, duty.direction),
            "This kind's part in the hot stream's P over one pass.",
        )


class MixedBlock(TwoLiquidsBlock):
    hot: DividedStreamBlock
    cold: DividedStreamBlock

    def __init__(self, plate: Plate, pack: MixedPackBlock, has_uneven_flow: bool, direction: Direction) -> None:
        super().__init__()
        self.direction = direction
        self.capacity_ratio = parameter("G·c_p of the hot stream over the cold one's.")
        self.hot = DividedStreamBlock(plate.hot, pack.hot_channels)
        self.cold = DividedStreamBlock(plate.cold, pack.cold_channels)
        self.kinds = add_numbered(self, "kind", [KindBlock(self, plate, pack, place) for place in (0, 1)])
        self.log_ntu = pyo.Var(doc="Logarithm of the NTU.")
        self.ntu = named(pyo.exp(self.log_ntu), "The NTU at which one kind of channel would give the same outlets.")
        as_one_kind = one_pass(self.ntu / self.hot.passes, self.capacity_ratio, direction)
        self.mixed_outlets = pyo.Constraint(
            expr=pyo.log(sum(kind.effectiveness for kind in self.kinds) / as_one_kind) == 0,
            doc="The two kinds' outlets, once mixed, set the NTU.",
        )
        self.predicted = Performance(
            self.ntu / self.required_ntu,
            self.hot.join(plate, [kind.hot for kind in self.kinds]),
            self.cold.join(plate, [kind.cold for kind in self.kinds]),
        )
        if has_uneven_flow:
            self.add_uneven_flow(plate, pack)
