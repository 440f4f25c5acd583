"""How a stream divides among parallel channels."""

from collections.abc import Callable
from typing import Literal

import numpy as np

Connection = Literal["u", "z", "both ends"]
Drops = Callable[[np.ndarray], np.ndarray]


def _header_terms(count: int, connection: Connection) -> tuple[np.ndarray, np.ndarray]:
    """Matrices that turn the channels' shares of the flow into the shares passing in the inlet and outlet ports."""
    downstream = np.triu(np.ones((count, count))) - np.eye(count) / 2
    if connection == "both ends":
        downstream = downstream - 0.5
    return downstream, downstream.T if connection == "z" else downstream


def port_shares(drops: Drops, count: int, port_head: float, connection: Connection) -> np.ndarray:
    """Return each channel's share of the flow, counted from the inlet.

    `drops` gives the channels' pressure drops from their shares.

        Δp of a channel = a common level + port_head·(2·q_out² − q_in²)

    q_in and q_out are the shares of the flow that pass that channel in the two ports. The inlet port recovers one
    velocity head as it slows, and the outlet port spends two to speed up. `port_head` is the whole flow's ρw²/2.
    Range: friction along the ports is left out. Flow that would reverse in a channel raises ArithmeticError.
    Source: the textbook form of Bassiouny and Martin's momentum balances.

    A U connection has the closed form m·cosh(m·(1 − z))/sinh m, where m² is the port's head over the channels' drop.
    With m = 1, the first channel takes cosh 1 = 1.54 times the flow of the last:

    >>> shares = port_shares(lambda shares: 1e4 * (400 * shares) ** 2, 400, port_head=1e4, connection="u")
    >>> round(float(shares[0] / shares[-1]), 2)
    1.54
    """
    inlet, outlet = _header_terms(count, connection)

    def driving(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        entering, leaving = inlet @ shares, outlet @ shares
        slope = 4 * leaving[:, None] * outlet - 2 * entering[:, None] * inlet
        return port_head * (2 * leaving**2 - entering**2), port_head * slope

    return _balance(drops, np.ones(count), driving)


def even_drop_shares(drops: Drops, counts: np.ndarray) -> np.ndarray:
    """The share of the flow in one channel of each kind, when all lose the same pressure. `counts` are the channels.

    With Δp ∝ flow², a channel with four times the resistance takes half the flow:

    >>> even_drop_shares(lambda shares: np.array([1, 4]) * shares**2, np.array([1, 2])).round(6).tolist()
    [0.5, 0.25]
    """
    return _balance(drops, counts, lambda shares: (np.zeros(len(shares)), np.zeros((len(shares), len(shares)))))


def _balance(
    drops: Drops, counts: np.ndarray, driving: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """Newton's method on: each channel's drop is a common level plus what the ports add there."""
    size = len(counts)
    shares = np.full(size, 1 / counts.sum())
    system = np.zeros((size + 1, size + 1))
    system[:size, size], system[size, :size] = -1.0, counts
    for _ in range(100):
        drop, nudged = drops(shares * np.array([[1.0], [1.000001]]))
        added, slope = driving(shares)
        system[:size, :size] = np.diag((nudged - drop) / (1e-6 * shares)) - slope
        step = np.linalg.solve(system, np.append(added - drop, 1 - counts @ shares))[:size]
        largest = np.abs(step / shares).max()
        # Never more than halve a channel's flow, so that it stays positive.
        shares = shares + step * min(1.0, 0.5 / max(-(step / shares).min(), 0.5))
        if shares.min() < 1e-4 / counts.sum():
            break  # it is heading for reverse flow, which the channel laws do not cover
        if largest < 1e-4:
            return shares / (counts @ shares)
    raise ArithmeticError("the flow does not divide steadily among the channels")
