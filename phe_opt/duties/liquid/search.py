"""A given pack on two liquids, with an inlet or a flow unknown.

Whichever four values are stated, one more lets the heat balances give all the others. That one is searched for, until
the pack passes just the load that the balances hold.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from phe_opt.case.duty import WARMING, Duty, complete_stream, mass_flow
from phe_opt.case.fluids import fluid_of
from phe_opt.case.packs import Pack
from phe_opt.case.schema.fields import Flow
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, Case, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.case.unknowns import is_determined, known_load
from phe_opt.physics.exchanger import Plate
from phe_opt.simulation.pack import PackState, passed_heat, run_free
from phe_opt.simulation.roots import all_roots
from phe_opt.simulation.unknowns import LEAST_CHANGE, End, flow_range, furthest_temperature, least_change

Evaluate = Callable[[Plate, Pack, Duty], PackState]
_STEP = 1e-3  # in the logarithm, for a slope


class Answer(NamedTuple):
    """`slope` is the per cent by which the load would be missed, for one per cent of error in what was searched for."""

    state: PackState
    slope: float


class Nearest(NamedTuple):
    """What the pack does where it comes closest to the stated values. `limit` is why the search went no further."""

    state: PackState
    limit: str | None


class _Search(NamedTuple):
    """The whole duty as a function of one positive number."""

    duty_at: Callable[[float], Duty]
    low: End
    high: End


def operating_states(
    case: Case, plate: Plate, pack: Pack, evaluate: Evaluate, usable: float = 1.0
) -> list[Answer] | Nearest:
    """Every state of the pack that has the stated values, or else the nearest one.

    `usable` is the share of the conductance that counts.
    """
    search = _search_for(case, plate, pack)

    def state_at(logarithm: float) -> PackState:
        return evaluate(plate, pack, search.duty_at(math.exp(logarithm)))

    def surplus(logarithm: float) -> float:
        state = state_at(logarithm)
        return passed_heat(state.duty, usable * state.conductance, pack.passes) / state.duty.heat_load - 1

    low, high = math.log(search.low.value), math.log(search.high.value)
    zeros, nearest = all_roots(surplus, low, high) if low < high else ([], high)
    answers = [Answer(state_at(zero), abs(surplus(zero + _STEP)) / _STEP) for zero in zeros]
    if answers := [answer for answer in answers if _is_in_range(answer.state.duty)]:
        return answers
    places = {nearest: None, low: search.low.reason, high: search.high.reason}
    tried = [(search.duty_at(math.exp(place)), limit) for place, limit in places.items() if place <= high]
    runs = [(wanted, run_free(evaluate(plate, pack, _entering(wanted))), limit) for wanted, limit in tried]
    _, state, limit = min(runs, key=lambda run: _miss(case, run[0], run[1].duty))
    return Nearest(state, limit)


def _miss(case: Case, wanted: Duty, reached: Duty) -> float:
    """Kelvin at the outlets that the case states, or that follow from what it states."""
    sides = [side for side in SIDES if is_determined(case, side) or stream_of(case, side).outlet]
    return sum(abs(wanted.streams[side].outlet - reached.streams[side].outlet) for side in sides)


def _is_in_range(duty: Duty) -> bool:
    return not any(
        stream.fluid.edge_passed(end) for stream in duty.streams.values() for end in (stream.inlet, stream.outlet)
    )


def _entering(duty: Duty) -> Duty:
    """The streams before any heat has passed, with their inlets brought into the fluids' ranges."""
    streams = {}
    for side, stream in duty.streams.items():
        inlet = min(max(stream.inlet, stream.fluid.coldest.temperature), stream.fluid.hottest.temperature)
        streams[side] = replace(stream, inlet=inlet, outlet=inlet)
    return Duty(0.0, streams["hot"], streams["cold"], duty.direction)


def _search_for(case: Case, plate: Plate, pack: Pack) -> _Search:
    load = known_load(case)
    if load is None:
        return _load_search(case, plate, pack)
    (side,) = (side for side in SIDES if not is_determined(case, side))
    stream = stream_of(case, side)
    other = complete_stream(OTHER_SIDE[side], stream_of(case, OTHER_SIDE[side]), load)

    def duty_with(**guess: float | Flow) -> Duty:
        own = replace(complete_stream(side, stream.model_copy(update=guess), load), stated=stream)
        hot, cold = (own, other) if side == "hot" else (other, own)
        return Duty(load, hot, cold, case.pack.direction)

    if stream.flow is None:
        low, high = _flow_ends(side, stream, load, plate, pack)
        return _Search(lambda flow: duty_with(flow=Flow(flow, by_volume=False)), low, high)
    # Only its flow is stated. The search is over the difference between the two inlets.
    away = -WARMING[side]
    edge = furthest_temperature(side, fluid_of(stream), upward=side == "hot")
    return _Search(
        lambda difference: duty_with(inlet=other.inlet + away * difference),
        End(LEAST_CHANGE, least_change("the difference between the inlets")),
        End(max(away * (edge.value - other.inlet), LEAST_CHANGE), edge.reason),
    )


def _heat_per_kilogram(side: str, stream: Stream) -> tuple[End, End]:
    """The least and the most, for a stream with one temperature stated."""
    fluid, known = fluid_of(stream), stream.inlet or stream.outlet
    assert known is not None
    edge = furthest_temperature(side, fluid, upward=(side == "hot") == (stream.inlet is None))
    least = fluid.at(known).heat_capacity * LEAST_CHANGE
    most = fluid.mean_heat_capacity(known, edge.value) * abs(edge.value - known)
    return End(least, least_change(f"the {side} stream's change")), End(max(most, least), edge.reason)


def _flow_ends(side: str, stream: Stream, load: float, plate: Plate, pack: Pack) -> tuple[End, End]:
    density = fluid_of(stream).at(stream.inlet or stream.outlet or 0.0).density
    slowest, fastest = flow_range(plate, pack, side, density)
    least, most = _heat_per_kilogram(side, stream)
    return max(slowest, End(load / most.value, most.reason)), min(fastest, End(load / least.value, least.reason))


def _load_search(case: Case, plate: Plate, pack: Pack) -> _Search:
    def duty_at(load: float) -> Duty:
        hot, cold = complete_stream("hot", case.hot, load), complete_stream("cold", case.cold, load)
        return Duty(load, hot, cold, case.pack.direction)

    lows, highs = zip(*(_load_ends(side, stream_of(case, side), plate, pack) for side in SIDES), strict=True)
    return _Search(duty_at, max(lows), min(highs))


def _load_ends(side: str, stream: Stream, plate: Plate, pack: Pack) -> tuple[End, End]:
    """The loads that a stream with two stated values can carry."""
    fluid = fluid_of(stream)
    if stream.inlet and stream.outlet:
        low, high = flow_range(plate, pack, side, fluid.at(stream.inlet).density)
        factor = fluid.mean_heat_capacity(stream.inlet, stream.outlet) * abs(stream.inlet - stream.outlet)
    else:
        low, high = _heat_per_kilogram(side, stream)
        # A flow by volume is at the inlet. If that is unknown, it is at the fluid's edge for the highest load.
        factor = mass_flow(stream, stream.inlet or furthest_temperature(side, fluid, upward=side == "hot").value)
    return End(factor * low.value, low.reason), End(factor * high.value, high.reason)
