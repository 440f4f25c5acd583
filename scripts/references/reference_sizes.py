"""The cheapest standard unit, by a plain design for every size and count.

It uses none of the product's sizes, units or prices. `python -m scripts.references.reference_sizes` stores
its prices for the tests.
"""

import math
import random
from typing import Any, NamedTuple

import phe_opt
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from scripts.references.published import DATA

# By DN: the channel's width in mm, and the most plates.
LADDER = {32: (110, 120), 50: (190, 250), 65: (240, 300), 100: (320, 400), 150: (450, 700), 200: (590, 700)}
LADDER |= {250: (700, 700), 300: (800, 700), 350: (930, 700), 400: (1050, 700), 500: (1250, 700)}
DUTIES = 100


class Unit(NamedTuple):
    price: float
    dn: float
    units: int


def random_duty(seed: int) -> dict[str, Any]:
    """Water against water, from 30 kW to 16 MW, with flows that differ by a factor of up to 2."""
    draw = random.Random(seed)
    cold_inlet, approach, rise = draw.uniform(5, 60), 1.5 * 20 ** draw.random(), 6 * 7 ** draw.random()
    fall = rise * 2 ** draw.uniform(-1, 1)
    hot_inlet = cold_inlet + max(rise, fall) + approach
    stream = {"fluid": "water", "design_pressure": "16 barg"}
    drop = {"max_pressure_drop": f"{draw.choice([20, 30, 50, 70, 100])} kPa"}
    return {
        "heat_load": f"{30 * (16_000 / 30) ** draw.random():.4g} kW",
        "hot": stream | drop | {"inlet": f"{hot_inlet:.1f} degC", "outlet": f"{hot_inlet - fall:.1f} degC"},
        "cold": stream | drop | {"inlet": f"{cold_inlet:.1f} degC", "outlet": f"{cold_inlet + rise:.1f} degC"},
        "plate": {"material": "316L"},
        "model": {"basis": "typical"},
        "design": {"margin": "10 %"},
    }


def most_plates(dn: int) -> int:
    """The frame must still hold six plates for every five of a new unit."""
    return LADDER[dn][1] * 5 // 6


def price(dn: float, units: int, plates_m2: float = 0.0, thickness_m: float = 0.0) -> float:
    """In m² of stainless plate, 0.5 mm thick. `plates_m2` is the area of all plates of one unit."""
    return units * (1 + 0.1 * (units - 1)) * (11 * (dn / 100) ** 1.72 + plates_m2 * thickness_m / 0.5e-3)


def price_of(result: Any, dn: float, units: int) -> float:
    return price(dn, units, result.plates * result.plate.area_m2, result.plate.thickness_m)


def price_of_free(result: Any) -> float:
    """On the frame that a plate of its width would have."""
    return price_of(result, 100 * (result.plate.width_m / 0.318) ** (1 / 0.86), 1)


def passing_design(duty: dict[str, Any], settings: dict[str, Any]) -> Any:
    """The design for the margin or, if that falls short channel by channel, the larger one for just its load."""
    ipopt = choose_ipopt("embedded")
    found = find_design(phe_opt.load_case(duty, settings), ipopt)
    if found is None or found.by_channel.shortfall <= 1e-4:
        return found
    return find_design(phe_opt.load_case(duty, settings | {"model.flow": "by channel", "design.margin": 0}), ipopt)


def cheapest_unit(duty: dict[str, Any]) -> Unit:
    """A count of units is one unit on its share of the load. One that falls short is tried at each count nearby."""
    ipopt, best = choose_ipopt("embedded"), Unit(math.inf, 0, 0)
    free = phe_opt.design(phe_opt.load_case(duty))
    volume_flow = max(side.volume_flow_m3_s for side in free.sides.values())
    for dn, units in sorted(((dn, units) for dn in LADDER for units in range(1, 5)), key=lambda pair: price(*pair)):
        port_velocity = volume_flow / units / (math.pi / 4 * (dn / 1000) ** 2)
        if port_velocity > 6.5 or price(dn, units) > best.price:
            continue
        settings = {
            "heat_load": f"{free.heat_load_W / units} W",
            "plate.width": f"{LADDER[dn][0]} mm",
            "plate.port": f"{dn} mm",
            "plate.slenderness": [1.3, 5],
            "plate.height": ["1.5 mm", "4.5 mm"],
            "pack.plates": [3, most_plates(dn)],
        }
        found = find_design(phe_opt.load_case(duty, settings), ipopt)
        if found and price_of(found, dn, units) < best.price and found.by_channel.shortfall > 1e-4:
            counts = range(max(found.plates - 5, 3), min(found.plates + 9, most_plates(dn) + 1))
            passing = (passing_design(duty, settings | {"pack.plates": count}) for count in counts)
            found = min(filter(None, passing), key=lambda each: each.area_m2, default=None)
        if found:
            best = min(best, Unit(price_of(found, dn, units), dn, units))
    return best


def stored_text(prices: list[float]) -> str:
    rows = "".join(f"    {each:.6g},\n" for each in prices)
    return f"# The least price of each seed's duty, from scripts/references/reference_sizes.py.\nprice = [\n{rows}]\n"


if __name__ == "__main__":
    found = [cheapest_unit(random_duty(seed)).price for seed in range(DUTIES)]
    (DATA / "reference-sizes.toml").write_text(stored_text(found), encoding="utf-8")
