"""The one place that reads users' files, and turns their bytes into text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from phe_opt.errors import CaseError, some_of
from phe_opt.message import Notice

MEGABYTE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAGE_NAMES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1251": "Cyrillic (Windows-1251)",
    "gb18030": "Chinese (GBK)",
    "big5hkscs": "Chinese (Big5)",
    "cp932": "Japanese (Shift-JIS)",
    "cp949": "Korean (EUC-KR)",
}
# The pages with two bytes a character, each with the part of it that holds the common characters.
_COMMON_PARTS = {"gb18030": "gb2312", "big5hkscs": "big5", "cp932": "shift_jis", "cp949": "euc_kr"}
_UNIT_SIGNS = "°²³µ·×º\xa0".encode("cp1252")
_WIDE_UNIT_SIGNS = re.compile("[°℃℉㎡㎥㎏㎜㎪㎾]")
# With fewer different bytes than this, a detector cannot tell a Russian abbreviation from Chinese.
_ENOUGH_BYTES = 5
_PLENTY_OF_BYTES = 20
_PLENTY_OF_SIGNS = 3
_SAMPLE = 200_000
# How the error handler "surrogateescape" keeps a byte that is not UTF-8.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


class FileText(NamedTuple):
    """`notices` say where the decoding rests on a guess."""

    text: str
    notices: tuple[Notice, ...] = ()


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused quickly when it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise CaseError.at(str(path), f"cannot be read ({error.strerror}). Check the path.") from None
    except ValueError:
        raise CaseError.at(str(path), "has a character that no file's name can have. Check the path.") from None
    if len(content) > limit:
        raise CaseError.at(str(path), f"is larger than the limit of {limit // MEGABYTE} MB. Split it.")
    return content


def read_text(path: Path, limit: int) -> FileText:
    return text_of(read_bytes(path, limit), str(path))


def text_of(content: bytes, name: str) -> FileText:
    """The text of the file `name`, with plain line ends."""
    try:
        text, notices = _decode(content, name)
    except UnicodeError:
        raise CaseError.at(name, "is not text in a known encoding. Save it as UTF-8.") from None
    # A logger that loses power leaves zeros at the end of its file.
    text = text.rstrip("\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        message = f"has a zero byte on line {line}: it is damaged, or not text in a known encoding. Save it as UTF-8."
        raise CaseError.at(name, message)
    return FileText(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), notices)


def _decode(content: bytes, name: str) -> FileText:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return FileText(content.decode(encoding))
    # Every ASCII character has a zero byte in UTF-16.
    if 10 * content.rstrip(b"\0").count(0) > len(content):
        low_byte_first = content[1::2].count(0) > content[::2].count(0)
        return FileText(content.decode("utf-16-le" if low_byte_first else "utf-16-be"))
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if not strays:
        return FileText(text)
    # Text in a code page forms a valid UTF-8 character only now and then.
    valid = len(re.findall(r"[^\x00-\x7f]", text)) - strays
    if content.startswith(codecs.BOM_UTF8) or valid >= 2 * strays or valid == strays == 1:
        return _with_strays_decoded(text, name)
    runs = set(re.findall(rb"[\x80-\xff]+", content))
    if all(len(run) == 1 and run in _UNIT_SIGNS for run in runs):
        return FileText(content.decode("cp1252"))
    page = _page_with_a_unit_sign(content) or _two_byte_page(content) or _one_byte_page(content)
    message = "{name} is not UTF-8, and was read as {page}. If names look wrong, save it as UTF-8."
    notice = Notice("encoding_guessed", message, name=name, page=_PAGE_NAMES[page])
    return FileText(content.decode(page, errors="replace"), (notice,))


def _with_strays_decoded(text: str, name: str) -> FileText:
    """Return the text with the bytes that are not UTF-8 read as Windows-1252, and a notice that says so.

    Such a byte is mostly a sign or an accent pasted in from a Western code page.
    """

    def as_western(stray: re.Match[str]) -> str:
        return stray[0].encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")

    lines = [number for number, line in enumerate(text.split("\n"), start=1) if _STRAY_BYTE.search(line)]
    message = "{name} is UTF-8 but for stray bytes on line {lines}, which were read as Windows-1252. Check them."
    notice = Notice("encoding_guessed", message, name=name, lines=some_of(lines))
    return FileText(_STRAY_BYTE.sub(as_western, text), (notice,))


def _page_with_a_unit_sign(content: bytes) -> str | None:
    """A sign such as ℃ has other bytes in each two-byte page, so one sign tells more than a detector can."""
    pages = []
    for page, common in _COMMON_PARTS.items():
        with suppress(UnicodeDecodeError):
            pages += [page] if _WIDE_UNIT_SIGNS.search(content.decode(common)) else []
    return pages[0] if len(pages) == 1 else None


def _two_byte_page(content: bytes) -> str | None:
    import chardet

    high_bytes = {byte for byte in content if byte >= 0x80}
    may_be_russian = all(byte >= 0xC0 or byte in _UNIT_SIGNS for byte in high_bytes)
    if may_be_russian and len(high_bytes) < _ENOUGH_BYTES:
        return None
    # Among a table's keys and numbers, a few names would not sway the detector.
    fields = [field for field in re.split(rb'[\n,;\t"]', content) if not field.isascii()]
    sample = b" ".join(fields)[:_SAMPLE]
    # One-byte pages have signs, not letters, below the top quarter. Rare names in a two-byte page are full of those.
    signs = len(re.findall(rb"[\x80-\xbf]", sample))
    is_mostly_letters = signs < _PLENTY_OF_SIGNS or 5 * signs < len(re.findall(rb"[\xc0-\xff]", sample))
    pages = list(_PAGE_NAMES if is_mostly_letters else _COMMON_PARTS)
    found = chardet.detect(sample, include_encodings=pages, no_match_encoding=pages[0])["encoding"]
    page = codecs.lookup(found or "cp1252").name
    page = "big5hkscs" if page == "big5" else page
    if page not in _COMMON_PARTS:
        return None
    # Nearly any two bytes are some rare character, so a short text counts only if it has none of those.
    try:
        content.decode(page if len(high_bytes) >= _PLENTY_OF_BYTES else _COMMON_PARTS[page])
    except UnicodeDecodeError:
        return None
    return page


def _one_byte_page(content: bytes) -> str:
    """Return the likelier code page of the content, the Cyrillic cp1251 or the Western cp1252.

    Both pages put letters in the top quarter of the bytes. Cyrillic words consist of such bytes alone, while accents
    stand among ASCII letters. On a few short names this rule is right more often than the detector.
    """
    words = [word for word in re.findall(rb"[A-Za-z\xc0-\xff]+", content) if not word.isascii()]
    cyrillic = sum(len(word) for word in words if min(word) >= 0xC0)
    accented = sum(len(word) for word in words if min(word) < 0xC0)
    return "cp1251" if cyrillic > accented else "cp1252"
