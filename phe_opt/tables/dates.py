"""Dates in the usual spellings. An `order` is one of "dmy", "mdy", "ymd" and "ydm"."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

_THREE_NUMBERS = re.compile(r"(?P<first>\d{4}|\d{1,2})([./-])(?P<second>\d{1,2})\2(?P<third>\d{4}|\d{1,2})(?!\d)")
_COMPACT = re.compile(r"(19|20)\d{6}(T.*| .*|\d{4}|\d{6})?")
_MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_MONTH_IN_THE_MIDDLE = re.compile(r"(\d{1,4})[-/. ]([A-Za-z]{3,9})[-/. ](\d{1,4})(?![\d:])")
_NAMED_OFFSET = re.compile(r"\(?(?:UTC|GMT) ?([-+]\d{1,2})(?::?(\d\d))?\)?$", re.IGNORECASE)
_ZONE_NAME = re.compile(r"[ (\[]*(?<![A-Za-z])([A-Z][A-Za-z]+(?:/[A-Za-z_-]+)+|(?![AP]M)[A-Z]{2,5})[)\]]?$")
# Hours ahead of UTC, for the names that come in pairs with summer time. Only their differences reach a result.
_ZONE_HOURS = {
    **{"UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2},
    **{"EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
_ORDERS = ("dmy", "mdy", "ymd", "ydm")
_ABOUT_A_YEAR = timedelta(days=300)


class ZonedTime(NamedTuple):
    """`unknown_zone` is a name beside the time that gave it no offset."""

    when: datetime
    unknown_zone: str = ""


def is_date(cell: Any) -> bool:
    if isinstance(cell, int):
        return bool(_COMPACT.fullmatch(str(cell)))
    if not isinstance(cell, str):
        return isinstance(cell, date)
    has_month_name = _MONTH_NAME.search(cell) and len(re.findall(r"\d+", cell)) > 1
    return bool(_THREE_NUMBERS.match(cell) or _COMPACT.fullmatch(cell) or has_month_name)


def order_in_heading(form: str) -> str | None:
    """The order that a form such as yy-mm-dd, %d/%m/%Y or ДД.ММ.ГГГГ states."""
    letters = form.lower().translate(str.maketrans("дмг", "dmy"))
    parts = re.findall(r"dd|mm+|yy+|(?<![a-z])[dmy](?![a-z])", letters)
    order = "".join(part[0] for part in parts[:3])
    if order in ("dm", "md"):
        return order + "y"
    return order if order in _ORDERS else None


def order_shown_by(texts: Sequence[str]) -> str:
    """The order of the dates that do not start with a whole year. Raises ValueError where they do not settle it."""
    dates = [found for text in texts if (found := _THREE_NUMBERS.match(text)) and len(found["first"]) < 4]
    day_first = [found[0] for found in dates if int(found["first"]) > 12 or found[2] == "."]
    month_first = [found[0] for found in dates if int(found["second"]) > 12]
    order = "mdy" if month_first else "dmy"
    if _year_may_come_first(texts, order):
        doubt = "the year seems to come first, or else the readings lie a year apart"
    elif day_first and month_first:
        doubt = f"{day_first[0]} has the day first, but {month_first[0]} the month"
    elif dates and not day_first and not month_first:
        doubt = f"it is not clear whether {dates[0][0]} has the day or the month first"
    else:
        return order
    raise ValueError(
        f"{doubt}. Write dates as 2026-09-14, or head the column with their form: time [dd/mm/yyyy], "
        "time [mm/dd/yyyy] or time [yy-mm-dd]"
    )


def _year_may_come_first(texts: Sequence[str], order: str) -> bool:
    """25-09-14 and 25-09-15 are far more likely a day apart than a year."""
    days = set()
    for text in texts:
        found = _THREE_NUMBERS.match(text) or _MONTH_IN_THE_MIDDLE.match(text)
        if found and not re.search(r"\d{4}", found[0]):
            days.add(found[0])
    year_last, year_first = _usual_step(days, order), _usual_step(days, "ymd")
    if year_last is None or year_first is None:
        return False
    return year_last > _ABOUT_A_YEAR and year_first < year_last / 2


def _usual_step(days: set[str], order: str) -> timedelta | None:
    dates = []
    for day in days:
        with suppress(ValueError):
            dates.append(read_date(day, order).when)
    steps = [(late - early).total_seconds() for early, late in pairwise(sorted(dates))]
    return timedelta(seconds=median(steps)) if steps else None


def read_date(cell: Any, order: str) -> ZonedTime:
    """Raises ValueError with the fix."""
    try:
        if not is_date(cell):
            raise ValueError(cell)
        if isinstance(cell, date):
            return ZonedTime(datetime.fromisoformat(cell.isoformat()))
        text, zone, unknown_zone = _split_zone(str(cell))
        when = _parse(_year_first(text, order))
        when.utcoffset()  # refuses an offset of a day or more
    except (ValueError, ArithmeticError):
        raise ValueError(f"{str(cell)!r} is not a whole date. Write, for example, 2026-09-14 06:00") from None
    if when.tzinfo:
        return ZonedTime(when)
    return ZonedTime(when.replace(tzinfo=zone), unknown_zone)


def _split_zone(text: str) -> tuple[str, tzinfo | None, str]:
    """The text before its zone, the zone, and its name if that is not known.

    dateutil would read UTC+2 as POSIX does, as two hours behind, and a name by the computer's own zone.
    """
    if offset := _NAMED_OFFSET.search(text):
        ahead = timedelta(hours=abs(int(offset[1])), minutes=int(offset[2] or 0))
        return text[: offset.start()], timezone(-ahead if offset[1].startswith("-") else ahead), ""
    named = _ZONE_NAME.search(text)
    if not named or _MONTH_NAME.match(named[1]):
        return text, None, ""
    before, name = text[: named.start()], named[1]
    if name in _ZONE_HOURS:
        return before, timezone(timedelta(hours=_ZONE_HOURS[name])), ""
    if "/" in name:
        with suppress(KeyError, OSError):
            return before, ZoneInfo(name), ""
    return before, None, name


def _year_first(text: str, order: str) -> str:
    """The date in an order that leaves dateutil nothing to guess: it would swap a day and a month that do not fit."""
    if found := _THREE_NUMBERS.match(text):
        fields = [found["first"], found["second"], found["third"]]
        if len(fields[0]) == 4 and not order.startswith("y"):
            order = "ymd"
    elif found := _MONTH_IN_THE_MIDDLE.match(text):
        fields = [found[1], str(_parse(f"1 {found[2]} 2000").month), found[3]]
        order = "ymd" if len(fields[0]) == 4 or (order == "ymd" and len(fields[2]) < 4) else "dmy"
    elif _COMPACT.fullmatch(text):
        fields, order = [text[:4], text[4:6], text[6:8]], "ydm" if order == "ydm" else "ymd"
        return f"{_day(fields, order)} {text[8:].lstrip('T ')}"
    else:
        return text
    return f"{_day(fields, order)} {text[found.end() :].lstrip('T_-,. ')}"


def _day(fields: list[str], order: str) -> date:
    year, month, day = (fields[order.index(part)] for part in "ymd")
    if len(year) not in (2, 4):
        raise ValueError(year)
    return date(datetime.strptime(year, "%y").year if len(year) == 2 else int(year), int(month), int(day))


def _parse(text: str) -> datetime:
    from dateutil.parser import parse

    # Two different defaults show up any part that the text leaves out.
    first = parse(text, default=datetime(2000, 1, 1), tzinfos=_zone_left_over)
    second = parse(text, default=datetime(2004, 3, 3), tzinfos=_zone_left_over)
    if first != second:
        raise ValueError(text)
    return first


def _zone_left_over(name: str | None, seconds_ahead: int | None) -> tzinfo | None:
    """A zone that is not at the end of the text, as in "Sun Sep 14 06:00:00 CEST 2025", or a bare offset."""
    if seconds_ahead is not None and name in (None, "UTC"):
        return timezone(timedelta(seconds=seconds_ahead))
    if seconds_ahead is not None:
        raise ValueError(f"the sign of {name}'s offset is not clear")
    return timezone(timedelta(hours=_ZONE_HOURS[name])) if name in _ZONE_HOURS else None
