"""Packs that are drawn from the case as it is written, and that `rate` accepts, never lie below the bound."""

import math
import random

import pytest
from support import as_built, codes, sinusoid_only, water_case

import phe_opt

# In the units of the case: degrees, plain numbers and mm. These are the manual's defaults.
DEFAULTS = {"angle": (14, 65), "gamma": (0.52, 1.02), "length": (100, 4000), "width": (100, 1500), "height": (1.5, 10)}
STEEL = {"plate.material": "316L"}
CASES = {
    "a pair of ports": (STEEL, {"port": (30, 200)}),
    "ports wider than the plate": (STEEL, {"port": (30, 200), "width": (100, 350)}),
    "ports on one width": ({}, {"port": (30, 200), "width": (150, 150)}),
    "a narrowed aspect": ({"model.correlation": "muley-manglik"}, {"angle": (30, 60)}),
    "a stated aspect": ({"model.correlation": "muley-manglik"}, {"angle": (45, 60), "gamma": (0.7, 0.8)}),
    "hot steel": ({"plate.material": "316L", "hot.inlet": "170 degC", "hot.design_pressure": "25 barg"}, {}),
    "oil between two analogies": ({"cold.fluid": "propylene glycol 40% by mass", "model.basis": "cautious"}, {}),
    "two units": ({"pack.units": 2, "hot.connections": 2, "design.margin": "20 %"}, {"port": (20, 45)}),
    "two passes, fouled": ({"pack.passes": [2, 2], "hot.fouling": "1e-4 m2*K/W", "cold.min_wall_shear": "30 Pa"}, {}),
    "brazed": (STEEL | {"plate.construction": "brazed"}, {"height": (1.5, 2.4)}),
}
BROKEN = {"duty_not_met", "margin_not_met", "pressure_drop_exceeded", "port_velocity_exceeded", "wall_shear_too_low"}
BROKEN |= {"too_weak", "port_too_wide", "uneven_passes"}


def written(name, value):
    return value if name in ("angle", "gamma") else f"{value} mm"


def is_accepted(rating):
    own_gammas = [side.gamma for side in rating.sides.values() if side.gamma]
    return (
        not codes(rating) & (BROKEN | ({"not_pressable"} if rating.plate.material else set()))
        and 1.5 <= rating.plate.length_m / rating.plate.width_m <= 5
        and all(0.52 <= gamma <= 1.02 for gamma in own_gammas)
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_no_accepted_pack_lies_below_the_bound(name):
    settings, pairs = CASES[name]
    stated = {f"plate.{key}": [written(key, end) for end in pair] for key, pair in pairs.items()}
    case = water_case((90, 55), (20, 40), "100 kW", settings=settings | stated)
    result = phe_opt.design(case, prove=True, gap=0.02, time_limit=600)
    bounds, draw = DEFAULTS | pairs, random.Random(0)
    if name == "a narrowed aspect":
        assert "γ 0.52 to 0.7472;" in result.proof.coverage
        bounds["gamma"] = 0.52, 0.7472
    bounds |= dict.fromkeys(("hot_height", "cold_height"), bounds.pop("height"))
    plate = result.plate
    best = {
        "angle": plate.angle_deg,
        "gamma": plate.gamma,
        "length": 1e3 * plate.length_m,
        "width": 1e3 * plate.width_m,
    }
    best |= {
        "port": 1e3 * plate.port_m,
        **{f"{side}_height": 1e3 * each.height_m for side, each in result.sides.items()},
    }
    # A random descent by `rate` alone, from a pack that is clearly large enough.
    plates, least, accepted = result.plates + 4, math.inf, 0
    for _ in range(100):
        sizes = {
            key: min(max(best[key] * math.exp(draw.gauss(0, 0.3 if key == "port" else 0.02)), low), high)
            for key, (low, high) in bounds.items()
        }
        count = max(plates + draw.choice((-4, -2, -1, 0, 0)), 5)
        pack = {f"plate.{key}": written(key, size) for key, size in sizes.items()}
        rating = phe_opt.rate(as_built(result, pack | {"pack.plates": count, "pack.hot_channels": None}))
        if is_accepted(rating):
            accepted += 1
            if rating.area_m2 < least:
                best, plates, least = best | sizes, count, rating.area_m2
    assert result.proof.proven and accepted and result.proof.lower_bound_m2 <= least


def test_a_pair_of_ports_does_as_well_as_any_port_within_it():
    settings = STEEL | sinusoid_only() | {"plate.port": ["30 mm", "200 mm"]}
    result = phe_opt.design(water_case((90, 55), (20, 40), "100 kW", settings=settings))
    with_one_port = phe_opt.design(phe_opt.load_case(result.case, {"plate.port": "45 mm"}))
    assert result.area_m2 <= with_one_port.area_m2 < 0.245
    rating = phe_opt.rate(as_built(result))
    assert rating.plate.port_m == result.plate.port_m and not codes(rating) & BROKEN
