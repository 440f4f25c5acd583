"""Warnings and errors in the reader's units and words. A text that is no `Message` stays as it is."""

import re
from collections.abc import Iterable, Sequence

from phe_opt.case.keys import field_at
from phe_opt.errors import some_of
from phe_opt.message import Key, Message, Notice, Number, Part, joined
from phe_opt.quantities.units import Amount
from phe_opt.report.display import Display
from phe_opt.report.render.document import shortened
from phe_opt.report.words import words_for

_NAMES_SHOWN, _LONGEST_NAME = 6, 32
_END_OF_A_SENTENCE = re.compile(r"(?<=\.) (?=[A-Z])")
# A dotted key, a name with an underscore, a table, or an option.
_OF_A_CASE_FILE = re.compile(r"[a-z]{3}\.[a-z]{3}|[a-z]_[a-z]|\[[a-z]+\]|--[a-z]")


def in_units(message: str, display: Display) -> str:
    """Put a message into the reader's units. Case keys stay bare, because the reader of an error has to find them."""
    return "".join(display.amount(part) if isinstance(part, Amount) else str(part) for part in _parts(message))


def in_words(message: str, display: Display) -> str:
    """Put a message into the reader's units for a report, with words before each case key."""
    return _as_one([message], display)


def without_keys(message: str, display: Display) -> str:
    """Word a message for a reader who has no case file.

    The first sentence is the finding, and gets words in the place of its keys. A later sentence that speaks of the file
    is advice to the file's author, and is left out.
    """
    parts = [
        f"the {words_for(part.name)}" if isinstance(part, Key) and field_at(part.name) else part
        for part in _parts(message)
    ]
    finding = _END_OF_A_SENTENCE.split(in_units(joined(parts, ""), display))[0]
    _, *others = _END_OF_A_SENTENCE.split(in_units(message, display))
    kept = [sentence for sentence in (finding, *others) if not _OF_A_CASE_FILE.search(sentence)]
    return " ".join([finding[0].upper() + finding[1:], *kept[1:]]) if finding in kept else ""


def merged_warnings(warnings: Iterable[Notice], display: Display, names: Sequence[str] = ()) -> list[Notice]:
    """A warning that several of the named duties have is given once, with the range of each figure that differs."""
    alike: dict[tuple[Part, ...], list[Notice]] = {}
    for warning in warnings:
        wording = warning.own_message.wording if warning.duty else (warning.message,)
        alike.setdefault((warning.code, *wording), []).append(warning)
    merged = []
    for group in alike.values():
        text = _as_one([warning.own_message for warning in group], display)
        merged.append(Notice(group[0].code, "{owners}{text}", owners=_owners(group, names), text=text))
    return merged


def _owners(group: Sequence[Notice], names: Sequence[str]) -> str:
    owners = list(dict.fromkeys(warning.duty for warning in group if warning.duty))
    if len(owners) < 2:
        return f"{owners[0]}: " if owners else ""
    if len(owners) == len(names):
        return "Every duty: "
    # In quotes, as names may hold commas themselves.
    quoted = [f'"{shortened(name, _LONGEST_NAME)}"' for name in owners]
    return f"{some_of(quoted, _NAMES_SHOWN)}: "


def _parts(message: str) -> tuple[Part, ...]:
    return message.parts if isinstance(message, Message) else (message,)


def _as_one(messages: Sequence[str], display: Display) -> str:
    """The messages differ only in their figures."""
    text = ""
    for versions in zip(*map(_parts, messages), strict=True):
        first = versions[0]
        if isinstance(first, Key) and field_at(first.name):
            text += f"{'the' if text else 'The'} {words_for(first.name)} ({first})"
        elif isinstance(first, Amount | Number):
            ends = (
                display.amount(end) if isinstance(end, Amount) else str(end) for end in (min(versions), max(versions))
            )
            text += " to ".join(dict.fromkeys(ends))
        else:
            text += str(first)
    return text
