"""Warnings about a liquid stream: its fluid, its flow, its pressure and its ports."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case.duty import Duty, StreamDuty, degrees, mass_flow
from phe_opt.case.fluids import ONLY_STEAM_CHANGES_PHASE, fluid_of
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.case.schema.sections import Case
from phe_opt.notice import Notice
from phe_opt.physics.exchanger import Plate, port_flow
from phe_opt.physics.fluids.liquid import Water
from phe_opt.quantities import units

# Ports matter where they would add more than this share to a pressure drop.
_NOTABLE = 0.1


def fluid_notices(side: str, stream: StreamDuty) -> Iterator[Notice]:
    fluid = stream.fluid
    coldest, warmest = sorted((stream.inlet, stream.outlet))
    boiling_pressure = fluid.vapour_pressure(warmest)
    if stream.stated.pressure is None and not isinstance(fluid, Water) and boiling_pressure > units.ATMOSPHERE:
        yield Notice(
            "pressure_assumed",
            f"The {side} stream ({fluid.name}) is taken as a liquid throughout, at an assumed "
            f"{_absolute(stream.pressure)}. At {degrees(warmest)} it boils below about {_absolute(boiling_pressure)}. "
            f"{ONLY_STEAM_CHANGES_PHASE} If it does either, these figures do not apply. Give {side}.pressure.",
        )
    if not fluid.knows_freezing:
        yield Notice(
            "freezing_not_checked",
            f"CoolProp has no freezing line for {fluid.name}, so none was checked. Make sure that the {side} stream "
            f"neither freezes nor crystallises at {degrees(coldest)}, nor on a colder wall.",
        )
    low, high = fluid.data_range
    for end, edge, is_beyond in ((coldest, low, coldest < low - 1e-9), (warmest, high, warmest > high + 1e-9)):
        if is_beyond:
            yield Notice(
                "properties_extrapolated",
                f"The {side} stream reaches {degrees(end)}, but the data for {fluid.name} end at {degrees(edge)}. "
                "Its properties are extrapolated from there; a property table would replace them.",
            )
    if fluid.assumption:
        yield Notice("fluid_assumed", f"For the {side} stream, {fluid.assumption}")


def assumed_pressures(duty: Duty) -> tuple[str, ...]:
    """For a result that has no table of its streams to show them in."""
    return tuple(
        f"The {side} stream ({stream.fluid.name}) is at {_absolute(stream.pressure)}, as {side}.pressure is not given."
        for side, stream in duty.streams.items()
        if stream.stated.pressure is None
    )


def _absolute(pressure: float) -> str:
    return f"{units.describe(pressure, units.PRESSURE)} absolute"


def assumed_pressure_notices(side: str, stream: StreamDuty, drop: float) -> Iterator[Notice]:
    """The figures hold at any pressure that keeps the stream liquid, so an assumed one is no reason to refuse them."""
    needed = drop + stream.fluid.vapour_pressure(stream.outlet)
    if needed >= stream.pressure:
        yield Notice(
            "outlet_pressure_too_low",
            f"The {side} stream loses {units.describe(drop, units.PRESSURE_DROP)}. To leave as a liquid it must enter "
            f"above {units.describe(needed, units.PRESSURE)} absolute, which is more than the "
            f"{units.describe(stream.pressure, units.PRESSURE)} assumed. Give {side}.pressure.",
        )


def free_outlet_notices(free: Duty) -> Iterator[Notice]:
    """A pack may meet its stated duty, and yet boil or freeze a stream if nothing holds it to that duty."""
    for side, stream in free.streams.items():
        if edge := stream.fluid.edge_passed(stream.outlet):
            yield Notice(
                "outlet_out_of_range",
                f"With only inlets and flows imposed, the {side} stream reaches {degrees(stream.outlet)}, where "
                f"{stream.fluid.name} {edge.beyond} (limit {degrees(edge.temperature)}). Those figures do not hold.",
            )


def liquid_port_notices(
    case: Case, plate: Plate, side: str, stream: StreamDuty, passes: int, drop: float
) -> Iterator[Notice]:
    if plate.port is not None:
        return
    usual = replace(plate, port=PORT_OVER_WIDTH * plate.width)
    velocity, added = port_flow(usual, stream.liquid, stream.flow, passes, stream.stated.connections)
    if added > _NOTABLE * drop or velocity > case.plate.max_port_velocity:
        yield Notice(
            "ports_not_counted",
            f"Ports are not counted. Through ports of {PORT_OVER_WIDTH:g} of the width, "
            f"{roughly(PORT_OVER_WIDTH * plate.width, units.LENGTH)}, the {side} stream would run at "
            f"{roughly(velocity, units.VELOCITY)} and lose {roughly(drop + added, units.PRESSURE_DROP)} in place of "
            f"{roughly(drop, units.PRESSURE_DROP)}. Give plate.port.",
        )


def roughly(value: float, dimension: units.Dimension) -> str:
    return units.describe(float(f"{value:.3g}"), dimension)


def adjusted_flow_notices(side: str, stream: StreamDuty) -> Iterator[Notice]:
    return flow_change_notices(
        side, stream.flow / mass_flow(stream.stated, stream.inlet) - 1 if stream.stated.flow else 0.0
    )


def flow_change_notices(side: str, change: float) -> Iterator[Notice]:
    if abs(change) > 1e-3:
        yield Notice(
            "flow_adjusted",
            f"The heat balance needs {change:+.1%} of the stated {side} flow. The load and the temperatures were "
            "kept; leave out the load or an outlet to keep the flow.",
        )


def outlet_pressure_notices(side: str, stream: StreamDuty, drop: float) -> Iterator[Notice]:
    if stream.stated.pressure is None:
        yield from assumed_pressure_notices(side, stream, drop)
        return
    left = stream.stated.pressure - drop
    if left < 700 or fluid_of(stream.stated.model_copy(update={"pressure": left})).hottest.temperature < stream.outlet:
        yield Notice(
            "outlet_pressure_too_low",
            f"After its pressure drop the {side} stream has {units.describe(left, units.PRESSURE)} absolute, "
            f"too little to stay liquid. Raise {side}.pressure.",
        )


def wall_notices(side: str, stream: StreamDuty, wall: float) -> Iterator[Notice]:
    if edge := stream.fluid.edge_passed(wall):
        yield Notice(
            "wall_out_of_range",
            f"The {side} side's wall reaches about {degrees(wall)}, where {stream.fluid.name} {edge.beyond} "
            f"(limit {degrees(edge.temperature)}), although the bulk does not.",
        )
