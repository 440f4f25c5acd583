"""A plant's log, read as the overall coefficient k over time and as the flows and inlets that the pack ran under."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from phe_opt import progress
from phe_opt.calibration.readings import LeftOut, reading_of
from phe_opt.case.duty import Duty, StreamDuty
from phe_opt.case.packs import given_pack
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.message import Notice
from phe_opt.tables.table import Table
from phe_opt.tables.times import read_times

MOST_LOG_ROWS = 20_000
FEWEST_READINGS = 5
# The log is cut into this many equal stretches of time. The fit sees only the medians of each stretch, which also
# discards stray readings.
STRETCHES = 30


class LogEntry(NamedTuple):
    """The duty and the overall coefficient k of a pack at one time, such as one row of a log gives."""

    time: float  # s since the pack was clean
    duty: Duty
    overall: float  # W/(m²K)


@dataclass(frozen=True)
class PlantLog:
    """The usable rows of a plant's log, which `points` holds in the order of their times.

    `start` is the first date, if the log has dates. `notices` are the warnings from reading the log. `latest_drops`
    holds the median of the last measured pressure drops in Pa, by keys such as "hot.pressure_drop".
    """

    points: list[LogEntry]
    start: datetime | None
    notices: list[Notice]
    latest_drops: dict[str, float]

    @cached_property
    def stretches(self) -> list[LogEntry]:
        """The median entry of each stretch of time that has any readings."""
        first_time, span = self.points[0].time, self.points[-1].time - self.points[0].time
        groups: dict[int, list[LogEntry]] = {}
        for entry in self.points:
            groups.setdefault(min(int(STRETCHES * (entry.time - first_time) / span), STRETCHES - 1), []).append(entry)
        return [median_entry(group) for group in groups.values()]

    @cached_property
    def _conditions(self) -> np.ndarray:
        """The table that `operating` interpolates in. Its rows are the times, then each side's flows and inlets."""
        # After the end of the log, the plant is taken to run as it did in the last tenth of the log.
        future = median_entry(self.stretches[-max(STRETCHES // 10, 1) :])._replace(time=self.points[-1].time + 1)
        rows = [
            (entry.time, entry.duty.hot.flow, entry.duty.hot.inlet, entry.duty.cold.flow, entry.duty.cold.inlet)
            for entry in (*self.stretches, future)
        ]
        return np.array(rows).T

    def operating(self, time: float) -> Duty:
        """Return the inlets and flows at `time`, as a duty in which no heat has passed yet.

        The values are interpolated between the stretches, so the plant is taken to have run on through gaps in the log.
        """
        times, *columns = self._conditions
        hot_flow, hot_inlet, cold_flow, cold_inlet = (float(np.interp(time, times, column)) for column in columns)
        first = self.points[0].duty
        hot = replace(first.hot, flow=hot_flow, inlet=hot_inlet, outlet=hot_inlet)
        return Duty(0.0, hot, replace(first.cold, flow=cold_flow, inlet=cold_inlet, outlet=cold_inlet), first.direction)


def median_entry(entries: Sequence[LogEntry]) -> LogEntry:
    """Return an entry whose time, load, flows, temperatures and k are each the median over `entries`."""

    def stream(side: str) -> StreamDuty:
        streams = [entry.duty.streams[side] for entry in entries]
        return replace(
            streams[0], **{key: median(getattr(s, key) for s in streams) for key in ("flow", "inlet", "outlet")}
        )

    duty = Duty(
        median(entry.duty.heat_load for entry in entries), stream("hot"), stream("cold"), entries[0].duty.direction
    )
    return LogEntry(median(entry.time for entry in entries), duty, median(entry.overall for entry in entries))


def read_log(case: Case, table: Table) -> PlantLog:
    """Read a table as the log of the case's pack, and work out k from the flows and temperatures of each row.

    Rows that cannot be used are left out with a warning. Raise CaseError if too few rows remain, if the table is too
    long, or if a column states the pack, a margin or k.
    """
    if len(table.rows) > MOST_LOG_ROWS:
        raise CaseError.at(table.name, f"has over the limit of {MOST_LOG_ROWS:,} readings. Keep hourly ones.")
    for column in table.columns:
        if column.key.startswith(("pack.", "margin", "overall")):
            message = f"a log is of the case's own pack, and k follows from it. Remove or skip the column {column.key}."
            raise CaseError.at(table.name, message)
    times = read_times(table)
    drops: dict[str, list[tuple[float, float]]] = {}
    area = given_pack(case).area(given_plate(case))
    entries, left_out = [], LeftOut(table)
    for done, (number, cells) in enumerate(table.rows):
        progress.tell("Reading the log", done, len(table.rows))
        try:
            if number in times.faults:
                raise CaseError.at("time", times.faults[number])
            reading = reading_of(case, table, number, cells)
        except CaseError as error:
            left_out.add(number, error)
        else:
            time, duty = times.seconds[number], reading.duty
            entries.append(LogEntry(time, duty, duty.needed_conductance(1.0) / area))
            for key, drop in reading.measured.items():
                drops.setdefault(key, []).append((time, drop))
    if len({entry.time for entry in entries}) < FEWEST_READINGS or left_out.is_most:
        raise left_out.refusal(f"A fit needs at least half, at {FEWEST_READINGS} times or more.")
    notices = [*times.notices, *left_out.notices()]
    if drops:
        message = (
            "Measured pressure drops are held against their limits, but the fit and the forecast use temperatures only."
        )
        notices.append(Notice("drops_not_fitted", message))
    latest = {key: median(drop for _, drop in sorted(series)[-FEWEST_READINGS:]) for key, series in drops.items()}
    return PlantLog(sorted(entries, key=lambda entry: entry.time), times.start, notices, latest)
