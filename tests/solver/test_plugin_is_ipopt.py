"""`phe_opt.ipopt` and a real IPOPT executable solve the same small models, and must agree.

Each model also states its answer, worked out by hand, so the plugin is tested where there is no executable too.
"""

import math

import pyomo.environ as pyo
import pytest
from pytest import approx

import phe_opt  # noqa: F401

USER_SCALING = {"nlp_scaling_method": "user-scaling"}
# To scale a problem, the executable takes derivatives at the very start, and it stops if one has no value there.
NO_SCALING = {"nlp_scaling_method": "none"}


def model_with(start, bounds=(None, None)):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=start, bounds=bounds)
    for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return model


def scale(model, factors, direction=pyo.Suffix.EXPORT):
    model.scaling_factor = pyo.Suffix(direction=direction)
    for name, factor in factors.items():
        model.scaling_factor[model.component(name)] = factor
    return model


def floor(direction=pyo.Suffix.EXPORT, **factors):
    """The least x with x ≥ 4."""
    model = model_with(0)
    model.limit = pyo.Constraint(expr=model.x >= 4)
    model.cost = pyo.Objective(expr=model.x)
    return scale(model, factors, direction)


def root(**factors):
    """The root of x³ = 8, with nothing to optimise."""
    model = model_with(1)
    model.limit = pyo.Constraint(expr=model.x**3 == 8)
    return scale(model, factors)


def ceiling(sense=pyo.minimize, **factors):
    """The point of [0, 2] that is nearest to 3."""
    model = model_with(0.5, (0, 2))
    model.cost = pyo.Objective(expr=int(sense) * (model.x - 3) ** 2, sense=sense)
    return scale(model, factors)


def power(exponent, bounds=(None, None)):
    """The least (x − 1)² + xᵖ from x = 0, where p is mutable."""
    model = model_with(0, bounds)
    model.p = pyo.Param(initialize=exponent, mutable=True)
    model.cost = pyo.Objective(expr=(model.x - 1) ** 2 + model.x**model.p)
    return model


def unconstrained(cost, start, bounds=(None, None)):
    model = model_with(start, bounds)
    model.cost = pyo.Objective(expr=cost(model.x))
    return model


def switched_off():
    """A parameter of zero multiplies a term that has no derivative at the start."""
    model = model_with(0)
    model.switch = pyo.Param(initialize=0, mutable=True)
    model.cost = pyo.Objective(expr=(model.x - 1) ** 2 + model.switch * pyo.sqrt(model.x))
    return model


def with_constraint(model, rule):
    model.further = pyo.Constraint(expr=rule(model.x))
    return model


# Each entry has the model, IPOPT's options, and either the optimal x or the condition on which the solve ends.
PROBLEMS = {
    "a factor that nothing asks for": (lambda: floor(limit=1e-9), {}, 4),
    "a tiny factor on an inequality": (lambda: floor(limit=1e-9), USER_SCALING, 4),
    "a huge factor on an inequality": (lambda: floor(limit=1e6), USER_SCALING, 4),
    "a tiny factor on an equation": (lambda: root(limit=1e-9), USER_SCALING, 2),
    "a tiny factor on a variable": (lambda: ceiling(x=1e-6), USER_SCALING, 2),
    "a tiny factor on the objective": (lambda: ceiling(cost=1e-9), USER_SCALING, 2),
    "factors on everything": (lambda: floor(x=30, limit=0.02, cost=7), USER_SCALING, 4),
    "a local suffix": (lambda: floor(pyo.Suffix.LOCAL, cost=-1), USER_SCALING, 4),
    "a maximum": (lambda: ceiling(pyo.maximize), {}, 2),
    "limited memory": (ceiling, {"hessian_approximation": "limited-memory"}, 2),
    "options of AMPL": (floor, {"halt_on_ampl_error": "yes", "wantsol": 1, "outlev": 0}, 4),
    "AMPL's name for max_iter": (root, {"maxit": 1}, "maxIterations"),
    "numbers in any form": (floor, {"max_iter": "100", "OF_tol": "1d-9", "bound_push": 1}, 4),
    "an adaptive barrier": (floor, {"mu_strategy": "adaptive", "OF_mu_oracle": "loqo"}, 4),
    "a mutable power of 1": (lambda: power(1), {}, 0.5),
    "a mutable power of 2": (lambda: power(2), {}, 0.5),
    "a mutable power of 1.5 at a bound": (lambda: power(1.5, (0, 5)), NO_SCALING, ((math.sqrt(73) - 3) / 8) ** 2),
    "a term that is switched off": (switched_off, {}, 1),
    "no start": (lambda: unconstrained(lambda x: (x - 1) ** 2, None), {}, 1),
    "a root at its bound": (lambda: unconstrained(lambda x: x - 2 * pyo.sqrt(x), 0, (0, None)), NO_SCALING, 1),
    "a logarithm at its bound": (lambda: unconstrained(lambda x: x - pyo.log(x), 0, (0, None)), {}, 1),
    "a step beyond a logarithm": (lambda: unconstrained(lambda x: x - pyo.log(x), 10), {}, 1),
    "a start at a kink": (lambda: unconstrained(lambda x: (x - 2) ** 2 + abs(x), 0), {}, 1.5),
    "no feasible point": (lambda: with_constraint(ceiling(), lambda x: x**2 >= 9), {}, "infeasible"),
    "no least value": (lambda: unconstrained(lambda x: -x, 1, (0, None)), {"diverging_iterates_tol": 1e6}, "unbounded"),
    "too many equations": (lambda: with_constraint(root(), lambda x: x**2 == 9), {}, "other"),
}
every_problem = pytest.mark.parametrize("name", PROBLEMS)


def solved(name, solver):
    build, options, _ = PROBLEMS[name]
    model = build()
    return model, str(solver.solve(model, options=options).solver.termination_condition)


def multipliers(model):
    at_bounds = model.ipopt_zL_out.get(model.x, 0) + model.ipopt_zU_out.get(model.x, 0)
    return [at_bounds, *(model.dual[each] for each in model.component_data_objects(pyo.Constraint))]


@pytest.mark.slow
@every_problem
def test_the_plugin_gives_the_known_answer(name):
    model, condition = solved(name, pyo.SolverFactory("phe_opt.ipopt"))
    expected = PROBLEMS[name][2]
    if isinstance(expected, str):
        assert condition == expected
    else:
        # IPOPT's own tolerance on a constraint, and on complementarity, is 1e-4.
        assert (condition, model.x.value) == ("optimal", approx(expected, abs=1e-4))


@pytest.mark.slow
@every_problem
def test_the_plugin_agrees_with_an_executable(name, executable):
    ours, our_condition = solved(name, pyo.SolverFactory("phe_opt.ipopt"))
    theirs, their_condition = solved(name, pyo.SolverFactory("ipopt", executable=executable))
    assert our_condition == their_condition
    if their_condition == "optimal":
        assert [ours.x.value, *multipliers(ours)] == approx([theirs.x.value, *multipliers(theirs)], abs=1e-4)
