"""One job's answer, from the public functions. This runs in a worker process."""

import base64
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import phe_opt
from phe_opt.case.schema.sizes import WHOLE_LADDER
from phe_opt.errors import CaseError, PheOptError
from phe_opt.progress import tell
from phe_opt.report.display import Display
from phe_opt.report.documents import brief_page_of
from phe_opt.report.render.document import Document, Paragraph, Section
from phe_opt.report.render.page import render_sections
from phe_opt.report.render.sketch import Sketch
from phe_opt.report.sizes import SHORTLIST, entry_in_words
from phe_opt.results.exchanger import Result
from phe_opt.results.quote import QuoteResult
from phe_opt.web.case_text import case_of
from phe_opt.web.comparison import snapshot_of
from phe_opt.web.failures import failure_of
from phe_opt.web.posts import Job, Mode
from phe_opt.web.starts import starts_from
from phe_opt.web.worked_out import worked_out


def answer_to(job: Job) -> dict[str, Any]:
    try:
        result = _result(job.text, job.mode)
        return _page(result, job) if job.want == "answer" else _file(result, job)
    except PheOptError as error:
        return failure_of(error, job.units)


@lru_cache(maxsize=8)
def _result(text: str, mode: Mode) -> Result | QuoteResult:
    """Kept, so that other units or a download do not solve the case again."""
    tell("Reading the case and its fluids")
    case = case_of(text, mode)
    if mode == "check":
        return phe_opt.check(case)
    return phe_opt.design(case) if mode == "design" else phe_opt.rate(case)


def _page(result: Result | QuoteResult, job: Job) -> dict[str, Any]:
    document = brief_page_of(result, Display(job.units))
    first, *others = document.sections
    decision = [first, *(section for section in others if section.title == SHORTLIST)]
    details = [section for section in others if section.title != SHORTLIST]
    details.sort(key=_place_on_the_page)
    starts = starts_from(result)
    to_its_rating = [{"label": "Rate this unit", "mode": "rate"}] if "rate" in starts else []
    return {
        "status": "ok",
        "title": document.title,
        "headline": _headline(document),
        "decision": render_sections(replace(document, sections=decision)),
        "details": render_sections(replace(document, sections=details)),
        "snapshot": snapshot_of(result, job).model_dump(),
        "starts": starts,
        "worked_out": worked_out(result, job.units),
        "choices": _choices(result) if isinstance(result, Result) else to_its_rating,
    }


def _choices(result: Result) -> list[dict[str, Any]]:
    """A button for each entry of the shortlist. Once one is taken, a button leads back to them all."""
    if len(result.shortlist) > 1:
        return [
            {
                "label": f"Take {entry_in_words(entry)}",
                "settings": {"plate.size": entry.size, "pack.units": entry.units},
            }
            for entry in result.shortlist
        ]
    every_size = {"label": "Compare all sizes", "settings": {"plate.size": WHOLE_LADDER, "pack.units": None}}
    return [every_size] if result.shortlist and not result.case.plate.from_catalogue else []


def _place_on_the_page(section: Section) -> int:
    """Warnings stay next to the decision, and the drawing comes before the tables."""
    if any(isinstance(block, Paragraph) and block.tone == "warning" for block in section.blocks):
        return 0
    return 1 if any(isinstance(block, Sketch) for block in section.blocks) else 2


def _headline(document: Document) -> str:
    blocks = (block for section in document.sections for block in section.blocks)
    return next((block.text for block in blocks if isinstance(block, Paragraph) and block.tone == "lead"), "")


def _file(result: Result | QuoteResult, job: Job) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        if job.want == "report":
            path = Path(folder) / "report.html"
            phe_opt.write_report(result, path, job.units)
        elif not isinstance(result, Result):
            raise CaseError.at("", "A checked quote has only a report. Download that.")
        elif job.want == "drawing":
            path = Path(folder) / "plate.dxf"
            phe_opt.write_drawing(result, path, job.units)
        else:
            tell("Writing the tender sheet")
            path = Path(folder) / "tender.xlsx"
            phe_opt.write_datasheet(result, path, job.units)
        return {"status": "ok", "base64": base64.b64encode(path.read_bytes()).decode()}
