"""The balances of a system in plain numbers: whether they determine it, their solution, and how the solution moves."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from statistics import fmean, geometric_mean

import numpy as np

from phe_opt.case.system.network import USUAL_HEAT, Network

# A state holds the value of every node, in SI, by the node's key.
State = dict[str, float]

_MOST_STEPS = 40
_TOLERANCE = 1e-11
_DIFFERENCE = 1e-6  # A finite difference moves a node by this share of its usual size.
# A singular value below this counts as zero. The Jacobian is scaled so that its entries are near 1.
_LEAST_SINGULAR_VALUE = 1e-4
_USUAL_KELVIN = 10.0  # A change of temperature usually has this size.
_NEIGHBOUR_STEP = 1e-4


def guess(network: Network) -> State:
    """Return a first state, with the stated values and with plausible values for the other nodes.

    A free value lies a little off the middle of its bounds, and each unknown has an offset of its own. No symmetry can
    then make the balances singular by chance.
    """
    kinds = dict(network.topology.nodes)
    state = {
        key: span.at(0.43) if kinds[key] == "temperature" else span.low * (span.high / span.low) ** 0.43
        for key, span in network.stated
    }
    temperatures = [value for key, value in state.items() if kinds[key] == "temperature"] or [300.0]
    per_kilogram = {"flow": 1.0, "volume flow": 1e-3, "load": USUAL_HEAT}
    flow = geometric_mean(
        [value / per_kilogram[kinds[key]] for key, value in state.items() if kinds[key] in per_kilogram] or [1.0]
    )
    middle, spread = fmean(temperatures), max(max(temperatures) - min(temperatures), _USUAL_KELVIN)
    shares = {"hot.inlet": 0.4, "hot.outlet": -0.1, "cold.outlet": 0.1, "cold.inlet": -0.4}
    for number, (key, kind) in enumerate(kinds.items()):
        offset = 0.1 * math.sin(number)
        if kind == "temperature":
            state.setdefault(key, middle + spread * (shares.get(".".join(key.split(".")[-2:]), 0.0) + offset))
        else:
            state.setdefault(key, flow * per_kilogram[kind] * (1 + offset))
    return state


class Linearised:
    """The scaled balances of a system at one state, with their derivatives by the nodes in `keys`.

    Each column of derivatives is for a step of that node's usual size, which `sizes` holds.
    """

    def __init__(self, network: Network, state: Mapping[str, float], keys: Sequence[str]) -> None:
        kinds, balances = dict(network.topology.nodes), list(network.topology.balances(state, network.fluids))
        scales = np.array([abs(balance.scale) or 1.0 for balance in balances])
        self.places = [balance.place for balance in balances]
        self.excess = np.array([balance.excess for balance in balances]) / scales
        self.sizes = {key: _USUAL_KELVIN if kinds[key] == "temperature" else abs(state[key]) or 1.0 for key in keys}
        self._columns = {}
        for key, size in self.sizes.items():
            moved = network.topology.balances({**state, key: state[key] + _DIFFERENCE * size}, network.fluids)
            self._columns[key] = (np.array([balance.excess for balance in moved]) / scales - self.excess) / _DIFFERENCE

    def matrix(self, keys: Iterable[str]) -> np.ndarray:
        """Return the Jacobian, with a row for each balance and a column for each of these nodes."""
        return np.array([self._columns[key] for key in keys]).reshape(-1, len(self.excess)).T

    def rank(self, keys: Sequence[str]) -> int:
        return int(np.linalg.matrix_rank(self.matrix(keys), _LEAST_SINGULAR_VALUE)) if keys else 0

    def step(self, keys: Sequence[str], excess: np.ndarray) -> State:
        """Return the change of these nodes that takes this excess of the balances away, in the least-squares sense."""
        shares = np.linalg.lstsq(self.matrix(keys), -excess, rcond=None)[0].tolist()
        return {key: share * self.sizes[key] for key, share in zip(keys, shares, strict=True)}


def unknown_keys(network: Network) -> list[str]:
    """Return the keys of the nodes for which the case states neither a value nor bounds."""
    stated = dict(network.stated)
    return [key for key, _ in network.topology.nodes if key not in stated]


@lru_cache(maxsize=32)
def _linearised_at_guess(network: Network) -> Linearised:
    return Linearised(network, guess(network), [*unknown_keys(network), *network.free])


def undetermined_keys(network: Network) -> list[str]:
    """Return the keys of the nodes that the balances do not determine. A free value counts as given."""
    linear, unknown = _linearised_at_guess(network), unknown_keys(network)
    rank = linear.rank(unknown)
    if rank == len(unknown):
        return []
    return [key for key in unknown if linear.rank([other for other in unknown if other != key]) == rank]


def overdetermined_places(network: Network) -> list[int]:
    """Return the indices of the duties whose balances have more fixed values than they need."""
    linear, moving = _linearised_at_guess(network), [*unknown_keys(network), *network.free]
    # Each column is a combination of balances that no unknown or free node can change.
    unmet = np.linalg.svd(linear.matrix(moving))[0][:, linear.rank(moving) :] if moving else np.eye(len(linear.places))
    return sorted({place for place, row in zip(linear.places, unmet, strict=True) if np.abs(row).sum() > 1e-3})


def independent_keys(network: Network, state: Mapping[str, float]) -> list[str]:
    """Return the keys of the free nodes whose values determine all other nodes.

    If the case has more free values than that takes, the ones that lie nearest to a bound in `state` are chosen.
    """

    def distance_from_bounds(key: str) -> float:
        return min(abs(state[key] / end - 1) for end in network.free[key])

    linear, dependent = _linearised_at_guess(network), unknown_keys(network)
    for key in sorted(network.free, key=distance_from_bounds, reverse=True):
        if len(dependent) < len(linear.excess) and linear.rank([*dependent, key]) > len(dependent):
            dependent.append(key)
    return [key for key in network.free if key not in dependent]


def settled(network: Network, near: Mapping[str, float]) -> State | None:
    """Solve the balances by Newton's method, with the fluids' true properties, and return the state.

    The search starts from `near`, and keeps the independent free values of that state within their bounds. The result
    is None if the search does not converge.
    """
    chosen = {key: network.free[key].clip(near[key]) for key in independent_keys(network, near)}
    state = {**near, **network.fixed, **chosen}
    dependent = [key for key in state if key not in chosen and key not in network.fixed]
    for _ in range(_MOST_STEPS):
        balances = Linearised(network, state, dependent)
        if not np.isfinite(balances.excess).all():
            return None
        if np.abs(balances.excess).max() < _TOLERANCE:
            return state
        for key, change in balances.step(dependent, balances.excess).items():
            state[key] += change
    return None


@lru_cache(maxsize=32)
def settled_from_a_guess(network: Network) -> State | None:
    """Solve the balances from the state that `guess` gives. The result is None if the search does not converge."""
    return settled(network, guess(network))


def neighbours(network: Network, state: State) -> dict[str, State]:
    """Return, for each independent free value, the state in which that value is a little higher.

    The other nodes move with it, so that the balances still hold to first order.
    """
    independent = independent_keys(network, state)
    dependent = [key for key in state if key not in independent and key not in network.fixed]
    balances, states = Linearised(network, state, [*dependent, *independent]), {}
    for key in independent:
        changes = balances.step(dependent, _NEIGHBOUR_STEP * balances.matrix([key])[:, 0])
        changes[key] = _NEIGHBOUR_STEP * balances.sizes[key]
        states[key] = {node: value + changes.get(node, 0.0) for node, value in state.items()}
    return states
