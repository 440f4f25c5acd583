"""A plant's log as the fouling resistance that it shows, and as the conditions that the pack ran under."""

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
# The fit sees the medians of so many stretches of time, which also discards stray readings.
STRETCHES = 30


class LogEntry(NamedTuple):
    time: float
    duty: Duty
    overall: float  # k as measured


@dataclass(frozen=True)
class PlantLog:
    points: list[LogEntry]
    start: datetime | None
    notices: list[Notice]
    latest_drops: dict[str, float]  # as measured, by key

    @cached_property
    def stretches(self) -> list[LogEntry]:
        first_time, span = self.points[0].time, self.points[-1].time - self.points[0].time
        groups: dict[int, list[LogEntry]] = {}
        for entry in self.points:
            groups.setdefault(min(int(STRETCHES * (entry.time - first_time) / span), STRETCHES - 1), []).append(entry)
        return [median_entry(group) for group in groups.values()]

    @cached_property
    def _conditions(self) -> np.ndarray:
        rows = [
            (p.time, p.duty.hot.flow, p.duty.hot.inlet, p.duty.cold.flow, p.duty.cold.inlet) for p in self.stretches
        ]
        # The future runs as the last tenth of the log did.
        recent = median_entry(self.stretches[-max(STRETCHES // 10, 1) :]).duty
        return np.array(
            [*rows, (self.points[-1].time + 1, recent.hot.flow, recent.hot.inlet, recent.cold.flow, recent.cold.inlet)]
        ).T

    def operating(self, time: float) -> Duty:
        """Inlets and flows at `time`. The plant is taken to have run on through the gaps."""
        times, *columns = self._conditions
        hot_flow, hot_inlet, cold_flow, cold_inlet = (float(np.interp(time, times, column)) for column in columns)
        first = self.points[0].duty
        hot = replace(first.hot, flow=hot_flow, inlet=hot_inlet, outlet=hot_inlet)
        return Duty(0.0, hot, replace(first.cold, flow=cold_flow, inlet=cold_inlet, outlet=cold_inlet), first.direction)


def median_entry(entries: Sequence[LogEntry]) -> LogEntry:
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
