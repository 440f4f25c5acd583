"""A root between two ends. SciPy has one, but importing its optimisers takes most of a second."""

import sys
from collections.abc import Callable
from functools import cache

_MOST_STEPS = 200


def root_between(function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-12) -> float:
    """Where `function` changes sign, within `tolerance`. Its values at the two ends must differ in sign.

    Chandrupatla's method: inverse quadratic interpolation where that is safe, and otherwise bisection.

    >>> round(root_between(lambda x: x**2 - 2, 0, 2), 10)
    1.4142135624
    """
    newest, at_newest = low, function(low)
    opposite, at_opposite = high, function(high)
    if at_newest == 0 or at_opposite == 0:
        return float(low if at_newest == 0 else high)
    if (at_newest < 0) == (at_opposite < 0):
        raise ValueError(f"the function has one sign at both {low} and {high}")
    share = 0.5
    for _ in range(_MOST_STEPS):
        place = newest + share * (opposite - newest)
        value = function(place)
        if (value < 0) == (at_newest < 0):
            dropped, at_dropped = newest, at_newest
        else:
            dropped, at_dropped = opposite, at_opposite
            opposite, at_opposite = newest, at_newest
        newest, at_newest = place, value
        best = newest if abs(at_newest) < abs(at_opposite) else opposite
        least_step = tolerance / 2 + 2 * sys.float_info.epsilon * abs(best)
        width = abs(opposite - newest)
        if value == 0 or width <= 2 * least_step:
            return float(best)
        share = _next_share((newest, opposite, dropped), (at_newest, at_opposite, at_dropped))
        share = min(max(share, least_step / width), 1 - least_step / width)
    raise ArithmeticError(f"no root was found in {_MOST_STEPS} steps")


def root_or_nearest_end(falling: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a falling function is zero, or the end that comes nearest."""
    falling = cache(falling)
    if falling(low) <= 0:
        return low
    if falling(high) >= 0:
        return high
    return root_between(falling, low, high, tolerance)


def _next_share(places: tuple[float, float, float], values: tuple[float, float, float]) -> float:
    """How far to go from the newest place towards the opposite end. The third place is the one just dropped."""
    (a, b, c), (fa, fb, fc) = places, values
    along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
    is_monotonic = rise**2 < along and (1 - rise) ** 2 < 1 - along
    if not is_monotonic:
        return 0.5
    return fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
