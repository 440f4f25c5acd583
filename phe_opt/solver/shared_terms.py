"""A copy of a model's statements in which each term that occurs several times has a name.

Pyomo writes a named expression into the solver's file once, and any other term wherever it occurs. A condenser's terms
are nested so deeply that the names make a solve several times quicker.
"""

from collections import Counter
from typing import Any

import pyomo.core as pyo
from pyomo.core import expr as nodes

from phe_opt.errors import SolverError

# These stay whole. A linear term has nothing to share, and a branch of an if may lack a value where it is not taken.
_WHOLE = (nodes.LinearExpression, nodes.MonomialTermExpression, nodes.Expr_ifExpression)


class SharedTerms:
    """`model` has the objective and the constraints that are active now, on the original's variables and parameters.

    `constraints` pairs each of the original's constraints with its copy.
    """

    def __init__(self, original: Any) -> None:
        objective = next(original.component_data_objects(pyo.Objective, active=True))
        constraints = original.component_data_objects(pyo.Constraint, active=True)
        statements = [(each, *each.to_bounded_expression()) for each in constraints]
        self._uses: Counter[int] = Counter()
        self._copies: dict[int, Any] = {}
        for root in (objective.expr, *(body for _, _, body, _ in statements)):
            self._count(root)

        self.model = model = pyo.ConcreteModel()
        model.term = pyo.Expression(pyo.Any)
        model.objective = pyo.Objective(expr=self._copy(objective.expr), sense=objective.sense)
        model.constraint = pyo.ConstraintList()
        self.constraints = []
        for constraint, low, body, high in statements:
            copy = (self._copy(body), high) if constraint.equality else (low, self._copy(body), high)
            self.constraints.append((constraint, model.constraint.add(copy)))

    def follow_the_original(self) -> None:
        """Make each copy active if its constraint is."""
        for constraint, copy in self.constraints:
            if constraint.active:
                copy.activate()
            else:
                copy.deactivate()

    def _count(self, node: Any) -> None:
        node = _without_name(node)
        if _is_term(node):
            self._uses[id(node)] += 1
            if self._uses[id(node)] == 1 and not isinstance(node, _WHOLE):
                for argument in node.args:
                    self._count(argument)

    def _copy(self, node: Any) -> Any:
        node = _without_name(node)
        if not _is_term(node) or isinstance(node, _WHOLE):
            return node
        if id(node) not in self._copies:
            copy = node.create_node_with_local_data(tuple(self._copy(argument) for argument in node.args))
            if self._uses[id(node)] > 1:
                copy = self.model.term.add(len(self.model.term), copy)
            self._copies[id(node)] = copy
        return self._copies[id(node)]


def _without_name(node: Any) -> Any:
    while hasattr(node, "is_named_expression_type") and node.is_named_expression_type():
        if node.expr is None:
            raise SolverError(f"The expression {node.name} is empty. Give it a value.")
        node = node.expr
    return node


def _is_term(node: Any) -> bool:
    return isinstance(node, nodes.NumericExpression) and node.is_potentially_variable()
