"""From a simulated condenser to its result and its warnings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from phe_opt.case.checks.gauge import steam_pressure_notices
from phe_opt.case.pressing import STEAM_PORT_OVER_WIDTH
from phe_opt.case.schema.sections import Case
from phe_opt.duties.steam.assumptions import steam_assumptions
from phe_opt.duties.steam.block import LEAST_DIFFERENCE, LEAST_KEPT_AT_AN_END, MOST_MACH, STEAM_PORT_FITS
from phe_opt.duties.steam.failures import UNSOLVED
from phe_opt.duties.steam.march import LONGEST
from phe_opt.duties.steam.numbers import lowest_pressure
from phe_opt.duties.steam.simulation import CondenserRun
from phe_opt.duties.steam.state import CondenserState, CoolantZone, outlet_of
from phe_opt.errors import SolverError
from phe_opt.message import Notice
from phe_opt.physics.channel import channel_flow, outside_ranges
from phe_opt.physics.condensation import MOST_ZONE_SHARE, Mixture, phases_alone
from phe_opt.physics.exchanger import Plate, SideFlow
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, to_celsius
from phe_opt.physics.friction import port_diameter
from phe_opt.physics.geometry import pitch
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees
from phe_opt.rating import notices
from phe_opt.rating.describe import plate_result, side_result, with_notices, with_plate_notices, zone_results
from phe_opt.rating.gaskets import gasket_notices
from phe_opt.rating.stream_notices import flow_change_notices, liquid_notices, wall_notices
from phe_opt.results.base import SolverInfo
from phe_opt.results.exchanger import Achieved, Result, SideResult, Station
from phe_opt.simulation.pack import side_state
from phe_opt.solver.interface import Ipopt

# Beyond this share of the heat in one cell, eight times the cells can move the steam's drop and k by over 3 %.
MOST_HEAT_IN_A_CELL = 1 / 3
# A distribution zone that takes this share of the pressure before it loses over a tenth more than is counted.
NOTABLE_ZONE_SHARE = 0.17
_HYDRAULICS = (
    "pressure_drop_Pa",
    "field_pressure_drop_Pa",
    "zone_pressure_drop_Pa",
    "port_pressure_drop_Pa",
    "recovered_pressure_Pa",
)


def describe_condenser(case: Case, run: CondenserRun, ipopt: Ipopt) -> Result:
    """On a duty that is met, margin and temperatures are those of a plate just long enough for it.

    Pressure drops and the profile are always the real pack's, in which steam that is used up early loses less.
    """
    free = with_notices(_result_of(case, run, run.free, ipopt), _own_limit_notices(run))
    if run.duty.outlet_dryness is None:
        return free
    if run.on_duty is None:
        if free.heat_load_W >= run.duty.heat_load:
            raise SolverError(UNSOLVED)
        message = "No length of these channels was found that passes {load}. The figures are what the pack does pass."
        notice = Notice("duty_out_of_reach", message, load=units.POWER.of(run.duty.heat_load))
        return with_notices(replace(free, margin=-1.0), [notice], first=True)
    drops = free.hot.pressure_drop_Pa, free.cold.pressure_drop_Pa
    reached = Achieved(free.heat_load_W, free.hot.outlet_C, free.cold.outlet_C, *drops, free.hot.outlet_quality)
    if run.on_duty.usage > 1:
        return replace(free, margin=run.on_duty.margin, achieved=reached)
    on_duty = _result_of(case, run, run.on_duty, ipopt)
    hot = replace(on_duty.hot, **{name: getattr(free.hot, name) for name in _HYDRAULICS})
    cold = replace(on_duty.cold, **{name: getattr(free.cold, name) for name in _HYDRAULICS})
    return replace(on_duty, hot=hot, cold=cold, profile=free.profile, achieved=reached, warnings=free.warnings)


def is_near_sonic(state: CondenserState) -> bool:
    return state.highest_mach > 1.01 * MOST_MACH


def design_limit_notices(run: CondenserRun) -> Iterator[Notice]:
    """The limits that every design keeps, where they hold this one."""
    states = [run.free, run.on_duty] if run.on_duty else [run.free]
    # Whole packs come in steps, so a limit binds if a pack with one channel fewer would reach it.
    with_a_channel_fewer = max(state.highest_mach for state in states) * (1 + 1 / run.pack.hot_channels)
    if with_a_channel_fewer > 0.99 * MOST_MACH:
        yield Notice(
            "own_limit_binds",
            "A design keeps the vapour below {most_mach:.0%} of the speed of sound, and this one is at that limit. No "
            "key changes it. Looser limits of your own may therefore save no area.",
            most_mach=MOST_MACH,
        )
    state = states[-1]
    differences = [node.steam_temperature - node.coolant_temperature for node in state.nodes]
    differences.append(outlet_of(state, state.outlet_pressure).steam.temperature - state.duty.cold.inlet)
    if min(differences) < 2 * LEAST_DIFFERENCE:
        yield Notice(
            "own_limit_binds",
            "A design keeps the steam at least {least_difference} warmer than the coolant, and this one is at that "
            "limit. No key changes it. So close a pinch makes the area very sensitive to every temperature.",
            least_difference=units.DIFFERENCE.of(LEAST_DIFFERENCE),
        )
    first, last = state.nodes[0].steam, state.nodes[-1].steam
    kept = min(first.pressure / state.duty.inlet.pressure, state.outlet_pressure / last.pressure)
    if kept < 1.05 * LEAST_KEPT_AT_AN_END:
        yield Notice(
            "own_limit_binds",
            "A design keeps {kept:.0%} of the steam's pressure through either end of the plate, just "
            "short of choking, and this one is at that limit. Lower {hot.max_pressure_drop} for a safer design.",
            kept=LEAST_KEPT_AT_AN_END,
        )
    if state.outlet_pressure < 1.05 * lowest_pressure(state.duty):
        yield Notice(
            "own_limit_binds",
            "The steam's properties are fitted down to {lowest}, and this design's outlet is at that limit.",
            lowest=units.PRESSURE.of(lowest_pressure(state.duty)),
        )


def _own_limit_notices(run: CondenserRun) -> Iterator[Notice]:
    if run.needs_longer_plate:
        yield Notice(
            "own_limit_binds",
            "Plates up to {longest:g} times as long as this one were tried for the duty, and no longer ones. The "
            "margin of -100 % stands for anything below that.",
            longest=LONGEST,
        )
    share = max(_most_heat_in_a_cell(state) for state in (run.free, run.on_duty) if state)
    if share > MOST_HEAT_IN_A_CELL:
        yield Notice(
            "own_limit_binds",
            "One of the {count} cells along the plate passes {share:.0%} of the heat. The load and the outlets hardly "
            "depend on that, but the steam's pressure drop, k and a margin are rough. Raise {model.cells} to refine "
            "them.",
            count=len(run.free.cells),
            share=share,
        )


def _most_heat_in_a_cell(state: CondenserState) -> float:
    enthalpies = [node.steam.enthalpy for node in state.nodes]
    return max(first - second for first, second in pairwise(enthalpies)) / (enthalpies[0] - enthalpies[-1])


def _result_of(case: Case, run: CondenserRun, state: CondenserState, ipopt: Ipopt) -> Result:
    duty, plate, pack = state.duty, run.pressing.plate, run.pack
    areas = [cell.area for cell in state.cells]
    overall = float(np.average([cell.overall_coefficient for cell in state.cells], weights=areas))
    described = plate_result(case, run.pressing.types, plate)
    hot, cold = _steam_side(case, run, state, described.gamma), _coolant_side(run, state, described.gamma)
    volume_flow = duty.flow * duty.inlet.state.volume / (case.hot.connections * plate.units)
    result = Result(
        status="rated",
        name=case.name,
        area_m2=pack.area(plate),
        units=plate.units,
        plates=pack.plates,
        heat_load_W=state.heat_load,
        overall_coefficient_W_m2K=overall,
        clean_coefficient_W_m2K=1 / (1 / overall - hot.fouling_m2K_W - cold.fouling_m2K_W),
        lmtd_K=state.heat_load / (overall * pack.area(plate) * state.usage),
        lmtd_correction=1.0,
        margin=state.margin,
        plate=replace(
            described,
            steam_port_m=plate.steam_port,
            least_steam_port_m=port_diameter(volume_flow, case.plate.max_vapour_velocity),
        ),
        hot=hot,
        cold=cold,
        solver=SolverInfo(ipopt.name, ipopt.version),
        zones=zone_results(plate, None, (duty.cold, pack.cold_channels)) if len(plate.zones) > 1 else (),
        profile=tuple(_stations(state)),
        case=case,
        assumptions=tuple(steam_assumptions(case, plate)),
        cautions=("The condensation methods are published ones, not checked against measurements on this plate.",),
        restart=run,
    )
    return with_plate_notices(with_notices(result, _notices(result, run, state)), plate)


def _stations(state: CondenserState) -> Iterator[Station]:
    area_behind = np.cumsum([0.0, *(cell.area for cell in state.cells)])
    for position, node in zip((area_behind / area_behind[-1]).tolist(), state.nodes, strict=True):
        yield Station(
            position=position,
            hot_C=to_celsius(max(node.steam_temperature, node.coolant_temperature)),
            cold_C=to_celsius(node.coolant_temperature),
            pressure_Pa=node.steam.pressure,
            quality=_quality(node.steam),
            vapour_velocity_m_s=node.vapour_velocity,
        )


def _quality(steam: Mixture) -> float:
    """Return the steam's quality for a result, without the smoothing that rounds its corners at 0 and 1."""
    return steam.quality if steam.air and steam.dryness < 0.01 else min(max(steam.dryness, 0.0), 1.0)


