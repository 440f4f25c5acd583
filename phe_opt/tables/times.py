"""The time column of a plant's log: durations with a unit, dates, or the numbers that loggers write for dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple, TypeVar

from phe_opt.errors import CaseError
from phe_opt.message import Notice
from phe_opt.quantities import numerals, units
from phe_opt.tables import dates
from phe_opt.tables.table import Table

DAY = 86_400
# No pack runs longer than this between two cleanings.
LONGEST_RUN = 15 * 365 * DAY
# A number is taken for a date only if it gives one between these.
_FIRST_STAMP, _LAST_STAMP = datetime(1990, 1, 1), datetime(2070, 1, 1)
_UNIX_EPOCH = datetime(1970, 1, 1)
_SHORT_UNITS = {"ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
Read = TypeVar("Read")
LONGEST_PAUSE = 180 * 86_400
# Strays are few. Where more than this share of the readings lie apart, the log has two parts.
MOST_STRAYS = 0.25


class _Counter(NamedTuple):
    """A way to write a date as one number. `tick` is the seconds that it counts in."""

    name: str
    epoch: datetime
    tick: float

    def covers(self, count: float) -> bool:
        first, last = ((end - self.epoch).total_seconds() for end in (_FIRST_STAMP, _LAST_STAMP))
        return first <= count * self.tick <= last


_COUNTERS = (
    _Counter("spreadsheet serial days", datetime(1899, 12, 30), DAY),
    _Counter("Unix seconds", _UNIX_EPOCH, 1.0),
    _Counter("Unix milliseconds", _UNIX_EPOCH, 1e-3),
    _Counter("Unix microseconds", _UNIX_EPOCH, 1e-6),
    _Counter("Unix nanoseconds", _UNIX_EPOCH, 1e-9),
)


@dataclass
class Times:
    """The times of a log by row number: the seconds since the start, or the reason why a row has none.

    `start` is known if the log has dates.
    """

    seconds: dict[int, float] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    start: datetime | None = None
    notices: list[Notice] = field(default_factory=list)

    def read_each(self, cells: dict[int, Any], read: Callable[[Any], Read]) -> dict[int, Read]:
        found = {}
        for row, cell in cells.items():
            try:
                found[row] = read(cell)
            except ValueError as error:
                self.faults[row] = f"{error}."
        return found


def has_times(table: Table) -> bool:
    return any(column.key in ("time", "date") for column in table.columns)


def read_times(table: Table) -> Times:
    times, cells = Times(), {}
    for row, record in table.rows:
        cell = _time_cell(table, record)
        if table.is_summary(record):
            times.faults[row] = "is that of a sum or a mean of other rows."
        elif cell is None:
            times.faults[row] = "is empty."
        else:
            cells[row] = cell
    # Each heading's brackets hold a unit of time or the form of the dates.
    brackets = {column.key: column.unit for column in table.columns}
    unit = brackets.get("time", brackets.get("date", ""))
    tick = _seconds_in(unit)
    if _holds_dates(cells, tick):
        form = f"{brackets.get('date', '')} {brackets.get('time', '')}"
        _count_from_first(table, _written_dates(table, cells, form, times), times)
    elif counter := _counter_of(table, cells, tick):
        _count_from_first(table, times.read_each(cells, lambda cell: _counted_date(table, cell, counter)), times)
        message = "The times in {name} were read as {form}, which start on {start:%Y-%m-%d}."
        times.notices.append(
            Notice("time_read_as_dates", message, name=table.name, form=counter.name, start=times.start)
        )
    else:
        _keep_durations(times.read_each(cells, lambda cell: _duration(table, cell, unit)), times)
    if not is_in_order(list(times.seconds.values())):
        message = (
            "The times in {name} are not in order, and were sorted. Look for a mistyped date, a swapped day "
            "and month, or a cleaning within the log."
        )
        times.notices.append(Notice("times_doubtful", message, name=table.name))
    return times


def _time_cell(table: Table, record: list[Any]) -> Any:
    """Loggers often write the date and the time of day in two columns."""
    day, clock = (_plain(table.cell(record, key)) for key in ("date", "time"))
    if not any(column.key == "time" for column in table.columns):
        return day
    is_time_of_day = isinstance(clock, time) or (isinstance(clock, str) and re.match(r"\d{1,2}:\d\d", clock))
    if day is None or not is_time_of_day:
        return clock
    return f"{day.isoformat()[:10] if isinstance(day, date) else day} {clock}"


def _plain(cell: Any) -> Any:
    return numerals.plain_characters(cell).replace("−", "-") if isinstance(cell, str) else cell


def _holds_dates(cells: dict[int, Any], tick: float | None) -> bool:
    """Whether most cells do. 20250914 is a date unless the heading gives it a unit."""
    found = [cell for cell in cells.values() if dates.is_date(cell) and not (tick and str(cell).isdecimal())]
    return 2 * len(found) >= len(cells)


def _seconds_in(unit: str) -> float | None:
    if unit in _SHORT_UNITS:
        return _SHORT_UNITS[unit]
    scale = units.scale_of(unit, units.TIME) if len(unit) <= units.LONGEST_QUANTITY else None
    return scale[0] if scale else None


def _number_in(table: Table, cell: Any) -> tuple[float, str]:
    """The cell's number and its own unit."""
    numeral, unit = units.split_quantity(str(cell))
    return table.read_number(numeral) if isinstance(cell, str) else numerals.read_number(numeral, "."), unit


