"""`batch`: one design for each row of a table."""

import hashlib
import math
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, nullcontext
from functools import partial
from importlib.metadata import version
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phe_opt.case.duty_table import read_duty_table, row_settings
from phe_opt.case.keys import with_settings
from phe_opt.case.load import load_case
from phe_opt.case.parse import parse_case, require
from phe_opt.case.schema.sections import Case, files_of, notices_of, source_of
from phe_opt.errors import CaseError, PheOptError
from phe_opt.files.writing import check_outputs
from phe_opt.message import joined
from phe_opt.results.base import SolverInfo
from phe_opt.results.studies import BatchSummary, cost_columns, design_columns
from phe_opt.solver.choice import choose_ipopt
from phe_opt.studies.design import design
from phe_opt.tables.journal import Row, journal_path, open_journal
from phe_opt.tables.table import Table
from phe_opt.tables.writing import check_table_path
from phe_opt.workers import MOST_WORKERS, core_count, in_order

if TYPE_CHECKING:
    import pandas as pd

HEADER = ("name", "status", "message", *design_columns(None), *cost_columns(None))
ROWS_IN_SUMMARY = 500
_ROWS_A_JOB = 4
_ROWS_WORTH_A_WORKER = 16
# A row's name, and its settings or why they could not be read.
Entry = tuple[str, dict[str, Any] | CaseError]


def batch(
    table: "str | PathLike[str] | pd.DataFrame",
    case: Case | None = None,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "embedded",
) -> "pd.DataFrame":
    """Make one design for each row of a table.

    A row that is wrong or has no design raises nothing, but gets its status and message in the result. Warnings about
    the table itself go through Python's `warnings`. A script needs no `if __name__ == "__main__":` for the processes
    that a batch starts.

    Parameters
    ----------
    table : str, path or pandas.DataFrame
        A CSV file, an xlsx workbook or a frame with one duty in each row. A heading is `name` or a case key, with any
        unit in brackets, such as "hot.inlet [degC]".
    case : Case, optional
        The keys that all rows share, from `load_case`. A value in a row replaces the case's.
    out : str or path, optional
        A .csv or .xlsx file for the results. Rows are stored as they come, so the same call resumes an interrupted run.
    workers : int, optional
        The number of processes. The default is one for each core, and fewer for a short table.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster then makes the designs.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.

    Returns
    -------
    pandas.DataFrame
        One row for each row of `table`, in the same order. The columns are `name`, `status`, `message`, and the figures
        of the design under their JSON keys, which carry their SI units, such as `area_m2` and `hot.pressure_drop_Pa`.
        The status is "optimal", "invalid", "infeasible" or "solver_error".

    Raises
    ------
    CaseError
        If the table cannot be read, `out` cannot be written, `workers` is out of range, or `case` has several duties.
    SolverError
        If the solver is missing or broken, or the batch loses its workers.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> import pandas as pd
    >>> designs = phe_opt.batch(pd.DataFrame({"name": ["school", "clinic"], "heat_load [kW]": [600, 1500]}), case)
    >>> designs[["name", "status", "area_m2"]].round()
         name   status  area_m2
    0  school  optimal      3.0
    1  clinic  optimal      8.0
    """
    import pandas as pd

    rows: list[Row] = []
    base = case or load_case({})
    out_path = Path(out) if out else None
    summary = run_batch(table, base, out_path, workers, scheduler, solver, lambda row, _: rows.append(row))
    for notice in summary.warnings:
        warnings.warn(str(notice.message), stacklevel=2)
    return pd.DataFrame(rows, columns=list(HEADER)).astype({"plates": "Int64", "area_m2": "float64"})


def run_batch(
    source: Any,
    base: Case,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    solver: str,
    on_row: Callable[[Row, int], None],
    insisted: Iterable[str] = (),
) -> BatchSummary:
    """Design each row of the table `source` on top of the case `base`, and return a summary of the run.

    `on_row` gets every row, resumed ones included, with the number of rows in all. `insisted` are keys of the base
    that the user has set for this very run.
    """
    require(base, "any")
    if base.duty:
        raise CaseError.at("duty", "a batch takes its duties from the table. Remove them from the base case.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise CaseError.at("workers", f"must be 1 to {MOST_WORKERS}.")
    _check_output(out, source, base)
    ipopt, table = choose_ipopt(solver), read_duty_table(source, base.columns)
    for key in insisted:
        if all(table.cell(cells, key) is not None for _, cells in table.rows):
            raise CaseError.at(key, "every row has its own, so setting it would change nothing. Change the column.")
    counts: Counter[str] = Counter()
    first_rows: list[Row] = []

    def take(row: Row) -> None:
        counts[row["status"]] += 1
        if len(first_rows) < ROWS_IN_SUMMARY:
            first_rows.append(row)
        on_row(row, len(table.rows))

    with open_journal(out, HEADER, _fingerprint(table, base, solver)) if out else nullcontext() as journal:
        if journal:
            for row in journal.rows():
                take(row)
        resumed = counts.total()
        # A handful of rows is done before a pool would have started.
        workers = workers or min(core_count(), math.ceil((len(table.rows) - resumed) / _ROWS_WORTH_A_WORKER))
        work = partial(_design_rows, source_of(base), solver)
        with closing(in_order(work, _jobs(table, resumed), workers, scheduler)) as results:
            for row in chain.from_iterable(results):
                if journal:
                    journal.add(row)
                take(row)
    return BatchSummary(
        table=table.name,
        out=str(out) if out else None,
        rows=len(table.rows),
        resumed_rows=resumed,
        counts=dict(counts),
        warnings=(*notices_of(base), *table.notices),
        solver=SolverInfo(ipopt.name, ipopt.version),
        first_rows=tuple(first_rows),
        case=base,
    )


def _check_output(out: Path | None, source: Any, base: Case) -> None:
    if out is None:
        return
    check_table_path(out)
    inputs = [Path(name) for name in files_of(base)]
    if isinstance(source, str | PathLike):
        inputs.append(Path(source))
    check_outputs([out, journal_path(out)], inputs)


def _fingerprint(table: Table, base: Case, solver: str) -> str:
    """Return a hash of all that the rows' results depend on. A journal with another fingerprint is not resumed."""
    digest = hashlib.sha256(repr((version("phe-opt"), HEADER, solver, source_of(base), table.columns)).encode())
    for _, cells in table.rows:
        digest.update(repr(cells).encode())
    return digest.hexdigest()


def _jobs(table: Table, first: int) -> Iterator[list[Entry]]:
    for start in range(first, len(table.rows), _ROWS_A_JOB):
        yield [_entry(table, *row) for row in table.rows[start : start + _ROWS_A_JOB]]


def _entry(table: Table, number: int, cells: list[Any]) -> Entry:
    name = table.cell(cells, "name")
    name = f"row {number}" if name is None else str(name)
    try:
        return name, row_settings(table, cells) | {"weight": None}
    except CaseError as error:
        return name, error


def _design_rows(base: dict[str, Any], solver: str, entries: list[Entry]) -> list[Row]:
    rows = []
    for name, settings in entries:
        result, status, message = None, "optimal", ""
        try:
            if isinstance(settings, CaseError):
                raise settings
            result = design(parse_case(with_settings(base, settings), "design"), solver)
            message = joined((warning.message for warning in result.warnings), " ")
        except PheOptError as error:
            status, message = error.status, error.in_one_line()
        rows.append(
            {"name": name, "status": status, "message": message} | design_columns(result) | cost_columns(result)
        )
    return rows
