"""Finding and running an IPOPT executable."""

import logging
import sys
import tempfile
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest
from kinds import KINDS
from pytest import approx

import phe_opt
from phe_opt.model.design_model import DesignModel
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.executable import Executable


def small_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 10), initialize=5)
    model.cost = pyo.Objective(expr=model.x + 4 / model.x)
    return model


def shell_program(path, lines, seconds=300):
    path.write_text(f"#!/bin/sh\n{lines}\n")
    path.chmod(0o755)
    return Executable(str(path), "1.0", seconds)


@pytest.mark.parametrize(
    ("source", "mend"),
    [
        ("import os; os.path.join(None, 'bin')", "home folder"),  # as idaes-pse does when HOME does not exist
        ("raise KeyError('HOME')", "home folder"),
        ("bin_directory = None", "home folder"),
        ("import a_package_that_it_needs", "Reinstall idaes-pse"),
    ],
)
def test_doctor_reports_an_idaes_that_cannot_start(cli, tmp_path, monkeypatch, source, mend):
    (tmp_path / "idaes.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "idaes", None)  # so that the test's module is forgotten afterwards
    del sys.modules["idaes"]
    outcome = cli("doctor", "--json")
    [idaes] = [route for route in outcome.json["routes"] if route["solver"] == "idaes"]
    assert outcome.code == 0 and not idaes["works"] and mend in idaes["message"]


@pytest.mark.slow
def test_the_exe_of_windows_is_found_in_a_folder(executable, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "idaes", types.SimpleNamespace(bin_directory=str(tmp_path)))
    (tmp_path / "ipopt.exe").symlink_to(executable)
    for solver in ("idaes", tmp_path / "ipopt"):
        assert choose_ipopt(solver).name == "ipopt.exe (executable)"


def test_an_unknown_home_folder_is_a_solver_error():
    with pytest.raises(phe_opt.SolverError, match="full path"):
        choose_ipopt("~nobody-of-this-name/ipopt")


@pytest.mark.slow
def test_solves_that_overlap_in_threads_leave_pyomos_log_as_it_was(executable, tmp_path):
    level, running = logging.getLogger("pyomo").level, {}
    with ThreadPoolExecutor(2) as threads:
        for name in ("first", "second"):
            path = tmp_path / name
            lines = f'touch "$0.started"; until [ -e "$0.go" ]; do sleep 0.01; done; exec "{executable}" "$@"'
            running[name] = threads.submit(shell_program(path, lines).open(small_model()).solve)
            while not path.with_suffix(".started").exists() and not running[name].done():
                time.sleep(0.01)
        for name, solve in running.items():
            (tmp_path / f"{name}.go").touch()
            solve.exception()
    assert [solve.result().objective for solve in running.values()] == approx([4, 4])
    assert logging.getLogger("pyomo").level == level


@pytest.mark.slow
@pytest.mark.parametrize("content", ["max_itr 5\n", "tol 10\nobj_scaling_factor -1\n"])
def test_an_options_file_in_the_working_folder_has_no_effect(executable, tmp_path, monkeypatch, content):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text(content)
    assert choose_ipopt(executable).open(small_model()).solve().objective == approx(4)


@pytest.mark.slow
def test_a_fault_in_the_model_is_not_blamed_on_the_program(executable, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    model = small_model()
    model.unset = pyo.Param(mutable=True)
    model.cap = pyo.Constraint(expr=model.unset * model.x <= 1)
    with pytest.raises(phe_opt.SolverError, match=r"The model cannot be given.*unset"):
        choose_ipopt(executable).open(model).solve()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "seconds", "cause"),
    [("echo libhsl.so is missing; exit 1", 300, "libhsl.so is missing"), ("exec sleep 600", 0, "no answer within")],
)
def test_a_program_that_fails_is_reported_with_its_cause(tmp_path, lines, seconds, cause):
    with pytest.raises(phe_opt.SolverError, match=cause):
        shell_program(tmp_path / "ipopt", lines, seconds).open(small_model()).solve()


