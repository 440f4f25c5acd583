from datetime import UTC, datetime, time, timedelta

import pandas as pd
import pytest
from pytest import approx
from support import ROOT, codes

import phe_opt
from phe_opt.calibration.plant_log import read_log
from phe_opt.calibration.readings import read_readings
from phe_opt.tables.times import read_times

pytestmark = pytest.mark.filterwarnings("error")
EXAMPLES = ROOT / "phe_opt" / "examples"
DAY, HOUR = 86_400, 3600
DAYS = [datetime(2025, 9, 14) + timedelta(days=3 * step) for step in range(12)]


def times(heading, *cells):
    return read_times(read_readings(pd.DataFrame({heading: cells, "heat_load [kW]": 1}, dtype=object)))


def seconds(heading, *cells):
    return list(times(heading, *cells).seconds.values())


def told(found):
    return [notice.code for notice in found.notices]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("time", "2025-09-02 06:00", "2025-09-14T18:00:00"),
        ("Date", "02.09.2025 06:00", "14.09.25 18:00"),
        ("time", "02/09/2025 06:00", "14/09/2025 18:00"),
        ("time", "9/2/2025 6:00 AM", "9/14/2025 6:00 PM"),
        ("time", "2 Sep 2025 06:00", "September 14, 2025 18:00"),
        ("time", "02-SEP-25 06:00", "14-SEP-25 18:00"),
        ("time", "2025/09/02 06:00", "2025/09/14 18:00"),
        ("time", "20250902T0600", "20250914180000"),
        ("time", 202509020600, 202509141800),
        ("time", "２０２５／０９／０２　０６：００", "2025/9/14 18:00"),
        ("time", "2025-09-02T06:00Z", "2025-09-14T20:00+02:00"),
        ("time", "2025-09-02 06:00 UTC", "2025-09-14 20:00 UTC+02:00"),
        ("time", "2025-09-02 06:00 GMT", "2025-09-14 14:30 (GMT-3:30)"),
        ("time", "2025-09-02 06:00 CEST", "2025-09-14 17:00 CET"),
        ("time", "2025-09-02 06:00 IST", "2025-09-14 6:00 PM IST"),
        ("time", "Tue Sep 2 06:00:00 EDT 2025", "Sun Sep 14 17:00:00 EST 2025"),
        ("time", datetime(2025, 9, 2, 6), datetime(2025, 9, 14, 18)),
        ("time [yy-mm-dd]", "25-09-02 06:00", "25-09-14 18:00"),
        ("time [yy-mmm-dd]", "25-Sep-02 06:00", "25-Sep-14 18:00"),
        ("time (YY/MM/DD hh:mm)", "25/09/02 06:00", "25/09/14 18:00"),
        ("time [yyyy-dd-mm]", "2025-02-09 06:00", "2025-14-09 18:00"),
        ("time [%m.%d.%y %H:%M]", "09.02.25 06:00", "09.14.25 18:00"),
        ("time [ДД/ММ/ГГ]", "02/09/25 06:00", "14/09/25 18:00"),
    ],
)
def test_the_usual_date_spellings(heading, first, second):
    found = times(heading, first, second)
    assert (list(found.seconds.values()), found.start, found.notices) == ([0, 12.5 * DAY], datetime(2025, 9, 2, 6), [])


def test_a_named_zone_has_its_summer_time():
    assert seconds("time", "2025-10-25 12:00 Europe/Berlin", "2025-10-26 12:00 Europe/Berlin") == [0, 25 * HOUR]


def test_zones_that_differ_and_are_not_known_are_told():
    found = times("time", "2025-10-25 12:00 XYZ", "2025-10-26 12:00 CET")
    assert (list(found.seconds.values()), told(found)) == ([0, DAY], ["times_doubtful"])


@pytest.mark.parametrize("clocks", [("06:00", "18:00:00"), (time(6), time(18))])
def test_a_date_and_a_time_of_day_in_two_columns(clocks):
    frame = pd.DataFrame({"Date [mm/dd/yyyy]": ["09/02/2025", "09/03/2025"], "Time": clocks, "heat_load [kW]": 1})
    assert list(read_times(read_readings(frame)).seconds.values()) == [0, 36 * HOUR]


def test_durations():
    found = times("time [h]", 0, "2 day", 50.5)
    assert (list(found.seconds.values()), found.start, found.notices) == ([0, 2 * DAY, 50.5 * HOUR], None, [])
    assert seconds("time [s]", "0", "20250914", "20251014") == [0, 20_250_914, 20_251_014]
    assert seconds("time [ms]", 0, 1_757_808_000) == [0, 1_757_808]
    assert seconds("time", timedelta(0), timedelta(hours=30)) == [0, 30 * HOUR]
    assert told(times("time [h]", 45_000, 45_500)) == ["times_doubtful"]


