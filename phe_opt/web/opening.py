"""A case file that the user opens in the page."""

from typing import Any

from phe_opt.case.keys import lookup
from phe_opt.errors import CaseError
from phe_opt.files.decoding import text_of
from phe_opt.web.case_text import LONGEST_TEXT, TEXT, tables_of, too_long
from phe_opt.web.posts import Mode


def opened(content: bytes) -> dict[str, Any]:
    """The text of the uploaded bytes, decoded as the command line would, and the mode that the case is for."""
    try:
        text, notices = text_of(content, "The file")
    except CaseError as error:
        raise CaseError.at(TEXT, error.problems[0].message) from None
    if not text.strip():
        raise CaseError.at(TEXT, "is empty. Choose another file.")
    if len(text) > LONGEST_TEXT:
        raise too_long()
    notes = [notice.message for notice in notices]
    return {"text": text, "mode": _mode_of(text), "notes": notes}


def _mode_of(text: str) -> Mode:
    try:
        tables = tables_of(text)
    except CaseError:
        return "design"  # it is opened all the same, so that its fault can be mended on the page
    if "quote" in tables:
        return "check"

    def is_one_value(key: str) -> bool:
        return any(not isinstance(lookup(tables, place + key), list | None) for place in ("", "duty.1."))

    has_plate = any(map(is_one_value, ("plate.length", "plate.type", "plate.hot_type")))
    has_pack = any(map(is_one_value, ("pack.plates", "pack.channels")))
    return "rate" if has_plate and has_pack else "design"
