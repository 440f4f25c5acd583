"""The building of a `Plate` from a case and a shape, in numbers or in a model's symbols."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from phe_opt.case import sheet
from phe_opt.case.design_space import (
    Shape,
    TypeNames,
    correlation_of,
    given_shape,
    has_free_port,
    port_bounds,
    type_choices,
)
from phe_opt.case.schema.catalogue import PlateType, Zone
from phe_opt.case.schema.sections import Case, ModelSection, plate_types
from phe_opt.physics import geometry
from phe_opt.physics.basis import BASES, Basis
from phe_opt.physics.channel import Channel
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.laws import channel_law, named_laws
from phe_opt.physics.laws.power import PowerLaw
from phe_opt.physics.ops import Num
from phe_opt.physics.sheet import TO_MID_PLANE, Sheet, channel_gamma
from phe_opt.physics.zones import PlateZone, SeriesLaw

# A port whose diameter is not stated takes this share of the plate's width.
PORT_OVER_WIDTH = 0.3
# The steam's port lies beside the coolant's port, so the two shares must fit into the width together.
STEAM_PORT_OVER_WIDTH = 0.6
# A rule says where a port's diameter comes from. "as the port" gives the steam's port the diameter of the other ports.
PortRule = Literal["none", "given", "by width", "as the port"]
# A catalogue plate that states no angle or no γ is taken to have these.
NOMINAL_ANGLE, NOMINAL_GAMMA = 60.0, 0.6


class ZoneShape(NamedTuple):
    """One zone of a tapered plate: its hot gap, and its share of the plate's length.

    The two gaps have the same sum in every zone as in the first, so the zone's cold gap follows from its hot gap.
    """

    hot_height: Num
    length_share: Num


class PlateConstants(NamedTuple):
    """The numbers of a plate other than its shape. A port is zero unless its diameter is given."""

    thickness: Num
    conductivity: Num
    yield_strength: Num
    basis: Basis
    port: Num
    steam_port: Num
    zone_loss: Num
    port_loss: Num
    film_multiplier: Num
    friction_multiplier: Num
    units: Num
    least_bend: Num  # the least radius of the sheet's mid-plane, in thicknesses


class PlateStructure(NamedTuple):
    """The choices that change the form of a plate's equations, and not only the numbers in them."""

    law: str
    profile: geometry.Profile
    port: PortRule
    steam_port: PortRule
    types: tuple[PlateType, PlateType] | None
    zone_order: tuple[int, ...]
    has_material: bool


@dataclass(frozen=True)
class Pressing:
    """One plate as a die would press it: either a pair of catalogue plates, or a shape with any zones of a taper.

    If `thickness` is None, the plate gets the thinnest of the case's sheets that holds its design pressure. `port` is
    the diameter that was chosen, if the case gives a pair of bounds for it.
    """

    case: Case
    types: TypeNames | None
    shape: Shape | None = None
    zones: tuple[ZoneShape, ...] = ()
    thickness: float | None = None
    port: float | None = None

    @cached_property
    def plate(self) -> Plate:
        """Build the plate on the thinnest allowed sheet that holds the design pressure, or else on the thickest.

        A brazed plate has no rule of strength, so it takes the thinnest sheet.
        """
        structure = structure_of(self.case, self.types)
        constants = constants_of(self.case, structure.types, self.port)
        choices = (self.thickness,) if self.thickness else sheet.thickness_choices(self.case, structure.types)
        for thickness in choices:
            plate = make_plate(structure, constants._replace(thickness=thickness), self.shape, self.zones)
            is_settled = thickness == choices[-1] or self.case.plate.is_brazed
            if is_settled or plate.highest_pressure >= sheet.highest_design_pressure(self.case):
                break
        return plate


def law_name(model: ModelSection) -> str:
    return correlation_of(model).law_name(model.heat_transfer)


