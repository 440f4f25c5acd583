"""The correlations as choices of `model.correlation`."""

import json
import os
import shutil
import subprocess
import sys

import fluids
import ht
import numpy as np
import pyomo.core as pyo
import pytest
from iapws import IAPWS97
from pytest import approx
from support import BARE_STARTERS, CASES, PLATE, ROOT, as_built, codes, other_warnings, rating_case

import phe_opt
from phe_opt.physics.channel import Channel
from phe_opt.physics.laws import channel_law, kumar, muley_manglik, named_laws
from scripts.references.published import case

NEW_LAW = """
from phe_opt.physics.channel import Coefficients, FittedRange
from phe_opt.physics.laws.correlation import Correlation


class FlatLaw(Correlation):
    name = "flat"
    title = "the flat correlation"
    measured_angles = (40, 50)

    def coefficients(self, channel, reynolds, prandtl):
        return Coefficients(3.0, 0.0, 1.0, 0.25 * reynolds**0.7)

    def ranges(self):
        return (FittedRange("flat", "reynolds", 1, 2, words="flat Reynolds number"),)
"""
USE_OF_THE_NEW_LAW = """
import json, sys
import phe_opt

case = phe_opt.load_case(sys.argv[1], {"model.correlation": "flat", "model.zone_loss": 10})
found = phe_opt.sensitivity(case).to_dict()
entry = {"height": "3 mm", "length": "0.6 m", "width": "0.3 m", "angle": 45, "gamma": 0.6, "law": "flat"}
by_entry = phe_opt.design(phe_opt.load_case(sys.argv[1], {"catalogue.own": entry, "plate.type": "own"})).to_dict()
try:
    phe_opt.load_case(case, {"model.heat_transfer": "karman"})
except phe_opt.CaseError as error:
    print(json.dumps([found, by_entry, str(error)]))
"""


