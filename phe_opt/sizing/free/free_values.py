"""What the balances alone say of free values: whether any are possible, where to start, and the most to be earned."""

import math
import threading
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import pyomo.core as pyo

from phe_opt.case.schema.fields import Span
from phe_opt.case.system import settle
from phe_opt.case.system.network import Network, Topology
from phe_opt.case.system.settle import State
from phe_opt.model.balance_block import BalanceBlock
from phe_opt.model.blocks import PyomoModel, hold, parameters
from phe_opt.physics.cost import StreamRates
from phe_opt.physics.fluids.liquid import Fluid
from phe_opt.physics.fluids.smooth import SmoothFluid
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import Session

# An inlet that only the balances give may lie so many kelvin beyond all stated temperatures.
_FURTHEST_INLET = 150.0
# A temperature that is not stated stays so many kelvin inside its fluid's range.
_INSIDE = 0.02
# A load or a flow that is not stated stays within this factor of a guess.
_WIDEST = 1e5
_NO_SLACK = math.log(1e-6)


class Ranges(NamedTuple):
    """The bounds of every node, and each fluid's properties between them."""

    bounds: dict[str, Span]
    fluids: list[SmoothFluid]


@lru_cache(maxsize=32)
def ranges_of(network: Network) -> Ranges:
    """Return the bounds of each load, temperature and flow, and each fluid's properties fitted between them."""
    topology, stated, guessed = network.topology, dict(network.stated), settle.guess(network)
    runs = [run for each in topology.exchanges for run in (each.hot, each.cold) if run]
    runs += [part for mixer in topology.mixers for part in mixer.parts]
    liquid: dict[str, Span] = {}
    for run in runs:
        fluid = network.fluids[run.fluid]
        own = Span(fluid.coldest.temperature + _INSIDE, fluid.hottest.temperature - _INSIDE)
        for key in (run.inlet, run.outlet):
            liquid[key] = Span(*map(liquid.get(key, own).clip, own))
    ends = [liquid[key].clip(end) for key in liquid if key in stated for end in stated[key]]
    has_open_inlet = bool({run.inlet for run in runs} - {run.outlet for run in runs} - set(stated))
    reach = _FURTHEST_INLET if has_open_inlet else 1.0
    hull = Span(min(ends, default=300.0) - reach, max(ends, default=300.0) + reach)
    bounds = {
        key: Span(value / _WIDEST, value * _WIDEST) for key, value in guessed.items() if key not in liquid
    } | stated
    for key, span in liquid.items():
        if key not in network.fixed:
            bounds[key] = Span(*map(span.clip, stated.get(key, hull)))
    return Ranges(bounds, [_fitted(fluid, hull) for fluid in network.fluids])


def _fitted(fluid: Fluid, hull: Span) -> SmoothFluid:
    low, high = map(Span(fluid.coldest.temperature, fluid.hottest.temperature).clip, hull)
    return SmoothFluid.fitted_to(fluid, low, max(high, low + 1.0))


class BalancesAlone(PyomoModel):
    """The streams without any plate. Its objective weighs the least approach, all slacks, and the money."""

    def __init__(self, topology: Topology) -> None:
        super().__init__()
        self.streams = streams = BalanceBlock(topology)
        duties = [topology.duty(place, streams.symbols, streams.fluids) for place in range(len(topology.exchanges))]
        ends = [difference for duty in duties for difference in duty.end_differences]
        changes = [
            each for duty in duties for each in (duty.hot.inlet - duty.hot.outlet, duty.cold.outlet - duty.cold.inlet)
        ]
        self.approach = pyo.Var()
        self.counts = parameters(range(len(ends)), "1 for an end that must keep the approach, and 0 for a stated one.")
        spans = [end - self.counts[place] * self.approach for place, end in enumerate(ends)] + changes
        self.log_slack = pyo.Var(range(len(spans)))
        self.apart = pyo.Constraint(
            range(len(spans)), rule=lambda _, place: spans[place] >= pyo.exp(self.log_slack[place])
        )
        self.rate = parameters(
            range(len(duties) * len(StreamRates._fields)), "The weighted rates of each duty in turn."
        )
        rates = iter(self.rate.values())
        money = sum(
            sum(
                StreamRates(*(next(rates) for _ in StreamRates._fields)).yearly(
                    duty.heat_load, duty.hot.volume_flow, duty.cold.volume_flow
                )
            )
            for duty in duties
        )
        self.weight = parameters(("approach", "slack", "money"), "Of each aim.")
        self.aim = pyo.Objective(
            expr=self.weight["money"] * money
            - self.weight["approach"] * self.approach
            - self.weight["slack"] * sum(self.log_slack.values())
        )


