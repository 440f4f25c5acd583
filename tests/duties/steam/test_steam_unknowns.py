"""A condenser, solved for its flow, its pressure or a value of its coolant."""

import pytest
from iapws import IAPWS97
from pytest import approx
from support import codes, water_heat

import phe_opt

HEATER = {
    "hot": {"fluid": "steam", "pressure": "3 bar"},
    "cold": {"fluid": "water", "inlet": "40 degC", "flow": "2 kg/s"},
    "plate": {"angle": 35, "gamma": 0.6, "height": "4 mm", "length": "350 mm", "width": "250 mm", "port": "90 mm"},
    "pack": {"plates": 15},
    # With factors of its own a plate is not rated on the other bases, which saves time.
    "model": {"cells": 6, "steam_zone_loss": 3, "heat_transfer_factor": 0.9},
}


def rate(settings=None):
    return phe_opt.rate(phe_opt.load_case(HEATER, settings))


@pytest.fixture(scope="module")
def trapped():
    return rate()


def test_behind_a_trap_the_flow_is_what_just_condenses(trapped):
    steam = trapped.hot
    leaving = IAPWS97(P=(3e5 - steam.pressure_drop_Pa) / 1e6, x=0)
    assert steam.flow_kg_s * (IAPWS97(P=0.3, x=1).h - leaving.h) * 1e3 == approx(water_heat(trapped.cold), rel=2e-3)
    assert trapped.solved == ("heat_load", "hot.flow", "cold.outlet")
    assert "steam_below_atmosphere" not in codes(trapped)
    assert rate({"hot.flow": f"{1.02 * steam.flow_kg_s} kg/s"}).hot.outlet_quality > 0


@pytest.mark.parametrize(
    "hidden",
    [
        ("hot.pressure", "hot.flow"),
        ("cold.flow", "hot.flow"),
        ("cold.inlet", "hot.flow"),
        ("hot.pressure", "cold.outlet"),
    ],
    ids=" and ".join,
)
def test_a_hidden_pair_is_recovered(trapped, hidden):
    whole = {"hot.flow": f"{trapped.hot.flow_kg_s} kg/s", "cold.outlet": f"{trapped.cold.outlet_C} degC"}
    found, expected = (
        (each.hot.pressure_Pa, each.hot.flow_kg_s, each.cold.flow_kg_s, each.cold.inlet_C, each.cold.outlet_C)
        for each in (rate(whole | dict.fromkeys(hidden)), trapped)
    )
    assert found == approx(expected, rel=1e-3)


def test_at_part_load_the_pressure_falls_below_the_atmosphere():
    result = rate({"hot.pressure": None, "cold.outlet": "60 degC", "hot.max_pressure_drop": "90 kPa"})
    assert result.hot.pressure_Pa < 101_325 and "steam_below_atmosphere" in codes(result)
    assert result.hot.inlet_C + 273.15 == approx(IAPWS97(P=result.hot.pressure_Pa / 1e6, x=1).T, abs=0.01)
    assert rate({"hot.pressure": f"{result.hot.pressure_Pa} Pa", "cold.outlet": "60 degC"}).margin == approx(
        0, abs=1e-3
    )


def test_a_load_beyond_the_highest_pressure_says_how_near_it_comes():
    with pytest.raises(phe_opt.InfeasibleError, match=r"At best it has \d+% of the length.*range that is covered"):
        rate({"hot.pressure": None, "cold.outlet": "240 degC"})


def test_the_coolant_flow_for_a_load_is_found_up_to_the_limit_of_the_search(trapped):
    assert rate({"cold.flow": None, "heat_load": f"{trapped.heat_load_W} W"}).cold.flow_kg_s == approx(2, rel=1e-3)
    with pytest.raises(phe_opt.InfeasibleError, match="10 m/s in its channels"):
        rate({"cold.flow": None, "heat_load": "3 MW"})


@pytest.mark.slow
def test_in_narrow_channels_the_steams_own_drop_sets_the_pressure():
    narrow = {"plate.height": "1.5 mm", "plate.length": "900 mm", "plate.angle": 60, "cold.outlet": "60 degC"}
    result = rate(narrow | {"hot.pressure": None})
    assert "steam_loss_limits" in codes(result) and result.margin > 0
    with pytest.raises(phe_opt.InfeasibleError):
        rate(narrow | {"hot.pressure": f"{0.9 * result.hot.pressure_Pa} Pa"})


@pytest.mark.parametrize(
    ("settings", "advised"),
    [
        ({"hot.pressure": None}, "hot.pressure"),
        ({"cold.inlet": None, "cold.flow": None, "cold.outlet": "60 C", "heat_load": "90 kW"}, "cold.inlet, cold.flow"),
    ],
)
def test_too_few_values_are_told_what_to_add(settings, advised):
    with pytest.raises(phe_opt.CaseError, match=advised):
        rate(settings)
