"""The reading of tables whose rows are duties: the `duties` file of a case, and the table of a batch."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from phe_opt.case.keys import all_keys, field_at, reader_of, with_settings
from phe_opt.case.schema.fields import Choice, Several, Text
from phe_opt.case.schema.sections import MOST_DUTIES
from phe_opt.errors import CaseError, Problem
from phe_opt.message import Notice
from phe_opt.quantities.numerals import read_value
from phe_opt.tables.table import Table, read_table
from phe_opt.tables.vocabulary import Vocabulary

Read = TypeVar("Read")


def _takes_text(key: str) -> bool:
    """Return whether the value of a case key is one text, such as a name or a choice."""
    reader = reader_of(field_at(key))
    return key.endswith((".fluid", ".deposit", ".material")) or isinstance(reader, Text | Choice)


def read_duty_table(
    source: Any, columns: Mapping[str, str] | None = None, keys: Collection[str] | None = None
) -> Table:
    """Read a table whose columns are case keys.

    `columns` is the case's mapping from the table's own headings to keys. `keys` are the keys that a column may have;
    by default they are all keys of a single duty, and "weight".
    """
    keys = keys or (*all_keys(), "weight")
    text_keys = [key for key in keys if _takes_text(key) or _takes_text_list(key)]
    return read_table(source, Vocabulary(keys, {}, columns or {}), text_keys)


def _takes_text_list(key: str) -> bool:
    """Return whether the value of a case key may be a list of texts, as that of `plate.type` may."""
    reader = reader_of(field_at(key))
    return isinstance(reader, Several) and isinstance(reader.each, Text)


def row_settings(table: Table, cells: list[Any]) -> dict[str, Any]:
    """Return a row's values by dotted key. A cell for a key that takes a list of texts is parsed as such a value."""
    return {
        key: read_value(value) if _takes_text_list(key) and isinstance(value, str) else value
        for key, value in table.settings(cells).items()
    }


def read_rows(table: Table, read: Callable[[int, list[Any]], Read]) -> list[Read]:
    """Call `read` with the number and the cells of each row, and return the results.

    The faults of all rows are raised together in one CaseError.
    """
    rows, problems = [], []
    for number, cells in table.rows:
        try:
            rows.append(read(number, cells))
        except CaseError as error:
            problems += in_row(table, number, error)
    if problems:
        raise CaseError(problems)
    return rows


def in_row(table: Table, number: int, error: CaseError) -> list[Problem]:
    """Return the error's problems, with the table's name and the row's number put before each key."""
    return [replace(problem, key=f"{table.name}, row {number}, {problem.key}") for problem in error.problems]


def duty_entries(path: Path, columns: Mapping[str, str]) -> tuple[list[dict[str, Any]], tuple[Notice, ...]]:
    """Read the `duties` file of a case. Return its rows as [[duty]] entries, and the notices from reading it."""
    keys = ["name", "weight", "heat_load", *(key for key in all_keys() if key.startswith(("hot.", "cold.")))]
    table = read_duty_table(path, columns, keys)
    if len(table.rows) > MOST_DUTIES:
        raise CaseError.at(str(path), f"has over the limit of {MOST_DUTIES} duties. For separate designs, use batch.")
    return read_rows(table, lambda _, cells: with_settings({}, row_settings(table, cells))), table.notices
