"""A duty between two liquids on channels of one kind."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar, NamedTuple, TypeVar

import pyomo.core as pyo

from phe_opt import progress
from phe_opt.case import design_space
from phe_opt.case.design_space import Shape
from phe_opt.case.duty import Duty, resolve_duty
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import PORT_OVER_WIDTH, Pressing, at_angle
from phe_opt.case.sizes import size_name
from phe_opt.duties.liquid.block import LiquidBlock, TwoLiquidsBlock
from phe_opt.duties.liquid.by_channel import rate_by_channel
from phe_opt.duties.liquid.result import describe_liquids
from phe_opt.duties.point import START_PORT_VELOCITY, Check, Point, Simulated, Start
from phe_opt.model.blocks import start_at
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.objectives import objective_of
from phe_opt.model.pack_block import UniformPackBlock
from phe_opt.model.requirements import TWO_LIQUIDS, Performance, SidePerformance, in_metre_ports
from phe_opt.model.stream_block import ChannelBlock, load_stream
from phe_opt.physics import geometry
from phe_opt.physics.exchanger import Plate, overall_coefficient, side_flow
from phe_opt.physics.friction import port_diameter
from phe_opt.results.exchanger import ChannelKind, Result
from phe_opt.simulation.pack import PackState, evaluate
from phe_opt.solver.interface import Ipopt

LiquidsBlock = TypeVar("LiquidsBlock", bound=TwoLiquidsBlock)
# The wall usually lies about this far towards the other stream's temperature.
_START_WALL_SHARE = 0.35
# Stands in for an allowed pressure drop that a design for annual cost leaves out, in Pa.
_START_DROP = 30e3


def performance_of(state: PackState, lmtd_correction: float | None) -> Performance:
    hot, cold = (
        SidePerformance(side.flow.pressure_drop, side.flow.channel.wall_shear, side.flow.port_velocity)
        for side in state.sides.values()
    )
    return Performance(1 + state.margin(lmtd_correction), hot, cold)


class TwoLiquidsPoint(Point[LiquidsBlock, Simulated]):
    """What all duties between two liquids share."""

    stream_requirements = TWO_LIQUIDS
    # The problem is not convex: hard and soft plates can each hold a local optimum.
    usual_starts = (Start(1.0, 1.0, 2e-3, 0.3, first_kind_share=0.7), Start(0.35, 0.9, first_kind_share=0.3))
    further_starts: ClassVar[tuple[Start, ...]] = (
        Start(0.0, 0.1),
        Start(0.7, 0.1, 6e-3, 1.0),
        Start(0.1, 1.0, 8e-3, 0.3),
        # Tied gaps may be possible only in slow, laminar flow.
        Start(0.0, 0.0, length=4.0, most_plates=True),
        Start(1.0, 1.0, length=4.0, most_plates=True),
    )

    @cached_property
    def duty(self) -> Duty:
        return resolve_duty(self.case)

    @cached_property
    def lmtd_correction(self) -> float | None:
        return self.duty.correction(self.layout.passes)

    @property
    def has_equal_passes(self) -> bool:
        return self.layout.passes[0] == self.layout.passes[1]

    @property
    def size(self) -> tuple[int, float]:
        return 0, self.duty.hot.flow + self.duty.cold.flow

    @property
    def pumped(self) -> tuple[float, float]:
        return self.duty.hot.volume_flow, self.duty.cold.volume_flow

    def in_metre_ports(self) -> dict[str, SidePerformance]:
        pairs = zip(self.duty.streams.items(), self.layout.passes, strict=True)
        return {side: in_metre_ports(stream, passes, self.case.model.port_loss) for (side, stream), passes in pairs}

    def plate_of(self, pressing: Pressing) -> Plate:
        """The plate at the mean angle of this layout's kinds of channel, if it is a mix."""
        angles = [kind.angle for kind in self.layout.kinds]
        return at_angle(pressing.plate, sum(angles) / len(angles)) if angles else pressing.plate

    def load_streams(self, block: LiquidsBlock) -> None:
        """Put the numbers of both streams into the block."""
        hot, cold = self.duty.hot, self.duty.cold
        load_stream(block.hot, hot, cold.mean_temperature, self.layout.passes[0])
        load_stream(block.cold, cold, hot.mean_temperature, self.layout.passes[1])

    def load(self, block: LiquidsBlock) -> None:
        self.load_streams(block)
        block.capacity_rate.set_value(self.duty.heat_load / (self.duty.hot.inlet - self.duty.hot.outlet))
        block.required_ntu.set_value(self.duty.needed_conductance(self.lmtd_correction) / block.capacity_rate.value)

    def start(self, block: LiquidsBlock, start: Start) -> None:
        """Start the wall's temperature in every channel of the block."""
        for part in block.block_data_objects():
            if isinstance(part, ChannelBlock):
                start_at(part.wall_share, _START_WALL_SHARE)

    def gap_ratio(self) -> float:
        """The closed-form estimate of hot over cold gap."""
        hot, cold = self.duty.hot, self.duty.cold
        density_ratio = hot.liquid.density / cold.liquid.density
        allowed_ratio = (hot.stated.max_pressure_drop or _START_DROP) / (cold.stated.max_pressure_drop or _START_DROP)
        return geometry.gap_ratio_estimate(hot.flow / cold.flow / density_ratio, density_ratio, allowed_ratio)

    def starting_shape(self, start: Start) -> Shape:
        bounds = design_space.shape_bounds(self.case)
        spread = 1.0 if design_space.gap_rule(self.case) == "equal" else math.sqrt(self.gap_ratio())
        volume_flow = max(stream.flow / stream.liquid.density for stream in self.duty.streams.values())
        width_for_ports = port_diameter(volume_flow / self.case.pack.units.low, START_PORT_VELOCITY) / PORT_OVER_WIDTH
        width = bounds.width.clip(max(start.length / 2, width_for_ports))
        return Shape(
            angle=bounds.angle.at(start.angle_share),
            gamma=bounds.gamma.at(start.gamma_share),
            length=bounds.length.clip(max(start.length, 1.6 * width)),
            width=width,
            hot_height=bounds.hot_height.clip(start.gap * spread),
            cold_height=bounds.cold_height.clip(start.gap / spread),
        )

    def starting_plates(self, pressing: Pressing, start: Start) -> float:
        """About the fewest plates that meet the duty and the pressure limits."""
        if start.most_plates:
            return self.plate_counts.high
        duty, plate, plates = self.duty, self.plate_of(pressing), 50.0
        needed_conductance = duty.needed_conductance(self.lmtd_correction or 1.0)
        for _ in range(2):
            # A pressure drop falls about as N^-1.8, and the conductance rises about as N^(2/3) or more slowly.
            films, growth = [], []
            for (side, stream), passes in zip(duty.streams.items(), self.layout.passes, strict=True):
                flow = side_flow(plate, getattr(plate, side), stream.liquid, stream.flow, (plates - 1) / 2, passes)
                films.append(flow.channel.isothermal_film)
                allowed = stream.stated.max_pressure_drop or _START_DROP
                growth.append(((flow.field_drop + flow.zone_drop) / allowed) ** 0.55)
            conductance = overall_coefficient(films[0], films[1], plate.wall_resistance) * plates * plate.area
            growth.append((needed_conductance / conductance) ** 1.5)
            plates = self.plate_counts.clip(plates * max(growth))
        return plates


