"""The state in which steam leaves a pack, the model's own limits, and what it assumes."""

import pytest
from iapws import IAPWS97
from pytest import approx
from support import BARE_STARTERS, codes, rating_case

import phe_opt
from phe_opt.case.pressing import given_plate
from phe_opt.duties.steam.assumptions import steam_assumptions
from phe_opt.physics.fluids import steam
from scripts.benchmarks.check_far_ratings import assert_physical
from scripts.references.published import case

# A water heater with its steam valve nearly shut.
HEATER = {
    "hot": {"fluid": "steam", "pressure": "24.6 kPa"},
    "cold": {"fluid": "water", "inlet": "10 degC", "outlet": "58 degC", "flow": "1.6 kg/s"},
    "plate": {
        "angle": 65,
        "gamma": 0.8,
        "length": "220 mm",
        "width": "148 mm",
        "hot_height": "10 mm",
        "cold_height": "4.7 mm",
    },
    "pack": {"plates": 22},
}
FREE_RUNNING = {"cold.outlet": None, "hot.pressure": "3 bar", "hot.flow": "0.1 kg/s"}
OPEN_ZONES = {"hot.max_pressure_drop": "12 kPa", "model.steam_zone_loss": 0, "hot.outlet_quality": 0.5}


def heater(settings=None):
    return phe_opt.load_case(HEATER, settings)


def designed(settings):
    quick = {"model": {"cells": 8}, "plate.zones": 1, "plate.max_vapour_velocity": "300 m/s"}
    example = phe_opt.load_case(BARE_STARTERS / "example-condenser.toml", quick)
    return phe_opt.design(phe_opt.load_case(example, settings))


def own_limits(result):
    return " ".join(warning.message for warning in result.warnings if warning.code == "own_limit_binds")


def test_steam_that_would_lose_more_than_it_has_chokes():
    with pytest.raises(phe_opt.InfeasibleError, match=r"zone at the outlet.*choke"):
        phe_opt.rate(heater())


def test_the_outlet_is_saturated_at_the_pressure_that_is_left():
    result = phe_opt.rate(heater({"hot.pressure": "26 kPa"}))
    left = 26e3 - result.hot.pressure_drop_Pa
    assert result.hot.outlet_C == approx(IAPWS97(P=left / 1e6, x=0).T - 273.15, abs=0.02)
    assert result.hot.outlet_C == approx(36, abs=0.5)
    assert any("expansion" in warning.message for warning in result.warnings)
    assert_physical(result)


def test_steam_that_the_last_zone_cools_below_the_coolant_is_refused():
    with pytest.raises(phe_opt.InfeasibleError, match="temperatures cross"):
        phe_opt.rate(heater(FREE_RUNNING | {"hot.pressure": "26 kPa", "hot.flow": "0.115 kg/s", "cold.inlet": "45 C"}))


def test_a_spare_pack_on_a_partial_duty_shows_the_outlet_at_its_real_drop():
    result = phe_opt.rate(heater(FREE_RUNNING | {"hot.pressure": "60 kPa", "hot.outlet_quality": "80 %"}))
    assert result.margin > 1
    assert_physical(result)


def test_steam_that_leaves_superheated_says_so():
    result = phe_opt.rate(heater(FREE_RUNNING | {"hot.inlet": "185 C", "cold.flow": "0.01 kg/s"}))
    assert result.hot.outlet_quality == 1 and result.hot.outlet_C > 150
    assert_physical(result)


@pytest.mark.parametrize("bar", [0.1, 3, 16, 40])
def test_subcooled_condensate_has_its_iapws_temperature(bar):
    state = steam.saturation(1e5 * bar)
    for share in (0.1, 0.5, 0.95):
        kelvin = share * (state.temperature - 273.15)
        cooled = IAPWS97(P=bar / 10, T=state.temperature - kelvin)
        given_up = 1e3 * (IAPWS97(P=bar / 10, x=0).h - cooled.h)
        # Within 0.4 % of the heat that the steam gives up.
        assert steam.subcooling_enthalpy(state, kelvin) == approx(given_up, abs=4e-3 * (state.latent_heat + given_up))
        assert steam.subcooling(state, steam.subcooling_enthalpy(state, kelvin)) == approx(kelvin)


