"""Arsenyeva's problem (8)–(16): for one corrugation, the plate length that uses up the hot side's pressure drop.

The pack is endless and has no ports, both sides have the same channels, and only the hot limit binds. The paper
reduces this to its single equation (14); here the blocks state the equations and IPOPT solves them.
"""

from typing import Any

import pyomo.environ as pyo

import phe_opt

CASE = {
    "heat_load": "620 kW",
    "hot": {"fluid": "water", "inlet": "70 degC", "outlet": "30 degC", "max_pressure_drop": "25 kPa"},
    "cold": {"fluid": "water", "inlet": "5 degC", "outlet": "60 degC", "max_pressure_drop": "25 kPa"},
    "plate": {"gamma": 0.6, "height": "2.5 mm", "width": "213 mm", "length": ["0.1 m", "5 m"], "port": "none"},
}


def endless_pack(angle: float) -> Any:
    model = phe_opt.build_model(phe_opt.load_case(CASE, {"plate.angle": angle}))
    model.pack.idle_plates = 1  # every channel has two working walls
    model.pack.surplus.fix(0)
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    return model


if __name__ == "__main__":
    print("angle  velocity m/s  length m  area m2")
    for angle in (30, 45, 60):
        solved = endless_pack(angle)
        velocity, length, area = map(pyo.value, (solved.duty.hot.velocity, solved.plate.length, solved.area))
        print(f"{angle:5}  {velocity:12.3f}  {length:8.3f}  {area:7.2f}")
