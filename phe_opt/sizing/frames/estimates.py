"""What can be said of a frame without designing in it: whether its ports take the flows, and about what it costs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from phe_opt.case import sizes
from phe_opt.case.frames import Frame
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.duties.point import PortNeed
from phe_opt.physics import cost, geometry


def limit_broken_by_ports(case: Case, needs: Sequence[PortNeed], frame: Frame) -> str | None:
    """Return the key of the limit that the frame's ports break by the most, whatever its plates, if they break any."""
    port = sizes.port_with(case, frame.size) if frame.size else None
    if port is None or frame.size is None:
        return None
    if case.plate.steam_port and case.plate.steam_port + port > frame.size.width:
        return "plate.steam_port"
    hardest = max(needs, key=lambda need: need.diameter, default=None)
    return hardest.key if hardest and hardest.diameter > port * math.sqrt(frame.units) else None


class NeededArea(NamedTuple):
    """The area that a case needs, in m². `packs` is more than one where duties are linked, as their prices add up."""

    packs: float
    in_the_mean_pack: float
    in_the_largest_pack: float
    thickness: float


def estimated_price(frame: Frame, needed: NeededArea, plate_areas: Span, most_plates: float) -> float:
    """Return the price of the needed area in this frame, or infinity if the frame cannot hold it.

    `plate_areas` is the range of one plate's area. The smallest plates waste the least in the two at the ends.
    """
    if needed.in_the_largest_pack / frame.units > geometry.pack_area(most_plates, plate_areas.high):
        return math.inf
    plates = needed.in_the_mean_pack / frame.units / plate_areas.low + geometry.END_PLATES
    return needed.packs * cost.purchase_cost(frame.prices, plates, plate_areas.low, needed.thickness)
