"""From a rated pack to its result."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from phe_opt.case.design_space import TypeNames
from phe_opt.case.duty import StreamDuty
from phe_opt.case.schema.sections import Case, plate_types
from phe_opt.notice import Notice
from phe_opt.physics import geometry
from phe_opt.physics.channel import Channel, channel_flow
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids import to_celsius
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.physics.laws.martin import MartinLaw
from phe_opt.physics.zones import PlateZone
from phe_opt.rating import notices
from phe_opt.rating.assumptions import assumptions
from phe_opt.rating.bases import with_clean_bases
from phe_opt.rating.cost import cost_notices, with_cost
from phe_opt.rating.fluid_notices import gravest_first
from phe_opt.rating.sheet import sheet_notices, with_material
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import (
    Achieved,
    ChannelKind,
    PlateResult,
    Result,
    SecondOpinion,
    SideResult,
    ZoneFlow,
    ZoneResult,
)
from phe_opt.simulation.by_channel import rate_by_channel, shortfall_notices, unchecked_notice
from phe_opt.simulation.pack import PackState, SideState, evaluate

# Beyond this the channel-by-channel rating takes seconds, and runs only on request.
MOST_PLATES_UNASKED = 2000
# A liquid stream and the channels that share it in one pass; None for steam.
Liquids = tuple[StreamDuty, float] | None


@cache
def direct_solver() -> SolverInfo:
    """Names what solves a rating, which has nothing to optimise."""
    return SolverInfo("phe-opt (substitution)", version("phe-opt"))


def describe(
    case: Case,
    types: TypeNames | None,
    state: PackState,
    correction: float | None,
    duty_stated: bool = True,
    cross_checks: bool = True,
) -> Result:
    """The rating of `state`. Without a stated duty, `state` is the pack running free and has no margin.

    `cross_checks` adds what knows a clean plate only: the other bases, Martin, and the channel-by-channel rating.
    """
    duty = state.duty
    if duty_stated:
        lmtd, margin = duty.lmtd, state.margin(correction)
    else:
        # From the conductance, which stays exact when an end difference vanishes.
        mean, margin = duty.heat_load / state.conductance, 0.0
        lmtd = mean if state.pack.passes[0] == state.pack.passes[1] else max(duty.lmtd, mean)
        correction = mean / lmtd
    plate = plate_result(case, types, state.plate)
    if mix := state.pack.mix:
        plate = replace(plate, angle_deg=sum(kind.angle * kind.channels for kind in mix) / state.pack.hot_channels)
    result = Result(
        status="rated",
        name=case.name,
        area_m2=state.area,
        plates=state.pack.plates,
        heat_load_W=duty.heat_load,
        overall_coefficient_W_m2K=state.overall,
        clean_coefficient_W_m2K=state.clean_overall,
        lmtd_K=lmtd,
        lmtd_correction=correction or 0.0,
        direction=duty.direction,
        margin=margin,
        plate=plate,
        hot=side_result(state.hot, duty.hot.outlet, plate.gamma),
        cold=side_result(state.cold, duty.cold.outlet, plate.gamma),
        solver=direct_solver(),
        second_opinion=_second_opinion(state, lmtd * (correction or 0.0)) if cross_checks else None,
        zones=zone_results(
            state.plate.zones, *((side.stream, side.channels / side.passes) for side in state.sides.values())
        ),
        channel_kinds=tuple(_channel_kinds(state)),
        case=case,
    )
    result = with_plate_notices(with_notices(result, notices.pack_notices(case, state)), state.plate)
    if not correction:
        message = (
            "With these unequal passes no area reaches the stated temperatures, so the margin is -100 %. Use "
            "equal passes."
        )
        result = with_notices(result, [Notice("duty_out_of_reach", message)], first=True)
    return _with_channels(with_clean_bases(result, state), state, duty_stated) if cross_checks else result


def _with_channels(result: Result, state: PackState, duty_stated: bool) -> Result:
    case = result.case
    asked = case.model.flow == "by channel"
    if result.margin <= -1:
        return result
    if result.plates > MOST_PLATES_UNASKED and not asked:
        return with_notices(result, [unchecked_notice(MOST_PLATES_UNASKED)])
    try:
        rating = rate_by_channel(state, case.pack.connection, state.conductance / (1 + result.margin))
    except ArithmeticError:
        message = (
            "The ports are so narrow that some channels would get no flow. Do not trust these figures; widen them."
        )
        return with_notices(result, [Notice("ports_starve_channels", message)], first=True)
    # A pack that misses its duty outright is told so already.
    more = shortfall_notices(rating, duty_stated and not asked) if result.margin >= -1e-9 else []
    return with_notices(replace(result, by_channel=rating if asked else replace(rating, channels=())), more)


def _channel_kinds(state: PackState) -> Iterator[ChannelKind]:
    for kind, part in zip(state.pack.mix, state.kinds, strict=True):
        shares = part.duty.hot.flow / state.duty.hot.flow, part.duty.cold.flow / state.duty.cold.flow
        yield ChannelKind(kind.name, kind.angle, kind.channels, kind.channels, *shares, part.overall)


def zone_results(zones: Iterable[PlateZone], hot: Liquids, cold: Liquids) -> tuple[ZoneResult, ...]:
    def flow_in(channel: Channel, side: Liquids) -> ZoneFlow | None:
        flow = channel_flow(channel, side[0].liquid, side[0].flow / side[1]) if side else None
        return ZoneFlow(flow.reynolds, flow.coefficients.friction, flow.coefficients.nusselt) if flow else None

    return tuple(
        ZoneResult(
            *(zone.hot.length, zone.area, zone.hot.section, zone.cold.section, zone.hot.height, zone.cold.height),
            hot=flow_in(zone.hot, hot),
            cold=flow_in(zone.cold, cold),
        )
        for zone in zones
    )


def with_notices(result: Result, more: Iterable[Notice], first: bool = False) -> Result:
    merged = (*more, *result.warnings) if first else (*result.warnings, *more)
    return replace(result, warnings=gravest_first(dict.fromkeys(merged)))


def with_plate_notices(result: Result, plate: Plate) -> Result:
    """What every kind of rating says of its plate."""
    more = [
        *sheet_notices(result, plate),
        *cost_notices(result, plate),
        *notices.setting_notices(result.case, plate),
    ]
    result = replace(with_material(result, plate), assumptions=assumptions(result, plate))
    return with_notices(with_cost(result, plate), more)


def plate_result(case: Case, types: TypeNames | None, plate: Plate) -> PlateResult:
    entries = [plate_types(case)[name] for name in types or ()]

    def shared(name: str, free: float) -> Any:
        values = {getattr(entry, name) for entry in entries} or {free}
        return values.pop() if len(values) == 1 else None

    gamma, profile = shared("gamma", plate.sheets[0].gamma), entries[0].profile if entries else case.plate.profile
    return PlateResult(
        angle_deg=shared("angle", plate.hot.angle),
        gamma=gamma,
        length_m=plate.hot.length if plate.zones else shared("length", plate.hot.length),
        width_m=shared("width", plate.width),
        port_m=plate.port,
        enlargement=geometry.enlargement(gamma, profile) if gamma else None,
        area_m2=plate.area,
        profile=profile,
        hot_type=types[0] if types else None,
        cold_type=types[1] if types else None,
    )


def side_result(side: SideState, outlet: float, gamma: float | None) -> SideResult:
    stream, flow = side.stream, side.flow
    return SideResult(
        fluid=stream.fluid.name,
        channels=side.channels,
        passes=side.passes,
        height_m=side.channel.height,
        pitch_m=geometry.pitch(side.channel.height, gamma) if gamma else None,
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


def achieved(state: PackState) -> Achieved:
    duty = state.duty
    drops = state.hot.flow.pressure_drop, state.cold.flow.pressure_drop
    return Achieved(duty.heat_load, to_celsius(duty.hot.outlet), to_celsius(duty.cold.outlet), *drops)


def _second_opinion(state: PackState, mean_difference: float) -> SecondOpinion | None:
    plate = state.plate
    if not all(isinstance(channel.law, GeneralisedLaw) for channel in (plate.hot, plate.cold)):
        return None
    # A calibration belongs to the law that it was fitted with.
    hot, cold = (
        replace(channel, law=MartinLaw(), film_multiplier=1.0, friction_multiplier=1.0)
        for channel in (plate.hot, plate.cold)
    )
    other = evaluate(replace(plate, hot=hot, cold=cold), state.pack, state.duty)
    margin = other.conductance * mean_difference / state.duty.heat_load - 1
    return SecondOpinion("martin", other.overall, margin, other.hot.flow.pressure_drop, other.cold.flow.pressure_drop)
