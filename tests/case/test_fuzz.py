"""Whatever is typed or saved, a reader gives the value that was meant or a message."""

import contextlib
import csv
import io
import math
from datetime import datetime, timedelta, timezone

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

import phe_opt
from phe_opt.calibration.readings import read_readings
from phe_opt.case.duty_table import read_duty_table, read_rows, row_settings
from phe_opt.quantities import units
from phe_opt.tables.times import LONGEST_RUN, read_times

pytestmark = pytest.mark.filterwarnings("error")
seeded = settings(
    max_examples=120, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
DIMENSIONS = [value for value in vars(units).values() if isinstance(value, units.Dimension)]
NUMBER_PIECES = [*"0123456789", *".,-+e ", "000", "1e308", "−", "１", "²", "\xa0", "'"]
UNIT_PIECES = [*"/()*^-2349 %", "kW", "m", "h", "°C", "bar", "g", "Btuh", "MMBtu", "İn", "ſ", "K", "year4", "um-4"]
DATE_PIECES = [
    *"-/.: T+Z",
    *("2025", "25", "09", "14", "0", "0001", "9999", "99", "Sep", "PM", "UTC", "GMT+2", "CET", "Europe/Rome", "A/b"),
    *("2025-09-14", "14.09.25", " 06:00", "1757808000", "45914", "1e308", " day"),
]


def joined(pieces):
    return st.lists(st.sampled_from(pieces), max_size=9).map("".join)


@pytest.mark.slow
@seeded
@given(joined(NUMBER_PIECES), joined(UNIT_PIECES) | st.text(max_size=6), st.sampled_from(DIMENSIONS))
def test_any_text_is_a_finite_quantity_or_a_message(number, unit, dimension):
    try:
        value = units.read_quantity(number + unit, dimension)
    except ValueError as error:
        assert "example" in str(error)
    else:
        assert math.isfinite(value)


@pytest.mark.slow
@seeded
@given(st.integers(-(10**10), 10**10), st.integers(0, 4), st.sampled_from([".", ",", ".,", ",.", ", ", ".'"]))
def test_a_number_in_any_style_is_read_as_meant_or_called_ambiguous(digits, decimals, marks):
    value = digits / 10**decimals
    text = f"{value:,.{decimals}f}".translate({ord("."): marks[0], ord(","): marks[1:]})
    try:
        read = units.read_quantity(f"{text} W", units.POWER)
    except ValueError as error:
        assert "may mean" in str(error)
    else:
        # Outside a table, a single point is always a decimal one.
        assert read == approx(value) or (marks == ",." and decimals == 0 and text.count(".") == 1)


def times_of(heading, cells):
    return read_times(read_readings(pd.DataFrame({heading: cells, "heat_load [kW]": 1}, dtype=object)))


@pytest.mark.slow
@seeded
@given(
    st.sampled_from(["time", "time [s]", "time [day]", "time [yy-mm-dd]", "date [mm/dd/yyyy]"]),
    st.lists(joined(DATE_PIECES) | st.floats() | st.integers() | st.datetimes() | st.times(), min_size=1, max_size=4),
)
def test_any_time_cell_gives_a_time_or_a_fault_of_its_row(heading, cells):
    with contextlib.suppress(phe_opt.CaseError):
        times = times_of(heading, cells)
        assert sorted([*times.seconds, *times.faults]) == list(range(2, len(cells) + 2))
        assert all(0 <= seconds <= LONGEST_RUN for seconds in times.seconds.values())


@pytest.mark.slow
@seeded
@given(
    st.datetimes(datetime(2001, 1, 1), datetime(2060, 1, 1)),
    st.lists(st.integers(1, 20 * 24 * 60), min_size=5, max_size=7),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%Y", "%y-%m-%d", "%d-%b-%y", "%b %d, %Y"]),
    st.sampled_from([" %H:%M", " %I:%M %p", " %H:%M:%S%z", " %H:%M %Z"]),
    st.integers(-11, 12),
)
def test_dates_under_their_form_are_read_as_meant(start, steps, day_form, clock_form, hours_ahead):
    minutes = [sum(steps[:count]) for count in range(len(steps) + 1)]
    moments = [start.replace(tzinfo=timezone(timedelta(0))) + timedelta(minutes=since) for since in minutes]
    if "%z" in clock_form.lower():
        moments[1] = moments[1].astimezone(timezone(timedelta(hours=hours_ahead)))
    times = times_of(f"time [{day_form}]", [moment.strftime(day_form + clock_form) for moment in moments])
    assert list(times.seconds.values()) == [60 * since for since in minutes]


def records(path):
    table = read_duty_table(path)
    return read_rows(table, lambda _, cells: row_settings(table, cells))


NAMES = st.text("abé№ ,;|\t\"'\n", max_size=8).map(lambda text: f"x{text}x")


@pytest.mark.slow
@seeded
@given(
    st.lists(st.tuples(NAMES, st.integers(1, 10**7)), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_table_in_any_dialect_is_read_as_written(tmp_path, rows, delimiter, mark, encoding, quoting):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting)
    writer.writerow(["name", "heat_load [kW]"])
    writer.writerows([name, f"{cents / 100:.2f}".replace(".", mark)] for name, cents in rows)
    (tmp_path / "t.csv").write_bytes(text.getvalue().encode(encoding))
    assert records(tmp_path / "t.csv") == [{"name": name, "heat_load": f"{cents / 100} kW"} for name, cents in rows]


@pytest.mark.slow
@seeded
@given(st.sampled_from(["csv", "xlsx"]), st.floats(0, 1), st.integers(0, 5), st.binary(max_size=4))
def test_a_damaged_file_gives_rows_or_a_message_that_names_it(tmp_path, kind, share, lost, added):
    clean, damaged = tmp_path / f"clean.{kind}", tmp_path / f"damaged.{kind}"
    if not clean.exists():
        frame = pd.DataFrame({"name": ["Süd", "b"], "heat_load [kW]": [1250.5, 620], "pack.passes": ["[1, 2]", None]})
        (frame.to_csv if kind == "csv" else frame.to_excel)(clean, index=False)
    content = clean.read_bytes()
    place = int(share * len(content))
    damaged.write_bytes(content[:place] + added + content[place + lost :])
    try:
        found = records(damaged)
    except phe_opt.CaseError as error:
        assert damaged.name in str(error)
    else:
        # A workbook has checksums; in a CSV file, a changed digit is just another number.
        assert found == records(clean) if kind == "xlsx" else len(found) >= 1
