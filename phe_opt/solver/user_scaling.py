"""A user's model that is solved once, under Pyomo's `scaling_factor` suffix, which CasADi cannot hand to IPOPT."""

import math
from typing import Any

import casadi
import numpy as np
import pyomo.core as pyo
from pyomo.core.base.suffix import SuffixFinder

from phe_opt.errors import SolverError
from phe_opt.solver.embedded import SOLVED, CompiledModel
from phe_opt.solver.interface import Solution
from phe_opt.solver.translate import Arguments, Buffered, Translator

# IPOPT applies these options to the problem as it is stated, whatever the scaling. The values are its defaults.
_ON_THE_CONSTRAINTS = {"constr_viol_tol": 1e-4, "acceptable_constr_viol_tol": 1e-2}
_ON_THE_OBJECTIVE = {"compl_inf_tol": 1e-4, "acceptable_compl_inf_tol": 1e-2, "dual_inf_tol": 1.0}
_ON_THE_BOUNDS = {"bound_relax_factor": 1e-8}


class ScaledModel(CompiledModel):
    """IPOPT sees each variable, each constraint and the objective times its factor. Its answer is scaled back.

    The factors count if the options ask for "user-scaling", or with `scale_model`, as in Pyomo's `ipopt_v2`.
    Parameters are taken as constants, as they are in the file that an executable reads.
    """

    def __init__(self, model: Any, options: dict[str, Any], scale_model: bool = False) -> None:
        self._is_user_scaling = options.get("nlp_scaling_method") == "user-scaling"
        if self._is_user_scaling:
            options = options | {"nlp_scaling_method": "none"}
        super().__init__(model, options, Translator(is_constant=lambda parameter: True))
        finder = _ExportedFactors("scaling_factor", 1.0) if scale_model or self._is_user_scaling else None
        self._of_variables = np.array([_factor(finder, each) for each in self.variables])
        self._of_constraints = np.array([_factor(finder, each) for each in self.constraints])
        self._of_objective = 1.0 if self.objective is None else _factor(finder, self.objective)
        x, objective, bodies = (self._problem[name] for name in "xfg")
        objective, bodies = casadi.substitute([objective, bodies], [x], [x / casadi.DM(self._of_variables)])
        self._problem |= {"f": self._of_objective * objective, "g": casadi.DM(self._of_constraints) * bodies}
        self._stated_options = options
        self._tighten(_ON_THE_BOUNDS, min([1.0, *self._of_variables, *self._of_constraints]))
        if self._is_user_scaling:
            self._tighten(_ON_THE_OBJECTIVE, self._of_objective)

    def _tighten(self, defaults: dict[str, float], factor: float) -> None:
        """Restate tolerances for a quantity that IPOPT sees multiplied by `factor`."""
        if factor < 1:
            tighter = {name: factor * value for name, value in self._tolerances(defaults).items()}
            self._options = (self._options or {}) | tighter
            self._solvers.clear()

    def _tolerances(self, defaults: dict[str, float]) -> dict[str, float]:
        stated = {name: self._stated_options.get(name, default) for name, default in defaults.items()}
        for name, value in stated.items():
            if not isinstance(value, int | float):
                raise SolverError(f"IPOPT does not take the option {name} = {value!r}. Give a number.")
        return stated

    def _run_as(self, kind: str, given: Arguments) -> Buffered:
        factors = dict.fromkeys(("x0", "lbx", "ubx"), self._of_variables)
        factors |= dict.fromkeys(("lbg", "ubg"), self._of_constraints)
        factors["lam_x0"] = self._of_objective / self._of_variables
        factors["lam_g0"] = self._of_objective / self._of_constraints
        scaled = {name: values * factors.get(name, 1.0) for name, values in given.items()}
        solver, tightest = super()._run_as(kind, scaled), 1.0
        # IPOPT has one tolerance for all constraints, so it is tightened only as far as a broken one needs.
        while self._is_user_scaling and self.status in SOLVED:
            needed = self._least_factor_of_a_broken_constraint(solver, given)
            if needed >= tightest:
                break
            tightest = needed
            self._tighten(_ON_THE_CONSTRAINTS, tightest)
            solver = super()._run_as(kind, scaled)
        return solver

    def _least_factor_of_a_broken_constraint(self, solver: Buffered, given: Arguments) -> float:
        bodies = solver.found["g"] / self._of_constraints
        excess = np.maximum(given["lbg"] - bodies, bodies - given["ubg"])
        is_broken = excess > self._tolerances(_ON_THE_CONSTRAINTS)["constr_viol_tol"]
        return float(self._of_constraints[is_broken].min(initial=1.0))

    def _point(self, solver: Buffered) -> Solution:
        found = solver.found
        found["x"] /= self._of_variables
        found["f"] /= self._of_objective
        found["lam_x"] *= self._of_variables / self._of_objective
        found["lam_g"] *= self._of_constraints / self._of_objective
        return super()._point(solver)


class _ExportedFactors(SuffixFinder):
    """Pyomo's search for a suffix's value, among only the suffixes that Pyomo would send to a solver."""

    def _get_suffix_list(self, parent: Any) -> list[Any]:
        return [suffix for suffix in super()._get_suffix_list(parent) if suffix.export_enabled()]


def _factor(finder: SuffixFinder | None, component: Any) -> float:
    factor = 1.0 if finder is None else pyo.value(finder.find(component))
    if not 0 < factor < math.inf:
        raise SolverError(f"The scaling_factor of {component.name} is {factor}. Give a positive number.")
    return float(factor)
