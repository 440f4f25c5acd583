"""Which document shows which result."""

from collections.abc import Callable
from typing import Any

from phe_opt.report import datasheet, listings
from phe_opt.report.display import Display
from phe_opt.report.document import Document
from phe_opt.results.base import Record
from phe_opt.results.exchanger import Result
from phe_opt.results.listings import CatalogueResult, DoctorResult

_WRITERS: dict[type, Callable[[Any, Display], Document]] = {
    Result: datasheet.datasheet,
    CatalogueResult: listings.catalogue_document,
    DoctorResult: listings.doctor_document,
}


def document_of(result: Record, display: Display) -> Document:
    return _WRITERS[type(result)](result, display)
