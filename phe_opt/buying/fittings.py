"""The gaskets and pipe sizes that go with a pack. docs/tender-sheet.md names the sources."""

from collections.abc import Sequence
from typing import NamedTuple

from phe_opt.case.fluids import chemistry_of
from phe_opt.case.schema.stream import Stream
from phe_opt.results.tender import Port


class Rubber(NamedTuple):
    """The temperatures are for continuous service."""

    name: str
    lowest_C: float
    highest_C: float
    not_for: str = ""


RUBBERS = (Rubber("NBR", -10, 110, "steam"), Rubber("EPDM", -25, 150, "oil"), Rubber("FKM", -5, 180))
NPS_OF_DN: dict[int, float] = {10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3}
NPS_OF_DN |= {
    dn: dn // 25 for dn in (100, 125, 150, *range(200, 500, 50), *range(500, 1001, 100), *range(1200, 2001, 200))
}


def gaskets_for(streams: Sequence[Stream], lowest_C: float, highest_C: float) -> tuple[str, ...] | None:
    """The rubbers that suit all these streams, or None if the chemistry of one is not known."""
    services = {chemistry_of(stream) for stream in streams}
    if "" in services:
        return None
    return tuple(
        rubber.name
        for rubber in RUBBERS
        if rubber.lowest_C <= lowest_C and highest_C <= rubber.highest_C and rubber.not_for not in services
    )


def port_of(diameter: float | None) -> Port | None:
    if diameter is None:
        return None
    # Of two that are as near, the wider.
    nearest = min(NPS_OF_DN, key=lambda dn: (round(abs(dn - 1e3 * diameter), 6), -dn))
    return Port(diameter, nearest, NPS_OF_DN[nearest])
