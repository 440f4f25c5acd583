"""Newton's method, for equations that leave nothing to choose. IPOPT takes longer to start than this does to finish."""

from typing import Any

import casadi
import numpy as np

from phe_opt.solver.interface import TOLERANCE
from phe_opt.solver.translate import Arguments, Buffered

# It needs few steps, or else it is lost.
_MOST_STEPS = 20
_STEP_SHARES = [0.5**halvings for halvings in range(12)]


def has_no_inequality(given: Arguments) -> bool:
    is_lifted = np.isinf(given["lbg"]) & np.isinf(given["ubg"])
    return bool(((given["lbg"] == given["ubg"]) | is_lifted).all())


class Newton:
    """For a problem in CasADi's form. `jacobian` gives the constraints and their derivatives, as IPOPT takes them."""

    def __init__(self, problem: dict[str, Any], jacobian: Any) -> None:
        x, p, f, g = (problem[name] for name in "xpfg")
        self._values = Buffered(casadi.Function("values", [x, p], [f, g], ["x", "p"], ["f", "g"]))
        self._slopes = Buffered(jacobian)
        self._shape = jacobian.size_out("jac_g_x")
        self._rows, self._columns = (np.array(each, int) for each in jacobian.sparsity_out("jac_g_x").get_triplet())

    def unknowns(self, given: Arguments) -> np.ndarray | None:
        """The free variables in the equations. None unless there is an equation for each."""
        is_equation = given["lbg"] == given["ubg"]
        is_unknown = np.zeros(len(given["x0"]), bool)
        is_unknown[self._columns[is_equation[self._rows]]] = True
        is_unknown &= given["lbx"] < given["ubx"]
        return is_unknown if 0 < is_equation.sum() == is_unknown.sum() else None

    def solve(self, given: Arguments, unknowns: np.ndarray) -> tuple[float, np.ndarray] | None:
        """The objective and the variables where the equations hold within the bounds, if the steps lead there."""
        equations = given["lbg"] == given["ubg"]
        self._values.given["p"][:] = self._slopes.given["p"][:] = given["p"]

        def residuals_at(point: np.ndarray) -> np.ndarray:
            self._values.given["x"][:] = point
            self._values.run()
            return self._values.found["g"][equations] - given["lbg"][equations]

        point = np.clip(given["x0"], given["lbx"], given["ubx"])
        residuals, step = residuals_at(point), np.zeros(len(point))
        for _ in range(_MOST_STEPS):
            if np.abs(residuals).max() < TOLERANCE:
                return float(self._values.found["f"][0]), point
            try:
                step[unknowns] = np.linalg.solve(self._slopes_at(point)[np.ix_(equations, unknowns)], -residuals)
            except np.linalg.LinAlgError:
                return None
            before = np.abs(residuals).sum()
            for share in _STEP_SHARES:
                trial = np.clip(point + share * step, given["lbx"], given["ubx"])
                residuals = residuals_at(trial)
                if np.abs(residuals).sum() < before:
                    break
            else:
                return None
            point = trial
        return None

    def _slopes_at(self, point: np.ndarray) -> np.ndarray:
        self._slopes.given["x"][:] = point
        self._slopes.run()
        matrix = np.zeros(self._shape)
        matrix[self._rows, self._columns] = self._slopes.found["jac_g_x"]
        return matrix
