"""Seeded cases of packs that run far from their design point: at 1 % to 300 % of its flow on either side."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

from iapws import IAPWS97

Table = dict[str, Any]

LEAST_LOAD, MOST_LOAD = 0.01, 3.0
LOWEST_STEAM_PRESSURE, HIGHEST_STEAM_PRESSURE = 1.5e3, 16e5
# Rough figures that only place the design point.
USUAL_STEAM_COEFFICIENT, LATENT_HEAT, HEAT_CAPACITY = 3000.0, 2.3e6, 4190.0


def _spread(random: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _far_from(random: Random, design_flow: float) -> str:
    return f"{design_flow * _spread(random, LEAST_LOAD, MOST_LOAD):.6g} kg/s"


def _liquids(random: Random, channels: int, passes: tuple[int, int]) -> Table:
    """Water against water, with so many channels on each side."""
    width, height = _spread(random, 0.1, 0.8), _spread(random, 1.5e-3, 5e-3)
    cold_inlet = random.uniform(2, 90)
    inlets = cold_inlet + _spread(random, 1, 80), cold_inlet
    case: Table = {
        "plate": {
            "angle": random.uniform(25, 65),
            "gamma": random.uniform(0.5, 0.9),
            "height": f"{height} m",
            "width": f"{width} m",
            "length": f"{width * random.uniform(1.5, 4)} m",
        },
        "pack": {"plates": 2 * channels + 1, "passes": list(passes)},
    }
    for side, inlet, own_passes in zip(("hot", "cold"), inlets, passes, strict=True):
        design_flow = 1000 * random.uniform(0.2, 0.6) * width * height * channels / own_passes
        case[side] = {"fluid": "water", "inlet": f"{inlet} degC", "flow": _far_from(random, design_flow)}
        if random.random() < 0.5:
            boiling = 1e6 * IAPWS97(T=273.15 + inlet, x=0).P
            case[side]["pressure"] = f"{boiling + _spread(random, 0.5e5, 16e5)} Pa"
    return case


def liquid_case(seed: int) -> Table:
    random = Random(seed)
    passes = random.choice([(1, 1), (1, 1), (2, 2), (4, 4), (1, 2), (2, 1), (1, 3), (2, 4)])
    return _liquids(random, 12 * random.randint(1, 8), passes)


def mixed_case(seed: int) -> Table:
    random = Random(seed)
    passes = random.choice([1, 1, 2])
    counts = {kind: passes * random.randint(1, 25) for kind in random.choice(["HM", "ML"])}
    case = _liquids(random, sum(counts.values()), (passes, passes))
    del case["plate"]["angle"]
    case["plate"]["mix"] = [random.uniform(25, 35), random.uniform(55, 65)]
    case["pack"] = {"channels": counts, "passes": [passes, passes]}
    return case


def campaign_case(seed: int) -> Table:
    random = Random(seed)
    case = _liquids(random, random.randint(10, 80), (1, 1))
    case[random.choice(["hot", "cold"])]["deposit"] = "thin juice"
    case["campaign"] = {"duration": f"{_spread(random, 10, 400)} day", "steps": 6}
    return case


def steam_case(seed: int) -> Table:
    """Half have air. Some have wet or superheated steam, and some a stated duty."""
    random = Random(seed)
    pressure = _spread(random, LOWEST_STEAM_PRESSURE, HIGHEST_STEAM_PRESSURE)
    vapour = IAPWS97(P=pressure / 1e6, x=1)
    condensing = vapour.T - 273.15
    difference = (condensing - 2) * random.uniform(0.2, 1)
    plates = random.randint(12, 200)
    if random.random() < 0.25:
        plate: Table = {"type": "four-zone"}
        area, section = 0.24, 2.2e-3
    else:
        width, height = _spread(random, 0.12, 0.8), _spread(random, 2.5e-3, 10e-3)
        length = width * random.uniform(1.2, 3.5)
        plate = {
            "angle": random.uniform(25, 65),
            "gamma": random.uniform(0.5, 0.9),
            "hot_height": f"{height} m",
            "cold_height": f"{_spread(random, 2e-3, 5e-3)} m",
            "width": f"{width} m",
            "length": f"{length} m",
        }
        area, section = width * length, width * height
    by_heat = USUAL_STEAM_COEFFICIENT * area * plates * 0.7 * difference / LATENT_HEAT
    by_velocity = vapour.rho * random.uniform(15, 50) * section * plates / 2
    steam_flow = min(by_heat, by_velocity)
    coolant_flow = steam_flow * LATENT_HEAT / (HEAT_CAPACITY * difference * random.uniform(0.2, 0.6))
    hot = {"fluid": "steam", "pressure": f"{pressure} Pa", "flow": _far_from(random, steam_flow)}
    cold = {"fluid": "water", "inlet": f"{condensing - difference} degC", "flow": _far_from(random, coolant_flow)}
    if random.random() < 0.5:
        hot["air"] = f"{_spread(random, 0.05, 10)} %"
    inlet_state = random.choice(["dry", "dry", "wet", "superheated"])
    if inlet_state == "wet":
        hot["quality"] = f"{random.uniform(60, 99)} %"
    if inlet_state == "superheated":
        hot["inlet"] = f"{condensing + random.uniform(2, 50)} degC"
    if random.random() < 0.25:
        hot["outlet_quality"] = random.choice(["5 %", "30 %"] if "air" in hot else ["0 %", "30 %"])
    case = {"hot": hot, "cold": cold, "plate": plate, "pack": {"plates": plates}}
    if "type" not in plate and random.random() < 0.5:
        case["model"] = {"steam_zone_loss": 3}
    return case


KINDS: dict[str, Callable[[int], Table]] = {
    "liquid": liquid_case,
    "mixed": mixed_case,
    "campaign": campaign_case,
    "steam": steam_case,
}
