import math
import re
import runpy
import subprocess
import sys
import types

import pyomo.environ as pyo
import pytest
from kinds import KINDS
from pytest import approx
from scipy.optimize import minimize
from support import CASES, ROOT, as_built, codes

import phe_opt
from phe_opt.case.schema.sections import SIDES
from phe_opt.model import requirements
from phe_opt.model.requirements import Requirement
from phe_opt.solver.embedded import Embedded
from phe_opt.solver.values import Values, active_constraints, unmet_constraint
from scripts.references.published import case


def test_every_component_is_described():
    model = phe_opt.build_model(case("tap-water-parallel", {"plate.port": None, "hot.min_wall_shear": "5 Pa"}))
    components = list(model.component_objects((pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint, pyo.Objective)))
    assert len(components) > 50 and all(component.doc for component in components)


def test_an_untouched_model_gives_the_design_and_can_be_solved_again():
    model = phe_opt.build_model(case("district-heating"))
    expected = phe_opt.design(case("district-heating")).area_m2
    assert phe_opt.solve(model).area_m2 == approx(expected)
    assert pyo.value(model.area) == approx(expected)
    model.cap = pyo.Constraint(expr=model.pack.plates <= 40)
    assert phe_opt.solve(model).plates == 40


def test_a_users_constraint_holds_on_whole_plates():
    result = runpy.run_path(str(ROOT / "models" / "own_constraint.py"))["design_for_frame"](0.15)
    length = sum(side.channels * side.height_m for side in (result.hot, result.cold)) + result.plates * 0.5e-3
    assert length == approx(0.15, rel=1e-5) and result.area_m2 > 10.42


def test_fixed_variables_stay_fixed():
    model = phe_opt.build_model(case("district-heating"))
    model.plate.angle.fix(45)
    model.pack.log_plates.fix(math.log(41))
    result = phe_opt.solve(model)
    assert (result.plate.angle_deg, result.plates) == (45, 41)


def test_a_model_that_departs_from_its_case_is_refused():
    model = phe_opt.build_model(case("district-heating"))
    model.duty.hot.pressure_limit.deactivate()
    model.duty.cold.fixed_fouling = 1e-4
    model.least_area.deactivate()
    with pytest.raises(phe_opt.CaseError, match=r"(?s)cold\.fixed_fouling.*hot\.pressure_limit.*objective"):
        phe_opt.solve(model)


def test_embedded_ipopt_is_an_ordinary_pyomo_solver():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3, 4], bounds=(1, 5), initialize={1: 1, 2: 5, 3: 5, 4: 1})
    x = model.x
    model.product = pyo.Constraint(expr=x[1] * x[2] * x[3] * x[4] >= 25)
    model.sphere = pyo.Constraint(expr=sum(x[i] ** 2 for i in x) == 40)
    model.gain = pyo.Objective(expr=-(x[1] * x[4] * (x[1] + x[2] + x[3]) + x[3]), sense=pyo.maximize)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert pyo.check_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    # Hock and Schittkowski's problem 71.
    assert pyo.value(model.gain) == approx(-17.0140173) and model.dual[model.product] == approx(-0.5522937, rel=1e-5)
    model.clash = pyo.Constraint(expr=x[1] + x[2] >= 20)
    assert not pyo.check_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))


def test_an_integer_variable_is_refused():
    model = phe_opt.build_model(case("district-heating"))
    model.count = pyo.Var(within=pyo.Integers)
    model.link = pyo.Constraint(expr=model.count == model.pack.plates)
    with pytest.raises(phe_opt.SolverError, match="continuous"):
        phe_opt.solve(model)


@pytest.mark.slow
def test_an_executable_solves_the_same_model(executable):
    embedded, outside = (phe_opt.design(case("district-heating"), solver) for solver in ("embedded", executable))
    assert outside.area_m2 == approx(embedded.area_m2, rel=1e-5) and outside.solver.name == "ipopt (executable)"
    assert {b.input: b.elasticity for b in outside.binding} == approx(
        {b.input: b.elasticity for b in embedded.binding}, abs=1e-3
    )