def run_with_one_more_file(folder, law):
    shutil.copytree(ROOT / "phe_opt", folder / "phe_opt", ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "phe_opt" / "physics" / "laws" / "flat.py").write_text(law, encoding="utf-8")
    command = [sys.executable, "-c", USE_OF_THE_NEW_LAW, CASES / "district-heating.toml"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.slow
def test_a_new_correlation_is_one_new_file(tmp_path):
    run = run_with_one_more_file(tmp_path, NEW_LAW)
    assert run.returncode == 0, run.stderr
    found, by_entry, refusal = json.loads(run.stdout)
    for result in (found, by_entry):
        hot, length = result["hot"], result["plate"]["length_m"]
        head = 974.8 * hot["velocity_m_s"] ** 2 / 2  # water at 75 °C
        assert hot["field_pressure_drop_Pa"] == approx(3 * length / (2 * hot["height_m"]) * head, rel=1e-3)
    assert 40 <= found["plate"]["angle_deg"] <= 50
    messages = " ".join(warning["message"] for warning in found["warnings"])
    assert "flat Reynolds number" in messages and "outside the flat correlation's range (1 to 2)" in messages
    assert "model.zone_loss has no effect: the flat correlation is used" in messages
    assert "model.zone_loss" not in {entry["input"] for entry in found["sensitivities"]}
    assert "the flat correlation has its own heat transfer" in refusal


@pytest.mark.slow
@pytest.mark.parametrize("taken", ["martin", "karman"])
def test_a_new_file_cannot_take_the_name_of_another_law(tmp_path, taken):
    run = run_with_one_more_file(tmp_path, NEW_LAW.replace('name = "flat"', f'name = "{taken}"'))
    assert run.returncode != 0 and f"are named '{taken}'" in run.stderr


def test_an_unknown_name_is_an_error():
    with pytest.raises(ValueError, match="no law is named 'focke'"):
        channel_law("focke", 38)
    with pytest.raises(phe_opt.CaseError, match=r"model\.correlation.*martin"):
        rating_case({"model.correlation": "matrin"})


def own_plate(settings, **entry):
    return rating_case({"catalogue.own": PLATE | entry, "plate": {"type": "own"}} | settings)


def test_a_correlation_that_the_catalogue_entry_overrules_is_flagged():
    assert "setting_unused" in codes(phe_opt.rate(own_plate({"model.correlation": "martin"}, law="reynolds")))
    assert "setting_unused" not in codes(phe_opt.rate(own_plate({"model.correlation": "martin"}, law="martin")))


@pytest.mark.parametrize("name", named_laws())
def test_every_law_serves_numbers_arrays_and_symbols(name):
    def coefficients(reynolds, angle):
        channel = Channel(channel_law(name, 38), 3e-3, 6e-4, 0.85, angle, 0.6, 1.2)
        return channel.law.coefficients(channel, reynolds, 4.0)

    model = pyo.ConcreteModel()
    model.reynolds, model.angle = pyo.Var(initialize=1500), pyo.Var(initialize=52)
    numbers = coefficients(1500.0, 52.0)
    assert [pyo.value(each) for each in coefficients(model.reynolds, model.angle)] == approx(numbers)
    arrays = coefficients(np.array([300.0, 1500.0]), np.array([35.0, 52.0]))
    assert (arrays.friction[1], arrays.nusselt[1]) == approx((numbers.friction, numbers.nusselt))


def rated_sides(correlation, angle):
    """Each side of a rated pack with Fx 1.25, with its water in the bulk and at the wall, and its mass flux."""
    plate = {"plate.angle": angle, "plate.gamma": 0.75, "plate.profile": "triangular"}
    result = phe_opt.rate(rating_case({"model.correlation": correlation} | plate))
    for side in result.sides.values():
        bulk, wall = (IAPWS97(P=1, T=273.15 + t) for t in ((side.inlet_C + side.outlet_C) / 2, side.wall_C))
        yield side, bulk, wall, side.flow_kg_s / side.channels / (0.213 * 2.5e-3)


@pytest.mark.parametrize("angle", [25, 30, 40, 45, 60])
@pytest.mark.parametrize("reynolds", [0.5, 3, 1500, 10_000])
def test_kumar_matches_ht_and_fluids_at_the_complementary_angle(reynolds, angle):
    assert kumar.darcy_factor(reynolds, angle) == approx(fluids.friction_plate_Kumar(reynolds, 90 - angle), rel=1e-8)
    assert kumar.nusselt(reynolds, 4, angle) == approx(ht.Nu_plate_Kumar(reynolds, 4, 90 - angle), rel=1e-8)


@pytest.mark.parametrize("angle", [25, 30, 40, 45, 60])
def test_kumars_blended_branches_stay_close_and_have_no_jump(angle):
    reynolds = np.geomspace(1, 2000, 2000)
    darcy, nusselt = kumar.darcy_factor(reynolds, angle), kumar.nusselt(reynolds, 4, angle)
    assert darcy == approx([fluids.friction_plate_Kumar(each, 90 - angle) for each in reynolds], rel=0.02)
    assert nusselt == approx([ht.Nu_plate_Kumar(each, 4, 90 - angle) for each in reynolds], rel=0.02)
    assert (np.diff(darcy) < 0).all() and (np.diff(nusselt) > 0).all()


@pytest.mark.parametrize("reynolds", [3, 1000, 10_000])
def test_between_its_angles_kumar_keeps_near_the_straight_line_and_has_no_corner(reynolds):
    tabulated, angles = [25, 30, 40, 45, 60], np.linspace(25, 60, 3501)
    for ours, rows in (
        (kumar.darcy_factor(reynolds, angles), [fluids.friction_plate_Kumar(reynolds, 90 - a) for a in tabulated]),
        (kumar.nusselt(reynolds, 4, angles), [ht.Nu_plate_Kumar(reynolds, 4, 90 - a) for a in tabulated]),
    ):
        assert np.log(ours) == approx(np.interp(angles, tabulated, np.log(rows)), abs=0.03)
        slopes = np.diff(np.log(ours)) / 0.01
        assert np.abs(np.diff(slopes)).max() < 1e-3


@pytest.mark.parametrize("angle", [30, 60])
def test_a_pack_under_kumar_is_on_the_hydraulic_diameter_and_the_whole_plate(angle):
    diameter = 5e-3 / 1.25
    for side, bulk, wall, flux in rated_sides("kumar", angle):
        reynolds = flux * diameter / bulk.mu
        nusselt = ht.Nu_plate_Kumar(reynolds, bulk.Prandt, 90 - angle, bulk.mu, wall.mu)
        drop = fluids.friction_plate_Kumar(reynolds, 90 - angle) * (0.6 / 0.85) / diameter * flux**2 / (2 * bulk.rho)
        assert side.film_coefficient_W_m2K == approx(nusselt * bulk.k / diameter, rel=2e-3)
        assert side.pressure_drop_Pa - side.port_pressure_drop_Pa == approx(drop, rel=2e-3)


MEASURED = [("kumar", 25, 60, 1.25), ("muley-manglik", 30, 60, 1.29)]


@pytest.mark.slow
@pytest.mark.parametrize(("correlation", "softest", "hardest", "deepest"), MEASURED)
@pytest.mark.parametrize("profile", ["sinusoidal", "triangular"])
def test_a_design_stays_on_measured_plates_and_no_fixed_angle_beats_it(correlation, softest, hardest, deepest, profile):
    stated = case("tap-water-parallel", {"model.correlation": correlation, "plate.profile": profile})
    result = phe_opt.design(stated)
    assert softest <= result.plate.angle_deg <= hardest and 1.15 <= result.plate.enlargement <= deepest + 1e-9
    rated = phe_opt.rate(as_built(result))
    assert rated.margin >= 0 and not other_warnings(result) and not other_warnings(rated)
    for angle in range(softest, hardest + 1, 5):
        assert result.area_m2 <= 1.005 * phe_opt.design(phe_opt.load_case(stated, {"plate.angle": angle})).area_m2


def test_a_stated_pair_of_angles_is_narrowed_and_the_result_says_so():
    result = phe_opt.design(case("district-heating", {"model.correlation": "kumar", "plate.angle": [10, 28]}))
    assert 25 <= result.plate.angle_deg <= 28
    assert any("Only 25° to 28° of plate.angle" in warning.message for warning in result.warnings)


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"plate.angle": 65}, "plate.angle"),
        ({"plate.angle": [14, 24]}, "plate.angle"),
        ({"plate.mix": [30, 62]}, "plate.mix"),
        ({"catalogue.own": PLATE | {"angle": 65}, "plate.type": ["M6", "own"]}, "plate.type"),
        ({"catalogue.own": PLATE | {"angle": 65, "law": "kumar"}, "plate.type": "own", "model": None}, "plate.type"),
    ],
)
def test_an_angle_that_was_not_measured_is_refused(settings, key):
    with pytest.raises(phe_opt.CaseError, match="25° to 60°") as caught:
        case("district-heating", {"model.correlation": "kumar"} | settings)
    assert [problem.key for problem in caught.value.problems] == [key]


