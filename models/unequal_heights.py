"""Khavin and Babak's two tap-water duties: what a second corrugation height saves.

The pressure-drop ratio, their equation (4), is one named constraint. Swapping it for equal heights gives the
ordinary plate.
"""

from pathlib import Path

import pyomo.environ as pyo

import phe_opt

CASES = Path(__file__).resolve().parents[1] / "data" / "cases"

if __name__ == "__main__":
    for name in ("tap-water-parallel", "tap-water-two-stage"):
        model = phe_opt.build_model(phe_opt.load_case(CASES / f"{name}.toml"))
        two = phe_opt.solve(model)

        model.duty.pressure_drop_ratio.deactivate()
        model.one_height = pyo.Constraint(expr=model.plate.log_hot_height == model.plate.log_cold_height)
        one = phe_opt.solve(model)

        print(
            f"{two.name}: {two.area_m2:.2f} m2 with {1e3 * two.hot.height_m:.1f} and {1e3 * two.cold.height_m:.1f} mm, "
            f"{one.area_m2:.2f} m2 with {1e3 * one.hot.height_m:.1f} mm on both sides"
        )
