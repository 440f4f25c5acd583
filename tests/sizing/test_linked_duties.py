"""Duties that are joined by `from`."""

import re
from functools import cache

import pytest
from iapws import IAPWS97
from pytest import approx
from support import CASES, codes, sinusoid_only, water_heat

import phe_opt

HEATER, PASTEURISER = CASES / "two-stage-heater.toml", CASES / "pasteuriser.toml"
AT_40 = {"duty.1.cold.outlet": "40 degC"}
RUN_AROUND = {
    "design": {"objective": "annual cost"},
    "hot": {"fluid": "water"},
    "cold": {"fluid": "water"},
    "duty": [
        {
            "name": "pick up",
            "hot": {"inlet": "70 degC", "flow": "4 kg/s"},
            "cold": {"from": "deliver.hot", "flow": ["1 kg/s", "20 kg/s"], "outlet": ["10 degC", "70 degC"]},
        },
        {
            "name": "deliver",
            "hot": {"from": "pick up.cold"},
            "cold": {"inlet": "10 degC", "flow": "4 kg/s", "outlet": ["10 degC", "70 degC"], "heat_value": 0.005},
        },
    ],
}


def designed(case, settings=None):
    return phe_opt.design(phe_opt.load_case(case, settings))


as_stated = cache(designed)


def enthalpy(celsius):
    return 1e3 * IAPWS97(P=1.0, T=celsius + 273.15).h


def test_the_check_figures_of_the_two_stage_heater():
    result = designed(HEATER, sinusoid_only())
    first, second = result.duties
    assert (result.area_m2, result.continuous_area_m2) == approx((7.093, 7.093), rel=0.01)
    assert result.area_m2 == approx(first.area_m2 + second.area_m2) and "Sum of 2 linked duties" in str(result)
    assert first.cold.outlet_C == approx(39.89, abs=0.3) and first.chosen == approx({"cold.outlet": 313.04}, abs=0.3)


def test_with_a_warmer_return_the_free_split_gains_13_per_cent():
    warmer = {"duty.1.hot.from.2.inlet": "50 degC"}
    fixed, free = (designed(HEATER, warmer | each).continuous_area_m2 for each in (AT_40, {}))
    assert 1 - free / fixed == approx(0.13, abs=0.02)


@pytest.mark.parametrize("settings", [{}, AT_40], ids=["free", "stated"])
def test_energy_and_mass_are_conserved_over_the_heater(settings):
    first, second = designed(HEATER, settings).duties
    entering = 2.57 * enthalpy(70) + 2.92 * enthalpy(42) + 2.506 * enthalpy(5)
    leaving = 5.49 * enthalpy(first.hot.outlet_C) + 2.506 * enthalpy(60)
    assert entering == approx(leaving, abs=1e-4 * first.heat_load_W)
    assert (first.hot.flow_kg_s, second.cold.flow_kg_s) == approx((5.49, 2.506))
    assert second.cold.inlet_C == first.cold.outlet_C


@pytest.mark.slow
def test_the_check_figures_of_the_pasteuriser_and_its_budget():
    result = as_stated(PASTEURISER)
    regenerator, heater, cooler = result.duties
    assert result.cost.annual == approx(11_560, rel=5e-3)
    assert (regenerator.cold.outlet_C - 4) / 68 == approx(0.970, abs=1e-3)
    assert [duty.hot.passes for duty in result.duties] == [8, 1, 1]
    lost = sum(side.pressure_drop_Pa for side in (regenerator.cold, heater.cold, regenerator.hot, cooler.hot))
    assert 149e3 < lost <= 150e3 and "duty.1.cold.max_total_pressure_drop" in [each.input for each in result.binding]
    # The product leaves as cold as it came, so the two waters carry equal heat.
    assert water_heat(heater.hot) == approx(water_heat(cooler.cold), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("passes", "annual"), [(1, 15_374), (4, 12_299)])