def test_a_plate_with_a_law_of_its_own_may_have_any_angle():
    constants = {"nusselt_constant": 0.25, "friction_constant": 2.4, "area": "0.15 m2"}
    for entry in ({"law": "martin"}, constants):
        assert phe_opt.rate(own_plate({"model.correlation": "kumar"}, angle=65, **entry)).plate.angle_deg == 65


@pytest.mark.slow
def test_a_retrofit_tries_only_measured_angles():
    stated = case("juice-heater", {"model.correlation": "kumar", "campaign.duration": "2 day", "retrofit.plates": 151})
    assert max(option.angle_deg for option in phe_opt.retrofit(stated).options) == 60
    with pytest.raises(phe_opt.CaseError, match=r"retrofit\.angles.*25° to 60°"):
        phe_opt.retrofit(phe_opt.load_case(stated, {"retrofit.angles": [50, 65]}))


def test_a_mixed_pack_under_kumar_passes_its_rating():
    stated = phe_opt.load_case(BARE_STARTERS / "example-mixed.toml", {"plate.mix": [30, 60]})
    result = phe_opt.design(phe_opt.load_case(stated, {"model.correlation": "kumar"}))
    assert phe_opt.rate(as_built(result)).margin >= result.case.design.margin


def muley_manglik_nusselt(reynolds, prandtl, angle, phi):
    """ht's, with the printed cubic in the place of its own."""
    of_ht = 20.7803 - 50.9372 * phi + 41.1585 * phi**2 - 10.1507 * phi**3
    printed = 20.78 - 50.94 * phi + 41.16 * phi**2 - 10.51 * phi**3
    return ht.Nu_plate_Muley_Manglik(reynolds, prandtl, angle, phi) / of_ht * printed


