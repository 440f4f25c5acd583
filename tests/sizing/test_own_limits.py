"""Limits and assumptions that the user never stated are said wherever they shape the answer."""

import math

import pytest
from iapws import IAPWS97
from kinds import CAMPAIGN, CONDENSER, FEW_CELLS, LIQUID, QUICK_CAMPAIGN
from pytest import approx
from support import CASES, codes, rating_case, sinusoid_only, water_case

import phe_opt
from phe_opt.duties.campaign import block as campaign_block
from phe_opt.sizing import correction

REGENERATOR = {
    "hot": {"fluid": "water", "inlet": "74 degC", "flow": "9 t/h", "max_pressure_drop": "100 kPa"},
    "cold": {
        "fluid": "water",
        "inlet": "5 degC",
        "outlet": "70.5 degC",
        "flow": "9 t/h",
        "max_pressure_drop": "100 kPa",
    },
    "plate": {"type": "M6"},
    "pack": {"passes": "best"},
}


def regenerator(settings=None):
    return phe_opt.design(phe_opt.load_case(REGENERATOR, settings))


def said(result, code):
    return " ".join(warning.message for warning in result.warnings if warning.code == code)


def least_area_by_trying_each(passes, settings):
    areas = []
    for each in passes:
        try:
            areas.append(regenerator(settings | {"pack.passes": list(each)}).area_m2)
        except (phe_opt.InfeasibleError, phe_opt.CaseError):
            continue
    return min(areas)


def test_the_search_goes_on_while_more_passes_pay():
    result = regenerator()
    assert (result.hot.passes, result.cold.passes, result.area_m2) == (6, 6, approx(37.65))
    assert "passes_at_limit" not in codes(result)


@pytest.mark.slow
def test_a_plate_that_needs_more_than_four_passes_is_not_called_impossible():
    settings = {"cold.outlet": "71.5 degC", "pack.plates": [3, 500]}
    result = regenerator(settings)
    assert result.hot.passes > 4
    assert result.area_m2 == approx(least_area_by_trying_each([(count, count) for count in range(6, 11)], settings))


def test_the_last_pass_is_said_to_be_the_last():
    high_drops = {f"{side}.max_pressure_drop": "900 kPa" for side in ("hot", "cold")}
    result = regenerator(high_drops | {"cold.outlet": "71.5 degC"})
    assert result.hot.passes == 12 and "passes_at_limit" in codes(result)
    assert "passes_at_limit" not in codes(regenerator(high_drops | {"pack.passes": [12, 12]}))


@pytest.mark.slow
@pytest.mark.parametrize("share", ["plate", "exchanger"])
def test_several_duties_search_on_too(share):
    result = regenerator({"design.share": share, "duty": [{"name": "a"}, {"name": "b"}]})
    assert result.area_m2 == approx(37.65)


def test_ports_that_are_not_counted_are_estimated():
    result = phe_opt.design(water_case((90, 60), (40, 70), "5 MW", settings={"plate.type": ["M6", "M6M", "M10M"]}))
    density = IAPWS97(P=1.0, T=348.15).rho
    velocity = result.hot.flow_kg_s / density / (math.pi / 4 * (0.3 * 0.213) ** 2)
    drop = result.hot.pressure_drop_Pa + 1.3 * density * velocity**2 / 2
    assert (velocity, drop) == (approx(12.7, abs=0.05), approx(150e3, rel=0.03))
    assert f"12.7 m/s and lose {drop / 1e3:.0f} kPa" in said(result, "ports_not_counted")


def test_ports_that_would_not_matter_or_are_counted_get_no_warning():
    small = phe_opt.design(water_case((90, 60), (40, 70), "300 kW", settings={"plate.type": "M6"}))
    counted = phe_opt.rate(rating_case({"hot.flow": "20 kg/s"}))
    left_out = phe_opt.rate(rating_case({"hot.flow": "20 kg/s", "plate.port": "none"}))
    assert ["ports_not_counted" in codes(result) for result in (small, counted, left_out)] == [False, False, True]


def test_a_steam_port_that_is_not_counted_and_would_not_fit_is_named():
    result = phe_opt.design(phe_opt.load_case(CASES / "vacuum-condenser.toml", FEW_CELLS))
    assert "plate.steam_port" in said(result, "ports_not_counted")


