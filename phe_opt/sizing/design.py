"""A design is the answer to one design problem. It is plain data, which holds no model and never changes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from phe_opt.case.cost import frame_rates
from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Check
from phe_opt.physics import geometry
from phe_opt.physics.cost import PRICED_THICKNESS, purchase_cost
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.optimum import SAME_SHEET, Optimum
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
    def price(self) -> float:
        """The figure that ranks designs in different frames: the objective if that is a cost, or else the purchase."""
        return self.cost or self.purchase_price

    @property
    def purchase_price(self) -> float:
        """The weighted mean price of its packs with their frames. A plate of any shape is given a frame that fits."""
        frame, plate = self.problem.frame, self.whole.pressing.plate
        fitting_port = max(plate.port or 0.0, geometry.usual_port(plate.width))
        rates = frame.prices if frame.size else frame_rates(self.problem.case, fitting_port, frame.units)
        prices = (
            purchase_cost(rates, pack.plates, plate.area_of_one, self.priced_thickness) for pack in self.whole.packs
        )
        return sum(weight * price for weight, price in zip(self.problem.weights, prices, strict=True))

    @property
    def priced_thickness(self) -> float:
        """The sheet's thickness, or a usual one for a case that leaves out the wall."""
        return self.whole.pressing.plate.thickness or PRICED_THICKNESS

    @property
    def starves_channels(self) -> bool:
        pairs = zip(self.problem.points, self.whole.checks, strict=True)
        return any(point.starves_channels(check) for point, check in pairs)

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
