"""The embedded IPOPT as `SolverFactory("phe_opt.ipopt")`. Importing this file registers it."""

import logging
import re
import shlex
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import casadi
import pyomo.core as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition

from phe_opt.errors import SolverError
from phe_opt.solver.embedded import QUIET_OPTIONS, SOLVED, CompiledModel, Embedded
from phe_opt.solver.interface import Solution
from phe_opt.solver.user_scaling import ScaledModel

# IPOPT's statuses as Pyomo reads them from the executable. Any other is an error of the solver.
_CONDITIONS = {
    **dict.fromkeys(SOLVED, TerminationCondition.optimal),
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxIterations,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxIterations,
    "Not_Enough_Degrees_Of_Freedom": TerminationCondition.other,
}
# The conditions that come with a point, and what that point is.
_POINTS = {
    TerminationCondition.optimal: SolutionStatus.optimal,
    TerminationCondition.infeasible: SolutionStatus.infeasible,
    TerminationCondition.unbounded: SolutionStatus.unbounded,
    TerminationCondition.maxIterations: SolutionStatus.stoppedByLimit,
}
# Any other condition is a warning.
_STATUSES = {
    TerminationCondition.optimal: SolverStatus.ok,
    TerminationCondition.internalSolverError: SolverStatus.error,
}
# The executable knows two of IPOPT's options by a second name.
_ALIASES = {"maxit": "max_iter", "outlev": "print_level"}
# These options steer only the executable's handling of its files, or Pyomo's call of it.
_WITHOUT_EFFECT = ("halt_on_ampl_error", "wantsol", "solver")
_USUAL_PRINT_LEVEL = 5
_log = logging.getLogger("pyomo.solvers")


@SolverFactory.register("phe_opt.ipopt", doc="The IPOPT in CasADi's wheel; needs no executable.")
class EmbeddedIpopt:
    """The embedded IPOPT with the interface of Pyomo's `ipopt`, which `SolverFactory("phe_opt.ipopt")` gives.

    Importing `phe_opt` registers that name. The solver takes any smooth Pyomo model with continuous variables, and
    needs no executable. It takes fixed variables and parameters as constants. As in IPOPT, an exported
    `scaling_factor` suffix counts under the option `nlp_scaling_method="user-scaling"`.

    Parameters
    ----------
    options : mapping, optional
        IPOPT's options by their names, such as {"tol": 1e-6}. The defaults are IPOPT's own. An options file is read
        only if `option_file_name` names one.
    writer_config : mapping, optional
        With {"scale_model": True}, which IDAES passes to "ipopt_v2", the `scaling_factor` suffix always counts.

    Attributes
    ----------
    options : Bunch
        The options of every solve, which you may change, as in `solver.options["max_iter"] = 50`.

    Examples
    --------
    >>> import phe_opt
    >>> import pyomo.environ as pyo
    >>> solver = pyo.SolverFactory("phe_opt.ipopt", options={"tol": 1e-6})
    >>> solver.available()
    True
    """

    name = "phe_opt.ipopt"

    def __init__(
        self, options: Mapping[str, Any] | None = None, *, writer_config: Mapping[str, Any] | None = None, **_: Any
    ) -> None:
        self.options = Bunch(**(options or {}))
        # IDAES sets these for Pyomo's file writer. No file is written here, so only `scale_model` counts.
        self.config = Bunch(writer_config=Bunch(**(writer_config or {})))

    def __enter__(self) -> "EmbeddedIpopt":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def available(self, exception_flag: bool = False) -> bool:
        return bool(casadi.has_nlpsol("ipopt"))

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...] | None:
        """Return IPOPT's version as four numbers, or None if CasADi's wheel does not state it."""
        stated = re.match(r"(\d+)\.(\d+)\.(\d+)", Embedded().version)
        return (*map(int, stated.groups()), 0) if stated else None

    def set_options(self, options: str | Mapping[str, Any]) -> None:
        self.options.update(_read_options(options) if isinstance(options, str) else dict(options))

    def solve(
        self,
        model: Any,
        tee: bool = False,
        options: Mapping[str, Any] | None = None,
        *,
        options_string: str = "",
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | None = None,
        **_: Any,
    ) -> SolverResults:
        """Solve a model once, from the present values of its variables.

        Parameters
        ----------
        model : Pyomo model or block
            The problem, with continuous variables, algebraic constraints and at most one active objective.
        tee : bool, default False
            Whether to print IPOPT's log.
        options : mapping, optional
            IPOPT's options for this solve. They take precedence over the solver's own `options`.
        options_string : str, optional
            Further options as text, such as "tol=1e-6 max_iter=50". They take precedence over all others.
        load_solutions : bool, default True
            Whether to put the point found into the model's variables, and its multipliers into the model's suffixes.
        timelimit : float, optional
            The longest time on the clock that IPOPT may take, in s.
        logfile : str, optional
            A file to which IPOPT writes its log.

        Returns
        -------
        pyomo.opt.SolverResults
            The outcome, under `solver.status` and `solver.termination_condition`. If IPOPT itself fails, the status is
            `error`, the model's values stay as they were and, with `load_solutions`, a warning is logged.

        Raises
        ------
        SolverError
            If IPOPT cannot use an option, or cannot take a component of the model, such as an integer variable.

        Examples
        --------
        >>> import phe_opt
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x = pyo.Var(bounds=(0, 2))
        >>> model.distance = pyo.Objective(expr=(model.x - 3) ** 2)
        >>> results = pyo.SolverFactory("phe_opt.ipopt").solve(model)
        >>> print(results.solver.termination_condition, round(model.x.value, 3))
        optimal 2.0
        """
        chosen: dict[str, Any] = dict(QUIET_OPTIONS, honor_original_bounds="yes", print_level=_USUAL_PRINT_LEVEL)
        if timelimit:
            chosen["max_wall_time"] = timelimit
        if logfile:
            chosen |= {"output_file": str(logfile), "file_print_level": _USUAL_PRINT_LEVEL}
        for given in (self.options, options or {}, _read_options(options_string)):
            chosen |= _as_ipopt_takes_them(given)
        if not tee:
            chosen["print_level"] = 0

        started = time.perf_counter()
        compiled = ScaledModel(model, chosen, bool(self.config.writer_config.get("scale_model")))
        point = compiled.last_point(_given_multipliers(model, compiled))
        if compiled.status == "Invalid_Option":
            raise SolverError("IPOPT cannot use one of its options, such as a linear_solver. Pass tee=True to see why.")
        results = _results(compiled, point)
        results.solver.time = time.perf_counter() - started
        if not hasattr(model, "solutions"):
            model.solutions = ModelSolutions(model)  # a block that is solved by itself
        if load_solutions:
            _load(results, model)
        return results


