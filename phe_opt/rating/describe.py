"""The parts of a result that every kind of duty builds in the same way: its plate, sides, zones and warnings."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any, TypeVar

from phe_opt.case.design_space import TypeNames
from phe_opt.case.duty import StreamDuty
from phe_opt.case.idle_keys import Idle, idle_key_notices
from phe_opt.case.parse import Verb
from phe_opt.case.schema.sections import Case, notices_of, plate_types
from phe_opt.case.sizes import size_name
from phe_opt.message import Notice, gravest_first
from phe_opt.physics import geometry
from phe_opt.physics.channel import Channel, channel_flow
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.rating import notices
from phe_opt.rating.advice import with_obstacles
from phe_opt.rating.assumptions import assumptions
from phe_opt.rating.construction import construction_notices, with_construction
from phe_opt.rating.cost import cost_notices, with_cost
from phe_opt.rating.layout import profile_notices, with_layout
from phe_opt.rating.passages import passage_notices
from phe_opt.rating.sheet import sheet_notices, with_material
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import PlateResult, Result, SideResult, ZoneFlow, ZoneResult
from phe_opt.simulation.pack import SideState

# This pair holds a liquid stream and the number of channels that share it in one pass. Steam has None in its place.
ZoneStream = tuple[StreamDuty, float] | None
AnyResult = TypeVar("AnyResult", bound=Any)


@cache
def direct_solver() -> SolverInfo:
    """Return the name and version of the solver of a rating, which has nothing to optimise and so needs no IPOPT."""
    return SolverInfo("phe-opt (substitution)", version("phe-opt"))


def zone_results(plate: Plate, hot: ZoneStream, cold: ZoneStream) -> tuple[ZoneResult, ...]:
    """Return the sizes of each zone of the plate, for one unit, and the flow of each liquid in that zone."""

    def flow_in(channel: Channel, side: ZoneStream) -> ZoneFlow | None:
        if side is None:
            return None
        stream, channels = side
        flow = channel_flow(channel, stream.liquid, stream.flow / channels)
        return ZoneFlow(flow.reynolds, flow.coefficients.friction, flow.coefficients.nusselt)

    return tuple(
        ZoneResult(
            length_m=zone.hot.length,
            area_m2=zone.area / plate.units,
            hot_section_m2=zone.hot.section / plate.units,
            cold_section_m2=zone.cold.section / plate.units,
            hot_height_m=zone.hot.gap,
            cold_height_m=zone.cold.gap,
            hot=flow_in(zone.hot, hot),
            cold=flow_in(zone.cold, cold),
        )
        for zone in plate.zones
    )


def with_notices(result: AnyResult, more: Iterable[Notice], first: bool = False) -> AnyResult:
    """Add the warnings in `more` after the result's own or, with `first`, before them.

    A repeated warning is kept once, and the gravest warnings move to the front in either case.
    """
    merged = (*more, *result.warnings) if first else (*result.warnings, *more)
    return replace(result, warnings=gravest_first(dict.fromkeys(merged)))


def with_plate_notices(result: Result, plate: Plate) -> Result:
    """Add all that any kind of rating says of its plate: layout, material, cost, assumptions and warnings."""
    result = with_layout(result, plate)
    plate_notices = [
        *sheet_notices(result, plate),
        *profile_notices(result, plate),
        *construction_notices(result),
        *passage_notices(result, plate),
        *cost_notices(result, plate),
        *notices.setting_notices(result.case, plate),
    ]
    result = replace(with_material(result, plate), assumptions=(*assumptions(result, plate), *result.assumptions))
    return with_notices(with_cost(with_construction(result), plate), plate_notices)


def plate_result(case: Case, types: TypeNames | None, plate: Plate) -> PlateResult:
    """Describe the plate for a result. `types` names the catalogue plates of the hot and the cold side, if any."""
    catalogue_plates = [plate_types(case)[name] for name in types or ()]

    def common_value(name: str, default: float) -> Any:
        """Return the value that the catalogue plates share, None if they differ, or `default` if there are none."""
        values = {getattr(entry, name) for entry in catalogue_plates} or {default}
        return values.pop() if len(values) == 1 else None

    gamma = common_value("gamma", plate.sheets[0].gamma)
    profile = catalogue_plates[0].profile if catalogue_plates else case.plate.profile
    return PlateResult(
        angle_deg=common_value("angle", plate.hot.angle),
        gamma=gamma,
        length_m=plate.hot.length if plate.zones else common_value("length", plate.hot.length),
        width_m=common_value("width", plate.width),
        port_m=plate.port,
        enlargement=geometry.enlargement(gamma, profile) if gamma else None,
        area_m2=plate.area_of_one,
        profile=profile,
        size=size_name(case),
        hot_type=types[0] if types else None,
        cold_type=types[1] if types else None,
    )


def with_input_notices(result: AnyResult, case: Case, verb: Verb, idle: Sequence[Idle] = ()) -> AnyResult:
    """Add the warnings about the case as it was written: keys without effect, and remarks from reading its files.

    A warning whose advice `verb` would refuse also gains what else must change. `idle` names further keys without
    effect, which only the caller knows of.
    """
    warnings = [with_obstacles(warning, case, verb) for warning in result.warnings]
    return replace(result, warnings=(*warnings, *idle_key_notices(case, verb, idle), *notices_of(case)))


def side_result(side: SideState, outlet: float, gamma: float | None) -> SideResult:
    """Describe one liquid side for a result. `outlet` is in kelvin, and the pitch is None without a `gamma`."""
    stream, flow = side.stream, side.flow
    return SideResult(
        fluid=stream.fluid.name,
        channels=side.channels,
        passes=side.passes,
        height_m=side.channel.gap,
        pitch_m=geometry.pitch(side.channel.gap, gamma) if gamma else None,
        flow_kg_s=stream.flow,
        volume_flow_m3_s=stream.volume_flow,
        pressure_Pa=stream.pressure,
        pressure_is_assumed=stream.stated.pressure is None,
        inlet_C=to_celsius(stream.inlet),
        outlet_C=to_celsius(outlet),
        wall_C=to_celsius(side.wall),
        velocity_m_s=flow.channel.velocity,
        reynolds=flow.channel.reynolds,
        prandtl=stream.liquid.prandtl,
        film_coefficient_W_m2K=side.film,
        fouling_m2K_W=side.fouling,
        wall_shear_Pa=flow.channel.wall_shear,
        pressure_drop_Pa=flow.pressure_drop,
        field_pressure_drop_Pa=flow.field_drop,
        zone_pressure_drop_Pa=flow.zone_drop,
        port_pressure_drop_Pa=flow.port_drop,
        max_pressure_drop_Pa=stream.stated.max_pressure_drop,
        port_velocity_m_s=flow.port_velocity,
    )
