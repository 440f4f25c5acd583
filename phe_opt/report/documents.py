"""Which document shows which result, and a result in a few lines for `print`."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from phe_opt.report import calibration, datasheet, duties, fouling, quote, sensitivity, studies
from phe_opt.report.display import Display
from phe_opt.report.messages import merged_warnings
from phe_opt.report.pictures import add_drawing, add_pictures
from phe_opt.report.render.document import Document, Paragraph, Section, Table
from phe_opt.report.render.terminal import harmless
from phe_opt.results.base import Record
from phe_opt.results.calibration import Calibration
from phe_opt.results.duties import CampaignDutyResult, DutiesResult, DutyResult
from phe_opt.results.exchanger import Result
from phe_opt.results.fouling import CampaignResult, FoulingCalibration, RetrofitResult
from phe_opt.results.quote import QuoteResult
from phe_opt.results.studies import BatchSummary, CatalogueResult, DoctorResult, Insight, SensitivityResult, SweepResult

_WRITERS: dict[type, Callable[[Any, Display], Document]] = {
    Result: datasheet.datasheet,
    DutiesResult: duties.duties_document,
    DutyResult: datasheet.datasheet,
    CampaignDutyResult: fouling.campaign_document,
    QuoteResult: quote.quote_document,
    SensitivityResult: sensitivity.sensitivity_document,
    SweepResult: studies.sweep_document,
    BatchSummary: studies.batch_document,
    Calibration: calibration.calibration_document,
    CampaignResult: fouling.campaign_document,
    RetrofitResult: fouling.retrofit_document,
    FoulingCalibration: fouling.log_document,
    CatalogueResult: studies.catalogue_document,
    DoctorResult: studies.doctor_document,
}
_MOST_LINES, _MOST_WARNINGS = 8, 3


def has_document(record: Record) -> bool:
    """A part of a result, such as its proof, has none of its own."""
    return type(record) in _WRITERS


def document_of(result: Record, display: Display) -> Document:
    return _WRITERS[type(result)](_with_shown_warnings(result, display), display)


def _with_shown_warnings(result: Any, display: Display) -> Any:
    if not getattr(result, "warnings", None):
        return result
    names = [duty.name for duty in result.duties] if isinstance(result, DutiesResult) else []
    return replace(result, warnings=tuple(merged_warnings(result.warnings, display, names)))


def brief_page_of(result: Record, display: Display) -> Document:
    """The document with the plate's drawing, which needs no further study."""
    document = document_of(result, display)
    if isinstance(result, SensitivityResult):
        told = {section.title for section in document.sections}
        of_pack = datasheet.datasheet(_with_shown_warnings(result, display), display)
        document.sections += [section for section in of_pack.sections if section.title not in told]
    if isinstance(result, Result):
        add_drawing(document, result, display)
    return document


def page_of(result: Record, insight: Insight, display: Display) -> Document:
    """The document with all the pictures that only a page has room for."""
    document = brief_page_of(result, display)
    if isinstance(result, Result):
        add_pictures(document, result, insight, display)
    return document


def summary_of(result: Record) -> str:
    """The title, the decision, and the first few warnings."""
    if not has_document(result):
        figures = ", ".join(f"{name}={value!r}" for name, value in result.to_dict().items())
        return f"{type(result).__name__}({figures})"
    document = document_of(result, Display())
    decision = next(filter(None, map(_lines, document.sections)), [])
    warnings = [line for section in document.sections if section.title == "Warnings" for line in _lines(section)]
    lines = [
        document.title,
        *_cut(decision, _MOST_LINES, "more lines"),
        *_cut(warnings, _MOST_WARNINGS, "more warnings"),
    ]
    return "\n".join(harmless(line, sys.stdout) for line in lines)


def _lines(section: Section) -> list[str]:
    lines = []
    for block in section.blocks:
        if isinstance(block, Paragraph):
            lines.append(f"! {block.text}" if block.tone == "warning" else block.text)
        elif isinstance(block, Table):
            rows = [block.header, *block.rows] if block.header else block.rows
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return lines


def _cut(lines: list[str], most: int, what: str) -> list[str]:
    return lines if len(lines) <= most + 1 else [*lines[:most], f"and {len(lines) - most} {what}"]
