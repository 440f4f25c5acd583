"""What a worksheet merges and hides. openpyxl tells that only by loading every cell into memory."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.parsers import expat

from phe_opt.tables.grid import MOST_COLUMNS


class Merge(NamedTuple):
    """Rows count from 1 and places from 0. Both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class WorksheetLayout:
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_places: set[int] = field(default_factory=set)
    # The last that holds a value or a formula, as formatting may reach much further. 0 in an empty worksheet.
    last_row: int = 0


def layout_of(worksheet: Any) -> WorksheetLayout:
    from openpyxl.utils import range_boundaries

    layout, row = WorksheetLayout(), 0

    def visit(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row
        tag = tag.rpartition(":")[2]
        if tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if _is_hidden(attributes):
                layout.hidden_rows.add(row)
        elif tag in ("v", "is", "f"):
            layout.last_row = max(layout.last_row, row)
        elif tag == "col" and _is_hidden(attributes):
            layout.hidden_places.update(range(int(attributes["min"]) - 1, min(int(attributes["max"]), MOST_COLUMNS)))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right and bottom and left <= MOST_COLUMNS:
                layout.merges.append(Merge(top, bottom, left - 1, min(right, MOST_COLUMNS) - 1))

    parser = expat.ParserCreate()
    parser.StartElementHandler = visit
    # A read-only worksheet has no public way to its XML.
    with worksheet._get_source() as xml:
        parser.ParseFile(xml)
    return layout


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")
