"""Which key and unit a heading stands for."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from phe_opt.errors import Problem, misspelt, some_of, suggestion
from phe_opt.quantities.numerals import plain_characters, squashed

SKIP = "skip"
ALL_OTHERS = "*"
HOW_TO_MAP = (
    'Say what a column holds with --set "columns.HEADING=hot.inlet [degC]", or in the case\'s [columns] table. '
    f'"columns.HEADING={SKIP}" skips it, and "columns.{ALL_OTHERS}={SKIP}" all that are not known.'
)
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "unnamed0")
_HEADING = re.compile(r"(?P<key>[^\[(,]*)(?:\[(?P<square>.*)\]|\((?P<round>.*)\)|,(?P<comma>.*))?", re.DOTALL)


class Heading(NamedTuple):
    words: str
    unit: str


def split_heading(cell: Any) -> Heading:
    text = "" if cell is None else plain_characters(str(cell))
    parts = _HEADING.fullmatch(text)
    if not parts:
        return Heading(text, "")
    unit = (parts["square"] or parts["round"] or parts["comma"] or "").strip()
    return Heading(parts["key"].strip(), "" if unit == "-" else unit)


def _comparable(heading: Any) -> str:
    """Return a heading in small letters, with one kind of bracket and one way of spacing."""
    text = plain_characters(str(heading)).casefold().replace("[", " (").replace("(", " (").replace("]", ")")
    return " ".join(text.split())


class Vocabulary:
    """The keys that a table may have, in any case and spacing, and the user's own headings for them.

    `mapping` is the case's [columns]: from a heading, with or without its unit, to a key or to "skip".
    """

    def __init__(self, keys: Collection[str], aliases: Mapping[str, str], mapping: Mapping[str, str]) -> None:
        self._keys = keys
        self._known = {squashed(key): key for key in keys} | dict(aliases)
        self._mapping = {heading: target for heading, target in mapping.items() if heading != ALL_OTHERS}
        self._mapped_headings = {_comparable(heading): heading for heading in self._mapping}
        self._for_all_others = mapping.get(ALL_OTHERS)

    @property
    def skips_unknown(self) -> bool:
        return self._for_all_others is not None

    def meaning(self, cell: Any) -> Heading | None:
        """The key that the heading stands for, and its unit."""
        words, unit = split_heading(cell)
        if entry := self._entry_for(cell):
            target = split_heading(self._mapping[entry])
            words, unit = target.words, target.unit or unit
        key = self._known.get(squashed(words))
        return Heading(key, unit) if key else None

    def skips(self, cell: Any) -> bool:
        if entry := self._entry_for(cell):
            return squashed(self._mapping[entry]) == SKIP
        words = split_heading(cell).words
        return words.startswith("#") or squashed(words) in _REMARKS

    def _entry_for(self, cell: Any) -> str | None:
        if cell is None or not self._mapping:
            return None
        whole = self._mapped_headings.get(_comparable(cell))
        return whole or self._mapped_headings.get(_comparable(split_heading(cell).words))

    def likely_key(self, cell: Any) -> str | None:
        return misspelt(split_heading(cell).words, self._keys)

    def mapping_problems(self) -> Iterator[Problem]:
        """Entries that name no key of this kind of table."""
        if self._for_all_others is not None and squashed(self._for_all_others) != SKIP:
            yield Problem(f"columns.{ALL_OTHERS}", f'can only be "{SKIP}".')
        for heading, target in self._mapping.items():
            words = split_heading(target).words
            if squashed(words) not in (*self._known, SKIP):
                advice = suggestion(words, [*self._keys, SKIP])
                yield Problem(f"columns.{heading}", f"{words!r} is not a column that this table may have. {advice}")

    def unused_entries(self, name: str, headings: list[Any]) -> Iterator[Problem]:
        used = {self._entry_for(cell) for cell in headings}
        for heading in self._mapping:
            if heading not in used:
                yield Problem(f"columns.{heading}", f"is no heading of {name}, which has {quoted(headings)}.")


def quoted(headings: list[Any]) -> str:
    """The headings for a message."""
    return some_of([repr(str(cell)[:60]) for cell in headings if cell is not None], 30)
