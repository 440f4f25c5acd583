"""Design and rating on what real plates do. The factors are recomputed by `reference_rules`."""

import math
from statistics import NormalDist

import pytest
from kinds import CAMPAIGN, CONDENSER, FEW_CELLS, KINDS, LIQUID, MIXED, QUICK_CAMPAIGN
from pytest import approx
from support import ROOT, as_built, codes, rating_case

import phe_opt
from scripts.references.reference_rules import BASES, FILM, FRICTION, factors

STARTERS = ROOT / "phe_opt" / "examples"


@pytest.mark.parametrize("angle", [20, 45, 60, 70])
@pytest.mark.parametrize("basis", ["typical", "cautious"])
def test_a_basis_multiplies_the_film_and_the_friction_but_not_the_ports(basis, angle):
    """The angles lie away from the lines' rounded bends, whose tails are under 0.03 % there."""
    film, friction = factors(basis, angle)
    on_basis = phe_opt.rate(rating_case({"plate.angle": angle, "model.basis": basis}))
    by_factors = {"plate.angle": angle, "model.heat_transfer_factor": film, "model.friction_factor": friction}
    expected, published = phe_opt.rate(rating_case(by_factors)), phe_opt.rate(rating_case({"plate.angle": angle}))
    assert on_basis.heat_load_W == approx(expected.heat_load_W, rel=3e-4)
    assert on_basis.cold.pressure_drop_Pa == approx(expected.cold.pressure_drop_Pa, rel=3e-4)
    assert on_basis.cold.port_pressure_drop_Pa == approx(published.cold.port_pressure_drop_Pa, rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path, settings",
    [(LIQUID, {}), (MIXED, {}), (CONDENSER, FEW_CELLS | {"plate.zones": 1})],
    ids=["liquid", "mix", "condenser"],
)
def test_the_table_of_bases_is_the_pack_rated_on_each(path, settings):
    result = phe_opt.design(phe_opt.load_case(path, settings | {"model.basis": "cautious"}))
    for basis in BASES:
        rated, shown = phe_opt.rate(as_built(result, {"model.basis": basis})), result.to_dict()["bases"][basis]
        assert shown["margin"] == approx(rated.margin, abs=1e-4)
        assert shown["cold_pressure_drop_Pa"] == approx(rated.cold.pressure_drop_Pa, rel=5e-3)
    assert result.bases.typical.margin > result.margin >= 0


@pytest.mark.slow
def test_a_campaigns_bases_are_those_of_its_last_day():
    result = phe_opt.design(phe_opt.load_case(CAMPAIGN, QUICK_CAMPAIGN | {"model.basis": "typical"}))
    last_day = phe_opt.foul(as_built(result, {"model.basis": "cautious"})).history[-1]
    assert result.bases.cautious.cold_pressure_drop_Pa == approx(last_day.cold_pressure_drop_Pa, rel=1e-3)


@pytest.mark.slow
def test_the_datasheet_shows_three_bases_and_says_what_to_do(cli):
    bare = " ".join(cli("design", LIQUID).out.split())
    assert "published (used)" in bare and 'Design on the typical basis (model.basis = "typical")' in bare
    assert "second_opinion" in cli("design", LIQUID, "--json").json
    several = " ".join(cli("design", STARTERS / "duties.toml").out.split())
    assert all(words in several for words in ("published", "typical (used)", "cautious", "One real plate in ten"))


def test_each_of_several_duties_has_its_bases():
    assert all(duty.bases for duty in phe_opt.design(KINDS["duties"].case()).duties)


def test_a_plate_with_its_own_constants_takes_no_basis_and_says_so():
    plain, typical = (
        phe_opt.design(phe_opt.load_case(LIQUID, {"plate.type": "M6", "model.basis": basis})) for basis in BASES[:2]
    )
    assert typical.area_m2 == plain.area_m2 and typical.bases is None
    assert codes(typical) - codes(plain) == {"setting_unused"}


def test_a_calibration_replaces_the_basis():
    plain, typical = (
        phe_opt.calibrate(
            phe_opt.load_case(STARTERS / "calibrate.toml", {"model.basis": basis}), STARTERS / "calibrate-readings.csv"
        )
        for basis in BASES[:2]
    )
    assert typical.constants == plain.constants and "setting_unused" in codes(typical)


def test_the_spread_is_the_scatter_of_the_published_plates():
    result = phe_opt.sensitivity(
        phe_opt.load_case(LIQUID, {"model.basis": "typical", "plate.port": "none"}), confidence=0.95
    )
    spread = result.uncertainty
    reach = math.exp(NormalDist().inv_cdf(0.975) * FRICTION.scatter)
    drop = result.hot.pressure_drop_Pa
    assert spread.hot_pressure_drop_Pa == approx((drop / reach, drop * reach), rel=1e-3)
    # Only the films' share of the resistance grows.
    film_share = sum(result.overall_coefficient_W_m2K / side.film_coefficient_W_m2K for side in result.sides.values())
    assert spread.margin_needed == approx(film_share * math.expm1(NormalDist().inv_cdf(0.95) * FILM.scatter), rel=0.02)
    assert spread.published_plates == 15 and "only 15 plates" in spread.assumptions[0]


def test_the_range_of_angle_ends_where_the_area_has_risen_by_two_per_cent():
    settings = {"plate.material": "316L", "plate.thickness": "0.5 mm", "model.basis": "typical"}
    result = phe_opt.sensitivity(phe_opt.load_case(LIQUID, settings))

    def cost(angle):
        fixed = phe_opt.design(phe_opt.load_case(LIQUID, settings | {"plate.angle": angle}))
        return fixed.continuous_area_m2 / result.continuous_area_m2 - 1

    low, high = result.angle_range_deg
    assert cost(low) <= 0.0202 and cost(high) <= 0.0202 and cost(low - 1) > 0.02
    assert high == 65 or cost(min(high + 1, 65)) > 0.02


@pytest.mark.parametrize("name", ["design", "cost", "duties", "sensitivity", "sweep", "mixed", "campaign", "condenser"])
def test_every_starter_with_a_free_plate_is_buildable_and_sized_on_evidence(name):
    case = phe_opt.load_case(STARTERS / f"{name}.toml")
    assert case.plate.material and case.hot.design_pressure and case.model.basis == "typical" and case.design.margin
