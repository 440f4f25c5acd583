"""Seeded quotes that are true: each is worked out by a published plate's own law, and rounded as a vendor would."""

import math
import random
from typing import Any

from scripts.references.published_plates import PRANDTL, Plate, measured, plates
from scripts.references.reference_design import water
from scripts.references.reference_rules import enlargement

_WALL = 0.5e-3 / 15
_SHORTEST, _LONGEST = 1.0, 4.5  # length over width


def true_quotes(for_each_plate: int) -> list[dict[str, Any]]:
    draw = random.Random(0)
    return [_quote(plate, draw) for plate in plates() for _ in range(for_each_plate)]


def with_k_times(case: dict[str, Any], factor: float) -> dict[str, Any]:
    number, unit = case["quote"]["overall_coefficient"].split()
    return case | {"quote": case["quote"] | {"overall_coefficient": f"{factor * float(number):.0f} {unit}"}}


def _quote(plate: Plate, draw: random.Random) -> dict[str, Any]:
    """Drawn again until both sides lie within the plate's range, with drops of 5 to 150 kPa."""
    while True:
        gap, channels = draw.uniform(2e-3, 4e-3), draw.randint(8, 100)
        length = 2 * gap * plate.length_over_diameter
        width = 0.85 * length / draw.uniform(_SHORTEST, _LONGEST)
        port, area = draw.uniform(0.28, 0.43) * width, (2 * channels - 1) * length * width * enlargement(plate.gamma)
        inlets = draw.randint(60, 95), draw.randint(8, 45)
        flows = [1000 * draw.uniform(0.12, 0.6) * channels * gap * width for _ in inlets]
        outlets: tuple[float, ...] = inlets
        for _ in range(4):
            means = [(inlet + outlet) / 2 for inlet, outlet in zip(inlets, outlets, strict=True)]
            sides = [
                _side(plate, flow, mean, gap, channels * gap * width, port)
                for flow, mean in zip(flows, means, strict=True)
            ]
            films, drops, rates = zip(*sides, strict=True)
            k = 1 / (1 / films[0] + 1 / films[1] + _WALL)
            # Vendors leave about a tenth to spare.
            decay = math.exp(-k * area / 1.1 * (1 / rates[0] - 1 / rates[1]))
            load = (inlets[0] - inlets[1]) * (1 - decay) / (1 / rates[0] - decay / rates[1])
            outlets = inlets[0] - load / rates[0], inlets[1] + load / rates[1]
        is_usual = all(5e3 < drop < 150e3 for drop in drops) and max(flows) / 1000 / (math.pi / 4 * port**2) < 6
        if is_usual and min(inlets[0] - outlets[1], outlets[0] - inlets[1]) > 1:
            break
    quote = {"plates": 2 * channels + 1, "area": f"{area:.2f} m2", "overall_coefficient": f"{k:.0f} W/(m2*K)"}
    case: dict[str, Any] = {
        "name": f"{plate.source}, {plate.name}",
        "heat_load": f"{load / 1e3:.1f} kW",
        "quote": quote,
    }
    for side, inlet, outlet, drop in zip(("hot", "cold"), inlets, outlets, drops, strict=True):
        case[side] = {"fluid": "water", "inlet": f"{inlet:.1f} degC", "outlet": f"{outlet:.1f} degC"}
        quote[f"{side}_pressure_drop"] = f"{drop / 1e3:.1f} kPa"
    return case


def _side(
    plate: Plate, flow: float, celsius: float, gap: float, section: float, port: float
) -> tuple[float, float, float]:
    """The film coefficient, the drop and the capacity rate. Outside the plate's range the drop is endless."""
    density, heat_capacity, viscosity, conductivity = water(celsius)
    nusselt, friction = measured(plate, flow / section * 2 * gap / viscosity) or (1.0, math.inf)
    of_prandtl = (heat_capacity * viscosity / conductivity / PRANDTL) ** plate.prandtl_exponent
    in_channel, in_port = ((flow / each) ** 2 / (2 * density) for each in (section, math.pi / 4 * port**2))
    drop = friction * plate.length_over_diameter * in_channel + 1.3 * in_port
    return nusselt * of_prandtl * conductivity / (2 * gap), drop, flow * heat_capacity
