"""`plate.area` in the place of the length."""

import pytest
from pytest import approx
from support import PLATE, as_built, codes, rating_case, water_case

import phe_opt

SMALL = {"plate": {"angle": 60, "gamma": 0.6, "height": "2 mm", "width": "80 mm"}, "pack.plates": 20}
SMALL |= {"hot.flow": "0.3 kg/s", "cold.flow": "0.3 kg/s"}
# A sine of γ 0.6 is 1.197 times as long as its base, and the field has 85 % of the plate.
LENGTH = 0.85 * 0.014 / (0.08 * 1.1968)


def test_a_known_area_gives_the_rating_of_the_length_that_it_implies():
    by_area = phe_opt.rate(rating_case(SMALL | {"plate.area": "0.014 m2"}))
    by_length = phe_opt.rate(rating_case(SMALL | {"plate.length": f"{LENGTH} m"}))
    assert by_area.area_m2 == approx(18 * 0.014)
    assert by_area.heat_load_W == approx(by_length.heat_load_W, rel=1e-4)
    assert by_area.hot.pressure_drop_Pa == approx(by_length.hot.pressure_drop_Pa, rel=1e-4)


def test_beside_an_area_a_length_is_ignored_and_named():
    result = phe_opt.rate(rating_case(SMALL | {"plate.area": "0.014 m2", "plate.length": "210 mm"}))
    assert result.plate.length_m == approx(LENGTH, rel=1e-4)
    assert any(each.code == "setting_ignored" and "plate.length" in each.message for each in result.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"plate.size": "standard", "plate.material": "316L"},
        {"plate": PLATE, "plate.length": None},
    ],
    ids=["free plate", "sizes", "given plate"],
)
def test_a_design_keeps_a_stated_area_and_is_rated_alike(settings):
    result = phe_opt.design(water_case((90, 60), (40, 70), settings=settings | {"plate.area": "0.2 m2"}))
    assert result.plate.area_m2 == approx(0.2, rel=1e-5)
    assert "plate.length" not in [limit.input for limit in result.binding]
    rated = phe_opt.rate(as_built(result))
    assert rated.margin == approx(result.margin, abs=1e-6) and "setting_ignored" not in codes(rated)


@pytest.mark.parametrize(
    "settings",
    [
        {"plate": PLATE, "plate.length": None},
        {"plate": PLATE, "plate.length": None, "plate.width": ["200 mm", "300 mm"]},
    ],
)
def test_a_proof_keeps_to_a_stated_area(settings):
    result = phe_opt.design(water_case((90, 60), (40, 70), settings=settings | {"plate.area": "0.2 m2"}), prove=True)
    assert result.proof.proven and result.plate.area_m2 == approx(0.2, rel=1e-5)
    assert 0.98 * result.area_m2 <= result.proof.lower_bound_m2 <= result.area_m2


def test_a_missing_geometry_points_to_the_area_and_to_a_stand_in():
    with pytest.raises(phe_opt.CaseError) as caught:
        phe_opt.rate(rating_case({"plate": None}))
    assert "plate.area" in str(caught.value) and str(caught.value).count("check CASE --save") == 1