@pytest.mark.slow
def test_idaes_route_uses_the_program_in_its_bin_directory(cli, executable, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "idaes", types.SimpleNamespace(bin_directory=str(tmp_path)))
    missing = cli("doctor", "--solver", "idaes")
    assert missing.code == 4 and "get-extensions" in missing.out and "--distro" in missing.out
    (tmp_path / "ipopt").symlink_to(executable)
    outcome = cli("design", CASES / "catalogue-mixed.toml", "--solver", "idaes", "--json")
    assert outcome.json["solver"]["name"] == "ipopt (executable)" and outcome.json["plates"] == 29


@pytest.mark.parametrize("script", [None, "", "#!/bin/sh\nexit 0\n", "#!/bin/sh\necho crash; exit 1\n"])
def test_a_missing_or_broken_executable_is_exit_4(cli, tmp_path, script):
    program = tmp_path / "ipopt"
    if script is not None:
        program.write_text(script)
        program.chmod(0o755)
    outcome = cli("design", CASES / "district-heating.toml", "--solver", program, "--json")
    assert (outcome.code, outcome.json["status"]) == (4, "solver_error")
    assert "ipopt" in outcome.json["message"] and "infeasible" not in outcome.out.lower()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["district-heating", "vacuum-condenser"])
def test_the_compiled_model_is_the_pyomo_model(name):
    model = phe_opt.build_model(case(name, {"plate": {}}))
    session = Embedded().open(model)
    assert session.solve() is not None
    assert unmet_constraint(active_constraints(model), Values()) is None
    assert Values()(model.area) == approx(pyo.value(model.area))
    model.pack.log_plates.set_value(model.pack.log_plates.value - 0.01, skip_validation=True)
    assert unmet_constraint(active_constraints(model), Values()) is not None


@pytest.mark.slow
def test_an_infeasible_case_is_infeasible_through_an_executable_too(executable):
    with pytest.raises(phe_opt.InfeasibleError, match=r"pack\.plates"):
        phe_opt.design(case("catalogue-mixed", {"pack.plates": [3, 20]}), executable)


def pumping_and_area(model, scale=1.0, offset=0.0):
    drops = model.duty.hot.pressure_drop + model.duty.cold.pressure_drop
    model.least_area.deactivate()
    model.cost = pyo.Objective(expr=scale * (300 * model.area + 0.05 * drops) + offset)
    return model


def cost_of(result):
    return 300 * result.area_m2 + 0.05 * (result.hot.pressure_drop_Pa + result.cold.pressure_drop_Pa)


@pytest.fixture(scope="module")
def least_cost():
    """A least-cost plate is the least-area plate for its own drops, so a search over the two limits finds it."""

    def cost(log_drops):
        limits = {
            f"{side}.max_pressure_drop": f"{math.exp(drop)} Pa" for side, drop in zip(SIDES, log_drops, strict=True)
        }
        return cost_of(phe_opt.design(case("district-heating", limits)))

    return minimize(cost, [10, 10], method="Nelder-Mead", options={"xatol": 0.01, "fatol": 1}).fun


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-12, 0), (1e9, 0), (1, 1e8), (1, -1e5)])
def test_an_own_objective_works_at_any_scale(least_cost, scale, offset):
    model = pumping_and_area(phe_opt.build_model(case("district-heating")), scale, offset)
    result = phe_opt.solve(model)
    assert cost_of(result) == approx(least_cost, rel=1e-3) and not result.binding
    assert model.cost.active and pyo.value(model.cost) == approx(scale * cost_of(result) + offset)


