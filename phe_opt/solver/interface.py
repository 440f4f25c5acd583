"""What every way of reaching IPOPT offers, and a tiny solve that tells a broken one from an infeasible case."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import pyomo.core as pyo

from phe_opt.errors import SolverError

TOLERANCE = 1e-8
# A solution is refused if any constraint is off by more than this.
FEASIBILITY = 1e-6
MOST_ITERATIONS = 150


@dataclass(frozen=True)
class Solution:
    """A checked local optimum, with the value of each variable and the shadow price of each component by its id."""

    objective: float  # to be minimised: a maximised one has its sign turned
    values: list[tuple[Any, float]]
    shadow_prices: dict[int, float]

    def shadow_price(self, component: Any) -> float:
        """Change of the objective with the active bound of a variable or constraint; about zero if none is."""
        return self.shadow_prices.get(id(component), 0.0)

    def in_logarithms(self, scale: float) -> "Solution":
        """Return the solution as if the logarithm of `scale` times its objective had been minimised."""
        shadow_prices = {component: price / self.objective for component, price in self.shadow_prices.items()}
        return Solution(math.log(self.objective * scale), self.values, shadow_prices)


# For a solve from values that are close to the answer but did not come from the solver.
NO_SHADOW_PRICES = Solution(0.0, [], {})
# The same, where it is no loss if the solve fails, so that only Newton's quick steps need be tried.
WORTH_A_TRY = Solution(0.0, [], {})


class Session(Protocol):
    """One model, ready to be solved again as its values, bounds and mutable parameters change."""

    def solve(self, near: Solution | None = None) -> Solution | None:
        """Solve from the variables' values, which may be `near` an earlier solution.

        The variables are left at the solution. The answer is None if no optimum was found.
        """
        ...


class Ipopt(Protocol):
    def __hash__(self) -> int: ...

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> str: ...

    def open(self, model: Any) -> Session: ...


def probe(ipopt: Ipopt) -> None:
    """Raise unless the solver finds that the least x + y with x·y ≥ 4 is 4, at a shadow price of ½."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 10), initialize=5)
    model.y = pyo.Var(bounds=(0.1, 10), initialize=3)
    model.product = pyo.Constraint(expr=model.x * model.y >= 4)
    model.total = pyo.Objective(expr=model.x + model.y)
    solution = ipopt.open(model).solve()
    if solution is None or abs(solution.objective - 4) > 1e-4 or abs(solution.shadow_price(model.product) - 0.5) > 1e-3:
        raise SolverError(
            f"{ipopt.name} did not solve a trivial problem. Reinstall it, or try another; `phe-opt doctor` lists them."
        )
