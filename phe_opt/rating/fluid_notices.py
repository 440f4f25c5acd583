"""Warnings about a liquid stream's fluid, whatever exchanger it flows through."""

from collections.abc import Iterable, Iterator

from phe_opt.case.duty import Duty, StreamDuty, degrees
from phe_opt.case.fluids import ONLY_STEAM_CHANGES_PHASE
from phe_opt.notice import GRAVEST, Notice
from phe_opt.physics.fluids.liquid import Water
from phe_opt.quantities import units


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


def gravest_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(sorted(notices, key=lambda notice: [*GRAVEST, notice.code].index(notice.code)))


def assumed_pressures(duty: Duty) -> tuple[str, ...]:
    """For a result that has no table of its streams to show them in."""
    return tuple(
        f"The {side} stream ({stream.fluid.name}) is at {_absolute(stream.pressure)}, as {side}.pressure is not given."
        for side, stream in duty.streams.items()
        if stream.stated.pressure is None
    )


def _absolute(pressure: float) -> str:
    return f"{units.describe(pressure, units.PRESSURE)} absolute"
