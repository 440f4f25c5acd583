"""From a simulated pack on two liquids to its result."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt.case import design_space
from phe_opt.case.design_space import TypeNames
from phe_opt.case.duty import refuse_outlets_out_of_range, states_duty
from phe_opt.case.fluids import fluid_of
from phe_opt.case.schema.sections import Case, deposit_laws, stream_of
from phe_opt.duties.liquid.by_channel import rate_by_channel, shortfall_notices, unchecked_notice
from phe_opt.message import Notice
from phe_opt.model.requirements import TWO_LIQUIDS
from phe_opt.physics.exchanger import Plate, margin_of
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, to_celsius
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.physics.laws.martin import MartinLaw
from phe_opt.rating import describe, notices
from phe_opt.rating.bases import with_clean_bases
from phe_opt.rating.describe import with_notices
from phe_opt.rating.stream_notices import free_outlet_notices
from phe_opt.results.exchanger import Achieved, ChannelKind, Result, SecondOpinion
from phe_opt.results.tender import TenderStream
from phe_opt.simulation.pack import PackState, run_free

# Beyond this the channel-by-channel rating takes seconds, and runs only on request.
MOST_PLATES_UNASKED = 2000


def describe_liquids(
    case: Case,
    types: TypeNames | None,
    state: PackState,
    correction: float | None,
    duty_stated: bool = True,
    cross_checks: bool = True,
) -> Result:
    """The rating of `state`. Without a stated duty, `state` is the pack running free and has no margin.

    `cross_checks` adds what knows a clean plate only: the other bases, Martin, and the channel-by-channel rating.
    """
    duty = state.duty
    if duty_stated:
        lmtd, margin = duty.lmtd, state.margin(correction)
    else:
        # From the conductance, which stays exact when an end difference vanishes.
        mean, margin = duty.heat_load / state.conductance, 0.0
        lmtd = mean if state.pack.passes[0] == state.pack.passes[1] else max(duty.lmtd, mean)
        correction = mean / lmtd
    plate = describe.plate_result(case, types, state.plate)
    if mix := state.pack.mix:
        plate = replace(plate, angle_deg=sum(kind.angle * kind.channels for kind in mix) / state.pack.hot_channels)
    result = Result(
        status="rated",
        name=case.name,
        area_m2=state.area,
        units=state.plate.units,
        plates=state.pack.plates,
        heat_load_W=duty.heat_load,
        overall_coefficient_W_m2K=state.overall,
        clean_coefficient_W_m2K=state.clean_overall,
        lmtd_K=lmtd,
        lmtd_correction=correction or 0.0,
        direction=duty.direction,
        margin=margin,
        plate=plate,
        hot=describe.side_result(state.hot, duty.hot.outlet, plate.gamma),
        cold=describe.side_result(state.cold, duty.cold.outlet, plate.gamma),
        solver=describe.direct_solver(),
        zones=describe.zone_results(
            state.plate, *((side.stream, side.channels / side.passes) for side in state.sides.values())
        ),
        channel_kinds=tuple(_channel_kinds(state)),
        case=case,
    )
    result = describe.with_plate_notices(with_notices(result, notices.pack_notices(case, state)), state.plate)
    if not correction:
        message = "With these unequal passes no area reaches the stated temperatures. Use equal passes."
        result = with_notices(result, [Notice("duty_out_of_reach", message)], first=True)
    if not cross_checks:
        return result
    result = replace(with_clean_bases(result, state), second_opinion=_second_opinion(state, result.needed_coefficient))
    return _with_channels(result, state, duty_stated)


def _with_channels(result: Result, state: PackState, duty_stated: bool) -> Result:
    case = result.case
    asked = case.model.flow == "by channel"
    if result.margin <= -1:
        return result
    if result.plates > MOST_PLATES_UNASKED and not asked:
        return with_notices(result, [unchecked_notice(MOST_PLATES_UNASKED)])
    try:
        rating = rate_by_channel(state, case.pack.connection, result.needed_coefficient * state.area)
    except ArithmeticError:
        message = (
            "The ports are so narrow that some channels would get no flow. Do not trust these figures; widen them."
        )
        return with_notices(result, [Notice("ports_starve_channels", message)], first=True)
    # A pack that misses its duty outright is told so already.
    more = shortfall_notices(rating, duty_stated and not asked) if result.margin >= -1e-9 else []
    return with_notices(replace(result, by_channel=rating if asked else replace(rating, channels=())), more)


def _channel_kinds(state: PackState) -> Iterator[ChannelKind]:
    for kind, part in zip(state.pack.mix, state.kinds, strict=True):
        shares = part.duty.hot.flow / state.duty.hot.flow, part.duty.cold.flow / state.duty.cold.flow
        yield ChannelKind(kind.name, kind.angle, kind.channels, kind.channels, *shares, part.overall)


def achieved(state: PackState) -> Achieved:
    duty = state.duty
    drops = state.hot.flow.pressure_drop, state.cold.flow.pressure_drop
    return Achieved(duty.heat_load, to_celsius(duty.hot.outlet), to_celsius(duty.cold.outlet), *drops)


def _second_opinion(state: PackState, needed_coefficient: float) -> SecondOpinion | None:
    plate = state.plate
    if not all(isinstance(channel.law, GeneralisedLaw) for channel in (plate.hot, plate.cold)):
        return None
    # A calibration belongs to the law that it was fitted with.
    hot, cold = (
        replace(channel, law=MartinLaw(), film_multiplier=1.0, friction_multiplier=1.0)
        for channel in (plate.hot, plate.cold)
    )
    other = state.again(plate=replace(plate, hot=hot, cold=cold))
    margin = margin_of(other.overall, needed_coefficient)
    return SecondOpinion("martin", other.overall, margin, other.hot.flow.pressure_drop, other.cold.flow.pressure_drop)


def rate_liquids(case: Case, state: PackState) -> Result:
    """`state` is the case's pack on its duty or, without one, before any heat has passed."""
    free = run_free(state)
    if not states_duty(case):
        refuse_outlets_out_of_range(free.duty)
        return describe_free_liquids(case, free)
    types = design_space.type_choices(case.plate)[0]
    result = describe_liquids(case, types, state, state.duty.correction(state.pack.passes))
    result = with_notices(replace(result, achieved=achieved(free)), free_outlet_notices(free.duty))
    return _with_case_notices(result, state.plate)


def describe_free_liquids(case: Case, free: PackState) -> Result:
    """`case` states the inlets and flows of `free`, and no duty."""
    types = design_space.type_choices(case.plate)[0]
    return _with_case_notices(describe_liquids(case, types, free, None, duty_stated=False), free.plate)


def _with_case_notices(result: Result, plate: Plate) -> Result:
    if deposit_laws(result.case):
        result = with_notices(
            result, [Notice("deposit_not_grown", "This is the clean pack; phe-opt foul grows its deposit.")]
        )
    return with_notices(result, notices.broken_limits(result, plate, TWO_LIQUIDS, states_duty(result.case)), first=True)


def liquid_at_its_ends(duty: Result, name: str) -> TenderStream:
    fluid, side = fluid_of(stream_of(duty.case, name)), duty.sides[name]
    assert side.volume_flow_m3_s is not None
    return TenderStream(
        volume_flow_m3_s=side.volume_flow_m3_s,
        at_inlet=fluid.at(side.inlet_C + ZERO_CELSIUS),
        at_outlet=fluid.at(side.outlet_C + ZERO_CELSIUS),
    )
