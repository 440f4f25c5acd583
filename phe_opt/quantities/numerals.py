"""Values as people type them: decimal points or commas, thousands separators, and lists."""

import math
import re
import tomllib
import unicodedata
from typing import Any, Literal

DecimalMark = Literal[".", ","]

_GAPS = " '’\u00a0\u2009\u202f"
NUMERAL = re.compile(rf"[-+−]?(?:\d{{1,3}}(?:[{_GAPS}]\d{{3}}(?!\d))+|\d+|(?=[.,]\d))(?:[.,]\d*)*(?:[eE][-+−]?\d+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
COMMON_FRACTION = re.compile(r"(?:(\d+)[ -]+|(\d*) ?-?(?=[¼-¾⅛-⅞]))?(\d+[/⁄]\d+|[¼-¾⅛-⅞])")
_INCH_MARK = re.compile(r"""(?<=[\d¼-¾⅛-⅞])\s*(?:["″”“]|''|′′|’’)""")
_POWER_OF_TEN = re.compile(r"\s*[x×*·⋅∙х]\s*10(?:(?:\^|\*\*)\(?([-+−]?\d+)\)?|([-−]\d+|[⁻⁺]?[⁰¹²³⁴-⁹]+))")
_OTHER: dict[str, DecimalMark] = {".": ",", ",": "."}


def plain_characters(text: str) -> str:
    """The text with full-width letters and signs, and the digits of any script, as ASCII ones."""
    if text.isascii():
        return text
    text = re.sub("[\u3000\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def with_decimal_inches(text: str) -> str:
    """Return a quantity with "in" for its inch mark, and with a decimal for its fraction of an inch.

    Only the fractions of a ruler are read, so 11/2 is left as it is, and is not taken for five and a half.

    >>> [with_decimal_inches(each) for each in ('2-1/2"', "1¼ inch", "11/2 in", "1/2 m")]
    ['2.5 in', '1.25 inch', '11/2 in', '1/2 m']
    """
    text = _INCH_MARK.sub(" in ", text).strip()
    fraction = COMMON_FRACTION.match(text)
    if not fraction or not re.match(r"(?i)\s*(?:in|дюйм)", text[fraction.end() :]):
        return text
    numerator, denominator = map(int, re.split("[/⁄]", unicodedata.normalize("NFKC", fraction[3])))
    if denominator not in (2, 4, 8, 16, 32, 64) or numerator >= denominator:
        return text
    return f"{int(fraction[1] or fraction[2] or 0) + numerator / denominator}{text[fraction.end() :]}"


def with_exponent(text: str) -> str:
    """Return a quantity with its printed power of ten as an exponent, so that 0.5×10⁻⁴ becomes 0.5e-4."""
    numeral = NUMERAL.match(text)
    power = numeral and _POWER_OF_TEN.match(text, numeral.end())
    # An exponent would hide that the comma in 1,500 has two meanings.
    if not (numeral and power) or ("," in numeral[0] and is_ambiguous(numeral[0])):
        return text
    return f"{numeral[0]}e{unicodedata.normalize('NFKC', power[1] or power[2])}{text[power.end() :]}"


def _compact(numeral: str) -> str:
    return re.sub(f"[{_GAPS}]", "", numeral).replace("−", "-")


def is_ambiguous(numeral: str) -> bool:
    """Whether its one mark may be either kind, as in 1,500."""
    return bool(_THOUSANDS_OR_DECIMAL.fullmatch(numeral.replace("−", "-")))


def decimal_mark(numeral: str) -> DecimalMark | None:
    """The decimal mark that this numeral proves its writer to use, if it proves one."""
    marks = re.findall("[.,]", numeral)
    if not marks or is_ambiguous(numeral):
        return None
    last: DecimalMark = "." if marks[-1] == "." else ","
    # A mark that stands twice groups thousands.
    return _OTHER[last] if marks.count(last) > 1 else last


def read_number(numeral: str, mark: DecimalMark | None = None) -> float:
    """The value of `numeral`. With no `mark` known, 1.500 is one and a half and 1,500 is refused."""
    if not NUMERAL.fullmatch(numeral):
        raise ValueError(f"{numeral!r} is not a number")
    mark = decimal_mark(numeral) or mark
    if mark is None and "," in numeral:
        whole, point = numeral.replace(",", ""), numeral.replace(",", ".")
        raise ValueError(f"{numeral!r} may mean {whole} or {point}. Write one of those")
    mark = mark or "."
    group = re.escape(_OTHER[mark])
    text = _compact(numeral)
    if not re.fullmatch(rf"[-+]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)({re.escape(mark)}\d*)?([eE][-+]?\d+)?", text):
        raise ValueError(f"{numeral!r} is not a number")
    value = float(text.replace(_OTHER[mark], "").replace(mark, "."))
    if not math.isfinite(value):
        raise ValueError(f"{numeral!r} is too large")
    return value


def last_place(numeral: str) -> float:
    """The value of one unit in its last digit.

    >>> [last_place(each) for each in ("1200", "1,25", "1,500.0", "2.5e3")]
    [1.0, 0.01, 0.1, 100.0]
    """
    digits, _, exponent = _compact(numeral).lower().partition("e")
    decimals = digits.partition(decimal_mark(numeral) or ".")[2]
    return 10.0 ** (int(exponent or 0) - len(decimals))


def read_value(text: str) -> Any:
    """A value typed outside a file: TOML where it is a list, a table or quoted, otherwise the text itself."""
    text = text.strip()
    if text[:1] in ("[", "{", '"', "'"):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            if text.startswith("[") and text.endswith("]"):
                return [part.strip() for part in text[1:-1].split(",")]
    return text or None


def squashed(words: str) -> str:
    """Return the words in small letters, without spaces and signs."""
    return re.sub(r"[\W_]", "", plain_characters(words)).lower()