def _steam_side(case: Case, run: CondenserRun, state: CondenserState, gamma: float | None) -> SideResult:
    duty, plate, pack, stated = state.duty, run.pressing.plate, run.pack, case.hot
    first, areas = state.nodes[0], [cell.area for cell in state.cells]
    # The pressure drop that is shown is always the real pack's, so the outlet is at that pack's pressure.
    outlet = outlet_of(state, run.free.outlet_pressure)
    vapour = phases_alone(plate.zones_or_whole()[0].hot, first.steam, duty.flow / pack.hot_channels)[1]
    film = 1 / float(np.average([1 / cell.film_coefficient for cell in state.cells], weights=areas))
    mean_temperature = float(np.mean([node.steam_temperature for node in state.nodes]))
    drop, zone_drop, port_drop, port_velocity = state.hot
    return SideResult(
        fluid="steam" + (f" with {100 * stated.air:.4g} % air" if stated.air else ""),
        channels=pack.hot_channels,
        passes=1,
        height_m=plate.hot.gap,
        pitch_m=pitch(plate.hot.gap, gamma) if gamma else None,
        flow_kg_s=duty.flow * (1 + (duty.inlet.air or 0.0)),
        pressure_Pa=duty.inlet.pressure,
        inlet_C=to_celsius(duty.inlet.temperature),
        outlet_C=to_celsius(max(outlet.temperature, duty.cold.inlet)),
        wall_C=to_celsius(mean_temperature - state.heat_load / (film * pack.area(plate) * state.usage)),
        velocity_m_s=vapour.velocity,
        reynolds=vapour.reynolds,
        prandtl=first.steam.saturation.liquid.prandtl,
        film_coefficient_W_m2K=film,
        fouling_m2K_W=stated.fouling,
        wall_shear_Pa=float(np.average([cell.wall_shear for cell in state.cells], weights=areas)),
        pressure_drop_Pa=drop,
        field_pressure_drop_Pa=drop - zone_drop - port_drop,
        zone_pressure_drop_Pa=zone_drop,
        port_pressure_drop_Pa=port_drop,
        max_pressure_drop_Pa=stated.max_pressure_drop,
        port_velocity_m_s=port_velocity,
        outlet_quality=_quality(outlet.steam),
        inlet_pressure_Pa=duty.inlet.pressure,
        recovered_pressure_Pa=-sum(cell.momentum for cell in state.cells) - state.speeding_up,
    )


