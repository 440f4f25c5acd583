"""The datasheet's verdict on strength agrees with the warning, on either side of the limit."""

import pytest
from support import codes, rating_case

import phe_opt

SHEET = {"plate.material": "316L", "plate.gamma": 0.6, "plate.thickness": "0.5 mm"}


@pytest.mark.parametrize("side", ["hot", "cold"])
@pytest.mark.parametrize(("share", "verdict"), [(0.999, "passes"), (1.001, "fails")])
def test_the_verdict_turns_at_the_highest_pressure_of_the_plate(side, share, verdict):
    highest_barg = phe_opt.rate(rating_case(SHEET)).plate.max_pressure_Pa / 1e5
    pressures = {"hot.design_pressure": "5 barg", "cold.design_pressure": "5 barg"}
    pressures[f"{side}.design_pressure"] = f"{share * highest_barg} barg"
    result = phe_opt.rate(rating_case(SHEET | pressures))
    assert f"{verdict} our screen for strength" in " ".join(str(result).split())
    assert ("too_weak" in codes(result)) == (verdict == "fails")
