"""A liquid stream, and its flow through like channels, as Pyomo blocks. Hot and cold have the same blocks."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo

from phe_opt.case.duty import StreamDuty
from phe_opt.model.blocks import Block, named, parameter, parameters
from phe_opt.model.requirements import SidePerformance
from phe_opt.physics import exchanger
from phe_opt.physics.channel import Channel
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.ops import polynomial, smooth_max

VISCOSITY_TERMS = 7
# Chebyshev's points between the stream's own temperature, 0, and the other stream's, 1.
_WALL_SHARES = np.cos(np.pi * (np.arange(VISCOSITY_TERMS) + 0.5) / VISCOSITY_TERMS) / 2 + 0.5
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_WALL_SHARES, increasing=True))


_OF_A_STATE = ("G, kg/s.", *(f"At the mean temperature, {unit}." for unit in ("kg/m³", "J/(kg·K)", "Pa·s", "W/(m·K)")))


class FreeStream(NamedTuple):
    """A stream whose flow and temperatures are symbols, and the other stream's mean temperature."""

    stream: StreamDuty
    other_temperature: Any


class StreamBlock(Block):
    """The stream's numbers, and its wall viscosity as a smooth function of the wall's temperature."""

    def __init__(self, channel: Channel, channels: Any, free: FreeStream | None = None) -> None:
        super().__init__()
        self.wall_by_prandtl, self.free = channel.law.wall_by_prandtl, free
        figures = (free.stream.flow, *free.stream.liquid) if free else (None,) * len(_OF_A_STATE)
        self.flow, self.density, self.heat_capacity, self.viscosity, self.conductivity = (
            named(figure, doc) if free else parameter(doc) for figure, doc in zip(figures, _OF_A_STATE, strict=True)
        )
        self.liquid = Liquid(self.density, self.heat_capacity, self.viscosity, self.conductivity)
        self.passes = parameter("Passes.")
        self.connections = parameter("Ends of the frame that are piped.")
        self.fixed_fouling = parameter("R, m²K/W.")
        self.shear_fouling = parameter("B in R = B/τ, Pa·m²K/W.")
        self.viscosity_fit = parameters(range(VISCOSITY_TERMS), "ln(μ/μ_wall) in powers of θ.", 0.0)
        self.channel_in_each_pass = has_a_channel(channels / self.passes)

    def viscosity_ratio(self, wall_share: Any) -> Any:
        """μ/μ_wall with the wall `wall_share` of the way from this stream's temperature to the other's."""
        if self.free:
            stream, other_temperature = self.free
            wall = stream.mean_temperature + wall_share * (other_temperature - stream.mean_temperature)
            return stream.wall_ratio(wall, self.wall_by_prandtl)
        return pyo.exp(polynomial(list(self.viscosity_fit.values()), wall_share))


def has_a_channel(channels_in_a_pass: Any) -> Any:
    # A little less than one, so that the smallest pack does not lie on the edge of what is allowed.
    return pyo.Constraint(expr=channels_in_a_pass >= 0.999, doc="Every pass has a channel.")


class ChannelBlock(Block):
    """Like channels that share a flow evenly. `add_flow` and then `add_wall_temperature` fill it."""

    def add_flow(self, stream: StreamBlock, plate: Plate, channel: Channel, flow: Any, channels: Any) -> None:
        self.side_flow = exchanger.side_flow(
            plate, channel, stream.liquid, flow, channels, stream.passes, stream.connections
        )
        each = self.side_flow.channel
        self.wall_share = pyo.Var(
            bounds=(0, 1), initialize=0.4, doc="θ: how far the wall's temperature lies towards the other stream's."
        )
        self.velocity = named(each.velocity, "(16) w = G·passes/(ρ·n·W·b), m/s.")
        self.reynolds = named(each.reynolds, "Re = ρ·w·2b/μ.")
        self.friction_factor = named(each.coefficients.friction, "(1) ζ, by the channel law.")
        self.film_coefficient = named(
            each.film_coefficient(stream.viscosity_ratio(self.wall_share)), "(5) h = Nu·λ/2b·(μ/μ_wall)^0.14, W/(m²K)."
        )
        self.wall_shear = named(each.wall_shear, "τ = ζ·ψ·ρ·w²/(8·Fx), Pa.")
        self.fouling = named(
            exchanger.fouling_resistance(channel, stream.fixed_fouling, stream.shear_fouling, each.wall_shear),
            "R + B/τ, m²K/W.",
        )
        self.port_velocity = named(self.side_flow.port_velocity, "Velocity in a port, m/s.")
        self.pressure_drop = named(
            self.side_flow.pressure_drop, "(3) Δp = passes·[ζ·(L/2b)·ρw²/2 + ζ_DZ·ρw² + 1.3·ρ·w_port²/2], Pa."
        )

    def add_wall_temperature(self, overall_coefficient: Any) -> None:
        self.wall_temperature = pyo.Constraint(
            expr=self.wall_share == exchanger.surface_temperature(0, 1, overall_coefficient, self.film_coefficient),
            doc="The film takes its share of the temperature difference: θ = k/h.",
        )


class SideBlock(StreamBlock, ChannelBlock):
    """A whole stream in like channels."""

    def __init__(self, plate: Plate, channel: Channel, channels: Any, free: FreeStream | None = None) -> None:
        super().__init__(channel, channels, free)
        self.add_flow(self, plate, channel, self.flow, channels)

    def performance(self) -> SidePerformance:
        return SidePerformance(self.pressure_drop, self.wall_shear, self.side_flow.port_velocity)


def join_through_wall(hot: ChannelBlock, cold: ChannelBlock, wall_resistance: Any) -> Any:
    """Give both blocks their wall temperatures. Returns the expression for k, for the caller to add."""
    overall = exchanger.overall_coefficient(
        hot.film_coefficient, cold.film_coefficient, wall_resistance, hot.fouling + cold.fouling
    )
    hot.add_wall_temperature(overall)
    cold.add_wall_temperature(overall)
    return named(overall, "(15) 1/k = 1/h_hot + 1/h_cold + δ_wall/λ_wall + R_hot + R_cold.")


def least_of(values: Sequence[Any]) -> Any:
    """The smallest of some positive expressions, smooth and never too high."""
    highest_inverse = -pyo.log(values[0])
    for value in values[1:]:
        highest_inverse = smooth_max(highest_inverse, -pyo.log(value), 1e-3)
    return pyo.exp(-highest_inverse)


def load_stream(block: StreamBlock, stream: StreamDuty, other_temperature: float, passes: int) -> None:
    block.passes.set_value(passes)
    block.connections.set_value(stream.stated.connections)
    block.fixed_fouling.set_value(stream.stated.fouling)
    block.shear_fouling.set_value(stream.stated.shear_fouling)
    if block.free:
        return
    block.flow.set_value(stream.flow)
    for component, value in zip(block.liquid, stream.liquid, strict=True):
        component.set_value(value)
    walls = stream.mean_temperature + _WALL_SHARES * (other_temperature - stream.mean_temperature)
    log_ratios = [math.log(stream.wall_ratio(wall, block.wall_by_prandtl)) for wall in walls.tolist()]
    for power, coefficient in enumerate((_TO_COEFFICIENTS @ log_ratios).tolist()):
        block.viscosity_fit[power].set_value(coefficient)
