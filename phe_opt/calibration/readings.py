"""Measured operating points, read from a table of vendors' datasheets, test runs or a plant's log."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from phe_opt.case import duty
from phe_opt.case.checks.between_keys import pack_problems, stream_state_problems
from phe_opt.case.duty import Duty, StreamDuty
from phe_opt.case.duty_table import in_row
from phe_opt.case.fluids import fluid_of
from phe_opt.case.keys import is_stated, with_settings
from phe_opt.case.packs import Pack, given_pack
from phe_opt.case.parse import readable_part
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.fields import Quantity
from phe_opt.case.schema.sections import SIDES, Case, source_of, stream_of
from phe_opt.errors import CaseError, Problem, sentence, some_of
from phe_opt.message import Notice, joined
from phe_opt.physics.exchanger import Plate, margin_of
from phe_opt.quantities import units
from phe_opt.tables.table import Table, read_table
from phe_opt.tables.vocabulary import Vocabulary

# The heat loads of one reading may disagree by this share. That is more than a case may, because instruments err.
WORST_BALANCE = 0.15
_DROP = Quantity(units.PRESSURE_DROP, 1e-3, 1e8)
# These columns hold measured results and are no case keys. Each has its dimension and its allowed range.
_MEASURED = {
    "hot.pressure_drop": _DROP,
    "cold.pressure_drop": _DROP,
    "overall_coefficient": Quantity(units.COEFFICIENT, 1, 1e6),
    "margin": Quantity(units.FRACTION, -0.9, 10),
}
_STREAM_KEYS = ("inlet", "outlet", "flow")
_OPERATING_POINT = ("heat_load", *(f"{side}.{key}" for side in SIDES for key in _STREAM_KEYS))
_KEYS = (
    *("name", "time", "date", "heat_load", "pack.plates", "pack.hot_channels", "pack.passes", "pack.direction"),
    *(f"{side}.{key}" for side in SIDES for key in (*_STREAM_KEYS, "fluid", "pressure", "fouling")),
    *_MEASURED,
)
_ALIASES = {"timestamp": "time", "datetime": "time", "k": "overall_coefficient", "plates": "pack.plates"}
_REASONS_SHOWN = 5


@dataclass(frozen=True)
class Reading:
    """One usable row of a table of measurements.

    `duty` holds the measured flows and temperatures, and the mean of the heat loads that they give. `measured` holds
    whichever of the pressure drops, the overall coefficient k and the margin the row gives, in SI and by column key.
    """

    name: str
    duty: Duty
    pack: Pack
    measured: dict[str, float]


class LeftOut:
    """The rows of a table that cannot be used, each with the error that says why."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._errors: dict[int, CaseError] = {}

    def add(self, number: int, error: CaseError) -> None:
        self._errors[number] = error

    @property
    def is_most(self) -> bool:
        """Whether more than half of the table's rows are left out."""
        return 2 * len(self._errors) > len(self._table.rows)

    def refusal(self, need: str) -> CaseError:
        """Return the error that refuses the whole table and lists each row's faults. `need` says what a fit needs."""
        usable = len(self._table.rows) - len(self._errors)
        problems = [Problem(self._table.name, f"has {usable} usable readings of {len(self._table.rows)}. {need}")]
        for number, error in self._errors.items():
            problems += in_row(self._table, number, error)
        return CaseError(problems)

    def notices(self) -> Iterator[Notice]:
        """Yield one warning that counts any rows left out, and gives the reasons for the first few."""
        if not self._errors:
            return
        numbers = list(self._errors)
        reasons = [self._reason(number) for number in numbers[:_REASONS_SHOWN]]
        if rest := numbers[_REASONS_SHOWN:]:
            reasons.append(f"Also rows {some_of(rest, 20)}.")
        count = f"{len(numbers)} of the {len(self._table.rows)} readings in {self._table.name}"
        yield Notice(
            "readings_skipped", "The fit leaves out {count}. {reasons}", count=count, reasons=joined(reasons, " ")
        )

    def _reason(self, number: int) -> str:
        """Return the number and name of a row, followed by the first of its faults."""
        # The name is shown too, because test runs are often named by numbers that differ from their row numbers.
        name = self._table.cell(dict(self._table.rows)[number], "name")
        named = "" if name is None else f" (named {str(name)[:60]!r})"
        return joined([f"Row {number}{named}", self._errors[number].problems[0].line])


def read_readings(source: Any, columns: Mapping[str, str] | None = None) -> Table:
    """Read a table of measurements. `columns` is the case's mapping from the table's own headings to our keys."""
    return read_table(
        source,
        Vocabulary(_KEYS, _ALIASES, columns or {}),
        ("name", "time", "date", "hot.fluid", "cold.fluid", "pack.direction"),
    )


