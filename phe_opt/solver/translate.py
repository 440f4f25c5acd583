"""Pyomo expressions as CasADi symbols, and CasADi functions that are called many times."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial, reduce
from typing import Any

import casadi
import numpy as np
from pyomo.core import expr as nodes

from phe_opt.errors import SolverError
from phe_opt.solver.supported import check_variable

Arguments = dict[str, np.ndarray]


def _binary(code: int, on_numbers: Callable[[float, float], float]) -> Callable[[Any, Any], Any]:
    """`SX.binary` takes a tenth of the time of CasADi's operators, which first try every other type of matrix."""

    def binary(first: Any, second: Any) -> Any:
        if isinstance(first, float) and isinstance(second, float):
            return on_numbers(first, second)
        return casadi.SX.binary(code, first, second)

    return binary


@cache
def _unary(name: str) -> Callable[[Any], Any]:
    code = getattr(casadi, f"OP_{name.upper()}", None)  # CasADi builds some functions from others
    return getattr(casadi, name) if code is None else partial(casadi.SX.unary, code)


_add = _binary(casadi.OP_ADD, operator.add)


def _sum(*terms: Any) -> Any:
    return reduce(_add, terms) if terms else 0.0


def _comparison(strict: bool) -> Callable[[Any, Any], Any]:
    return casadi.lt if strict else casadi.le


@cache
def _within(strict_below: bool, strict_above: bool) -> Callable[..., Any]:
    def within(low: Any, value: Any, high: Any) -> Any:
        return casadi.logic_and(_comparison(strict_below)(low, value), _comparison(strict_above)(value, high))

    return within


_OPERATIONS: tuple[tuple[type, Callable[..., Any]], ...] = (
    (nodes.SumExpression, _sum),
    (nodes.ProductExpression, _binary(casadi.OP_MUL, operator.mul)),
    (nodes.DivisionExpression, _binary(casadi.OP_DIV, operator.truediv)),
    (nodes.PowExpression, _binary(casadi.OP_POW, math.pow)),
    (nodes.NegationExpression, _unary("neg")),
    (nodes.AbsExpression, casadi.fabs),
    (nodes.Expr_ifExpression, casadi.if_else),
    (nodes.EqualityExpression, casadi.eq),
)
# ceil and floor jump, so they may not hold a free variable.
_FUNCTIONS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"


class Translator:
    """Walks expressions once each. It collects the free variables and mutable parameters that it meets.

    A parameter for which `is_constant` holds is taken at its present value. As a symbol it can leave a derivative
    without a value, as p does in the second derivative of xᵖ at x = 0 and p = 1.
    """

    def __init__(self, is_constant: Callable[[Any], bool] = lambda parameter: False) -> None:
        self._is_constant = is_constant
        self.variables: list[tuple[Any, Any]] = []
        self.parameters: list[tuple[Any, Any]] = []
        # The node is kept with its symbol so that its id cannot be reused.
        self._seen: dict[int, tuple[Any, Any]] = {}
        self._results: dict[tuple[Any, ...], Any] = {}
        self._operations: dict[type, Callable[..., Any]] = {}

    def __call__(self, node: Any) -> Any:
        if isinstance(node, int | float):
            return float(node)
        known = self._seen.get(id(node))
        if known is None:
            known = self._seen[id(node)] = node, self._translate(node)
        return known[1]

    def _translate(self, node: Any) -> Any:
        if not hasattr(node, "is_expression_type"):
            return float(node)
        if node.is_named_expression_type():
            if node.expr is None:
                raise SolverError(f"The expression {node.name} is empty. Give it a value.")
            return self(node.expr)
        if node.is_expression_type():
            return self._apply(self._operation(node), [self(argument) for argument in node.args])
        if node.is_constant() or not (node.is_variable_type() or node.is_parameter_type()):
            return float(node())  # a constant, or one of Pyomo's units, which counts as 1
        # Names must differ: casadi.cse can confuse two symbols of one name.
        if node.is_variable_type():
            check_variable(node)
            if node.fixed:
                return float(node.value)  # as a symbol it would have a derivative, which may not exist there
            symbol = casadi.SX.sym(f"x{len(self.variables)}")
            self.variables.append((node, symbol))
        elif self._is_constant(node):
            return casadi.SX(float(node()))  # unlike a float, it may be a zero divisor in a branch that is not taken
        else:
            symbol = casadi.SX.sym(f"p{len(self.parameters)}")
            self.parameters.append((node, symbol))
        return symbol

    def _apply(self, operation: Callable[..., Any], arguments: list[Any]) -> Any:
        """One symbol for equal expressions, such as the terms in β that every channel repeats."""
        # Numbers are told apart by value, symbols by identity. The brackets keep a number from equalling an id.
        identities = [(each,) if isinstance(each, float) else id(each) for each in arguments]
        key = (operation, *identities)
        if key not in self._results:
            self._results[key] = operation(*arguments)
        return self._results[key]

    def _operation(self, node: Any) -> Callable[..., Any]:
        kind = type(node)
        if kind in self._operations:
            return self._operations[kind]
        for base, operation in _OPERATIONS:
            if isinstance(node, base):
                self._operations[kind] = operation
                return operation
        if isinstance(node, nodes.InequalityExpression):
            return _comparison(node.strict)
        if isinstance(node, nodes.RangedExpression):
            return _within(*node.strict)
        is_function = isinstance(node, nodes.UnaryFunctionExpression)
        if is_function and (node.getname() in _FUNCTIONS.split() or node.is_fixed()):
            return _unary(node.getname())
        name = node.getname() if isinstance(node, nodes.NumericExpression) else kind.__name__
        raise SolverError(f"The embedded solver has no {name}(). Rewrite it, or use an IPOPT executable.")


def keep_translation(model: Any) -> None:
    """Let everything that is compiled from this model share one translation. Its expressions must never change."""
    model._translator = Translator()


@contextmanager
def taking_as_constants(model: Any, parameters: Iterable[Any]) -> Iterator[None]:
    """What is compiled from the model within this block takes these parameters at their present values."""
    constants = {id(parameter) for parameter in parameters}
    model._translator = Translator(is_constant=lambda parameter: id(parameter) in constants)
    try:
        yield
    finally:
        del model._translator


def translator_for(model: Any) -> Translator:
    return getattr(model, "_translator", None) or Translator()


class Buffered:
    """A CasADi function with its arguments and results in fixed arrays, which spares the conversions."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self._buffer, self.run = function.buffer()
        self.given = {name: np.zeros(function.nnz_in(name)) for name in function.name_in()}
        self.found = {name: np.zeros(function.nnz_out(name)) for name in function.name_out()}
        for place, array in enumerate(self.given.values()):
            self._buffer.set_arg(place, array.data)
        for place, array in enumerate(self.found.values()):
            self._buffer.set_res(place, array.data)

    def status(self) -> str:
        return str(self._buffer.stats()["return_status"])


def column(entries: list[Any]) -> Any:
    return casadi.densify(casadi.SX(casadi.vertcat(*entries))) if entries else casadi.SX(0, 1)
