"""The IPOPT that ships in CasADi's wheel, run in this process on a Pyomo model that is compiled once."""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import casadi
import numpy as np
import pyomo.core as pyo

from phe_opt import progress
from phe_opt.errors import SolverError
from phe_opt.solver.interface import FEASIBILITY, MOST_ITERATIONS, TOLERANCE, WORTH_A_TRY, Solution
from phe_opt.solver.interrupts import interruptible
from phe_opt.solver.newton import Newton, has_no_inequality
from phe_opt.solver.supported import check_model, model_fault
from phe_opt.solver.translate import Arguments, Buffered, Translator, column, translator_for

_DERIVATIVES = {"grad_f": "nlp_grad_f", "jac_g": "nlp_jac_g", "hess_lag": "nlp_hess_l"}
SOLVED = ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")
NO_VALUE = "Invalid_Number_Detected"
# IPOPT's options for each kind of solve are tuned for plate exchangers.
QUIET_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # a stray ipopt.opt in the working folder must not change the answer
}
_OPTIONS = QUIET_OPTIONS | {
    "tol": TOLERANCE,
    "max_iter": MOST_ITERATIONS,
    "mu_init": 1e-2,
    "mu_linear_decrease_factor": 0.05,
    "mu_superlinear_decrease_power": 1.8,
    "barrier_tol_factor": 100.0,
    "expect_infeasible_problem": "yes",
    "honor_original_bounds": "yes",
    # The systems are small and well scaled: MUMPS's preparations and refinement cost more than they give.
    "fast_step_computation": "yes",
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 50,
}
_PUSHES = [
    f"warm_start_{name}"
    for name in ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
]
_WARM_OPTIONS = _OPTIONS | dict.fromkeys(_PUSHES, 1e-4) | {"warm_start_init_point": "yes", "mu_init": 1e-5}
OPTIONS_OF = {"cold": _OPTIONS, "warm": _WARM_OPTIONS}
FEW_VARIABLES = 16
# A small model that is still infeasible after so many steps of IPOPT's restoration only circles from there on.
SMALL_MODEL_OPTIONS = {"max_resto_iter": 30}
CASADI_OPTIONS = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}


