"""A design: the answer to one design problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from phe_opt.sizing.correction import Confirmed
from phe_opt.sizing.loaded_model import LoadedModel
from phe_opt.sizing.problem import DesignProblem
from phe_opt.solver.interface import Solution
from phe_opt.solver.limits import Limit


@dataclass(frozen=True)
class Design:
    """Whole packs, with the optimum in fractions of plates that explains them."""

    loaded: LoadedModel
    whole: Confirmed
    continuous: Solution
    continuous_area: float
    continuous_minimised: float
    corrections: Sequence[tuple[Any, float]] = ()  # the parameters that were adjusted for `continuous`

    @property
    def problem(self) -> DesignProblem:
        return self.loaded.problem

    @property
    def area(self) -> float:
        """The weighted mean over its packs."""
        pairs = zip(self.problem.weights, self.whole.packs, strict=True)
        return sum(weight * pack.area(self.whole.pressing.plate) for weight, pack in pairs)

    @property
    def minimised(self) -> float:
        """The weighted mean of the case's objective."""
        parts = zip(self.problem.weights, self.problem.points, self.whole.packs, self.whole.checks, strict=True)
        return sum(weight * point.minimised(pack, check) for weight, point, pack, check in parts)

    @property
    def cost(self) -> float | None:
        """What is minimised, if that is a cost."""
        return self.minimised if self.problem.equations.objective.is_priced else None

    @property
    def limits(self) -> list[Limit]:
        return self.loaded.limits_on(self.whole.pressing.plate.thickness)

    @property
    def rank(self) -> tuple[float, int]:
        """Of two designs with one objective, that with fewer passes is better."""
        return round(self.whole.objective, 7), sum(self.whole.packs[0].passes)

    def restore_continuous(self) -> None:
        """Put the model back at the optimum in fractions of plates, with its sheet and its corrections."""
        self.loaded.reset(self.whole.pressing.thickness)
        self.continuous.restore()
        for parameter, value in self.corrections:
            parameter.set_value(value)

    def continuous_figures(self) -> tuple[float, float | None]:
        """The area with fractions of plates, and the cost if that is the objective."""
        least = min(self.continuous_minimised, self.minimised)
        return (least, None) if self.cost is None else (self.continuous_area, least)


def best_of(designs: Iterable[Design | None]) -> Design | None:
    return min(filter(None, designs), key=lambda design: design.rank, default=None)
