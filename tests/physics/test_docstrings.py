"""The examples in the physics' docstrings, whose expected values come from outside the package."""

import ast
import doctest
import importlib
import inspect
import pkgutil

import pytest

from phe_opt import physics
from phe_opt.physics.laws import correlations

MODULES = [
    importlib.import_module(found.name) for found in pkgutil.walk_packages(physics.__path__, f"{physics.__name__}.")
]
WITH_EXAMPLES = [module for module in MODULES if ">>>" in inspect.getsource(module)]


@pytest.mark.parametrize("module", WITH_EXAMPLES, ids=lambda module: module.__name__)
def test_the_examples_give_their_values(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted > 0 and outcome.failed == 0


def test_every_correlation_has_an_example():
    assert {inspect.getmodule(law) for law in correlations().values()} <= set(WITH_EXAMPLES)


def test_every_public_function_has_a_docstring():
    undocumented = [
        f"{module.__name__}.{node.name}"
        for module in MODULES
        if not module.__name__.endswith("fluids")
        for node in ast.parse(inspect.getsource(module)).body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_") and not ast.get_docstring(node)
    ]
    assert undocumented == []
