"""The present values of a model's expressions."""

from collections.abc import Iterable
from typing import Any

import casadi
import pyomo.core as pyo

from phe_opt.errors import SolverError
from phe_opt.solver.interface import FEASIBILITY
from phe_opt.solver.interrupts import interruptible
from phe_opt.solver.translate import Buffered, column, translator_for


class Values:
    """Evaluates each shared subexpression once, which Pyomo's own `value` does not. Make a new one after a solve."""

    def __init__(self, known: Iterable[tuple[Any, float]] = ()) -> None:
        # The node is kept with its value so that its id cannot be reused.
        self._known = {id(node): (node, value) for node, value in known}

    def __call__(self, node: Any) -> float:
        if isinstance(node, int | float):
            return node
        if not node.is_expression_type():
            return node()
        known = self._known.get(id(node))
        if known is None:
            found = (
                self(node.expr) if node.is_named_expression_type() else node._apply_operation([*map(self, node.args)])
            )
            known = self._known[id(node)] = node, found
        return known[1]


class Tape:
    """Large expressions, compiled so that they are quick to evaluate again. One that has no value gives NaN."""

    @interruptible()
    def __init__(self, model: Any, expressions: Iterable[Any]) -> None:
        self._expressions = list(expressions)
        translate = translator_for(model)
        outputs = column([translate(expression) for expression in self._expressions])
        leaves = translate.variables + translate.parameters
        self._leaves = [leaf for leaf, _ in leaves]
        inputs = column([symbol for _, symbol in leaves])
        self._function = Buffered(casadi.Function("tape", [inputs], [outputs], ["leaves"], ["values"]))

    def values(self) -> Values:
        """The present values, with those of the tape's expressions worked out already."""
        self._function.given["leaves"][:] = [leaf.value for leaf in self._leaves]
        self._function.run()
        return Values(zip(self._expressions, self._function.found["values"].tolist(), strict=True))


def active_constraints(model: Any) -> Iterable[Any]:
    return model.component_data_objects(pyo.Constraint, active=True)


def unmet_constraint(constraints: Iterable[Any], value: Values) -> str | None:
    """The name of one that the model's values break. It relies on no solver's word."""
    for constraint in constraints:
        body = value(constraint.body)
        slack = 10 * FEASIBILITY * max(1.0, abs(body))
        low, high = constraint.lb, constraint.ub
        if not ((low is None or body >= low - slack) and (high is None or body <= high + slack)):
            return str(constraint.name)
    return None


def check_constraints(constraints: Iterable[Any], value: Values) -> None:
    if name := unmet_constraint(constraints, value):
        raise SolverError(f"The solver's answer breaks the model's {name}, so it is withheld.")
