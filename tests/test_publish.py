"""What the functions that write a result say when they are given something else."""

import pytest
from support import ROOT

import phe_opt


@pytest.fixture(scope="module")
def case():
    return phe_opt.load_case(ROOT / "phe_opt" / "examples" / "rate.toml")


def test_a_sweep_cannot_be_saved_and_the_error_says_what_can(case, tmp_path):
    swept = phe_opt.sweep(case, {"hot.inlet": ["70 degC"]}, rate=True)
    with pytest.raises(phe_opt.CaseError, match="Pass what design, rate, check or calibrate returns"):
        phe_opt.save(swept, tmp_path / "saved.toml")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("write", [phe_opt.save, phe_opt.write_report])
def test_a_case_in_the_place_of_a_result_is_refused(write, case, tmp_path):
    with pytest.raises(phe_opt.CaseError, match="Pass what design, rate"):
        write(case, tmp_path / "written")
    assert not list(tmp_path.iterdir())
