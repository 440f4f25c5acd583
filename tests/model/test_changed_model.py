"""What `solve` makes of a user's changes to a built model: refusals, and the shadow prices of additions."""

import math

import pyomo.environ as pyo
import pytest
from kinds import KINDS
from pytest import approx

import phe_opt
from scripts.references.published import case

pytestmark = pytest.mark.slow


@pytest.fixture
def model():
    built = phe_opt.build_model(case("district-heating"))
    built.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return built


def derate_a_film(model):
    film = model.duty.hot.film_coefficient
    film.set_value(0.8 * film.expr)


def ease_a_limit(model):
    limit = model.duty.hot.pressure_limit
    limit.set_value(limit.body <= 0.5)


def replace_an_expression(model):
    model.del_component("area")
    model.area = pyo.Expression(expr=model.pack.plates)


EDITS = {
    "duty.hot.film_coefficient": derate_a_film,
    "duty.hot.pressure_limit": ease_a_limit,
    "area": replace_an_expression,
    "duty.cold.pressure_limit": lambda model: model.duty.cold.del_component("pressure_limit"),
    "duty.correction[area_ratio]": lambda model: model.duty.correction["area_ratio"].set_value(0.8),
}


@pytest.mark.parametrize("name", EDITS)
def test_an_edit_of_the_models_own_components_is_refused_in_a_clone_too(model, name):
    before = model.clone()
    EDITS[name](model)
    EDITS[name](before)
    for edited in (model, before, model.clone()):
        with pytest.raises(phe_opt.CaseError, match=r"model\.heat_transfer_factor") as refusal:
            phe_opt.solve(edited)
        assert [problem.key for problem in refusal.value.problems] == [name]


@pytest.mark.parametrize("name", ["campaign", "duties"])
def test_no_constraint_of_any_block_may_be_deactivated(name):
    model = phe_opt.build_model(KINDS[name].case())
    constraints = list(model.component_data_objects(pyo.Constraint))
    for constraint in constraints:
        constraint.deactivate()
    with pytest.raises(phe_opt.CaseError) as refusal:
        phe_opt.solve(model)
    assert {problem.key for problem in refusal.value.problems} == {each.name for each in constraints}


@pytest.mark.parametrize("name", ["campaign", "duties"])
def test_a_solved_model_and_its_clone_can_be_solved_again(name):
    model = phe_opt.build_model(KINDS[name].case())
    first = phe_opt.solve(model)
    assert [phe_opt.solve(each).area_m2 for each in (model.clone(), model)] == approx([first.area_m2] * 2)


def slope_of_the_log_area(model, parameter):
    """Return the change of the logarithm of the area with the parameter, from two further solves."""
    value, areas = parameter.value, []
    for share in (0.999, 1.001):
        parameter.set_value(share * value)
        areas.append(phe_opt.solve(model).continuous_area_m2)
    parameter.set_value(value)
    return math.log(areas[1] / areas[0]) / (0.002 * value)


def users_limits(result):
    return {each.input: each for each in result.binding if each.input.startswith("constraint.")}


@pytest.mark.parametrize("route", ["embedded", "executable"])
def test_a_users_constraint_has_its_dual_and_binds(model, route, request):
    model.fastest = pyo.Param(initialize=0.3, mutable=True)
    model.gentle = pyo.Constraint(expr=model.duty.cold.velocity <= model.fastest)
    model.idle = pyo.Constraint(expr=model.plate.length <= 50)
    slope = slope_of_the_log_area(model, model.fastest)
    result = phe_opt.solve(model, request.getfixturevalue(route) if route == "executable" else route)
    assert slope < -0.1 and [model.dual[model.gentle], model.dual[model.idle]] == approx([slope, 0], abs=1e-3)
    assert users_limits(result) == {
        "constraint.gentle": phe_opt.Binding("constraint.gentle", approx(0.3 * slope, abs=1e-3), "max", 0.3)
    }


def test_a_constraint_between_two_variables_binds_in_any_form(model):
    model.ratio = pyo.Param(initialize=4.0, mutable=True)
    model.slim = pyo.Constraint(expr=model.plate.length >= model.ratio * model.plate.width)
    elasticity = 4 * slope_of_the_log_area(model, model.ratio)
    # Pyomo stores a ≥ b as b ≤ a, so the limit is the length, and easing it is like lowering the ratio.
    limit = users_limits(phe_opt.solve(model))["constraint.slim"]
    assert elasticity > 0.01 and (limit.bound, limit.elasticity) == ("max", approx(-elasticity, abs=1e-3))
    model.slim.set_value(1e6 * model.plate.length - 4e6 * model.plate.width >= 0)
    assert users_limits(phe_opt.solve(model))["constraint.slim"].bound == "min"


def test_a_bound_of_the_users_is_not_put_down_to_the_case(model):
    model.plate.angle.setub(35)
    result = phe_opt.solve(model)
    assert "at most 35<" in result._repr_html_()
    limit = users_limits(result)["constraint.plate.angle"]
    assert (limit.bound, limit.value) == ("max", 35) and "plate.angle" not in {each.input for each in result.binding}


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_in_the_unit_of_a_users_objective(model, sense):
    model.gentle = pyo.Constraint(expr=model.duty.cold.velocity <= 0.3)
    area = phe_opt.solve(model).continuous_area_m2
    per_velocity = area * model.dual[model.gentle]
    model.least_area.deactivate()
    model.price = pyo.Objective(expr=int(sense) * 250 * model.area, sense=sense)
    phe_opt.solve(model)
    assert model.dual[model.gentle] == approx(int(sense) * 250 * per_velocity, rel=1e-3)


def test_a_users_mutable_exponent_needs_no_derivative_at_zero(model):
    model.extra = pyo.Var(initialize=0)
    model.p = pyo.Param(initialize=1, mutable=True)
    model.link = pyo.Constraint(expr=model.extra**model.p == model.plate.length)
    assert phe_opt.solve(model).plate.length_m == approx(model.extra.value)
