"""Sizes that follow from the corrugation."""

import math
from functools import cache
from typing import Literal

from phe_opt.physics.bracket import root_or_nearest_end
from phe_opt.physics.ops import Num, sqrt

Profile = Literal["sinusoidal", "triangular"]

FIELD_SHARE = 0.85  # of a plate's area; the distribution zones have the rest
END_PLATES = 2  # wetted on one face only, so they pass no heat


def enlargement(gamma: Num, profile: Profile = "sinusoidal") -> Num:
    """Developed over projected area, Fx, for the aspect γ = 2·depth/pitch.

        sinusoidal:  Fx = (1 + √(1 + X²) + 4·√(1 + X²/2))/6 with X = π·γ/2
        triangular:  Fx = √(1 + γ²)

    Source: the textbook forms. The first is Simpson's rule for the arc length of a sine.
    Khavin and Babak put the depth in place of the amplitude (X = πγ); their Φ of 1.6–1.7 must not be used with the
    generalised correlations.

    >>> round(enlargement(0.6), 4), enlargement(0.75, "triangular")
    (1.1968, 1.25)
    """
    if profile == "triangular":
        return sqrt(1 + gamma**2)
    slope_squared = (math.pi / 2 * gamma) ** 2
    return (1 + sqrt(1 + slope_squared) + 4 * sqrt(1 + slope_squared / 2)) / 6


@cache
def gamma_of(wanted_enlargement: float, profile: Profile = "sinusoidal") -> float:
    """The aspect γ, from 0 to 4, that gives this Fx. It inverts `enlargement`.

    >>> round(gamma_of(1.25, "triangular"), 9)  # a triangle with sides 3, 4 and 5
    0.75
    """
    return root_or_nearest_end(lambda gamma: wanted_enlargement - enlargement(gamma, profile), 0.0, 4.0, 1e-12)


def plate_area(length: Num, width: Num, enlargement: Num) -> Num:
    """The developed area of one plate in m², distribution zones included: F = L·W·Fx/0.85, Arsenyeva (12).

    >>> round(plate_area(0.85, 0.25, 1.2), 9)  # the whole plate is 1 m long
    0.3
    """
    return length * width * enlargement / FIELD_SHARE


def pack_area(plates: Num, area_per_plate: Num, idle_plates: Num = END_PLATES) -> Num:
    """The heat-transfer area of a pack, (N − 2)·F, in m²."""
    return (plates - idle_plates) * area_per_plate


def usual_port(width: float) -> float:
    """The port, in m, of a gasketed plate that is built so wide.

        width = 318 mm · (port/100 mm)^0.86

    Source: fitted to 50 plates, within 10 %. Most of their sizes are from memory.

    >>> round(usual_port(0.59), 2)
    0.21
    """
    return float(0.1 * (width / 0.318) ** (1 / 0.86))


def pitch(depth: Num, gamma: Num) -> Num:
    """The distance from one crest to the next, 2b/γ, in m."""
    return 2 * depth / gamma


def gap_ratio_estimate(
    flow_ratio: float, density_ratio: float = 1.0, allowed_drop_ratio: float = 1.0, friction_ratio: float = 1.0
) -> float:
    """Hot over cold gap at which both pressure limits are used up.

        (b_hot/b_cold)³ = friction ratio·density ratio·flow ratio²/allowed drop ratio

    Conventions: every argument is hot over cold, and the flow is by volume.
    Range: it takes friction as independent of Re, which holds for hard plates.
    Source: Khavin and Babak (4). With equal limits this is their (5).

    >>> round(gap_ratio_estimate(flow_ratio=8), 9)  # the cube root of 64
    4.0
    """
    return (friction_ratio * density_ratio * flow_ratio**2 / allowed_drop_ratio) ** (1 / 3)
