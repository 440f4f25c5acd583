"""Forms as an xlsx workbook, each on a worksheet that prints as one page. No cell is a formula."""

import textwrap
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from phe_opt.files.workbooks import workbook_bytes
from phe_opt.report.render.document import figure
from phe_opt.report.render.form import ASSUMED_MARK, Cell, Form, Row
from phe_opt.report.render.terminal import harmless

_LETTER, _A4 = 1, 9  # Excel's numbers for the sizes of paper
# Widths are in digits of the workbook's default font, heights in points.
_LABEL_WIDTH, _UNIT_WIDTH, _VALUES_WIDTH = 23, 11, 66
_LETTERS_A_DIGIT = 1.2
_LINE, _PADDING = 11.0, 1.5
_PLAIN, _BOLD, _TITLE = Font(name="Arial", size=9), Font(name="Arial", size=9, bold=True), Font("Arial", 14, b=True)
_RULE = Side("thin", color="BFC5CE")
_BOX = Border(_RULE, _RULE, _RULE, _RULE)
_BOX_OF_A_GROUP = Border(Side("medium"), _RULE, _RULE, _RULE)
_BAND, _TO_FILL = PatternFill("solid", fgColor="E4E8EE"), PatternFill("solid", fgColor="FDF6E5")


def workbook_of(forms: Sequence[Form], is_letter: bool) -> bytes:
    book = Workbook()
    book.properties.creator = "phe-opt"
    book.remove(book.worksheets[0])
    for number, form in enumerate(forms, start=1):
        worksheet = book.create_sheet("Tender worksheet" if len(forms) == 1 else f"Tender worksheet {number}")
        _Writer(worksheet, form).write()
        worksheet.page_setup.paperSize = _LETTER if is_letter else _A4
        worksheet.page_setup.orientation = "portrait"
        worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        worksheet.page_margins = PageMargins(left=0.6, right=0.5, top=0.5, bottom=0.5, header=0.2, footer=0.2)
        worksheet.print_options.horizontalCentered = True
        worksheet.sheet_view.showGridLines = False
    return workbook_bytes(book)


class _Writer:
    """Fills one worksheet from the top down."""

    def __init__(self, worksheet: Any, form: Form) -> None:
        self.worksheet, self.form, self.line = worksheet, form, 0
        self.widths = [_LABEL_WIDTH, _UNIT_WIDTH, *[_VALUES_WIDTH / form.columns] * form.columns]

    def write(self) -> None:
        for column, width in enumerate(self.widths, start=1):
            self.worksheet.column_dimensions[get_column_letter(column)].width = width
        self._sentence(self.form.title, _TITLE)
        self.worksheet.row_dimensions[self.line].height = 2 * _LINE
        for row in self.form.heading:
            self._next_line()
            self._put(Cell(row.label), 1, 2)
            self._put(row.cells[0], 3, self.form.columns)
        for part in self.form.parts:
            self._next_line()
            for cell in (self._put(Cell(part.title), 1, 2), *self._spread([*map(Cell, part.header)])):
                cell.font, cell.fill = _BOLD, _BAND
            for row in part.rows:
                self._row(row)
        for warning in self.form.warnings:
            self._sentence(f"! {warning}", _BOLD)
        self._sentence(" ".join(self.form.notes), _PLAIN)
        self.worksheet.print_area = f"A1:{get_column_letter(len(self.widths))}{self.line}"

    def _next_line(self) -> None:
        self.line += 1
        self.worksheet.row_dimensions[self.line].height = _LINE + _PADDING

    def _sentence(self, text: str, font: Font) -> None:
        self._next_line()
        self._put(Cell(text), 1, len(self.widths), is_boxed=False).font = font

    def _row(self, row: Row) -> None:
        self._next_line()
        self._put(Cell(row.label), 1, 1)
        self._put(Cell(row.unit or " "), 2, 1)
        self._spread(row.cells)

    def _spread(self, cells: Sequence[Cell]) -> list[Any]:
        span = self.form.columns // len(cells)
        targets = [self._put(cell, 3 + place * span, span, "center") for place, cell in enumerate(cells)]
        for target in targets[:: len(cells) // self.form.groups]:
            target.border = _BOX_OF_A_GROUP
        return targets

    def _put(self, cell: Cell, column: int, span: int, align: str = "left", is_boxed: bool = True) -> Any:
        target = self.worksheet.cell(self.line, column)
        if isinstance(cell.value, int | float):
            target.value, target.number_format = cell.value, _number_format(cell.value, cell)
        elif text := harmless(cell.text).strip():
            target.value = text
            target.data_type = "s"
            target.quotePrefix = text.startswith(("=", "+", "-", "@"))  # so that it stays text when it is edited
            self._make_room(text, sum(self.widths[column - 1 : column - 1 + span]))
        target.font, target.alignment = _PLAIN, Alignment(align, "center", wrap_text=True)
        if is_boxed:
            target.border = _BOX
        if cell.is_blank:
            target.fill = _TO_FILL
        if span > 1:
            self.worksheet.merge_cells(None, self.line, column, self.line, column + span - 1)
        return target

    def _make_room(self, text: str, width: float) -> None:
        """A spreadsheet does not fit a row to the text of merged cells."""
        lines = len(textwrap.wrap(text, int(_LETTERS_A_DIGIT * width)))
        row = self.worksheet.row_dimensions[self.line]
        row.height = max(row.height, lines * _LINE + _PADDING)


def _number_format(value: float, cell: Cell) -> str:
    """Shows the digits that the page shows, while the cell keeps them all."""
    mantissa, is_small, _ = figure(value, cell.digits).partition("e")
    decimals = len(mantissa.partition(".")[2])
    pattern = ("#,##0" if "," in mantissa else "0") + ("." + "0" * decimals if decimals else "")
    bound = f'"{cell.bound}"' if cell.bound else ""
    return bound + pattern + ("E+00" if is_small else "") + (f'"{ASSUMED_MARK}"' if cell.is_assumed else "")
