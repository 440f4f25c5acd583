"""Rows of results as CSV or xlsx. Text stays text: no cell becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from phe_opt.errors import CaseError
from phe_opt.files.characters import UNFIT
from phe_opt.files.writing import write_atomically

_CONTROLS = re.compile(f"{UNFIT.pattern}+")


def check_table_path(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise CaseError.at(str(path), "must end in .csv or .xlsx.")


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def csv_line(cells: Iterable[Any]) -> str:
    """One row on one line. Text that a spreadsheet would calculate gets a leading apostrophe."""
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_csv_cell, cells))
    return line.getvalue()


def _csv_cell(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = _CONTROLS.sub(" ", cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if not is_workbook(path):
        text = csv_line(header) + "".join(map(csv_line, rows))
        # Without a byte-order mark, Excel takes the text for the system's code page.
        write_atomically(path, text if text.isascii() else f"\ufeff{text}")
        return
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    from phe_opt.files.workbooks import keep_in_memory, workbook_bytes

    book = openpyxl.Workbook(write_only=True)
    worksheet = book.create_sheet("phe-opt")
    worksheet.freeze_panes = "A2"
    keep_in_memory(worksheet)

    def cell_of(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        # A spreadsheet would take text such as _x0041_ for an escaped character, unless its first sign is escaped.
        cell = WriteOnlyCell(worksheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", _CONTROLS.sub(" ", value)))
        cell.data_type = "s"
        return cell

    for row in chain([header], rows):
        worksheet.append([cell_of(value) for value in row])
    write_atomically(path, workbook_bytes(book))
