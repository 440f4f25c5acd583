"""`design(prove=True)` as a user meets it."""

import json
import pickle
from dataclasses import replace
from functools import cache

import pytest
from pytest import approx
from support import ROOT, as_built, codes, water_case

import phe_opt
from phe_opt import progress
from phe_opt.proof import prove as proving
from phe_opt.report.display import Display
from phe_opt.report.trust import proof_blocks
from phe_opt.results.exchanger import Proof
from phe_opt.sizing.explanation import Designed
from phe_opt.studies import design as study

EXAMPLES = ROOT / "phe_opt" / "examples"
LONG = 600  # seconds, so that a busy machine changes nothing
# The ports of the widest plate allowed would run at 21 m/s.
IMPOSSIBLE = {"plate.width": ["100 mm", "150 mm"], "heat_load": "3 MW"}


def case_of(settings=None):
    return water_case((90, 55), (20, 40), settings=settings)


@cache
def starter():
    return phe_opt.design(
        phe_opt.load_case(EXAMPLES / "design.toml", {"plate.size": None}), prove=True, time_limit=LONG
    )


def words(result, system="si"):
    return " ".join(block.text for block in proof_blocks(result, Display(system)))


@pytest.mark.slow
def test_a_proof_adds_to_the_design_and_changes_nothing_else():
    proven, plain = starter().to_dict(), phe_opt.design(starter().case).to_dict()
    proof = proven.pop("proof")
    assert proven == plain and "proof" not in plain
    assert "length over width 1.5 to 5;" in proof.pop("coverage")
    assert proof == {"lower_bound_m2": approx(0.98 * plain["area_m2"]), "gap": approx(0.02), "proven": True}
    assert proof["gap"] <= 0.02


def test_a_smaller_gap_is_met_and_progress_is_told():
    steps = []
    with progress.listening(steps.append):
        result = phe_opt.design(case_of({"plate.type": ["M6", "M6M"]}), prove=True, gap=0.001, time_limit=LONG)
    assert result.proof.proven and result.proof.gap == approx(0.001)
    assert "Proving the optimum" in {step.doing for step in steps}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "handicap"),
    [
        ({"plate.material": "316L"}, {"plate.thickness": "0.7 mm"}),
        ({"design.heights": "balanced"}, {"plate.angle": 25}),
        ({"plate.type": ["M6", "M6M"]}, {"pack.plates": [90, 200]}),
    ],
)
def test_a_poor_design_is_replaced_and_not_proven(monkeypatch, settings, handicap):
    best, poor = phe_opt.design(case_of(settings)), phe_opt.design(case_of(settings | handicap))
    assert poor.area_m2 > 1.05 * best.area_m2
    monkeypatch.setattr(study, "search", lambda *_: Designed(poor, []))
    result = phe_opt.design(case_of(settings), prove=True, gap=0.005, time_limit=LONG)
    assert result.proof.proven and result.proof.lower_bound_m2 <= best.area_m2
    assert (
        result.area_m2 == approx(best.area_m2, rel=0.005)
        and result.to_dict().keys() - {"proof"} == best.to_dict().keys()
    )
    assert {each.input for each in result.binding} == {each.input for each in best.binding}
    rating = phe_opt.rate(as_built(result))
    assert rating.area_m2 == approx(result.area_m2) and rating.margin >= 0
    assert "pressure_drop_exceeded" not in codes(rating)


@pytest.mark.slow
def test_a_poor_design_that_cannot_be_replaced_is_not_proven(monkeypatch):
    best, poor = phe_opt.design(case_of()), phe_opt.design(case_of({"plate.angle": 25}))
    monkeypatch.setattr(study, "search", lambda *_: Designed(poor, []))
    monkeypatch.setattr(proving, "polished", lambda *arguments: None)
    monkeypatch.setattr(proving, "MOST_BOXES", 6000)
    result = phe_opt.design(case_of(), prove=True, time_limit=LONG)
    assert result.area_m2 == poor.area_m2 and not result.proof.proven and "memory" in words(result)
    assert 0.8 * best.area_m2 < result.proof.lower_bound_m2 <= best.area_m2


