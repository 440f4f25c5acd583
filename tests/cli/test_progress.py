import pytest
from support import ROOT

import phe_opt
from phe_opt import progress


class Stopped(BaseException):
    pass


def test_a_listener_can_end_a_design_and_the_next_one_is_unharmed():
    case = phe_opt.load_case(ROOT / "data" / "cases" / "district-heating.toml")
    expected = phe_opt.design(case).area_m2
    steps = []

    def stop_at_the_third(step):
        steps.append(step)
        if len(steps) == 3:
            raise Stopped

    with pytest.raises(Stopped), progress.listening(stop_at_the_third):
        phe_opt.design(case)
    assert phe_opt.design(case).area_m2 == pytest.approx(expected, rel=1e-9)
    assert len(steps) == 3


DESIGN = ROOT / "phe_opt" / "examples" / "design.toml"


@pytest.fixture
def impatient_cli(cli, monkeypatch):
    monkeypatch.setattr("phe_opt.cli.progress.QUIET_SECONDS", 0.0)
    return cli


@pytest.mark.slow
def test_a_log_gets_a_line_of_progress_and_json_gets_none(impatient_cli):
    assert impatient_cli("design", DESIGN).err.startswith("Designing: 0 s\n")
    assert impatient_cli("design", DESIGN, "--json").err == ""
    swept = impatient_cli("sweep", DESIGN, "--vary", "plate.angle=40:50:2")
    assert swept.err == "1/2 points\n2/2 points\n"


@pytest.mark.slow
def test_a_terminal_is_wiped_before_the_answer_or_the_error(impatient_cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    for settings, last in (([], ""), (["--set", "hot.min_wall_shear=900 Pa"], "No design found")):
        *steps, wipe, rest = impatient_cli("design", DESIGN, *settings).err.split("\r")
        assert steps[0].startswith("Designing") and rest.startswith(last)
        assert wipe.isspace() and len(wipe) >= len(steps[-1].rstrip())
