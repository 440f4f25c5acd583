"""How far the search for an unknown flow or temperature goes, and why no further."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phe_opt.case.packs import Pack
from phe_opt.case.schema.fields import TEMPERATURE
from phe_opt.imports import prepare_scipy
from phe_opt.message import Message
from phe_opt.physics.bracket import root_between
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import Fluid
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# Channel velocities in m/s. No real pack runs near either.
SLOWEST, FASTEST = 1e-6, 10.0
# Kelvin by which a stream changes at least, and by which the two inlets differ.
LEAST_CHANGE = 1e-4
OWN_LIMIT = "which is a limit of the search's own"
SAMPLES = 25
# A change of sign that leaves more than this is a jump, and no zero.
_ZERO = 1e-7


class End(NamedTuple):
    """One end of a range. `reason` completes the sentence "The search ends where …"."""

    value: float
    reason: str


def flow_range(plate: Plate, pack: Pack, side: str, density: float) -> tuple[End, End]:
    channels = pack.hot_channels / pack.passes[0] if side == "hot" else pack.cold_channels / pack.passes[1]
    per_velocity = density * channels * getattr(plate, side).section

    def end(velocity: float) -> End:
        speed = units.VELOCITY.of(velocity)
        return End(
            velocity * per_velocity,
            Message(
                "the {side} stream runs at {speed} in its channels, {own_limit}",
                side=side,
                speed=speed,
                own_limit=OWN_LIMIT,
            ),
        )

    return end(SLOWEST), end(FASTEST)


def furthest_temperature(side: str, fluid: Fluid, upward: bool) -> End:
    """The end of the fluid's range, or of what a case may state."""
    edge = fluid.hottest if upward else fluid.coldest
    allowed = min(max(edge.temperature, TEMPERATURE.least), TEMPERATURE.most)
    if allowed != edge.temperature:
        return End(
            allowed,
            Message(
                "the {side} stream reaches {allowed}, {own_limit}",
                side=side,
                allowed=degrees(allowed),
                own_limit=OWN_LIMIT,
            ),
        )
    return End(
        allowed,
        Message(
            "the {side} stream ({fluid}) {beyond}, at {allowed}",
            side=side,
            fluid=fluid.name,
            beyond=edge.beyond,
            allowed=degrees(allowed),
        ),
    )


def least_change(what: str) -> str:
    return Message(
        "{what} is only {least_change}, {own_limit}",
        what=what,
        least_change=units.DIFFERENCE.of(LEAST_CHANGE),
        own_limit=OWN_LIMIT,
    )


class Roots(NamedTuple):
    """`nearest` is the place that was tried at which the function is closest to zero."""

    zeros: list[float]
    nearest: float


def all_roots(function: Callable[[float], float], low: float, high: float) -> Roots:
    """Samples the range evenly. Two zeros between the same samples are found by the dip that they leave.

    >>> [round(zero, 6) for zero in all_roots(lambda x: (x - 1.01) * (x - 1.02), 0, 10).zeros]
    [1.01, 1.02]
    """
    values = {place: function(place) for place in np.linspace(low, high, SAMPLES).tolist()}
    values |= _dips(function, values)
    zeros = [
        root_between(function, left, right, 1e-13)
        for left, right in pairwise(sorted(values))
        if (values[left] < 0) != (values[right] < 0)
    ]
    nearest = min(values, key=lambda place: abs(values[place]))
    return Roots([zero for zero in zeros if abs(function(zero)) < _ZERO], nearest)


def _dips(function: Callable[[float], float], values: dict[float, float]) -> dict[float, float]:
    """The turning point beside each sample that is nearer to zero than its neighbours, on the same side of it."""
    prepare_scipy()
    from scipy.optimize import minimize_scalar

    places, dips = list(values), {}
    for index, place in enumerate(places):
        around = places[max(index - 1, 0) : index + 2]
        sign = 1.0 if values[place] > 0 else -1.0
        if len(around) == 1 or any(sign * values[other] <= sign * values[place] for other in around if other != place):
            continue
        # At an end, a dip shows only in the slope.
        inward = place + 1e-3 * (sum(around) / len(around) - place)
        if len(around) == 2 and sign * function(inward) >= sign * values[place]:
            continue
        found = minimize_scalar(
            lambda x, sign=sign: sign * function(x), bounds=(around[0], around[-1]), options={"xatol": 1e-4}
        )
        dips[float(found.x)] = sign * float(found.fun)
    return dips
