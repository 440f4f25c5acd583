import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import ROOT, codes, rating_case

import phe_opt
from phe_opt.calibration import fitting
from scripts.references.published import case, figures

EXAMPLES = ROOT / "phe_opt" / "examples"
TRUTH = {"nusselt_constant": 0.21, "nusselt_exponent": 0.72, "friction_constant": 7.0, "friction_exponent": 0.13}
OWN_PLATE = {"height": "2.5 mm", "length": "600 mm", "width": "213 mm", "area": "0.1886 m2", "port": "60 mm"}


def synthetic_runs(truth, flows, noise=1.0):
    """Test runs with 1 % noise on flows and pressure drops, and 0.1 K on temperatures."""
    generator, rows = np.random.default_rng(3), []
    for hot, cold in flows:
        result = phe_opt.rate(rating_case(truth | {"hot.flow": f"{hot} kg/s", "cold.flow": f"{cold} kg/s"}))
        row = {}
        for name, side in result.sides.items():
            errors = noise * generator.normal(size=4)
            row |= {
                f"{name}.inlet [C]": side.inlet_C + errors[0] / 10,
                f"{name}.outlet [C]": side.outlet_C + errors[1] / 10,
            }
            row[f"{name}.flow [kg/s]"] = side.flow_kg_s * (1 + errors[2] / 100)
            row[f"{name}.pressure_drop [Pa]"] = side.pressure_drop_Pa * (1 + errors[3] / 100)
        rows.append(row)
    return pd.DataFrame(rows)


WIDE = [(flow, flow * ratio) for flow in np.geomspace(1, 14, 12) for ratio in (0.9, 1.1)]


def constants(result):
    return {constant.name: constant for constant in result.constants}


def test_factors_are_recovered_from_noisy_runs():
    runs = synthetic_runs({"model.heat_transfer_factor": 1.15, "model.friction_factor": 0.8}, WIDE)
    result = phe_opt.calibrate(rating_case(), runs)
    assert [constant.value for constant in result.constants] == approx([1.15, 0.8], rel=0.02)
    assert len(result.residuals) == 72 and 0.005 < result.rms_deviation < 0.03


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.0, 1.0])
def test_own_constants_are_recovered_within_their_standard_errors(noise, tmp_path):
    own = {"plate": {"type": "own"}, "catalogue.own": OWN_PLATE | TRUTH}
    base = rating_case(
        {"plate": {"type": "own"}, "catalogue.own": OWN_PLATE | {"nusselt_constant": 0.3, "friction_constant": 2}}
    )
    result = phe_opt.calibrate(base, synthetic_runs(own, WIDE, noise), "constants", name="fitted")
    for name, value in TRUTH.items():
        assert constants(result)[name].value == approx(
            value, abs=3 * constants(result)[name].standard_error + 1e-4 * value
        )
    assert constants(result)["nusselt_exponent"].standard_error < 0.05
    phe_opt.save(result, tmp_path / "plate.toml")
    fitted = phe_opt.rate(rating_case({"plate": {"type": "fitted", "catalogue": str(tmp_path / "plate.toml")}}))
    true = phe_opt.rate(rating_case(own))
    assert (fitted.heat_load_W, fitted.hot.pressure_drop_Pa) == approx(
        (true.heat_load_W, true.hot.pressure_drop_Pa), rel=0.01
    )


@pytest.mark.parametrize("flows", [[(4, 4)], [(4, 4)] * 8])
def test_exponents_are_refused_at_one_flow(flows):
    with pytest.raises(phe_opt.CaseError, match=r"cannot determine.*nusselt_exponent"):
        phe_opt.calibrate(rating_case(), synthetic_runs({}, flows), "constants")


def test_friction_is_not_fitted_without_pressure_drops():
    runs = synthetic_runs({}, WIDE).filter(regex="let|flow")
    assert "friction_not_fitted" in codes(phe_opt.calibrate(rating_case(), runs))
    with pytest.raises(phe_opt.CaseError, match="cannot determine friction_factor"):
        phe_opt.calibrate(rating_case(), runs, "friction_factor")


def test_a_datasheet_s_margin_is_spare_area():
    runs = synthetic_runs({"plate.length": "500 mm"}, WIDE[::6], noise=0).filter(regex="let|flow").assign(margin="20 %")
    assert phe_opt.calibrate(rating_case(), runs).constants[0].value == approx(1, abs=1e-3)


