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