class CleanPoint(TwoLiquidsPoint[LiquidsBlock, PackState]):
    """Two liquids with no growing deposit."""

    evaluate = staticmethod(evaluate)

    @property
    def has_uneven_flow(self) -> bool:
        return self.case.model.flow == "by channel"

    @property
    def is_exact(self) -> bool:
        return not self.has_uneven_flow

    def check(
        self, pressing: Pressing, pack: Pack, ipopt: Ipopt, block: LiquidsBlock | None
    ) -> Check[PackState] | None:
        return self.check_on(self.duty, self.lmtd_correction, pressing, pack)

    def check_on(self, duty: Duty, lmtd_correction: float | None, pressing: Pressing, pack: Pack) -> Check[PackState]:
        progress.still_working()
        state = self.evaluate(self.plate_of(pressing), pack, duty)
        performance = performance_of(state, lmtd_correction)
        loss = least_loss(self, state).of_both if self.has_uneven_flow else self.allowance
        return Check(state.plate, performance._replace(area_ratio=performance.area_ratio * math.exp(-loss)), state)

    def needed_allowance(self, check: Check[PackState]) -> float:
        if not size_name(self.case) or "flow" in self.case.model.model_fields_set:
            return 0.0
        return max(_loss_of(self, check.simulated) - math.log1p(self.case.design.margin), 0.0)

    def starves_channels(self, check: Check[PackState]) -> bool:
        return _margin_by_channel(self, check.simulated) is None

    def correct(self, block: LiquidsBlock, check: Check[PackState]) -> None:
        if self.has_uneven_flow:
            fit_losses(self, block, check.simulated)

    def describe(self, pressing: Pressing, check: Check[PackState], ipopt: Ipopt) -> Result:
        return describe_liquids(self.case, pressing.types, check.simulated, self.lmtd_correction)


