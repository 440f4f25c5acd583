"""A design that chooses a temperature or a flow."""

import random

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import CASES, codes, water_heat

import phe_opt

RECOVERY, COOLING = CASES / "heat-recovery.toml", CASES / "cooling-water.toml"
DROPS = {"hot.max_pressure_drop": "50 kPa", "cold.max_pressure_drop": "50 kPa"}


def designed(case, settings=None):
    return phe_opt.design(phe_opt.load_case(case, settings))


def saved_and_rated(result, folder):
    phe_opt.save(result, folder / "saved.toml")
    return phe_opt.rate(phe_opt.load_case(folder / "saved.toml"))


def test_the_check_figures_of_heat_recovery():
    result = designed(RECOVERY)
    cost = result.cost
    assert cost.annual == approx(-237_365, rel=5e-3) and result.area_m2 == approx(157, rel=0.01)
    assert result.cold.outlet_C == approx(58.68, abs=0.02) and result.chosen == approx(
        {"cold.outlet": 331.83}, abs=0.02
    )
    assert cost.heat_per_year == approx(-0.04 * 6000 * water_heat(result.cold) / 1000, rel=1e-4)
    assert cost.payback_years == approx(cost.purchase / (-cost.heat_per_year - cost.pumping_per_year))
    assert cost.annual_by_channel - cost.annual == approx(0.24 * (result.heat_load_W - result.by_channel.heat_load_W))
    text = " ".join(str(result).split())
    assert "a gain of 237," in text and "Chosen: cold outlet temperature 58.68 °C" in text and "paid back in" in text


def test_the_check_figures_of_cooling_water():
    result = designed(COOLING)
    assert result.cost.annual == approx(6760, rel=5e-3)
    assert (result.area_m2, result.cold.flow_kg_s) == approx((40.7, 8.16), rel=0.01)
    assert result.cost.fluids_per_year == approx(0.02 * 8000 * 3600 * result.cold.flow_kg_s / 997.45, rel=1e-3)


def random_case(seed):
    """With the key of its one free value, and the values to scan."""
    draw = random.Random(seed)
    hot, cold, flow = draw.randint(55, 95), draw.randint(8, 30), draw.uniform(1, 30)
    case = {
        "hot": {
            "fluid": draw.choice(["water", "ethylene glycol 30% by mass"]),
            "inlet": f"{hot} degC",
            "flow": f"{flow} kg/s",
        },
        "cold": {"fluid": "water", "inlet": f"{cold} degC", "fouling": f"{draw.choice([0, 1e-4])} m2*K/W"},
        "plate": {"material": "316L"},
        "model": {"basis": "typical"},
        "design": {"objective": "annual cost"},
    }
    if seed % 2:
        case["cold"] |= {"flow": f"{flow * draw.uniform(0.5, 2)} kg/s", "heat_value": 10 ** draw.uniform(-2.7, -1.5)}
        case["cold"]["outlet"] = [f"{cold} degC", f"{hot} degC"]
        return case, "cold.outlet"
    case["hot"]["outlet"] = f"{cold + draw.randint(4, 20)} degC"
    case["cold"] |= {"flow": ["0.1 kg/s", "500 kg/s"], "volume_price": 10 ** draw.uniform(-2.5, -1)}
    return case, "cold.flow"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_no_plain_design_along_a_scan_beats_the_answer(seed):
    case, key = random_case(seed)
    result = designed(case)
    if key == "cold.flow":
        values = [f"{factor * result.cold.flow_kg_s} kg/s" for factor in (0.9, 0.97, 1, 1.03, 1.15, 1.6, 3)]
    else:
        values = [f"{result.cold.outlet_C + step} degC" for step in (-12, -4, -1, -0.3, 0, 0.3, 1)]
    scanned = phe_opt.sweep(phe_opt.load_case(case), {key: values}).to_frame().dropna(subset="cost.annual")
    approach = np.minimum(
        scanned["hot.inlet_C"] - scanned["cold.outlet_C"], scanned["hot.outlet_C"] - scanned["cold.inlet_C"]
    )
    costs = scanned["cost.annual"][approach >= 1]
    # Against the cost of the equipment, which is far stricter than against a large net gain.
    tolerance = 5e-3 * (result.cost.annual - result.cost.heat_per_year)
    assert len(costs) >= 4 and costs.min() == approx(result.cost.annual, abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "settings"),
    [
        (RECOVERY, {"pack.passes": [2, 1]}),
        (RECOVERY, {"pack.direction": "parallel", "pack.units": 2}),
        (RECOVERY, {"plate.type": "M6", "pack.passes": [3, 3], "model.basis": None}),
        (RECOVERY, {"hot.fluid": "ISO VG 46", "design.margin": "10 %"}),
        (COOLING, {"cold.flow": ["1 m3/h", "900 m3/h"], "heat_load": "1040 kW"}),
        (COOLING, {"cold.outlet": ["25 degC", "40 degC"]}),
        (COOLING, DROPS | {"design.objective": "area"}),
        (COOLING, {"plate.size": ["DN50", "DN65", "DN100"], "pack.units": 1}),
    ],
    ids=["unequal passes", "parallel units", "catalogue", "oil", "by volume", "two pairs", "area", "sizes"],
)
def test_the_saved_design_has_the_chosen_values_and_passes_its_rating(case, settings, tmp_path):
    result = designed(case, settings)
    rated = saved_and_rated(result, tmp_path)
    assert codes(rated) <= codes(result) and rated.margin == approx(result.margin, abs=1e-6)
    assert rated.cost.annual == approx(result.cost.annual) and water_heat(result.cold) == approx(
        result.heat_load_W, 1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "key", "outlet"),
    [
        ({"design.min_approach": "2 K"}, "design.min_approach", 58),
        ({"cold.outlet": ["10 degC", "55 degC"]}, "cold.outlet", 55),
    ],
)
def test_a_bound_or_the_least_approach_is_kept_and_listed_with_its_cost(settings, key, outlet):
    result = designed(RECOVERY, settings)
    assert outlet - 0.01 < result.cold.outlet_C <= outlet + 1e-9
    (limit,) = (each for each in result.binding if each.input == key)
    eased = {"design.min_approach": "1.9 K"} if "approach" in key else {key: ["10 degC", "55.1 degC"]}
    gain = designed(RECOVERY, eased).continuous_cost - result.continuous_cost
    assert gain == approx(-0.1 * abs(limit.elasticity / limit.value * result.cost.annual), rel=0.12)


