"""Rate seeded packs far from their design point, and hold every result against the iapws package.

python -m scripts.benchmarks.check_far_ratings [COUNT OF EACH KIND] [KIND ...]
"""

import json
import re
import sys
from collections import Counter
from dataclasses import asdict, replace
from typing import Any

from iapws import IAPWS97

import phe_opt
from scripts.benchmarks.far_cases import KINDS

RESULT = "a result"
KELVIN = 273.15
# How closely a temperature must agree with saturation, K, and a stream's heat with the load.
SATURATION, LIQUID_HEAT, STEAM_HEAT = 0.1, 1e-3, 5e-3


def _water_enthalpy(pressure: float, celsius: float) -> float:
    """Of the liquid, which is held just above its boiling pressure if need be."""
    boiling = IAPWS97(T=KELVIN + celsius, x=0).P
    return 1e3 * IAPWS97(P=max(pressure / 1e6, 1.001 * boiling), T=KELVIN + celsius).h


def _assert_liquid(result: Any, name: str) -> None:
    side = result.sides[name]
    inlet, outlet = (_water_enthalpy(side.pressure_Pa, celsius) for celsius in (side.inlet_C, side.outlet_C))
    carried = side.flow_kg_s * abs(inlet - outlet)
    # Where no pressure is stated, water above 180 °C is taken along its boiling line.
    assert abs(carried / result.heat_load_W - 1) < (LIQUID_HEAT if side.outlet_C < 180 else STEAM_HEAT), f"{name} heat"
    assert side.pressure_drop_Pa > 0, f"{name} drop"
    left = side.pressure_Pa - side.pressure_drop_Pa
    assert left > 0 or side.pressure_is_assumed, f"{name} pressure"
    if left < 1e6 * IAPWS97(T=KELVIN + side.outlet_C, x=0).P:
        assert "outlet_pressure_too_low" in {warning.code for warning in result.warnings}, f"{name} boils unsaid"


def _steam_enthalpy(pressure: float, celsius: float, quality: float, air: float) -> float:
    """For a kilogram of water with its air. The state must be one of equilibrium."""
    assert pressure > 0, "steam pressure"
    if air:
        pressure *= (quality / 18.015) / (quality / 18.015 + air / 28.965)
    saturated = IAPWS97(P=pressure / 1e6, x=quality)
    superheat = KELVIN + celsius - saturated.T
    if abs(superheat) < SATURATION:
        water = saturated.h
    else:
        assert quality == (1 if superheat > 0 else 0), f"{superheat:+.2f} K from saturation at quality {quality}"
        water = IAPWS97(P=pressure / 1e6, T=KELVIN + celsius).h
    return 1e3 * water + air * 1007 * celsius


def _assert_steam(result: Any) -> None:
    hot, stated = result.hot, result.case.hot
    air, water_flow = stated.air / (1 - stated.air), hot.flow_kg_s * (1 - stated.air)
    inlet = _steam_enthalpy(hot.pressure_Pa, hot.inlet_C, stated.quality or 1.0, air)
    outlet = _steam_enthalpy(hot.pressure_Pa - hot.pressure_drop_Pa, hot.outlet_C, hot.outlet_quality, air)
    # Where little condenses, the balance is a small difference of large enthalpies.
    allowed = STEAM_HEAT * result.heat_load_W + 2e-4 * water_flow * inlet
    assert abs(water_flow * (inlet - outlet) - result.heat_load_W) < allowed, "steam heat"


def _assert_physical(result: Any) -> None:
    hot, cold = result.hot, result.cold
    warmest = hot.inlet_C
    if result.case.hot.is_steam:
        _assert_steam(result)
        # Vapour that slows down may gain pressure, and with it temperature.
        warmest = max(warmest, IAPWS97(P=(hot.pressure_Pa - hot.pressure_drop_Pa) / 1e6, x=0).T - KELVIN)
    else:
        _assert_liquid(result, "hot")
    _assert_liquid(result, "cold")
    assert cold.inlet_C - 1e-6 <= hot.outlet_C <= warmest + 1e-6, "hot outlet"
    assert cold.inlet_C <= cold.outlet_C <= hot.inlet_C + 1e-6, "cold outlet"


def assert_physical(result: Any) -> None:
    """The result's own figures, and those of the pack without control, could be measured on a real exchanger."""
    json.dumps(asdict(replace(result, case=None, restart=None)), allow_nan=False)
    _assert_physical(result)
    if free := result.achieved:
        hot = replace(result.hot, outlet_C=free.hot_outlet_C, outlet_quality=free.outlet_quality)
        hot = replace(hot, pressure_drop_Pa=free.hot_pressure_drop_Pa)
        cold = replace(result.cold, outlet_C=free.cold_outlet_C, pressure_drop_Pa=free.cold_pressure_drop_Pa)
        _assert_physical(replace(result, heat_load_W=free.heat_load_W, hot=hot, cold=cold))


def _first_words(message: str) -> str:
    """Without its figures, so that messages of one kind are counted together."""
    return re.sub(r"-?\d[\d.,]*(e[+-]\d+)?", "#", message.splitlines()[0])[:110]


def outcome_of(kind: str, seed: int) -> str:
    """RESULT, or the exit code and the first words of the message. A result that is not physical raises."""
    run = phe_opt.foul if kind == "campaign" else phe_opt.rate
    try:
        result = run(phe_opt.load_case(KINDS[kind](seed)))
    except phe_opt.PheOptError as error:
        return f"exit {error.exit_code}: {_first_words(str(error))}"
    assert_physical(result)
    return RESULT


def main(count: int, kinds: list[str]) -> int:
    wrong = 0
    for kind in kinds:
        outcomes: Counter[str] = Counter()
        seeds: dict[str, list[int]] = {}
        for seed in range(count):
            try:
                outcome = outcome_of(kind, seed)
            except (AssertionError, ArithmeticError, ValueError) as error:
                outcome = f"WRONG: {_first_words(repr(error))}"
                wrong += 1
            outcomes[outcome] += 1
            seeds.setdefault(outcome, []).append(seed)
        print(f"{kind}: {count} cases")
        for outcome, times in outcomes.most_common():
            print(f"  {times / count:6.1%}  {outcome}  (seeds {', '.join(map(str, seeds[outcome][:6]))})", flush=True)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, sys.argv[2:] or list(KINDS)))