def usable_readings(case: Case, table: Table) -> tuple[list[Reading], list[Notice]]:
    """Return the readings that a plate can be fitted to, and a warning about any rows that are left out.

    Raise CaseError if more than half of the rows cannot be used.
    """
    readings, left_out, plate = [], LeftOut(table), given_plate(case)
    for number, cells in table.rows:
        try:
            reading = reading_of(case, table, number, cells)
            _refuse_contradiction(plate, reading)
        except CaseError as error:
            left_out.add(number, error)
        else:
            readings.append(reading)
    if left_out.is_most:
        raise left_out.refusal("A fit needs at least half.")
    return readings, list(left_out.notices())


def _refuse_contradiction(plate: Plate, reading: Reading) -> None:
    """Raise CaseError if the reading's k is too low to pass its own duty on this plate.

    If the reading states a margin too, its k must give that margin. Both tests allow an error of `WORST_BALANCE`.
    """
    row_duty, measured = reading.duty, reading.measured
    if "overall_coefficient" not in measured:
        return
    needed_conductance = row_duty.needed_conductance(row_duty.correction(reading.pack.passes))
    margin = margin_of(measured["overall_coefficient"] * reading.pack.area(plate), needed_conductance)
    ratio = (1 + margin) / (1 + measured.get("margin", 0.0))
    if ratio < 1 - WORST_BALANCE or (ratio > 1 + WORST_BALANCE and "margin" in measured):
        raise CaseError.at(
            "overall_coefficient",
            f"gives a margin of {margin:+.0%} on this plate's area, against the row's own duty and margin. "
            "Check k, the count and the plate's sizes.",
        )


def reading_of(case: Case, table: Table, number: int, cells: list[Any]) -> Reading:
    """Turn row `number` of the table into a reading, or raise CaseError if the row cannot be used.

    The row's values are written over those of the case, and are parsed as a case's values are.
    """
    settings = table.settings(cells)
    name = str(settings.pop("name", f"row {number}"))
    settings.pop("time", None)
    settings.pop("date", None)
    measured, problems = {}, []
    for key in (key for key in _MEASURED if key in settings):
        try:
            measured[key] = _MEASURED[key].read(settings.pop(key))
        except ValueError as error:
            problems.append(Problem(key, sentence(error)))
    # The case's own load, flows and temperatures are cleared, so that none stands in for a value that was not measured.
    # Only the values that the table has no column for, and cannot do without, are kept.
    from_case = lacking_values(case, table)
    cleared = dict.fromkeys(key for key in _OPERATING_POINT if key not in from_case)
    cleared |= {"pack.hot_channels": None} if "pack.plates" in settings else {}
    row_case, parse_problems = readable_part(with_settings(source_of(case), cleared | settings))
    problems += parse_problems or _row_problems(row_case)
    if problems:
        raise CaseError(problems)
    return Reading(name, _measured_duty(row_case), given_pack(row_case), measured)


def lacking_values(case: Case, table: Table) -> list[str]:
    """Return the keys of the flows and inlets that the case supplies because the table's columns settle no duty."""
    columns = {column.key for column in table.columns}
    missing = {
        side: [f"{side}.{end}" for end in ("flow", "inlet", "outlet") if f"{side}.{end}" not in columns]
        for side in SIDES
    }
    has_load = "heat_load" in columns or not all(missing.values())
    lacking = []
    for keys in missing.values():
        stated = [key for key in keys if not key.endswith("outlet") and is_stated(case, key)]
        # With the load known, the balance gives one value of each stream.
        lacking += stated[: max(len(keys) - 1, 0)] if has_load else stated
    return lacking


def replaced_keys(case: Case, table: Table) -> list[str]:
    """Return the case keys whose values no reading uses.

    Every reading either has its own value for such a key, or must do without one.
    """
    from_case = lacking_values(case, table)
    keys = [key for key in _OPERATING_POINT if key not in from_case]
    keys += [
        column.key
        for column in table.columns
        if all(table.cell(cells, column.key) is not None for _, cells in table.rows)
    ]
    return [key for key in keys if key != "name"] + (["pack.hot_channels"] if "pack.plates" in keys else [])


def _row_problems(row_case: Case) -> Iterator[Problem]:
    """Yield the faults in the streams and the pack of the case that one row makes."""
    yield from stream_state_problems(row_case)
    yield from pack_problems(row_case)
    if not row_case.pack.plates.is_fixed:
        yield Problem("pack.plates", "needs one value, in the case or in a column.")


def _measured_duty(row_case: Case) -> Duty:
    """Return the duty of one row, whose heat load is the mean of the loads that the row gives.

    A stream that was measured in full keeps its measured flow and temperatures. For any other stream, the heat balance
    gives the missing value.
    """
    loads = duty.loads_of(row_case)
    duty.agreed_load(row_case, loads, WORST_BALANCE)
    heat_load, streams = sum(loads.values()) / len(loads), {}
    for side in SIDES:
        stream = stream_of(row_case, side)
        if stream.inlet and stream.outlet and stream.flow:
            streams[side] = StreamDuty(
                stream, fluid_of(stream), duty.mass_flow(stream, stream.inlet), stream.inlet, stream.outlet
            )
        else:
            streams[side] = duty.complete_stream(side, stream, heat_load)
    return duty.checked(Duty(heat_load, streams["hot"], streams["cold"], row_case.pack.direction))