def _with_stated_analogy(entry: PlateType, case: Case) -> PlateType:
    """Return the catalogue plate with the heat-transfer analogy of its law replaced by the case's, if one is stated."""
    if entry.law is None or case.model.heat_transfer is None:
        return entry
    correlation, _ = named_laws()[entry.law]
    return entry.model_copy(update={"law": correlation.law_name(case.model.heat_transfer)})


def structure_of(case: Case, names: TypeNames | None = None) -> PlateStructure:
    """Return the choices that settle the plate's equations. `names` are the catalogue plates, if there are any."""
    types = None
    if names:
        plates = plate_types(case)
        types = _with_stated_analogy(plates[names[0]], case), _with_stated_analogy(plates[names[1]], case)
    by_width = case.plate.port is None and not types
    port: PortRule = "by width" if by_width else "given" if constants_of(case, types).port else "none"
    steam_port: PortRule = "none"
    if case.hot.is_steam:
        steam_port = "given" if case.plate.steam_port else "as the port" if has_free_port(case) else port
    return PlateStructure(
        law_name(case.model),
        case.plate.profile,
        port,
        steam_port,
        types,
        case.plate.zone_order,
        bool(case.plate.material),
    )


def constants_of(
    case: Case, types: tuple[PlateType, PlateType] | None = None, chosen_port: Num = None
) -> PlateConstants:
    """Return the numbers of the case's plate other than its shape, with the thinnest sheet that the case allows.

    The port is `chosen_port`, or else the widest that the case allows, or else the narrower of the catalogue plates'
    ports.
    """
    plate, model = case.plate, case.model
    stated_port = port_bounds(case, types[0].width if types else None)
    port = stated_port.high if stated_port else 0.0
    if plate.port is None and types:
        port = min((entry.port for entry in types if entry.port), default=0.0)
    port = port if chosen_port is None else chosen_port
    return PlateConstants(
        thickness=sheet.thickness_choices(case, types)[0],
        conductivity=sheet.wall_conductivity(case, types),
        yield_strength=sheet.yield_strength(case),
        basis=BASES[model.basis],
        port=port,
        steam_port=plate.steam_port or port,
        zone_loss=model.zone_loss,
        port_loss=sheet.own_or_typed(model, "port_loss", types),
        film_multiplier=model.heat_transfer_factor,
        friction_multiplier=model.friction_factor,
        units=case.pack.units.low,
        least_bend=plate.min_crest_radius + TO_MID_PLANE,
    )


def make_plate(
    structure: PlateStructure, constants: PlateConstants, shape: Shape | None = None, taper: Sequence[ZoneShape] = ()
) -> Plate:
    """Build the plate from numbers or from a model's symbols. Catalogue plates need no `shape`."""
    if structure.types:
        zones, sheets = _catalogue_zones(structure, structure.types, constants.zone_loss)
        width = structure.types[0].width or zones[0].hot.section / zones[0].hot.gap
    else:
        assert shape is not None
        zones, sheets = _free_zones(structure, constants.zone_loss, shape, taper)
        width = shape.width
    is_zoned = bool(taper or (structure.types and structure.types[0].zone))
    widest = _widest_zones(zones, is_free_taper=bool(taper)) if is_zoned else (0, 0)
    if structure.has_material and len(sheets) == 1:
        zones = [_with_one_pitch(zone, sheets[0]) for zone in zones]
    zones = [
        PlateZone(_with_case_constants(hot, constants), _with_case_constants(cold, constants), constants.units * area)
        for hot, cold, area in zones
    ]
    hot, cold = _series_channels(zones, widest) if is_zoned else (zones[0].hot, zones[0].cold)
    ports = {"none": None, "given": constants.port, "by width": PORT_OVER_WIDTH * width}
    steam_ports = {"none": None, "given": constants.steam_port, "by width": STEAM_PORT_OVER_WIDTH * width}
    return Plate(
        hot=hot,
        cold=cold,
        area=sum(zone.area for zone in zones),
        width=width,
        wall_resistance=constants.thickness / constants.conductivity,
        port=ports[structure.port],
        port_loss=constants.port_loss,
        zones=tuple(zones) if is_zoned else (),
        steam_port=constants.port if structure.steam_port == "as the port" else steam_ports[structure.steam_port],
        sheets=sheets,
        thickness=constants.thickness,
        yield_strength=constants.yield_strength,
        units=constants.units,
        least_radius=constants.least_bend * constants.thickness if structure.has_material else math.inf,
    )


