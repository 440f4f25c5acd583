"""Elementary functions of an `Affine`. Each is a straight line over the argument's range, and a bounded rest.

The line is the chord, but no bound depends on that: the rest is worked out for whatever slope rounding gave.
"""

import math
from collections.abc import Callable

import numpy as np

from phe_opt.proof.affine import ROUNDING, Affine, Rest, Values, shifted, subtracted, weighted_sum

Function = Callable[[np.ndarray], np.ndarray]


class Chord:
    """The line through a function's values at the ends of a range."""

    def __init__(self, x: Affine, function: Function) -> None:
        self.x, self.function = x, function
        self.first, self.last = function(x.low), function(x.high)
        self.width = x.high - x.low
        self.slope = (self.last - self.first) / self.width
        at_low, at_high = self.first - self.slope * x.low, self.last - self.slope * x.high
        self._rounding = ROUNDING * (1 + np.abs(self.first) + np.abs(self.last) + np.abs(self.slope) * x.size)
        self._least, self._most = np.minimum(at_low, at_high), np.maximum(at_low, at_high)

    def rest(self, below: Values, above: Values) -> Rest:
        """Return the rest of a function that stays within these distances of the chord."""
        return Rest(self._least - below - self._rounding, self._most + above + self._rounding, self.x.shares())

    def rest_if_convex(self, derivative: Function, touching: np.ndarray) -> Rest:
        """A convex function lies below its chord and above every tangent. That at `touching` is the best."""
        point = np.fmin(np.fmax(touching, self.x.low), self.x.high)
        lowest = self.function(point) - self.slope * point - np.abs(derivative(point) - self.slope) * self.width
        return self.rest(self._least - lowest, 0.0)

    def rest_if_curved(self, least: Values, most: Values) -> Rest:
        """Return the rest of a function whose second derivative lies between `least` and `most`."""
        sag = self.width**2 / 8
        return self.rest(np.maximum(most, 0.0) * sag, np.maximum(-least, 0.0) * sag)

    def plus(self, rest: Rest, low: np.ndarray, high: np.ndarray) -> Affine:
        """The function itself, whose values lie between `low` and `high`."""
        return weighted_sum([(self.slope, self.x)], rest, low, high)


def exp(x: Affine) -> Affine:
    chord = Chord(x, np.exp)
    return chord.plus(chord.rest_if_convex(np.exp, np.log(chord.slope)), chord.first, chord.last)


def log(x: Affine) -> Affine:
    """Enclose ln x. Where x is negative the model has no value, so there is nothing to bound."""
    negative = Chord(x, lambda value: -np.log(np.maximum(value, 0.0)))
    rest = negative.rest_if_convex(lambda value: -1 / value, -1 / negative.slope)
    turned = Rest(-rest.high, -rest.low, rest.shares)
    return weighted_sum([(-negative.slope, x)], turned, -negative.first, -negative.last)


def reciprocal(x: Affine) -> Affine:
    """Enclose 1/x. Nothing is known of the result unless x is positive."""
    chord = Chord(x, lambda value: np.where(x.low > 0, 1 / value, np.nan))
    rest = chord.rest_if_convex(lambda value: -1 / value**2, np.sqrt(x.low * x.high))
    return chord.plus(rest, chord.last, chord.first)


def hypot(x: Affine, other: float) -> Affine:
    """√(x² + other²), which is |x| if `other` is zero."""
    chord = Chord(x, lambda value: np.hypot(value, other))
    touching = other * chord.slope / np.sqrt(1 - chord.slope**2)
    # Any slope from −1 to 1 is a tangent at the corner of |x|.
    rest = chord.rest_if_convex(
        lambda value: np.where((value == 0) & (other == 0), np.clip(chord.slope, -1, 1), value / chord.function(value)),
        touching,
    )
    return chord.plus(rest, chord.function(np.clip(0.0, x.low, x.high)), np.maximum(chord.first, chord.last))


def _log_of_one_plus_exp(value: np.ndarray) -> np.ndarray:
    return np.maximum(value, 0.0) + np.log1p(np.exp(-np.abs(value)))


def _soft_corner(x: Affine) -> tuple[Chord, Rest]:
    chord = Chord(x, _log_of_one_plus_exp)
    slope = np.clip(chord.slope, 0.0, 1.0)
    return chord, chord.rest_if_convex(lambda value: 1 / (1 + np.exp(-value)), np.log(slope / (1 - slope)))


def log_of_sum_with(x: Affine, constant: float) -> Affine:
    """ln(eˣ + constant), for a positive constant."""
    chord, rest = _soft_corner(shifted(x, -math.log(constant)))
    return shifted(chord.plus(rest, chord.first, chord.last), math.log(constant))


def log_of_sum(x: Affine, y: Affine) -> Affine:
    """ln(eˣ + eʸ), which is x + ln(1 + e^(y − x))."""
    chord, rest = _soft_corner(subtracted(y, x))
    low, high = (np.maximum(a, b) + np.log1p(np.exp(-np.abs(a - b))) for a, b in ((x.low, y.low), (x.high, y.high)))
    return weighted_sum([(1 - chord.slope, x), (chord.slope, y)], rest, low, high)


def sin(x: Affine) -> Affine:
    chord = Chord(x, np.sin)

    def passes(angle: float) -> np.ndarray:
        """Whether the range holds that angle in some turn."""
        return np.floor((x.high - angle) / math.tau) >= np.ceil((x.low - angle) / math.tau)

    low = np.where(passes(-math.pi / 2), -1.0, np.minimum(chord.first, chord.last))
    high = np.where(passes(math.pi / 2), 1.0, np.maximum(chord.first, chord.last))
    return chord.plus(chord.rest_if_curved(-high, -low), low, high)


def cos(x: Affine) -> Affine:
    return sin(shifted(x, math.pi / 2))


def tan(x: Affine) -> Affine:
    """Enclose tan x. Nothing is known of the result if x leaves the first quadrant."""
    chord = Chord(x, lambda value: np.where((x.low >= 0) & (x.high < 1.57), np.tan(value), np.nan))
    rest = chord.rest_if_convex(lambda value: 1 + np.tan(value) ** 2, np.arctan(np.sqrt(chord.slope - 1)))
    return chord.plus(rest, chord.first, chord.last)


def tanh(x: Affine) -> Affine:
    """Enclose t = tanh x, by way of its second derivative −2·t·(1 − t²)."""
    chord = Chord(x, np.tanh)
    steepest = 1 - np.clip(0.0, chord.first, chord.last) ** 2 + ROUNDING
    rest = chord.rest_if_curved(-2 * chord.last * steepest, -2 * chord.first * steepest)
    return chord.plus(rest, chord.first, chord.last)


def atan(x: Affine) -> Affine:
    """Enclose atan x, whose second derivative is at most 3·√3/8 in size."""
    chord = Chord(x, np.arctan)
    return chord.plus(chord.rest_if_curved(-0.65, 0.65), chord.first, chord.last)
