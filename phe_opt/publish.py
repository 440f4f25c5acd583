"""A result as a file (a report, a tender sheet, a drawing, a case for later runs), and as Python shows it."""

from os import PathLike
from pathlib import Path
from typing import Any

from phe_opt import progress
from phe_opt.buying.quotes.stand_in import stand_in_settings
from phe_opt.case.keys import with_settings
from phe_opt.case.load import to_toml
from phe_opt.case.schema.sections import files_of, source_of
from phe_opt.case.stand_in import refuse_a_stand_in
from phe_opt.errors import CaseError
from phe_opt.files.writing import check_outputs, write_atomically
from phe_opt.report.display import Display
from phe_opt.report.render.form import Form
from phe_opt.results.base import PRESENTERS, Record
from phe_opt.results.calibration import Calibration
from phe_opt.results.duties import duties_of, stand_in_behind
from phe_opt.results.exchanger import Result
from phe_opt.results.quote import QuoteResult
from phe_opt.solver.choice import choose_ipopt

# Each takes a printed page. The workbook has them all.
_MOST_DUTIES_IN_A_REPORT = 12


def write_report(result: Any, path: str | PathLike[str], units: str = "si", solver: str = "embedded") -> None:
    """Write any verb's result as one self-contained HTML file, in "si" or "us" units."""
    _check_units(units)
    check_outputs([Path(path)], map(Path, files_of(result.case)))
    write_atomically(Path(path), report_page(result, units, solver))


def report_page(result: Any, units: str, solver: str, command: str = "") -> str:
    from phe_opt.insight import insight_for
    from phe_opt.report.documents import page_of
    from phe_opt.report.render.page import render_page

    progress.tell("Running the studies of the report")
    document = page_of(result, insight_for(result, choose_ipopt(solver)), Display(units))
    progress.tell("Drawing the report")
    has_sheet = isinstance(result, Result) and not stand_in_behind(result)
    forms = _tender_forms(result, units, _MOST_DUTIES_IN_A_REPORT) if has_sheet else []
    return render_page(
        document, forms, to_toml(source_of(result.case)), command, f"{result.solver.name} {result.solver.version}"
    )


def write_datasheet(result: Result, path: str | PathLike[str], units: str = "si") -> None:
    """Write the tender sheet of a design or a rating as an xlsx workbook: on A4 in "si" units, on Letter in "us"."""
    from phe_opt.report.render.workbook import workbook_of

    check_datasheet_path(Path(path))
    _check_request(result, Path(path), units, "tender sheet")
    write_atomically(Path(path), workbook_of(_tender_forms(result, units), is_letter=units == "us"))


def check_datasheet_path(path: Path | None) -> None:
    if path and path.suffix.lower() != ".xlsx":
        raise CaseError.at(str(path), "must end in .xlsx. For a PDF, print the first page of the HTML report.")


def write_drawing(result: Result, path: str | PathLike[str], units: str = "si") -> None:
    """Write the plate of a design or a rating at its true size, as .dxf or .svg: in mm for "si", in inches for "us"."""
    from phe_opt.report.drawings.plate import plate_drawings
    from phe_opt.report.render import sketch

    check_drawing_path(Path(path))
    _check_request(result, Path(path), units, "drawing")
    display = Display(units)
    drawings = plate_drawings(result, display)
    if not drawings:
        raise CaseError.at(
            "plate.type",
            "a drawing needs one angle, length and width, which this catalogue does not give. Add them to its entry, "
            "or ask the maker for the drawing.",
        )
    if Path(path).suffix.lower() == ".svg":
        write_atomically(Path(path), sketch.svg(sketch.stacked(drawings), display.unit("size")))
    else:
        from phe_opt.report.render.dxf import dxf

        write_atomically(Path(path), dxf(sketch.stacked(drawings), display.unit("size")))


def check_drawing_path(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".dxf", ".svg"):
        raise CaseError.at(str(path), "must end in .dxf or .svg.")


def _check_request(result: Result, path: Path, units: str, what: str) -> None:
    if not isinstance(result, Result):
        raise CaseError.at("result", f"has no {what}. Pass what design or rate returns.")
    for duty in duties_of(result):
        refuse_a_stand_in(duty.case, f"a {what}")
    _check_units(units)
    check_outputs([path], map(Path, files_of(result.case)))


def _check_units(units: str) -> None:
    if units not in ("si", "us"):
        raise CaseError.at("units", 'must be "si" or "us".')


def _tender_forms(result: Result, units: str, most_duties: int | None = None) -> list[Form]:
    from phe_opt.buying.tender import tender_of
    from phe_opt.report.tender import tender_forms

    return tender_forms(tender_of(result, most_duties), Display(units))


def save(result: Result | QuoteResult | Calibration, path: str | PathLike[str]) -> None:
    """Write what `--save` writes. The file needs no other file, and never replaces one that the case was read from."""
    check_outputs([Path(path)], map(Path, files_of(result.case)))
    if isinstance(result, Calibration):
        content = result.file
    else:
        settings = stand_in_settings(result) if isinstance(result, QuoteResult) else result.decided
        content = with_settings(source_of(result.case), settings)
    write_atomically(Path(path), to_toml(content))


def _summary(result: Record) -> str:
    from phe_opt.report.documents import summary_of

    return summary_of(result)


def _notebook_view(result: Record) -> str | None:
    from phe_opt.report.documents import brief_page_of, has_document
    from phe_opt.report.render.page import render_for_notebook

    return render_for_notebook(brief_page_of(result, Display())) if has_document(result) else None


PRESENTERS.update(text=_summary, html=_notebook_view)