@pytest.mark.slow
def test_an_own_objective_may_be_maximised(least_cost):
    model = pumping_and_area(phe_opt.build_model(case("district-heating")), scale=-1)
    model.cost.sense = pyo.maximize
    assert cost_of(phe_opt.solve(model)) == approx(least_cost, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("load", ["300 kW", "500 kW"])
def test_an_own_objective_orders_the_packs_of_a_fixed_plate(load):
    stated = case("district-heating", {"plate.type": "M10M", "heat_load": load})
    fewest = phe_opt.design(stated).plates
    packs = [(plates, hot) for plates in range(fewest, fewest + 30) for hot in {plates // 2, (plates - 1) // 2}]
    rated = [phe_opt.rate(phe_opt.load_case(stated, {"pack.plates": n, "pack.hot_channels": hot})) for n, hot in packs]
    cheapest = min((result for result in rated if not result.warnings), key=cost_of)
    assert phe_opt.solve(pumping_and_area(phe_opt.build_model(stated))).plates == cheapest.plates > fewest


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mix, free sizes", "campaign", "condenser, catalogue"])
def test_an_own_objective_serves_other_kinds(name):
    stated = KINDS[name].case()
    model = pumping_and_area(phe_opt.build_model(stated))
    assert cost_of(phe_opt.solve(model)) <= cost_of(phe_opt.design(stated))


def test_several_duties_are_reached_by_their_numbers():
    model = phe_opt.build_model(KINDS["duties"].case())
    model.short_second_pack = pyo.Constraint(expr=model.pack[2].plates <= 30)
    model.gentle_first_duty = pyo.Constraint(expr=model.duty[1].cold.velocity <= 0.45)
    first, second = phe_opt.solve(model).duties
    assert second.plates <= 30 < first.plates and first.cold.velocity_m_s == approx(0.45)


def test_a_clone_is_solved_apart_from_its_original():
    model = phe_opt.build_model(case("oil-cooler"))
    clone = model.clone()
    clone.plate.angle.fix(40)
    assert phe_opt.solve(clone).plate.angle_deg == 40 < phe_opt.solve(model).plate.angle_deg


def test_a_choice_that_one_model_cannot_make_is_named():
    stated = case("plate-family", {"pack.passes": "best", "plate": {"type": ["M6", "M6M"]}, "design.plate_types": 2})
    with pytest.raises(phe_opt.CaseError, match=r"(?s)pack\.passes.*plate\.type.*design\.plate_types.*kinds"):
        phe_opt.build_model(stated, kinds="HM")


@pytest.mark.slow
def test_a_new_limit_needs_only_its_requirement(monkeypatch):
    """The port velocity's key stands in for a new one: here it is made to limit the hot wall shear."""
    added = Requirement(
        key="plate.max_port_velocity",
        end="high",
        measure=lambda plate, performance: performance.hot.wall_shear / 10,
        constraint="gentle",
        doc="The hot wall shear is limited.",
        warning="too_harsh",
        applies=lambda case: True,
        farthest=lambda case: 50.0,
    )
    monkeypatch.setattr(requirements, "REQUIREMENTS", [*requirements.REQUIREMENTS, added])
    stated = case("district-heating", {"plate.port": "none"})
    result = phe_opt.design(stated)
    assert result.hot.wall_shear_Pa == approx(60, rel=1e-4)
    assert any(entry.input == added.key and entry.elasticity < -0.01 for entry in result.binding)
    assert "too_harsh" in codes(phe_opt.rate(as_built(result, {added.key: "5 m/s"})))
    with pytest.raises(phe_opt.InfeasibleError, match=added.key):
        phe_opt.design(phe_opt.load_case(as_built(result), {added.key: "5 m/s"}))


@pytest.mark.slow
def test_mypy_catches_a_misspelt_component(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(
        "from phe_opt.model.design_model import DesignModel\n"
        "from phe_opt.duties.liquid.block import LiquidBlock\n"
        "def use(model: DesignModel, duty: LiquidBlock) -> None:\n"
        "    print(model.plate.log_length, duty.hot.velocity)\n"
        "    print(model.plate.log_lenght)\n"
        "    duty.hot.velocty = 1\n"
    )
    run = subprocess.run([sys.executable, "-m", "mypy", program], cwd=ROOT, capture_output=True, text=True)
    assert re.findall(r'has no attribute "(\w+)"', run.stdout) == ["log_lenght", "velocty"], run.stdout + run.stderr