def test_the_generalised_law_calibrated_on_one_m6_duty_predicts_the_other(cli, tmp_path):
    lines = (EXAMPLES / "calibrate-readings.csv").read_text().splitlines()
    (tmp_path / "one.csv").write_text("\n".join(lines[:3]))
    assert (
        cli("calibrate", EXAMPLES / "calibrate.toml", "one.csv", "--save", "plate.toml", "--report", "r.html").code == 0
    )
    other = figures("unequal-heights")["row"][3]
    plate = {"plate": {"type": "calibrated", "catalogue": "plate.toml"}, "pack.plates": other["plates"]}
    predicted = phe_opt.rate(case(other["case"], plate))
    # Friction gets the correlation's stated 15 %: M6's own does not fall with Re, which no factor can mend.
    assert predicted.overall_coefficient_W_m2K == approx(other["k_recomputed"], rel=0.03)
    assert [side.pressure_drop_Pa / 1e3 for side in predicted.sides.values()] == approx(
        other["drops_recomputed"], rel=0.15
    )
    assert phe_opt.design(case(other["case"], plate | {"pack": None})).plate.hot_type == "calibrated"


def test_faults_of_all_rows_come_at_once():
    runs = synthetic_runs({}, WIDE[:3]).astype(object)
    runs.iloc[0, 2], runs.iloc[2, 2] = "lots", 40
    with pytest.raises(phe_opt.CaseError, match=r"(?s)row 2, hot\.flow.*row 4, heat_load.*disagrees"):
        phe_opt.calibrate(rating_case(), runs)


def test_a_plate_file_carries_the_wall_and_ports_that_it_was_fitted_with(tmp_path):
    wall = {"plate.thickness": "1 mm", "plate.conductivity": "8 W/(m*K)", "model.port_loss": 4}
    phe_opt.save(
        phe_opt.calibrate(rating_case(wall), synthetic_runs(wall, WIDE[::4], noise=0)), tmp_path / "plate.toml"
    )
    fitted = phe_opt.rate(rating_case({"plate": {"type": "calibrated", "catalogue": str(tmp_path / "plate.toml")}}))
    true = phe_opt.rate(rating_case(wall))
    assert (fitted.heat_load_W, fitted.hot.pressure_drop_Pa) == approx(
        (true.heat_load_W, true.hot.pressure_drop_Pa), rel=1e-4
    )


def test_a_k_that_cannot_pass_its_own_duty_is_refused():
    runs = synthetic_runs({}, WIDE[:2], noise=0).assign(**{"k [W/m2K]": 500})
    with pytest.raises(phe_opt.CaseError, match="margin of -"):
        phe_opt.calibrate(rating_case(), runs)


RIG = {
    "hot": {"fluid": "water"},
    "cold": {"fluid": "water"},
    "plate": {"angle": 60, "gamma": 0.6, "height": "2 mm", "length": "160 mm", "width": "75 mm", "thickness": "0.3 mm"},
    "pack": {"plates": 10},
}
RIG_RUNS = pd.DataFrame(
    [(60, 45.6, 8, 30, 44.3, 8), (70, 44.5, 6, 32, 44.6, 12), (62, 50, 8, 34, 52, 4), (65, 49.6, 10, 25, 44.1, 8)],
    columns=[f"{side}.{key}" for side in ("hot", "cold") for key in ("inlet [C]", "outlet [C]", "flow [L/min]")],
)


def message(result, code):
    return " ".join(warning.message for warning in result.warnings if warning.code == code)


def test_one_bad_run_is_left_out_and_named_with_its_two_loads():
    rig = phe_opt.load_case(RIG)
    result = phe_opt.calibrate(rig, RIG_RUNS.assign(name=[1, 2, 3, 4]))
    assert result.constants == phe_opt.calibrate(rig, RIG_RUNS.drop(2)).constants
    # By hand: 8 L/min cooled by 12 K, and 4 L/min warmed by 18 K.
    words = r"1 of the 4.*Row 4 \(named '3'\).*hot stream gives 6\.5\d* kW, the cold stream takes 4\.9\d* kW"
    assert re.search(words, message(result, "readings_skipped"))


