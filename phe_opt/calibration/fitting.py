"""Least squares that knows what the data cannot determine."""

import math
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import NamedTuple

import numpy as np

from phe_opt import progress
from phe_opt.imports import scipy_part
from phe_opt.results.base import SolverInfo
from phe_opt.results.calibration import Residual

Residuals = Callable[[np.ndarray], np.ndarray]
# An rms deviation above this earns a warning.
POOR_FIT = 0.05
MOST_STEPS = 40


class Fit(NamedTuple):
    """`spread` is each value's standard error if every residual had one of 1. `scatter` is what they show."""

    values: np.ndarray
    residuals: np.ndarray
    spread: np.ndarray
    scatter: float | None
    at_limit: np.ndarray
    jacobian: np.ndarray
    converged: bool

    @property
    def covariance(self) -> np.ndarray:
        """Of the values, if every residual had a standard error of 1."""
        return np.linalg.pinv(self.jacobian.T @ self.jacobian)


def spread_of(jacobian: np.ndarray) -> np.ndarray:
    """Enormous for a value that the residuals do not determine."""
    return np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian + 1e-10 * np.eye(jacobian.shape[1]))).clip(0))


def fit(
    residuals: Residuals, start: Sequence[float], bounds: Sequence[tuple[float, float]], rough: bool = False
) -> Fit:
    """`rough` is for residuals that come from an integrator, and carry its noise."""
    low, high = np.array(bounds, float).T
    initial = np.clip(start, low + 1e-6, high - 1e-6)
    # Measured from one below the start, as the first trust region is as large as the starting vector.
    origin, tolerance = initial - 1, 2e-3 if rough else 1e-8
    result = scipy_part("optimize").least_squares(
        lambda x: residuals(x + origin),
        initial - origin,
        lambda x: slopes(residuals, x + origin, rough),
        (low - origin, high - origin),
        xtol=tolerance,
        ftol=tolerance,
        max_nfev=MOST_STEPS,
    )
    result.x += origin
    degrees_of_freedom = len(result.fun) - len(initial)
    scatter = float(np.sqrt(result.fun @ result.fun / degrees_of_freedom)) if degrees_of_freedom > 0 else None
    at_limit = np.minimum(result.x - low, high - result.x) < 1e-3
    return Fit(result.x, result.fun, spread_of(result.jac), scatter, at_limit, result.jac, bool(result.success))


def slopes(residuals: Residuals, values: np.ndarray, rough: bool = False) -> np.ndarray:
    """Central differences, with a step well above the residuals' noise."""
    progress.still_working()
    step = 0.05 if rough else 1e-3
    nudges = step * np.eye(len(values))
    return np.column_stack([(residuals(values + nudge) - residuals(values - nudge)) / (2 * step) for nudge in nudges])


def rms_deviation(rows: Sequence[Residual]) -> float:
    return math.sqrt(sum(row.deviation**2 for row in rows) / len(rows))


def fitting_solver() -> SolverInfo:
    return SolverInfo("scipy least_squares", version("scipy"))
