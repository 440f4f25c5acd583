"""A sensitivity report: what each input costs in area, and how far to trust it. Copy this and change the case."""

import phe_opt

case = phe_opt.load_case(
    {
        "name": "Tap water heater",
        "heat_load": "620 kW",
        "hot": {"fluid": "water", "inlet": "70 degC", "outlet": "30 degC", "max_pressure_drop": "25 kPa"},
        "cold": {"fluid": "water", "inlet": "5 degC", "outlet": "60 degC", "max_pressure_drop": "25 kPa"},
        "plate": {"material": "316L", "size": "standard"},
        "model": {"basis": "typical"},
    }
)
result = phe_opt.sensitivity(case, confidence=0.95)

# An elasticity is the per cent of area for one per cent more of the input. A temperature also has it per kelvin.
print(result.to_frame()[["input", "elasticity", "per_kelvin"]].head(8).to_string(index=False))
print(f"The scatter of real plates asks for a margin of {result.uncertainty.margin_needed:.0%}.")

# Elasticities hold for small changes. For a large one, design the plate again at each value.
both_drops = "hot.max_pressure_drop,cold.max_pressure_drop"
sweep = phe_opt.sweep(case, {both_drops: "10 kPa:100 kPa:4"})
print(sweep.to_frame()[[both_drops, "area_m2", "plates"]].to_string(index=False))

phe_opt.write_report(result, "sensitivity.html")  # one file, with its charts, to send on
