"""A pressure without a mark is absolute, and the user is told where gauge was probably meant."""

import pytest
from iapws import IAPWS97
from support import rating_case, water_case

import phe_opt
from phe_opt.case.checks.gauge import steam_pressure_notices
from phe_opt.message import GRAVEST

HEATER = {
    "heat_load": "440 kW",
    "hot": {"fluid": "steam", "max_pressure_drop": "5 kPa"},
    "cold": {"fluid": "water", "inlet": "43 degC", "outlet": "65 degC", "max_pressure_drop": "35 kPa"},
}


def advice(settings):
    return " ".join(notice.message for notice in steam_pressure_notices(phe_opt.load_case(HEATER, settings)))


def steam_flow(absolute_MPa):
    """The flow of saturated steam that gives the heater's load, by the iapws package."""
    return f"{440 / (IAPWS97(P=absolute_MPa, x=1).h - IAPWS97(P=absolute_MPa, x=0).h)} kg/s"


@pytest.mark.parametrize(
    "bare, gauge, pascals",
    [("5 psi", "5 psig", 34_474), ("50 PSI", "50 psig", 344_738), ("2 kgf/cm²", "2 kgf/cm2 g", 196_133)],
)
def test_steam_in_a_bare_unit_is_told_a_gauge_spelling_that_is_read_as_gauge(bare, gauge, pascals):
    assert f'hot.pressure = "{gauge}"' in advice({"hot.pressure": bare})
    assert phe_opt.load_case(HEATER, {"hot.pressure": gauge}).hot.pressure == pytest.approx(pascals + 101_325, abs=1)


@pytest.mark.parametrize("pressure", ["5 psig", "5 psia", "2 kgf/cm2 g", "2 kgf/cm2 a", "3 bar", "300 kPa", "1 atm"])
def test_a_marked_pressure_and_one_in_si_get_no_warning(pressure):
    assert advice({"hot.pressure": pressure}) == ""


def test_a_pressure_in_bar_gets_the_warning_where_the_other_values_fit_gauge():
    assert "would close the heat balance" in advice({"hot.pressure": "3 bar", "hot.flow": steam_flow(0.401325)})
    assert advice({"hot.pressure": "3 bar", "hot.flow": steam_flow(0.3)}) == ""
    assert '"3 barg"' in advice({"hot.pressure": "3 bar", "hot.inlet": f"{IAPWS97(P=0.401325, x=1).T} K"})


@pytest.mark.parametrize("settings", [{"hot.flow": steam_flow(0.1358)}, {"cold.outlet": "90 degC"}])
def test_a_refusal_that_gauge_would_mend_says_so(settings):
    with pytest.raises(phe_opt.CaseError, match=r'hot\.pressure = "5 psig" mends this'):
        phe_opt.load_case(HEATER, {"hot.pressure": "5 psi"} | settings)
    assert phe_opt.load_case(HEATER, {"hot.pressure": "5 psig"} | settings).hot.is_steam


def test_a_refusal_that_gauge_would_not_mend_does_not_speak_of_it():
    with pytest.raises(phe_opt.CaseError) as caught:
        phe_opt.load_case(HEATER, {"hot.pressure": "5 psi", "cold.outlet": "150 degC"})
    assert "gauge" not in str(caught.value)


def test_water_that_boils_only_at_the_absolute_pressure_is_told_too():
    with pytest.raises(phe_opt.CaseError, match=r'hot\.pressure = "15 psig" mends this'):
        water_case((115, 80), (40, 70), settings={"hot.pressure": "15 psi"})


@pytest.mark.slow
def test_the_warning_stands_above_the_figures_of_a_rating():
    result = phe_opt.rate(rating_case({"hot": {"fluid": "steam", "pressure": "30 psi"}, "model.cells": 8}))
    assert result.warnings[0].code == "may_be_gauge" and "may_be_gauge" in GRAVEST


@pytest.mark.slow
def test_a_rating_that_fails_on_a_vacuum_names_the_gauge_spelling():
    steam = {"fluid": "steam", "pressure": "5 psi", "flow": "2 kg/s"}
    with pytest.raises(phe_opt.InfeasibleError, match=r'"5 psig".*choke'):
        phe_opt.rate(rating_case({"hot": steam, "model.cells": 8}))
