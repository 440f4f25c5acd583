"""A design in one pass tells what more passes would save, if its case did not choose the one pass."""

import pytest
from support import codes, water_case

import phe_opt

pytestmark = pytest.mark.slow

CLOSE_APPROACH = water_case((70, 25), (20, 65), drop="70 kPa", settings={"plate.type": "M6"})


def test_the_hint_gives_the_saving_of_the_best_passes():
    result = phe_opt.design(CLOSE_APPROACH)
    best = phe_opt.design(phe_opt.load_case(CLOSE_APPROACH, {"pack.passes": "best"}))
    (hint,) = (warning.message for warning in result.warnings if warning.code == "more_passes_pay")
    assert 'pack.passes = "best"' in hint and f"save {1 - best.area_m2 / result.area_m2:.0%} of the area" in hint
    assert "more_passes_pay" not in codes(best)


def test_stated_passes_get_no_hint():
    assert "more_passes_pay" not in codes(phe_opt.design(phe_opt.load_case(CLOSE_APPROACH, {"pack.passes": [1, 1]})))