class LiquidPoint(CleanPoint[LiquidBlock]):
    """The channels are the plate's own, or all of one kind of a mix."""

    @property
    def is_possible(self) -> bool:
        if self.layout.kinds or self.duty.direction == "parallel":
            return self.has_equal_passes
        return self.lmtd_correction is not None

    def equations(self) -> DutyEquations:
        arguments = bool(self.layout.kinds), self.has_uneven_flow
        return DutyEquations(LiquidBlock, UniformPackBlock, arguments, self.requirements)

    def load(self, block: LiquidBlock) -> None:
        super().load(block)
        for kind in self.layout.kinds:
            block.angle.set_value(kind.angle)

    def describe(self, pressing: Pressing, check: Check[PackState], ipopt: Ipopt) -> Result:
        result, state = super().describe(pressing, check, ipopt), check.simulated
        kinds = tuple(
            ChannelKind(
                kind.name, kind.angle, state.pack.hot_channels, state.pack.cold_channels, 1.0, 1.0, state.overall
            )
            for kind in self.layout.kinds
        )
        has_estimate = not pressing.types and not objective_of(self.case).counts_pumping
        return replace(result, channel_kinds=kinds, height_ratio_estimate=self.gap_ratio() if has_estimate else None)

    def decisions(self, pack: Pack) -> dict[str, Any]:
        settings = super().decisions(pack)
        for kind in self.layout.kinds:
            settings |= {"plate.mix": None, "plate.angle": kind.angle, "pack.channels": None}
        return settings


class Loss(NamedTuple):
    """The logarithm of the conductance with even flow over the true one, for this whole pack."""

    of_both: float
    pack: Pack


def least_loss(point: Point[Any, Any], state: PackState) -> Loss:
    """The pack's own loss. For fractions of plates, the least among the whole packs nearest to it."""
    if isinstance(state.pack.plates, int):
        return Loss(_loss_of(point, state), state.pack)
    below = math.floor(state.pack.plates)
    steps = [*islice(point.steps(below, -1, state.pack), 1), *islice(point.steps(below + 1, 1, state.pack), 1)]
    losses = [Loss(_loss_of(point, state.again(pack=pack)), pack) for step in steps for pack in step]
    return min(losses, key=lambda loss: loss.of_both, default=Loss(0.0, state.pack))


def _loss_of(point: Point[Any, Any], state: PackState) -> float:
    """Return the logarithm of the conductance with even flow over the true one. It is zero for starved channels."""
    return max(-math.log1p(_margin_by_channel(point, state) or 0.0), 0.0)


def _margin_by_channel(point: Point[Any, Any], state: PackState) -> float | None:
    """Return the margin of the rating by channel over that with even flow, or None if the ports starve channels."""
    try:
        return rate_by_channel(state, point.case.pack.connection, required=state.conductance).margin
    except ArithmeticError:
        return None


def fit_losses(point: Point[Any, Any], block: TwoLiquidsBlock, state: PackState) -> None:
    """Set the block's two coefficients so that it loses what the rating does, for the same causes."""
    of_both, pack = least_loss(point, state)
    if not of_both:
        return
    of_ends = min(_loss_of(point, state.again(replace(state.plate, port=None), pack)), of_both)
    influence = pyo.value(block.port_influence)
    block.end_loss.set_value(of_ends * pack.plates)
    block.port_unevenness.set_value((of_both - of_ends) / influence if influence > 1e-9 else 0.0)
