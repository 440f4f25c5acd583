"""A case as the page holds it: one text, which is read without touching a file and changed without losing a key."""

import json
import re
import tomllib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError

from phe_opt.case.keys import FILE_KEYS, lookup, with_settings
from phe_opt.case.load import DEEPEST_NESTING, own_copy, toml_advice
from phe_opt.case.parse import parse_case
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError, Problem
from phe_opt.files.decoding import text_of
from phe_opt.web.posts import Mode

LONGEST_TEXT = 200_000
# The key of a fault that lies in the text as a whole.
TEXT = "case"
# Reading a dotted key takes memory as the square of its parts, so a very long one is refused unread.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{DEEPEST_NESTING}}}""")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|(#.*)""")
_IN_PLACE_OF_A_FILE = {
    "duties": "Write each of its rows as a [[duty]] entry in the case text",
    "plate.catalogue": "Paste its [catalogue.NAME] tables into the case text",
}


def tables_of(text: str) -> dict[str, Any]:
    """The case as written. Raises CaseError if the text is no TOML."""
    if len(text) > LONGEST_TEXT:
        raise too_long()
    if _DEEP_KEY.search(text):
        raise CaseError.at(TEXT, f"has a key of over {DEEPEST_NESTING} parts. No key of a case has so many.")
    try:
        return own_copy(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise CaseError.at(TEXT, f"is not valid TOML: {error}. {toml_advice(text, str(error))}") from None


def too_long() -> CaseError:
    return CaseError.at(TEXT, f"is over the page's limit of {LONGEST_TEXT:,} characters. Use the command line.")


def case_of(text: str, mode: Mode) -> Case:
    """The checked case. Only `load_case` reads the files that a case names, and the page never calls it."""
    tables = tables_of(text)
    if named := [key for key in FILE_KEYS if lookup(tables, key) is not None]:
        raise CaseError(Problem(key, _about_a_file(key)) for key in named)
    return parse_case(tables, mode)


def _about_a_file(key: str) -> str:
    fix = _IN_PLACE_OF_A_FILE.get(key, "Put its content into the case text")
    return f"names a file, and the page reads no files. {fix} and remove this key, or use the command line."


def with_changes(text: str, settings: Mapping[str, Any]) -> str:
    """The text with each dotted key set or, given None, removed. Comments are kept, at worst at the top."""
    before = tables_of(text)
    if any(key.count(".") >= DEEPEST_NESTING for key in settings):
        raise CaseError.at(TEXT, f"cannot take a key of over {DEEPEST_NESTING} parts.")
    wanted = _without_emptied(with_settings(before, own_copy(settings)), before)
    if _same(wanted, before):
        return text
    with suppress(TOMLKitError, ValueError):
        document = tomlkit.parse(text)
        _bring_in_step(document, before, wanted)
        changed = document.as_string()
        # Tables that are spread over the text can defeat the editor, so its work is read back.
        if _same(tomllib.loads(changed), wanted):
            return changed
    try:
        comments = "".join(f"{found[1]}\n" for found in _STRING_OR_COMMENT.finditer(text) if found[1])
        return comments + tomli_w.dumps(wanted)
    except TypeError:
        raise CaseError.at(TEXT, "cannot hold a list with an empty place. Give every value.") from None


def _without_emptied(table: dict[str, Any], before: Any) -> dict[str, Any]:
    """An empty [campaign] still asks for a campaign, so a table goes with its last key."""
    kept = {}
    for name, value in table.items():
        earlier = before.get(name) if isinstance(before, dict) else None
        value = _without_emptied(value, earlier) if isinstance(value, dict) else value
        if value != {} or not earlier:
            kept[name] = value
    return kept


def _same(one: Any, other: Any) -> bool:
    """Return whether two values are equal, where nan counts as equal to nan."""
    return json.dumps(one, sort_keys=True, default=str) == json.dumps(other, sort_keys=True, default=str)


def _bring_in_step(table: MutableMapping[str, Any], before: dict[str, Any], wanted: dict[str, Any]) -> None:
    for name in before.keys() - wanted.keys():
        del table[name]
    for name, value in wanted.items():
        earlier = before.get(name)
        if isinstance(value, dict) and isinstance(earlier, dict):
            _bring_in_step(table[name], earlier, value)
        elif _are_tables(value) and _are_tables(earlier):
            _bring_list_in_step(table[name], list(before[name]), value)
        elif not _same(value, earlier):
            table[name] = value


def _are_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)


def _bring_list_in_step(tables: list[Any], before: list[dict[str, Any]], wanted: list[dict[str, Any]]) -> None:
    while len(before) > len(wanted):
        gone = next((place for place, each in enumerate(wanted) if not _same(each, before[place])), len(wanted))
        del tables[gone], before[gone]
    for place, each in enumerate(wanted):
        if place < len(before):
            _bring_in_step(tables[place], before[place], each)
        else:
            tables.append(each)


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
        return "design"  # it is opened all the same, so that its fault can be fixed on the page
    if "quote" in tables:
        return "check"

    def is_one_value(key: str) -> bool:
        return any(not isinstance(lookup(tables, place + key), list | None) for place in ("", "duty.1."))

    has_plate = any(map(is_one_value, ("plate.length", "plate.area", "plate.type", "plate.hot_type")))
    has_pack = any(map(is_one_value, ("pack.plates", "pack.channels")))
    return "rate" if has_plate and has_pack else "design"
