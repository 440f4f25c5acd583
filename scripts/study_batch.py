"""One design for each row of a frame."""

import pandas as pd
from published import DATA

import phe_opt

if __name__ == "__main__":
    designs = phe_opt.batch(pd.read_csv(DATA / "cases" / "duties.csv"))
    print(designs[["name", "status", "area_m2", "plates", "plate.angle_deg"]].to_string(index=False))
