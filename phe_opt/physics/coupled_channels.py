"""Temperatures along every channel of a pack, each exchanging heat with its two neighbours.

Gauss collocation along the plate gives high order with few points, and conserves energy to rounding.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre


@cache
def _collocation(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Weights over the plate, and the matrices that integrate to each point from its start and from its end."""
    nodes, weights = legendre.leggauss(points)
    basis = np.linalg.inv(legendre.legvander(nodes, points - 1))
    forward = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T / 2
    return weights / 2, np.stack([forward, weights / 2 - forward])


def outlet_responses(rates: np.ndarray, walls: np.ndarray, backward: np.ndarray, inlets: np.ndarray) -> np.ndarray:
    """Return each channel's outlet temperature, for each column of inlet temperatures.

    `rates` are the channels' capacity rates and `walls` the conductances between neighbours, both in W/K. `backward`
    marks the channels that flow against the plate's axis. The outer walls are adiabatic.

    Two equal streams in counterflow at NTU 3 exchange NTU/(1 + NTU) of their difference:

    >>> inlets = np.array([[100.0], [0.0]])
    >>> outlet_responses(np.ones(2), np.array([3.0]), np.array([False, True]), inlets).round(6).tolist()
    [[25.0], [75.0]]
    """
    left, right = np.append(0.0, walls) / rates, np.append(walls, 0.0) / rates
    points = min(48, 3 + math.ceil(2 * math.sqrt((left + right).max())))
    weights, integrals = _collocation(points)
    integral = integrals[backward.astype(int)]
    diagonal = np.eye(points) + (left + right)[:, None, None] * integral
    # Block elimination down the pack: each channel as a multiple of the next one, plus a known part.
    known = np.concatenate([right[:, None, None] * integral, np.repeat(inlets[:, None, :], points, axis=1)], axis=2)
    from_left = left[:, None, None] * integral
    for place in range(len(rates)):
        carried = from_left[place] @ known[place - 1]
        known[place, :, points:] += carried[:, points:]
        known[place] = np.linalg.solve(diagonal[place] - carried[:, :points], known[place])
    temperatures = known[:, :, points:]
    for place in range(len(rates) - 2, -1, -1):
        temperatures[place] += known[place, :, :points] @ temperatures[place + 1]
    flux = walls[:, None] * np.diff(weights @ temperatures, axis=0)
    edge = np.zeros((1, inlets.shape[1]))
    return inlets + np.diff(np.concatenate([edge, flux, edge]), axis=0) / rates[:, None]
