"""The published plates, and the two lines that the package takes from them."""

import math
from dataclasses import replace

import fluids
import ht
import pytest
from pytest import approx

from phe_opt.physics import geometry
from scripts.docs.validation import heater_figures
from scripts.references import derive_evidence
from scripts.references.published import figures
from scripts.references.published_plates import PRANDTL, Ratios, measured, plates, ratios

CHECKS = figures("plate-checks")
PLATES = {(plate.source, plate.name): plate for plate in plates()}


def label(row):
    return f"{row['source']}, {row['plate']}"


def test_the_packaged_lines_are_not_stale():
    packaged = derive_evidence.TARGET.read_text(encoding="utf-8")
    assert packaged == derive_evidence.module_text(), "run python -m scripts.references.derive_evidence"


def test_every_figure_has_a_known_mark_and_every_source_says_what_was_opened():
    marks = {mark for plate in PLATES.values() for mark in plate.marks.values()}
    assert marks <= {"read", "recalled", "assumed", "derived"}
    assert all(source["opened"] for source in figures("plates")["source"])


def test_no_plate_has_its_constants_from_memory():
    marks = {plate.marks[key] for plate in PLATES.values() for key in ("nusselt", "friction")}
    assert marks <= {"read", "derived"}


@pytest.mark.parametrize("reynolds", [500, 2000, 10_000])
@pytest.mark.parametrize("angle", [30, 45, 60])
def test_kumars_constants_are_those_of_ht_and_fluids(angle, reynolds):
    own = reynolds / 1.17
    expected = 1.17 * ht.Nu_plate_Kumar(own, PRANDTL, 90 - angle), 1.17 * fluids.friction_plate_Kumar(own, 90 - angle)
    assert measured(PLATES["Kumar 1984", f"{angle}°"], reynolds) == pytest.approx(expected)


@pytest.mark.parametrize("reynolds", [1000, 10_000])
@pytest.mark.parametrize("angle", [30, 45, 60])
def test_muley_and_mangliks_constants_are_those_of_ht_and_fluids(angle, reynolds):
    cubic_of_ht = 20.7803 - 50.9372 * 1.29 + 41.1585 * 1.29**2 - 10.1507 * 1.29**3
    on_their_area = ht.Nu_plate_Muley_Manglik(reynolds, PRANDTL, angle, 1.29) / cubic_of_ht
    nusselt = on_their_area * 1.29 / geometry.enlargement(0.56)
    darcy = fluids.friction_plate_Muley_Manglik(reynolds, angle, 1.29)
    plate = PLATES["Muley and Manglik 1999", f"{angle}°"]
    assert measured(plate, reynolds) == pytest.approx((nusselt, darcy), rel=2e-5)


@pytest.mark.parametrize("row", CHECKS["ratios"], ids=label)
def test_the_ratios_meet_the_check_figures_to_their_last_digit(row):
    found = ratios(PLATES[row["source"], row["plate"]])
    assert (found.film, found.friction) == pytest.approx((row["film"], row["friction"]), abs=0.005)


@pytest.mark.parametrize("row", CHECKS["ratios_at_assumed_enlargement"], ids=label)
def test_the_m6_plates_meet_their_film_figures_on_the_geometry_that_those_assumed(row):
    assumed = replace(
        PLATES[row["source"], row["plate"]],
        enlargement=1.17,
        gamma=geometry.gamma_of(1.17),
        length_over_diameter=row["length_over_diameter"],
    )
    assert ratios(assumed).film == pytest.approx(row["film"], abs=0.005)


@pytest.mark.parametrize("quantity", ["film", "friction"])
def test_the_fit_gives_the_check_lines_from_the_check_ratios(quantity):
    # Unrounded where we have them, since two decimals are too few for the last digit of the scatter.
    points = [ratios(PLATES[row["source"], row["plate"]]) for row in CHECKS["ratios"]]
    for row in CHECKS["ratios_at_assumed_enlargement"]:
        points.append(Ratios(row["source"], 60, row["film"], row["friction"]))
    line, expected = derive_evidence.fit(points, quantity), CHECKS["lines"][quantity]
    assert line.intercept == pytest.approx(expected["intercept"], abs=0.005)
    assert line.slope == pytest.approx(expected["slope"], abs=0.0001)
    assert line.scatter == pytest.approx(expected["scatter"], abs=0.005)


def test_a_source_counts_once_however_many_plates_it_has():
    many = [Ratios("many", angle, 1.0, 1.0) for angle in (30, 40, 50, 60)]
    few = [Ratios("few", angle, math.e, 1.0) for angle in (30, 60)]
    assert derive_evidence.fit(many + few, "film") == pytest.approx((0.5, 0.0, 0.5))


def test_a_source_that_is_left_out_does_not_shape_its_own_prediction():
    alike = [Ratios(source, angle, 1.0, 1.0) for source in ("first", "second") for angle in (30, 60)]
    odd = Ratios("odd", 45, 2.0, 1.0)
    assert derive_evidence.left_out([*alike, odd], "film")[-1] == pytest.approx(2.0)


@pytest.mark.slow
def test_with_a_fitted_gap_the_papers_heater_is_met():
    """A calibration: only the gap was fitted, to the clean drops. The fouled drops miss."""
    allowed = {"clean_drop": 0.1, "fouled_duty": 0.03, "resistance": 0.07}
    for run in figures("fouling")["run"]:
        ours = heater_figures(run, "3.3 mm")
        for key in allowed.keys() & run.keys():
            assert ours[key] == approx(run[key], rel=allowed[key]), (run, key)
