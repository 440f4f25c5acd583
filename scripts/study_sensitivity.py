"""The papers' own studies (area against angle, height and allowed pressure drop) and the ranked elasticities."""

from pathlib import Path

import phe_opt

SWEEPS = {
    "plate.angle": "30:65:8",
    "plate.height": "2 mm:6 mm:5",
    "hot.max_pressure_drop,cold.max_pressure_drop": "10 kPa:100 kPa:4",
}

if __name__ == "__main__":
    heater = phe_opt.load_case(Path(__file__).resolve().parents[1] / "data" / "cases" / "tap-water-parallel.toml")
    for key, span in SWEEPS.items():
        table = phe_opt.sweep(heater, {key: span}).to_frame()
        print(table[[key, "status", "area_m2", "plates"]].to_string(index=False), end="\n\n")
    print(phe_opt.sensitivity(heater).to_frame()[["input", "elasticity", "per_kelvin"]].head(12).to_string(index=False))
