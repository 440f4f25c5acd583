"""Warnings about a liquid stream: its fluid, its flow, its pressure and its ports."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case.duty import Duty, StreamDuty, mass_flow
from phe_opt.case.fluids import ONLY_STEAM_CHANGES_PHASE, fluid_of
from phe_opt.case.pressing import PORT_OVER_WIDTH
from phe_opt.case.schema.sections import Case
from phe_opt.message import Message, Notice
from phe_opt.model.requirements import Performance, SidePerformance, port_velocity_limit
from phe_opt.physics.exchanger import Plate, port_flow
from phe_opt.physics.fluids.liquid import Water
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# Ports matter where they would add more than this share to a pressure drop.
_NOTABLE = 0.1


def liquid_notices(
    case: Case, plate: Plate, side: str, stream: StreamDuty, passes: int, drop: float
) -> Iterator[Notice]:
    """Yield the warnings about a liquid that loses `drop` in this plate, be it a coolant or one of two liquids."""
    yield from fluid_notices(side, stream)
    yield from adjusted_flow_notices(side, stream)
    yield from _outlet_pressure_notices(side, stream, drop)
    if plate.port is None:
        yield from _port_notices(case, plate, side, stream, passes, drop)


def fluid_notices(side: str, stream: StreamDuty) -> Iterator[Notice]:
    fluid = stream.fluid
    coldest, warmest = sorted((stream.inlet, stream.outlet))
    boiling_pressure = fluid.vapour_pressure(warmest)
    if stream.stated.pressure is None and not isinstance(fluid, Water) and boiling_pressure > units.ATMOSPHERE:
        yield Notice(
            "pressure_assumed",
            "The {side} stream ({fluid}) is taken as a liquid throughout, at an assumed {pressure}. At {warmest} it "
            "boils below about {boiling_pressure}. {scope} If it does either, these figures do not "
            "apply. Give {side.pressure}.",
            side=side,
            fluid=fluid.name,
            pressure=units.PRESSURE.of(stream.pressure),
            warmest=degrees(warmest),
            boiling_pressure=units.PRESSURE.of(boiling_pressure),
            scope=ONLY_STEAM_CHANGES_PHASE,
        )
    if not fluid.knows_freezing:
        yield Notice(
            "freezing_not_checked",
            "CoolProp has no freezing line for {fluid}, so none was checked. Make sure that the {side} stream neither "
            "freezes nor crystallises at {coldest}, nor on a colder wall.",
            fluid=fluid.name,
            side=side,
            coldest=degrees(coldest),
        )
    low, high = fluid.data_range
    for end, edge, is_beyond in ((coldest, low, coldest < low - 1e-9), (warmest, high, warmest > high + 1e-9)):
        if is_beyond:
            yield Notice(
                "properties_extrapolated",
                "The {side} stream reaches {end}, but the data for {fluid} end at {edge}. Its properties are "
                "extrapolated from there; a property table would replace them.",
                side=side,
                end=degrees(end),
                fluid=fluid.name,
                edge=degrees(edge),
            )
    if fluid.misreading:
        yield Notice("fluid_code_misleads", "Check {side.fluid}: {fact}", side=side, fact=fluid.misreading)
    if fluid.assumption:
        yield Notice("fluid_assumed", "For the {side} stream, {assumption}", side=side, assumption=fluid.assumption)


def assumed_pressures(duty: Duty) -> tuple[str, ...]:
    """Return a sentence for each pressure that is assumed, for a result that has no table of streams to show it in."""
    return tuple(
        Message(
            "The {side} stream ({fluid}) is at {pressure}, as {side.pressure} is not given.",
            side=side,
            fluid=stream.fluid.name,
            pressure=units.PRESSURE.of(stream.pressure),
        )
        for side, stream in duty.streams.items()
        if stream.stated.pressure is None
    )


def assumed_pressure_notices(side: str, stream: StreamDuty, drop: float) -> Iterator[Notice]:
    """Warn if the pressure that was assumed is too low for the stream to leave as a liquid.

    The figures hold at any pressure that keeps the stream liquid, so this is a warning and not a refusal.
    """
    needed = drop + stream.fluid.vapour_pressure(stream.outlet)
    if needed >= stream.pressure:
        yield Notice(
            "outlet_pressure_too_low",
            "The {side} stream loses {drop}. To leave as a liquid it must enter above {needed}, which is more than "
            "the {pressure} assumed. Give {side.pressure}.",
            side=side,
            drop=units.PRESSURE_DROP.of(drop),
            needed=units.PRESSURE.of(needed),
            pressure=units.PRESSURE.of(stream.pressure),
        )


def _beyond_its_range(stream: StreamDuty, temperature: float) -> Message | None:
    """Return a clause that says what the fluid does at this temperature, or None if it stays a liquid."""
    edge = stream.fluid.edge_passed(temperature)
    if edge is None:
        return None
    found, limit = degrees(temperature), degrees(edge.temperature)
    clause = "{found}, where {fluid} {beyond} (limit {limit})"
    return Message(clause, found=found, fluid=stream.fluid.name, beyond=edge.beyond, limit=limit)


def free_outlet_notices(free: Duty) -> Iterator[Notice]:
    """Warn if the pack would boil or freeze a stream when nothing holds it to its stated duty."""
    for side, stream in free.streams.items():
        if outlet := _beyond_its_range(stream, stream.outlet):
            message = "With only inlets and flows imposed, the {side} stream reaches {end}. Those figures do not hold."
            yield Notice("outlet_out_of_range", message, side=side, end=outlet)


def _port_notices(
    case: Case, plate: Plate, side: str, stream: StreamDuty, passes: int, drop: float
) -> Iterator[Notice]:
    """Warn if the ports, which this rating leaves out, would add much to the drop or break their limit on velocity."""
    usual = replace(plate, port=PORT_OVER_WIDTH * plate.width)
    velocity, added = port_flow(usual, stream.liquid, stream.flow, passes, stream.stated.connections)
    in_ports = SidePerformance(added, 0.0, velocity)
    is_too_fast = not port_velocity_limit(side).is_met(case, usual, Performance(1.0, in_ports, in_ports))
    if added > _NOTABLE * drop or is_too_fast:
        yield Notice(
            "ports_not_counted",
            "Ports are not counted. Through ports of {share:g} of the width, {port}, the {side} stream "
            "would run at {velocity} and lose {with_ports} in place of {drop}. Give {plate.port}.",
            share=PORT_OVER_WIDTH,
            port=units.LENGTH.of(PORT_OVER_WIDTH * plate.width, 3),
            side=side,
            velocity=units.VELOCITY.of(velocity, 3),
            with_ports=units.PRESSURE_DROP.of(drop + added, 3),
            drop=units.PRESSURE_DROP.of(drop, 3),
        )


def adjusted_flow_notices(side: str, stream: StreamDuty) -> Iterator[Notice]:
    if stream.stated.flow:
        yield from flow_change_notices(side, stream.flow / mass_flow(stream.stated, stream.inlet) - 1)


def flow_change_notices(side: str, change: float) -> Iterator[Notice]:
    if abs(change) > 1e-3:
        yield Notice(
            "flow_adjusted",
            "The heat balance needs {change:+.1%} of the stated {side} flow. The load and the temperatures were kept; "
            "leave out the load or an outlet to keep the flow.",
            change=change,
            side=side,
        )


def _outlet_pressure_notices(side: str, stream: StreamDuty, drop: float) -> Iterator[Notice]:
    if stream.stated.pressure is None:
        yield from assumed_pressure_notices(side, stream, drop)
        return
    left = stream.stated.pressure - drop
    if left < 700 or fluid_of(stream.stated.model_copy(update={"pressure": left})).hottest.temperature < stream.outlet:
        yield Notice(
            "outlet_pressure_too_low",
            "After its pressure drop the {side} stream has {left}, too little to stay liquid. Raise {side.pressure}.",
            side=side,
            left=units.PRESSURE.of(left),
        )


def wall_notices(side: str, stream: StreamDuty, wall: float) -> Iterator[Notice]:
    if beyond := _beyond_its_range(stream, wall):
        message = "The {side} side's wall reaches about {wall}, although the bulk does not."
        yield Notice("wall_out_of_range", message, side=side, wall=beyond)
