"""Least squares that knows what the data cannot determine."""

from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from phe_opt.results.base import SolverInfo

Residuals = Callable[[np.ndarray], np.ndarray]


class Fit(NamedTuple):
    """`spread` is each value's standard error if every residual had one of 1. `scatter` is what they show."""

    values: np.ndarray
    residuals: np.ndarray
    spread: np.ndarray
    scatter: float | None
    at_limit: np.ndarray
    jacobian: np.ndarray


def spread_of(jacobian: np.ndarray) -> np.ndarray:
    """Enormous for a value that the residuals do not determine."""
    return np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian + 1e-10 * np.eye(jacobian.shape[1]))).clip(0))


def fit(
    residuals: Residuals,
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
    robust_scale: float | None = None,
) -> Fit:
    """With `robust_scale`, residuals beyond it count less than their square."""
    from scipy.optimize import least_squares

    low, high = np.array(bounds, float).T
    first = np.clip(start, low + 1e-6, high - 1e-6)
    robust = {"loss": "soft_l1", "f_scale": robust_scale} if robust_scale else {}
    found = least_squares(
        residuals, first, lambda x: slopes(residuals, x), (low, high), xtol=1e-7, ftol=1e-9, max_nfev=60, **robust
    )
    spare = len(found.fun) - len(first)
    scatter = float(np.sqrt(found.fun @ found.fun / spare)) if spare > 0 else None
    at_limit = np.minimum(found.x - low, high - found.x) < 1e-3
    return Fit(found.x, found.fun, spread_of(found.jac), scatter, at_limit, found.jac)


def slopes(residuals: Residuals, values: np.ndarray, step: float = 1e-3) -> np.ndarray:
    """Central differences with a step well above the noise of the inner iterations."""
    return np.column_stack(
        [(residuals(values + nudge) - residuals(values - nudge)) / (2 * step) for nudge in step * np.eye(len(values))]
    )


def fitting_solver() -> SolverInfo:
    return SolverInfo("scipy least_squares", version("scipy"))
