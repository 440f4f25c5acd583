"""A design's size in words, and the shortlist that it heads."""

from phe_opt.report.display import Column, Display
from phe_opt.report.render.document import Paragraph, Section, per_cent
from phe_opt.results.duties import stand_in_behind
from phe_opt.results.exchanger import Result, ShortlistEntry

SHORTLIST = "Shortlist"


def packs_in_words(result: Result) -> str:
    """Describe the units, plates and size of a result, such as "2 units of 158 plates, size DN250"."""
    packs = f"{result.units} units of {result.plates} plates" if result.units > 1 else f"{result.plates} plates"
    return f"{packs}, size {result.plate.size}" if result.plate.size else packs


def is_known(result: Result, figure: str) -> bool:
    """Return whether the result knows the named figure. Only a stand-in lacks any: those that its quote left out."""
    stand_in = stand_in_behind(result)
    return stand_in is None or figure in stand_in.known


def extent_in_words(result: Result, display: Display) -> str:
    """Describe the area and the plates of a result as far as they are known, such as "13.34 m² in 124 plates"."""
    parts = [display.quantity("area", result.area_m2)] if is_known(result, "area") else []
    parts += [packs_in_words(result)] if is_known(result, "plates") else []
    return " in ".join(parts) or "a pack of unknown size"


def entry_in_words(entry: ShortlistEntry) -> str:
    if entry.size is None:
        return f"{entry.units} units" if entry.units > 1 else "1 unit"
    return f"{entry.units} × {entry.size}"


def size_line(result: Result, display: Display) -> str | None:
    if not (result.shortlist and result.plate.size):
        return None
    is_chosen = ", the cheapest found" if len(result.shortlist) > 1 else ""
    line = f"Size: {entry_in_words(result.shortlist[0])}{is_chosen}."
    if result.free_area_m2 is None:
        return line
    saving, area = 1 - result.free_area_m2 / result.area_m2, display.quantity("area", result.free_area_m2)
    if result.objective_cost:
        return f"{line} A plate of any shape would have {area}, on a price that does not see its frame."
    if saving <= 0:
        return f"{line} A plate of any shape would save nothing: it needs {area}."
    return f"{line} A plate of any shape would save {per_cent(saving, False)} of the area: it needs {area}."


def shortlist_sections(result: Result, display: Display) -> list[Section]:
    """Nothing where there is no choice."""
    is_yearly = result.case.design.objective == "annual cost"
    columns = (
        Column("", entry_in_words),
        Column("Plates in each", "plates"),
        Column("Area", "area_m2", "area"),
        Column("Relative annual cost" if is_yearly else "Relative price", lambda entry: f"{entry.relative_price:.2f}"),
    )
    table = display.table(result.shortlist, columns)
    if table is None or len(result.shortlist) == 1:
        return []
    note = (
        "The price counts the frame, the sheet and the units' piping. It is rough, so ask for offers on any that come "
        "close."
    )
    return [Section(SHORTLIST, [table, Paragraph(note, "aside")])]
