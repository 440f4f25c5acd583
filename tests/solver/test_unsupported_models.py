"""What IPOPT cannot honour is refused by name, on every way to it."""

import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pytest import approx

import phe_opt
from phe_opt.solver.choice import choose_ipopt
from scripts.references.published import case


def small_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 10), initialize=1)
    model.distance = pyo.Objective(expr=(model.x[1] - 6.5) ** 2 + (model.x[2] - 2) ** 2)
    return model


@pytest.fixture(params=["embedded", "executable", "plug-in"])
def solve(request):
    if request.param == "plug-in":
        return pyo.SolverFactory("phe_opt.ipopt").solve
    ipopt = choose_ipopt(request.getfixturevalue("executable") if request.param == "executable" else "embedded")
    return lambda model: ipopt.open(model).solve()


def disjunction(model):
    model.culprit = gdp.Disjunction(expr=[[model.x[1] <= 1], [model.x[1] >= 9]])


def disjunct(model):
    model.culprit = gdp.Disjunct()
    model.culprit.low = pyo.Constraint(expr=model.x[1] <= 1)


def logical_constraint_in_a_block(model):
    model.inner = pyo.Block()
    model.inner.chosen = pyo.BooleanVar()
    model.inner.culprit = pyo.LogicalConstraint(expr=~model.inner.chosen)


def special_ordered_set(model):
    model.culprit = pyo.SOSConstraint(var=model.x, sos=1)


def special_ordered_set_by_suffix(model):
    model.culprit = pyo.Block()
    model.culprit.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.culprit.sosno[model.x] = 1


def complementarity(model):
    model.culprit = mpec.Complementarity(expr=mpec.complements(model.x[1] >= 0, model.x[2] >= 0))


def arc(model):
    model.out, model.into = (network.Port(initialize={"flow": model.x[place]}) for place in (1, 2))
    model.culprit = network.Arc(source=model.out, destination=model.into)


def derivative(model):
    model.time = dae.ContinuousSet(bounds=(0, 1))
    model.level = pyo.Var(model.time)
    model.culprit = dae.DerivativeVar(model.level)


def integer(model):
    model.culprit = pyo.Var(within=pyo.Integers, initialize=1)
    model.link = pyo.Constraint(expr=model.culprit == model.x[1])


def binary_in_the_objective(model):
    model.culprit = pyo.Var(within=pyo.Binary)
    model.distance.expr += (model.culprit - 0.5) ** 2


def fixed_without_a_value(model):
    model.culprit = pyo.Var()
    model.culprit.fix()
    model.link = pyo.Constraint(expr=model.x[1] <= model.culprit)


@pytest.mark.slow
@pytest.mark.parametrize(
    "add",
    [
        disjunction,
        disjunct,
        logical_constraint_in_a_block,
        special_ordered_set,
        special_ordered_set_by_suffix,
        complementarity,
        arc,
        derivative,
        integer,
        binary_in_the_objective,
        fixed_without_a_value,
    ],
)
def test_it_is_refused_by_name(solve, add):
    model = small_model()
    add(model)
    with pytest.raises(phe_opt.SolverError, match="culprit"):
        solve(model)


def test_a_second_objective_is_refused(solve):
    model = small_model()
    model.second = pyo.Objective(expr=model.x[1])
    with pytest.raises(phe_opt.SolverError, match="more than one active objective"):
        solve(model)


def test_what_is_inactive_unused_fixed_or_transformed_is_accepted(solve):
    model = small_model()
    logical_constraint_in_a_block(model)
    model.inner.deactivate()
    model.ordered = pyo.SOSConstraint(var=model.x, sos=1)
    model.ordered.deactivate()
    model.none_yet = pyo.LogicalConstraintList()
    model.unused, model.count = pyo.Var(within=pyo.Integers), pyo.Var(within=pyo.Integers)
    model.count.fix(4)
    model.cap = pyo.Constraint(expr=model.x[1] <= model.count)
    arc(model)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    solve(model)
    assert [model.x[1].value, model.x[2].value] == approx([4, 4], abs=1e-5)


def test_a_disjunction_on_a_built_model_is_refused(executable):
    model = phe_opt.build_model(case("district-heating"))
    model.either = gdp.Disjunction(expr=[[model.plate.angle <= 35], [model.pack.plates <= 30]])
    for solver in ("embedded", executable):
        with pytest.raises(phe_opt.SolverError, match=r"either \(Disjunction\)"):
            phe_opt.solve(model, solver)
