"""A synthetic log of the juice heater, with known constants: python -m scripts.references.sample_log > log.csv"""

from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

import phe_opt
from scripts.references.published import case

START = datetime(2025, 9, 14)


def synthetic_log(deposit: dict[str, Any], days: int, readings_a_day: float = 4, seed: int = 1) -> pd.DataFrame:
    """Noise of 0.05 K and 1 % of flow, a fifth of the readings lost, and a gap of a tenth of the time."""
    steps = round(days * readings_a_day)
    campaign = {"duration": f"{days} day", "steps": steps}
    result = phe_opt.foul(case("juice-heater", {"cold.deposit": deposit, "campaign": campaign}))
    generator, rows = np.random.default_rng(seed), []
    for place, moment in enumerate(result.history):
        if place and (generator.random() < 0.2 or 0.4 < place / steps < 0.5):
            continue
        row: dict[str, Any] = {"time": f"{START + timedelta(seconds=round(moment.time_s)):%Y-%m-%d %H:%M}"}
        for name, side in result.sides.items():
            inlet, outlet, flow = generator.normal(size=3)
            row[f"{name}.inlet [degC]"] = round(side.inlet_C + 0.05 * inlet, 2)
            row[f"{name}.outlet [degC]"] = round(getattr(moment, f"{name}_outlet_C") + 0.05 * outlet, 2)
            row[f"{name}.flow [t/h]"] = round(3.6 * side.flow_kg_s * (1 + 0.01 * flow), 1)
        rows.append(row)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    print("# Synthetic readings for `phe-opt example foul`")
    print(synthetic_log({"reaction": 0.25, "transport": 4.6e6}, 60, 1).to_csv(index=False), end="")