def _read_options(text: str) -> dict[str, str]:
    options = {}
    for entry in shlex.split(text):
        name, equals, value = entry.partition("=")
        if not equals:
            raise SolverError(f'{entry!r} is not an option with its value. Write, for example, "tol=1e-6 max_iter=50".')
        options[name] = value
    return options


def _as_ipopt_takes_them(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options of a call to the executable under the names and in the types that IPOPT's library takes."""
    taken = {}
    for name, value in options.items():
        if name not in _WITHOUT_EFFECT:
            # Pyomo passes an option with this prefix through a file. Here all take the same way.
            taken[_ALIASES.get(name, name.removeprefix("OF_"))] = _as_number(value)
    return taken


def _as_number(value: Any) -> Any:
    """Turn a text that holds a number into that number.

    The executable reads every option from text, so "50" and 50 must mean the same here too. It also reads Fortran's
    exponents, as in "1d-9".
    """
    if isinstance(value, str):
        for number_type in (int, float):
            with suppress(ValueError):
                return number_type(value.lower().replace("d", "e"))
    return value


def _given_multipliers(model: Any, compiled: CompiledModel) -> Solution:
    """Collect the multipliers that the model exports. IPOPT starts from them under warm_start_init_point."""
    shadow_prices: dict[int, float] = {}
    for name in ("dual", "ipopt_zL_in", "ipopt_zU_in"):
        suffix = model.component(name)
        if isinstance(suffix, pyo.Suffix) and suffix.export_enabled():
            for component, value in suffix.items():
                shadow_prices[id(component)] = shadow_prices.get(id(component), 0.0) + compiled.sense * value
    return Solution(0.0, [], shadow_prices)


def _results(compiled: CompiledModel, point: Solution | None) -> SolverResults:
    results = SolverResults()
    results.problem.number_of_variables = len(compiled.variables)
    results.problem.number_of_constraints = len(compiled.constraints)
    condition = _CONDITIONS.get(compiled.status, TerminationCondition.internalSolverError)
    results.solver.message = compiled.status
    results.solver.termination_condition = condition
    results.solver.status = _STATUSES.get(condition, SolverStatus.warning)
    if point is not None and condition in _POINTS:
        _add_point(results, compiled, point)
        results.solution(0).status = _POINTS[condition]
    return results


def _add_point(results: SolverResults, compiled: CompiledModel, point: Solution) -> None:
    """Store the point in the form that `model.solutions.load_from` reads."""
    stored, symbols = results.solution.add(), SymbolMap()
    for place, (variable, value) in enumerate(point.values):
        shadow_price = point.shadow_price(variable)
        symbols.addSymbol(variable, f"v{place}")
        stored.variable[f"v{place}"] = {
            "Value": value,
            "ipopt_zL_out": compiled.sense * max(shadow_price, 0.0),
            "ipopt_zU_out": compiled.sense * min(shadow_price, 0.0),
        }
    for place, constraint in enumerate(compiled.constraints):
        symbols.addSymbol(constraint, f"c{place}")
        stored.constraint[f"c{place}"] = {"Dual": compiled.sense * point.shadow_price(constraint)}
    results._smap = symbols


def _load(results: SolverResults, model: Any) -> None:
    if results.solver.status == SolverStatus.error:
        _log.warning("IPOPT failed (%s). The model's values are unchanged.", results.solver.message)
        return
    dual = model.component("dual")
    if isinstance(dual, pyo.Suffix) and dual.direction == pyo.Suffix.LOCAL:
        dual.direction = pyo.Suffix.IMPORT  # Pyomo would leave a suffix that states no direction empty
    model.solutions.load_from(results)
    results.solution.clear()
