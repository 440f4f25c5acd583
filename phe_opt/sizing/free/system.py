"""Linked duties and free values as a design problem sees them, and why some such cases have no answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from phe_opt.case.cost import has_stream_prices, stream_rates
from phe_opt.case.keys import with_settings
from phe_opt.case.packs import Layout
from phe_opt.case.parse import readable_part, stated_duties, weights_of
from phe_opt.case.schema.sections import SIDES, Case, source_of
from phe_opt.case.system import settle
from phe_opt.case.system.checks import state_problems
from phe_opt.case.system.links import free_keys
from phe_opt.case.system.network import Network, network_of
from phe_opt.case.system.settle import State
from phe_opt.duties.liquid.free import FreePoint
from phe_opt.errors import CaseError, Problem
from phe_opt.message import joined
from phe_opt.physics.cost import StreamRates
from phe_opt.quantities import units
from phe_opt.sizing.free import free_values

# A figure counts as moved by a neighbouring state above this share.
_MOVED = 2e-7


@dataclass(frozen=True)
class FreeSystem:
    """A case with free values. The search starts at `first_state`. `offset` keeps its annual cost positive."""

    case: Case
    first_state: State
    offset: float

    @cached_property
    def singles(self) -> list[Case]:
        return stated_duties(self.case) or [self.case]

    @cached_property
    def network(self) -> Network:
        return network_of(self.case, self.singles)

    @cached_property
    def rates(self) -> tuple[StreamRates, ...]:
        """The prices of heat and fluids that the objective counts, each times its duty's share of the mean."""
        if self.case.design.objective != "annual cost":
            return (StreamRates(0.0, 0.0, 0.0),) * len(self.singles)
        weights = weights_of(self.case) or [1.0]
        pairs = zip(map(stream_rates, self.singles), weights, strict=True)
        return tuple(StreamRates(*(rate * weight / sum(weights) for rate in own)) for own, weight in pairs)

    @cached_property
    def neighbours(self) -> dict[str, State]:
        return settle.neighbours(self.network, self.first_state)

    @cached_property
    def _at_their_warmest(self) -> list[Case]:
        """Each duty at the warmest temperatures that it may take, as those set the strength of the sheet."""
        bounds, cases = free_values.ranges_of(self.network).bounds, []
        for single, (_, hot, cold, _) in zip(self.singles, self.network.topology.exchanges, strict=True):
            assert hot is not None
            warmest = bounds[hot.inlet].high
            ends = {"hot.inlet": warmest, "cold.outlet": min(bounds[cold.outlet].high, warmest)}
            settings = {key: f"{kelvin!r} K" for key, kelvin in ends.items()}
            cases.append(readable_part(with_settings(source_of(single), settings))[0])
        return cases

    def points(self, layouts: Sequence[Layout]) -> tuple[FreePoint, ...]:
        points = []
        for place, (case, layout) in enumerate(zip(self._at_their_warmest, layouts, strict=True)):
            flows = {side: getattr(self.network.topology.exchanges[place], side).flow for side in SIDES}
            steady = [
                side
                for side, key in flows.items()
                if not any(change_of(self.first_state[key], each[key]) for each in self.neighbours.values())
            ]
            points.append(FreePoint(case, layout, self.network, place, self.first_state, self.offset, tuple(steady)))
        return tuple(points)


def free_system(case: Case) -> FreeSystem | None:
    """Return the case's free values as a system, or None if it has none.

    Raises CaseError where the balances alone rule out an optimum.
    """
    if not free_keys(case):
        return None
    system = FreeSystem(case, {}, 0.0)
    network, least = system.network, case.design.min_approach
    first_state = free_values.central_state(network, least)
    if first_state is None:
        raise CaseError(_why_no_state(system))
    system = FreeSystem(case, first_state, free_values.most_earned(network, system.rates, least))
    if problems := list(_unopposed_values(system)):
        raise CaseError(problems)
    return system


def _why_no_state(system: FreeSystem) -> list[Problem]:
    """Return the reasons why no choice of the free values closes the heat balances."""
    case, network, singles = system.case, system.network, system.singles
    state = free_values.widest_apart(network) or settle.settled_from_a_guess(network)
    if state and (problems := state_problems(case, singles, network, state)):
        return [
            replace(each, message=joined([each.message, "No choice of the free values avoids that."], " "))
            for each in problems
        ]
    ends = [(place, keys) for place in range(len(singles)) for keys in network.topology.ends(place)]
    movable = [
        (state[hot] - state[cold], place)
        for place, (hot, cold) in ends
        if state and not {hot, cold} <= set(network.fixed)
    ]
    approach, place = min(movable, default=(case.design.min_approach, 0))
    if free_values.widest_apart(network) and approach < 1.001 * case.design.min_approach:
        message = "at best, the streams{duty} come within {approach} of each other. Lower it, or widen the pairs."
        duty = f" of {singles[place].name!r}" if case.duty else ""
        return [Problem("design.min_approach", message, duty=duty, approach=units.DIFFERENCE.of(approach))]
    return [Problem(", ".join(network.free), "no values within these bounds close the heat balance. Widen them.")]


def change_of(before: float, after: float) -> int:
    """Return 1 if the figure has risen, -1 if it has fallen, and 0 if it has hardly moved."""
    return (after > before + _MOVED * abs(before)) - (after < before - _MOVED * abs(before))


def _burdens(system: FreeSystem, state: State) -> list[float]:
    """Return all that makes a design dearer: each duty's k·A and flows, and the money for heat and fluids."""
    network = system.network
    duties = [network.topology.duty(place, state, network.fluids) for place in range(len(system.singles))]
    duty_figures = [each for duty in duties for each in (duty.needed_conductance(1.0), duty.hot.flow, duty.cold.flow)]
    return [*duty_figures, free_values.yearly_money(network, system.rates, state)]


def _unopposed_values(system: FreeSystem) -> Iterator[Problem]:
    """Yield a problem for each free value that makes everything cheaper in one direction.

    The case must give such a value a price, or the optimiser would run to a bound. A free cold outlet, for example,
    falls to the inlet unless the heat has a value.
    """
    if len(system.neighbours) < len(system.network.free):
        return  # the bounds of the other pairs may oppose it
    before = _burdens(system, system.first_state)
    for key, state in system.neighbours.items():
        changes = set(map(change_of, before, _burdens(system, state))) - {0}
        if len(changes) < 2:
            loads = [exchange.load for exchange in system.network.topology.exchanges]
            moves_heat = any(change_of(system.first_state[load], state[load]) for load in loads)
            message = "nothing opposes a {direction} value, so it would only run to its bound. {fix}"
            yield Problem(
                key, message, direction="lower" if 1 in changes else "higher", fix=_what_is_missing(system, moves_heat)
            )


def _what_is_missing(system: FreeSystem, moves_heat: bool) -> str:
    """Return the advice for a free value that nothing opposes."""
    case = system.case
    if not moves_heat:
        return "No price depends on it. Give the one value that you can have."
    if case.design.objective == "annual cost":
        return "Say what one kWh earns, in a stream's heat_value, or give one value."
    price = "" if has_stream_prices(case) else " with a stream's heat_value, for one kWh"
    return f'Heat counts only in the annual cost: write design.objective = "annual cost"{price}. Or give one value.'
