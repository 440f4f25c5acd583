"""An IPOPT executable, IDAES's or any other, through Pyomo's own interface."""

import logging
import subprocess
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import TerminationCondition
from pyomo.solvers.plugins.solvers.IPOPT import IPOPT

from phe_opt import progress
from phe_opt.errors import SolverError
from phe_opt.solver.interface import MOST_ITERATIONS, TOLERANCE, Solution
from phe_opt.solver.shared_terms import SharedTerms
from phe_opt.solver.supported import check_model, check_variables, model_fault
from phe_opt.solver.values import Values, active_constraints, unmet_constraint

FALLBACK = "Or leave out --solver to use the embedded IPOPT."
_TRY_ANOTHER = f"Try another program. {FALLBACK}"
_LOG_LINES = 3
_SUFFIXES = ("dual", "ipopt_zL_out", "ipopt_zU_out")
_SOLVE_SECONDS = 600
_OPTIONS = {
    "tol": TOLERANCE,
    "max_iter": MOST_ITERATIONS,
    "expect_infeasible_problem": "yes",
    # Without this, IPOPT before 3.14 gives no shadow price for a variable that is held by equal bounds.
    "OF_fixed_variable_treatment": "make_constraint",
}


class _Silence:
    """Threads may overlap in it: the first to enter silences the log, and the last to leave restores it."""

    def __init__(self) -> None:
        self._logger = logging.getLogger("pyomo")
        self._lock = threading.Lock()
        self._inside = 0
        self._level = logging.NOTSET

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._level = self._logger.level
                self._logger.setLevel(logging.CRITICAL + 1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._logger.setLevel(self._level)


silent_pyomo = _Silence()


@dataclass(frozen=True)
class Executable:
    path: str
    version: str
    seconds: int = _SOLVE_SECONDS

    @property
    def name(self) -> str:
        return f"{Path(self.path).name} (executable)"

    def open(self, model: Any) -> "ExecutableSession":
        return ExecutableSession(self, model)


class _Program(IPOPT):
    """Pyomo's interface, with the program kept from the user's own options: it runs in an empty folder."""

    model_written = False

    def create_command_line(self, executable: str, problem_files: Any) -> Any:
        self.model_written = True
        command = super().create_command_line(executable, problem_files)
        command.cwd = TempfileManager.create_tempdir()
        command.env.pop("ipopt_options", None)
        return command

    def last_words(self) -> str:
        lines = (getattr(self, "_log", None) or "").strip().splitlines()
        return " ".join(line.strip() for line in lines[-_LOG_LINES:])


class ExecutableSession:
    """As in a compiled model, a constraint may be deactivated, and activated again, between solves."""

    def __init__(self, executable: Executable, model: Any) -> None:
        check_model(model)
        check_variables(model)
        self._executable, self._model = executable, model
        try:
            self._written = SharedTerms(model)
        except (RecursionError, TypeError, ValueError) as error:
            raise model_fault(error) from None
        for name in _SUFFIXES:
            self._written.model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))

    def solve(self, near: Solution | None = None) -> Solution | None:
        progress.still_working()
        self._written.follow_the_original()
        model, executable = self._written.model, self._executable
        options = _OPTIONS | {"mu_init": 1e-4 if near else 1e-2}
        program = _Program(executable=executable.path, validate=False)
        # Pyomo removes its temporary files only after a solve that ends well.
        with silent_pyomo, TempfileManager:
            try:
                results = program.solve(model, options=options, load_solutions=False, timelimit=executable.seconds)
                if results.solver.termination_condition != TerminationCondition.optimal:
                    return None
                model.solutions.load_from(results)
            except Exception as error:  # Pyomo reports a fault of the model or the program through many types
                raise self._explained(error, program) from None
        return self._checked_solution()

    def _explained(self, error: Exception, program: _Program) -> SolverError:
        path = self._executable.path
        if isinstance(error, subprocess.TimeoutExpired):
            return SolverError(f"{path} gave no answer within {self._executable.seconds} s. {_TRY_ANOTHER}")
        if not program.model_written and not isinstance(error, ApplicationError | OSError):
            return model_fault(error)
        reason = program.last_words() or f"{type(error).__name__}: {error}".splitlines()[0]
        return SolverError(f"{path} failed ({reason}). {_TRY_ANOTHER}")

    def _checked_solution(self) -> Solution | None:
        model, written = self._model, self._written.model
        variables = [variable for variable in model.component_data_objects(pyo.Var) if variable.value is not None]
        for variable in variables:
            _put_within_bounds(variable)
        if unmet_constraint(active_constraints(model), Values()):
            return None
        objective = next(model.component_data_objects(pyo.Objective, active=True))
        sense = int(objective.sense)
        shadow_prices = {}
        for constraint, copy in self._written.constraints:
            shadow_prices[id(constraint)] = sense * written.dual.get(copy, 0.0)
        for variable in variables:
            at_bounds = written.ipopt_zL_out.get(variable, 0.0) + written.ipopt_zU_out.get(variable, 0.0)
            shadow_prices[id(variable)] = sense * at_bounds
        values = [(variable, variable.value) for variable in variables]
        return Solution(sense * pyo.value(objective), values, shadow_prices)


def _put_within_bounds(variable: Any) -> None:
    """IPOPT works with slightly wider bounds, and may end just outside the stated ones."""
    if variable.fixed:
        return
    low, high = variable.bounds
    if low is not None and variable.value < low:
        variable.set_value(low, skip_validation=True)
    if high is not None and variable.value > high:
        variable.set_value(high, skip_validation=True)