def test_a_session_follows_the_models_parameters_and_constraints_and_adds_nothing_to_it(executable):
    model = small_model()
    model.least = pyo.Param(initialize=16, mutable=True)
    square = model.x * model.x
    model.floor = pyo.Constraint(expr=square >= model.least)
    model.roof = pyo.Constraint(expr=square + pyo.log(square) <= 90)
    components = list(model.component_map())
    session = choose_ipopt(executable).open(model)
    # At x = 4 the slope of x + 4/x is 3/4, and that of x² is 8.
    assert session.solve().shadow_price(model.floor) == approx(3 / 32)
    model.least = 25
    assert session.solve().objective == approx(5.8)
    model.floor.deactivate()
    free = session.solve()
    assert (free.objective, free.shadow_price(model.floor)) == (approx(4), 0)
    model.floor.activate()
    assert session.solve().objective == approx(5.8) and list(model.component_map()) == components


def test_options_in_the_environment_do_not_reach_the_program(tmp_path, monkeypatch):
    monkeypatch.setenv("ipopt_options", "tol=10")
    with pytest.raises(phe_opt.SolverError, match="I was given nothing"):
        shell_program(tmp_path / "ipopt", 'echo "I was given ${ipopt_options:-nothing}"; exit 1').open(
            small_model()
        ).solve()


@pytest.mark.parametrize(
    ("complaint", "advice"),
    [
        (
            "ipopt: error while loading shared libraries: liblapack.so.3: cannot open shared object file",
            r"lacks the library liblapack\.so\.3\. .*apt-get install liblapack3 libblas3 libgfortran5",
        ),
        ("dyld[7]: Library not loaded: @rpath/libgfortran.5.dylib", r"library @rpath/libgfortran\.5\.dylib"),
        ("ipopt: /lib/libc.so.6: version `GLIBC_2.34' not found (required by ipopt)", r"GLIBC_2\.34.*--distro"),
    ],
)
def test_a_missing_library_is_named_with_its_cure(tmp_path, complaint, advice):
    (tmp_path / "ipopt.txt").write_text(complaint)
    program = shell_program(tmp_path / "ipopt", 'cat "$0.txt" >&2; exit 127')
    with pytest.raises(phe_opt.SolverError, match=advice):
        choose_ipopt(program.path)


def test_a_variable_that_is_held_by_its_bounds_has_a_shadow_price(executable):
    model = small_model()
    model.x.bounds = 1, 1
    model.y = pyo.Var(initialize=1)
    model.cost.expr += model.y**2
    # The slope of x + 4/x at 1 is −3.
    assert choose_ipopt(executable).open(model).solve().shadow_price(model.x) == approx(-3)


@pytest.mark.slow
def test_a_condenser_is_optimised_and_rated_by_the_executable_but_not_confirmed(executable, tmp_path, monkeypatch):
    case, opened, open_session = KINDS["condenser, catalogue"].case(), set(), Executable.open
    monkeypatch.setattr(Executable, "open", lambda self, model: opened.add(type(model)) or open_session(self, model))
    # A program of another name shares no compiled model with earlier tests.
    (tmp_path / "mine").symlink_to(executable)
    program = Executable(str(tmp_path / "mine"), "1.0")
    design = phe_opt.design(case, program.path)
    assert opened - {pyo.ConcreteModel} == {DesignModel} and design.solver.name == "mine (executable)"
    assert design.plates == phe_opt.design(case).plates

    phe_opt.save(design, tmp_path / "saved.toml")
    saved = phe_opt.load_case(tmp_path / "saved.toml")
    rating = phe_opt.rate(saved, program.path)
    assert any(kind is not DesignModel and issubclass(kind, DesignModel) for kind in opened)
    assert rating.solver.name == "mine (executable)" and rating.margin == approx(phe_opt.rate(saved).margin, abs=1e-5)
