"""Warnings about gaskets, narrow gaps and narrow ports, on either side of their limits."""

import pytest
from support import codes, constant_liquid, rating_case, water_case

import phe_opt
from phe_opt.buying.tender import tender_of

STEAM = {"cold.flow": "3 kg/s", "model.cells": 8, "plate.steam_port": "120 mm"}


def told(result, code):
    return [warning.message for warning in result.warnings if warning.code == code]


@pytest.mark.parametrize(
    "settings, has_rubber",
    [
        ({"hot.inlet": "180 degC"}, True),
        ({"hot.inlet": "356 degF"}, True),
        ({"hot.inlet": "181 degC"}, False),
        ({"cold.fluid": "ethylene glycol 50% by mass", "cold.inlet": "-25 degC"}, True),
        ({"cold.fluid": "ethylene glycol 50% by mass", "cold.inlet": "-26 degC"}, False),
        # Only EPDM takes this cold, and oil swells it.
        ({"cold.fluid": "ethylene glycol 50% by mass", "cold.inlet": "-15 degC", "hot.fluid": "ISO VG 32"}, False),
        pytest.param(STEAM | {"hot": {"fluid": "steam", "pressure": "12 barg"}}, False, marks=pytest.mark.slow),
    ],
)
def test_a_result_warns_exactly_where_its_tender_sheet_lists_no_rubber(settings, has_rubber):
    result = phe_opt.rate(rating_case(settings))
    assert bool(tender_of(result).duties[0].unit.gaskets) == has_rubber
    assert ("no_usual_gasket" in codes(result)) != has_rubber


def test_a_liquid_of_unknown_chemistry_is_judged_by_its_temperature_and_a_brazed_unit_is_not_judged():
    hot = {"hot.fluid": constant_liquid(), "hot.inlet": "220 degC"}
    assert "no_usual_gasket" in codes(phe_opt.rate(rating_case(hot)))
    assert "no_usual_gasket" not in codes(phe_opt.rate(rating_case(hot | {"plate.construction": "brazed"})))


@pytest.mark.parametrize("pressure, is_warned", [("25 barg", False), ("40 barg", True)])
def test_a_design_pressure_above_that_of_usual_frames_is_remarked_on(pressure, is_warned):
    result = phe_opt.rate(rating_case({"hot.design_pressure": pressure, "plate.material": "316L"}))
    assert ("above_usual_rating" in codes(result)) == is_warned


@pytest.mark.parametrize(
    "settings, is_warned",
    [
        ({"cold.fluid": "seawater"}, True),
        ({"cold.fouling": "1e-4 m2*K/W"}, True),
        ({"cold.deposit": "thin juice"}, True),
        ({"cold.shear_fouling": "3e-3 Pa*m2*K/W"}, True),
        ({"cold.fluid": "seawater", "plate.cold_height": "2 mm"}, False),
        ({"hot.fouling": "1e-4 m2*K/W"}, False),
    ],
)
def test_a_gap_under_two_millimetres_is_remarked_on_where_it_may_clog(settings, is_warned):
    messages = told(phe_opt.rate(rating_case({"plate.cold_height": "1.6 mm"} | settings)), "narrow_gap")
    assert len(messages) == is_warned
    assert all("cold gap is 1.6 mm" in text and "plate.cold_height" in text for text in messages)


@pytest.mark.slow
def test_the_advice_on_a_narrow_gap_ends_the_warning():
    settings = {"cold.fluid": "seawater", "plate.size": "DN150", "plate.material": "titanium", "model.basis": "typical"}
    case = water_case((35, 27), (22, 32), "1500 kW", "30 kPa", settings | {"pack.units": 1})
    assert "narrow_gap" in codes(phe_opt.design(case))
    widened = phe_opt.design(phe_opt.load_case(case, {"plate.cold_height": ["2 mm", "5 mm"]}))
    assert "narrow_gap" not in codes(widened)


@pytest.mark.parametrize("port, sides", [("25 mm", ["hot", "cold"]), ("60 mm", [])])
def test_ports_that_take_over_half_of_a_drop_are_remarked_on(port, sides):
    result = phe_opt.rate(rating_case({"plate.port": port}))
    messages = told(result, "ports_take_the_drop")
    assert len(messages) == len(sides)
    for name, text in zip(sides, messages, strict=True):
        side = result.sides[name]
        assert f"{side.port_pressure_drop_Pa / side.pressure_drop_Pa:.0%} of the pressure that the {name}" in text
        assert text.endswith("raise plate.port.")


def test_a_quote_is_told_too_that_no_gasket_suits():
    assert "no_usual_gasket" in codes(
        phe_opt.check(water_case((220, 160), (70, 110), settings={"quote": {"plates": 51}}))
    )
