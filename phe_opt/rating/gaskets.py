"""What usual gaskets take. The tender sheet lists the rubbers that suit, and a result warns where none does."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phe_opt.case import sheet
from phe_opt.case.fluids import chemistry_of
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.stream import Stream
from phe_opt.message import Message, Notice, joined
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# Usual gasketed frames hold this pressure, in Pa gauge. The figure is from memory.
USUAL_GASKETED_RATING = 25e5


class Rubber(NamedTuple):
    """A gasket material, with its range of temperature in continuous service and a fluid that it does not suit.

    docs/tender-sheet.md names the sources of the figures.
    """

    name: str
    lowest_C: float
    highest_C: float
    not_for: str | None = None


RUBBERS = (Rubber("NBR", -10, 110, "steam"), Rubber("EPDM", -25, 150, "oil"), Rubber("FKM", -5, 180))


def _rubbers_for(services: set[str]) -> list[Rubber]:
    """Return the rubbers that none of these kinds of fluid is known to harm."""
    return [rubber for rubber in RUBBERS if rubber.not_for not in services]


def _rubbers_between(services: set[str], lowest_C: float, highest_C: float) -> list[Rubber]:
    # The rounding keeps a temperature that was stated at a rubber's very limit within it.
    lowest_C, highest_C = round(lowest_C, 6), round(highest_C, 6)
    return [each for each in _rubbers_for(services) if each.lowest_C <= lowest_C and highest_C <= each.highest_C]


def gaskets_for(streams: Sequence[Stream], lowest_C: float, highest_C: float) -> tuple[str, ...] | None:
    """Return the names of the rubbers that suit all the streams between the two temperatures.

    Return None if the chemistry of any stream is not known.
    """
    services = {chemistry_of(stream) for stream in streams}
    if "" in services:
        return None
    return tuple(
        f"{rubber.name} (steam grade)" if rubber.name == "FKM" and "steam" in services else rubber.name
        for rubber in _rubbers_between(services, lowest_C, highest_C)
    )


def gasket_notices(case: Case, streams: Sequence[Stream], coldest: float, hottest: float) -> Iterator[Notice]:
    """Warn if no usual rubber takes the streams between these temperatures, in K, or no usual frame their pressure."""
    if case.plate.is_brazed:
        return
    services = {chemistry_of(stream) for stream in streams}
    if not _rubbers_between(services, to_celsius(coldest), to_celsius(hottest)):
        yield Notice(
            "no_usual_gasket",
            "No usual gasket takes these streams from {coldest} to {hottest}: {ranges}. Ask for special gaskets or a "
            'welded unit, or try {plate.construction = "brazed"}.',
            coldest=degrees(coldest),
            hottest=degrees(hottest),
            ranges=joined(map(_range_in_words, _rubbers_for(services))),
        )
    if (pressure := sheet.highest_design_pressure(case)) > USUAL_GASKETED_RATING * (1 + 1e-9):
        message = "Usual gasketed frames take about {usual}, from memory. Ask for one that is rated for {needed}."
        needed, usual = units.told_apart(units.GAUGE_PRESSURE, pressure, USUAL_GASKETED_RATING)
        yield Notice("above_usual_rating", message, usual=usual, needed=needed)


def _range_in_words(rubber: Rubber) -> Message:
    lowest, highest = (degrees(ZERO_CELSIUS + end) for end in (rubber.lowest_C, rubber.highest_C))
    return Message("{name} is for {lowest} to {highest}", name=rubber.name, lowest=lowest, highest=highest)
