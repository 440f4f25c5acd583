"""The pressed sheet: how sharply it is bent, and what pressure it holds.

These are screening rules, not a calculation to a pressure-vessel code, and they are not for brazed packs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phe_opt.physics import geometry
from phe_opt.physics.ops import Num, radians, sin

# A radius at the sheet's mid-plane is this many thicknesses more than at its inner face.
TO_MID_PLANE = 0.5


class Sheet(NamedTuple):
    """The corrugation of one sheet. Its crests touch on both faces, so its depth is the mean of the two gaps."""

    depth: Num
    gamma: Num
    angle: Num
    enlargement: Num

    @property
    def pitch(self) -> Num:
        """S = 2·depth/γ, in m."""
        return geometry.pitch(self.depth, self.gamma)

    @property
    def crest_radius(self) -> Num:
        """The radius of the sheet's mid-plane at a crest, in m.

            R = S²/(2π²·depth)

        Source: the curvature of a sine whose amplitude is half the depth. A triangular crest is no blunter.
        An inner radius of 1.5 t is R = 2 t, or S² = 4π²·depth·t. The M6 plate, 0.5 mm thick, lies on that line:

        >>> round(Sheet(2e-3, 0.63, 60, 1.21).crest_radius / 0.5e-3, 1)
        2.0
        """
        return self.pitch**2 / (2 * math.pi**2 * self.depth)

    @property
    def contact_area(self) -> Num:
        """The area that one point of contact with the next sheet carries, in m².

            S²/sin 2β

        >>> round(Sheet(2e-3, 0.4, 45, 1.1).contact_area, 10)
        0.0001
        """
        return self.pitch**2 / sin(2 * radians(self.angle))


def collapse_pressure(contact_area: Num, thickness: Num, yield_strength: Num) -> Num:
    """The difference of pressure, in Pa, at which the sheet gives way at its points of contact.

        p = 3·σ_y·t²/(S²/sin 2β)

    Source: derived for plastic collapse, not measured. It is near the usual 0.4, 0.5 and 0.6 mm of stainless steel
    at 10, 16 and 25 bar, which are from memory.

    >>> round(collapse_pressure(1e-4, 0.5e-3, 220e6))
    1650000
    """
    return 3 * yield_strength * thickness**2 / contact_area


def kept_yield(celsius: float, hot_yields: Sequence[float]) -> float:
    """The share of its yield that a metal keeps. `hot_yields` are its strengths from 100 °C on, every 50 K.

    The rule for collapse agrees with real ratings up to 100 °C, so only the fall beyond that counts.

    >>> [kept_yield(celsius, [200, 180, 160]) for celsius in (20, 100, 175)]
    [1.0, 1.0, 0.85]
    """
    return float(np.interp(celsius, 100 + 50 * np.arange(len(hot_yields)), hot_yields)) / hot_yields[0]


def channel_gamma(sheet: Sheet, gap: Num) -> Num:
    """2·gap/S, the aspect that sets the friction of a channel with this gap.

    >>> round(channel_gamma(Sheet(2.5e-3, 0.6, 60, 1.2), 3e-3), 6)
    0.72
    """
    return sheet.gamma * gap / sheet.depth
