"""A page of figures in a grid, which a workbook and an HTML page both render. Its numbers are still numbers."""

from collections.abc import Sequence
from dataclasses import dataclass

from phe_opt.report.render.document import NOTHING, figure

ASSUMED_MARK = " *"


@dataclass(frozen=True)
class Cell:
    """A value in the reader's units. None does not apply here, and an empty text is a blank to fill in."""

    value: float | str | None
    is_assumed: bool = False
    digits: int = 4
    bound: str = ""  # "≤ " or "≥ "

    @property
    def is_blank(self) -> bool:
        return self.value == ""

    @property
    def text(self) -> str:
        if self.value is None:
            return NOTHING
        shown = self.value if isinstance(self.value, str) else figure(self.value, self.digits)
        return self.bound + shown + ASSUMED_MARK * self.is_assumed


BLANK = Cell("")


@dataclass(frozen=True)
class Row:
    """The cells share the form's columns evenly."""

    label: str
    unit: str
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Part:
    """`header` stands above the columns, on the line of the title."""

    title: str
    header: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Form:
    """One page of a form. The columns fall into a number of equal `groups`, with a line between the groups."""

    title: str
    groups: int
    columns: int
    heading: Sequence[Row]
    parts: Sequence[Part]
    warnings: Sequence[str]
    notes: Sequence[str]
