"""A given pack on two liquids, with an inlet or a flow unknown.

Whichever four values are stated, one more lets the heat balances give all the others. That one is searched for, until
the pack passes just the load that the balances hold.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from phe_opt.case.duty import WARMING, Duty, complete_stream, mass_flow
from phe_opt.case.fluids import fluid_of
from phe_opt.case.packs import Pack, given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.fields import Flow
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, Case, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.case.sheet import STANDARD_SHEETS
from phe_opt.case.unknowns import is_determined, known_load, stated_keys, unknown_keys
from phe_opt.duties.liquid.result import describe_free_liquids
from phe_opt.errors import InfeasibleError
from phe_opt.message import Key, Message, Notice, joined
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import Amount, degrees
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.describe import with_notices
from phe_opt.results.exchanger import OtherAnswer, Result
from phe_opt.simulation.pack import PackState, passed_heat, run_free
from phe_opt.simulation.unknowns import LEAST_CHANGE, End, all_roots, flow_range, furthest_temperature, least_change

Evaluate = Callable[[Plate, Pack, Duty], PackState]
_STEP = 1e-3  # in the logarithm, for a slope
# Of several answers within the pressure limits, the one nearest to this channel velocity, in m/s, is shown.
USUAL_VELOCITY = 0.3
# Below this slope, 0.1 % of the load moves the answer by over 10 %.
LEAST_SLOPE = 0.01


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


def solve_liquids(case: Case, evaluate: Evaluate) -> Result:
    plate, pack = given_plate(case), given_pack(case)
    # An inlet that is found may raise the design pressure, and with it the sheet that is assumed.
    for _ in STANDARD_SHEETS:
        found = operating_states(case, plate, pack, evaluate)
        if isinstance(found, Nearest):
            raise _out_of_reach(case, found)
        (shown, slope), *rest = sorted(found, key=_oddness)
        settings = _inlets_and_flows(shown.duty)
        whole = vary(case, settings)
        if given_plate(whole).thickness <= plate.thickness:
            break
        plate = given_plate(whole)
    others = [answer.state for answer in rest]
    result = with_given_sheet(describe_free_liquids(whole, shown))
    result = with_notices(result, [*_answer_notices(case, others), *_slope_notices(slope)], first=True)
    if case.model.flow == "by channel" and result.by_channel:
        result = with_notices(result, [_by_channel_notice(case, shown, result.by_channel.margin)])
    return replace(result, case=case, decided=settings, other_answers=tuple(map(_other_answer, others)))


def _oddness(answer: Answer) -> tuple[bool, float]:
    sides = answer.state.sides.values()
    loses_too_much = any(
        side.flow.pressure_drop > (side.stream.stated.max_pressure_drop or side.stream.pressure) for side in sides
    )
    return loses_too_much, sum(abs(math.log(side.flow.channel.velocity / USUAL_VELOCITY)) for side in sides)


def _inlets_and_flows(duty: Duty) -> dict[str, Any]:
    """The settings that make the case a plain rating of this state."""
    settings: dict[str, Any] = {"heat_load": None}
    for side, stream in duty.streams.items():
        settings[f"{side}.inlet"] = units.write_quantity(stream.inlet, units.TEMPERATURE)
        settings[f"{side}.flow"] = units.write_quantity(stream.flow, units.MASS_FLOW)
        settings[f"{side}.outlet"] = None
    return settings


def _figures(duty: Duty) -> dict[str, Amount]:
    figures = {"heat_load": units.POWER.of(duty.heat_load)}
    for side, stream in duty.streams.items():
        figures[f"{side}.flow"] = units.MASS_FLOW.of(stream.flow)
        figures[f"{side}.inlet"] = degrees(stream.inlet)
        figures[f"{side}.outlet"] = degrees(stream.outlet)
    return figures


def _values_of(keys: Sequence[str], duty: Duty) -> Message:
    figures = _figures(duty)
    return joined(joined([Key(key), figures[key]], " = ") for key in keys)


def _by_channel_notice(case: Case, shown: PackState, margin: float) -> Notice:
    """The figures are those of even flow, as in every rating. This is the answer with what the channels lose."""
    found = operating_states(case, shown.plate, shown.pack, shown.evaluated_by, usable=1 + margin)
    if isinstance(found, Nearest):
        outcome = "the stated values are out of reach"
    else:
        outcome = joined(
            ["the answer is about", _values_of(unknown_keys(case), min(found, key=_oddness).state.duty)], " "
        )
    return Notice(
        "channel_shortfall", "The figures are solved for even flow. Channel by channel, {outcome}.", outcome=outcome
    )


def _answer_notices(case: Case, others: list[PackState]) -> Iterator[Notice]:
    for other in others:
        values = _values_of(unknown_keys(case), other.duty)
        count = "two" if len(others) == 1 else len(others) + 1
        yield Notice(
            "several_answers",
            "The stated values have {count} answers. Another is {values}. To get that one, state one of its values in "
            "place of one of yours.",
            count=count,
            values=values,
        )


def _slope_notices(slope: float) -> Iterator[Notice]:
    if slope < LEAST_SLOPE:
        yield Notice(
            "barely_determined",
            "The stated values barely determine the rest: an answer that differs by 10 % would miss the load by under "
            "0.1 %. This happens where an outlet has almost reached the other inlet. State a flow or an inlet in place "
            "of an outlet or the load.",
        )


def _other_answer(state: PackState) -> OtherAnswer:
    hot, cold = state.duty.hot, state.duty.cold
    return OtherAnswer(
        heat_load_W=state.duty.heat_load,
        hot_flow_kg_s=hot.flow,
        hot_inlet_C=to_celsius(hot.inlet),
        hot_outlet_C=to_celsius(hot.outlet),
        hot_pressure_drop_Pa=state.hot.flow.pressure_drop,
        cold_flow_kg_s=cold.flow,
        cold_inlet_C=to_celsius(cold.inlet),
        cold_outlet_C=to_celsius(cold.outlet),
        cold_pressure_drop_Pa=state.cold.flow.pressure_drop,
    )


def _out_of_reach(case: Case, nearest: Nearest) -> InfeasibleError:
    stated, duty = stated_keys(case), nearest.state.duty
    targets = [key for key in stated if key.endswith(("outlet", "heat_load"))]
    return InfeasibleError(
        "This pack cannot reach the stated {targets}. The nearest it comes is {nearest} ({rest}).{limit} Change one "
        "of {stated}, or the pack.",
        targets=" and ".join(targets),
        nearest=_values_of(targets, duty),
        rest=_values_of([key for key in _figures(duty) if key not in targets], duty),
        limit=Message(" The search ends where {limit}.", limit=nearest.limit) if nearest.limit else "",
        stated=", ".join(stated),
    )
