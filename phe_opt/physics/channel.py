"""One channel: its shape, what a law must say of it, and the flow through it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

from phe_opt.physics import friction, heat_transfer
from phe_opt.physics.basis import Basis
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.ops import Num

UNLIMITED = math.inf
# A value that the solver put on the end of a range still counts as inside.
_ROUNDING = 1e-6


class Coefficients(NamedTuple):
    """What a law says of a channel, all on the channel's own diameter (twice the gap) and length."""

    friction: Num  # Darcy factor
    zone_loss: Num  # velocity heads in each of the two distribution zones
    wall_friction: Num  # the Darcy factor that gives the wall shear
    nusselt: Num  # on the developed area, before the wall factor
    wall_exponent: float = heat_transfer.WALL_VISCOSITY_EXPONENT


class FittedRange(NamedTuple):
    """The values of one quantity that a correlation was fitted on, and how to warn of a value outside them."""

    correlation: str  # as in "outside the ... correlation's range"
    quantity: str  # a key of the law's `fitted_quantities`
    low: float
    high: float
    words: str = ""  # the quantity's name in the warning, if not the usual one
    advice: str = ""  # a sentence to end the warning with, for a value above the range
    code: str = ""  # the warning's code, if not QUANTITY_out_of_range


class ChannelLaw(ABC):
    """Friction and heat transfer of a channel, and all that the rest of the package needs to know about them."""

    title: ClassVar[str]  # its name in a sentence
    settings: ClassVar[frozenset[str]] = frozenset()  # which of the keys of [model] it uses
    uses_roughness: ClassVar[bool] = False  # whether a rough deposit raises its friction

    @property
    def wall_by_prandtl(self) -> bool:
        """Whether its wall factor is on the Prandtl number, and not on the viscosity."""
        return False

    @abstractmethod
    def coefficients(self, channel: "Channel", reynolds: Num, prandtl: Num) -> Coefficients:
        """The law itself, for a Reynolds number on twice the gap. It must be smooth, and built from `ops`."""

    @abstractmethod
    def ranges(self) -> tuple[FittedRange, ...]:
        """The ranges that it was fitted on."""

    def with_basis(self, basis: Basis) -> Self:
        """The law as real plates follow it. Only a law that lists "basis" in its `settings` changes."""
        return self

    def for_water(self) -> Self:
        """The same law for water, steam and air, without any terms that only a viscous liquid needs."""
        return self

    def fitted_quantities(self, channel: "Channel", reynolds: float, prandtl: float) -> dict[str, float]:
        """The values that its ranges are compared with."""
        return {
            "angle": channel.angle,
            "gamma": channel.gamma,
            "height": channel.gap,
            "enlargement": channel.enlargement,
            "reynolds": reynolds,
            "prandtl": prandtl,
        }

    def ranges_with_values(
        self, channel: "Channel", reynolds: float, prandtl: float
    ) -> Iterator[tuple[FittedRange, float]]:
        """Yield each range that the law was fitted on, with the value that its quantity has in this flow."""
        values = self.fitted_quantities(channel, reynolds, prandtl)
        for fitted in self.ranges():
            yield fitted, values[fitted.quantity]


@dataclass(frozen=True)
class Channel:
    """The gap between two plates. The two multipliers calibrate its law."""

    law: ChannelLaw
    gap: Num
    section: Num
    length: Num
    angle: Num
    gamma: Num
    enlargement: Num
    roughness: Num = friction.SMOOTH_STEEL
    deposit_resistance: Num = 0.0
    film_multiplier: Num = 1.0
    friction_multiplier: Num = 1.0

    @property
    def diameter(self) -> Num:
        """The equivalent diameter d = 2b, in m."""
        return 2 * self.gap

    def with_basis(self, basis: Basis) -> "Channel":
        """This channel with its law on another basis."""
        return replace(self, law=self.law.with_basis(basis))

    def generalised_friction(self, reynolds: Num) -> tuple[Num, Num]:
        """The field's factor ζ and the wall's ζ·ψ/Fx."""
        field = friction.darcy_factor(reynolds, self.angle, self.gamma, self.roughness)
        return field, friction.wall_friction(field, reynolds, self.angle, self.enlargement)


class ChannelFlow(NamedTuple):
    """The flow through one channel. `isothermal_film` is before the wall factor; `zone_drop` is for both zones."""

    velocity: Num
    reynolds: Num
    coefficients: Coefficients
    isothermal_film: Num
    wall_shear: Num
    field_drop: Num
    zone_drop: Num

    def film_coefficient(self, wall_ratio: Num) -> Num:
        """Return the film coefficient. `wall_ratio` is the law's wall property in the bulk over that at the wall."""
        return self.isothermal_film * wall_ratio**self.coefficients.wall_exponent


def channel_flow(channel: Channel, liquid: Liquid, flow: Num) -> ChannelFlow:
    """What `flow` kg/s does in one channel, by the channel's law.

        w = G/(ρ·section)    Re = ρ·w·d/μ    h = Nu·λ/d    Δp = ζ·(L/d)·ρw²/2 + 2·ζ_DZ·ρw²/2

    Source: Arsenyeva (3) and (16). Ports are not included.

    With ζ = 2, a channel 100 diameters long loses 200 velocity heads of 500 Pa:

    >>> from phe_opt.physics.laws.power import PowerLaw
    >>> channel = Channel(PowerLaw(0.25, 0.7, 2.0, 0.0), 2e-3, 5e-4, 0.4, angle=60, gamma=0.6, enlargement=1.2)
    >>> found = channel_flow(channel, Liquid(1000, 4000, 1e-3, 0.6), 0.5)
    >>> found.velocity, round(found.reynolds), round(found.field_drop)
    (1.0, 4000, 100000)
    """
    velocity = flow / (liquid.density * channel.section)
    reynolds = liquid.density * velocity * channel.diameter / liquid.viscosity
    law = channel.law.coefficients(channel, reynolds, liquid.prandtl)
    head = channel.friction_multiplier * friction.velocity_head(liquid.density, velocity)
    return ChannelFlow(
        velocity=velocity,
        reynolds=reynolds,
        coefficients=law,
        isothermal_film=channel.film_multiplier * law.nusselt * liquid.conductivity / channel.diameter,
        wall_shear=friction.wall_shear(channel.friction_multiplier * law.wall_friction, liquid.density, velocity),
        field_drop=law.friction * channel.length / channel.diameter * head,
        zone_drop=2 * law.zone_loss * head,
    )


def channel_drop(channel: Channel, liquid: Liquid, flow: Num, share: Num) -> Num:
    """The pressure lost in a channel that takes `share` of `flow`."""
    found = channel_flow(channel, liquid, flow * share)
    return found.field_drop + found.zone_drop


def outside_ranges(channel: Channel, flow: ChannelFlow, prandtl: float) -> Iterator[tuple[FittedRange, float]]:
    """Every range of the channel's law that this flow leaves, with the value that leaves it."""
    for fitted, value in channel.law.ranges_with_values(channel, flow.reynolds, prandtl):
        if not fitted.low * (1 - _ROUNDING) <= value <= fitted.high * (1 + _ROUNDING):
            yield fitted, value