class CompiledModel:
    """The model's active objective and constraints, with exact first and second derivatives.

    A constraint may be deactivated, and activated again, between solves. Fixed variables are constants from here
    on. `options` for IPOPT replace the ones that are tuned for plate exchangers.
    """

    @interruptible()
    def __init__(self, model: Any, options: dict[str, Any] | None = None, translate: Translator | None = None) -> None:
        check_model(model)
        self.objective = next(model.component_data_objects(pyo.Objective, active=True), None)
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.sense = 1 if self.objective is None else int(self.objective.sense)
        self.status = ""
        translate = translate or translator_for(model)
        lows, bodies, highs = [], [], []
        try:
            objective = 0.0 if self.objective is None else self.sense * translate(self.objective.expr)
            for constraint in self.constraints:
                low, body, high = constraint.to_bounded_expression()
                lows.append(-math.inf if low is None else translate(low))
                bodies.append(translate(body))
                highs.append(math.inf if high is None else translate(high))
        except (ArithmeticError, RecursionError, TypeError, ValueError) as error:
            raise model_fault(error) from None
        self.variables = [variable for variable, _ in translate.variables]
        self._parameters = [parameter for parameter, _ in translate.parameters]
        # A deactivated constraint is zeroed as well as freed, or its curvature would still shorten the steps.
        switches = casadi.SX.sym("active", len(bodies))
        x = column([symbol for _, symbol in translate.variables])
        p = casadi.vertcat(column([symbol for _, symbol in translate.parameters]), switches)
        # casadi.cse does not pay for its time here: the translator has already shared the equal expressions.
        self._problem = {"x": x, "p": p, "f": casadi.SX(objective), "g": column(bodies) * switches}
        self._ranges = Buffered(
            casadi.Function("ranges", [x, p], [column(lows), column(highs)], ["x0", "p"], ["lbg", "ubg"])
        )
        self._options = options
        self._solvers: dict[str, Buffered] = {}
        self._derivatives: dict[str, Any] = {}
        self._ids = [id(component) for component in (*self.variables, *self.constraints)]

    @interruptible()
    def solve(self, near: Solution | None = None) -> Solution | None:
        given = self._read_model()
        solution = self._solution(given, near) if given else None
        for variable, value in solution.values if solution else ():
            variable.set_value(value, skip_validation=True)
        return solution

    @interruptible()
    def last_point(self, near: Solution | None = None) -> Solution | None:
        """Run IPOPT and return where it stopped, for whatever reason `status` gives. The model is left as it was."""
        given = self._read_model()
        return self._point(self._run(given, near)) if given else None

    def _solution(self, given: Arguments, near: Solution | None) -> Solution | None:
        may_be_square = near and self._options is None and has_no_inequality(given)
        unknowns = self._newton.unknowns(given) if may_be_square else None
        if unknowns is not None:
            if root := self._newton.solve(given, unknowns):
                objective, values = root
                return Solution(objective, list(zip(self.variables, values.tolist(), strict=True)), {})
            if near is WORTH_A_TRY:
                return None
        solver = self._run(given, near)
        return self._point(solver) if self._has_solved(solver) else None

    def _has_solved(self, solver: Buffered) -> bool:
        bodies, lows, highs = solver.found["g"], solver.given["lbg"], solver.given["ubg"]
        slack = FEASIBILITY * np.maximum(1.0, np.abs(bodies))
        return self.status in SOLVED and bool(((bodies >= lows - slack) & (bodies <= highs + slack)).all())

    @cached_property
    def _newton(self) -> Newton:
        if "jac_g" not in self._derivatives:
            x, p, g = (self._problem[name] for name in "xpg")
            outputs = [g, casadi.jacobian(g, x)]
            self._derivatives["jac_g"] = casadi.Function("nlp_jac_g", [x, p], outputs, ["x", "p"], ["g", "jac_g_x"])
        return Newton(self._problem, self._derivatives["jac_g"])

    def _run(self, given: Arguments, near: Solution | None) -> Buffered:
        """The solver after its run."""
        if near is None:
            return self._run_as("cold", given)
        given["lam_x0"] = np.array([-near.shadow_price(variable) for variable in self.variables])
        given["lam_g0"] = np.array([-near.shadow_price(constraint) for constraint in self.constraints])
        return self._run_as("warm", given)

    def _run_as(self, kind: str, given: Arguments) -> Buffered:
        solver = self._solver(kind)
        for name, values in given.items():
            solver.given[name][:] = values
        solver.run()
        self.status = solver.status()
        if self.status == "NonIpopt_Exception_Thrown":
            raise SolverError("IPOPT was stopped by an error inside CasADi. Check that there is enough free memory.")
        return solver

    def _read_model(self) -> Arguments | None:
        """The model's present values, bounds and parameters, or None if the bounds alone rule out a solution."""
        progress.still_working()
        try:
            given = self._arguments()
        except (ArithmeticError, TypeError, ValueError) as error:
            raise model_fault(error) from None
        if (given["lbx"] > given["ubx"]).any() or (given["lbg"] > given["ubg"]).any():
            self.status = "Infeasible_Problem_Detected"
            return None
        return given

    def _arguments(self) -> Arguments:
        values, lows, highs = [], [], []
        for variable in self.variables:
            low, high = variable.bounds
            values.append(variable.value or 0.0)
            lows.append(-math.inf if low is None else low)
            highs.append(math.inf if high is None else high)
        active = [constraint.active for constraint in self.constraints]
        ranges = self._ranges
        ranges.given["x0"][:] = values
        ranges.given["p"][:] = [parameter.value for parameter in self._parameters] + active
        ranges.run()
        return ranges.given | {
            "lbx": np.array(lows, float),
            "ubx": np.array(highs, float),
            "lbg": np.where(active, ranges.found["lbg"], -math.inf),
            "ubg": np.where(active, ranges.found["ubg"], math.inf),
        }

    def _point(self, solver: Buffered) -> Solution:
        found = solver.found
        shadow_prices = -np.concatenate((found["lam_x"], found["lam_g"]))
        return Solution(
            objective=float(found["f"][0]),
            values=list(zip(self.variables, found["x"].tolist(), strict=True)),
            shadow_prices=dict(zip(self._ids, shadow_prices.tolist(), strict=True)),
        )

    def _solver(self, kind: str) -> Buffered:
        if kind not in self._solvers:
            for_its_size = SMALL_MODEL_OPTIONS if len(self.variables) <= FEW_VARIABLES else {}
            options = self._options or OPTIONS_OF[kind] | for_its_size
            # The derivatives are most of the compile time, so the solvers share them.
            settings = CASADI_OPTIONS | {"ipopt": options} | self._derivatives
            try:
                solver = casadi.nlpsol("ipopt", "ipopt", self._problem, settings)
            except RuntimeError as error:
                raise _why_not_started(error, options) from None
            # There is no Hessian if the options ask IPOPT to approximate it.
            made = {option: name for option, name in _DERIVATIVES.items() if solver.has_function(name)}
            self._derivatives = {option: solver.get_function(name) for option, name in made.items()}
            self._solvers[kind] = Buffered(solver)
        return self._solvers[kind]


def _why_not_started(error: RuntimeError, options: dict[str, Any]) -> SolverError:
    """CasADi's own message seldom names the option at fault, so each is tried alone on a trivial problem."""
    reason = str(error).strip().splitlines()[-1]
    if not _starts_with({}):
        return SolverError(f"CasADi's IPOPT did not start ({reason}). Reinstall casadi with pip.")
    for name, value in options.items():
        if not _starts_with({name: value}):
            return SolverError(f"IPOPT does not take the option {name} = {value!r}. Check its name and its value.")
    return SolverError(f"IPOPT did not start on this model ({reason}).")


def _starts_with(options: dict[str, Any]) -> bool:
    x = casadi.SX.sym("x")
    try:
        casadi.nlpsol("trial", "ipopt", {"x": x, "f": x**2}, {"ipopt": QUIET_OPTIONS | options})
    except RuntimeError:
        return False
    return True


@cache
def _ipopt_version() -> str:
    for header in Path(casadi.__file__).parent.glob("include/coin*/IpoptConfig.h"):
        if stated := re.search(r'define IPOPT_VERSION "(.+)"', header.read_text(errors="replace")):
            return stated[1]
    return f"of CasADi {casadi.__version__}"


@dataclass(frozen=True)
class Embedded:
    name: str = "ipopt (embedded)"

    @property
    def version(self) -> str:
        return _ipopt_version()

    def open(self, model: Any) -> CompiledModel:
        return CompiledModel(model)