def _coolant_side(run: CondenserRun, state: CondenserState, gamma: float | None) -> SideResult:
    """The zones' means, except for the wall shear, which is the lowest."""
    plate, stream = run.pressing.plate, state.duty.cold
    areas = [zone.area for zone in plate.zones_or_whole()]
    mean = CoolantZone(*np.average(state.coolant_zones, axis=0, weights=areas).tolist())
    wall = stream.mean_temperature + mean.wall_share * (state.duty.inlet.state.temperature - stream.mean_temperature)
    drop, zone_drop, port_drop, port_velocity = state.cold
    side = side_state(plate, plate.cold, stream, run.pack.cold_channels, passes=1)
    shear = min(zone.wall_shear for zone in state.coolant_zones)
    each = side.flow.channel._replace(velocity=mean.velocity, reynolds=mean.reynolds, wall_shear=shear)
    flow = SideFlow(each, port_velocity, drop - zone_drop - port_drop, zone_drop, port_drop)
    side = side._replace(flow=flow, fouling=mean.fouling, film=mean.film_coefficient, wall=wall)
    return side_result(side, stream.outlet, gamma)


def _notices(result: Result, run: CondenserRun, state: CondenserState) -> Iterator[Notice]:
    duty, zones = state.duty, run.pressing.plate.zones_or_whole()
    cold, inlet, flow = duty.cold, duty.inlet.state, duty.flow / result.hot.channels
    for zone in (zones[0], zones[-1]):
        in_zone = channel_flow(zone.cold, cold.liquid, cold.flow / result.cold.channels)
        yield from notices.range_notices("cold", outside_ranges(zone.cold, in_zone, cold.liquid.prandtl))
    vapour = phases_alone(zones[0].hot, inlet, flow)[1]
    condensate = channel_flow(zones[0].hot, inlet.saturation.liquid, flow)
    yield from notices.range_notices("steam", outside_ranges(zones[0].hot, vapour, inlet.saturation.liquid.prandtl))
    outside = outside_ranges(zones[0].hot, condensate, inlet.saturation.liquid.prandtl)
    of_flow = ((fitted, value) for fitted, value in outside if "reynolds" in fitted.quantity)
    yield from notices.range_notices("condensate", of_flow)
    yield from liquid_notices(result.case, run.pressing.plate, "cold", cold, 1, result.cold.pressure_drop_Pa)
    yield from gasket_notices(result.case, [result.case.hot, cold.stated], cold.inlet, duty.inlet.temperature)
    yield from steam_pressure_notices(result.case)
    stated = result.case.hot.flow
    if stated and not stated.by_volume:
        yield from flow_change_notices("hot", result.hot.flow_kg_s / stated.value - 1)
    share = (result.cold.wall_C - to_celsius(cold.mean_temperature)) / (inlet.temperature - cold.mean_temperature)
    yield from wall_notices("cold", cold, cold.outlet + share * (inlet.temperature - cold.outlet))
    if (coldest_wall := cold.inlet + share * (result.hot.outlet_C - to_celsius(cold.inlet))) < ZERO_CELSIUS:
        yield Notice(
            "wall_out_of_range",
            "The hot side's wall may fall to about {coldest_wall}, where the condensate would freeze.",
            coldest_wall=degrees(coldest_wall),
        )
    if result.plate.width_m:
        yield from notices.port_notices(result.case, run.pressing.plate, STEAM_PORT_FITS)
    yield from steam_port_notices(run.pressing.plate, result.plate.least_steam_port_m or 0.0)
    if result.hot.zone_pressure_drop_Pa > result.hot.pressure_drop_Pa / 2 and result.case.model.steam_zone_loss is None:
        yield Notice(
            "steam_zone_loss_rules",
            "The distribution zones take most of the steam's pressure drop, by a figure measured on plates for "
            "liquids. If this plate's steam inlet is more open, give {model.steam_zone_loss}.",
        )
    entering_share = (state.hot.zone_drop - state.leaving_drop) / duty.inlet.pressure
    zone_share = max(entering_share, state.leaving_drop / state.nodes[-1].steam.pressure)
    if zone_share > NOTABLE_ZONE_SHARE:
        yield Notice(
            "steam_zone_loss_rules",
            "One distribution zone takes {zone_share:.0%} of the pressure before it. The vapour's expansion within "
            "the zone is left out, so it loses more than is shown. At {most_zone_share:.0%} the vapour would choke.",
            zone_share=zone_share,
            most_zone_share=MOST_ZONE_SHARE,
        )
    if is_near_sonic(state):
        yield Notice(
            "vapour_near_sonic",
            "The vapour reaches {highest_mach:.0%} of the speed of sound; the friction law is for slower flow.",
            highest_mach=state.highest_mach,
        )


def steam_port_notices(plate: Plate, needed: float) -> Iterator[Notice]:
    """`needed` is the diameter that keeps the vapour within its velocity."""
    if plate.steam_port is None and needed > STEAM_PORT_OVER_WIDTH * plate.width:
        yield Notice(
            "ports_not_counted",
            "The steam port is not counted. The steam needs one of {needed}, on a plate that is {width} wide. Give "
            "{plate.steam_port}.",
            needed=units.LENGTH.of(needed, 3),
            width=units.LENGTH.of(plate.width, 3),
        )
