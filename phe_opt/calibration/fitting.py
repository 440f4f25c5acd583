"""A least-squares fit that also reports how well the data determine each fitted value."""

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
# A fit gets a warning if its root-mean-square (rms) relative deviation is above this.
POOR_FIT = 0.05
MOST_STEPS = 40


class Fit(NamedTuple):
    """The outcome of a least-squares fit.

    `spread` is the standard error that each value would have if every residual had a standard error of 1. `scatter` is
    the standard error that the residuals do show, or None if there are no more residuals than values. The product of
    the two is a value's standard error. `at_limit` marks the values that ended at a bound.
    """

    values: np.ndarray
    residuals: np.ndarray
    spread: np.ndarray
    scatter: float | None
    at_limit: np.ndarray
    jacobian: np.ndarray
    converged: bool

    @property
    def covariance(self) -> np.ndarray:
        """The covariance matrix that the values would have if every residual had a standard error of 1."""
        return np.linalg.pinv(self.jacobian.T @ self.jacobian)


def spread_of(jacobian: np.ndarray) -> np.ndarray:
    """Return the standard error that each value would have if every residual had a standard error of 1.

    The error is enormous, but finite, for a value that the residuals do not determine.
    """
    return np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian + 1e-10 * np.eye(jacobian.shape[1]))).clip(0))


def fit(
    residuals: Residuals, start: Sequence[float], bounds: Sequence[tuple[float, float]], rough: bool = False
) -> Fit:
    """Find the values within `bounds` that minimise the sum of the squared residuals.

    Set `rough` if the residuals come from an integrator and carry its noise. The fit then uses a looser tolerance, and
    larger steps for its slopes.
    """
    low, high = np.array(bounds, float).T
    initial = np.clip(start, low + 1e-6, high - 1e-6)
    # SciPy makes its first trust region as large as the starting vector. So the values are measured from an origin that
    # lies 1 below the start, and every element of that vector is 1.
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
    """Return the Jacobian of the residuals by central differences, with a step well above their noise."""
    progress.still_working()
    step = 0.05 if rough else 1e-3
    nudges = step * np.eye(len(values))
    return np.column_stack([(residuals(values + nudge) - residuals(values - nudge)) / (2 * step) for nudge in nudges])


def rms_deviation(rows: Sequence[Residual]) -> float:
    """Return the root mean square of the relative deviations of the fitted values from the measured ones."""
    return math.sqrt(sum(row.deviation**2 for row in rows) / len(rows))


def fitting_solver() -> SolverInfo:
    """Return the name and version of the solver that a calibration reports."""
    return SolverInfo("scipy least_squares", version("scipy"))
