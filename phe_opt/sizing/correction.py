"""Solve, simulate, correct: the model and the full simulations take turns until they agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Check
from phe_opt.model.requirements import total_drop
from phe_opt.quantities import units
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.solver.interface import Solution
from phe_opt.solver.values import Values

MOST_ROUNDS = 10
# A figure near zero can be off by any factor, and says little about others.
_LARGEST_CORRECTION = 20.0


@dataclass(frozen=True)
class Confirmed:
    """A plate and a whole pack for each point, which the simulations have found to keep every limit."""

    pressing: Pressing
    packs: tuple[Pack, ...]
    checks: Sequence[Check[Any]]
    solution: Solution
    corrections: Sequence[tuple[Any, float]]  # the parameters that were adjusted for this solution
    # The logarithm of the simulations' objective over the model's. Only pumping can make them differ.
    excess: float
    is_settled: bool  # false if the turns ended with slack left in a limit that binds

    def restore(self) -> None:
        """Put the model back at this design."""
        self.solution.restore()
        for parameter, value in self.corrections:
            parameter.set_value(value)

    @property
    def objective(self) -> float:
        return self.solution.objective + self.excess

    @property
    def least_area_ratio(self) -> float:
        return min(check.performance.area_ratio for check in self.checks)


def corrected_optimum(loaded: LoadedModel, optimum: Solution) -> Solution:
    """The optimum in fractions of plates once the model is corrected. The model keeps the corrections."""
    if loaded.problem.is_exact:
        return optimum
    for _ in range(MOST_ROUNDS):
        optimum.restore()
        packs = loaded.packs()
        checks = _simulate(loaded, loaded.pressing(), packs)
        if checks is None:
            break
        agreed = _agrees(loaded, optimum, packs, checks)
        _correct(loaded, checks)
        corrected = None if agreed else loaded.session.solve(optimum)
        if corrected is None:
            break
        optimum = corrected
    return optimum


def after_turns(loaded: LoadedModel, solution: Solution, turns: int) -> Solution | None:
    """The optimum after just so many corrections. Unlike one that ends on agreement, it is smooth in the inputs."""
    if loaded.problem.is_exact:
        return solution
    for _ in range(turns):
        solution.restore()
        checks = _simulate(loaded, loaded.pressing(), loaded.packs())
        if checks is None:
            return None
        _correct(loaded, checks)
        corrected = loaded.session.solve(solution)
        if corrected is None:
            return None
        solution = corrected
    return solution


def confirm(loaded: LoadedModel, solution: Solution, packs: tuple[Pack, ...]) -> Confirmed | None:
    """The best plate for these packs that the simulations accept. The model holds the packs, and is at `solution`."""
    accepted = None
    reserve = loaded.usual_reserve
    for round_number in range(MOST_ROUNDS):
        pressing = loaded.pressing()
        checks = _simulate(loaded, pressing, packs)
        if checks is None:
            break
        passed = all(point.passes_check(check) for point, check in zip(loaded.problem.points, checks, strict=True))
        passed &= all(slack >= 0 for slack in _slacks_of_budgets(loaded, checks))
        is_settled = loaded.problem.has_only_counts or (passed and _agrees(loaded, solution, packs, checks))
        if passed:
            excess = _excess(loaded, packs, checks)
            accepted = Confirmed(pressing, packs, checks, solution, loaded.corrections(), excess, is_settled)
        if is_settled:
            break
        _correct(loaded, checks)
        if round_number >= 2 and not passed:
            # A reserve that grows makes sure that the turns end on the safe side.
            reserve *= 2
            loaded.set_reserve(reserve)
        corrected = loaded.session.solve(solution)
        if corrected is None:
            break
        solution = corrected
    return accepted


def _simulate(loaded: LoadedModel, pressing: Pressing, packs: Sequence[Pack]) -> list[Check[Any]] | None:
    checks = []
    for point, block, pack in zip(loaded.problem.points, loaded.model.duties, packs, strict=True):
        check = point.check(pressing, pack, loaded.ipopt, block)
        if check is None:
            return None
        checks.append(check)
    return checks


def _slacks_of_budgets(loaded: LoadedModel, checks: Sequence[Check[Any]]) -> list[float]:
    performances = [check.performance for check in checks]
    return [math.log(each.allowed / total_drop(each.path, performances)) for each in loaded.problem.budgets]


def _excess(loaded: LoadedModel, packs: Sequence[Pack], checks: Sequence[Check[Any]]) -> float:
    problem = loaded.problem
    if not problem.equations.objective.counts_pumping:
        return 0.0
    parts = zip(problem.weights, problem.points, packs, checks, strict=True)
    simulated = sum(weight * point.minimised(pack, check) for weight, point, pack, check in parts)
    return math.log(simulated / Values()(loaded.model.minimised))


def _agrees(loaded: LoadedModel, solution: Solution, packs: Sequence[Pack], checks: Sequence[Check[Any]]) -> bool:
    """Whether the simulations keep every limit, and use up those that the solution has paid for."""
    wasted, imbalance = abs(_excess(loaded, packs, checks)), 0.0
    for block, check, weight in zip(loaded.model.duties, checks, loaded.problem.weights, strict=True):
        for requirement, stated, constraint in block.imposed:
            slack = requirement.slack(check.plate, check.performance, stated.value) - block.reserve.value
            if slack < -loaded.agreement:
                return False
            wasted += abs(solution.shadow_price(constraint)) * min(max(slack, 0.0), 1.0)
            if requirement.dimension == units.PRESSURE_DROP:
                imbalance += weight * (slack if requirement.side == "hot" else -slack)
    for place, slack in enumerate(_slacks_of_budgets(loaded, checks)):
        slack -= loaded.model.duties[0].reserve.value
        if slack < -loaded.agreement:
            return False
        wasted += abs(solution.shadow_price(loaded.model.total_pressure_limit[place])) * min(max(slack, 0.0), 1.0)
    is_balanced = any(ratio.active for ratio in loaded.model.balance)
    return wasted <= loaded.agreement and not (is_balanced and abs(imbalance) > loaded.agreement)


def _correct(loaded: LoadedModel, checks: Sequence[Check[Any]]) -> None:
    """Make the model's figures, at its present values, those of the simulations."""
    for point, block, check in zip(loaded.problem.points, loaded.model.duties, checks, strict=True):
        point.correct(block, check)
        value, simulated = Values(), check.performance.by_name()
        for name, figure in block.predicted.by_name().items():
            if value(figure) > 0 and 0 < simulated[name] < math.inf:
                factor = simulated[name] / value(figure)
                block.correction[name].set_value(min(max(factor, 1 / _LARGEST_CORRECTION), _LARGEST_CORRECTION))
