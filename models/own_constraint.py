"""A constraint of your own: the pack has to fit a frame that takes 150 mm of plates."""

from pathlib import Path

import pyomo.environ as pyo

import phe_opt

CASE = Path(__file__).resolve().parents[1] / "data" / "cases" / "district-heating.toml"
FRAME_LENGTH = 0.150


def design_for_frame(frame_length: float) -> phe_opt.Result:
    case = phe_opt.load_case(CASE)
    model = phe_opt.build_model(case)
    plate, pack = model.plate, model.pack
    model.pack_length = pyo.Expression(
        expr=pack.hot_channels * plate.hot_height
        + pack.cold_channels * plate.cold_height
        + pack.plates * case.plate.thickness
    )
    model.fits_frame = pyo.Constraint(expr=model.pack_length <= frame_length)
    return phe_opt.solve(model)


if __name__ == "__main__":
    for label, result in (
        ("Any frame", phe_opt.design(phe_opt.load_case(CASE))),
        ("Short frame", design_for_frame(FRAME_LENGTH)),
    ):
        print(f"{label}: {result.area_m2:.2f} m2 in {result.plates} plates, {result.plate.width_m:.3f} m wide")
