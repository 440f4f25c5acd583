import math
from itertools import pairwise

import pytest
from pytest import approx
from support import BARE_STARTERS, CASES, as_built, codes, rating_case

import phe_opt
from phe_opt.case.schema.stream import DEPOSIT_PRESETS
from phe_opt.physics.cost import Prices, payoff
from phe_opt.physics.deposit import DepositLaw, growth_terms
from phe_opt.physics.fluids.liquid import Water
from phe_opt.report.display import Display
from phe_opt.report.documents import document_of
from phe_opt.report.render.page import render_sections
from scripts.references.published import case, figures
from scripts.references.sample_log import synthetic_log

DAY = 86_400
CAMPAIGN = BARE_STARTERS / "example-campaign.toml"
JUICE = DEPOSIT_PRESETS["thin juice"]


def run(settings=None):
    return phe_opt.foul(case("juice-heater", settings))


def test_growth_is_the_dimensionless_law():
    liquid, d, film, shear, surface, thickness = Water().at(377), 7e-3, 14e3, 12.0, 380.0, 2e-4
    rho, _, mu, conductivity = liquid
    k_d, k_r = mu**2 * 1.36e-10 / (surface * rho * 1.380649e-23), shear / (rho * d * 9.80665)
    transport = 2.291e6 * k_d ** (2 / 3) * liquid.prandtl ** (1 / 3) / (film * d / conductivity)
    removal = 0.451e-12 * (math.sqrt(shear * rho) * d / mu) ** 2 * liquid.prandtl * thickness / d
    expected = 1 / (transport + 0.1259 * k_r * math.exp(52_100 / 8.314462618 / surface)) - removal
    laying, stripping = growth_terms(DepositLaw(**JUICE), liquid, d, film, shear, surface)
    assert (laying - stripping * thickness) * d * rho / mu == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "stated",
    [
        case("juice-heater"),
        rating_case(
            {"hot.deposit": "thin juice", "campaign.duration": "30 day", "pack.passes": [2, 2], "pack.plates": 49}
        ),
        case("catalogue-mixed", {"cold.deposit": "thin juice", "campaign.duration": "30 day"}),
    ],
)
def test_day_zero_is_the_rating(stated):
    first, rated = phe_opt.foul(stated).history[0], phe_opt.rate(stated)
    free = rated.achieved
    drops = (
        (free.hot_pressure_drop_Pa, free.cold_pressure_drop_Pa)
        if free
        else (rated.hot.pressure_drop_Pa, rated.cold.pressure_drop_Pa)
    )
    assert (first.heat_load_W, first.hot_pressure_drop_Pa, first.cold_pressure_drop_Pa) == approx(
        ((free or rated).heat_load_W, *drops), rel=1e-4
    )
    assert "deposit_not_grown" in codes(rated)


@pytest.mark.slow
def test_halving_the_steps_changes_little():
    coarse, fine = run().history[-1], run({"model.cells": 60, "campaign.steps": 120}).history[-1]
    for name in ("heat_load_W", "pressure_drop_Pa", "fouling_m2K_W"):
        assert getattr(coarse, name) == approx(getattr(fine, name), rel=5e-3)


@pytest.mark.slow
def test_the_papers_findings():
    histories = {(n, a): run({"pack.plates": n, "plate.angle": a}).history for n in (151, 225) for a in (35, 50, 65)}
    ends = [histories[151, angle][-1] for angle in (35, 50, 65)]
    assert all(a.fouling_m2K_W > b.fouling_m2K_W and a.heat_load_W < b.heat_load_W for a, b in pairwise(ends))
    for angle in (35, 50, 65):
        assert histories[225, angle][-1].heat_load_W == approx(histories[151, angle][-1].heat_load_W, rel=0.03)
    growth = {a: histories[151, a][-1].pressure_drop_Pa / histories[151, a][0].pressure_drop_Pa for a in (35, 50, 65)}
    assert max(growth, key=growth.get) == 35


@pytest.mark.slow
def test_the_deposit_is_thickest_where_the_wall_is_hottest_and_either_side_may_foul():
    result = run({"hot.deposit": {"reaction": 5, "transport": 1e8}})
    last = {layer.side: layer.thickness_m for layer in result.deposit}
    assert all(a > b for a, b in pairwise(last["cold"])) and min(last["hot"]) > 0
    assert result.history[-1].fouling_m2K_W == approx(sum(map(sum, last.values())) / 30)
    assert result.history[-1].hot_pressure_drop_Pa > 1.05 * result.history[0].hot_pressure_drop_Pa


def test_a_deposit_resists_by_its_thickness_over_its_conductivity():
    result = run({"cold.deposit": {"conductivity": "0.25 W/(m*K)"}, "campaign.duration": "10 day"})
    thickness = result.deposit[-1].thickness_m
    assert min(thickness) > 1e-6
    assert result.history[-1].fouling_m2K_W == approx(sum(thickness) / len(thickness) / 0.25)


