"""Tables as people keep them: a header of keys and units somewhere near the top, then one record a row."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from phe_opt.errors import CaseError, Problem, some_of
from phe_opt.message import Notice
from phe_opt.quantities import numerals
from phe_opt.quantities.numerals import read_value, squashed
from phe_opt.quantities.units import ANGLE, LONGEST_QUANTITY, TEMPERATURE, scale_of
from phe_opt.tables import headings
from phe_opt.tables.grid import UNCALCULATED, Row, without_empty_end
from phe_opt.tables.headings import Column, Header
from phe_opt.tables.sources import grids_of
from phe_opt.tables.vocabulary import Vocabulary, quoted, split_heading

_CALCULATE = (
    "is a formula without a saved value: the workbook was not calculated. Open it in a spreadsheet program, "
    "recalculate all and save it, or type the value."
)
_SUMMARIES = ("total", "totals", "grandtotal", "sum", "average", "mean", "итого", "всего", "разом")


@dataclass(frozen=True)
class Table:
    """`rows` pairs each record's line or row number with its cells. `texts` are the keys that hold no quantity."""

    name: str
    columns: list[Column]
    width: int
    rows: list[tuple[int, list[Any]]]
    texts: Collection[str]
    mark: numerals.DecimalMark | None
    doubts_points: bool
    notices: tuple[Notice, ...]

    def cell(self, cells: list[Any], key: str) -> Any:
        return next((cells[c.place] for c in self.columns if c.key == key and c.place < len(cells)), None)

    @staticmethod
    def is_summary(cells: list[Any]) -> bool:
        return any(isinstance(cell, str) and len(cell) < 16 and squashed(cell) in _SUMMARIES for cell in cells)

    def settings(self, cells: list[Any]) -> dict[str, Any]:
        """A row as case values by key, without its empty cells. Raises CaseError."""
        if len(cells) > self.width:
            raise CaseError.at("row", f"has {len(cells)} cells under {self.width} headings. Quote values with commas.")
        if self.is_summary(cells):
            raise CaseError.at("row", "looks like a sum or a mean of the others. Remove or rename it.")
        settings, problems = {}, []
        for place, key, unit in self.columns:
            if place < len(cells) and cells[place] == UNCALCULATED:
                problems.append(Problem(key, _CALCULATE))
            elif place < len(cells) and cells[place] is not None:
                try:
                    settings[key] = cells[place] if key in self.texts else self._value(cells[place], unit)
                except ValueError as error:
                    problems.append(Problem(key, f"{error}."))
        if problems:
            raise CaseError(problems)
        return settings

    def read_number(self, numeral: str) -> float:
        """Read a numeral by the decimal mark that the table shows. Raise ValueError if that cannot be done."""
        if self.mark is None and self.doubts_points and numerals.is_ambiguous(numeral):
            whole, point = re.sub("[.,]", "", numeral), numeral.replace(",", ".")
            raise ValueError(f"{numeral!r} may mean {whole} or {point}. Write {whole}, or {point}0")
        return numerals.read_number(numeral, self.mark)

    def _value(self, cell: Any, unit: str) -> Any:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return f"{cell!r} {unit}".strip()
        if not isinstance(cell, str):
            return cell
        text = numerals.plain_characters(cell)
        if text.startswith("["):
            listed = read_value(text)
            return [self._value(entry, unit) for entry in listed] if isinstance(listed, list) else text
        if numerals.COMMON_FRACTION.match(text):
            return f"{text} {unit}".strip() if numerals.COMMON_FRACTION.fullmatch(text) else text
        if numeral := _numeral(text):
            own_unit = text[len(numeral) :].strip()
            if scale_of(own_unit, ANGLE) == (1, 0) and scale_of(unit, TEMPERATURE):
                own_unit = ""  # the heading says which degrees
            return self._value(self.read_number(numeral), own_unit or unit)
        return text


def _numeral(cell: Any) -> str | None:
    if not isinstance(cell, str) or len(cell) > LONGEST_QUANTITY:
        return None
    found = numerals.NUMERAL.match(numerals.plain_characters(cell))
    return found[0] if found else None