def _duration(table: Table, cell: Any, unit: str) -> float:
    if isinstance(cell, timedelta):
        seconds = cell.total_seconds()
    else:
        try:
            number, own_unit = _number_in(table, cell)
            tick = _seconds_in(own_unit or unit)
            seconds = number * tick if tick else units.read_quantity(f"{number!r} {own_unit or unit}", units.TIME)
        except ValueError as error:
            raise ValueError(f"{error}; or give a date, such as 2026-09-14") from None
    if not 0 <= seconds <= LONGEST_RUN:
        raise ValueError(
            f"{cell} is no time since cleaning, which is from 0 to 15 years. Check its unit, or give dates"
        )
    return seconds


def _counter_of(table: Table, cells: dict[int, Any], tick: float | None) -> _Counter | None:
    """The way of writing dates that nearly all the numbers fit, unless they make sense as durations."""
    numbers = Times().read_each(cells, lambda cell: _number_in(table, cell))
    counts = [count for count, own_unit in numbers.values() if not own_unit]
    if not counts or (tick and median(counts) * tick <= LONGEST_RUN):
        return None
    for counter in _COUNTERS:
        if sum(map(counter.covers, counts)) >= 0.75 * len(counts):
            return counter
    return None


def _counted_date(table: Table, cell: Any, counter: _Counter) -> datetime:
    count, unit = _number_in(table, cell)
    if unit or not counter.covers(count):
        raise ValueError(f"{cell} is not a date in {counter.name}, as the other rows have")
    return counter.epoch + timedelta(seconds=round(count * counter.tick, 3))


def _written_dates(table: Table, cells: dict[int, Any], form: str, times: Times) -> dict[int, datetime]:
    texts = [cell for cell in cells.values() if isinstance(cell, str)]
    try:
        order = dates.order_in_heading(form) or dates.order_shown_by(texts)
    except ValueError as error:
        raise CaseError.at(f"{table.name}, time", f"{error}.") from None
    moments = times.read_each(cells, lambda cell: dates.read_date(cell, order))
    found = {row: moment.when for row, moment in moments.items()}
    if not all(when.tzinfo for when in found.values()):
        if len({(moment.when.utcoffset(), moment.unknown_zone) for moment in moments.values()}) > 1:
            message = (
                "The times in {name} differ in zone, and not every zone is known, so all were read as "
                "the clock shows them. Write offsets, such as +02:00."
            )
            times.notices.append(Notice("times_doubtful", message, name=table.name))
        found = {row: when.replace(tzinfo=None) for row, when in found.items()}
    _refuse_half_converted(table, cells, found)
    return found