def _free_zones(
    structure: PlateStructure, zone_loss: Num, shape: Shape, taper: Sequence[ZoneShape]
) -> tuple[list[PlateZone], tuple[Sheet, ...]]:
    """Return the zones and the sheet of a plate that is given by its shape. Without a taper it has one zone."""
    law, enlargement = channel_law(structure.law, zone_loss), geometry.enlargement(shape.gamma, structure.profile)
    both_gaps = shape.hot_height + shape.cold_height

    def zone(hot_gap: Num, cold_gap: Num, length: Num) -> PlateZone:
        hot, cold = (
            Channel(law, gap, shape.width * gap, length, shape.angle, shape.gamma, enlargement)
            for gap in (hot_gap, cold_gap)
        )
        return PlateZone(hot, cold, geometry.plate_area(length, shape.width, enlargement))

    zones = [zone(gap, both_gaps - gap, share * shape.length) for gap, share in taper]
    uniform = [zone(shape.hot_height, shape.cold_height, shape.length)]
    return zones or uniform, (Sheet(both_gaps / 2, shape.gamma, shape.angle, enlargement),)


def _catalogue_zones(
    structure: PlateStructure, types: tuple[PlateType, PlateType], zone_loss: Num
) -> tuple[list[PlateZone], tuple[Sheet, ...]]:
    """Return the zones and the distinct sheets of a pair of catalogue plates. A uniform pair has one zone."""
    if types[0].zone:
        zones = list(plate_zones(types[0], structure.zone_order, structure.law, zone_loss))
        return zones, (sheet_of(types[0], types[0].height or (zones[0].hot.gap + zones[0].cold.gap) / 2),)
    (hot, hot_area), (cold, cold_area) = (uniform_channel(entry, structure.law, zone_loss) for entry in types)
    sheets = dict.fromkeys([sheet_of(types[0], hot.gap), sheet_of(types[1], cold.gap)])
    return [PlateZone(hot, cold, (hot_area + cold_area) / 2)], tuple(sheets)


def _with_one_pitch(zone: PlateZone, pressed: Sheet) -> PlateZone:
    """Return the zone with each channel's aspect γ worked out from its own gap and the pitch of the one sheet."""
    hot, cold = (replace(channel, gamma=channel_gamma(pressed, channel.gap)) for channel in (zone.hot, zone.cold))
    return PlateZone(hot, cold, zone.area)


def _with_case_constants(channel: Channel, constants: PlateConstants) -> Channel:
    """Return the channel with the case's factors, and with the flow section of all units in parallel.

    The channel is also put on the case's basis, unless its catalogue plate has calibration factors of its own.
    """
    is_calibrated = (channel.film_multiplier, channel.friction_multiplier) != (1, 1)
    return replace(
        channel if is_calibrated else channel.with_basis(constants.basis),
        section=constants.units * channel.section,
        film_multiplier=channel.film_multiplier * constants.film_multiplier,
        friction_multiplier=channel.friction_multiplier * constants.friction_multiplier,
    )


def _widest_zones(zones: Sequence[PlateZone], is_free_taper: bool) -> tuple[int, int]:
    """Return the index of the zone with the widest hot section, and the index of that with the widest cold section."""
    if is_free_taper:
        # The sections of a free taper may be symbols, which cannot be compared. Along the plate, its hot section only
        # narrows and its cold section only widens.
        return 0, len(zones) - 1
    hot, cold = [zone.hot.section for zone in zones], [zone.cold.section for zone in zones]
    return hot.index(max(hot)), cold.index(max(cold))


