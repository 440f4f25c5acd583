"""Several duties: what it costs to serve them with one pressing, or with two. Copy this and change the duties."""

import phe_opt

# Each duty gives its own values. Its weight is how often it is built.
DUTIES = [
    {
        "name": "tap water",
        "weight": 40,
        "heat_load": "620 kW",
        "hot": {"inlet": "70 degC", "outlet": "30 degC"},
        "cold": {"inlet": "5 degC", "outlet": "60 degC"},
    },
    {
        "name": "space heating",
        "weight": 35,
        "heat_load": "900 kW",
        "hot": {"inlet": "130 degC", "outlet": "75 degC"},
        "cold": {"inlet": "70 degC", "outlet": "95 degC"},
    },
]

# What stands outside the duties holds for all of them.
family = phe_opt.load_case(
    {
        "hot": {"fluid": "water", "max_pressure_drop": "30 kPa"},
        "cold": {"fluid": "water", "max_pressure_drop": "30 kPa"},
        "plate": {"material": "316L"},
        "model": {"basis": "typical"},
        "design": {"share": "plate"},  # "exchanger" would serve them all with one pack
        "duty": DUTIES,
    }
)

for pressings in (1, 2):
    # A case never changes. `load_case` makes a copy with other settings.
    result = phe_opt.design(phe_opt.load_case(family, {"design.plate_types": pressings}))
    print(f"Pressings: {pressings}. Weighted mean area: {result.area_m2:.2f} m2")
    for duty in result.duties:
        print(f"  {duty.name}: {duty.plates} plates, {duty.sharing_cost:+.0%} of area against a plate of its own")
