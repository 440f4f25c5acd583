"""Finding and running an IPOPT executable."""

import logging
import sys
import tempfile
import time
import types
from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest
from pytest import approx

import phe_opt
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
def test_the_exe_of_windows_is_found_in_a_folder(pounce, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "idaes", types.SimpleNamespace(bin_directory=str(tmp_path)))
    (tmp_path / "ipopt.exe").symlink_to(pounce)
    for solver in ("idaes", tmp_path / "ipopt"):
        assert choose_ipopt(solver).name == "ipopt.exe (executable)"


def test_an_unknown_home_folder_is_a_solver_error():
    with pytest.raises(phe_opt.SolverError, match="full path"):
        choose_ipopt("~nobody-of-this-name/ipopt")


@pytest.mark.slow
def test_solves_that_overlap_in_threads_leave_pyomos_log_as_it_was(pounce, tmp_path):
    level, running = logging.getLogger("pyomo").level, {}
    with ThreadPoolExecutor(2) as threads:
        for name in ("first", "second"):
            path = tmp_path / name
            lines = f'touch "$0.started"; until [ -e "$0.go" ]; do sleep 0.01; done; exec "{pounce}" "$@"'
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
def test_an_options_file_in_the_working_folder_has_no_effect(pounce, tmp_path, monkeypatch, content):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ipopt.opt").write_text(content)
    assert choose_ipopt(pounce).open(small_model()).solve().objective == approx(4)


@pytest.mark.slow
def test_a_fault_in_the_model_is_not_blamed_on_the_program(pounce, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    model = small_model()
    model.unset = pyo.Param(mutable=True)
    model.cap = pyo.Constraint(expr=model.unset * model.x <= 1)
    with pytest.raises(phe_opt.SolverError, match=r"The model cannot be given.*unset"):
        choose_ipopt(pounce).open(model).solve()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "seconds", "cause"),
    [("echo libhsl.so is missing; exit 1", 300, "libhsl.so is missing"), ("exec sleep 600", 0, "no answer within")],
)
def test_a_program_that_fails_is_reported_with_its_cause(tmp_path, lines, seconds, cause):
    with pytest.raises(phe_opt.SolverError, match=cause):
        shell_program(tmp_path / "ipopt", lines, seconds).open(small_model()).solve()


def test_a_component_in_the_place_of_the_multipliers_is_refused(pounce):
    model = small_model()
    model.dual = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    with pytest.raises(phe_opt.SolverError, match="dual must be a Suffix that imports"):
        choose_ipopt(pounce).open(model)


def test_options_in_the_environment_do_not_reach_the_program(tmp_path, monkeypatch):
    monkeypatch.setenv("ipopt_options", "tol=10")
    with pytest.raises(phe_opt.SolverError, match="I was given nothing"):
        shell_program(tmp_path / "ipopt", 'echo "I was given ${ipopt_options:-nothing}"; exit 1').open(
            small_model()
        ).solve()
