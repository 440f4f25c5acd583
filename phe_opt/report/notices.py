"""A result's warnings as a reader wants them: those that are alike as one."""

import re
from collections.abc import Iterable, Sequence

from phe_opt.errors import some_of
from phe_opt.notice import Notice
from phe_opt.report.display import Display
from phe_opt.report.messages import in_words
from phe_opt.report.render.document import shortened

_NUMBER = re.compile(r"(?<![\w.])([-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w)")
_NAMES_SHOWN, _LONGEST_NAME = 6, 32


def merged_warnings(warnings: Iterable[Notice], display: Display, names: Sequence[str] = ()) -> list[Notice]:
    """A warning that several of the named duties have is given once, with the range of each figure that differs."""
    longest_first = sorted(names, key=len, reverse=True)
    alike: dict[tuple[str, ...], list[tuple[str, str]]] = {}
    for warning in warnings:
        name = next((name for name in longest_first if warning.message.startswith(f"{name}: ")), "")
        text = in_words(warning.message.removeprefix(f"{name}: " if name else ""), display)
        wording = _NUMBER.split(text)[::2] if name else ["", text]
        alike.setdefault((warning.code, *wording), []).append((name, text))
    return [Notice(code, _as_one(group, names)) for (code, *_), group in alike.items()]


def _as_one(group: Sequence[tuple[str, str]], names: Sequence[str]) -> str:
    owners = list(dict.fromkeys(name for name, _ in group))
    if owners == [""]:
        return group[0][1]
    pieces = zip(*(_NUMBER.split(text) for _, text in group), strict=True)
    text = "".join(_span(piece) for piece in pieces)
    if len(owners) > 1 and len(owners) == len(names):
        return f"Every duty: {text}"
    if len(owners) == 1:
        return f"{owners[0]}: {text}"
    # In quotes, as names may hold commas themselves.
    quoted = [f'"{shortened(name, _LONGEST_NAME)}"' for name in owners]
    return f"{some_of(quoted, _NAMES_SHOWN)}: {text}"


def _span(versions: Sequence[str]) -> str:
    """The words between figures are the same in every version."""
    if len(set(versions)) == 1:
        return versions[0]
    ordered = sorted(versions, key=lambda number: float(number.replace(",", "")))
    return f"{ordered[0]} to {ordered[-1]}"
