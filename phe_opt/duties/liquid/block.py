"""One duty between two liquids: Arsenyeva's equations (8)–(16) for a finite pack."""

from typing import Any

import pyomo.core as pyo

from phe_opt.case.duty import Duty
from phe_opt.case.pressing import at_angle
from phe_opt.model.blocks import named, parameter
from phe_opt.model.duty_block import DutyBlock
from phe_opt.model.objectives import heat_transfer_area
from phe_opt.model.pack_block import PackBlock
from phe_opt.model.requirements import Performance
from phe_opt.model.stream_block import FreeStream, SideBlock, StreamBlock, join_through_wall
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.friction import velocity_head


class TwoLiquidsBlock(DutyBlock):
    """What all duties between two liquids have."""

    hot: StreamBlock
    cold: StreamBlock

    def __init__(self) -> None:
        super().__init__()
        self.add_demand()

    def add_demand(self) -> None:
        self.capacity_rate = parameter("G·c_p of the hot stream, W/K.")
        self.required_ntu = parameter("(9), (10) NTU° = (t_hot,in − t_hot,out)/(F·LMTD).")

    def add_uneven_flow(self, plate: Plate, pack: PackBlock) -> None:
        """Lower the predicted area ratio by the loss to end plates and ports, in the form that this loss takes.

        The channel-by-channel rating fits the two coefficients. With them, the solver can trade the loss against area.
        """
        self.end_loss = parameter("The share of the area that the end plates cost, times N.", 0.0)
        self.port_unevenness = parameter("The share that the ports cost, over `port_influence`.", 0.0)
        self.adjustable += [(self.end_loss, 0.0), (self.port_unevenness, 0.0)]
        influence: Any = 0.0
        for stream, side in ((self.hot, self.predicted.hot), (self.cold, self.predicted.cold)):
            head = stream.passes * velocity_head(stream.density, side.port_velocity)
            influence += (head / (side.pressure_drop - plate.port_loss * head)) ** 2
        self.port_influence = named(influence, "Each port's velocity head over its channels' drop, squared and summed.")
        loss = self.end_loss / pack.plates + self.port_unevenness * self.port_influence
        self.predicted = self.predicted._replace(area_ratio=self.predicted.area_ratio * pyo.exp(-loss))


class LikeChannelsBlock(TwoLiquidsBlock):
    """Two liquids in channels that are all of one kind."""

    hot: SideBlock
    cold: SideBlock

    def add_liquids(self, plate: Plate, pack: PackBlock, free: Duty | None = None) -> None:
        """`free` is the duty in symbols, where a design chooses its values."""
        hot_stream = FreeStream(free.hot, free.cold.mean_temperature) if free else None
        cold_stream = FreeStream(free.cold, free.hot.mean_temperature) if free else None
        self.hot = SideBlock(plate, plate.hot, pack.hot_channels, hot_stream)
        self.cold = SideBlock(plate, plate.cold, pack.cold_channels, cold_stream)
        self.overall_coefficient = join_through_wall(self.hot, self.cold, plate.wall_resistance)
        self.ntu = named(
            self.overall_coefficient * heat_transfer_area(plate, pack) / self.capacity_rate,
            "(11) NTU = k·(N − 2)·F/(G·c_p), on the hot stream.",
        )
        self.predicted = Performance(self.ntu / self.required_ntu, self.hot.performance(), self.cold.performance())


class LiquidBlock(LikeChannelsBlock):
    """The equations of one duty between two liquids.

    With `has_own_angle`, the channels are one kind of a mix and do not have the plate's angle.
    """

    def __init__(self, plate: Plate, pack: PackBlock, has_own_angle: bool, has_uneven_flow: bool) -> None:
        super().__init__()
        if has_own_angle:
            self.angle = parameter("β of this pack's channels: the mean of their two plates'.")
            plate = at_angle(plate, self.angle)
        self.add_liquids(plate, pack)
        if has_uneven_flow:
            self.add_uneven_flow(plate, pack)
