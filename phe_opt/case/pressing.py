"""The plate that a case and a shape give, in numbers or in a model's symbols."""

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
from phe_opt.physics.sheet import Sheet, channel_gamma
from phe_opt.physics.zones import PlateZone, SeriesLaw

PORT_OVER_WIDTH = 0.3
# The steam's port lies beside the coolant's.
STEAM_PORT_OVER_WIDTH = 0.6
PortRule = Literal["none", "given", "by width", "as the port"]
NOMINAL_ANGLE, NOMINAL_GAMMA = 60.0, 0.6


class ZoneShape(NamedTuple):
    """One zone of a tapered plate. The cold gap beside it is what it leaves of the first zone's two gaps."""

    hot_height: Num
    length_share: Num


class PlateConstants(NamedTuple):
    """The plate's numbers other than its shape. A port is zero unless its diameter is given."""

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


class PlateStructure(NamedTuple):
    """The choices that change the plate's equations, not just their numbers."""

    law: str
    profile: geometry.Profile
    port: PortRule
    steam_port: PortRule
    types: tuple[PlateType, PlateType] | None
    zone_order: tuple[int, ...]
    has_material: bool


@dataclass(frozen=True)
class Pressing:
    """One plate as a die would press it: a pair of catalogue plates, or a shape with any zones of a taper."""

    case: Case
    types: TypeNames | None
    shape: Shape | None = None
    zones: tuple[ZoneShape, ...] = ()
    thickness: float | None = None  # left out, the thinnest of the case's sheets that holds its pressure
    port: float | None = None  # chosen within a pair

    @cached_property
    def plate(self) -> Plate:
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
    if entry.law is None or case.model.heat_transfer is None:
        return entry
    correlation, _ = named_laws()[entry.law]
    return entry.model_copy(update={"law": correlation.law_name(case.model.heat_transfer)})


def structure_of(case: Case, names: TypeNames | None = None) -> PlateStructure:
    plates = plate_types(case) if names else {}
    types = (
        (_with_stated_analogy(plates[names[0]], case), _with_stated_analogy(plates[names[1]], case)) if names else None
    )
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
    )


def make_plate(
    structure: PlateStructure, constants: PlateConstants, shape: Shape | None = None, taper: Sequence[ZoneShape] = ()
) -> Plate:
    """The plate, from numbers or from a model's symbols. Catalogue plates need no shape."""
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
    )


def _free_zones(
    structure: PlateStructure, zone_loss: Num, shape: Shape, taper: Sequence[ZoneShape]
) -> tuple[list[PlateZone], tuple[Sheet, ...]]:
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
    if types[0].zone:
        zones = list(plate_zones(types[0], structure.zone_order, structure.law, zone_loss))
        return zones, (sheet_of(types[0], types[0].height or (zones[0].hot.gap + zones[0].cold.gap) / 2),)
    (hot, hot_area), (cold, cold_area) = (uniform_channel(entry, structure.law, zone_loss) for entry in types)
    sheets = dict.fromkeys([sheet_of(types[0], hot.gap), sheet_of(types[1], cold.gap)])
    return [PlateZone(hot, cold, (hot_area + cold_area) / 2)], tuple(sheets)


def _with_one_pitch(zone: PlateZone, pressed: Sheet) -> PlateZone:
    hot, cold = (replace(channel, gamma=channel_gamma(pressed, channel.gap)) for channel in (zone.hot, zone.cold))
    return PlateZone(hot, cold, zone.area)


def _with_case_constants(channel: Channel, constants: PlateConstants) -> Channel:
    """With the case's factors and units, and on its basis unless the catalogue's plate has factors of its own."""
    is_calibrated = (channel.film_multiplier, channel.friction_multiplier) != (1, 1)
    return replace(
        channel if is_calibrated else channel.with_basis(constants.basis),
        section=constants.units * channel.section,
        film_multiplier=channel.film_multiplier * constants.film_multiplier,
        friction_multiplier=channel.friction_multiplier * constants.friction_multiplier,
    )


def _widest_zones(zones: Sequence[PlateZone], is_free_taper: bool) -> tuple[int, int]:
    """The place of the widest hot section, and that of the widest cold one."""
    if is_free_taper:
        # Its sections may be symbols. The hot one only narrows, and the cold one widens.
        return 0, len(zones) - 1
    hot, cold = [zone.hot.section for zone in zones], [zone.cold.section for zone in zones]
    return hot.index(max(hot)), cold.index(max(cold))


def _series_channels(zones: Sequence[PlateZone], widest: tuple[int, int]) -> tuple[Channel, Channel]:
    hot, cold, areas = zip(*zones, strict=True)
    return in_series(hot, areas, widest[0]), in_series(cold, areas, widest[1])


def at_angle(plate: Plate, angle: Num) -> Plate:
    """The plate as it forms one kind of channel in a mix."""
    return replace(plate, hot=replace(plate.hot, angle=angle), cold=replace(plate.cold, angle=angle))


def plate_of(case: Case, names: TypeNames | None = None, shape: Shape | None = None) -> Plate:
    return Pressing(case, names, shape).plate


def given_pressing(case: Case) -> Pressing:
    """The plate of a case that leaves nothing open."""
    types = type_choices(case.plate)[0]
    return Pressing(case, types, None if types else given_shape(case))


def given_plate(case: Case) -> Plate:
    return given_pressing(case).plate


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

    def cold_zone_beside(zone: Zone) -> Zone:
        section = entry.both_sections - zone.section
        nearest = min(entry.zone, key=lambda other: abs(other.section - section))
        diameter = nearest.diameter * section / nearest.section
        return nearest.model_copy(update={"section": section, "diameter": diameter, "length": zone.length})

    zones = [entry.zone[number - 1] for number in order] or entry.zone
    return tuple(PlateZone(channel(zone), channel(cold_zone_beside(zone)), zone.area) for zone in zones)


def in_series(channels: Sequence[Channel], areas: Sequence[Num], widest: int) -> Channel:
    whole_length = sum(channel.length for channel in channels)
    return replace(channels[0], law=SeriesLaw(channels, areas, widest), length=whole_length)