def unix(day):
    return day.replace(tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    ("heading", "stamp"),
    [
        ("time [s]", unix),
        ("timestamp", lambda day: str(int(unix(day)))),
        ("time [ms]", lambda day: 1000 * unix(day)),
        ("time [s]", lambda day: 1000 * unix(day)),
        ("time", lambda day: int(unix(day)) * 10**9),
        ("time [day]", lambda day: 45_914 + (day - DAYS[0]).days),  # 45658 is 1 January 2025
        ("Date", lambda day: f"{45_914 + (day - DAYS[0]).days},0"),
    ],
)
def test_numbers_that_stand_for_dates(heading, stamp):
    found = times(heading, *map(stamp, DAYS))
    assert list(found.seconds.values()) == [3 * DAY * step for step in range(12)]
    assert (found.start, told(found)) == (DAYS[0], ["time_read_as_dates"])


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (("01/02/2025", "01/03/2025"), "day or the month"),
        (("13/02/2025", "02/14/2025"), "13/02/2025 has the day first, but 02/14/2025"),
        (("25-09-14", "25-09-15", "25-09-16"), "year seems to come first"),
        (("25.09.14", "25.09.17", "25.09.20"), "year seems to come first"),
        (("25-Sep-14", "25-Sep-15", "25-Sep-16"), "year seems to come first"),
        (("1970-01-01", "2025-09-14"), "row 2 to 2025-09-14 in row 3"),
        ((datetime(2025, 11, 9), datetime(2025, 12, 9), "13/09/2025"), "swapped day and month"),
    ],
)
def test_a_column_that_could_be_misread_is_refused(cells, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        times("time", *cells)


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("time", ("2025-09-02", "06:00"), "whole date"),
        ("time", ("2025-09-02", "2025-14-09"), "whole date"),
        ("time [dd/mm/yyyy]", ("02/09/2025", "09/14/2025"), "whole date"),
        ("time", (0, 2), "needs a unit"),
        ("time [day]", (0, 2_460_932), "15 years"),
        ("time [h]", (0, -1), "no time since cleaning"),
    ],
)
def test_a_cell_that_is_no_time_is_named_by_its_row(heading, cells, words):
    faults = times(heading, *cells).faults
    assert list(faults) == [3] and words in faults[3]


@pytest.mark.parametrize(
    ("place", "stray"),
    [(4, "1970-01-01"), (0, "2000-01-01"), (11, "2052-10-17"), (4, "2024-09-26"), (4, "2025-08-26"), (4, "2025-11-26")],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_stray_date_is_left_out(place, stray, direction):
    cells = [stray if index == place else day.isoformat() for index, day in enumerate(DAYS)][::direction]
    found, kept = times("time", *cells), [day for index, day in enumerate(DAYS) if index != place]
    assert list(found.faults) == [cells.index(stray) + 2] and found.start == kept[0]
    assert sorted(found.seconds.values()) == [(day - kept[0]).total_seconds() for day in kept]


def test_a_lone_first_reading_and_a_shuffled_log_lose_nothing():
    assert not times("time", datetime(2025, 6, 1), *DAYS).faults
    assert not times("time [day]", 0, *range(300, 312)).faults
    shuffled = times("time", *DAYS[6:], *DAYS[:6])
    assert not shuffled.faults and told(shuffled) == ["times_doubtful"]


@pytest.mark.slow
def test_a_log_gives_the_same_in_unix_seconds_and_with_a_stray_date():
    case = phe_opt.load_case(EXAMPLES / "foul.toml")
    clean = pd.read_csv(EXAMPLES / "foul-readings.csv", skiprows=1)[::3]
    stamps = [unix(datetime.fromisoformat(day)) for day in clean["time"]]
    odd = pd.concat([clean.assign(time=stamps), clean[:1].assign(time=0)]).rename(columns={"time": "time [s]"})
    assert read_log(case, read_readings(odd)).points == read_log(case, read_readings(clean)).points
    result = phe_opt.calibrate(case, odd, "growth")
    assert {"readings_skipped", "time_read_as_dates"} <= codes(result)
    assert result.resistance_history[-1].time_s == approx(stamps[-1] - stamps[0])
    assert result.next_cleaning.date.startswith("2025")