@pytest.mark.slow
def test_out_of_time_it_gives_the_bound_reached():
    result = phe_opt.design(starter().case, prove=True, time_limit=1e-9)
    proof = result.proof
    assert not proof.proven and 0 < proof.lower_bound_m2 < 0.98 * result.area_m2
    assert proof.gap == approx(1 - proof.lower_bound_m2 / result.area_m2)
    assert words(result).startswith("Not proven to within 2 %. The time ran out")


@pytest.mark.slow
def test_with_uneven_flow_the_bound_is_that_of_even_flow():
    small = {"heat_load": "60 kW", "pack.plates": [7, 700]}
    even = phe_opt.design(case_of(small))
    result = phe_opt.design(case_of(small | {"model.flow": "by channel"}), prove=True, gap=0.005, time_limit=LONG)
    assert result.area_m2 > 1.005 * even.area_m2 and 0.999 * even.area_m2 < result.proof.lower_bound_m2 <= even.area_m2
    assert not result.proof.proven and "The bound is for even flow" in words(result)


@pytest.mark.slow
def test_it_proves_that_no_design_exists():
    with pytest.raises(phe_opt.InfeasibleError, match=r"^Proven: no whole pack") as caught:
        phe_opt.design(case_of(IMPOSSIBLE), prove=True, time_limit=LONG)
    document = json.loads(json.dumps(pickle.loads(pickle.dumps(caught.value)).to_dict(), allow_nan=False))
    assert "width 100 mm to 150 mm" in document["proof"].pop("coverage")
    assert document["proof"] == {"lower_bound_m2": None, "gap": None, "proven": True} and document["relaxations"]


def test_a_design_that_was_missed_is_found_or_else_left_in_doubt(monkeypatch):
    best = phe_opt.design(case_of())
    monkeypatch.setattr(study, "search", lambda *_: None)
    monkeypatch.setattr(study, "why_infeasible", lambda case, ipopt: phe_opt.InfeasibleError("No design found."))
    assert phe_opt.design(case_of(), prove=True, time_limit=LONG).area_m2 == approx(best.area_m2, rel=0.02)
    with pytest.raises(phe_opt.InfeasibleError, match=r"^Not proven that no design exists.*time ran out") as caught:
        phe_opt.design(case_of(), prove=True, time_limit=1e-9)
    assert not caught.value.proof.proven and caught.value.proof.lower_bound_m2 < best.area_m2
    with pytest.raises(phe_opt.InfeasibleError) as caught:
        phe_opt.design(case_of())
    assert "proof" not in caught.value.to_dict()


@pytest.mark.parametrize(
    ("example", "settings", "keys"),
    [
        ("duties", {}, ["duty"]),
        ("condenser", {}, ["hot.fluid"]),
        ("campaign", {}, ["cold.deposit"]),
        ("mixed", {}, ["plate.mix"]),
        ("design", {"pack.passes": "best"}, ["pack.passes"]),
        ("cost", {"pack.passes": [1, 2]}, ["pack.passes", "design.objective"]),
    ],
)
def test_other_cases_are_told_before_any_work(monkeypatch, example, settings, keys):
    monkeypatch.delattr(study, "find_design")
    with pytest.raises(phe_opt.CaseError, match="the proof does not apply to") as caught:
        phe_opt.design(phe_opt.load_case(EXAMPLES / f"{example}.toml", settings), prove=True)
    assert [problem.key for problem in caught.value.problems] == keys


@pytest.mark.parametrize(("gap", "time_limit"), [(2, 0), (0, -1), (float("nan"), float("nan")), ("2%", None)])
def test_a_bad_gap_and_time_limit_are_named_together(gap, time_limit):
    with pytest.raises(phe_opt.CaseError) as caught:
        phe_opt.design(case_of(), prove=True, gap=gap, time_limit=time_limit)
    assert [problem.key for problem in caught.value.problems] == ["gap", "time_limit"]


@pytest.mark.slow
def test_the_report_rounds_to_the_side_that_stays_true():
    result = replace(starter(), proof=Proof(lower_bound_m2=9.9999, gap=0.01001, proven=True, asked_gap=0.02))
    assert "less than 9.999 m², so at most 1.01 %" in words(result)
    assert "less than 107.6 ft²" in words(result, "us")  # 9.9999/0.3048² = 107.64
    assert words(starter()).startswith("Proven:") and "at most 2 %" in words(starter())
    assert proof_blocks(replace(result, proof=None), Display()) == []
