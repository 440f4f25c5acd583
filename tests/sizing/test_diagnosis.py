import pytest
from support import water_case

import phe_opt
from phe_opt.report.datasheet import alternatives_table
from phe_opt.report.display import Display
from phe_opt.web import failures as web_failures
from scripts.references.published import case

ONE_PASCAL = {"hot.max_pressure_drop": "1 Pa"}


def refusal(stated):
    with pytest.raises(phe_opt.InfeasibleError) as caught:
        phe_opt.design(stated)
    error = caught.value
    assert error.relaxations
    for option in error.relaxations:
        assert phe_opt.design(phe_opt.load_case(stated, option.settings)).area_m2 == pytest.approx(option.area_m2)
        assert all(key in str(error) for key in option.settings)
    return error


def offered(error):
    return {key for option in error.relaxations for key in option.settings}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings", "key"),
    [
        ("tap-water-parallel", ONE_PASCAL, "hot.max_pressure_drop"),
        ("tap-water-parallel", ONE_PASCAL | {"design.heights": "free"}, "hot.max_pressure_drop"),
        ("tap-water-parallel", ONE_PASCAL | {"cold.max_pressure_drop": "1 Pa"}, "cold.max_pressure_drop"),
        ("tap-water-parallel", {"cold.min_wall_shear": "400 Pa"}, "cold.min_wall_shear"),
        ("tap-water-parallel", {"pack.plates": [3, 10]}, "pack.plates"),
        ("district-heating", {"plate.port": "40 mm"}, "plate.port"),
    ],
)
def test_the_input_to_relax_is_named_and_its_value_works(name, settings, key):
    error = refusal(case(name, settings))
    assert str(error).startswith("No design found")
    assert key in offered(error)


@pytest.mark.slow
def test_the_value_offered_is_near_the_least_that_works_and_in_the_users_unit():
    error = refusal(case("tap-water-parallel", {"hot.max_pressure_drop": "0.001 psi"}))
    value = next(
        o.settings["hot.max_pressure_drop"] for o in error.relaxations if "hot.max_pressure_drop" in o.settings
    )
    number, unit = value.split()
    assert unit == "psi"
    with pytest.raises(phe_opt.InfeasibleError):
        phe_opt.design(case("tap-water-parallel", {"hot.max_pressure_drop": f"{0.9 * float(number)} psi"}))


@pytest.mark.slow
def test_balanced_heights_without_a_design_point_to_free_ones():
    error = refusal(case("unequal-flows", {"design.heights": "balanced"}))
    assert error.relaxations[0].settings == {"design.heights": "free"}
    assert "2.72 m²" in str(error)


def test_only_an_exhaustive_search_claims_that_none_exists():
    error = refusal(case("catalogue-mixed", {"pack.plates": [3, 20]}))
    assert str(error).startswith("No design exists") and "pack.plates" in offered(error)


def test_a_short_plate_on_a_close_approach_is_offered_passes():
    error = refusal(water_case((80, 22), (20, 78), settings={"plate.type": "M6M", "pack.plates": [3, 200]}))
    assert any(max(option.settings.get("pack.passes", [1])) > 1 for option in error.relaxations)


def test_unequal_passes_that_cannot_reach_the_temperatures():
    error = refusal(water_case((80, 25), (20, 75), settings={"pack.passes": [1, 2]}))
    assert str(error).startswith("Impossible")


@pytest.mark.slow
def test_no_offer_works_by_lifting_the_default_slenderness():
    stated = case("district-heating", {"plate.width": "3 m"})
    for option in refusal(stated).relaxations:
        plate = phe_opt.design(phe_opt.load_case(stated, option.settings)).plate
        assert plate.length_m / plate.width_m > 1.3


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"plate.size": "DN400", "pack.units": 1, "heat_load": None, "hot.flow": "9 kg/s"}]
)
def test_a_close_approach_and_a_low_drop_are_named_and_eased_before_the_plate(settings):
    case = water_case((90, 40.1), (40, 89.9), "2 MW", "2 kPa", settings)
    with pytest.raises(phe_opt.InfeasibleError, match=r"approach to 0\.1 K.*only 2 kPa") as caught:
        phe_opt.design(case)
    assert caught.value.relaxations
    for option in caught.value.relaxations:
        eased = phe_opt.design(phe_opt.load_case(case, option.settings))
        assert eased.area_m2 < 1000 and eased.plates <= 700 and (eased.hot.inlet_C, eased.cold.inlet_C) == (90, 40)


@pytest.mark.slow
def test_the_page_and_the_table_of_alternatives_name_the_units_too():
    option = phe_opt.Relaxation({"pack.units": [1, 9]}, 140.4, 146, 9)
    shown = web_failures._relaxation(option, Display())["outcome"]
    assert shown.endswith("in 9 units of 146 plates")
    result = phe_opt.design(water_case((90, 60), (40, 70), settings={"plate.type": ["M6", "M6M"], "pack.units": 2}))
    table = alternatives_table(result.alternatives, result, Display())
    assert [row[2] for row in table.rows] == [f"2 × {each.plates}" for each in result.alternatives]
