"""Least purchase cost and least annual cost."""

import math
from dataclasses import replace
from itertools import pairwise

import pandas as pd
import pytest
from iapws import IAPWS97
from kinds import KINDS, LIQUID, loads
from pytest import approx
from support import ROOT, as_built, codes, sinusoid_only, water_case

import phe_opt
from scripts.references.reference_design import WaterDuty, least_area

STARTER = ROOT / "phe_opt" / "examples" / "cost.toml"
ANNUAL = {"design.objective": "annual cost"}
FREE_DROPS = {"hot.max_pressure_drop": None, "cold.max_pressure_drop": None}
OWN = {"cost.currency": "EUR", "cost.frame_price": 2500, "cost.area_price": 160, "cost.electricity_price": 0.2}
ANNUITY = 0.1 * 1.1**15 / (1.1**15 - 1)
DUTIES = {
    "district heating": WaterDuty(2e6, (90, 60), (40, 70), (50e3, 50e3)),
    "unequal flows": WaterDuty(367e3, (46, 30), (5, 40), (50e3, 50e3), material="316L", basis="typical"),
    "high pressure": WaterDuty(8e6, (120, 70), (50, 85), (80e3, 60e3), material="titanium", design_pressures=(25, 16)),
}


def published_price(area, thickness=0.5e-3, relative=1):
    return relative * 800 / 533 * (1600 + 210 * area**0.95 * thickness / 0.5e-3)


def volume_flows(duty):
    inlets = (IAPWS97(P=1.0, T=ends[0] + 273.15) for ends in (duty.hot, duty.cold))
    return [flow / inlet.rho for (_, flow, _), inlet in zip(duty.streams, inlets, strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("name", DUTIES)
@pytest.mark.parametrize("objective", ["purchase cost", "annual cost"])
def test_an_independent_search_agrees(name, objective):
    duty = replace(DUTIES[name], design_pressures=DUTIES[name].design_pressures or (10, 10))
    flows = volume_flows(duty)

    def price(area, thickness, drops):
        purchase = published_price(area, thickness, 1.6 if duty.material == "titanium" else 1)
        power = sum(flow * drop for flow, drop in zip(flows, drops, strict=True)) / 0.7
        return purchase if objective == "purchase cost" else ANNUITY * purchase + power * 8 * 0.1

    is_free = objective == "annual cost"
    result = phe_opt.design(
        phe_opt.load_case(duty.as_case(), ANNUAL | FREE_DROPS if is_free else {"design.objective": objective})
    )
    reference = least_area(replace(duty, price=price, drops=(1e9, 1e9) if is_free else duty.drops), starts=3)
    assert (result.cost.annual if is_free else result.cost.purchase) == approx(reference, rel=5e-3)


def test_own_prices_replace_the_published_one():
    result = phe_opt.design(phe_opt.load_case(LIQUID, OWN | {"cost.hours": 4000, "cost.interest": 0, "cost.years": 10}))
    cost, power = (
        result.cost,
        sum(side.volume_flow_m3_s * side.pressure_drop_Pa for side in result.sides.values()) / 0.7,
    )
    assert result.area_m2 == approx(10.42, abs=0.005), "prices alone do not change the objective"
    assert cost.purchase == approx(2500 + 160 * result.plates * result.plate.area_m2) and cost.currency == "EUR"
    assert cost.pumping_per_year == approx(power * 4 * 0.2) and cost.annual == approx(cost.purchase / 10 + power * 0.8)
    assert not any("budget" in sentence for sentence in result.assumptions)


@pytest.mark.slow
def test_the_published_price_is_labelled_and_flagged_outside_its_range(cli):
    text = " ".join(cli("design", STARTER).out.split())
    assert "Least annual cost" in text and "a budget figure of 2024" in text and "annual cost for +1 %" in text
    tiny = phe_opt.design(water_case((90, 60), (40, 70), "20 kW", settings={"design.objective": "purchase cost"}))
    assert "price_out_of_range" in codes(tiny)
    assert "cost" not in cli("design", LIQUID, "--json").json


@pytest.mark.slow
def test_dearer_electricity_never_raises_the_pumping_power():
    prices = [0.01, 0.02, 0.05, 0.08, 0.1, 0.15, 0.3, 0.6, 1.5]
    costs = [phe_opt.design(phe_opt.load_case(STARTER, {"cost.electricity_price": price})).cost for price in prices]
    for cheaper, dearer in pairwise(costs):
        assert dearer.pumping_power_W <= cheaper.pumping_power_W and dearer.purchase >= cheaper.purchase
    assert costs[-1].pumping_power_W < costs[0].pumping_power_W / 10


def test_a_small_duty_on_a_shared_pressing_no_longer_gets_three_huge_plates():
    def small_duty(objective):
        duties = [{"heat_load": load, "hot": {"outlet": "80 degC"}} for load in ("60 kW", "100 kW")]
        settings = {"design.share": "plate", "duty": duties, "design.objective": objective}
        settings |= {"plate.material": "316L", "model.basis": "typical"} | sinusoid_only()
        return phe_opt.design(phe_opt.load_case(LIQUID, settings)).duties[0]

    by_area, by_cost = small_duty("area"), small_duty("purchase cost")
    assert by_area.plates <= 4 and by_cost.plates > 10 and by_cost.plate.area_m2 < by_area.plate.area_m2 / 3
    assert by_cost.plates * by_cost.plate.area_m2 < by_area.plates * by_area.plate.area_m2


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "catalogue",
        "by channel",
        "mix, free sizes",
        "campaign",
        "condenser, catalogue",
        "duties, one exchanger",
        "duties",
    ],
)
def test_every_kind_of_design_beats_its_least_area_on_annual_cost(name):
    by_area = phe_opt.design(KINDS[name].case(OWN | {"cost.electricity_price": 2}))
    by_cost = phe_opt.design(KINDS[name].case(OWN | {"cost.electricity_price": 2} | ANNUAL))
    assert by_cost.cost.annual < by_area.cost.annual and by_cost.area_m2 > by_area.area_m2
    assert by_cost.continuous_cost == approx(by_cost.cost.annual, rel=0.03)


