"""A second search for the highest clean k of a quoted pack, on the equations of `reference_design`.

It shares no code with the package. The area gives the plate's size, so it has five variables, which SLSQP moves.
"""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize

from scripts.references.reference_design import WaterDuty, rate
from scripts.references.reference_rules import GAMMAS, enlargement, rule_usage

# β, γ, length over width, and the two gaps.
_BOUNDS = np.log([(14, 65), GAMMAS, (1, 5), (1.5e-3, 10e-3), (1.5e-3, 10e-3)])


def quote_case(row: dict[str, Any]) -> dict[str, Any]:
    """A quote of `data/published/plate-checks.toml` as a case."""
    case: dict[str, Any] = {"heat_load": f"{row['load']} W"}
    case["quote"] = {"plates": row["plates"], "area": f"{row['area']} m2"}
    case["quote"]["overall_coefficient"] = f"{row['claimed']} W/(m2*K)"
    for side, drop in zip(("hot", "cold"), row["drops"], strict=True):
        case[side] = {"fluid": "water", "inlet": f"{row[side][0]} degC", "outlet": f"{row[side][1]} degC"}
        case["quote"][f"{side}_pressure_drop"] = f"{drop} Pa"
    return case


def highest_k(
    row: dict[str, Any], basis: str, thickness: float = 0.4e-3, material: str = "316L", starts: int = 2
) -> float | None:
    """In one pass, with either side taking the odd channel. None if no start finds a plate."""
    duty = WaterDuty(
        row["load"], row["hot"], row["cold"], row["drops"], port_over_width=0.43, material=material, basis=basis
    )
    plates, found = row["plates"], []
    for hot in {plates // 2, (plates - 1) // 2}:
        for draw in np.random.default_rng(0).random((starts, len(_BOUNDS))):
            start = _BOUNDS[:, 0] + draw * (_BOUNDS[:, 1] - _BOUNDS[:, 0])
            found.append(_climb(duty, row["area"] / (plates - 2), (hot, plates - 1 - hot), thickness, start))
    return max(filter(None, found), default=None)


def _climb(
    duty: WaterDuty, plate_area: float, channels: tuple[int, int], thickness: float, start: np.ndarray
) -> float | None:
    def figures(x: np.ndarray) -> tuple[float, list[float]]:
        angle, gamma, slenderness, *gaps = np.exp(x).tolist()
        width = math.sqrt(0.85 * plate_area / enlargement(gamma) / slenderness)
        _, k, drops, _ = rate(duty, [angle, gamma, slenderness * width, width, *gaps], channels, thickness)
        # It holds any pressure, and is pressed as finely as a sheet of 0.4 mm.
        usage = rule_usage(duty.material, 1.0, angle, sum(gaps) / gamma, gaps, 0.4e-3)
        used = [*usage.values(), *(drop / allowed for drop, allowed in zip(drops, duty.drops, strict=True))]
        return k, [-math.log(each) for each in used]

    slack = {"type": "ineq", "fun": lambda x: figures(x)[1]}
    x = minimize(
        lambda x: -math.log(figures(x)[0]), start, method="SLSQP", bounds=_BOUNDS, constraints=slack, tol=1e-9
    ).x
    k, slacks = figures(x)
    return k if min(slacks) > -1e-6 else None
