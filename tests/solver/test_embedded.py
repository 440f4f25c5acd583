import casadi
import pyomo.environ as pyo
import pytest
from pytest import approx

from phe_opt import SolverError
from phe_opt.solver.embedded import Embedded
from phe_opt.solver.interface import NO_SHADOW_PRICES, WORTH_A_TRY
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


def circle_and_line():
    """x² + y² = 25 and y = x + 1 meet at (3, 4) and (-4, -3)."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=10), pyo.Var(initialize=1)
    model.circle = pyo.Constraint(expr=model.x**2 + model.y**2 == 25)
    model.line = pyo.Constraint(expr=model.y == model.x + 1)
    model.total = pyo.Objective(expr=model.x + model.y)
    return model


def test_equations_that_leave_no_choice_are_solved_without_ipopt(monkeypatch):
    monkeypatch.delattr(casadi, "nlpsol")
    model = circle_and_line()
    solution = Embedded().open(model).solve(WORTH_A_TRY)
    assert (model.x.value, model.y.value, solution.objective) == approx((3, 4, 7))


@pytest.mark.parametrize("effort", [WORTH_A_TRY, NO_SHADOW_PRICES])
def test_a_root_beyond_a_bound_is_no_solution(effort):
    model = circle_and_line()
    model.x.setlb(3.5)
    assert Embedded().open(model).solve(effort) is None
    assert model.x.value == 10


def test_ipopt_takes_over_where_newton_has_no_step():
    model = circle_and_line()
    model.x.value, model.y.value = 1, -1  # the two equations have parallel slopes here
    session = Embedded().open(model)
    assert session.solve(WORTH_A_TRY) is None
    assert session.solve(NO_SHADOW_PRICES)
    assert model.x.value in (approx(3), approx(-4))


def test_a_lifted_equation_leaves_a_choice_that_is_optimised():
    model = circle_and_line()
    session = Embedded().open(model)
    model.line.deactivate()
    assert session.solve(WORTH_A_TRY).objective == approx(-(50**0.5))
