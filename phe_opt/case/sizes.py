"""What a case says of its size and its number of units, and the defaults that follow from that."""

import math
from collections.abc import Iterator
from typing import Any, TypeVar, cast

from phe_opt.case.design_space import is_fixed_plate
from phe_opt.case.schema.fields import Section, Span
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.sizes import WHOLE_LADDER, Size, packaged_sizes
from phe_opt.errors import Problem
from phe_opt.quantities.numerals import squashed

Table = TypeVar("Table", bound=Section)

# Eight in ten real plates lie from 1.3 to 4.2, and their depths from 1.8 to 4 mm.
SLENDERNESS, GAPS = Span(1.3, 5), Span(1.5e-3, 4.5e-3)
# Real brazed gaps go down to 0.7 mm, which is below the correlation's range.
BRAZED_GAPS = Span(1.5e-3, 2.4e-3)
BRAZED_SHEETS = (0.3e-3, 0.35e-3, 0.4e-3)
MOST_UNITS = 4
# API 662 has a new frame take this share more plates. The tender sheet demands that room, and a design keeps it.
SPARE_ROOM = 0.2


def ladder_of(case: Case) -> dict[str, Size]:
    """Return the packaged sizes for the case's construction together with the case's own, the smallest first."""
    sizes = packaged_sizes(case.plate.construction) | case.sizes
    return dict(sorted(sizes.items(), key=lambda entry: (entry[1].port, entry[1].width)))


def sizes_of(case: Case) -> dict[str, Size]:
    """Return the sizes that the case allows. A catalogue plate is built already, so it cannot choose among several."""
    if not case.plate.size:
        return {}
    named = set(map(squashed, case.plate.size))
    sizes = {name: size for name, size in ladder_of(case).items() if named & {WHOLE_LADDER, squashed(name)}}
    if case.plate.from_catalogue:
        return sizes if len(sizes) == 1 else {}
    for key in ("width", "port"):
        stated = getattr(case.plate, key)
        if sizes and key in case.plate.model_fields_set and isinstance(stated, Span):
            sizes = _nearest(sizes, key, stated)
    return sizes


def _nearest(sizes: dict[str, Size], key: str, stated: Span) -> dict[str, Size]:
    """Return the sizes whose `key`, the width or the port, lies within the stated span or else is nearest to it.

    Without this choice, a wide plate could get the price of a narrow frame.
    """
    misses = {name: abs(math.log(stated.clip(getattr(size, key)) / getattr(size, key))) for name, size in sizes.items()}
    return {name: size for name, size in sizes.items() if misses[name] <= min(misses.values()) + 1e-9}


def size_name(case: Case) -> str | None:
    """Return the name of the case's size, if the case allows just one."""
    names = list(sizes_of(case))
    return names[0] if len(names) == 1 else None


def size_of(case: Case) -> Size | None:
    name = size_name(case)
    return ladder_of(case)[name] if name else None


def unit_counts(case: Case) -> range:
    """Return the numbers of units that a design may choose from."""
    if sizes_of(case) and "units" not in case.pack.model_fields_set:
        return range(1, MOST_UNITS + 1)
    return range(int(case.pack.units.low), int(case.pack.units.high) + 1)


def port_with(case: Case, size: Size) -> float | None:
    """Return the port that the case has in this size, or None if the case does not count ports."""
    stated = case.plate.port if "port" in case.plate.model_fields_set else Span(size.port, size.port)
    return stated.clip(size.port) if isinstance(stated, Span) else None


def most_new_plates(case: Case, size: Size) -> int:
    """Return the most plates that a new unit of this size may have. Only a gasketed unit needs room for more."""
    if case.plate.is_brazed:
        return size.max_plates
    return max(math.floor(size.max_plates / (1 + SPARE_ROOM) + 1e-9), 3)


def is_installed(case: Case) -> bool:
    """Return whether the case states its whole plate and its ports, as a saved design does.

    A design of such a case adds plates to a unit that exists, so it may fill the frame.
    """
    return "port" in case.plate.model_fields_set and is_fixed_plate(case)


def most_plates(case: Case, size: Size) -> int:
    """Return the most plates that a design of this case puts into one unit of this size, unless it is told to."""
    return size.max_plates if is_installed(case) else most_new_plates(case, size)


def with_size_defaults(case: Case) -> Case:
    """Return the case with the defaults that its size and its construction give. What the case states itself wins."""
    plate, size = case.plate, size_of(case)
    if not (size or plate.is_brazed):
        return case
    defaults: dict[str, Any] = {"height": BRAZED_GAPS, "thickness": BRAZED_SHEETS[0]} if plate.is_brazed else {}
    within_bounds: dict[str, Span] = {}
    if size and not plate.from_catalogue:
        defaults = {"height": GAPS, "slenderness": SLENDERNESS} | defaults
        for key in ("width", "port"):
            standard, stated = getattr(size, key), getattr(plate, key)
            defaults[key] = Span(standard, standard)
            if key in plate.model_fields_set and isinstance(stated, Span):
                within_bounds[key] = Span(stated.clip(standard), stated.clip(standard))
    plate = _with_defaults(plate, defaults).model_copy(update=within_bounds)
    case = case.model_copy(update={"plate": plate})
    pack = _with_defaults(case.pack, {"plates": Span(3, most_plates(case, size))} if size else {})
    return case.model_copy(update={"pack": pack})


def _with_defaults(table: Table, defaults: dict[str, Any]) -> Table:
    """Return the table with these defaults for the keys that it leaves out. Those keys still count as left out."""
    unsaid = {key: value for key, value in defaults.items() if key not in table.model_fields_set}
    return cast(Table, type(table).model_construct(table.model_fields_set, **dict(table) | unsaid))


def size_problems(case: Case, purpose: str) -> Iterator[Problem]:
    if purpose == "retrofit" and case.plate.is_brazed:
        message = "a brazed unit cannot be opened, so no plate can be added or changed. Design a new unit instead."
        yield Problem("plate.construction", message)
    if not case.plate.size:
        return
    known = [WHOLE_LADDER, *ladder_of(case)]
    for name in case.plate.size:
        if squashed(name) not in map(squashed, known):
            message = f"{name!r} is not a {case.plate.construction} size. Use one of: {', '.join(known)}."
            yield Problem("plate.size", f"{message} Any other needs a table under [sizes].")
    if purpose not in ("design", "any") and len(sizes_of(case)) > 1:
        yield Problem("plate.size", 'needs one size for a rating, such as "DN100". Give it, or run design first.', True)
