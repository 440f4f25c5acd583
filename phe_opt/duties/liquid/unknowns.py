"""A given pack on two liquids, with an inlet or a flow unknown. The whole range is sampled, to find every answer."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from phe_opt.case.duty import WARMING, Duty, complete_stream, mass_flow
from phe_opt.case.fluids import fluid_of
from phe_opt.case.packs import Pack, given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, Case, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.case.sheet import STANDARD_SHEETS
from phe_opt.case.unknowns import is_determined, known_load, unknown_keys
from phe_opt.duties.liquid.result import describe_free_liquids
from phe_opt.message import Message, Notice, joined
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.rating.describe import with_notices
from phe_opt.results.exchanger import OtherAnswer, Result
from phe_opt.simulation import unknowns
from phe_opt.simulation.pack import PackState, passed_heat, run_free
from phe_opt.simulation.unknowns import End, Unknown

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


def operating_states(
    case: Case, plate: Plate, pack: Pack, evaluate: Evaluate, usable: float = 1.0
) -> list[Answer] | Nearest:
    """Every state of the pack that has the stated values, the most usual first, or else the nearest one.

    `usable` is the share of the conductance that counts.
    """
    unknown, with_load = _unknown_of(case, plate, pack), unknowns.with_trial_value(case, "heat_load", known_load(case))

    def duty_at(place: float) -> Duty:
        trial = unknown.case_at(with_load, place)
        assert trial.heat_load is not None
        hot = complete_stream("hot", trial.hot, trial.heat_load)
        cold = complete_stream("cold", trial.cold, trial.heat_load)
        return Duty(trial.heat_load, hot, cold, case.pack.direction)

    def surplus(place: float) -> float:
        state = evaluate(plate, pack, duty_at(place))
        return passed_heat(state.duty, usable * state.conductance, pack.passes) / state.duty.heat_load - 1

    low, high = unknown.low.value, unknown.high.value
    zeros, nearest = unknowns.all_roots(surplus, low, high) if low < high else ([], high)
    answers = [Answer(evaluate(plate, pack, duty_at(zero)), abs(surplus(zero + _STEP)) / _STEP) for zero in zeros]
    if answers := [answer for answer in answers if _is_in_range(answer.state.duty)]:
        return sorted(answers, key=lambda answer: (_loses_too_much(answer.state), _from_usual_velocity(answer.state)))
    places = {nearest: None, low: unknown.low.reason, high: unknown.high.reason}
    tried = [(duty_at(place), limit) for place, limit in places.items() if place <= high]
    runs = [(wanted, run_free(evaluate(plate, pack, _entering(wanted))), limit) for wanted, limit in tried]
    _, state, limit = min(runs, key=lambda run: _miss(case, run[0], run[1].duty))
    return Nearest(state, limit)


def _loses_too_much(state: PackState) -> bool:
    sides = state.sides.values()
    return any(
        side.flow.pressure_drop > (side.stream.stated.max_pressure_drop or side.stream.pressure) for side in sides
    )


def _from_usual_velocity(state: PackState) -> float:
    return sum(abs(math.log(side.flow.channel.velocity / USUAL_VELOCITY)) for side in state.sides.values())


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


def _unknown_of(case: Case, plate: Plate, pack: Pack) -> Unknown:
    load = known_load(case)
    if load is None:
        lows, highs = zip(*(_load_ends(side, stream_of(case, side), plate, pack) for side in SIDES), strict=True)
        return Unknown("heat_load", math.exp, max(lows).logarithm(), min(highs).logarithm())
    (side,) = (side for side in SIDES if not is_determined(case, side))
    stream = stream_of(case, side)
    if stream.flow is None:
        slowest, fastest = unknowns.flow_range(
            plate, pack, side, fluid_of(stream).at(stream.inlet or stream.outlet or 0.0).density
        )
        least, most = _heat_per_kilogram(side, stream)
        low = max(slowest, End(load / most.value, most.reason))
        high = min(fastest, End(load / least.value, least.reason))
        return Unknown(f"{side}.flow", math.exp, low.logarithm(), high.logarithm())
    # Only its flow is stated. The search is over the difference between the two inlets.
    other, away = complete_stream(OTHER_SIDE[side], stream_of(case, OTHER_SIDE[side]), load).inlet, -WARMING[side]
    edge = unknowns.furthest_temperature(side, fluid_of(stream), upward=side == "hot")
    low = End(unknowns.LEAST_CHANGE, unknowns.least_change("the difference between the inlets"))
    high = End(max(away * (edge.value - other), unknowns.LEAST_CHANGE), edge.reason)
    return Unknown(f"{side}.inlet", lambda place: other + away * math.exp(place), low.logarithm(), high.logarithm())


def _heat_per_kilogram(side: str, stream: Stream) -> tuple[End, End]:
    """The least and the most, for a stream with one temperature stated."""
    fluid, known = fluid_of(stream), stream.inlet or stream.outlet
    assert known is not None
    edge = unknowns.furthest_temperature(side, fluid, upward=(side == "hot") == (stream.inlet is None))
    least = fluid.at(known).heat_capacity * unknowns.LEAST_CHANGE
    most = fluid.mean_heat_capacity(known, edge.value) * abs(edge.value - known)
    return End(least, unknowns.least_change(f"the {side} stream's change")), End(max(most, least), edge.reason)


def _load_ends(side: str, stream: Stream, plate: Plate, pack: Pack) -> tuple[End, End]:
    """The loads that a stream with two stated values can carry."""
    fluid = fluid_of(stream)
    if stream.inlet and stream.outlet:
        low, high = unknowns.flow_range(plate, pack, side, fluid.at(stream.inlet).density)
        factor = fluid.mean_heat_capacity(stream.inlet, stream.outlet) * abs(stream.inlet - stream.outlet)
    else:
        low, high = _heat_per_kilogram(side, stream)
        # A flow by volume is at the inlet. If that is unknown, it is at the fluid's edge for the highest load.
        factor = mass_flow(
            stream, stream.inlet or unknowns.furthest_temperature(side, fluid, upward=side == "hot").value
        )
    return End(factor * low.value, low.reason), End(factor * high.value, high.reason)


def solve_liquids(case: Case, evaluate: Evaluate) -> Result:
    plate, pack = given_plate(case), given_pack(case)
    # An inlet that is found may raise the design pressure, and with it the sheet that is assumed.
    for _ in STANDARD_SHEETS:
        found = operating_states(case, plate, pack, evaluate)
        if isinstance(found, Nearest):
            nearest = Message(
                "The nearest it comes is {figures}", figures=unknowns.as_message(_figures(found.state.duty))
            )
            raise unknowns.out_of_reach(case, nearest, found.limit, "Change one of those values, or the pack")
        (shown, slope), *rest = found
        # These make the case a plain rating of that state.
        settings = unknowns.as_settings(_figures(shown.duty)) | dict.fromkeys(
            ("heat_load", "hot.outlet", "cold.outlet")
        )
        whole = vary(case, settings)
        if given_plate(whole).thickness <= plate.thickness:
            break
        plate = given_plate(whole)
    others = [answer.state for answer in rest]
    result = describe_free_liquids(whole, shown)
    result = with_notices(result, [*_answer_notices(case, others), *_slope_notices(slope)], first=True)
    if case.model.flow == "by channel" and result.by_channel:
        result = with_notices(result, [_by_channel_notice(case, shown, result.by_channel.margin)])
    return replace(result, decided=settings, other_answers=tuple(map(_other_answer, others)))


def _figures(duty: Duty) -> dict[str, float]:
    return {"heat_load": duty.heat_load} | unknowns.figures_of("hot", duty.hot) | unknowns.figures_of("cold", duty.cold)


def _solved_values(case: Case, duty: Duty) -> Message:
    figures = _figures(duty)
    return unknowns.as_message({key: figures[key] for key in unknown_keys(case)})


def _by_channel_notice(case: Case, shown: PackState, margin: float) -> Notice:
    """The figures are those of even flow, as in every rating. This is the answer with what the channels lose."""
    found = operating_states(case, shown.plate, shown.pack, shown.evaluated_by, usable=1 + margin)
    if isinstance(found, Nearest):
        outcome = "the stated values are out of reach"
    else:
        outcome = joined(["the answer is about", _solved_values(case, found[0].state.duty)], " ")
    return Notice(
        "channel_shortfall", "The figures are solved for even flow. Channel by channel, {outcome}.", outcome=outcome
    )


def _answer_notices(case: Case, others: list[PackState]) -> Iterator[Notice]:
    for other in others:
        values = _solved_values(case, other.duty)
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
