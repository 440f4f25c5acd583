"""What a search around a local solver needs: tolerances, and a bisection from a guess."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

# Objectives are logarithms, so these are shares.
TIE = 1e-7
SAME_OPTIMUM = 1e-5
CLOSE_ENOUGH = 2e-4


def first_true(holds: Callable[[int], bool], count: int, guess: int) -> int:
    """The first place below `count` at which `holds` is true, or `count`. It must stay true from there on.

    The search widens from `guess`, so a good guess costs two calls.
    """
    if not count:
        return count
    holds = cache(holds)
    low = high = min(guess, count - 1)
    reach = 1
    while not holds(high):
        if high == count - 1:
            return count
        low, high = high + 1, min(high + reach, count - 1)
        reach *= 3
    while low > 0 and holds(low - 1):
        low, high = max(low - reach, 0), low - 1
        reach *= 3
    return bisect_left(range(count), True, low, high, key=holds)