@lru_cache(maxsize=16)
def _compiled(topology: Topology, thread: int) -> tuple[BalancesAlone, Session]:
    model = BalancesAlone(topology)
    return model, choose_ipopt("embedded").open(model)


def _solved(
    network: Network, near: Mapping[str, float], aim: str, approach: Span, rates: Sequence[float] = ()
) -> State | None:
    """Solve the balances alone from a state `near` the answer, and return the best state for one `aim`.

    The aim is "approach" for the highest least approach, "slack" for the state farthest from every limit, or "money"
    for the most earned at these `rates`. The least approach is kept within `approach`.
    """
    model, session = _compiled(network.topology, threading.get_ident())
    bounds, fluids = ranges_of(network)
    if aim == "approach":
        # So that a crossing shows, and does not just end at a bound.
        kinds, stated = dict(network.topology.nodes), dict(network.stated)
        bounds = {
            key: Span(1, 3000) if kinds[key] == "temperature" and key not in stated else span
            for key, span in bounds.items()
        }
    model.streams.load(bounds, fluids)
    model.streams.start({key: bounds[key].clip(value) for key, value in near.items()})
    model.approach.bounds = approach
    model.approach.set_value(approach.clip(0.0))
    ends = [keys for place in range(len(network.topology.exchanges)) for keys in network.topology.ends(place)]
    model.counts.store_values({place: float(not set(keys) <= set(network.fixed)) for place, keys in enumerate(ends)})
    for slack in model.log_slack.values():
        hold(slack, _NO_SLACK)
        if aim == "slack":
            slack.setub(None)
            slack.set_value(0.0)
    model.rate.store_values(dict(enumerate(rates)) if rates else 0.0)
    model.weight.store_values({name: float(name == aim) for name in model.weight})
    return model.streams.read() if session.solve() else None


@lru_cache(maxsize=32)
def widest_apart(network: Network) -> State | None:
    """Return the state with the highest least approach. Its temperatures may cross, or leave their fluids' ranges."""
    return _solved(network, settle.guess(network), "approach", Span(-3000, 3000))


@lru_cache(maxsize=32)
def central_state(network: Network, least_approach: float) -> State | None:
    """Return a state that is far both from a pinch and from a load of nothing."""
    near = widest_apart(network) or settle.guess(network)
    found = _solved(network, settle.guess(network), "slack", Span(least_approach, least_approach))
    found = found or _solved(network, near, "slack", Span(least_approach, least_approach))
    return found and settle.settled(network, found)


def yearly_money(network: Network, rates: Sequence[StreamRates], state: Mapping[str, float]) -> float:
    """Return the money that is paid for heat and fluids in a year, less what they earn."""
    duties = (network.topology.duty(place, state, network.fluids) for place in range(len(rates)))
    pairs = zip(rates, duties, strict=True)
    return sum(sum(own.yearly(duty.heat_load, duty.hot.volume_flow, duty.cold.volume_flow)) for own, duty in pairs)


@lru_cache(maxsize=32)
def most_earned(network: Network, rates: tuple[StreamRates, ...], least_approach: float) -> float:
    """Return what endless exchangers would earn in a year, less what they pay for heat and fluids, or else zero."""
    near = central_state(network, least_approach)
    if near is None or all(own.heat >= 0 for own in rates):
        return 0.0
    scale = sum(abs(own.heat) * near[each.load] for own, each in zip(rates, network.topology.exchanges, strict=True))
    best = _solved(network, near, "money", Span(0, 0), [rate / scale for own in rates for rate in own])
    return max(-yearly_money(network, rates, best or near), 0.0)
