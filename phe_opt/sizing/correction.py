"""Solve, simulate, correct: the model and the full simulations take turns until they agree."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count, islice
from typing import Any

from phe_opt.duties.point import Check
from phe_opt.model.requirements import total_drop
from phe_opt.quantities import units
from phe_opt.sizing.design import Confirmed
from phe_opt.sizing.solving.optimum import Optimum
from phe_opt.sizing.solving.workspace import Workspace

MOST_ROUNDS = 10


class Turn:
    """One optimum of the model, and what the simulations say of it. `number` counts the corrections before it."""

    def __init__(self, workspace: Workspace, optimum: Optimum, number: int) -> None:
        self._workspace, self._problem, self.optimum, self.number = workspace, optimum.problem, optimum, number

    @cached_property
    def checks(self) -> tuple[Check[Any], ...]:
        """The simulation of each point's pack. There are none if one of the packs cannot run."""
        return self._workspace.simulate(self.optimum) or ()

    @cached_property
    def corrected(self) -> Optimum:
        """The optimum with the corrections that its simulations give, before it is solved again."""
        return self._workspace.corrected(self.optimum, self.checks) if self.checks else self.optimum

    @cached_property
    def passes(self) -> bool:
        """Whether the simulations keep every limit."""
        if not self.checks:
            return False
        pairs = zip(self._problem.points, self.checks, strict=True)
        return all(point.passes_check(check) for point, check in pairs) and min(self._budget_slacks(), default=0) >= 0

    @cached_property
    def excess(self) -> float:
        """The logarithm of the simulations' objective over the model's. Only pumping can make the two differ."""
        if not self._problem.equations.objective.counts_pumping:
            return 0.0
        _, modelled = self._workspace.area_and_minimised(self.optimum)
        return math.log(self._problem.minimised(self.optimum.packs, self.checks) / modelled)

    @cached_property
    def agrees(self) -> bool:
        """Whether the simulations all but keep every limit, and use up those that the optimum has paid for."""
        if not self.checks:
            return False
        problem, prices, reserve = self._problem, self.optimum.prices, self.optimum.setup.reserve_in_force
        budgets = zip(prices.budgets, self._budget_slacks(), strict=True)
        priced_slacks = [(price, slack - reserve) for price, slack in budgets]
        imbalance = 0.0
        duties = zip(problem.points, self.checks, prices.requirements, problem.weights, strict=True)
        for point, check, price_of, weight in duties:
            for requirement in (each for each in point.requirements if each.name in price_of):
                slack = requirement.slack(check.plate, check.performance, requirement.stated(point.case)) - reserve
                priced_slacks.append((price_of[requirement.name], slack))
                if requirement.dimension == units.PRESSURE_DROP:
                    imbalance += weight * (slack if requirement.side == "hot" else -slack)
        if any(slack < -problem.agreement for _, slack in priced_slacks):
            return False
        if abs(imbalance) > problem.agreement and self._workspace.freedom(problem).is_balanced:
            return False
        waste = sum(abs(price) * min(max(slack, 0.0), 1.0) for price, slack in priced_slacks)
        return abs(self.excess) + waste <= problem.agreement

    def _budget_slacks(self) -> list[float]:
        """Return how far each linked stream's total drop lies inside its limit, as the logarithm of a ratio."""
        performances = [check.performance for check in self.checks]
        return [math.log(budget.allowed / total_drop(budget.path, performances)) for budget in self._problem.budgets]


def turns(workspace: Workspace, optimum: Optimum) -> Iterator[Turn]:
    """Yield the optimum, and then each corrected one. The turns end only when a simulation or a solve fails."""
    for number in count():
        turn = Turn(workspace, optimum, number)
        yield turn
        if not turn.checks:
            return
        setup = turn.corrected.setup
        if setup.packs and number >= 2 and not turn.passes:
            # A reserve that grows makes sure that whole packs end on the safe side of their limits.
            setup = replace(setup, reserve=2 * setup.reserve_in_force)
        solved_again = workspace.solve(setup, turn.corrected)
        if solved_again is None:
            return
        optimum = solved_again


def corrected_optimum(workspace: Workspace, optimum: Optimum) -> Optimum:
    """Return the optimum in fractions of plates on which the simulations agree, with their last corrections."""
    if optimum.problem.is_exact:
        return optimum
    for turn in turns(workspace, optimum):
        if turn.number == MOST_ROUNDS:
            return turn.optimum
        if turn.agrees:
            break
    return turn.optimum.under(turn.corrected.setup)


def after_turns(workspace: Workspace, optimum: Optimum, number: int) -> Optimum | None:
    """Return the optimum after so many corrections. Unlike one that ends on agreement, it is smooth in the inputs."""
    if optimum.problem.is_exact:
        return optimum
    return next((turn.optimum for turn in turns(workspace, optimum) if turn.number == number), None)


def confirm(workspace: Workspace, optimum: Optimum) -> tuple[Confirmed | None, Optimum]:
    """Correct an optimum whose packs are held, and return the last plate that the simulations accepted, if any.

    The second answer is the point at which the turns ended. Its corrections are a good first guess for similar packs.
    """
    accepted = None
    for turn in islice(turns(workspace, optimum), MOST_ROUNDS):
        is_settled = optimum.problem.has_only_counts or (turn.passes and turn.agrees)
        if turn.passes:
            accepted = Confirmed(turn.optimum, turn.checks, turn.excess, is_settled)
        if is_settled:
            return accepted, turn.optimum
    return accepted, turn.corrected
