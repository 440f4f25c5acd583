"""Fit the two lines through the published plates, and write them into the package.

python -m scripts.references.derive_evidence

If the lines move, run `store_reference_areas` and `plot_evidence` in the same way, then `update_docs`.
"""

import math
from collections import Counter
from typing import Literal

import numpy as np

from phe_opt.physics.evidence import Line
from scripts.references.published import DATA
from scripts.references.published_plates import Ratios, plates, ratios

TARGET = DATA.parent / "phe_opt" / "physics" / "evidence.py"
# The law's heat transfer was fitted up to this angle.
STEEPEST = 65.0
TEMPLATE = '''"""What published plates do against the generalised law. `derive_evidence.py` writes this file."""

from typing import NamedTuple


class Line(NamedTuple):
    """ln(measured over the law) = `intercept` + `slope`·β, with `scatter` as the standard deviation about it."""

    intercept: float
    slope: float
    scatter: float


FILM = Line({film.intercept:.4f}, {film.slope:.6f}, {film.scatter:.4f})
FRICTION = Line({friction.intercept:.4f}, {friction.slope:.6f}, {friction.scatter:.4f})
# The lines are held level outside these angles.
ANGLES = ({angles[0]:.1f}, {angles[1]:.1f})
PLATES, SOURCES = {plates}, {sources}
'''

Quantity = Literal["film", "friction"]


def weights(points: list[Ratios]) -> list[float]:
    """Each source has the same weight, which its plates share."""
    plates_of = Counter(point.source for point in points)
    return [1 / plates_of[point.source] for point in points]


def scatter(points: list[Ratios], residuals: list[float]) -> float:
    """The weighted root mean square of the points' residuals."""
    return math.sqrt(np.average(np.square(residuals), weights=weights(points)))


def fit(points: list[Ratios], quantity: Quantity) -> Line:
    """Weighted least squares through the logarithms of the ratios."""
    angles = np.array([point.angle for point in points])
    logarithms = np.log([getattr(point, quantity) for point in points])
    slope, intercept = np.polyfit(angles, logarithms, 1, w=np.sqrt(weights(points)))
    residuals = logarithms - (intercept + slope * angles)
    return Line(float(intercept), float(slope), scatter(points, list(residuals)))


def angle_range(points: list[Ratios]) -> tuple[float, float]:
    """The angles that both the plates and the law cover."""
    angles = [point.angle for point in points]
    return min(angles), min(max(angles), STEEPEST)


def left_out(points: list[Ratios], quantity: Quantity) -> list[float]:
    """Each point's ratio over what the line through the other sources gives for it."""
    misses = []
    for point in points:
        others = [other for other in points if other.source != point.source]
        line = fit(others, quantity)
        angle = np.clip(point.angle, *angle_range(others))
        misses.append(getattr(point, quantity) / math.exp(line.intercept + line.slope * angle))
    return misses


def module_text() -> str:
    points = [ratios(plate) for plate in plates()]
    return TEMPLATE.format(
        film=fit(points, "film"),
        friction=fit(points, "friction"),
        angles=angle_range(points),
        plates=len(points),
        sources=len({point.source for point in points}),
    )


if __name__ == "__main__":
    TARGET.write_text(module_text(), encoding="utf-8")
