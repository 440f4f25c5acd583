"""The search for what a rating leaves unknown.

Whichever values are stated, one more makes the heat balance whole. A kind of duty names that value and its range, and
says by how much the pack misses the duty that it gives.
"""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from phe_opt.case.duty import StreamDuty
from phe_opt.case.keys import dimension_of
from phe_opt.case.packs import Pack
from phe_opt.case.schema.fields import TEMPERATURE, Flow
from phe_opt.case.schema.sections import Case, stream_of
from phe_opt.case.unknowns import stated_keys
from phe_opt.errors import InfeasibleError
from phe_opt.imports import scipy_part
from phe_opt.message import Key, Message, joined
from phe_opt.physics.bracket import root_between
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import Fluid
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# Channel velocities in m/s. No real pack runs near either.
SLOWEST, FASTEST = 1e-6, 10.0
# Kelvin by which a stream changes at least, and by which the two inlets differ.
LEAST_CHANGE = 1e-4
SAMPLES = 25
# A change of sign that leaves more than this is a jump, and no zero.
_ZERO = 1e-7


class End(NamedTuple):
    """One end of a range. `reason` completes the sentence "The search ends where …"."""

    value: float
    reason: str

    def logarithm(self) -> "End":
        return End(math.log(self.value), self.reason)


class Unknown(NamedTuple):
    """The SI value of a case key, as a function of a place between two ends on which the miss is nearly linear."""

    key: str
    value_at: Callable[[float], float]
    low: End
    high: End
    start: float = 0.0

    def case_at(self, case: Case, place: float) -> Case:
        return with_trial_value(case, self.key, self.value_at(place))


def own_limit(reason: str, **values: Any) -> Message:
    """Why the search ends, where no physics says that it must."""
    return Message(reason + ", which is a limit of the search's own", **values)


def with_trial_value(case: Case, key: str, value: float | None) -> Case:
    """Return the case with one unknown set to a trial value. A flow is by mass.

    The new case is not checked, because a trial may pass a limit of the case that the answer keeps.
    """
    side, _, name = key.rpartition(".")
    update = {name: Flow(value, by_volume=False) if name == "flow" and value else value}
    return case.model_copy(update={side: stream_of(case, side).model_copy(update=update)} if side else update)


def as_settings(figures: Mapping[str, float]) -> dict[str, Any]:
    return {key: units.write_quantity(value, dimension_of(key)) for key, value in figures.items()}


def as_message(figures: Mapping[str, float]) -> Message:
    return joined(joined([Key(key), dimension_of(key).of(value)], " = ") for key, value in figures.items())


def figures_of(side: str, stream: StreamDuty) -> dict[str, float]:
    return {f"{side}.flow": stream.flow, f"{side}.inlet": stream.inlet, f"{side}.outlet": stream.outlet}


def out_of_reach(case: Case, nearest: str, limit: str | None, fix: str) -> InfeasibleError:
    """`nearest` says what the pack does where it comes closest, and `limit` why the search went no further."""
    ending = Message(" The search ends where {limit}.", limit=limit) if limit else ""
    message = "This pack cannot reach the stated {stated}. {nearest}.{ending} {fix}."
    return InfeasibleError(message, stated=", ".join(stated_keys(case)), nearest=nearest, ending=ending, fix=fix)


def flow_range(plate: Plate, pack: Pack, side: str, density: float) -> tuple[End, End]:
    channels = pack.hot_channels / pack.passes[0] if side == "hot" else pack.cold_channels / pack.passes[1]
    per_velocity = density * channels * getattr(plate, side).section

    def end(velocity: float) -> End:
        speed = units.VELOCITY.of(velocity)
        reason = own_limit("the {side} stream runs at {speed} in its channels", side=side, speed=speed)
        return End(velocity * per_velocity, reason)

    return end(SLOWEST), end(FASTEST)


def furthest_temperature(side: str, fluid: Fluid, upward: bool) -> End:
    """The end of the fluid's range, or of what a case may state."""
    edge = fluid.hottest if upward else fluid.coldest
    allowed = min(max(edge.temperature, TEMPERATURE.least), TEMPERATURE.most)
    if allowed != edge.temperature:
        return End(allowed, own_limit("the {side} stream reaches {end}", side=side, end=degrees(allowed)))
    reason = "the {side} stream ({fluid}) {beyond}, at {end}"
    return End(allowed, Message(reason, side=side, fluid=fluid.name, beyond=edge.beyond, end=degrees(allowed)))


def least_change(what: str) -> str:
    return own_limit("{what} is only {change}", what=what, change=units.DIFFERENCE.of(LEAST_CHANGE))


def all_roots(function: Callable[[float], float], low: float, high: float) -> tuple[list[float], float]:
    """Every zero, and the place tried that comes nearest to one. It is for a function that is quick to work out.

    The range is sampled evenly. Two zeros between the same samples are found by the dip that they leave.

    >>> [round(zero, 6) for zero in all_roots(lambda x: (x - 1.01) * (x - 1.02), 0, 10)[0]]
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
    return [zero for zero in zeros if abs(function(zero)) < _ZERO], nearest


def _dips(function: Callable[[float], float], values: dict[float, float]) -> dict[float, float]:
    """The turning point beside each sample that is nearer to zero than its neighbours, on the same side of it."""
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
        found = scipy_part("optimize").minimize_scalar(
            lambda x, sign=sign: sign * function(x), bounds=(around[0], around[-1]), options={"xatol": 1e-4}
        )
        dips[float(found.x)] = sign * float(found.fun)
    return dips
