"""The assumptions and warnings of a result about its standard size and about brazed plates."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case import sheet, sizes
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws
from phe_opt.case.schema.sizes import WHOLE_LADDER
from phe_opt.message import Message, Notice
from phe_opt.quantities import units
from phe_opt.quantities.numerals import squashed
from phe_opt.results.exchanger import Result

# Usual brazed units hold this pressure, in Pa gauge. The figure is from memory.
USUAL_BRAZED_RATING = 30e5
# A fluid with one of these words in its name attacks copper braze. The list is from memory too.
_COPPER_ATTACKING_FLUIDS = ("ammonia", "seawater", "sea water", "demin", "deion", "distilled")
_BRAZED_DROP_CAUTION = (
    "The plates behind the bases are gasketed. By their maker's ratings, two brazed units lost 1.1 and about 2 times "
    "the pressure of the typical basis."
)


def with_construction(result: Result) -> Result:
    """Add the assumptions and cautions that come with one of our standard sizes or with brazed plates."""
    case, size = result.case, result.plate.size
    assumptions: list[str] = []
    cautions = []
    if size and size not in case.sizes:
        assumptions.append(
            f"{size} is a usual size and no one maker's. Its figures are partly from memory (plate.size)."
        )
    assumptions += _departures_from_the_size(result)
    if case.plate.is_brazed:
        sentence = (
            "No rule of strength applies to brazed plates: the maker's pressure rating decides. From memory, usual "
            "units take about {usual}."
        )
        assumptions.append(Message(sentence, usual=units.GAUGE_PRESSURE.of(USUAL_BRAZED_RATING)))
        cautions.append(_BRAZED_DROP_CAUTION)
    return replace(result, assumptions=(*assumptions, *result.assumptions), cautions=(*result.cautions, *cautions))


def _departures_from_the_size(result: Result) -> Iterator[str]:
    """Yield a sentence if a stated port has changed the size's name, and one if a stated width has raised its price."""
    case, name, size = result.case, result.plate.size, sizes.size_of(result.case)
    if name is None or size is None:
        return
    if not {WHOLE_LADDER, squashed(name)} & set(map(squashed, case.plate.size)):
        yield f"The size is {name}, because its name and its price follow the stated port (plate.port)."
    if (port := sizes.priced_port(case, size)) > 1.01 * (result.plate.port_m or size.port):
        sentence = (
            "The plate is wider than a usual {name}, so its frame is priced as one with ports of {port} (plate.width)."
        )
        yield Message(sentence, name=name, port=units.LENGTH.of(round(port, 3)))


def uses_spare_room(result: Result) -> bool:
    """Return whether the pack leaves its frame less room for more plates than a new unit must have."""
    size = sizes.size_of(result.case)
    return size is not None and result.plates > sizes.most_new_plates(result.case, size)


def with_spare_room(design: Result) -> Result:
    """Add to a design what it does about the room for more plates: it keeps that room, or it uses some of it."""
    case, size = design.case, sizes.size_of(design.case)
    if size is None or case.plate.is_brazed or design.plates > size.max_plates:
        return design
    most = sizes.most_new_plates(case, size)
    rule = (
        f"A frame of size {design.plate.size} holds {size.max_plates} plates. A new unit keeps room for "
        f"{100 * sizes.SPARE_ROOM:g} % more, so it has at most {most}"
    )
    if not uses_spare_room(design):
        is_in_force = case.pack.plates.high == most
        return replace(design, assumptions=(f"{rule} (pack.plates).", *design.assumptions)) if is_in_force else design
    if sizes.is_installed(case):
        sentence = f"{rule}. This unit is taken to be installed, so its plates may use that room (pack.plates)."
        return replace(design, assumptions=(sentence, *design.assumptions))
    notice = Notice("frame_overfilled", "{rule}. This one has {plates}.", rule=rule, plates=design.plates)
    return replace(design, warnings=(*design.warnings, notice))


def construction_notices(result: Result) -> Iterator[Notice]:
    """Warn of a size that has no effect, of more plates than the size holds, and of what a brazed unit cannot take."""
    case, size = result.case, sizes.size_of(result.case)
    if case.plate.size and size is None:
        yield Notice("setting_unused", "{plate.size} has no effect: a catalogue plate has its size already.")
    if size and result.plates > size.max_plates:
        message = "A unit of size {size} usually holds at most {most} plates, and this one has {plates}."
        yield Notice("frame_overfilled", message, size=result.plate.size, most=size.max_plates, plates=result.plates)
    if case.plate.is_brazed:
        yield from braze_notices(case, {side: result.sides[side].fluid for side in SIDES})


def braze_notices(case: Case, fluids: dict[str, str]) -> Iterator[Notice]:
    """Warn of what does not suit a brazed unit: a fluid that attacks copper, a deposit, or a high design pressure.

    `fluids` maps each side to the name of its fluid.
    """
    for side, fluid in fluids.items():
        if any(word in fluid.lower() for word in _COPPER_ATTACKING_FLUIDS):
            message = (
                "The {side} stream is {fluid}. From memory, that attacks copper braze. Ask the maker for another "
                "braze, or use gasketed plates."
            )
            yield Notice("attacks_braze", message, side=side, fluid=fluid)
    for side in deposit_laws(case):
        message = "The {side} side grows a deposit, and a brazed unit cannot be opened to clean it out."
        yield Notice("cannot_be_opened", message, side=side)
    if (pressure := sheet.highest_design_pressure(case)) > USUAL_BRAZED_RATING:
        message = "Usual brazed units take about {usual}, from memory. Ask for one that is rated for {needed}."
        usual, needed = (units.GAUGE_PRESSURE.of(value) for value in (USUAL_BRAZED_RATING, pressure))
        yield Notice("above_usual_rating", message, usual=usual, needed=needed)