def _series_channels(zones: Sequence[PlateZone], widest: tuple[int, int]) -> tuple[Channel, Channel]:
    """Return one hot and one cold channel, which stand for all the zones in series."""
    hot, cold, areas = zip(*zones, strict=True)
    return in_series(hot, areas, widest[0]), in_series(cold, areas, widest[1])


def at_angle(plate: Plate, angle: Num) -> Plate:
    """Return the plate with both channels at this angle, as it forms one kind of channel in a mixed pack."""
    return replace(plate, hot=replace(plate.hot, angle=angle), cold=replace(plate.cold, angle=angle))


def plate_of(case: Case, names: TypeNames | None = None, shape: Shape | None = None) -> Plate:
    return Pressing(case, names, shape).plate


def given_pressing(case: Case) -> Pressing:
    """Return the pressing of a case that leaves no choice of plate open."""
    types = type_choices(case.plate)[0]
    return Pressing(case, types, None if types else given_shape(case))


def given_plate(case: Case) -> Plate:
    return given_pressing(case).plate


def _channel(entry: PlateType, law_of_case: str, zone_loss: Num, gap: float, section: float, length: float) -> Channel:
    """Build a channel of these sizes with a catalogue plate's corrugation, factors and correlation.

    `law_of_case` and `zone_loss` apply where the catalogue plate has none of its own.
    """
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
    """Return the sheet of a catalogue plate that is pressed to this depth."""
    gamma = entry.gamma or NOMINAL_GAMMA
    return Sheet(depth, gamma, entry.angle or NOMINAL_ANGLE, geometry.enlargement(gamma, entry.profile))


def uniform_channel(entry: PlateType, law_of_case: str, zone_loss: Num) -> tuple[Channel, float]:
    """Return the channel of a catalogue plate without zones, and the area of one such plate."""
    assert entry.height and entry.length
    channel = _channel(
        entry, law_of_case, zone_loss, entry.height, entry.section or entry.height * (entry.width or 0.0), entry.length
    )
    if entry.has_constants:
        law = PowerLaw(entry.nusselt_constant, entry.nusselt_exponent, entry.friction_constant, entry.friction_exponent)
        channel = replace(channel, law=law)
    return channel, entry.area or geometry.plate_area(entry.length, entry.width, channel.enlargement)


def plate_zones(entry: PlateType, order: Sequence[int], law_of_case: str, zone_loss: Num) -> tuple[PlateZone, ...]:
    """Return the zones of a catalogue plate as the hot stream meets them, each with its hot and its cold channel.

    `order` lists the zones by number, counting from 1. If it is empty, the catalogue's order holds.
    """

    def channel(zone: Zone) -> Channel:
        plain = _channel(entry, law_of_case, zone_loss, zone.diameter / 2, zone.section, zone.length)
        if zone.nusselt_constant is None:
            return plain
        law = PowerLaw(
            zone.nusselt_constant, zone.nusselt_exponent, zone.friction_constant, zone.friction_exponent, True
        )
        # A zone with its own constants states the hydraulic diameter, which counts the enlarged wall already.
        return replace(plain, law=law, enlargement=1.0)

    def cold_zone_beside(zone: Zone) -> Zone:
        """Return the cold channel beside a hot zone, scaled from the catalogue's zone with the nearest section.

        The cold channel has the section that the hot zone leaves of the two channels' total.
        """
        section = entry.both_sections - zone.section
        nearest = min(entry.zone, key=lambda other: abs(other.section - section))
        diameter = nearest.diameter * section / nearest.section
        return nearest.model_copy(update={"section": section, "diameter": diameter, "length": zone.length})

    zones = [entry.zone[number - 1] for number in order] or entry.zone
    return tuple(PlateZone(channel(zone), channel(cold_zone_beside(zone)), zone.area) for zone in zones)


def in_series(channels: Sequence[Channel], areas: Sequence[Num], widest: int) -> Channel:
    """Return one channel that stands for these channels in series. `widest` is the index of the widest of them."""
    whole_length = sum(channel.length for channel in channels)
    return replace(channels[0], law=SeriesLaw(channels, areas, widest), length=whole_length)
