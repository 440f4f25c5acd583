"""What a case says of its size and its number of units, and the defaults that follow from that."""

import math
from collections.abc import Iterator
from typing import Any, TypeVar, cast

from phe_opt.case.design_space import is_fixed_plate
from phe_opt.case.schema.fields import Section, Span
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.sizes import WHOLE_LADDER, Size, nearest_dn, packaged_sizes
from phe_opt.errors import Problem
from phe_opt.physics.geometry import usual_port
from phe_opt.quantities.numerals import squashed
from phe_opt.quantities.pipes import nominal_size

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
    """Return the sizes that "standard" tries: the packaged ones and the case's own, the smallest first."""
    return _smallest_first(packaged_sizes(case.plate.construction) | case.sizes)


def _known_sizes(case: Case) -> dict[str, Size]:
    """Return every size that the case may name, the smallest first.

    A stated port whose nominal diameter no size has is a size too, with the width and the plates of the nearest one.
    """
    known = ({} if case.plate.is_brazed else packaged_sizes("on_request")) | ladder_of(case)
    stated = case.plate.port
    for port in stated if "port" in case.plate.model_fields_set and isinstance(stated, Span) else ():
        dn, (nearest, *_) = nearest_dn(port), _nearest(known, "port", Span(port, port)).values()
        known.setdefault(f"DN{dn}", nearest.model_copy(update={"port": dn / 1000}))
    return _smallest_first(known)


def _smallest_first(sizes: dict[str, Size]) -> dict[str, Size]:
    return dict(sorted(sizes.items(), key=lambda entry: (entry[1].port, entry[1].width)))


def _comparable(name: str) -> str:
    """Return a size's name in one spelling, so that "Ду 65" and "NPS 2-1/2" are both the size DN65."""
    dn = nominal_size(name)
    return f"dn{dn}" if dn else squashed(name)


def sizes_of(case: Case) -> dict[str, Size]:
    """Return the sizes that the case allows. Each is named after the port that it would really have."""
    if not case.plate.size or (case.plate.from_catalogue and not _is_saved_taper(case)):
        return {}
    named, known = set(map(_comparable, case.plate.size)), _known_sizes(case)
    standard = ladder_of(case) if WHOLE_LADDER in named else {}
    sizes = {name: size for name, size in known.items() if name in standard or _comparable(name) in named}
    for key in ("width", "port"):
        stated = getattr(case.plate, key)
        if sizes and key in case.plate.model_fields_set and isinstance(stated, Span):
            sizes = _nearest(sizes, key, stated)
    real_names = (_name_by_port(case, name, size) for name, size in sizes.items())
    return {name: known[name] for name in real_names}


def _is_saved_taper(case: Case) -> bool:
    """Return whether the catalogue plate is a design of ours: a tapered plate is saved as one, with its size and port.

    Any other catalogue plate has a size of its own, whatever the case names.
    """
    entries = [case.catalogue.get(name) for name in case.plate.types("hot")]
    return "port" in case.plate.model_fields_set and all(entry and entry.zone for entry in entries)


def _name_by_port(case: Case, name: str, size: Size) -> str:
    """Return the name of the size that has the case's port. A size of the case's own keeps its name."""
    port = port_with(case, size)
    return name if port is None or name in case.sizes else f"DN{nearest_dn(port)}"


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
    sizes = list(sizes_of(case).values())
    return sizes[0] if len(sizes) == 1 else None


def unit_counts(case: Case) -> range:
    """Return the numbers of units that a design may choose from."""
    if sizes_of(case) and "units" not in case.pack.model_fields_set:
        return range(1, MOST_UNITS + 1)
    return range(int(case.pack.units.low), int(case.pack.units.high) + 1)


def port_with(case: Case, size: Size) -> float | None:
    """Return the port that the case has in this size, or None if the case does not count ports."""
    stated = case.plate.port if "port" in case.plate.model_fields_set else Span(size.port, size.port)
    return stated.clip(size.port) if isinstance(stated, Span) else None


def priced_port(case: Case, size: Size) -> float:
    """Return the port that sets the price of the frame.

    That is the real port, unless the case states a plate that is wider than its size. The frame of such a plate costs
    at least as much as that of a size of its width.
    """
    port = port_with(case, size) or size.port
    width = case.plate.width.clip(size.width) if "width" in case.plate.model_fields_set else size.width
    if width <= size.width:
        return port
    # Some sizes are wider than their port's usual width, and their price must not jump when they grow a little.
    return max(port, usual_port(width) * min(size.port / usual_port(size.width), 1.0))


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
    known = [WHOLE_LADDER, *_known_sizes(case)]
    for name in case.plate.size:
        if _comparable(name) not in map(_comparable, known):
            message = f"{name!r} is not a {case.plate.construction} size. Use one of: {', '.join(known)}."
            yield Problem("plate.size", f"{message} Any other needs a table under [sizes].")
    if purpose not in ("design", "any") and len(sizes_of(case)) > 1:
        yield Problem("plate.size", 'needs one size for a rating, such as "DN100". Give it, or run design first.', True)