@pytest.mark.slow
def test_a_trickle_of_steam_with_air_is_solved_and_the_coarse_cells_are_named():
    result = phe_opt.rate(heater(FREE_RUNNING | {"hot.flow": "0.001 kg/s", "hot.air": "0.2 %"}))
    assert_physical(result)
    assert "model.cells" in own_limits(result)
    assert not own_limits(phe_opt.rate(heater(FREE_RUNNING)))


def test_a_pressure_below_the_fits_is_not_called_sonic():
    narrow = {"plate.hot_height": "1.5 mm", "plate.length": "3 m", "model.steam_zone_loss": 0}
    with pytest.raises(phe_opt.InfeasibleError, match=r"below 0\.36 bar.*limit of its own"):
        phe_opt.rate(heater(FREE_RUNNING | narrow | {"cold.flow": "0.05 kg/s"}))


def test_a_duty_beyond_the_longest_plate_says_so():
    fouled = {"hot.flow": "0.05 kg/s", "hot.outlet_quality": 0, "cold.fouling": "0.02 m2K/W", "cold.inlet": "100 C"}
    result = phe_opt.rate(heater(FREE_RUNNING | fouled | {"plate.angle": 30}))
    assert result.margin == -1 and "50 times" in own_limits(result)


def test_a_condenser_s_coolant_is_held_to_its_pressure():
    with pytest.raises(phe_opt.InfeasibleError, match=r"cold\.pressure"):
        phe_opt.rate(heater(FREE_RUNNING | {"cold.flow": "10 kg/s", "cold.pressure": "1 bar"}))
    assert "outlet_pressure_too_low" in codes(phe_opt.rate(heater(FREE_RUNNING | {"cold.flow": "30 kg/s"})))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ({"hot.outlet_quality": "60 %", "hot.max_pressure_drop": "14 kPa"}, "short of choking"),
        (
            {"hot.outlet_quality": 0.8, "hot.max_pressure_drop": "12 kPa", "cold.inlet": "40 C", "cold.outlet": "41 C"},
            "0.01 K",
        ),
        (OPEN_ZONES | {"plate.max_vapour_velocity": "50 m/s"}, "speed of sound"),
    ],
)
def test_a_design_with_a_loose_drop_is_possible_and_names_the_limit_that_holds_it(settings, limit):
    result = designed(settings)
    assert_physical(result)
    assert limit in own_limits(result)


@pytest.mark.slow
def test_a_faster_steam_port_never_costs_the_design():
    assert designed(OPEN_ZONES).area_m2 <= designed(OPEN_ZONES | {"plate.max_vapour_velocity": "150 m/s"}).area_m2


def test_an_ordinary_design_reaches_no_limit_of_ours():
    assert not own_limits(designed({"plate.max_vapour_velocity": "50 m/s"}))


def test_a_pack_too_long_for_the_check_by_channel_says_so():
    assert "2000 plates" in own_limits(phe_opt.rate(rating_case({"pack.plates": 2001})))


def assumed(stated):
    return " ".join(steam_assumptions(stated, given_plate(stated)))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("hot.quality", "95 %", "dry and saturated"),
        ("hot.inlet", "90 C", "dry and saturated"),
        ("hot.outlet_quality", "10 %", "5 % of the steam"),
        ("plate.steam_port", "90 mm", "0.6 of the plate's width, 88.8 mm"),
        ("model.steam_zone_loss", 3, "38 velocity heads"),
        ("model.chisholm", 12, "is 12"),
    ],
)
def test_an_assumption_is_stated_until_its_key_is_given(key, value, words):
    with_air = {"hot.air": "1 %"}
    assert words in assumed(heater(with_air))
    assert words not in assumed(heater(with_air | {key: value}))


def test_only_the_assumptions_that_apply_are_stated():
    catalogue = assumed(case("vacuum-condenser", {"pack.plates": 70}))
    assert "no air" in catalogue and "loss is left out" in catalogue and "velocity heads" not in catalogue
    assert "hot.outlet_quality" not in assumed(heater(FREE_RUNNING))
    assert not any("steam" in sentence for sentence in phe_opt.rate(rating_case()).assumptions)