def test_many_bad_rows_make_a_short_message():
    runs = pd.concat([RIG_RUNS] * 40)
    result = phe_opt.calibrate(phe_opt.load_case(RIG), runs[:120])
    assert "30 of the 120" in (told := message(result, "readings_skipped")) and len(told) < 1000
    with pytest.raises(phe_opt.CaseError, match="0 usable readings of 160") as caught:
        phe_opt.calibrate(phe_opt.load_case(RIG), runs.rename(columns={"hot.flow [L/min]": "hot.flow"}))
    assert len(str(caught.value).splitlines()) == 21


@pytest.mark.parametrize(
    ("truth", "fit", "words"),
    [
        ({"model.friction_factor": 0.21}, "factors", "0.21 times the friction"),
        ({"model.friction_factor": 0.21}, "constants", r"0\.2\d times the friction"),
        ({"model.heat_transfer_factor": 2.5}, "factors", "2.50 times the film"),
        ({"model.heat_transfer_factor": 1.3, "model.friction_factor": 2.6}, "factors", "^$"),
    ],
)
def test_a_fit_far_from_any_real_plate_is_implausible(truth, fit, words):
    result = phe_opt.calibrate(rating_case(), synthetic_runs(truth, WIDE[::4], noise=0), fit)
    assert re.search(words, message(result, "implausible_fit"))


def test_a_factor_that_the_case_has_already_counts_towards_it():
    truth = {"model.friction_factor": 0.21}
    assert "implausible_fit" in codes(phe_opt.calibrate(rating_case(truth), synthetic_runs(truth, WIDE[:2], noise=0)))


def test_a_calibration_gives_the_warnings_of_a_rating_once_each():
    slow = {"hot.fluid": "ethanol", "hot.inlet": "85 C", "hot.flow": "0.04 kg/s", "cold.flow": "0.035 kg/s"}
    rated = phe_opt.rate(rating_case(slow))
    runs = synthetic_runs(slow, [(0.04, 0.035), (0.05, 0.04), (4, 4)], noise=0)
    result = phe_opt.calibrate(rating_case(slow), runs)
    assert result.warnings[0].code == "pressure_assumed"
    assert "reynolds_out_of_range" in codes(rated) and codes(rated) - {"channel_shortfall", "not_pressable"} <= codes(
        result
    )
    assert message(result, "reynolds_out_of_range").count("row 2: The cold side's") == 1
    assert "Likewise row 3." in message(result, "reynolds_out_of_range")


def test_a_fit_cut_short_says_so(monkeypatch):
    runs = synthetic_runs({"model.heat_transfer_factor": 1.5}, WIDE[::6], noise=0)
    assert "fit_not_converged" not in codes(phe_opt.calibrate(rating_case(), runs))
    monkeypatch.setattr(fitting, "MOST_STEPS", 2)
    assert "fit_not_converged" in codes(phe_opt.calibrate(rating_case(), runs))


def test_the_defaults_that_a_fit_rests_on_are_stated():
    assumed = " ".join(phe_opt.calibrate(phe_opt.load_case(RIG), RIG_RUNS).assumptions)
    assert all(words in assumed for words in ("10 bar", "22.5 mm wide", "16 W/(m·K)", "hot.fouling", "all its area"))
    assert "thick" not in assumed


def test_flows_that_the_table_lacks_come_from_the_case():
    case = rating_case({"model.heat_transfer_factor": 0.8})
    runs = [phe_opt.rate(phe_opt.load_case(case, {"hot.inlet": f"{inlet} degC"})) for inlet in (50, 70)]
    ends = {
        f"{side}.{end} [C]": [getattr(run.sides[side], f"{end}_C") for run in runs]
        for side in ("hot", "cold")
        for end in ("inlet", "outlet")
    }
    fitted = phe_opt.calibrate(rating_case(), pd.DataFrame(ends))
    assert fitted.constants[0].value == approx(0.8, rel=1e-3)
    assert "(hot.flow, cold.flow)" in fitted.assumptions[0]
    with_load = pd.DataFrame(ends | {"heat_load [W]": [run.heat_load_W for run in runs]})
    other_flow = phe_opt.calibrate(rating_case({"hot.flow": "9 kg/s"}), with_load)
    assert other_flow.constants[0].value == approx(0.8, rel=1e-3)
