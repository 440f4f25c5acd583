"""A CSV file, a workbook or a DataFrame as grids."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from phe_opt.errors import CaseError
from phe_opt.files.decoding import read_text
from phe_opt.tables.grid import LARGEST_TABLE, Grid, Row, tidy
from phe_opt.tables.workbook import sheets_of

DELIMITERS = ",;\t|"


def grids_of(source: Any) -> list[Grid]:
    if hasattr(source, "itertuples"):
        return [Grid(tidy(_frame_rows(source), "table"))]
    path = Path(source)
    if path.suffix.lower() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise CaseError.at(str(path), "is in a format that is not read. Save it as .xlsx or .csv.")
    return sheets_of(path) if path.suffix.lower() in (".xlsx", ".xlsm") else _delimited(path)


def _frame_rows(frame: Any) -> Iterator[Row]:
    import pandas as pd

    if any(frame.index.names):
        frame = frame.reset_index()
    yield Row(1, [str(heading) for heading in frame.columns])
    for number, cells in enumerate(frame.itertuples(index=False), start=2):
        yield Row(number, [None if cell is pd.NA or cell is pd.NaT else cell for cell in cells])


def _delimited(path: Path) -> list[Grid]:
    text, notices = read_text(path, LARGEST_TABLE)
    # Spaces after a closing quote are harmless, but strict reading, which catches an open quote, refuses them.
    text = re.sub(rf'(?<=[^\s"{DELIMITERS}]") +(?=[{DELIMITERS}\n]|$)', "", text)
    text = text.rstrip("\x1a")  # the end-of-file mark of DOS
    return [Grid(tidy(_csv_rows(text, mark, str(path)), str(path)), notices, delimiter=mark) for mark in DELIMITERS]


def _csv_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 1):
            yield Row(number, cells)
    except csv.Error as error:
        message = f"is not valid CSV ({error}). Look for a quote that is not closed."
        raise CaseError.at(f"{name}, row {number + 1}", message) from None
