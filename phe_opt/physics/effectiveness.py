"""Temperature change against transfer units, for any number of passes in an endless pack.

P is the hot stream's drop over the difference of the inlets. NTU = k·A/C_hot and R = C_hot/C_cold, where C is a
capacity rate. The formulas are the textbook ones, for constant k and heat capacities, and hold for any NTU and R.
"""

import math
from itertools import product
from typing import Literal

import numpy as np

from phe_opt.physics.bracket import root_between
from phe_opt.physics.ops import Num, exp

Passes = tuple[int, int]
Direction = Literal["counter", "parallel"]
_HIGHEST_NTU = 1e4


def log_mean(first: float, second: float) -> float:
    """The logarithmic mean (a − b)/ln(a/b) of two differences; exact when they are equal.

    >>> round(log_mean(math.e, 1), 5)  # e − 1
    1.71828

    It tends to zero with either difference, which rounding may take just below zero at a pinch.

    >>> log_mean(30, -1e-14)
    0.0
    """
    if min(first, second) <= 2e-16 * max(first, second):
        return 0.0
    excess = first / second - 1
    return second if excess == 0 else second * excess / math.log1p(excess)


def counterflow(ntu: Num, ratio: Num) -> Num:
    """P in counterflow: (1 − E)/(1 − R·E) with E = exp(−NTU·(1 − R)).

    That is 0/0 at R = 1, so it is computed as NTU/(x·coth x + NTU·(1 + R)/2) with x = NTU·(1 − R)/2.
    `ht.temperature_effectiveness_plate` gives the first value, and NTU/(1 + NTU) the second:

    >>> round(counterflow(1.5, 0.5), 6), round(counterflow(3, 1), 6)
    (0.690785, 0.75)
    """
    x = ((ntu * (1 - ratio) / 2) ** 2 + 1e-10) ** 0.5  # kept off zero; x·coth x is even, so its sign is of no account
    decay = exp(-2 * x)  # IDAES's diagnostics cannot take a tanh
    return ntu / (x * (1 + decay) / (1 - decay) + ntu * (1 + ratio) / 2)


def counterflow_ntu(share: float, ratio: float) -> float:
    """The NTU at which counterflow reaches P = `share`: ln((1 − R·P)/(1 − P))/(1 − R).

    >>> round(counterflow_ntu(0.690785, 0.5), 4)
    1.5
    """
    return share / log_mean(max(1 - share, 1e-15), max(1 - ratio * share, 1e-15))


def passed_share(conductance_share: np.ndarray, growth: float) -> np.ndarray:
    """The share of the heat that has passed by that share of a counterflow's conductance.

    `growth` is the logarithm of the last temperature difference over the first.
    """
    if growth > 0:
        return 1 - passed_share(1 - conductance_share, -growth)
    return np.expm1(growth * conductance_share) / math.expm1(growth) if growth < -1e-9 else conductance_share


def parallel_flow(ntu: Num, ratio: Num) -> Num:
    """P in parallel flow: (1 − exp(−NTU·(1 + R)))/(1 + R).

    >>> round(parallel_flow(math.log(2), 1), 9)  # (1 − 1/4)/2
    0.375
    """
    return (1 - exp(-ntu * (1 + ratio))) / (1 + ratio)


def one_pass(ntu: Num, ratio: Num, direction: Direction) -> Num:
    """P of one pass on each side."""
    return parallel_flow(ntu, ratio) if direction == "parallel" else counterflow(ntu, ratio)


def one_pass_ntu(share: float, ratio: float, direction: Direction) -> float:
    """The NTU at which one pass reaches P = `share`. In parallel flow that is −ln(1 − P·(1 + R))/(1 + R).

    >>> round(one_pass_ntu(0.375, 1, "parallel") / math.log(2), 9)
    1.0
    """
    if direction == "counter":
        return counterflow_ntu(share, ratio)
    return -math.log(max(1 - share * (1 + ratio), 1e-15)) / (1 + ratio)


def effectiveness(ntu: Num, ratio: Num, passes: Passes = (1, 1), direction: Direction = "counter") -> Num:
    """P for the hot and the cold side's `passes`. Each stream is mixed between its passes.

    Only equal passes may run in parallel flow. Unequal ones run in overall counterflow.
    The streams enter at opposite ends of the pack. Wherever a hot pass lies beside a cold one they form a small
    exchanger. The one at the hot inlet is in counterflow; counterflow and parallel flow then alternate at every turn.

    `ht.temperature_effectiveness_plate` gives:

    >>> round(effectiveness(1.5, 0.5, (1, 2)), 6), round(effectiveness(1.5, 0.5, (2, 3)), 6)
    (0.643931, 0.674789)
    """
    hot, cold = passes
    if hot == cold:
        return one_pass(ntu, ratio, direction)
    assert direction == "counter"
    # Unknowns: the hot stream before each pass and after the last, then the cold one, both by place in the pack.
    system = np.eye(hot + cold + 2).tolist()
    for i in range(hot):
        system[i + 1][i] = -1.0
    for j in range(cold):
        system[hot + 1 + j][hot + 2 + j] = -1.0
    for i, j in np.ndindex(hot, cold):
        overlap = min((i + 1) / hot, (j + 1) / cold) - max(i / hot, j / cold)
        if overlap > 1e-12:
            # `overlap` is the share of the pack in which hot pass i lies beside cold pass j.
            arrangement = parallel_flow if (i + j) % 2 else counterflow
            drop = overlap * hot * arrangement(ntu / hot, ratio * hot / cold)
            for row, change in ((i + 1, drop), (hot + 1 + j, -drop * ratio)):
                system[row][i] = system[row][i] + change
                system[row][hot + 2 + j] = system[row][hot + 2 + j] - change
    return 1 - _response(system, hot)


def _response(system: list[list[Num]], wanted: int) -> Num:
    """The `wanted` unknown, where the first is 1 and all other rows add up to zero.

    The others are eliminated one by one, as NumPy's solver takes no symbols. No pivot is needed in a heat balance.
    """
    left = list(range(len(system)))
    for gone in [place for place in left if place not in (0, wanted)]:
        left.remove(gone)
        for row, column in product(left[1:], left):
            if not (_is_zero(system[row][gone]) or _is_zero(system[gone][column])):
                system[row][column] = (
                    system[row][column] - system[row][gone] * system[gone][column] / system[gone][gone]
                )
    return -system[wanted][0] / system[wanted][wanted]


def _is_zero(entry: Num) -> bool:
    return isinstance(entry, float) and entry == 0


def lmtd_correction(hot_drop: float, cold_rise: float, inlet_difference: float, passes: Passes) -> float | None:
    """F, the true mean difference over the counterflow one; None when no area reaches these temperatures.

    The arguments are in kelvin. F is the NTU that counterflow needs over the NTU that these passes need.
    `ht.NTU_from_P_plate` gives this ratio for P = 0.6 and R = 0.5:

    >>> round(lmtd_correction(60, 30, 100, (1, 2)), 4)
    0.8956
    """
    if passes[0] == passes[1]:
        return 1.0

    def shortfall(ntu: float) -> float:
        return hot_drop / inlet_difference - effectiveness(ntu, cold_rise / hot_drop, passes)

    least = hot_drop / log_mean(inlet_difference - hot_drop, inlet_difference - cold_rise)
    low = high = least
    # P need not rise with area without end, so walk up to the first root.
    while shortfall(high) > 0:
        low, high = high, 1.5 * high
        if high > _HIGHEST_NTU:
            return None
    return 1.0 if low == high else least / root_between(shortfall, low, high, 1e-13 * low)
