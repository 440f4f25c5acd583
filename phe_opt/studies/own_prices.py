"""The shadow prices of a user's model: in its suffixes, and as the limits of the user's own that bind."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import SumExpression, is_potentially_variable

from phe_opt.model.design_model import DesignModel
from phe_opt.results.exchanger import Binding
from phe_opt.sizing.explanation import SMALLEST_ELASTICITY
from phe_opt.solver.interface import Solution
from phe_opt.solver.values import Values, active_constraints
from phe_opt.studies.own_changes import AsBuilt

# IPOPT may leave a constraint this far from a bound of zero that binds.
_ZERO = 1e-7


def fill_suffixes(model: DesignModel, solution: Solution, scale: float) -> None:
    """Fill the suffixes that import IPOPT's multipliers. `scale` turns the solved objective into the model's."""
    price = solution.shadow_price
    variables = [each for each in model.component_data_objects(pyo.Var) if not each.fixed]
    prices = {
        "dual": [(each, price(each)) for each in active_constraints(model)],
        "ipopt_zL_out": [(each, max(price(each), 0.0)) for each in variables],
        "ipopt_zU_out": [(each, min(price(each), 0.0)) for each in variables],
    }
    for name, entries in prices.items():
        suffix = model.component(name)
        if isinstance(suffix, pyo.Suffix) and suffix.import_enabled():
            suffix.clear()
            suffix.update((component, scale * value) for component, value in entries)


def users_binding_limits(model: DesignModel, built: AsBuilt, solution: Solution) -> Iterator[Binding]:
    """Yield the user's constraints and bounds that bind. The model's variables must stand at the solution."""
    value = Values()
    for constraint in built.added_constraints(model):
        price = solution.shadow_price(constraint)
        # Each term counts, because the body of a constraint such as a − b ≤ 0 vanishes where it binds.
        terms = constraint.body.args if isinstance(constraint.body, SumExpression) else [constraint.body]
        if _binds(price, max(abs(value(term)) for term in terms)):
            bound = "fixed" if constraint.equality else _end_that_binds(price)
            yield _binding(constraint, price, bound, _right_side(constraint, bound, value))
    for variable, end in built.moved_bounds(model):
        price, stated = solution.shadow_price(variable), variable.lb if end == "low" else variable.ub
        if stated is not None and (price > 0) == (end == "low") and _binds(price, abs(stated)):
            yield _binding(variable, price, "fixed" if variable.lb == variable.ub else _end_that_binds(price), stated)


def _binds(price: float, size: float) -> bool:
    """Judge a shadow price by the size of what is limited, so that the unit of a constraint does not matter."""
    return abs(price) * (size if size > _ZERO else 1.0) > SMALLEST_ELASTICITY


def _end_that_binds(price: float) -> str:
    return "min" if price > 0 else "max"


def _right_side(constraint: Any, bound: str, value: Values) -> float:
    """Return the number that the constraint states or, if it has variables on both sides, the value of those sides."""
    sides = constraint.expr.args
    if len(sides) == 2 and all(is_potentially_variable(side) for side in sides):
        return value(sides[1])
    return constraint.lb if bound == "min" else constraint.ub


def _binding(component: Any, price: float, bound: str, stated: float) -> Binding:
    return Binding(f"constraint.{component.name}", round(price * stated, 6) + 0.0, bound, stated)
