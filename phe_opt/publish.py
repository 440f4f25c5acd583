"""Writing a result as a report, a tender sheet, a drawing or a case for later runs, and showing it in Python."""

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
from phe_opt.files.characters import escaped_in_toml
from phe_opt.files.writing import check_outputs, write_atomically
from phe_opt.report.display import Display
from phe_opt.report.render.form import Form
from phe_opt.results.base import PRESENTERS, Record
from phe_opt.results.calibration import Calibration
from phe_opt.results.duties import duties_of, stand_in_behind
from phe_opt.results.exchanger import Result
from phe_opt.results.fouling import CampaignResult, RetrofitResult
from phe_opt.results.quote import QuoteResult
from phe_opt.results.studies import SensitivityResult, SweepResult
from phe_opt.solver.choice import choose_ipopt

Reportable = Result | QuoteResult | SweepResult | RetrofitResult | Calibration
# The tender sheet of each duty takes a printed page of the report. The workbook has the sheets of all duties.
_MOST_DUTIES_IN_A_REPORT = 12


def write_report(result: Reportable, path: str | PathLike[str], units: str = "si", solver: str = "embedded") -> None:
    """Write a result as one HTML report that opens offline, as `--report` does.

    The report of a design runs further studies, such as the sensitivities, and so takes longer than the design.

    Parameters
    ----------
    result : Result, QuoteResult, SweepResult, RetrofitResult or Calibration
        What `design`, `rate`, `solve`, `check`, `sensitivity`, `sweep`, `foul`, `retrofit` or `calibrate` returns.
    path : str or path
        The file to write. It is written whole or not at all, and replaces any file of that name.
    units : {"si", "us"}, default "si"
        The units in which the report shows its figures.
    solver : str, default "embedded"
        The IPOPT for the further studies: "embedded", "idaes" or the path of an executable.

    Raises
    ------
    CaseError
        If `result` is none of those results, if `units` is not known, or if `path` cannot be written or is a file that
        the case was read from.
    SolverError
        If the solver is missing or broken.

    Examples
    --------
    >>> import phe_opt
    >>> from importlib.resources import files
    >>> result = phe_opt.rate(phe_opt.load_case(files("phe_opt") / "examples" / "rate.toml"))
    >>> phe_opt.write_report(result, "report.html", units="us")
    """
    if not isinstance(result, Reportable):
        studies = "design, rate, solve, check, sensitivity, sweep, foul, retrofit or calibrate"
        raise CaseError.at("result", f"has no report. Pass what {studies} returns.")
    _check_units(units)
    check_outputs([Path(path)], map(Path, files_of(result.case)))
    write_atomically(Path(path), report_page(result, units, solver))


def report_page(result: Any, units: str, solver: str, command: str = "") -> str:
    """Run the further studies of a result, and return the HTML of its report, which names the `command` if given."""
    from phe_opt.insight import insight_for
    from phe_opt.report.documents import page_of
    from phe_opt.report.render.page import render_page

    progress.tell("Running the studies of the report")
    document = page_of(result, insight_for(result, choose_ipopt(solver)), Display(units))
    progress.tell("Drawing the report")
    has_sheet = _is_design_or_rating(result) and not stand_in_behind(result)
    forms = _tender_forms(result, units, _MOST_DUTIES_IN_A_REPORT) if has_sheet else []
    return render_page(
        document, forms, to_toml(source_of(result.case)), command, f"{result.solver.name} {result.solver.version}"
    )


def _is_design_or_rating(result: Record) -> bool:
    """The results of `sensitivity` and `foul` describe a pack too, but their readers have asked for a study."""
    is_from_foul = type(result) is CampaignResult and result.status == "rated"
    return isinstance(result, Result) and not isinstance(result, SensitivityResult) and not is_from_foul


def write_datasheet(result: Result, path: str | PathLike[str], units: str = "si") -> None:
    """Write the tender sheet of a design or a rating as an xlsx workbook, as `--datasheet` does.

    Parameters
    ----------
    result : Result
        What `design` or `rate` returns.
    path : str or path
        The file to write, which must end in .xlsx. It is written whole or not at all, and replaces any of that name.
    units : {"si", "us"}, default "si"
        The units of the sheet. It is laid out for A4 paper in "si", and for Letter paper in "us".

    Raises
    ------
    CaseError
        If `result` is no design or rating or is that of a stand-in, if `units` is not known, or if `path` has another
        ending, cannot be written or is a file that the case was read from.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> phe_opt.write_datasheet(phe_opt.design(case), "tender.xlsx")
    """
    from phe_opt.report.render.workbook import workbook_of

    check_datasheet_path(Path(path))
    _check_request(result, Path(path), units, "tender sheet")
    write_atomically(Path(path), workbook_of(_tender_forms(result, units), is_letter=units == "us"))


def check_datasheet_path(path: Path | None) -> None:
    if path and path.suffix.lower() != ".xlsx":
        raise CaseError.at(str(path), "must end in .xlsx. For a PDF, print the first page of the HTML report.")


def write_drawing(result: Result, path: str | PathLike[str], units: str = "si") -> None:
    """Draw the plate of a design or a rating at its true size, as `--drawing` does.

    Parameters
    ----------
    result : Result
        What `design` or `rate` returns.
    path : str or path
        The file to write, whose ending .dxf or .svg chooses the format. It is written whole or not at all, and replaces
        any file of that name.
    units : {"si", "us"}, default "si"
        The drawing is in mm for "si", and in inches for "us".

    Raises
    ------
    CaseError
        If `result` is no design or rating, if its plate is a stand-in or a catalogue plate without one angle, length
        and width, if `units` is not known, or if `path` has another ending, cannot be written or is a file that the
        case was read from.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> phe_opt.write_drawing(phe_opt.design(case), "plate.svg")
    """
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
    """Write a result as a TOML file for later runs, as `--save` does. The file needs no other file.

    Parameters
    ----------
    result : Result, QuoteResult or Calibration
        A design is written as a case that states its plate, its pack and its duty, for `rate`. A checked quote is
        written as a case with a stand-in for the quoted unit. A fitted plate is written as a plate file, for the key
        `plate.catalogue`. A fitted deposit is written as the case with the fitted constants.
    path : str or path
        The file to write. It is written whole or not at all, and replaces any file of that name.

    Raises
    ------
    CaseError
        If `result` is none of those results, if `path` cannot be written or is a file that the case was read from, or
        if no stand-in gives the figures of the quote.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> designed = phe_opt.design(case)
    >>> phe_opt.save(designed, "design.toml")
    >>> phe_opt.rate(phe_opt.load_case("design.toml")).plates == designed.plates
    True
    """
    if not isinstance(result, Result | QuoteResult | Calibration):
        raise CaseError.at("result", "cannot be saved. Pass what design, rate, check or calibrate returns.")
    check_outputs([Path(path)], map(Path, files_of(result.case)))
    if isinstance(result, Calibration):
        content = result.file
    else:
        settings = stand_in_settings(result) if isinstance(result, QuoteResult) else result.decided
        content = with_settings(source_of(result.case), settings)
    write_atomically(Path(path), escaped_in_toml(to_toml(content)))


def _summary(result: Record) -> str:
    from phe_opt.report.documents import summary_of

    return summary_of(result)


def _notebook_view(result: Record) -> str | None:
    from phe_opt.report.documents import brief_page_of, has_document
    from phe_opt.report.render.page import render_for_notebook

    return render_for_notebook(brief_page_of(result, Display())) if has_document(result) else None


PRESENTERS.update(text=_summary, html=_notebook_view)
