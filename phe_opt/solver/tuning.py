"""IPOPT's options for each kind of solve, tuned for plate exchangers."""

from phe_opt.solver.interface import MOST_ITERATIONS, TOLERANCE

QUIET_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",  # a stray ipopt.opt in the working folder must not change the answer
}
_OPTIONS = QUIET_OPTIONS | {
    "tol": TOLERANCE,
    "max_iter": MOST_ITERATIONS,
    "mu_init": 1e-2,
    "mu_linear_decrease_factor": 0.05,
    "mu_superlinear_decrease_power": 1.8,
    "barrier_tol_factor": 100.0,
    "expect_infeasible_problem": "yes",
    "honor_original_bounds": "yes",
    # The systems are small and well scaled: MUMPS's preparations and refinement cost more than they give.
    "fast_step_computation": "yes",
    "mumps_scaling": 0,
    "mumps_permuting_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 50,
}
_PUSHES = [
    f"warm_start_{name}"
    for name in ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
]
_WARM_OPTIONS = _OPTIONS | dict.fromkeys(_PUSHES, 1e-4) | {"warm_start_init_point": "yes", "mu_init": 1e-5}
# Equations that leave nothing to choose are solved by Newton's method, which has few steps or is lost.
_SQUARE_OPTIONS = _WARM_OPTIONS | {"max_iter": 20}
# The scout's point is an optimum to five digits, so IPOPT starts at the end of its path.
_CLOSE_OPTIONS = _WARM_OPTIONS | dict.fromkeys(_PUSHES, 1e-9) | {"mu_init": 1e-9, "max_iter": 8}
OPTIONS_OF = {"cold": _OPTIONS, "warm": _WARM_OPTIONS, "square": _SQUARE_OPTIONS, "close": _CLOSE_OPTIONS}
FEW_VARIABLES = 16
# A small model that is still infeasible after so many steps of IPOPT's restoration only circles from there on.
SMALL_MODEL_OPTIONS = {"max_resto_iter": 30}
CASADI_OPTIONS = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}