def test_a_width_that_the_ports_hold_is_said():
    def own_limits(least_width):
        case = phe_opt.load_case(LIQUID, {"plate.port": "100 mm", "plate.width": [least_width, "1 m"]})
        return said(phe_opt.design(case), "own_limit_binds")

    assert "two ports" in own_limits("100 mm") and not own_limits("250 mm")


@pytest.mark.slow
def test_a_deposit_that_is_held_short_of_blocking_is_said(monkeypatch):
    """The allowed pressure drop mostly ends a deposit's growth long before, so the limit is moved to where it binds."""
    case = phe_opt.load_case(CAMPAIGN, QUICK_CAMPAIGN | {"plate.height": ["1.5 mm", "40 mm"]})
    free = phe_opt.solve(phe_opt.build_model(case))
    layer = free.deposit[-1].thickness_m
    monkeypatch.setattr(campaign_block, "THICKEST", 0.8 * sum(layer) / len(layer) / free.cold.height_m)
    held = phe_opt.solve(phe_opt.build_model(case))
    assert "cold deposit" in said(held, "own_limit_binds") and "own_limit_binds" not in codes(free)


@pytest.mark.slow
def test_rounds_that_run_out_are_said(monkeypatch):
    case = phe_opt.load_case(CONDENSER, FEW_CELLS | {"plate.zones": 1})
    assert "rounds" not in said(phe_opt.design(case), "own_limit_binds")
    monkeypatch.setattr(correction.Turn, "agrees", False)
    assert "rounds" in said(phe_opt.design(case), "own_limit_binds")


@pytest.mark.slow
@pytest.mark.parametrize("count, is_said", [(3, False), (6, True)])
def test_a_grouping_that_is_not_exhaustive_is_said(count, is_said):
    duties = [{"heat_load": f"{300 * (place + 1)} kW"} for place in range(count)]
    settings = {"design.share": "plate", "design.plate_types": 2, "duty": duties}
    assert ("grouping" in said(phe_opt.design(phe_opt.load_case(LIQUID, settings)), "own_limit_binds")) == is_said


@pytest.mark.slow
@pytest.mark.parametrize(
    "key, value",
    [
        ("plate.thickness", "0.6 mm"),
        ("plate.conductivity", "20 W/(m*K)"),
        ("plate.port", "100 mm"),
        ("model.port_loss", 1.5),
        ("model.zone_loss", 50),
        ("hot.fouling", "1e-5 m2*K/W"),
    ],
)
def test_an_assumption_is_printed_until_the_key_is_given(key, value, cli):
    def assumed(*arguments):
        return cli("design", LIQUID, *arguments).out.partition("\nAssumed\n")[2]

    assert key in assumed() and key not in assumed("--set", f"{key}={value}")


@pytest.mark.slow
def test_a_looser_limit_costs_no_area_channel_by_channel():
    def area(limit):
        settings = {"model.flow": "by channel", "hot.fouling": "5.25e-5 m2*K/W", "cold.max_pressure_drop": limit}
        return phe_opt.design(water_case((89.51, 67.57), (52.15, 78.05), "23 kW", "130 kPa", settings)).area_m2

    assert area("82.55 kPa") <= 1.005 * area("63.5 kPa")


@pytest.mark.slow
def test_a_deposit_that_limits_itself_is_designed_to_agreement():
    """Its thickness hardly follows its rate. A design that uses up its limits has under 90 m²."""
    settings = {"plate.material": "titanium", "model.basis": "typical", "campaign.duration": "282 day"}
    settings |= {"cold.deposit": "thin juice", "cold.fouling": "1.5e-5 m2*K/W", "cold.max_pressure_drop": "51.8 kPa"}
    settings |= {"hot.design_pressure": "16 barg", "campaign.steps": 10, "model.cells": 8} | sinusoid_only(0.622)
    result = phe_opt.design(water_case((86.28, 82.19), (59.21, 84.28), "842 kW", "13.5 kPa", settings))
    assert result.area_m2 < 90 and result.margin < 0.005
    assert not any("did not come to agree" in warning.message for warning in result.warnings)
