"""A quick search that runs ahead of IPOPT in a small model, and gives it a start beside the optimum.

IPOPT takes some fourteen iterations from afar, and most of each goes into sparse machinery that ten variables do not
need. A dense SQP method gets close in a seventh of that time. Its point is never the answer: IPOPT solves from there.
"""

from typing import Any

import casadi
import numpy as np

from phe_opt.solver.translate import Arguments, Buffered

_OPTIONS = {
    "qpsol": "daqp",
    "qpsol_options": {"error_on_fail": False},
    "hessian_approximation": "limited-memory",
    "max_iter": 40,
    "tol_pr": 1e-6,
    "tol_du": 1e-5,
    "error_on_fail": False,
    "print_header": False,
    "print_iteration": False,
    "print_status": False,
}


class Scout:
    def __init__(self, problem: dict[str, Any], settings: dict[str, Any]) -> None:
        self._solver = Buffered(casadi.nlpsol("scout", "sqpmethod", problem, settings | _OPTIONS))

    def start_for(self, given: Arguments) -> Arguments | None:
        """The point and the multipliers that it reaches, if they look like an optimum."""
        solver = self._solver
        for name, values in given.items():
            solver.given[name][:] = values
        solver.given["x0"][:] = np.clip(given["x0"], given["lbx"], given["ubx"])
        try:
            solver.run()
            if solver.status() != "Solve_Succeeded":
                return None
        except RuntimeError:
            return None  # it has no status after a step without a value
        return {f"{name}0": solver.found[name].copy() for name in ("x", "lam_x", "lam_g")}
