"""`build_model` and `solve`: the design problem as a Pyomo model that the user may extend."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

import pyomo.core as pyo

from phe_opt.case import design_space
from phe_opt.case.frames import frames_of
from phe_opt.case.packs import Layout, passes_of
from phe_opt.case.parse import require
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kinds_of, with_simulated_bases
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.errors import CaseError, InfeasibleError, Problem, SolverError
from phe_opt.model.design_model import DesignModel
from phe_opt.model.duty_block import RESERVE
from phe_opt.rating.stand_in import without_unknowns
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import Binding, Result
from phe_opt.sizing.design import Design
from phe_opt.sizing.driver import best_design
from phe_opt.sizing.explanation import explained
from phe_opt.sizing.find import find_design
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.several_duties import result_for_groups
from phe_opt.sizing.sharing import Sharing
from phe_opt.sizing.solving.loading import load_problem, start_model
from phe_opt.sizing.solving.optimum import Setup
from phe_opt.sizing.solving.workspace import CompiledDesign, Workspace
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.embedded import NO_VALUE
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.limits import Limit
from phe_opt.solver.scaling import scaled
from phe_opt.solver.supported import check_model
from phe_opt.solver.translate import taking_as_constants
from phe_opt.solver.values import Values, active_constraints, check_constraints
from phe_opt.studies.own_changes import AsBuilt
from phe_opt.studies.own_prices import fill_suffixes, users_binding_limits

# At a smooth minimum an objective hardly changes, which must not make its scale vanish.
_LEAST_SHARE_OF_FIRST_SCALE = 1e-3


@dataclass(frozen=True)
class _Origin:
    """A record of what `build_model` put into a model."""

    case: Case
    problem: DesignProblem
    limits: list[Limit]
    built: AsBuilt
    objective_expression: Any


def build_model(case: Case, kinds: str | None = None) -> pyo.ConcreteModel:
    """Build the case's design problem as a Pyomo model that you may extend, and then pass to `solve`.

    Add constraints, fix variables or replace the objective. `solve` refuses a model whose own parameters,
    expressions or constraints were changed or removed, so make such a change in the case.

    Parameters
    ----------
    case : Case
        A case that `design` takes, from `load_case`. It must leave no choice among plate types, passes or pressings. If
        it leaves the size or the number of units open, the model has those that `design` chooses.
    kinds : {"H", "M", "L", "HM", "ML"}, optional
        The kinds of channel in every pack, for a case with `plate.mix`. The default is what `design` chooses.

    Returns
    -------
    pyomo.environ.ConcreteModel
        The model, with fractions of plates allowed and its variables at the first start of the search. Its components
        are in SI, with angles in degrees: for example `area` in m², `plate.length` in m, `pack.plates`, and
        `duty.cold.velocity` in m/s. docs/equations.md lists them all. Sections and flows are those of all units
        together. Several duties stand under `duty[1]` and `pack[1]`, and so on.

    Raises
    ------
    CaseError
        If the case lacks something that a design needs or leaves a choice open, or if `kinds` does not suit it.
    InfeasibleError
        If the passes cannot reach the temperatures, or if no size or no kinds of channel give a design.
    SolverError
        If the solver fails while it chooses the size or the kinds of channel.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> import pyomo.environ as pyo
    >>> model = phe_opt.build_model(case)
    >>> model.gentle = pyo.Constraint(expr=model.duty.cold.velocity <= 0.4)
    >>> print(f"{phe_opt.solve(model).cold.velocity_m_s:.2f} m/s")
    0.40 m/s
    """
    require(case, "design")
    case = _on_one_frame(case)
    problem = _the_problem(case, kinds)
    model = DesignModel(problem.equations)
    limits = load_problem(model, problem)
    start_model(model, problem, problem.lead.usual_starts[0])
    objective = model.component(problem.equations.objective.component)
    model.origin = _Origin(case, problem, limits, AsBuilt(model), objective.expr)
    return model


def _on_one_frame(case: Case) -> Case:
    """Return the case with the size and the units that `design` chooses, if it leaves those open."""
    if len(frames_of(case)) == 1:
        return case
    found = find_design(case, choose_ipopt("embedded"))
    if found is None:
        raise InfeasibleError("No size gives a design. Run design on this case to see what would.")
    return found.case


def _the_problem(case: Case, kinds: str | None) -> DesignProblem:
    """Return the one problem that the case states, or raise if it leaves a choice that no single model can hold."""
    faults = []
    if case.pack.passes == "best":
        faults.append(Problem("pack.passes", 'one model has one pass arrangement. Name it; design can choose "best".'))
    if len(design_space.type_choices(case.plate)) > 1:
        faults.append(Problem("plate.type", "one model has one plate type. Name it; design can choose from a list."))
    if case.design.plate_types > 1:
        faults.append(Problem("design.plate_types", "one model has one pressing. Build one for each group of duties."))
    choices = kinds_of(case)[0].channel_choices()
    if kinds is not None and not (kinds and kinds in choices):
        faults.append(Problem("kinds", "goes with plate.mix, and is one of H, M, L, HM, ML."))
    if faults:
        raise CaseError(faults)
    sharing, channels = Sharing(case, choose_ipopt("embedded")), choices.get(kinds or "")
    if channels is not None:
        layouts = tuple(Layout(passes_of(single), channels) for single in sharing.singles)
    elif design := sharing.design(sharing.everyone):
        layouts = tuple(point.layout for point in design.problem.points)
    else:
        raise InfeasibleError("No kinds of channel give a design. Run design on this case to see what would.")
    problems = sharing.problems_with(sharing.everyone, [layouts])
    if not problems:
        raise InfeasibleError("Impossible: these passes cannot reach these temperatures. Use equal passes.")
    # Where a plate may taper that problem comes last, and the constant section is one of its designs.
    return problems[-1]


def _refuse_departures(model: DesignModel, origin: _Origin) -> None:
    """Raise unless the model still states its case, because the result is that case's rating of the plate found."""
    problems = list(origin.built.departures(model))
    if not list(model.component_data_objects(pyo.Objective, active=True)):
        component = origin.problem.equations.objective.component
        problems.append(Problem("model", f"has no active objective. Activate {component}, or add your own."))
    if problems:
        raise CaseError(problems)


