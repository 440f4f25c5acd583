"""`SolverFactory("phe_opt.ipopt")` against Pyomo's own `ipopt` interface."""

import inspect
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.core.expr import numeric_expr
from pyomo.opt import TerminationCondition
from pytest import approx
from support import water_case

import phe_opt


@pytest.fixture
def solver():
    return pyo.SolverFactory("phe_opt.ipopt")


def bounded_model(sense=pyo.minimize):
    """A lower bound, an upper bound and a constraint all bind."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(1, 5), initialize=2)
    model.floor = pyo.Constraint(expr=model.x[0] * model.x[2] ** 2 >= 9)
    model.cost = pyo.Objective(expr=int(sense) * (9 * model.x[0] ** 2 - 3 * model.x[1] + model.x[2]), sense=sense)
    for name in ("ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    return model


def answer(model):
    numbers = [model.dual[model.floor]]
    for x in model.x.values():
        numbers += [x.value, model.ipopt_zL_out.get(x, 0), model.ipopt_zU_out.get(x, 0)]
    return numbers


@pytest.mark.slow
def test_importing_the_package_registers_it():
    script = "import phe_opt; from pyomo.opt import SolverFactory; print(SolverFactory('phe_opt.ipopt').version()[0])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "3\n"


@pytest.mark.slow
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_values_and_multipliers_are_those_of_an_executable(solver, executable, sense):
    ours, theirs = bounded_model(sense), bounded_model(sense)
    solver.solve(ours)
    pyo.SolverFactory("ipopt", executable=executable).solve(theirs)
    assert answer(ours) == approx(answer(theirs), abs=1e-5)
    assert ours.ipopt_zL_out[ours.x[0]] == approx(int(sense) * 16.5)


def test_a_solution_can_be_loaded_later(solver):
    model, at_once = bounded_model(), bounded_model()
    results = solver.solve(model, load_solutions=False)
    assert [x.value for x in model.x.values()] == [2, 2, 2] and not len(model.dual)
    model.solutions.load_from(results)
    solver.solve(at_once)
    assert answer(model) == answer(at_once)


@pytest.mark.parametrize(
    "arguments",
    [
        {"options": {"max_iter": 1}},
        {"options": {"OF_max_iter": "1"}},
        {"options": {"max_iter": 99}, "options_string": "tol=1e-6 mu_strategy=adaptive max_iter=1"},
        {"timelimit": 1e-12},
    ],
)
def test_options_of_one_solve_hold_for_that_solve(solver, arguments):
    assert solver.solve(bounded_model(), **arguments).solver.termination_condition == TerminationCondition.maxIterations
    assert pyo.check_optimal_termination(solver.solve(bounded_model()))


def test_options_are_attributes_and_the_last_point_is_loaded_with_a_warning(solver, caplog):
    model = bounded_model()
    solver.options.max_iter = 2
    assert solver.solve(model).solver.termination_condition == TerminationCondition.maxIterations
    assert model.x[0].value != 2 and "maxIterations" in caplog.text


@pytest.mark.parametrize(
    ("options", "cause"),
    [("max_itr=5", "max_itr"), ("tol=small", "tol = 'small'"), ("tol=-1", "tol = -1"), ("tol", "'tol' is not an")],
)
def test_a_mistyped_option_is_named(solver, options, cause):
    with pytest.raises(phe_opt.SolverError, match=cause):
        solver.solve(bounded_model(), options_string=options)


def test_an_options_file_counts_only_when_it_is_named(solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text("max_iter 1\n")
    assert pyo.check_optimal_termination(solver.solve(bounded_model()))
    assert not pyo.check_optimal_termination(solver.solve(bounded_model(), options={"option_file_name": "ipopt.opt"}))


def test_the_iteration_limit_is_ipopts_own(solver):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=-1.2), pyo.Var(initialize=1)
    model.valley = pyo.Objective(expr=1e6 * (model.y - model.x**2) ** 2 + (1 - model.x) ** 2)
    assert not pyo.check_optimal_termination(solver.solve(model, options={"max_iter": 150}, load_solutions=False))
    assert pyo.check_optimal_termination(solver.solve(model)) and model.x.value == approx(1)


def test_exported_multipliers_give_a_warm_start(solver):
    model = bounded_model()
    solver.solve(model)
    solver.set_options("warm_start_init_point=yes mu_init=1e-9 max_iter=0 tol=1e-5")
    solver.set_options({"warm_start_bound_push": 1e-10, "warm_start_slack_bound_push": 1e-10})
    solver.set_options({"warm_start_mult_bound_push": 1e-10})
    assert not pyo.check_optimal_termination(solver.solve(model, load_solutions=False))
    for side in "LU":
        given = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        model.add_component(f"ipopt_z{side}_in", given)
        given.update(model.component(f"ipopt_z{side}_out"))
    assert pyo.check_optimal_termination(solver.solve(model))


def test_a_failure_leaves_the_values_and_says_so(solver, caplog):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(initialize=-1)
    model.cost = pyo.Objective(expr=pyo.log(model.x))
    assert solver.solve(model).solver.termination_condition == TerminationCondition.internalSolverError
    assert model.x.value == -1 and "Invalid_Number_Detected" in caplog.text


def test_a_block_is_solved_by_itself_and_a_log_is_written(solver, tmp_path, capfd):
    model = pyo.ConcreteModel()
    model.part = pyo.Block()
    model.part.x = pyo.Var(initialize=1)
    model.part.root = pyo.Constraint(expr=model.part.x**2 == 2)
    solver.solve(model.part, logfile=tmp_path / "log.txt")
    assert model.part.x.value == approx(2**0.5) and capfd.readouterr().out == ""
    assert "Optimal Solution Found" in (tmp_path / "log.txt").read_text()


def test_a_dual_suffix_without_a_direction_is_filled(solver):
    model = bounded_model()
    model.dual.direction = pyo.Suffix.LOCAL
    solver.solve(model)
    assert model.dual[model.floor] == approx(1 / 6)


FUNCTIONS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh ceil floor"


@pytest.mark.parametrize("function", [abs, *(getattr(pyo, name) for name in FUNCTIONS.split())])
def test_every_function_of_pyomo_has_its_value(solver, function):
    at = 1.4 if function is pyo.acosh else 0.4
    model = pyo.ConcreteModel()
    model.x, model.y, model.held = pyo.Var(initialize=1.1 * at), pyo.Var(), pyo.Var(initialize=at)
    model.p = pyo.Param(initialize=at, mutable=True)
    model.held.fix()
    model.place = pyo.Constraint(expr=model.x == at)
    first = at if function in (pyo.ceil, pyo.floor) else model.x
    model.sum = pyo.Constraint(expr=model.y == function(first) + function(model.p) + function(model.held))
    assert pyo.check_optimal_termination(solver.solve(model)) and model.y.value == approx(3 * function(at))


def test_no_function_of_pyomo_is_left_untested():
    builders = vars(numeric_expr).items()
    found = {
        name
        for name, each in builders
        if inspect.isfunction(each) and "return _fcn_dispatcher" in inspect.getsource(each)
    }
    assert {name for name in found if not name.startswith("_")} == set(FUNCTIONS.split())


def test_a_variable_fixed_at_zero_under_a_power_is_a_constant():
    case = water_case((90, 55), (20, 40))
    model = phe_opt.build_model(case)
    model.extra = pyo.Var(initialize=0)
    model.extra.fix()
    model.idle = pyo.Constraint(expr=model.plate.length + (model.extra * model.plate.width) ** 0.6 <= 9)
    assert phe_opt.solve(model).area_m2 == approx(phe_opt.design(case).area_m2, rel=1e-4)
    model.no_value = pyo.Constraint(expr=pyo.log(-model.plate.length) <= 9)
    with pytest.raises(phe_opt.SolverError, match="has no value"):
        phe_opt.solve(model)


@pytest.mark.parametrize(
    "settings", [{"writer_config": {"scale_model": True}}, {"options": {"nlp_scaling_method": "user-scaling"}}]
)
def test_scaling_factors_change_the_path_and_not_the_answer(settings):
    solver = pyo.SolverFactory("phe_opt.ipopt", **settings)
    plain, scaled = bounded_model(), bounded_model()
    scaled.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    for component, factor in ((scaled.floor, 0.02), (scaled.cost, 7), (scaled.x[0], 30)):
        scaled.scaling_factor[component] = factor
    for model in (plain, scaled):
        assert pyo.check_optimal_termination(solver.solve(model))
    assert answer(scaled) == approx(answer(plain), abs=1e-5)

    tiny = pyo.ConcreteModel()  # unscaled, its start passes for a solution
    tiny.x = pyo.Var(initialize=1e-12)
    tiny.root = pyo.Constraint(expr=tiny.x == 3e-12)
    tiny.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    tiny.scaling_factor[tiny.x], tiny.scaling_factor[tiny.root] = 1e12, 1e12
    solver.solve(tiny)
    assert 1e12 * tiny.x.value == approx(3)


def test_a_parameter_of_zero_may_divide_in_a_branch_that_is_not_taken(solver):
    model = pyo.ConcreteModel()
    model.x, model.p = pyo.Var(), pyo.Param(initialize=0, mutable=True)
    model.cost = pyo.Objective(expr=(model.x - pyo.Expr_if(model.p >= 1, 1 / model.p, 2)) ** 2)
    assert pyo.check_optimal_termination(solver.solve(model)) and model.x.value == approx(2)
