"""A pack of plates between two streams: Arsenyeva (8)–(16) for a finite pack with ports."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from phe_opt.physics import friction
from phe_opt.physics.basis import Basis
from phe_opt.physics.channel import Channel, ChannelFlow, channel_flow
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.ops import Num
from phe_opt.physics.sheet import Sheet, collapse_pressure
from phe_opt.physics.zones import PlateZone, SeriesLaw


@dataclass(frozen=True)
class Plate:
    """A plate, with the channel it forms on either face. `port` is a diameter, or None for the model without ports.

    Identical `units` in parallel act as one pack with so many times the area, the section of each channel, and the
    ports. So every area and section here is that of all units together, and every flow is the whole stream's.
    """

    hot: Channel
    cold: Channel
    area: Num
    width: Num
    wall_resistance: Num
    port: Num | None
    port_loss: Num = friction.PORT_LOSS
    zones: tuple[PlateZone, ...] = ()  # if it has them, `hot` and `cold` are these in series
    steam_port: Num | None = None
    # The one sheet, or those of the two catalogue plates that form the hot and the cold channel.
    sheets: tuple[Sheet, ...] = ()
    thickness: Num = 0.0
    yield_strength: Num = 0.0
    units: Num = 1
    least_radius: Num = math.inf  # that the material may be bent to, at the mid-plane; infinite without a material

    @property
    def area_of_one(self) -> Num:
        """The area of a single plate, in m²."""
        return self.area / self.units

    @property
    def highest_pressure(self) -> Num:
        """The gauge pressure, in Pa, that its weaker sheet holds."""
        return collapse_pressure(max(each.contact_area for each in self.sheets), self.thickness, self.yield_strength)

    def gap_ratio(self, side: str) -> Num:
        """Return the gap of `side` over the other side's gap, in the zone where `side` is deepest."""
        law = getattr(self, side).law
        zone = self.zones[law.widest] if isinstance(law, SeriesLaw) else self
        return zone.hot.gap / zone.cold.gap if side == "hot" else zone.cold.gap / zone.hot.gap

    def with_basis(self, basis: Basis) -> "Plate":
        """This plate with its laws on another basis."""
        zones = tuple(PlateZone(hot.with_basis(basis), cold.with_basis(basis), area) for hot, cold, area in self.zones)
        return replace(self, hot=self.hot.with_basis(basis), cold=self.cold.with_basis(basis), zones=zones)

    def zones_or_whole(self) -> tuple[PlateZone, ...]:
        """Return the plate's zones, or the whole plate as one zone if it has none."""
        return self.zones or (PlateZone(self.hot, self.cold, self.area),)


class SideFlow(NamedTuple):
    """One stream's way through the pack. The drops are totals over its passes."""

    channel: ChannelFlow
    port_velocity: Num
    field_drop: Num
    zone_drop: Num
    port_drop: Num

    @property
    def pressure_drop(self) -> Num:
        """Field, distribution zones and ports together, in Pa."""
        return self.field_drop + self.zone_drop + self.port_drop


def side_flow(
    plate: Plate, channel: Channel, liquid: Liquid, flow: Num, channels: Num, passes: Num = 1, connections: Num = 1
) -> SideFlow:
    """`flow` kg/s shared evenly among the channels of each pass."""
    each = channel_flow(channel, liquid, flow * passes / channels)
    in_port, port_drop = port_flow(plate, liquid, flow, passes, connections)
    return SideFlow(each, in_port, passes * each.field_drop, passes * each.zone_drop, port_drop)


def port_flow(plate: Plate, liquid: Liquid, flow: Num, passes: Num, connections: Num) -> tuple[Num, Num]:
    """The velocity in the ports in m/s, and the pressure lost there in Pa.

        Δp = passes·1.3·ρ·w_port²/2

    The 1.3 is `plate.port_loss`, a textbook figure; others give 1.4 or 1.5.
    """
    ports = connections * plate.units
    velocity = 0.0 if plate.port is None else friction.port_velocity(flow, liquid.density, plate.port, ports)
    return velocity, passes * plate.port_loss * friction.velocity_head(liquid.density, velocity)


def fouling_resistance(channel: Channel, fixed: Num, shear_constant: Num, wall_shear: Num) -> Num:
    """The fouling resistance of one side in m²K/W: the grown deposit, plus a stated resistance, plus B/τ.

    B/τ is the level at which a deposit settles when the wall shear τ removes it. B is `shear_constant`, in Pa·m²K/W.
    """
    return channel.deposit_resistance + fixed + shear_constant / wall_shear


def overall_coefficient(hot_film: Num, cold_film: Num, wall_resistance: Num, fouling: Num = 0.0) -> Num:
    """k in W/(m²·K), from 1/k = 1/h_hot + 1/h_cold + δ_wall/λ_wall + R_fouling: Arsenyeva (15).

    >>> round(overall_coefficient(10_000, 5000, 0.5e-4, 1.5e-4))  # the resistances add up to 5e-4
    2000
    """
    return 1 / (1 / hot_film + 1 / cold_film + wall_resistance + fouling)


def surface_temperature(own: Num, other: Num, overall: Num, film: Num) -> Num:
    """The temperature of the surface that the stream at `own` touches. Its film takes the share k/h of the difference.

    >>> surface_temperature(own=350, other=310, overall=2000, film=8000)  # a quarter of 40 K
    340.0
    """
    return own + (other - own) * overall / film


def margin_of(reached: Num, needed: Num) -> Num:
    """The spare share of a pack's area. Both arguments are a k·A, or both a k on the same area.

    >>> margin_of(6000, 4800)
    0.25
    """
    return reached / needed - 1
