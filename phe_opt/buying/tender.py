"""The figures that a tender sheet adds to a result.

These are the properties of each stream at both of its ends, and the unit's sizes, mass, hold-up, ports and gaskets.
"""

import math
from collections.abc import Sequence
from statistics import fmean

from phe_opt.case.keys import with_settings
from phe_opt.case.parse import readable_part
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.catalogue import PlateType
from phe_opt.case.schema.sections import SIDES, plate_types, source_of, stream_of
from phe_opt.case.schema.sizes import nearest_dn
from phe_opt.duties.choice import kind_of
from phe_opt.duties.liquid.result import liquid_at_its_ends
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities.pipes import NPS_OF_DN
from phe_opt.rating.gaskets import gaskets_for
from phe_opt.results.duties import duties_of
from phe_opt.results.exchanger import Result
from phe_opt.results.tender import Port, Tender, TenderDuty, TenderSide, TenderUnit


def tender_of(result: Result, most_duties: int | None = None) -> Tender:
    """Work out the figures of the tender sheet for a design or a rating.

    If `most_duties` is given, only that many duties are listed. A unit that all the duties share is still specified for
    all of them, listed or not.
    """
    duties = duties_of(result)
    is_shared = result.case.design.share == "exchanger"
    # In a rating each duty may state its own pack, so the duties share one unit only if their packs are the same.
    is_one_unit = len(duties) == 1 or (is_shared and all(_pack_key(duty) == _pack_key(duties[0]) for duty in duties))
    shared_unit = _tender_unit(duties) if is_one_unit else None
    listed_duties = [
        TenderDuty(
            result=duty,
            hot=kind_of(duty.case).hot_stream(duty),
            cold=liquid_at_its_ends(duty, "cold"),
            needed_coefficient_W_m2K=duty.needed_coefficient if duty.margin > -1 else None,
            unit=shared_unit or _tender_unit([duty]),
        )
        for duty in duties[:most_duties]
    ]
    return Tender(result=result, duties=tuple(listed_duties), is_one_unit=is_one_unit)


def _pack_key(duty: Result) -> tuple[object, ...]:
    """Return the figures that must be equal for two duties to run on the same pack."""
    plate = duty.plate
    sizes = plate.area_m2, plate.angle_deg, plate.width_m, plate.port_m, plate.steam_port_m, plate.thickness_m
    sides = [(side.channels, side.passes, side.height_m) for side in duty.sides.values()]
    return *sizes, duty.units, plate.material, *sides


def _tender_unit(served: Sequence[Result]) -> TenderUnit:
    """Describe the one unit that serves all the duties in `served`."""
    first = served[0]
    case, plate = first.case, _plate_of(first)
    thickness = first.plate.thickness_m or plate.thickness
    pack_length = first.plates * (fmean(sheet.depth for sheet in plate.sheets) + thickness)
    entry = _catalogue_entry(first, "hot")
    is_stated = "thickness" in case.plate.model_fields_set or bool(entry and entry.thickness)
    is_designed = first.status == "optimal" and first.plate.material is not None
    temperatures = [temperature for side in SIDES for temperature in _temperatures_reached(served, side)]
    streams = [stream_of(duty.case, side) for duty in served for side in SIDES]
    return TenderUnit(
        hot=_tender_side(served, "hot", plate, pack_length),
        cold=_tender_side(served, "cold", plate, pack_length),
        # If a catalogue plate has its own constants, its length belongs to its friction law and cannot be measured.
        field_length_m=None if entry and entry.has_constants else first.plate.length_m,
        thickness_m=thickness,
        thickness_is_assumed=not (is_stated or is_designed),
        gaskets=gaskets_for(streams, min(temperatures), max(temperatures)),
        pack_length_m=pack_length,
        mass_kg=first.plates * first.plate.mass_kg if first.plate.mass_kg else None,
    )


def _plate_of(duty: Result) -> Plate:
    """Build the plate of a result again, from its case and the values that the design decided."""
    # The case is not checked again, because a liquid duty that shares its plate with a condenser has a steam port too.
    as_built, _ = readable_part(with_settings(source_of(duty.case), duty.decided))
    return given_plate(as_built)


def _catalogue_entry(duty: Result, side: str) -> PlateType | None:
    """Return the catalogue's entry for the plate on this side, or None if the plate is not from a catalogue."""
    name = getattr(duty.plate, f"{side}_type")
    return plate_types(duty.case).get(name) if name else None


def _temperatures_reached(served: Sequence[Result], side: str) -> list[float]:
    """Return every temperature, in °C, at which this side's stream enters or leaves in any of the duties.

    The outlets of the uncontrolled pack are included, because a pack that is clean or has area to spare takes the
    stream beyond the outlet of its duty.
    """
    temperatures = []
    for duty in served:
        temperatures += [duty.sides[side].inlet_C, duty.sides[side].outlet_C]
        free_running = [duty.achieved, duty.by_channel, *duty.history]
        temperatures += [getattr(state, f"{side}_outlet_C") for state in free_running if state]
    return temperatures


def _tender_side(served: Sequence[Result], side: str, plate: Plate, pack_length: float) -> TenderSide:
    """Describe one side of the unit, with the highest pressure and temperature of all the duties that it serves."""
    first, entry = served[0], _catalogue_entry(served[0], side)
    stated_pressures = [stream_of(duty.case, side).design_pressure for duty in served]
    used_pressures = [duty.sides[side].design_pressure_Pa for duty in served]
    design_pressure = max(filter(None, stated_pressures + used_pressures), default=None)
    outlet_port = first.plate.port_m
    steam_ports = [duty.plate.steam_port_m for duty in served if duty.plate.least_steam_port_m]
    inlet_port = steam_ports[0] if side == "hot" and steam_ports else outlet_port
    port_volume = sum(math.pi / 4 * port**2 * pack_length for port in (inlet_port, outlet_port) if port)
    pitch = first.sides[side].pitch_m
    return TenderSide(
        angle_deg=entry.angle if entry else first.plate.angle_deg,
        # The gaps of a taper change from zone to zone, but its sheet has one pitch.
        pitch_m=plate.sheets[0].pitch if plate.zones and pitch else pitch,
        design_pressure_Pa=design_pressure,
        design_pressure_is_assumed=design_pressure is not None and design_pressure not in stated_pressures,
        highest_C=max(_temperatures_reached(served, side)),
        inlet_port=port_of(inlet_port),
        outlet_port=port_of(outlet_port),
        hold_up_m3=first.sides[side].channels * _channel_volume(plate, side) + port_volume,
    )


def _channel_volume(plate: Plate, side: str) -> float:
    """Return the volume of one channel in m³: the mean gap times the plate's flat area, distribution zones included."""
    zones = [(getattr(zone, side), zone.area) for zone in plate.zones_or_whole()]
    return sum(channel.gap * area / channel.enlargement for channel, area in zones) / plate.units


def port_of(diameter: float | None) -> Port | None:
    """Return a port of this diameter, in m, with its nearest nominal pipe size, or None if there is no diameter."""
    if diameter is None:
        return None
    nearest = nearest_dn(diameter)
    return Port(diameter, nearest, NPS_OF_DN[nearest])
