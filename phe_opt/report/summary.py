"""A result in a few lines, for `print` and `repr`."""

import sys

from phe_opt.report.display import Display
from phe_opt.report.documents import document_of, has_document
from phe_opt.report.render.document import Paragraph, Section, Table
from phe_opt.report.render.terminal import harmless
from phe_opt.results.base import Record

_MOST_LINES, _MOST_WARNINGS = 8, 3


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
