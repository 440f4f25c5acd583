"""What a design says of the values that it has chosen, and of the money that they earn or cost."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from phe_opt.case.cost import stream_rates
from phe_opt.case.frames import in_frame
from phe_opt.case.keys import restate
from phe_opt.case.system import settle
from phe_opt.case.system.links import free_keys
from phe_opt.case.system.settle import State
from phe_opt.message import Key, Notice
from phe_opt.rating.describe import with_notices
from phe_opt.rating.links import with_links
from phe_opt.results.duties import DutiesResult, duties_of, weight_of
from phe_opt.results.exchanger import Result
from phe_opt.sizing.design import Design
from phe_opt.sizing.free.free_values import ranges_of, yearly_money
from phe_opt.sizing.free.system import FreeSystem, change_of

AnyResult = TypeVar("AnyResult", bound=Result)

# A temperature is at a bound within so many kelvin.
_AT_A_BOUND = 2e-3


def with_choices(result: AnyResult, design: Design) -> AnyResult:
    """Add the free values that the design has chosen, and the money for heat and fluids, to its result."""
    if result.cost and result.continuous_cost and result.case.design.objective == "annual cost":
        result = replace(result, continuous_cost=result.continuous_cost + result.cost.beyond_the_objective)
    system, streams = design.problem.system, design.whole.optimum.streams
    if system is None or streams is None:
        return result
    state = settle.settled(system.network, streams)
    assert state is not None  # it has passed its check
    chosen = {key: state[key] for key in system.network.free}
    result = replace(
        result, case=in_frame(system.case, design.problem.frame), chosen=chosen, decided=_decided(result, system, state)
    )
    if isinstance(result, DutiesResult):
        result = with_links(replace(result, duties=tuple(_with_own_choices(result))), state)
    worths = _worths_of_heat(system, state)
    result = _as_shares_of_the_net_cost(_with_money_by_channel(result, worths))
    return with_notices(result, [*_unpaid_notices(result, worths), *_range_notices(system, state)])


def _decided(result: Result, system: FreeSystem, state: State) -> dict[str, Any]:
    """Return the case keys that state the design, with the chosen values in place of their pairs.

    A value that follows from the others is left out, so that the heat balance of the saved case has no surplus.
    """
    case, independent = system.case, settle.independent_keys(system.network, state)
    values = {key: restate(case, key, state[key]) if key in independent else None for key in system.network.free}
    # A pair at the top of a case with several duties has become a value in each.
    at_the_top = dict.fromkeys(key for key in free_keys(case) if not key.startswith("duty."))
    others = {key: value for key, value in result.decided.items() if key not in values}
    return others | at_the_top | values | {"design.min_approach": None}


def _with_own_choices(result: DutiesResult) -> Iterator[Any]:
    """Yield each duty's result with the chosen values that belong to it."""
    for number, duty in enumerate(result.duties, start=1):
        prefix = f"duty.{number}."
        own = {
            key.removeprefix(prefix): value for key, value in (result.chosen or {}).items() if key.startswith(prefix)
        }
        yield replace(duty, chosen=own or None, binding=())


def _worths_of_heat(system: FreeSystem, state: State) -> dict[int, float]:
    """Return what one W more of load would save in a year, for each duty where it saves money, by the duty's place."""
    network = system.network
    rates, worths = [stream_rates(single) for single in system.singles], dict[int, float]()
    for nearby in settle.neighbours(network, state).values():
        saved = yearly_money(network, rates, state) - yearly_money(network, rates, nearby)
        for place, (load, *_) in enumerate(network.topology.exchanges):
            if change_of(state[load], nearby[load]) and (worth := saved / (nearby[load] - state[load])) > 0:
                worths[place] = max(worth, worths.get(place, 0.0))
    return worths


def _with_money_by_channel(result: AnyResult, worths: dict[int, float]) -> AnyResult:
    """Add the annual cost that counts only the heat which the packs pass channel by channel."""
    duties, lost = duties_of(result), 0.0
    for place, worth in worths.items():
        duty = duties[place]
        if duty.by_channel:
            lost += weight_of(duty) * worth * max(duty.heat_load_W - duty.by_channel.heat_load_W, 0.0)
    if not (lost and result.cost and result.cost.annual is not None):
        return result
    return replace(result, cost=replace(result.cost, annual_by_channel=result.cost.annual + lost))


def _as_shares_of_the_net_cost(result: AnyResult) -> AnyResult:
    """Restate the elasticities as shares of the annual cost that the user sees, and not of the shifted objective."""
    scale = result.over_net_cost
    binding = tuple(replace(each, elasticity=scale * each.elasticity) for each in result.binding)
    if scale == 1 or result.cost is None:
        return result
    sentence = (
        f"Relative costs count the heat that is not recovered as a cost: endless exchangers would earn "
        f"{-result.cost.beyond_the_objective:,.0f} {result.cost.currency} a year."
    )
    return replace(result, binding=binding, assumptions=(*result.assumptions, sentence))


def _unpaid_notices(result: Result, worths: dict[int, float]) -> Iterator[Notice]:
    """Warn of each exchanger that costs more than its heat is worth.

    The smallest pack always passes some heat, so such a duty never vanishes from the design by itself.
    """
    for place, worth in worths.items():
        duty = duties_of(result)[place]
        if duty.cost is None or duty.cost.annual is None:
            continue
        saved, own = worth * duty.heat_load_W, duty.cost.annual - duty.cost.for_streams
        if saved < own:
            notice = Notice(
                "does_not_pay",
                "This exchanger does not pay. Its heat is worth {saved:,.0f} {currency} a year, and it costs "
                "{own:,.0f} a year to own and to pump through. Leave it out, unless you need it for another reason.",
                saved=saved,
                own=own,
                currency=duty.cost.currency,
            )
            yield notice.in_duty(duty.name) if result.case.duty else notice


def _range_notices(system: FreeSystem, state: State) -> Iterator[Notice]:
    """Warn of each temperature that lies on a bound which we have set, and the user has not."""
    stated, bounds = dict(system.network.stated), ranges_of(system.network).bounds
    for key, kind in system.network.topology.nodes:
        own_ends = set(bounds[key]) - set(stated.get(key, ()))
        if kind == "temperature" and any(abs(state[key] - end) < _AT_A_BOUND for end in own_ends):
            message = (
                "{at} is held at the end of its fluid's range, or of the search: it may be about to freeze or boil."
            )
            yield Notice("own_limit_binds", message, at=Key(key))