@pytest.mark.parametrize(
    ("case", "settings", "key", "words"),
    [
        (RECOVERY, {"cold.heat_value": None}, "cold.outlet", "heat_value"),
        (RECOVERY, DROPS | {"design.objective": "area"}, "cold.outlet", '"annual cost"'),
        (
            COOLING,
            {"cold.flow": "9 kg/s", "cold.inlet": ["15 degC", "30 degC"]},
            "cold.inlet",
            "nothing opposes a lower",
        ),
        (COOLING, {"design.objective": "area"}, "cold.max_pressure_drop", "needed"),
        (COOLING, {"cold.flow": ["0.1 kg/s", "2 kg/s"]}, "cold.outlet", "No choice of the free values"),
        (COOLING, {"design.min_approach": "15 K", "hot.outlet": ["30 degC", "35 degC"]}, "design.min_approach", "10 K"),
        (COOLING, {"cold.flow": ["1 kg/s", "90 m3/h"]}, "cold.flow", "both ends by mass"),
        (COOLING, {"cold.flow": ["9 kg/s", "1 kg/s"]}, "cold.flow", "backwards"),
        (COOLING, {"hot": {"fluid": "steam", "pressure": "2 bar", "flow": "0.3 kg/s"}}, "cold.flow", "steam"),
        (COOLING, {"cold.deposit": "thin juice", "campaign.duration": "9 day"}, "cold.flow", "deposit"),
    ],
)
def test_what_has_no_optimum_is_refused_with_what_is_missing(case, settings, key, words):
    with pytest.raises(phe_opt.CaseError) as caught:
        designed(case, settings)
    assert words in {problem.key: problem.message for problem in caught.value.problems}[key]


@pytest.mark.parametrize("arguments", [["rate"], ["check"], ["foul"], ["design", "--prove"]], ids=" ".join)
def test_only_a_design_takes_a_pair(cli, arguments):
    outcome = cli(*arguments, COOLING, "--json")
    assert outcome.code == 2 and "cold.flow" in [problem["input"] for problem in outcome.json["problems"]]


def test_heat_that_is_not_worth_recovering_is_said_not_to_pay():
    result = designed(RECOVERY, {"cold.heat_value": 1e-4})
    assert result.cost.annual > 0 and result.warnings[0].code == "does_not_pay"


def test_sensitivities_are_shares_of_the_net_cost():
    result = phe_opt.sensitivity(phe_opt.load_case(RECOVERY))
    found, cost = {each.input: each for each in result.sensitivities}, result.cost
    # At an optimum, a price acts only through what is bought at it.
    assert found["cold.heat_value"].elasticity == approx(cost.heat_per_year / -cost.annual, rel=2e-3)
    warmer = designed(RECOVERY, {"hot.inlet": "60.5 degC", "cold.outlet": ["10 degC", "61 degC"]})
    assert found["hot.inlet"].per_kelvin == approx(200 * (warmer.cost.annual - cost.annual) / -cost.annual, rel=0.02)


def test_a_sweep_and_a_batch_choose_anew_for_each_row(cli):
    printed = cli("sweep", COOLING, "--vary", "cold.volume_price=0.02:0.2:2").out
    assert "(chosen)" in printed and "8.158 kg/s" in printed
    rows = phe_opt.batch(pd.DataFrame({"cold.volume_price": [0.02, 0.2]}), phe_opt.load_case(COOLING), workers=1)
    assert rows["cold.flow_kg_s"][0] == approx(8.16, rel=0.01) and rows["cold.flow_kg_s"][1] < 7.6
    assert rows["cost.fluids_per_year"][0] == approx(4711, rel=0.01)


def test_a_price_without_a_free_value_is_counted_and_changes_no_design():
    fixed = {"cold.outlet": "55 degC"}
    priced, plain = designed(RECOVERY, fixed), designed(RECOVERY, fixed | {"cold.heat_value": None})
    assert priced.area_m2 == plain.area_m2 and plain.cost.heat_per_year is None
    assert priced.cost.annual == approx(plain.cost.annual - 0.24 * priced.heat_load_W)
