"""What IPOPT cannot honour in a Pyomo model. Left unchecked, it would be ignored and the answer called optimal."""

from typing import Any

import pyomo.core as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import identify_variables

from phe_opt.errors import SolverError, some_of

_HONOURED = (pyo.Block, pyo.Objective, pyo.Constraint, pyo.Suffix)
# Components of pyomo.dae that have these types until they are discretised. They cannot be deactivated.
_NOT_DISCRETISED = ("DerivativeVar", "Integral")
_MOST_NAMED = 5


def check_model(model: Any) -> None:
    """Raise SolverError unless the model is a continuous problem with at most one objective."""
    if unsupported := _unsupported_components(model):
        named = some_of(unsupported, _MOST_NAMED)
        raise SolverError(
            f"IPOPT cannot honour {named}. It takes only continuous variables and algebraic constraints. "
            "Restate each in that form, or remove it and solve each alternative by itself."
        )
    if len(list(model.component_data_objects(pyo.Objective, active=True))) > 1:
        raise SolverError("The model has more than one active objective. Deactivate all but one.")


def _unsupported_components(model: Any) -> list[str]:
    found = []
    for component in model.component_objects(active=True):
        kind = component.ctype
        if kind is pyo.Suffix and component.local_name == "sosno" and len(component):
            found.append(f"{component.name} (special ordered sets)")
        elif kind.__name__ in _NOT_DISCRETISED:
            found.append(f"{component.name} ({kind.__name__}, not discretised)")
        elif kind not in _HONOURED and isinstance(component, ActiveComponent) and _has_active_member(component):
            found.append(f"{component.name} ({kind.__name__})")
    return found


def _has_active_member(component: Any) -> bool:
    return any(member.active for member in component.values())


def check_variable(variable: Any) -> None:
    """Raise SolverError for a variable of the problem that IPOPT would take for something else."""
    if variable.fixed and variable.value is None:
        raise SolverError(f"{variable.name} is fixed but has no value. Give it one, or unfix it.")
    if not variable.fixed and not variable.is_continuous():
        raise SolverError(f"IPOPT takes continuous variables only, and {variable.name} is not one. Relax or fix it.")


def check_variables(model: Any) -> None:
    """Check each variable that the active objective and constraints use."""
    # Searching the expressions is slow, and needless when all variables are plain.
    if all(_is_plain(variable) for variable in model.component_data_objects(pyo.Var)):
        return
    for statement in model.component_data_objects((pyo.Objective, pyo.Constraint), active=True):
        for variable in identify_variables(statement.expr):
            check_variable(variable)


def _is_plain(variable: Any) -> bool:
    return variable.value is not None if variable.fixed else variable.is_continuous()


def model_fault(error: Exception) -> SolverError:
    """The error for a model that could not be put into the solver's form."""
    reason = " ".join(str(error).split())
    return SolverError(f"The model cannot be given to IPOPT ({type(error).__name__}: {reason}). Correct the model.")
