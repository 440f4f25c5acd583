"""All that can be set in a model without changing its equations."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo


class Settable:
    """A model's variables, constraints and mutable parameters. Listing them takes longer than setting them."""

    def __init__(self, model: Any) -> None:
        self.variables = list(model.component_data_objects(pyo.Var))
        self.constraints = list(model.component_data_objects(pyo.Constraint))
        self.parameters = [each for each in model.component_data_objects(pyo.Param) if hasattr(each, "set_value")]

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        """Whatever is set or solved within this block, the model is left as it was found."""
        variables = [(each, each.lower, each.upper, each.value) for each in self.variables]
        constraints = [(each, each.active) for each in self.constraints]
        parameters = [(each, each.value) for each in self.parameters]
        try:
            yield
        finally:
            for variable, low, high, value in variables:
                variable.bounds = low, high
                variable.set_value(value, skip_validation=True)
            for constraint, was_active in constraints:
                if was_active != constraint.active:
                    switch = constraint.activate if was_active else constraint.deactivate
                    switch()
            for parameter, value in parameters:
                if parameter.value != value:
                    parameter.set_value(value)
