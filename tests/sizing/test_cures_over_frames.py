"""The changes that are offered for a case with several sizes or units."""

import pytest
from support import water_case

import phe_opt

pytestmark = pytest.mark.slow


def cures(case):
    with pytest.raises(phe_opt.InfeasibleError) as caught:
        phe_opt.design(case)
    return caught.value


def test_the_shear_that_is_offered_is_that_of_the_best_size_and_not_of_the_largest():
    settings = {
        "plate": {"size": ["DN65", "DN500"], "material": "316L", "mix": [30, 60]},
        "pack.units": 1,
        "design.margin": "15 %",
        "model.basis": "typical",
        "cold.min_wall_shear": "35 Pa",
    }
    case = water_case((66, 24), (11, 54), "185 kW", "30 kPa", settings)
    error = cures(case)
    (offered,) = (each.settings for each in error.relaxations if [*each.settings] == ["cold.min_wall_shear"])
    assert phe_opt.design(phe_opt.load_case(case, offered)).case.cold.min_wall_shear >= 12
    assert "DN65, is stopped" in error.message


def test_a_cure_with_several_units_says_how_many():
    error = cures(water_case((90, 60), (40, 70), "4 MW", settings={"plate.size": "DN32", "plate.material": "316L"}))
    cure = next(each for each in error.relaxations if "pack.units" in each.settings)
    assert cure.units > 4 and f"{cure.units} units of {cure.plates} plates" in str(error)
    assert cure.units in [each["units"] for each in error.to_dict()["relaxations"]]
