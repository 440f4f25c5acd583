"""Files that released versions wrote. They are never edited: every later release has to open them whole."""

import pytest
from support import ROOT

import phe_opt
from scripts.references.published import case

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(FORMAT_1.glob("design-*.toml")), ids=lambda path: path.stem)
def test_a_saved_design_still_meets_its_duty(path):
    rated = phe_opt.rate(phe_opt.load_case(path)).to_dict()
    for duty in rated.get("duties", [rated]):
        assert duty["margin"] > -1e-3
        assert all(
            duty[side]["pressure_drop_Pa"] < 1.01 * duty[side]["max_pressure_drop_Pa"] for side in ("hot", "cold")
        )


@pytest.mark.slow
def test_a_saved_campaign_and_a_fitted_deposit_still_run():
    assert phe_opt.foul(phe_opt.load_case(FORMAT_1 / "design-campaign.toml")).heat_load_W == pytest.approx(
        1.4e6, rel=1e-3
    )
    fitted = phe_opt.foul(phe_opt.load_case(FORMAT_1 / "fitted-deposit.toml"))
    assert fitted.heat_load_W > 1.03 * phe_opt.foul(case("juice-heater")).heat_load_W


@pytest.mark.parametrize("name", ["plate-factors", "plate-constants"])
def test_a_saved_plate_still_rates_like_the_m6_it_was_fitted_to(name):
    plate = {"type": "calibrated", "catalogue": str(FORMAT_1 / f"{name}.toml")}
    rated = phe_opt.rate(case("tap-water-parallel", {"plate": plate, "pack.plates": 53}))
    assert rated.overall_coefficient_W_m2K == pytest.approx(5598, rel=0.01)
