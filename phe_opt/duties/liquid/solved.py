"""The rating of two liquids with an inlet or a flow unknown: which answer is shown, and what is said of the others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from phe_opt.case.duty import Duty
from phe_opt.case.packs import given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import Case
from phe_opt.case.sheet import STANDARD_SHEETS
from phe_opt.case.unknowns import stated_keys, unknown_keys
from phe_opt.duties.liquid.result import describe_free_liquids
from phe_opt.duties.liquid.search import Answer, Evaluate, Nearest, operating_states
from phe_opt.errors import InfeasibleError
from phe_opt.message import Key, Message, Notice, joined
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.quantities import units
from phe_opt.quantities.units import Amount, degrees
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.describe import with_notices
from phe_opt.results.exchanger import OtherAnswer, Result
from phe_opt.simulation.pack import PackState

# Of several answers within the pressure limits, the one nearest to this channel velocity, in m/s, is shown.
USUAL_VELOCITY = 0.3
# Below this slope, 0.1 % of the load moves the answer by over 10 %.
LEAST_SLOPE = 0.01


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
