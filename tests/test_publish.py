"""Which results the writing functions take, and which reports have the tender sheet."""

import pytest
from support import EXAMPLES, ROOT

import phe_opt
from phe_opt.results.studies import Insight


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("verb", "starter", "more", "has_sheet"),
    [
        ("design", "design", [], True),
        ("design", "campaign", [], True),
        ("rate", "rate", [], True),
        ("rate", "foul", [], True),
        ("sensitivity", "sensitivity", [], False),
        ("foul", "foul", [], False),
        ("retrofit", "retrofit", [], False),
        ("check", "check", [], False),
        ("sweep", "rate", ["--rate", "--vary", "hot.inlet=60 degC:70 degC:2"], False),
        ("calibrate", "calibrate", [EXAMPLES / "calibrate-readings.csv"], False),
    ],
)
def test_only_the_report_of_a_design_or_a_rating_has_the_tender_sheet(
    cli, tmp_path, monkeypatch, verb, starter, more, has_sheet
):
    monkeypatch.setattr("phe_opt.insight.insight_for", lambda *_: Insight())  # the further studies take long
    assert cli(verb, EXAMPLES / f"{starter}.toml", *more, "--report", "report.html").code == 0
    body = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body")[2]
    assert ("Offered" in body) == has_sheet
