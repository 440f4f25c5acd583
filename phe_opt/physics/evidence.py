"""What published plates do against the generalised law. `derive_evidence.py` writes this file."""

from typing import NamedTuple


class Line(NamedTuple):
    """ln(measured over the law) = `intercept` + `slope`·β, with `scatter` as the standard deviation about it."""

    intercept: float
    slope: float
    scatter: float


FILM = Line(0.4862, -0.005676, 0.1963)
FRICTION = Line(-0.8399, 0.023142, 0.3559)
# The lines are held level outside these angles.
ANGLES = (30.0, 65.0)
PLATES, SOURCES = 15, 5
