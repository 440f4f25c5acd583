"""A second statement of the materials, the rules of a pressed sheet and the bases, to check phe-opt against.

It shares no code with the package, and takes only the constants of the two lines from it. Units are SI, and angles
are in degrees from the flow direction.
"""

import math
from typing import NamedTuple

from phe_opt.physics.evidence import ANGLES, FILM, FRICTION


class Material(NamedTuple):
    conductivity: float
    yield_strength: float
    max_enlargement: float


# The yields of 316L, 304, C-276 and nickel are recalled. The highest enlargements rest on a recalled 25 % of thinning.
MATERIALS = {
    "316L": Material(15, 220e6, 1.25),
    "304": Material(15, 210e6, 1.25),
    "254 SMO": Material(14, 300e6, 1.22),
    "titanium": Material(21.9, 138e6, 1.21),
    "C-276": Material(10.2, 283e6, 1.22),
    "nickel": Material(70, 100e6, 1.22),
}
# Proof strengths in MPa at 100, 150 and 200 °C, recalled.
HOT_YIELDS = {"316L": (166, 152, 137), "304": (157, 142, 127), "254 SMO": (230, 205, 190)}
HOT_YIELDS |= {"titanium": (140, 110, 85), "C-276": (280, 255, 240), "nickel": (70, 67, 65)}
SHEETS = (0.5e-3, 0.6e-3, 0.7e-3, 0.8e-3, 1.0e-3)
GAMMAS = (0.52, 1.02)
MAX_GAP_RATIO = 1.5
BASES = ("published", "typical", "cautious")
# How many standard deviations a basis lies to the bad side of the lines.
DEVIATIONS = {"typical": 0.0, "cautious": 1.28, "hopeful": -1.28}


def enlargement(gamma: float) -> float:
    x2 = (math.pi * gamma / 2) ** 2
    return (1 + math.sqrt(1 + x2) + 4 * math.sqrt(1 + x2 / 2)) / 6


def section_stretch(pitch: float, depth: float, gap: float, radius: float) -> float:
    """The length of one wave of arcs, flanks and a land, over its pitch. `gap` is the shallower channel's."""
    run = pitch * gap / (2 * depth)
    between_centres = math.hypot(run, depth - 2 * radius)
    tilt = math.asin(min(2 * radius / between_centres, 1.0))
    turn = math.atan2(depth - 2 * radius, run) + tilt
    return (pitch - 2 * run + 2 * between_centres * math.cos(tilt) + 4 * radius * turn) / pitch


def kept_strength(material: str, celsius: float) -> float:
    at_100, at_150, at_200 = HOT_YIELDS[material]
    first, second = min(max(celsius - 100, 0), 50) / 50, max(celsius - 150, 0) / 50
    return (at_100 + first * (at_150 - at_100) + second * (at_200 - at_150)) / at_100


def factors(basis: str, angle: float) -> tuple[float, float]:
    """What multiplies the film coefficient, and what multiplies the friction of the field and the zones."""
    if basis == "published":
        return 1.0, 1.0
    held = min(max(angle, ANGLES[0]), ANGLES[1])
    film = FILM.intercept + FILM.slope * held - DEVIATIONS[basis] * FILM.scatter
    friction = FRICTION.intercept + FRICTION.slope * held + DEVIATIONS[basis] * FRICTION.scatter
    return math.exp(film), math.exp(friction)


def rule_usage(
    material: str, pressure: float, angle: float, pitch: float, gaps: tuple[float, float], thickness: float
) -> dict[str, float]:
    """How much of each rule's limit a plate uses: it keeps a rule where the figure is at most 1.

    `pressure` is the higher design pressure, gauge, and `gaps` are the hot and the cold one. For a mix of two
    plates, `angle` is the mean of the two that touch.
    """
    metal = MATERIALS[material]
    hot_gap, cold_gap = gaps
    depth = (hot_gap + cold_gap) / 2
    collapse_pressure = 3 * metal.yield_strength * math.sin(math.radians(2 * angle)) * thickness**2 / pitch**2
    usage = {
        "stretch": enlargement(2 * depth / pitch) / metal.max_enlargement,
        "crest radius": 4 * math.pi**2 * depth * thickness / pitch**2,
        "strength": pressure / collapse_pressure,
        "hot gap over cold": hot_gap / cold_gap / MAX_GAP_RATIO,
        "cold gap over hot": cold_gap / hot_gap / MAX_GAP_RATIO,
    }
    for side, gap in (("hot", hot_gap), ("cold", cold_gap)):
        # Its arcs have an inner radius of 1.5 t. Within the other rules, they always fit.
        usage[f"{side} section"] = section_stretch(pitch, depth, gap, 2 * thickness) / metal.max_enlargement
        usage[f"least {side} gamma"] = GAMMAS[0] / (2 * gap / pitch)
        usage[f"most {side} gamma"] = 2 * gap / pitch / GAMMAS[1]
    return usage


def broken_rules(
    material: str,
    pressure: float,
    angle: float,
    pitch: float,
    gaps: tuple[float, float],
    thickness: float,
    tolerance: float = 1e-5,
) -> list[str]:
    """The names of the rules of `rule_usage` that a plate breaks, and "standard sheet" if its sheet is none."""
    usage = rule_usage(material, pressure, angle, pitch, gaps, thickness)
    broken = [name for name, used in usage.items() if not 0 < used <= 1 + tolerance]
    if not any(math.isclose(thickness, sheet, rel_tol=tolerance) for sheet in SHEETS):
        broken.append("standard sheet")
    return broken
