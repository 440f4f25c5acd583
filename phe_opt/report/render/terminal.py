"""A document as terminal text. Users' words are never read as markup or control codes."""

import sys
import unicodedata
from functools import lru_cache
from typing import TextIO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table as RichTable
from rich.text import Text

from phe_opt.files.characters import UNFIT
from phe_opt.report.render.document import Document, Paragraph, Table

_STYLES = {"plain": "", "lead": "bold", "warning": "yellow", "aside": "dim"}
# For a console that lacks these characters.
_PLAIN_SPELLINGS = {
    "Δ": "d",
    "°": "deg",
    "−": "-",
    "–": "-",
    "—": "-",
    "·": "*",
    "×": "x",
    "√": "sqrt",
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "⁄": "/",
}
_WIDTH, _WIDEST = 100, 120
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def harmless(text: str, stream: TextIO | None = None) -> str:
    """The text with control codes and other unfit characters spelt out, in characters that `stream` can carry."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return "".join(_escaped(letter) if _is_control(letter) else _spelt(letter, encoding) for letter in text)


def _is_control(letter: str) -> bool:
    return bool(UNFIT.match(letter)) or letter in _DIRECTION_MARKS


def _escaped(letter: str) -> str:
    return letter.encode("unicode_escape").decode("ascii")


@lru_cache(maxsize=1024)
def _spelt(letter: str, encoding: str) -> str:
    """The letter itself if the encoding has it, else its nearest spelling, else its code."""
    if letter.encode(encoding, "ignore").decode(encoding) == letter:
        return letter
    if letter in _PLAIN_SPELLINGS:
        return _PLAIN_SPELLINGS[letter]
    parts = unicodedata.normalize("NFKD", letter)
    if parts != letter:  # ² is 2, and é is e with an accent
        return "".join(_spelt(part, encoding) for part in parts if not unicodedata.combining(part))
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    return _escaped(letter)


def print_document(document: Document, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    console = Console(file=stream, highlight=False, emoji=False, markup=False)
    widest = min(console.width, _WIDEST) if console.is_terminal else _WIDEST
    usual = widest if console.is_terminal else _WIDTH

    def text(words: str, style: str = "") -> Text:
        return Text(harmless(words, stream), style=style)

    def show(renderable: Text | RichTable, indent: int, width: int = usual) -> None:
        console.width = width
        with console.capture() as capture:
            console.print(Padding(renderable, (0, 0, 0, indent), expand=False))
        stream.writelines(f"{line.rstrip()}\n" for line in capture.get().splitlines())

    show(text(document.title, "bold"), 0)
    for section in document.sections:
        blocks = [block for block in section.blocks if isinstance(block, Table | Paragraph)]
        if section.page_only or not blocks:
            continue
        if section.title:
            stream.write("\n")
            show(text(section.title, "bold"), 0)
        for block in blocks:
            if isinstance(block, Paragraph):
                mark = "! " if block.tone == "warning" else ""
                show(text(mark + block.text, _STYLES[block.tone]), 2 if section.title else 0)
                continue
            table = RichTable(box=None, show_header=bool(block.header), pad_edge=False, header_style="dim")
            for place, name in enumerate(block.header or [""] * len(block.rows[0])):
                table.add_column(text(name), justify="left" if place < block.labels else "right", overflow="fold")
            if block.keys:
                table.add_column(text("Case key"), overflow="fold", no_wrap=True)
            for place, row in enumerate(block.rows):
                table.add_row(*map(text, row), *(text(key, "dim") for key in block.keys[place : place + 1]))
            show(table, 2, widest if block.keys else usual)
