"""The whole plate around its heat-transfer area. The model sizes none of this, so it is indicative."""

import math
from typing import NamedTuple

from phe_opt.physics.geometry import FIELD_SHARE

# The rim is so many metres, and such a share of the width. This is set by eye to a few real plates, from memory.
_LEAST_RIM, _RIM_OVER_WIDTH = 0.01, 0.033


class PortHole(NamedTuple):
    """A port of the plate, whose centre is measured from the middle of the plate. The hot stream runs along x."""

    side: str
    x: float
    y: float
    diameter: float


class Outline(NamedTuple):
    """Sizes in m. `wetted_length` is that of the field with both distribution zones. The ports lie beyond it."""

    wetted_length: float
    width: float
    port: float
    hot_inlet_port: float

    @property
    def usual_field_length(self) -> float:
        return FIELD_SHARE * self.wetted_length

    @property
    def rim(self) -> float:
        """The steel around the channel and each port, which holds the gasket."""
        return _LEAST_RIM + _RIM_OVER_WIDTH * self.width

    @property
    def ends(self) -> tuple[float, float]:
        """x at both edges of the plate."""
        beyond = self.wetted_length / 2 + 2 * self.rim
        return -beyond - max(self.port, self.hot_inlet_port), beyond + self.port

    @property
    def overall_length(self) -> float:
        return self.ends[1] - self.ends[0]

    @property
    def overall_width(self) -> float:
        return self.width + 2 * self.rim

    @property
    def holes(self) -> list[PortHole]:
        """The two of the hot side, its inlet first, and then those of the cold side."""
        places = [("hot", -1, 1), ("hot", 1, 1), ("cold", -1, -1), ("cold", 1, -1)]
        diameters = [self.hot_inlet_port, self.port, self.port, self.port]
        return [
            PortHole(side, along * ((self.wetted_length + size) / 2 + self.rim), across * (self.width - size) / 2, size)
            for (side, along, across), size in zip(places, diameters, strict=True)
        ]

    @property
    def blank_area(self) -> float:
        """The flat sheet that the plate is pressed from, in m². Its corners are rounded by the rim's width."""
        cut_out = (4 - math.pi) * self.rim**2 + sum(math.pi / 4 * hole.diameter**2 for hole in self.holes)
        return self.overall_length * self.overall_width - cut_out
