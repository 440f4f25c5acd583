import json

import pytest
from support import ROOT

STARTER = ROOT / "phe_opt" / "examples" / "design.toml"


@pytest.mark.slow
def test_the_command_proves_within_the_gap_that_is_asked(cli):
    answer = json.loads(cli("design", STARTER, "--prove", "--gap", "1%", "--json").out)
    proof = answer["proof"]
    assert proof["proven"] and 0.99 * answer["area_m2"] <= proof["lower_bound_m2"] * (1 + 1e-9) < answer["area_m2"]
    assert "Proof" in cli("design", STARTER, "--prove").out and "Proof" not in cli("design", STARTER).out


@pytest.mark.parametrize(
    ("arguments", "named"),
    [(["--gap", "1%"], "--prove"), (["--prove", "--gap", "wide"], "gap"), (["--prove", "--gap", "2"], "gap")],
)
def test_a_gap_that_cannot_be_used_is_refused(cli, arguments, named):
    outcome = cli("design", STARTER, *arguments)
    assert outcome.code == 2 and named in outcome.err


@pytest.mark.slow
def test_a_proof_names_the_sheets_and_the_packs_that_it_leaves_out(cli):
    def said(*settings):
        outcome = cli("design", STARTER, "--prove", "--set=plate.size=", *(f"--set={setting}" for setting in settings))
        return " ".join((outcome.out + outcome.err).split())

    assert "; sheets of 0.6 mm, 0.7 mm;" in said('plate.thickness=["0.52 mm", "0.75 mm"]')
    assert "; sheets of 0.52 mm;" in said("plate.thickness=0.52 mm")
    no_design = said("plate.thickness=0.5 mm", "pack.passes=[2, 2]", "plate.port=40 mm")
    assert no_design.startswith("Proven") and "same number of channels in every pass. No design" in no_design
