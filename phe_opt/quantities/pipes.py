"""Nominal pipe sizes, and the ways in which they are printed."""

import re
from typing import Any

from phe_opt.quantities.numerals import plain_characters, with_decimal_inches

# This table gives the nominal pipe size in inches (NPS) for each metric nominal diameter (DN).
NPS_OF_DN: dict[int, float] = {10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3}
NPS_OF_DN |= {
    dn: dn // 25 for dn in (100, 125, 150, *range(200, 500, 50), *range(500, 1001, 100), *range(1200, 2001, 200))
}
# Ду is the Russian DN, and it is often typed with Latin letters.
SIZE_MARK = r"(?:DN|NW|[DД][yу]|ДН|NPS)"
_MARKED_SIZE = re.compile(rf"(?i)({SIZE_MARK})[ .=-]*(.+)|(.+?) ?({SIZE_MARK})")
_PRESSURE_CLASS = re.compile(r"(?i)[ ,/-]*(?:(?:PN|[PР][yу]) ?\d+|class ?\d+|(?<= )\d+ ?(?:#|lbs?))$")


def nominal_size(value: Any) -> str | None:
    """Return the DN of a nominal pipe size, or None if the value is none. The pressure class of a flange is ignored.

    The mark may follow the number, because a table gives "80 DN" for a cell of 80 under the heading [DN].

    >>> [nominal_size(each) for each in ("DN80 PN16", "Ду 65", "NPS 1-1/4", "NPS 7", "80 mm")]
    ['80', '65', '32', None, None]
    """
    text = " ".join(plain_characters(str(value)).split())
    marked = _MARKED_SIZE.fullmatch(_PRESSURE_CLASS.sub("", text)) if len(text) < 40 else None
    if not marked:
        return None
    mark, size = marked[1] or marked[4], marked[2] or marked[3]
    if mark.upper() != "NPS":
        millimetres = re.fullmatch(r"(?i)(\d+)(?:\.0)? ?(?:mm|мм)?", size)
        return millimetres[1] if millimetres else None
    with_unit = f"{size} in" if size[-1].isnumeric() else size
    inches = re.fullmatch(r"(?i)(\d+\.?\d*) ?in(?:ch)?\.?", with_decimal_inches(with_unit))
    return next((str(dn) for dn, nps in NPS_OF_DN.items() if inches and float(inches[1]) == nps), None)
