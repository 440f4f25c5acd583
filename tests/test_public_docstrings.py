"""What help() shows for each public name: its sections, every parameter and field, and an example that runs."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module

import pyomo.environ as pyo
import pytest

import phe_opt
import phe_opt.flowsheet
from phe_opt.solver.pyomo_plugin import EmbeddedIpopt

PUBLIC = {name: getattr(phe_opt, name) for name in phe_opt.__all__}
CLASSES = {name: member for name, member in PUBLIC.items() if inspect.isclass(member)}
METHODS = (phe_opt.Result.to_dict, phe_opt.SweepResult.to_frame, phe_opt.PheOptError.to_dict, EmbeddedIpopt.solve)
FUNCTIONS = [*filter(inspect.isfunction, PUBLIC.values()), *METHODS]
FLOWSHEET = [getattr(phe_opt.flowsheet, name) for name in phe_opt.flowsheet.__all__]
WITH_IDAES = pytest.mark.xdist_group("idaes")


def name_of(member):
    return member.__qualname__


def sections(member):
    """Return the text under each heading of the member's own docstring. An inherited docstring does not count."""
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(member.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(member, heading):
    """Return the names under a heading that have an indented description below them."""
    entries = re.findall(r"^(\S.*)\n +\S", sections(member).get(heading, ""), re.MULTILINE)
    return {name for entry in entries for name in entry.partition(" : ")[0].split(", ")}


def parameters_of(function):
    return set(inspect.signature(function).parameters) - {"self", "_"}


def fields_of(public_class):
    if dataclasses.is_dataclass(public_class):
        return {field.name for field in dataclasses.fields(public_class)}
    if issubclass(public_class, Exception):
        failure = public_class([]) if public_class is phe_opt.CaseError else public_class("")
        return {*vars(failure), "status", "exit_code"}
    return set(public_class.model_fields)


@pytest.fixture
def own_solver_names(monkeypatch):
    """Undo what an example registers with Pyomo, as other tests ask for "ipopt" by name."""
    for registry in ("_cls", "_doc"):
        monkeypatch.setattr(pyo.SolverFactory, registry, dict(getattr(pyo.SolverFactory, registry)))


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_a_function_describes_its_parameters_and_what_it_returns_and_raises(function):
    assert described(function, "Parameters") == parameters_of(function)
    assert bool(described(function, "Returns")) == (inspect.signature(function).return_annotation is not None)
    assert described(function, "Raises") or not parameters_of(function)


@pytest.mark.parametrize("public_class", CLASSES.values(), ids=name_of)
def test_a_class_describes_every_field_that_no_public_base_has(public_class):
    bases = [base for base in public_class.__mro__[1:] if base in CLASSES.values()]
    inherited = {name for base in bases for name in fields_of(base)}
    assert fields_of(public_class) - inherited <= described(public_class, "Attributes") <= fields_of(public_class)


def test_the_solver_describes_its_options():
    assert described(type(pyo.SolverFactory("phe_opt.ipopt")), "Parameters") == parameters_of(EmbeddedIpopt)


@WITH_IDAES
@pytest.mark.parametrize("member", FLOWSHEET, ids=name_of)
def test_a_name_of_the_flowsheet_describes_its_options(member):
    if inspect.isfunction(member):
        options = parameters_of(member)
    elif data_class := getattr(import_module(member.__module__), f"{member.__name__}Data", None):
        options = set(data_class.CONFIG) - {"default_arguments"}  # IDAES gives this one to every property package.
    else:
        options = {"solver", "**kwargs"}
    assert described(member, "Parameters") == options


@pytest.mark.slow
@pytest.mark.parametrize(
    "member",
    [*FUNCTIONS, *CLASSES.values(), EmbeddedIpopt, *(pytest.param(member, marks=WITH_IDAES) for member in FLOWSHEET)],
    ids=name_of,
)
def test_an_example_runs_by_itself_and_prints_what_it_shows(member, tmp_path, monkeypatch, own_solver_names):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(sections(member).get("Examples", ""), {}, name_of(member), None, 0)
    assert example.examples and example.examples[0].source.startswith("import phe_opt")
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not outcome.failed, "".join(report)
