import re

import numpy as np
from iapws import IAPWS97

import phe_opt
from scripts.references.published import DATA

ROOT = DATA.parent
CASES = DATA / "cases"
EXAMPLES = ROOT / "phe_opt" / "examples"
BARE_STARTERS = ROOT / "tests" / "fixtures" / "release-1.0" / "inputs"  # no material, on the published law
SI_QUANTITY = re.compile(r"[\d,] (°C|K|k?W|MW|k?J|MJ|kg|barg?|[kM]?Pa|mm|m[23²³]?)(?!\w)")
PLATE = {"angle": 60, "gamma": 0.7, "height": "2.5 mm", "length": "600 mm", "width": "213 mm", "port": "60 mm"}


def water_case(hot, cold, load="500 kW", drop="50 kPa", settings=None):
    """A design case from each stream's (inlet, outlet) in °C."""
    streams = {
        side: {"fluid": "water", "inlet": f"{inlet} degC", "outlet": f"{outlet} degC", "max_pressure_drop": drop}
        for side, (inlet, outlet) in (("hot", hot), ("cold", cold))
    }
    return phe_opt.load_case({"heat_load": load, **streams}, settings)


def rating_case(settings=None):
    """A given pack with inlets and flows only."""
    case = {
        "hot": {"fluid": "water", "inlet": "70 degC", "flow": "3.7 kg/s"},
        "cold": {"fluid": "water", "inlet": "5 degC", "flow": "2.7 kg/s"},
        "plate": PLATE,
        "pack": {"plates": 51},
    }
    return phe_opt.load_case(case, settings)


def constant_liquid(heat_capacity=4000, viscosity=0.6):
    return {
        "density": "1000 kg/m3",
        "heat_capacity": f"{heat_capacity} J/(kg*K)",
        "viscosity": f"{viscosity} cP",
        "conductivity": "0.6 W/(m*K)",
    }


def water_heat(side):
    """The heat that a side's water carries, by the iapws package."""
    inlet, outlet = (IAPWS97(P=1.0, T=celsius + 273.15).h for celsius in (side.inlet_C, side.outlet_C))
    return side.flow_kg_s * abs(inlet - outlet) * 1e3


def codes(result):
    return {warning.code for warning in result.warnings}


def other_warnings(result):
    """Those beside `not_pressable`, which most plates without a material get."""
    return [warning for warning in result.warnings if warning.code != "not_pressable"]


def as_built(result, settings=None):
    """The case that rates a design's pack."""
    return phe_opt.load_case(result.case, result.decided | (settings or {}))


def sinusoid_only(highest_gamma=0.6862):
    """The settings of docs/upgrade.md that hold a plate to the sinusoid's stretch, and not to its drawn section's.

    They serve figures that were worked out elsewhere without the section. The default is the highest γ of 316L.
    """
    return {"plate.max_enlargement": 2, "plate.gamma": [0.52, highest_gamma]}


def least_radius(points):
    """The least radius of the circles through each three neighbouring points of a line."""
    first, second = np.diff(points, axis=0)[:-1], np.diff(points, axis=0)[1:]
    sides = [np.linalg.norm(each, axis=1) for each in (first, second, first + second)]
    twice_area = np.abs(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0])
    return 1 / np.max(2 * twice_area / np.maximum(sides[0] * sides[1] * sides[2], 1e-12))
