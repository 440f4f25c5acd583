"""A design is the answer to one design problem. It is plain data, which holds no model and never changes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Check
from phe_opt.sizing.optimum import SAME_SHEET, Optimum
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.limits import PricedLimit


@dataclass(frozen=True)
class Confirmed:
    """A plate and a whole pack for each point, which the simulations have found to keep every limit."""

    optimum: Optimum
    checks: tuple[Check[Any], ...]
    excess: float  # the logarithm of the simulations' objective over the model's
    is_settled: bool  # false if the turns ended with slack left in a limit that binds

    @property
    def pressing(self) -> Pressing:
        return self.optimum.pressing

    @property
    def packs(self) -> tuple[Pack, ...]:
        return self.optimum.packs

    @property
    def objective(self) -> float:
        """The logarithm of what is minimised, by the simulations."""
        return self.optimum.objective + self.excess

    @property
    def least_area_ratio(self) -> float:
        return min(check.performance.area_ratio for check in self.checks)


@dataclass(frozen=True)
class Design:
    """Whole packs, with the optimum in fractions of plates whose shadow prices explain them."""

    whole: Confirmed
    continuous: Optimum
    continuous_area: float
    continuous_minimised: float

    @property
    def problem(self) -> DesignProblem:
        return self.continuous.problem

    @property
    def area(self) -> float:
        """The weighted mean of its packs' areas, in m²."""
        pairs = zip(self.problem.weights, self.whole.packs, strict=True)
        return sum(weight * pack.area(self.whole.pressing.plate) for weight, pack in pairs)

    @property
    def minimised(self) -> float:
        """The weighted mean of the case's objective."""
        return self.problem.minimised(self.whole.packs, self.whole.checks)

    @property
    def cost(self) -> float | None:
        """What is minimised, if that is a cost."""
        return self.minimised if self.problem.equations.objective.is_priced else None

    @property
    def limits(self) -> list[PricedLimit]:
        """The case's limits. A bound on the thickness counts only if the chosen sheet lies on it."""
        thickness = self.whole.pressing.plate.thickness
        return [
            limit
            for limit in self.continuous.prices.limits
            if limit.key != "plate.thickness" or math.isclose(limit.value, thickness, rel_tol=SAME_SHEET)
        ]

    @property
    def rank(self) -> tuple[float, int]:
        """The lower rank is the better. Of two designs with one objective, that with fewer passes is better."""
        return round(self.whole.objective, 7), sum(self.whole.packs[0].passes)

    def continuous_figures(self) -> tuple[float, float | None]:
        """Return the area with fractions of plates, and the cost if that is the objective."""
        least = min(self.continuous_minimised, self.minimised)
        return (least, None) if self.cost is None else (self.continuous_area, least)


def best_of(designs: Iterable[Design | None]) -> Design | None:
    return min(filter(None, designs), key=lambda design: design.rank, default=None)
