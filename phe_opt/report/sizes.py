"""A design's size in words, and the shortlist that it heads."""

from phe_opt.case.frames import frame_in_words
from phe_opt.message import plates_in_words
from phe_opt.report.display import Column, Display
from phe_opt.report.render.document import Paragraph, Section, per_cent
from phe_opt.results.duties import duties_of, stand_in_behind
from phe_opt.results.exchanger import Result, ShortlistEntry

SHORTLIST = "Shortlist"
# A smaller share of the area would be printed as 0.0 %.
_LEAST_SAVING = 5e-4


def packs_in_words(result: Result) -> str:
    """Describe the units, plates and size of a result, such as "2 units of 158 plates, size DN250"."""
    packs = plates_in_words(result.units, result.plates)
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
    return frame_in_words(entry.size, entry.units)


def scope_of_the_least(result: Result) -> str:
    """Return the words that follow "Least area" where the price chose among several least areas."""
    if len(result.shortlist) < 2 or result.objective_cost:
        return ""
    return " in the cheapest size" if result.plate.size else " in the cheapest number of units"


def single_unit_sentence(result: Result) -> str:
    """Return the sentence that ends a headline of several units with what the best single unit costs."""
    single = next((entry for entry in result.shortlist if entry.units == 1), None)
    if single is None or result.units == 1:
        return ""
    more = per_cent(single.relative_price - 1, False, 0 if single.relative_price > 1.01 else 1)
    yearly = " a year" if result.case.design.objective == "annual cost" else ""
    return f". A single {single.size or 'unit'} costs {more} more{yearly}."


def size_line(result: Result, display: Display) -> str | None:
    if not (result.shortlist and result.plate.size):
        return None
    chosen = ", the cheapest found" if result.objective_cost else ", the cheapest when each size has its least area"
    line = f"Size: {entry_in_words(result.shortlist[0])}{chosen if len(result.shortlist) > 1 else ''}."
    if result.free_area_m2 is None:
        return line
    saving, area = 1 - result.free_area_m2 / result.area_m2, display.quantity("area", result.free_area_m2)
    free = "A plate of any shape" if result.units == 1 else "In as many units, a plate of any shape"
    if result.objective_cost:
        return f"{line} {free} would have {area}, on a price that does not see its frame."
    if saving < _LEAST_SAVING:
        return f"{line} No plate of any other shape was found to need less area."
    return f"{line} {free} would save {per_cent(saving, False)} of the area: it needs {area}."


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
    has_steam = any(duty.hot.outlet_quality is not None for duty in duties_of(result))
    if has_steam and any(entry.units > 1 for entry in result.shortlist):
        note += " It does not count the steam valve and the trap that each unit needs."
    return [Section(SHORTLIST, [table, Paragraph(note, "aside")])]
