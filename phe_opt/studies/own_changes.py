"""What a user has changed in a model from `build_model`: the additions that count, and the edits that are refused."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.core as pyo

from phe_opt.errors import Problem
from phe_opt.model.design_model import DesignModel

_OF_THE_CASE = "comes from the case. Change it there, and build the model again."
_OF_THE_MODEL = (
    "is the model's own, and was {change}. The result is rated by the case's equations, which would ignore that. "
    "Build the model again, and state the change in the case, for example with model.heat_transfer_factor or "
    "model.friction_factor, or add a constraint of your own."
)


class _Statement(NamedTuple):
    name: str
    component: Any
    expression: Any


class _Range(NamedTuple):
    name: str
    variable: Any
    bounds: tuple[float | None, float | None]


class AsBuilt:
    """A model's own components as they were built. A clone of the model gets a record of the clone's components."""

    def __init__(self, model: DesignModel) -> None:
        statements = model.component_data_objects((pyo.Expression, pyo.Constraint))
        self._statements = [_Statement(each.name, each, each.expr) for each in statements]
        self._ranges = [_Range(each.name, each, each.bounds) for each in model.component_data_objects(pyo.Var)]
        self._numbers = _numbers(model)

    def accept_adjusted_numbers(self, model: DesignModel) -> None:
        """Record the present values of the parameters, some of which a solve adjusts."""
        now = _numbers(model)
        self._numbers = {name: now[name] for name in self._numbers}

    def departures(self, model: DesignModel) -> Iterator[Problem]:
        """Yield a problem for each of the model's own components that is no longer as it was built."""
        now = _numbers(model)
        adjusted = {parameter.name for duty in model.duties for parameter, _ in duty.adjustable}
        for name, value in self._numbers.items():
            if now.get(name) != value:
                yield Problem(name, _OF_THE_MODEL.format(change="changed") if name in adjusted else _OF_THE_CASE)
        present = {id(each) for each in model.component_data_objects((pyo.Var, pyo.Expression, pyo.Constraint))}
        # The balance of the two pressure drops is a rule of the search, which no rating checks. So it may be left out.
        in_force = {id(each) for each in (*model.component_data_objects(pyo.Constraint, active=True), *model.balance)}
        for name, component, expression in self._statements:
            if id(component) not in present:
                yield Problem(name, _OF_THE_MODEL.format(change="removed or replaced"))
            elif component.expr is not expression:
                yield Problem(name, _OF_THE_MODEL.format(change="changed"))
            elif component.ctype is pyo.Constraint and id(component) not in in_force:
                yield Problem(name, _OF_THE_MODEL.format(change="deactivated"))
        for name, variable, _ in self._ranges:
            if id(variable) not in present:
                yield Problem(name, _OF_THE_MODEL.format(change="removed or replaced"))

    def added_constraints(self, model: DesignModel) -> list[Any]:
        own = {id(statement.component) for statement in self._statements}
        return [each for each in model.component_data_objects(pyo.Constraint, active=True) if id(each) not in own]

    def added_parameters(self, model: DesignModel) -> list[Any]:
        return [each for each in _mutable_parameters(model) if each.name not in self._numbers]

    def moved_bounds(self, model: DesignModel) -> Iterator[tuple[Any, str]]:
        """Yield each variable with the end of its range, "low" or "high", that the user has set."""
        built = {id(variable): bounds for _, variable, bounds in self._ranges}
        for variable in model.component_data_objects(pyo.Var):
            ends = zip(("low", "high"), built.get(id(variable), (None, None)), variable.bounds, strict=True)
            yield from ((variable, end) for end, before, now in ends if now != before)


def _mutable_parameters(model: DesignModel) -> list[Any]:
    return [each for each in model.component_data_objects(pyo.Param) if hasattr(each, "value")]


def _numbers(model: DesignModel) -> dict[str, float]:
    return {each.name: each(exception=False) for each in _mutable_parameters(model)}