@pytest.mark.slow
def test_the_day_a_limit_is_broken():
    result = run({"campaign.min_heat_load": "1300 kW", "cold.max_pressure_drop": "40 kPa"})
    duty, drop = result.breaches
    assert run({"campaign.duration": f"{duty.time_s} s"}).heat_load_W == approx(1.3e6, rel=1e-4)
    assert run({"campaign.duration": f"{drop.time_s} s"}).cold.pressure_drop_Pa == approx(4e4, rel=1e-3)


def test_a_blocked_channel_ends_the_run_with_its_history(cli):
    heavy = "cold.deposit={removal = 0, reaction = 1e-5, transport = 1e4}"
    document = cli("foul", CASES / "juice-heater.toml", "--set", heavy, "--json", "--out", "h.csv").json
    assert document["blocked"] and "cold channels are blocked" in document["warnings"][0]["message"]
    assert 0 < document["history"][-1]["time_s"] < 120 * DAY
    assert max(document["deposit"][-1]["thickness_m"]) == approx(0.4 * 4e-3, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"plate": {"type": "M10M"}, "heat_load": "1200 kW", "design.margin": "5 %"}])
def test_a_design_for_the_last_day_is_confirmed_by_foul(settings):
    result = phe_opt.design(phe_opt.load_case(CAMPAIGN, settings))
    confirmed = phe_opt.foul(as_built(result))
    assert not confirmed.breaches and confirmed.history[-1].heat_load_W >= result.heat_load_W
    assert result.margin >= result.case.design.margin and result.usual_design.area_m2 > 0
    smaller = phe_opt.foul(as_built(result, {"pack.plates": result.plates - 2, "pack.hot_channels": None}))
    assert smaller.breaches


@pytest.mark.slow
def test_the_usual_design_is_the_one_for_the_fixed_resistance():
    result = phe_opt.design(phe_opt.load_case(CAMPAIGN, {"campaign.fixed_resistance": "3e-4 m2K/W"}))
    usual = phe_opt.design(
        phe_opt.load_case(CAMPAIGN, {"campaign": None, "cold.deposit": None, "cold.fouling": "3e-4 m2K/W"})
    )
    assert result.usual_design.area_m2 == approx(usual.area_m2) and usual.area_m2 > 1.5 * result.area_m2


def test_the_papers_retrofit_sums():
    paper = figures("fouling")["retrofit"]
    sums = payoff(220e3 * 120 * DAY, 120 * DAY, 112, Prices(98, 2000, 0.31, 39e6, 0.7))
    assert [round(value, -3) for value in sums[:3]] == [paper["fuel_m3"], paper["saving"], paper["cost"]]
    assert round(sums.payback / DAY / 30, 1) == paper["payback_months"]


@pytest.mark.slow
def test_retrofit_recommends_the_papers_option_and_heeds_the_pressure_limit():
    result = phe_opt.retrofit(case("juice-heater", {"cold.max_pressure_drop": "55 kPa"}))
    best = next(option for option in result.options if option.label == result.recommended)
    assert (best.plates, best.angle_deg, best.new_plates, best.cost) == (225, 50, 112, 12_976)
    assert best.fuel_saved_m3 == approx((best.heat_recovered_J - result.options[0].heat_recovered_J) / 0.7 / 39e6)
    assert "prices_assumed" in codes(result)
    few = {"retrofit.angles": [65], "retrofit.plates": [225]}
    assert phe_opt.retrofit(case("juice-heater", few | {"cold.max_pressure_drop": "5 kPa"})).recommended is None
    assert "installed" in phe_opt.retrofit(case("juice-heater", few | {"retrofit.plate_price": 5000})).recommended


@pytest.mark.slow
def test_constants_and_the_cleaning_day_are_recovered_from_a_noisy_log_with_gaps(tmp_path):
    truth = {
        "reaction": JUICE["reaction"] / 1.8,
        "transport": JUICE["transport"] / 1.8,
        "removal": 2 * JUICE["removal"],
    }
    limit = {"campaign.min_heat_load": "1228 kW", "campaign.duration": "300 day"}
    log = synthetic_log(truth, days=45)
    log.iloc[7, 3], log.iloc[9, 2] = 0, None  # a shutdown and a lost value
    result = phe_opt.calibrate(case("juice-heater", limit), log)
    fitted = {constant.name.rpartition(".")[2]: constant.value for constant in result.constants}
    assert {name: fitted[name] for name in truth} == approx(truth, rel=0.15)
    assert "activation_energy" in result.held and {"readings_skipped", "growth_law_reconstructed"} <= codes(result)
    true = run(limit | {"cold.deposit": truth})
    assert (
        result.next_cleaning.time_s == approx(true.breaches[0].time_s, rel=0.15)
        and result.next_cleaning.time_s > 45 * DAY
    )
    phe_opt.save(result, tmp_path / "fitted.toml")
    assert phe_opt.foul(phe_opt.load_case(tmp_path / "fitted.toml")).heat_load_W == approx(true.heat_load_W, rel=0.02)


