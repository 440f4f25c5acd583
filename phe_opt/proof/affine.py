"""What is known of one quantity in each of many boxes: its range, and a plane that it stays close to.

A place in a box is a vector u with every entry from −1 to 1. At every such place the quantity lies

    between `low` and `high`, and within `error` of `centre` + `slopes`·u.

The plane remembers what the quantity depends on, so halving a box quarters the error where it would only halve a range.
Arrays have a column for each box. Where nothing is known the range is endless.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# Every step widens its result by this share of the numbers that went into it. It is 900 times the rounding of one
# operation. A step has a few dozen, and NumPy's elementary functions are good to a few roundings.
ROUNDING = 1e-13
_MOST_ERROR = 100.0

Values = np.ndarray | float


class Affine(NamedTuple):
    centre: np.ndarray
    slopes: np.ndarray  # a row for each axis
    error: np.ndarray
    low: np.ndarray
    high: np.ndarray
    size: np.ndarray  # at least |centre| + Σ|slopes| + error, which is what rounding is a share of
    # How much of the error each axis causes. It only guides the choice of where to cut, and no bound depends on it.
    error_by_axis: np.ndarray

    def shares(self) -> np.ndarray:
        """Return each axis's share in the width of the range."""
        parts = np.abs(self.slopes) + self.error_by_axis
        return parts / (parts.sum(axis=0) + 1e-300)


class Rest(NamedTuple):
    """The range of what a weighted sum leaves out, and each axis's share in it."""

    low: Values
    high: Values
    shares: np.ndarray | None = None


def along_axis(axis: int, low: np.ndarray, high: np.ndarray) -> Affine:
    """The coordinate itself, in boxes with these corners."""
    slopes = np.zeros_like(low)
    slopes[axis] = (high[axis] - low[axis]) / 2
    size = 1 + np.abs(low[axis]) + np.abs(high[axis])
    centre = (low[axis] + high[axis]) / 2
    return Affine(centre, slopes, ROUNDING * size, *outward(low[axis], high[axis]), size, np.zeros_like(low))


def anywhere_in(low: float, high: float, like: Affine) -> Affine:
    """A quantity of which only the range is known."""
    ones, flat = np.ones_like(like.centre), np.zeros_like(like.slopes)
    size = (1 + abs(low) + abs(high)) * ones
    error = (high - low) / 2 + ROUNDING * size
    return Affine((low + high) / 2 * ones, flat, error, low * ones, high * ones, size, flat)


def outward(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return low - ROUNDING * (1 + np.abs(low)), high + ROUNDING * (1 + np.abs(high))


def shifted(x: Affine, by: float) -> Affine:
    size = x.size + (1 + abs(by))
    low, high = outward(x.low + by, x.high + by)
    return Affine(x.centre + by, x.slopes, x.error + ROUNDING * size, low, high, size, x.error_by_axis)


def scaled(x: Affine, by: float) -> Affine:
    """The form times a number that is not zero."""
    size = abs(by) * x.size
    low, high = outward(by * x.low, by * x.high) if by > 0 else outward(by * x.high, by * x.low)
    return Affine(
        by * x.centre, by * x.slopes, abs(by) * x.error + ROUNDING * size, low, high, size, abs(by) * x.error_by_axis
    )


def added(x: Affine, y: Affine) -> Affine:
    error = x.error + y.error + ROUNDING * (x.size + y.size)
    return _narrowed(
        x.centre + y.centre,
        x.slopes + y.slopes,
        error,
        x.low + y.low,
        x.high + y.high,
        x.error_by_axis + y.error_by_axis,
    )


def subtracted(x: Affine, y: Affine) -> Affine:
    negated = y._replace(centre=-y.centre, slopes=-y.slopes, low=-y.high, high=-y.low)
    return added(x, negated)


def multiplied(x: Affine, y: Affine) -> Affine:
    """x·y = b·x + a·y − a·b + (x − a)·(y − b), with a and b the middles of the two ranges."""
    a, b = (x.low + x.high) / 2, (y.low + y.high) / 2
    curvature = (x.high - x.low) * (y.high - y.low) / 4 + ROUNDING * x.size * y.size
    rest = Rest(-a * b - curvature, -a * b + curvature, (x.shares() + y.shares()) / 2)
    corners = np.array([x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high])
    return weighted_sum([(b, x), (a, y)], rest, corners.min(axis=0), corners.max(axis=0))


def weighted_sum(terms: Sequence[tuple[np.ndarray, Affine]], rest: Rest, low: np.ndarray, high: np.ndarray) -> Affine:
    """Σ weight·term + rest, which is also known to lie between `low` and `high`."""
    (weight, term), *others = terms
    magnitude = np.abs(weight)
    centre, slopes, error_by_axis = weight * term.centre, weight * term.slopes, magnitude * term.error_by_axis
    error = magnitude * (term.error + ROUNDING * term.size)
    for weight, term in others:
        magnitude = np.abs(weight)
        centre += weight * term.centre
        slopes += weight * term.slopes
        error_by_axis += magnitude * term.error_by_axis
        error += magnitude * (term.error + ROUNDING * term.size)
    half = (rest.high - rest.low) / 2
    centre += rest.low + half
    error += half + ROUNDING * (np.abs(rest.low) + np.abs(rest.high))
    if rest.shares is not None:
        error_by_axis += half * rest.shares
    lost = ~(error < np.inf)
    if lost.any():
        slopes[:, lost] = 0.0
        error_by_axis[:, lost] = _MOST_ERROR * sum(term.shares()[:, lost] for _, term in terms)
    return _narrowed(centre, slopes, error, low, high, error_by_axis)


def _narrowed(
    centre: np.ndarray,
    slopes: np.ndarray,
    error: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    error_by_axis: np.ndarray,
) -> Affine:
    """The range and the plane each hold alone, so each may improve the other. Not-a-number in one leaves the other."""
    reach = np.abs(slopes).sum(axis=0) + error
    size = 1 + np.abs(centre) + reach
    low, high = outward(low, high)
    reach += ROUNDING * size
    low, high = np.fmax(low, centre - reach), np.fmin(high, centre + reach)
    is_useful = error < (high - low) / 2
    if not is_useful.all():
        weak = np.flatnonzero(~is_useful)
        low[weak], high[weak] = np.fmax(low[weak], -np.inf), np.fmin(high[weak], np.inf)
        half = (high[weak] - low[weak]) / 2
        centre[weak] = np.where(half < np.inf, low[weak] + half, 0.0)
        size[weak] = 1 + np.abs(centre[weak]) + half
        error[weak] = half + ROUNDING * size[weak]
        causes = np.abs(slopes[:, weak]) + error_by_axis[:, weak]
        error_by_axis[:, weak] = causes * (np.fmin(half, _MOST_ERROR) / (causes.sum(axis=0) + 1e-300))
        slopes[:, weak] = 0.0
    return Affine(centre, slopes, error, low, high, size, error_by_axis)