def test_with_fewer_passes_the_better_branch_is_found(passes, annual):
    assert designed(PASTEURISER, {"duty.1.pack.passes": [passes, passes]}).cost.annual == approx(annual, rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("case", [HEATER, PASTEURISER], ids=lambda path: path.stem)
def test_rate_confirms_every_section_of_the_saved_design(case, tmp_path):
    result = as_stated(case)
    phe_opt.save(result, tmp_path / "saved.toml")
    rated = phe_opt.rate(saved := phe_opt.load_case(tmp_path / "saved.toml"))
    assert [duty.margin for duty in rated.duties] == approx([duty.margin for duty in result.duties], rel=1e-5, abs=1e-6)
    assert rated.area_m2 == approx(result.area_m2) and codes(rated) <= codes(result) and len(rated.links) == 3
    tighter = phe_opt.load_case(saved, {"duty.1.cold.max_total_pressure_drop": "60 kPa"})
    assert "pressure_drop_exceeded" in codes(phe_opt.rate(tighter))


def test_a_budget_holds_without_a_free_value_too():
    result = designed(HEATER, AT_40 | {"cold.max_pressure_drop": None, "cold.max_total_pressure_drop": "40 kPa"})
    assert 39e3 < sum(duty.cold.pressure_drop_Pa for duty in result.duties) <= 40e3


def test_the_tightest_total_drop_that_a_streams_passages_state_holds():
    stages = [
        {"name": "first", "cold": {"inlet": "10 degC", "outlet": "30 degC", "flow": "3 kg/s"}},
        {"name": "second", "cold": {"from": "first.cold", "outlet": "50 degC"}},
    ]
    hot = {"fluid": "water", "inlet": "80 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    totals = {"duty.1.cold.max_total_pressure_drop": "60 kPa", "duty.2.cold.max_total_pressure_drop": "20 kPa"}
    result = designed({"hot": hot, "cold": {"fluid": "water"}, "duty": stages}, totals)
    assert 19e3 < sum(duty.cold.pressure_drop_Pa for duty in result.duties) <= 20e3


@pytest.mark.slow
def test_the_cautious_basis_is_held_against_a_budget_too(cli):
    assert re.search(r"lose 1\.[3-6]\d* times the allowed", " ".join(cli("design", PASTEURISER).out.split()))


def test_a_closed_loop_passes_on_all_that_it_picks_up():
    pick_up, deliver = designed(RUN_AROUND).duties
    assert water_heat(pick_up.hot) == approx(water_heat(deliver.cold), rel=1e-4)
    # With equal streams on both sides, the best loop has about their capacity rate.
    assert pick_up.cold.flow_kg_s == approx(deliver.hot.flow_kg_s) == approx(4, rel=0.1)


@pytest.mark.slow
def test_standard_sizes_serve_all_sections():
    free_plate = dict.fromkeys(f"plate.{key}" for key in ("width", "length", "height", "port"))
    result = designed(HEATER, free_plate | {"plate.size": "standard"})
    assert {duty.plate.size for duty in result.duties} == {"DN50"} and len(result.shortlist) == 3
    assert all(duty.by_channel.heat_load_W >= duty.heat_load_W for duty in result.duties)


@pytest.mark.slow
def test_the_sensitivity_to_a_feed_is_that_of_a_second_design():
    result = phe_opt.sensitivity(phe_opt.load_case(HEATER))
    (feed,) = (each for each in result.sensitivities if each.input == "duty.1.hot.from.2.inlet")
    cooler, warmer = (designed(HEATER, {feed.input: f"{each} degC"}).continuous_area_m2 for each in (41.5, 42.5))
    assert feed.per_kelvin == approx(100 * (warmer - cooler) / result.continuous_area_m2, rel=0.03)


def test_duties_that_are_not_linked_may_have_their_own_passes_too():
    duties = [{"name": "a", "pack": {"passes": [2, 2]}}, {"name": "b", "heat_load": "1 MW"}]
    result = designed(CASES / "district-heating.toml", {"duty": duties, "design.share": "plate"})
    assert [duty.cold.passes for duty in result.duties] == [2, 1] and not result.links


@pytest.mark.parametrize(
    ("settings", "key", "words"),
    [
        ({"duty.2.cold.from": "stage1.cold"}, "duty.2.cold.from", 'Did you mean "stage 1.cold"'),
        ({"duty.2.hot": {"from": "stage 1.cold"}}, "duty.2.cold.from", "already flows into 'stage 2'"),
        ({"duty.2.hot.fluid": "seawater", "duty.1.hot.from.2.fluid": "water"}, "duty.1.hot.from", "unlike fluids"),
        ({"duty.2.cold.fluid": "seawater"}, "duty.2.cold.from", "unlike fluids"),
        ({"duty.2.cold.inlet": "40 degC"}, "duty.2.cold.inlet", "settled by from"),
        ({"duty.1.cold.outlet": ["55 degC", "59 degC"]}, "duty.1.cold.outlet", "cross"),
        ({"duty.1.cold.outlet": "55 degC"}, "duty.1.cold.outlet", "cross"),
        ({"duty.1.cold.outlet": "65 degC"}, "duty.2.cold.outlet", "must warm"),
        (AT_40 | {"duty.2.hot.outlet": "50 degC"}, "duty.2", "more values than it needs"),
        ({"duty.2.cold.outlet": None}, "duty.2.cold.outlet", "not determined"),
        ({"duty.2.hot.fluid": "steam"}, "duty.1.hot.from", "steam"),
    ],
)
def test_a_fault_of_the_system_names_its_duty(settings, key, words):
    with pytest.raises(phe_opt.CaseError) as caught:
        designed(HEATER, settings)
    message = next(each.message for each in caught.value.problems if key in each.key.split(", "))
    assert words in message and "'stage " in message


@pytest.mark.slow
def test_the_report_draws_the_system_with_its_temperatures_and_flows(tmp_path):
    settings = {"duty.1.name": "<b>one", "duty.2.cold.from": "<b>one.cold"}
    settings["duty.1.cold.max_total_pressure_drop"] = "90 kPa"
    phe_opt.write_report(designed(HEATER, AT_40 | settings), tmp_path / "r.html")
    picture = (tmp_path / "r.html").read_text(encoding="utf-8").partition("The system")[2].partition("</svg>")[0]
    assert all(words in picture for words in ("&lt;b&gt;one", "stage 2", "42 °C, 2.92 kg/s", "40 °C, 2.506 kg/s"))


@pytest.mark.slow
def test_too_many_linked_duties_are_refused_before_their_links_are_followed(monkeypatch):
    monkeypatch.setattr("phe_opt.case.parse.link_problems", lambda case: pytest.fail("The links were followed."))
    chain = [{}, *({"hot": {"from": f"duty {number}.hot"}} for number in range(1, 400))]
    with pytest.raises(phe_opt.CaseError, match="over the limit of 20 entries"):
        phe_opt.load_case({"duty": chain})