@pytest.mark.slow
def test_a_log_that_shows_no_fouling_determines_nothing():
    log = synthetic_log({"reaction": 1e4, "transport": 1e11}, days=3)
    with pytest.raises(phe_opt.CaseError, match="cannot determine growth"):
        phe_opt.calibrate(case("juice-heater"), log)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"campaign": None}, r"campaign\.duration"),
        ({"cold.deposit": None}, "deposit"),
        ({"cold.deposit": "thin juce"}, '"thin juice"'),
        ({"pack.passes": [1, 2]}, r"pack\.passes"),
    ],
)
def test_what_foul_needs(settings, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        run(settings)


@pytest.mark.slow
def test_a_log_that_starts_fouled_is_flagged_and_measured_drops_count():
    log = synthetic_log({}, days=60, readings_a_day=0.5)[-10:].assign(**{"cold.pressure_drop [kPa]": 100})
    result = phe_opt.calibrate(case("juice-heater", {"cold.max_pressure_drop": "90 kPa"}), log, "heat_transfer_factor")
    assert {"log_may_start_fouled", "drops_not_fitted"} <= codes(result)
    assert (result.next_cleaning.input, result.next_cleaning.time_s) == (
        "cold.max_pressure_drop",
        result.resistance_history[-1].time_s,
    )
    page = render_sections(document_of(result, Display()))
    assert "Cleaning is due now: the cold pressure drop is over its limit" in page and "allowed, cold" in page
    with pytest.raises(phe_opt.CaseError, match=r"pack\.plates"):
        phe_opt.calibrate(case("juice-heater"), log.assign(plates=101))


@pytest.mark.slow
def test_every_stated_limit_counts_in_foul_retrofit_and_design():
    few = {"retrofit.angles": [65], "retrofit.plates": [225], "cold.max_pressure_drop": "80 kPa"}
    result = phe_opt.retrofit(case("juice-heater", few | {"campaign.min_heat_load": "1450 kW"}))
    assert [option.label for option in result.options if option.within_limits] == ["225 at 65°, all new"]
    assert "wall_shear_too_low" in codes(run({"cold.min_wall_shear": "50 Pa"}))
    with pytest.raises(phe_opt.CaseError, match="min_heat_load"):
        phe_opt.design(phe_opt.load_case(CAMPAIGN, {"campaign.min_heat_load": "1500 kW"}))
    with pytest.raises(phe_opt.CaseError, match="euros"):
        phe_opt.retrofit(case("juice-heater", {"retrofit.currency": "JPY"}))


@pytest.mark.slow
def test_a_deposit_that_levels_off_within_minutes_is_followed_in_few_steps(monkeypatch):
    def last_load(times_faster):
        law = {"removal": 1e-12 * times_faster, "reaction": 0.1259 / times_faster, "transport": 2.291e6 / times_faster}
        return phe_opt.foul(case("juice-heater", {"cold.deposit": law})).history[-1].heat_load_W

    monkeypatch.setattr("phe_opt.duties.campaign.simulation.MOST_EVALUATIONS", 100)
    # Growth and removal that are faster alike balance at the same thickness.
    assert last_load(1e5) == approx(last_load(30), rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("worse, other", [("hot", "cold"), ("cold", "hot")])
def test_a_log_that_ends_above_both_limits_tells_both_and_names_the_worse(worse, other):
    drops = {f"{worse}.pressure_drop [kPa]": 200, f"{other}.pressure_drop [kPa]": 100}
    log = synthetic_log({}, days=20, readings_a_day=0.5).assign(**drops)
    limits = {"hot.max_pressure_drop": "90 kPa", "cold.max_pressure_drop": "90 kPa"}
    result = phe_opt.calibrate(case("juice-heater", limits), log, "heat_transfer_factor")
    told = " ".join(warning.message for warning in result.warnings if warning.code == "pressure_drop_exceeded")
    assert f"{worse} pressure drop of 200 kPa" in told and f"{other} pressure drop of 100 kPa" in told
    assert result.next_cleaning.input == f"{worse}.max_pressure_drop"


@pytest.mark.slow
def test_a_warning_of_the_last_day_does_not_hide_the_clean_packs_on_the_other_side():
    flows = {"hot.flow": "0.1252 kg/s", "cold.flow": "0.14 kg/s", "hot.inlet": "95 degC", "cold.inlet": "20 degC"}
    campaign = {"cold.deposit": "thin juice", "campaign": {"duration": "3 year", "steps": 6}, "model.cells": 8}
    slow = rating_case(flows | campaign)
    last_day = phe_opt.foul(slow)
    # The correlation starts at 100. The hot side is below that only while it is clean, and so cooled further.
    assert phe_opt.rate(slow).hot.reynolds < 100 < last_day.hot.reynolds and last_day.cold.reynolds < 100
    told = [warning.message for warning in last_day.warnings if warning.code == "reynolds_out_of_range"]
    assert sorted(text.split()[1] for text in told) == ["cold", "hot"]
