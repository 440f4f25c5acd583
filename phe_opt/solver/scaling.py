"""Any objective, brought to the scale that the solver's and the searches' tolerances expect."""

import math
import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo

from phe_opt.solver.values import Values

_NUDGE = 1e-5
_DIRECTIONS = 6


class ScaledObjective:
    """Stands in for an objective, divided by how fast that changes.

    Most variables are logarithms of sizes. So differences of the scaled objective are like shares, whatever its unit,
    its sign or its constant part.
    """

    def __init__(self, model: Any, objective: Any, scale: Any) -> None:
        self._model, self._objective, self._scale = model, objective, scale

    @property
    def factor(self) -> float:
        """The user's objective is this many times the scaled one."""
        return int(self._objective.sense) * self._scale.value

    def rescale(self, least_share: float = 0.0) -> None:
        """Take the scale at the variables' present values, but no less than `least_share` of the last one."""
        slope = self._slope()
        if math.isfinite(slope) and slope > 0:
            self._scale.set_value(max(slope, least_share * self._scale.value))

    def _slope(self) -> float:
        """The length of the gradient, from a few seeded directions. One step for each variable would take too long."""
        variables = [each for each in self._model.component_data_objects(pyo.Var) if not each.fixed]
        before = [variable.value for variable in variables]
        signs = random.Random(0)
        try:
            here = self._value_at(variables, [value or 0.0 for value in before])
            changes = []
            for _ in range(_DIRECTIONS):
                nudged = [
                    (value or 0.0) + signs.choice((-_NUDGE, _NUDGE)) * max(1.0, abs(value or 0.0)) for value in before
                ]
                changes.append(abs(self._value_at(variables, nudged) - here))
        except (ArithmeticError, ValueError):
            return math.nan  # it has no value here; the solver will move on or say so
        finally:
            for variable, value in zip(variables, before, strict=True):
                variable.set_value(value, skip_validation=True)
        return math.hypot(*changes) / math.sqrt(_DIRECTIONS) / _NUDGE

    def _value_at(self, variables: list[Any], values: list[float]) -> float:
        for variable, value in zip(variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
        return Values()(self._objective.expr)


@contextmanager
def scaled(model: Any, objective: Any) -> Iterator[ScaledObjective]:
    """Within this block the model minimises a scaled copy of its `objective`."""
    block = pyo.Block(concrete=True)
    block.scale = pyo.Param(mutable=True, initialize=1.0, within=pyo.Reals)
    block.objective = pyo.Objective(expr=int(objective.sense) * objective.expr / block.scale)
    model.add_component("_scaled", block)
    objective.deactivate()
    try:
        yield ScaledObjective(model, objective, block.scale)
    finally:
        objective.activate()
        model.del_component(block)