@withholds_impossible
def solve(model: pyo.ConcreteModel, solver: str = "embedded") -> Result:
    """Design with a model from `build_model`, whatever has been added to it or fixed in it.

    The model is solved from several starts, and then for whole packs. Its variables are left at the answer. Its bounds
    are as they were, so it can be solved again. Importing suffixes named `dual`, `ipopt_zL_out` and `ipopt_zU_out` get
    the shadow prices of the optimum with fractions of plates. The case's objective counts as its logarithm in them.

    Parameters
    ----------
    model : pyomo.environ.ConcreteModel
        A model from `build_model`, with one active objective. An objective of your own may have any unit, sign and
        size, and it also chooses among the whole packs.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.

    Returns
    -------
    Result
        The design in whole plates, in SI. `binding` lists a constraint or a bound of yours as "constraint.NAME". Under
        an objective of your own the result has no `binding`, `continuous_area_m2` or `continuous_cost`, because those
        belong to the case's objective.

    Raises
    ------
    CaseError
        If the model is not from `build_model`, has no active objective, or has its own components changed.
    InfeasibleError
        If no design is found.
    SolverError
        If the solver is missing or broken, an expression has no value at the start, or the model has a component that
        IPOPT cannot take, such as an integer variable.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> model = phe_opt.build_model(case)
    >>> model.plate.angle.fix(45)
    >>> result = phe_opt.solve(model)
    >>> print(f"{result.area_m2:.0f} m2 at {result.plate.angle_deg:.0f} degrees")
    12 m2 at 45 degrees
    """
    origin = getattr(model, "origin", None)
    if not isinstance(origin, _Origin):
        raise CaseError.at("model", 'must come from build_model. For any other, use SolverFactory("phe_opt.ipopt").')
    _refuse_departures(model, origin)
    ipopt = choose_ipopt(solver)
    check_model(model)
    (objective,) = model.component_data_objects(pyo.Objective, active=True)
    is_the_cases_own = objective.expr is origin.objective_expression and objective.sense == pyo.minimize
    design, users_limits = _search(model, origin, ipopt, None if is_the_cases_own else objective)
    case = origin.case
    result = result_for_groups(Sharing(case, ipopt), [design]) if case.duty else explained(design, ipopt)
    result = without_unknowns(with_simulated_bases(result, ipopt))
    return (
        _with_users_limits(result, users_limits, model, origin) if is_the_cases_own else _without_shadow_prices(result)
    )