def _refuse_half_converted(table: Table, cells: dict[int, Any], found: dict[int, datetime]) -> None:
    """A spreadsheet in another locale swaps day and month where both are 12 or less, and leaves the rest as text."""
    converted = [row for row in found if isinstance(cells[row], date)]
    if not 0 < len(converted) < len(found) or any(found[row].day > 12 for row in converted):
        return
    if not is_in_order([_seconds_of(when) for when in found.values()]):
        raise CaseError.at(
            f"{table.name}, row {converted[0]}, time",
            "is a date among dates kept as text, and they are out of order. The spreadsheet has probably swapped "
            "day and month. Import the column again as text, or give the original file.",
        )


def _seconds_of(when: datetime) -> float:
    return (when - _UNIX_EPOCH.replace(tzinfo=UTC if when.tzinfo else None)).total_seconds()


def _count_from_first(table: Table, moments: dict[int, datetime], times: Times) -> None:
    if not moments:
        return
    seconds = {row: _seconds_of(when) for row, when in moments.items()}
    for row in stray_rows(seconds):
        times.faults[row] = f"{moments[row].date()} lies far from the other readings' dates."
        del seconds[row]
    first = min(seconds, key=seconds.__getitem__)
    times.start = moments[first].replace(tzinfo=None)
    times.seconds = {row: since_epoch - seconds[first] for row, since_epoch in seconds.items()}
    last = max(seconds, key=seconds.__getitem__)
    if times.seconds[last] > LONGEST_RUN:
        raise CaseError.at(
            f"{table.name}, time",
            f"runs from {moments[first].date()} in row {first} to {moments[last].date()} in row {last}, which is too "
            "long for one run between cleanings. Correct the dates, or give their form: time [yy-mm-dd].",
        )


def _keep_durations(seconds: dict[int, float], times: Times) -> None:
    # A reading on the day of cleaning may well stand alone.
    for row in stray_rows({row: since for row, since in seconds.items() if since > 0}):
        times.faults[row] = f"day {seconds[row] / DAY:.4g} lies far from the other readings' times."
        del seconds[row]
    times.seconds = seconds
    first, last = min(seconds.values(), default=0.0), max(seconds.values(), default=0.0)
    if first > 3 * (last - first):
        message = (
            "The log starts {start:.4g} days after cleaning and lasts {days:.4g}. If its "
            "times are a meter's running hours, subtract the meter's reading at the last cleaning."
        )
        times.notices.append(Notice("times_doubtful", message, start=first / DAY, days=(last - first) / DAY))


def stray_rows(times: dict[int, float]) -> set[int]:
    """`times` are seconds by row number, in the order of the file."""
    far = _far_from_the_rest(times)
    return far | _out_of_sequence({row: time for row, time in times.items() if row not in far})


def is_in_order(times: list[float]) -> bool:
    """Oldest first or newest first."""
    return times in (sorted(times), sorted(times, reverse=True))


def _far_from_the_rest(times: dict[int, float]) -> set[int]:
    groups: list[list[float]] = []
    for moment in sorted(times.values()):
        if not groups or moment - groups[-1][-1] > LONGEST_PAUSE:
            groups.append([])
        groups[-1].append(moment)
    main = max(groups, key=len, default=[])
    if not main or len(main) < (1 - MOST_STRAYS) * len(times):
        return set()
    reach = max(2 * (main[-1] - main[0]), LONGEST_PAUSE)
    return {row for row, time in times.items() if not main[0] - reach <= time <= main[-1] + reach}


def _out_of_sequence(times: dict[int, float]) -> set[int]:
    """The earliest or the latest time, where it stands alone in the midst of a log that is otherwise in order."""
    if len(times) * MOST_STRAYS < 2:
        return set()
    rows = list(times)
    earliest, latest = min(rows, key=times.__getitem__), max(rows, key=times.__getitem__)
    suspects = {earliest, latest} - {rows[0], rows[-1]}
    rest = [time for row, time in times.items() if row not in suspects]
    if not is_in_order(rest):
        return set()
    reach = max(abs(late - early) for early, late in pairwise(rest))
    return {row for row in suspects if not min(rest) - reach <= times[row] <= max(rest) + reach}
