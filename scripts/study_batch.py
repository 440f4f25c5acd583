"""One design for each row of a frame."""

from pathlib import Path

import pandas as pd

import phe_opt

if __name__ == "__main__":
    designs = phe_opt.batch(pd.read_csv(Path(__file__).resolve().parents[1] / "data" / "cases" / "duties.csv"))
    print(designs[["name", "status", "area_m2", "plates", "plate.angle_deg"]].to_string(index=False))