def _search(
    model: DesignModel, origin: _Origin, ipopt: Ipopt, own_objective: Any | None
) -> tuple[Design, list[Binding]]:
    """Return the design and the user's limits that bind it, and leave the model's variables at the answer."""
    problem, first_start = origin.problem, origin.problem.lead.usual_starts[0]
    users_parameters = origin.built.added_parameters(model)
    try:
        with nullcontext() if own_objective is None else scaled(model, own_objective) as objective:
            with taking_as_constants(model, users_parameters):
                session = ipopt.open(model)
            workspace = Workspace(
                ipopt,
                load=lambda *_: origin.limits,  # the model has had its numbers since it was built
                users_model=CompiledDesign(model, session),
                has_own_objective=objective is not None,
            )
            if objective:
                start_model(model, problem, first_start)
                objective.rescale()
                if workspace.solve(Setup(problem), first_start):
                    objective.rescale(_LEAST_SHARE_OF_FIRST_SCALE)
            design = best_design(workspace, [problem])
            factor = objective.factor if objective else 1.0
        if design is None and getattr(session, "status", "") == NO_VALUE:
            raise SolverError(
                "An expression of the model, or its derivative, has no value where the search starts. Look among your "
                "additions for a logarithm, a root or a division of something that is zero or negative."
            )
        if design is None:
            raise InfeasibleError(
                "No design found for this model. Run design on its case to see whether the additions are why."
            )
        prices = workspace.leave_users_model_at(design.continuous)
        users_limits = list(users_binding_limits(model, origin.built, prices))
        fill_suffixes(model, prices, factor)
        workspace.leave_users_model_at(design.whole.optimum)
        check_constraints(active_constraints(model), Values())
        return design, users_limits
    finally:
        for duty in model.duties:
            duty.reserve.set_value(RESERVE)
        origin.built.accept_adjusted_numbers(model)


def _with_users_limits(result: Result, users_limits: list[Binding], model: DesignModel, origin: _Origin) -> Result:
    """Add the user's limits to `binding`. A bound that the user has moved takes the place of the case's."""
    moved = {(id(variable), end) for variable, end in origin.built.moved_bounds(model)}
    replaced = {limit.name for limit in origin.limits if (id(limit.component), limit.end) in moved}
    # The sign of an elasticity tells which end of a range binds.
    limits = [each for each in result.binding if (each.input, "low" if each.elasticity > 0 else "high") not in replaced]
    limits += [replace(each, elasticity=result.over_net_cost * each.elasticity) for each in users_limits]
    return replace(result, binding=tuple(sorted(limits, key=lambda each: -abs(each.elasticity))))


def _without_shadow_prices(result: Result) -> Result:
    """Remove the figures that rest on shadow prices. Under a user's objective, those say nothing of the case's."""
    if isinstance(result, DutiesResult):
        result = replace(result, duties=tuple(replace(duty, binding=()) for duty in result.duties))
    return replace(result, binding=(), continuous_area_m2=None, continuous_cost=None)
