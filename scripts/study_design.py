"""A design run: state a duty, get the plate with the least area, and keep it. Copy this and change the case."""

import phe_opt

# The keys are those of a case file. Every quantity carries its unit.
case = phe_opt.load_case(
    {
        "name": "Heating substation",
        "heat_load": "2 MW",
        "hot": {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"},
        "cold": {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"},
        # With these, the plate can be pressed, holds the pressure, and is of the cheapest size that is built.
        "plate": {"material": "316L", "size": "standard"},
        "model": {"basis": "typical"},
        "design": {"margin": "10 %"},
    }
)
result = phe_opt.design(case)

# Results are in SI, and each name says its unit.
plate = result.plate
print(f"{result.units} x {plate.size}: {result.area_m2:.1f} m2 in {result.plates} plates, {plate.length_m:.2f} m long")
print(f"Angle {plate.angle_deg:.0f} deg, gaps {1e3 * result.hot.height_m:.1f} / {1e3 * result.cold.height_m:.1f} mm")
print("Held by:", ", ".join(limit.input for limit in result.binding))

# Read these before you trust the figures.
for sentence in (*(warning.message for warning in result.warnings), *result.assumptions):
    print("-", sentence)

phe_opt.save(result, "substation.toml")  # a case that `rate` takes
phe_opt.write_datasheet(result, "substation.xlsx")  # the tender sheet for vendors
