"""Seeded duties of the size met in district-heating substations, for the benchmarks and tests."""

import random
from typing import Any


def substation_row(seed: int) -> dict[str, Any]:
    """One duty as a row of a table."""
    draw = random.Random(seed).uniform
    cold_inlet, approach = draw(5, 60), draw(5, 20)
    hot_inlet = cold_inlet + approach + draw(20, 50)
    return {
        "name": f"substation {seed}",
        "heat_load [kW]": round(draw(200, 2000)),
        "hot.fluid": "water",
        "hot.inlet [degC]": round(hot_inlet, 1),
        "hot.outlet [degC]": round(cold_inlet + approach, 1),
        "hot.max_pressure_drop [kPa]": round(draw(20, 60)),
        "cold.fluid": "water",
        "cold.inlet [degC]": round(cold_inlet, 1),
        "cold.outlet [degC]": round(hot_inlet - draw(6, 18), 1),
        "cold.max_pressure_drop [kPa]": round(draw(20, 60)),
    }


def substation_family(count: int) -> dict[str, Any]:
    """A case in which so many duties share one pressing."""
    duties = []
    for seed in range(count):
        entry: dict[str, Any] = {"hot": {}, "cold": {}}
        for heading, value in substation_row(seed).items():
            key, _, unit = heading.rstrip("]").partition(" [")
            side, _, name = key.rpartition(".")
            (entry[side] if side else entry)[name] = f"{value} {unit}".strip()
        duties.append(entry)
    return {"design": {"share": "plate"}, "duty": duties}