@pytest.mark.parametrize("angle", [30, 41, 60])
@pytest.mark.parametrize("phi", [1.15, 1.29, 1.45])
@pytest.mark.parametrize("reynolds", [1000, 10_000])
def test_muley_manglik_matches_ht_and_fluids(reynolds, phi, angle):
    darcy = fluids.friction_plate_Muley_Manglik(reynolds, angle, phi)
    assert muley_manglik.darcy_factor(reynolds, angle, phi) == approx(darcy)
    assert muley_manglik.nusselt(reynolds, 4, angle, phi) == approx(muley_manglik_nusselt(reynolds, 4, angle, phi))


def test_muley_manglik_is_below_ht_by_the_disputed_cubic():
    assert ht.Nu_plate_Muley_Manglik(2000, 4, 45, 1.29) / muley_manglik.nusselt(2000, 4, 45, 1.29) == approx(
        1.77, abs=0.005
    )


def test_muley_mangliks_cubics_are_held_where_they_would_turn_negative():
    assert muley_manglik_nusselt(2000, 4, 45, 2.0) < 0
    assert muley_manglik.nusselt(2000, 4, 45, 2.0) == approx(muley_manglik_nusselt(2000, 4, 45, 1.5))
    assert muley_manglik.darcy_factor(2000, 45, 2.0) == approx(fluids.friction_plate_Muley_Manglik(2000, 45, 1.5))


@pytest.mark.parametrize("angle", [30, 52])
def test_a_pack_under_muley_manglik_is_on_twice_the_gap_and_the_whole_plate(angle):
    for side, bulk, wall, flux in rated_sides("muley-manglik", angle):
        reynolds = flux * 5e-3 / bulk.mu
        nusselt = muley_manglik_nusselt(reynolds, bulk.Prandt, angle, 1.25) * (bulk.mu / wall.mu) ** 0.14
        darcy = fluids.friction_plate_Muley_Manglik(reynolds, angle, 1.25)
        drop = darcy * (0.6 / 0.85) / 5e-3 * flux**2 / (2 * bulk.rho)
        assert side.film_coefficient_W_m2K == approx(nusselt * bulk.k / 5e-3, rel=2e-3)
        assert side.pressure_drop_Pa - side.port_pressure_drop_Pa == approx(drop, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"plate.gamma": [0.52, 1.02]}, "enlargement_out_of_range"),
        ({"plate.gamma": 0.3}, "enlargement_out_of_range"),
        ({"cold.max_pressure_drop": "2 kPa", "design.heights": "equal"}, "reynolds_out_of_range"),
    ],
)
def test_a_design_beyond_muley_and_mangliks_tests_is_flagged(settings, code):
    assert code in codes(phe_opt.design(case("tap-water-parallel", {"model.correlation": "muley-manglik"} | settings)))
