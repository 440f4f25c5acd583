"""A number that stands for all the values that a quantity takes in each of many boxes. The physics computes with it.

The equations are mostly products and powers of positive sizes. Those are held by their logarithms, where such steps
add no error however wide a box is.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from phe_opt.proof import affine, curves
from phe_opt.proof.affine import Affine


@dataclass(frozen=True, eq=False)
class Interval:
    """The quantity is `held`, or e to that power if it is `in_logarithms`.

    Overflow and not-a-number are expected and dealt with, so use it within `np.errstate(all="ignore")`.
    """

    held: Affine
    in_logarithms: bool = False

    @property
    def plain(self) -> Affine:
        return curves.exp(self.held) if self.in_logarithms else self.held

    @property
    def logarithm(self) -> Affine:
        return self.held if self.in_logarithms else curves.log(self.held)

    @property
    def is_positive(self) -> bool:
        """Return whether the value is positive in every box. A value that is held by its logarithm may also be zero."""
        return self.in_logarithms or bool((self.held.low > 0).all())

    def _goes_into_logarithms_with(self, other: "Interval") -> bool:
        return (self.in_logarithms or other.in_logarithms) and self.is_positive and other.is_positive

    def __add__(self, other: "Interval | float") -> "Interval":
        if isinstance(other, Interval):
            if self._goes_into_logarithms_with(other):
                return _from_logarithm(curves.log_of_sum(self.logarithm, other.logarithm))
            return Interval(affine.added(self.plain, other.plain))
        if other == 0:
            return self
        if self.in_logarithms and other > 0:
            return _from_logarithm(curves.log_of_sum_with(self.held, other))
        return Interval(affine.shifted(self.plain, other))

    def __mul__(self, other: "Interval | float") -> Any:
        if isinstance(other, Interval):
            if self._goes_into_logarithms_with(other):
                return _from_logarithm(affine.added(self.logarithm, other.logarithm))
            return Interval(affine.multiplied(self.plain, other.plain))
        if other == 0:
            return 0.0
        if other == 1:
            return self
        if self.in_logarithms and other > 0:
            return _from_logarithm(affine.shifted(self.held, math.log(other)))
        return Interval(affine.scaled(self.plain, other))

    def __pow__(self, power: "Interval | float") -> Any:
        if isinstance(power, Interval):
            return _exp(_log(self) * power)
        if power == 0:
            return 1.0
        if self.is_positive or power != round(power):
            return _from_logarithm(affine.scaled(self.logarithm, power))
        if power % 2 == 0:
            return _from_logarithm(affine.scaled(curves.log(curves.hypot(self.held, 0.0)), power))
        if power == -1:
            return Interval(curves.reciprocal(self.held))
        return self ** (power - 1) * self

    def __rpow__(self, base: float) -> Any:
        return 1.0 if base == 1 else _exp(self * math.log(base))

    def __neg__(self) -> "Interval":
        return self * -1

    def __sub__(self, other: "Interval | float") -> "Interval":
        return self + -other

    def __rsub__(self, other: float) -> "Interval":
        return -self + other

    def __truediv__(self, other: "Interval | float") -> Any:
        if isinstance(other, Interval) and self._goes_into_logarithms_with(other):
            return _from_logarithm(affine.subtracted(self.logarithm, other.logarithm))
        return self * other**-1

    def __rtruediv__(self, other: float) -> Any:
        return 0.0 if other == 0 else self**-1 * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        raise TypeError("an interval stands for many values, so no branch can depend on it")

    def __array_ufunc__(self, function: np.ufunc, method: str, *arguments: Any, **options: Any) -> Any:
        """`physics.ops` hands its functions to NumPy, which hands them on to here."""
        if method != "__call__" or options or function not in _FUNCTIONS:
            return NotImplemented
        return _FUNCTIONS[function](*(each if isinstance(each, Interval) else float(each) for each in arguments))


def _from_logarithm(logarithm: Affine) -> Interval:
    return Interval(logarithm, in_logarithms=True)


def _exp(x: Interval) -> Interval:
    return _from_logarithm(x.plain)


def _log(x: Interval) -> Interval:
    return Interval(x.logarithm)


def _of_plain(curve: Callable[..., Affine]) -> Callable[..., Interval]:
    return lambda x, *constants: Interval(curve(x.plain, *constants))


_FUNCTIONS: dict[np.ufunc, Callable[..., Any]] = {
    np.exp: _exp,
    np.log: _log,
    np.sqrt: lambda x: x**0.5,
    np.sin: _of_plain(curves.sin),
    np.cos: _of_plain(curves.cos),
    np.tan: _of_plain(curves.tan),
    np.tanh: _of_plain(curves.tanh),
    np.arctan: _of_plain(curves.atan),
    np.hypot: _of_plain(curves.hypot),
    # One of NumPy's own numbers stands to the left of the operator.
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a - b,
    np.multiply: lambda a, b: a * b,
    np.divide: lambda a, b: a / b,
    np.power: lambda a, b: a**b,
}