def read_table(source: Any, vocabulary: Vocabulary, texts: Collection[str]) -> Table:
    """Read a path or a DataFrame. `texts` are the keys that hold no quantity."""
    name = "table" if hasattr(source, "itertuples") else str(source)
    if problems := list(vocabulary.mapping_problems()):
        raise CaseError(problems)
    grid, header, below = headings.find_header(name, grids_of(source), vocabulary)
    columns = headings.columns_of(name, header.row, vocabulary)
    rows = [row for row in below if not _is_comment(row)]
    heading_rows = [row.cells for row in header.written]
    if rows and headings.is_units_row(rows[0], columns, texts):
        units_row = rows.pop(0)
        columns = headings.with_units(name, columns, units_row, texts)
        heading_rows.append(units_row.cells)
    # Exports repeat the header on each page.
    rows = [row for row in rows if row.cells not in heading_rows]
    captions = [row.number for row in rows if _is_caption(row, columns)]
    rows = [row for row in rows if not _is_caption(row, columns)]
    if not rows:
        raise CaseError.at(name, "has a header but no rows.")
    _refuse_second_header(name, rows, vocabulary)
    notices = [*grid.notices, *_caption_notices(name, captions), *_headless_notices(name, header, rows, columns)]
    if unknown := headings.unknown_headings(header.row, vocabulary):
        notices.append(
            Notice(
                "cells_skipped", "In {name}, these columns were skipped: {unknown}.", name=name, unknown=quoted(unknown)
            )
        )
    marks = _decimal_marks(rows, [column for column in columns if column.key not in texts])
    return Table(
        name=name,
        columns=columns,
        width=len(header.row.cells),
        rows=[(row.number, _record(row, columns)) for row in rows],
        texts=texts,
        mark=next(iter(marks)) if len(marks) == 1 else None,
        # Semicolons come from locales where a point groups thousands.
        doubts_points=grid.delimiter == ";" or len(marks) > 1,
        notices=tuple(notices),
    )


def _own_cells(row: Row) -> list[Any]:
    return [cell for place, cell in enumerate(row.cells) if cell is not None and place not in row.from_left]


def _is_comment(row: Row) -> bool:
    return str(row.cells[0]).startswith(("#", "```")) and len(_own_cells(row)) == 1


def _is_caption(row: Row, columns: list[Column]) -> bool:
    """One text merged across the columns, such as a section's title or a footnote."""
    if not row.from_left or len(_own_cells(row)) > 1:
        return False
    return sum(isinstance(row.at(column.place), str) for column in columns) > 1


def _record(row: Row, columns: list[Column]) -> list[Any]:
    """The cells, without the copies that a merged cell leaves outside the columns."""
    spare = row.from_left - {column.place for column in columns}
    if not spare:
        return row.cells
    return without_empty_end([None if place in spare else cell for place, cell in enumerate(row.cells)])


def _refuse_second_header(name: str, rows: list[Row], vocabulary: Vocabulary) -> None:
    """The rows below it would be read under the wrong keys or units."""
    for row in rows:
        is_all_words = all(isinstance(cell, str) and not cell[0].isdigit() for cell in row.cells if cell is not None)
        if is_all_words and headings.count_keys(row, vocabulary) > 1:
            raise CaseError.at(f"{name}, row {row.number}", "starts a second table with other headings. Keep one.")


def _decimal_marks(rows: list[Row], columns: list[Column]) -> set[numerals.DecimalMark]:
    marks = set()
    for row in rows:
        for column in columns:
            numeral = _numeral(row.at(column.place))
            if numeral and (mark := numerals.decimal_mark(numeral)):
                marks.add(mark)
    return marks


def _caption_notices(name: str, numbers: list[int]) -> Iterator[Notice]:
    if numbers:
        yield Notice(
            "cells_skipped",
            "In {name}, rows of one merged cell were skipped as captions: {numbers}.",
            name=name,
            numbers=some_of(numbers),
        )


def _headless_notices(name: str, header: Header, rows: list[Row], columns: list[Column]) -> Iterator[Notice]:
    numbers = []
    # The first column is left out, as it often holds just the rows' numbers.
    for place in range(1, len(header.row.cells)):
        is_headless = place in header.row.from_left or not split_heading(header.row.at(place)).words
        if not is_headless or any(column.place == place for column in columns):
            continue
        if any(row.at(place) is not None and place not in row.from_left for row in rows):
            numbers.append(place + 1)
    if numbers:
        yield Notice(
            "cells_skipped",
            "In {name}, columns with values but no heading of their own were skipped: number {numbers}.",
            name=name,
            numbers=some_of(numbers),
        )
