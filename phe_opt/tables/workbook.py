"""The worksheets of an xlsx workbook as grids, with each cell as the user sees it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from phe_opt.errors import CaseError, some_of
from phe_opt.files.decoding import MEGABYTE, read_bytes
from phe_opt.message import Notice
from phe_opt.tables.grid import LARGEST_TABLE, MOST_ROWS, UNCALCULATED, Grid, Row, plain_cell, tidy, without_empty_end
from phe_opt.tables.worksheet_layout import Merge, WorksheetLayout, layout_of

LARGEST_UNPACKED_WORKBOOK = 400 * MEGABYTE
LAST_ROW_OF_A_SHEET = 1_048_576
# Programs that write formulas but cannot work them out save a 0 or an old value, and ask for a calculation so.
_NOT_CALCULATED = re.compile(rb'<(\w+:)?calcPr[^>]*(fullCalcOnLoad="(1|true)"|calc(Completed|OnSave)="(0|false)")')
_STRICT = b"http://purl.oclc.org/ooxml/"
# In a number format: quoted or escaped text, padding (_x), filling (*x), and colours or currencies in brackets.
_FORMAT_DECORATION = re.compile(r'".*?"|[\\_*].|\[.*?\]')
# A workbook stores a character that XML cannot hold, such as a carriage return, by its code: _x000D_.
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def sheets_of(path: Path) -> list[Grid]:
    content = io.BytesIO(read_bytes(path, LARGEST_TABLE))
    try:
        archive = zipfile.ZipFile(content)
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED_WORKBOOK:
            raise CaseError.at(str(path), f"unpacks to over {LARGEST_UNPACKED_WORKBOOK // MEGABYTE} MB. Split it.")
        # openpyxl's own reading of this part fills in defaults that hide what it says.
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        if _STRICT in settings:
            raise CaseError.at(
                str(path), 'is Strict Open XML. Save it as a plain "Excel Workbook (*.xlsx)", or as CSV.'
            )
        with warnings.catch_warnings(action="ignore"):
            return list(_visible_sheets(content, str(path), is_calculated=not _NOT_CALCULATED.search(settings)))
    except CaseError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise CaseError.at(str(path), f"is not a readable workbook ({error}). Save it again as .xlsx.") from None


def _visible_sheets(content: io.BytesIO, name: str, is_calculated: bool) -> Iterator[Grid]:
    import openpyxl

    values = openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets
    formulas = openpyxl.load_workbook(content, read_only=True, data_only=False).worksheets
    layouts = [layout_of(worksheet) for worksheet in values]
    filled = [worksheet for worksheet, layout in zip(values, layouts, strict=True) if layout.last_row]
    for worksheet, written, layout in zip(values, formulas, layouts, strict=True):
        if worksheet.sheet_state != "visible" or not layout.last_row:
            continue
        # Two more than the limit, so that a worksheet over it is seen to be.
        stored = _stored_rows(worksheet, written, layout, is_calculated)
        rows = list(islice(_with_merges(stored, layout.merges), MOST_ROWS + 2))
        others = [other for other in filled if other is not worksheet]
        notices = (*_hidden_notices(name, rows, layout), *_worksheet_notices(name, worksheet, others))
        yield Grid(tidy(rows, name), notices, worksheet=worksheet.title)


def _stored_rows(values: Any, formulas: Any, layout: WorksheetLayout, is_calculated: bool) -> Iterator[Row]:
    # Some programs state a wrong size.
    values.reset_dimensions()
    formulas.reset_dimensions()
    last = min(layout.last_row, LAST_ROW_OF_A_SHEET)
    pairs = zip(values.iter_rows(max_row=last), formulas.iter_rows(max_row=last), strict=True)
    for number, (shown, written) in enumerate(pairs, start=1):
        cells = without_empty_end(
            [_value_of(cell, source, is_calculated) for cell, source in zip(shown, written, strict=True)]
        )
        if cells:
            yield Row(number, cells)


def _value_of(cell: Any, source: Any, is_calculated: bool) -> Any:
    value = cell.value
    if source.data_type == "f" and (not is_calculated or (value is None and cell.data_type == "n")):
        return UNCALCULATED
    # A cell that shows 10 % holds 0.1.
    if type(value) in (int, float) and "%" in _FORMAT_DECORATION.sub("", cell.number_format or ""):
        return f"{100 * value:.12e} %"
    return plain_cell(_unescaped(value) if isinstance(value, str) else value)


def _unescaped(text: str) -> str:
    """Return a cell's text with the characters that its escapes stand for, and with plain line breaks."""
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text).replace("\r\n", "\n").replace("\r", "\n")
    # The codes are those of UTF-16, in which some characters take two.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _with_merges(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    """A merged cell's value in every place that it covers. A row with nothing of its own is part of the one above."""
    waiting = sorted(merges, reverse=True)
    open_merges: dict[Merge, Any] = {}
    for row in rows:
        while waiting and waiting[-1].top <= row.number:
            merge = waiting.pop()
            open_merges[merge] = row.at(merge.left) if merge.top == row.number else None
        open_merges = {merge: value for merge, value in open_merges.items() if merge.bottom >= row.number}
        filled = _filled(row, open_merges)
        if any(cell is not None and place not in filled.from_above for place, cell in enumerate(filled.cells)):
            yield filled


def _filled(row: Row, merged_values: dict[Merge, Any]) -> Row:
    cells = list(row.cells)
    from_left, from_above = set[int](), set[int]()
    for merge, value in merged_values.items():
        places = range(merge.left, merge.right + 1)
        cells += [None] * (places.stop - len(cells))
        # Covered cells may keep old values, which nobody sees.
        cells[places.start : places.stop] = [value] * len(places)
        from_left.update(places[1:])
        if merge.top < row.number:
            from_above.update(places)
    return Row(row.number, cells, frozenset(from_left), frozenset(from_above))


def _hidden_notices(name: str, rows: list[Row], layout: WorksheetLayout) -> Iterator[Notice]:
    from openpyxl.utils import get_column_letter

    if numbers := [row.number for row in rows if row.number in layout.hidden_rows]:
        yield Notice(
            "hidden_cells",
            "{name} has hidden or filtered rows, which were read like the others: {numbers}. Delete those that should "
            "not count.",
            name=name,
            numbers=some_of(numbers),
        )
    places = [place for place in sorted(layout.hidden_places) if any(row.at(place) is not None for row in rows)]
    if places:
        letters = [get_column_letter(place + 1) for place in places]
        yield Notice(
            "hidden_cells",
            "{name} has hidden columns, which were read like the others: {letters}. Delete those that should not "
            "count.",
            name=name,
            letters=some_of(letters),
        )


def _worksheet_notices(name: str, worksheet: Any, others: list[Any]) -> Iterator[Notice]:
    titles = [repr(other.title) + ("" if other.sheet_state == "visible" else " (hidden)") for other in others]
    if titles:
        yield Notice(
            "other_sheets",
            "Only the worksheet {title} of {name} was read, and not {titles}.",
            title=repr(worksheet.title),
            name=name,
            titles=some_of(titles),
        )
