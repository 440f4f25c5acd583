import re

import pytest
from CoolProp.CoolProp import PropsSI
from support import codes, rating_case, water_case

import phe_opt
from scripts.references.published import case


def refrigerant(settings=None):
    return water_case((68, 41), (33, 40), "120 kW", settings={"hot.fluid": "R134a"} | (settings or {}))


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)


def test_a_refrigerant_without_a_pressure_opens_with_the_warning():
    result = phe_opt.design(refrigerant())
    assert result.warnings[0].code == "pressure_assumed" and "not modelled" in result.warnings[0].message
    saturation, answer = PropsSI("P", "T", 341.15, "Q", 0, "R134a"), result.to_dict()
    assert saturation < answer["hot"]["pressure_Pa"] < 1.02 * saturation and answer["cold"]["pressure_Pa"] == 1e6


def test_a_stated_pressure_that_keeps_it_liquid_needs_no_warning():
    result = phe_opt.design(refrigerant({"hot.pressure": "25 bar"}))
    assert "pressure_assumed" not in codes(result) and result.hot.pressure_Pa == 25e5


@pytest.mark.parametrize(
    "settings",
    [{"hot.pressure": "11 bar"}, {"cold.fluid": "Ammonia", "cold.pressure": "4 bar"}, {"hot.fluid": "CO2"}],
)
def test_a_change_of_phase_is_refused_as_not_modelled(settings):
    with pytest.raises(phe_opt.CaseError, match="ondensing or boiling anything but steam") as caught:
        refrigerant(settings)
    assert "Raise" not in str(caught.value)


@pytest.mark.parametrize(
    ("fluid", "inlet", "warned"),
    [
        ("ethanol", 75, False),
        ("ethanol", 82, True),
        ("water", 150, False),
        ("T66", 150, False),
        ("seawater", 110, True),
    ],
)
def test_only_a_fluid_that_would_boil_in_the_open_is_warned_of(fluid, inlet, warned):
    result = phe_opt.rate(rating_case({"hot.fluid": fluid, "hot.inlet": f"{inlet} C"}))
    assert ("pressure_assumed" in codes(result)) == warned


@pytest.mark.slow
def test_the_warning_leads_in_every_kind_of_answer():
    ammonia = {"cold.fluid": "Ammonia"}
    campaign = {"hot.fluid": "ethanol", "campaign.duration": "2 day", "retrofit.angles": [35], "retrofit.plates": [151]}
    results = [
        phe_opt.rate(rating_case(ammonia | {"cold.max_pressure_drop": "1 kPa"})),
        phe_opt.rate(rating_case({"duty": [{"hot": {"flow": "0.01 kg/s"}}, {"cold": {"fluid": "Ammonia"}}]})),
        phe_opt.rate(case("vacuum-condenser", ammonia | {"pack.plates": 70})),
        phe_opt.foul(case("juice-heater", campaign)),
        phe_opt.retrofit(case("juice-heater", campaign)),
    ]
    assert [result.warnings[0].code for result in results] == ["pressure_assumed"] * 5
    assert results[2].hot.pressure_Pa == results[2].hot.inlet_pressure_Pa
    assert "at 10 bar absolute, as hot.pressure is not given" in results[4].assumptions[0]


def test_the_datasheet_prints_each_pressure_and_marks_the_assumed(cli, tmp_path):
    (tmp_path / "c.toml").write_text(cli("example", "rate").out, encoding="utf-8")
    text = " ".join(cli("rate", "c.toml", "--set", "hot.pressure=6 bar").out.split())
    assert "Inlet pressure, kPa 600 1000 (assumed)" in text


def test_a_solution_without_a_freezing_line_says_that_none_was_checked():
    result = phe_opt.design(water_case((90, 45), (30, 60), settings={"hot.fluid": "INCOMP::LiBr[0.66]"}))
    assert "crystallises at 45 °C" in message(result, "freezing_not_checked")
    assert "freezing_not_checked" not in codes(phe_opt.rate(rating_case({"cold.fluid": "INCOMP::MEG[0.3]"})))


@pytest.mark.parametrize(
    ("side", "fluid", "hot", "cold", "words"),
    [
        ("hot", "propylene glycol 40% by mass", (130, 90), (60, 80), "reaches 130 °C, but the data.*end at 100 °C"),
        ("hot", "INCOMP::MEG[0.3]", (105, 90), (60, 80), "reaches 105 °C"),
        ("cold", "seawater 3.5%", (20, 10), (-0.5, 8), "reaches -0.5 °C, but the data.*end at 0 °C"),
    ],
)
def test_a_stream_beyond_its_data_is_designed_and_flagged(side, fluid, hot, cold, words):
    result = phe_opt.design(water_case(hot, cold, settings={f"{side}.fluid": fluid, f"{side}.pressure": "6 bar"}))
    assert re.search(words, message(result, "properties_extrapolated")) and "fluid_assumed" not in codes(result)


@pytest.mark.parametrize(
    ("fluid", "words"),
    [
        ("seawater", "3.5 % of salt"),
        ("ethylene glycol 30%", "taken by mass"),
        ("PG25", "taken by volume"),
        ("ISO VG 68", "68 cSt at 40 °C, viscosity index 95"),
    ],
)
def test_what_a_fluid_s_name_leaves_open_is_said(fluid, words):
    result = phe_opt.rate(rating_case({"cold.fluid": fluid}))
    assert words in message(result, "fluid_assumed") and "properties_extrapolated" not in codes(result)


@pytest.mark.parametrize("fluid", ["calcium chloride 20%", "ethanol 25%", "propylene glycol 30%"])
def test_every_basis_that_is_advised_for_a_share_is_read(fluid):
    case = rating_case({"cold.fluid": fluid, "hot.inlet": "35 degC"})
    bases = re.findall('"(by .*?)"', message(phe_opt.rate(case), "fluid_assumed"))
    assert bases
    for basis in bases:
        assert "fluid_assumed" not in codes(phe_opt.rate(phe_opt.load_case(case, {"cold.fluid": f"{fluid} {basis}"})))
