"""Rows that a fit cannot use. A few are left out and named; with most of them, the table itself is at fault."""

from collections.abc import Iterator

from phe_opt.case.duty_table import in_row
from phe_opt.errors import CaseError, Problem, some_of
from phe_opt.notice import Notice
from phe_opt.tables.table import Table

_REASONS_SHOWN = 5


class LeftOut:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._errors: dict[int, CaseError] = {}

    def add(self, number: int, error: CaseError) -> None:
        self._errors[number] = error

    @property
    def is_most(self) -> bool:
        return 2 * len(self._errors) > len(self._table.rows)

    def refusal(self, need: str) -> CaseError:
        usable = len(self._table.rows) - len(self._errors)
        problems = [Problem(self._table.name, f"has {usable} usable readings of {len(self._table.rows)}. {need}")]
        for number, error in self._errors.items():
            problems += in_row(self._table, number, error)
        return CaseError(problems)

    def notices(self) -> Iterator[Notice]:
        if not self._errors:
            return
        numbers = list(self._errors)
        reasons = [self._reason(number) for number in numbers[:_REASONS_SHOWN]]
        if rest := numbers[_REASONS_SHOWN:]:
            reasons.append(f"Also rows {some_of(rest, 20)}.")
        count = f"{len(numbers)} of the {len(self._table.rows)} readings in {self._table.name}"
        yield Notice("readings_skipped", f"The fit leaves out {count}. {' '.join(reasons)}")

    def _reason(self, number: int) -> str:
        # Runs are often named by numbers of their own, which differ from their rows'.
        name = self._table.cell(dict(self._table.rows)[number], "name")
        named = "" if name is None else f" (named {str(name)[:60]!r})"
        return f"Row {number}{named}, {self._errors[number].problems[0]}"
