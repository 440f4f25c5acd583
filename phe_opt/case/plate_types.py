"""Catalogue entries as the channels that the physics takes."""

from collections.abc import Sequence
from dataclasses import replace

from phe_opt.case.schema.catalogue import PlateType, Zone
from phe_opt.physics import geometry
from phe_opt.physics.channel import Channel
from phe_opt.physics.laws import channel_law
from phe_opt.physics.laws.power import PowerLaw
from phe_opt.physics.ops import Num
from phe_opt.physics.sheet import Sheet
from phe_opt.physics.zones import PlateZone, SeriesLaw

NOMINAL_ANGLE, NOMINAL_GAMMA = 60.0, 0.6


def _channel(entry: PlateType, law_of_case: str, zone_loss: Num, gap: float, section: float, length: float) -> Channel:
    gamma = entry.gamma or NOMINAL_GAMMA
    return Channel(
        law=channel_law(entry.law or law_of_case, zone_loss if entry.zone_loss is None else entry.zone_loss),
        gap=gap,
        section=section,
        length=length,
        angle=entry.angle or NOMINAL_ANGLE,
        gamma=gamma,
        enlargement=geometry.enlargement(gamma, entry.profile),
        film_multiplier=entry.heat_transfer_factor,
        friction_multiplier=entry.friction_factor,
    )


def sheet_of(entry: PlateType, depth: float) -> Sheet:
    gamma = entry.gamma or NOMINAL_GAMMA
    return Sheet(depth, gamma, entry.angle or NOMINAL_ANGLE, geometry.enlargement(gamma, entry.profile))


def uniform_channel(entry: PlateType, law_of_case: str, zone_loss: Num) -> tuple[Channel, float]:
    """The channel of a plate without zones, and the plate's area."""
    assert entry.height and entry.length
    channel = _channel(
        entry, law_of_case, zone_loss, entry.height, entry.section or entry.height * (entry.width or 0.0), entry.length
    )
    if entry.has_constants:
        law = PowerLaw(entry.nusselt_constant, entry.nusselt_exponent, entry.friction_constant, entry.friction_exponent)
        channel = replace(channel, law=law)
    return channel, entry.area or geometry.plate_area(entry.length, entry.width, channel.enlargement)


def plate_zones(entry: PlateType, order: Sequence[int], law_of_case: str, zone_loss: Num) -> tuple[PlateZone, ...]:
    """The zones as the hot stream meets them, each with the channel that is left for the cold one."""

    def channel(zone: Zone) -> Channel:
        plain = _channel(entry, law_of_case, zone_loss, zone.diameter / 2, zone.section, zone.length)
        if zone.nusselt_constant is None:
            return plain
        law = PowerLaw(
            zone.nusselt_constant, zone.nusselt_exponent, zone.friction_constant, zone.friction_exponent, True
        )
        # Such a zone's diameter is the hydraulic one, so its wall is counted in full already.
        return replace(plain, law=law, enlargement=1.0)

    def beside(zone: Zone) -> Zone:
        section = entry.both_sections - zone.section
        nearest = min(entry.zone, key=lambda other: abs(other.section - section))
        diameter = nearest.diameter * section / nearest.section
        return nearest.model_copy(update={"section": section, "diameter": diameter, "length": zone.length})

    zones = [entry.zone[number - 1] for number in order] or entry.zone
    return tuple(PlateZone(channel(zone), channel(beside(zone)), zone.area) for zone in zones)


def in_series(channels: Sequence[Channel], areas: Sequence[Num], widest: int) -> Channel:
    whole_length = sum(channel.length for channel in channels)
    return replace(channels[0], law=SeriesLaw(channels, areas, widest), length=whole_length)