@pytest.mark.slow
def test_a_free_condenser_chooses_both_its_drops():
    settings = ANNUAL | {"plate.zones": 1}
    bounded, free = (phe_opt.design(KINDS["condenser"].case(settings | more)) for more in ({}, FREE_DROPS))
    assert free.cost.annual <= 1.001 * bounded.cost.annual
    assert free.cost.pumping_power_W == approx(free.cold.volume_flow_m3_s * free.cold.pressure_drop_Pa / 0.7, rel=1e-4)


@pytest.mark.parametrize("several", [{}, loads("plate", "2 MW", "2 MW")], ids=["one", "several"])
def test_on_a_catalogue_plate_no_count_costs_less(several):
    settings = ANNUAL | FREE_DROPS | {"plate.type": "M6"}
    result = phe_opt.design(phe_opt.load_case(LIQUID, settings | several))
    for plates in range(result.plates - 6, result.plates + 7):
        rated = phe_opt.rate(phe_opt.load_case(LIQUID, settings | {"pack.plates": plates}))
        assert rated.margin < 0 or rated.cost.annual >= result.cost.annual * (1 - 1e-9)
    assert result.margin > 0.05, "pumping, not heat, sets this count"


def test_a_saved_design_is_rated_at_the_same_cost():
    result = phe_opt.design(phe_opt.load_case(STARTER))
    assert phe_opt.rate(as_built(result)).cost.annual == approx(result.cost.annual)


@pytest.mark.slow
def test_limits_and_inputs_are_priced_in_the_objective():
    case = phe_opt.load_case(STARTER, {"hot.max_pressure_drop": "5 kPa"})
    result = phe_opt.sensitivity(case)
    found = {entry.input: entry.elasticity for entry in result.sensitivities}
    looser = phe_opt.design(phe_opt.load_case(case, {"hot.max_pressure_drop": "5.05 kPa"}))
    assert math.log(looser.continuous_cost / result.continuous_cost) == approx(
        0.01 * found["hot.max_pressure_drop"], rel=0.03
    )
    # By the envelope theorem a price's elasticity is its part's share of the whole.
    assert found["cost.electricity_price"] == approx(result.cost.pumping_per_year / result.cost.annual, rel=0.02)


@pytest.mark.slow
def test_sweep_and_batch_give_the_cost(cli):
    case = phe_opt.load_case(STARTER)
    annual = phe_opt.design(case).cost.annual
    points = phe_opt.sweep(case, {"cost.electricity_price": [0.06, 0.12]}).points
    assert points[0]["cost.annual"] < points[1]["cost.annual"] == approx(annual, rel=1e-4)
    assert "Least annual cost at each point" in cli("sweep", STARTER, "--vary", "cost.hours=2000:8000:2").out
    table = phe_opt.batch(pd.DataFrame({"heat_load": ["2 MW"]}), case, workers=1)
    assert table["cost.annual"][0] == approx(annual, rel=1e-4)


@pytest.mark.slow
def test_the_report_plots_purchase_against_pumping_and_keeps_a_currency_as_text(cli, tmp_path):
    own = ["--set", "cost.area_price=160", "--set", "cost.currency=<b>$x$", "--set", "plate.type=M6"]
    assert cli("design", STARTER, *own, "--report", "r.html").code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Purchase cost against pumping power" in page and "this design" in page
    assert "Purchase cost, &lt;b&gt;$x$" in page and "<b>$" not in page


@pytest.mark.parametrize(
    "settings, key",
    [
        ({"cost.currency": "EUR"}, "cost.area_price"),
        ({"cost.frame_price": 2000}, "cost.area_price"),
        (ANNUAL | OWN | {"cost.electricity_price": None}, "cost.electricity_price"),
        (FREE_DROPS | {"design.objective": "purchase cost"}, "hot.max_pressure_drop"),
        (ANNUAL | FREE_DROPS | {"design.heights": "balanced"}, "balanced gaps"),
    ],
)
def test_what_a_cost_lacks_is_named(settings, key):
    with pytest.raises(phe_opt.CaseError, match=key):
        phe_opt.design(phe_opt.load_case(LIQUID, settings))


def test_a_free_drop_stays_within_the_stated_pressure():
    result = phe_opt.design(phe_opt.load_case(STARTER, {"hot.pressure": "1 bar", "cost.electricity_price": 0.001}))
    assert result.hot.pressure_drop_Pa == approx(50e3, rel=1e-3)
    assert "hot.max_pressure_drop" in {entry.input for entry in result.binding}
