import pyomo.environ as pyo
import pytest
from pytest import approx

from phe_opt import SolverError
from phe_opt.solver.embedded import Embedded
from phe_opt.solver.translate import Translator


def test_every_symbol_has_its_own_name():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2])
    model.p = pyo.Param([1, 2], mutable=True, initialize=1)
    translate = Translator()
    translate(model.p[1] * model.x[1] + model.p[2] * model.x[2])
    assert len({symbol.name() for _, symbol in translate.variables + translate.parameters}) == 4


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (lambda p: pyo.inequality(1, p, 3), [5, 2, 2, 2, 5]),
        (lambda p: pyo.inequality(1, p, 3, strict=True), [5, 5, 2, 5, 5]),
        (lambda p: p == 3, [5, 5, 5, 2, 5]),
        (lambda p: p < 2, [2, 2, 5, 5, 5]),
    ],
)
def test_each_kind_of_condition_chooses_its_branch(condition, expected):
    model = pyo.ConcreteModel()
    model.p = pyo.Param(range(5), mutable=True, initialize=lambda _, place: place)
    model.x = pyo.Var(range(5))
    misses = [model.x[place] - pyo.Expr_if(condition(model.p[place]), 2, 5) for place in range(5)]
    model.distance = pyo.Objective(expr=sum(miss**2 for miss in misses))
    Embedded().open(model).solve()
    assert [each.value for each in model.x.values()] == approx(expected)


def test_pyomos_units_count_as_one():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(units=pyo.units.m)
    model.distance = pyo.Objective(expr=(model.x - 3 * pyo.units.m) ** 2)
    Embedded().open(model).solve()
    assert model.x.value == approx(3)


@pytest.mark.parametrize(
    ("term", "cause"),
    [
        (lambda model: model.unset * model.x, "unset"),
        (lambda model: model.empty + model.x, "empty"),
        (lambda model: pyo.floor(model.x), r"floor\(\)"),
    ],
)
def test_a_fault_in_the_model_is_named(term, cause):
    model = pyo.ConcreteModel()
    model.x, model.unset, model.empty = pyo.Var(), pyo.Param(mutable=True), pyo.Expression()
    model.objective = pyo.Objective(expr=term(model))
    with pytest.raises(SolverError, match=cause):
        Embedded().open(model).solve()
