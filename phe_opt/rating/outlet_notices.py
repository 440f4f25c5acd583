"""Warnings about a liquid that may not leave as one, where the result still stands."""

from collections.abc import Iterator, Sequence

from phe_opt.case.duty import Duty, StreamDuty, degrees
from phe_opt.case.schema.sections import Case
from phe_opt.notice import Notice
from phe_opt.quantities import units
from phe_opt.results.fouling import Moment, RetrofitOption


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


def keeps_pressure(case: Case, history: Sequence[Moment]) -> bool:
    """Whether each stream always loses less than the pressure that the case gives it."""
    hot_drop = max(moment.hot_pressure_drop_Pa for moment in history)
    cold_drop = max(moment.cold_pressure_drop_Pa for moment in history)
    pairs = (case.hot.pressure, hot_drop), (case.cold.pressure, cold_drop)
    return all(pressure is None or drop < pressure for pressure, drop in pairs)


def option_notices(case: Case, options: Sequence[RetrofitOption]) -> Iterator[Notice]:
    """The ways to re-plate that cannot run to the end of the campaign."""
    assert case.campaign is not None
    for option in options[1:]:
        if not keeps_pressure(case, option.history):
            yield Notice(
                "outlet_pressure_too_low",
                f'In the pack "{option.label}" a stream would lose more than its own pressure. It cannot run so.',
            )
        elif option.last_day.time_s < case.campaign.duration:
            yield Notice(
                "channel_blocked", f'The pack "{option.label}" blocks, and is counted as recovering no more heat.'
            )
