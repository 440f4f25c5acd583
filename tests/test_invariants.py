"""What holds for every kind of design."""

import math
from functools import cache

import ht
import pyomo.core as pyo
import pytest
from iapws import IAPWS97
from kinds import KINDS
from pytest import approx
from support import water_heat

import phe_opt
from phe_opt.case.parse import single_duties
from phe_opt.physics.condensation import CORNER

# One process takes all tests of a kind, so that its design is found once.
every_kind = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in KINDS]
)


@cache
def designed(name):
    return phe_opt.design(KINDS[name].case())


def duties_of(result):
    return getattr(result, "duties", [result])


@pytest.mark.slow
@every_kind
def test_degrees_of_freedom(name):
    model = phe_opt.build_model(KINDS[name].case())
    # A steam's log_drop only stands above its pressure drop, and decides nothing.
    free = [
        v
        for v in model.component_data_objects(pyo.Var)
        if v.local_name != "log_drop" and (v.lb is None or v.lb != v.ub)
    ]
    equations = [each for each in model.component_data_objects(pyo.Constraint, active=True) if each.equality]
    assert len(free) - len(equations) == KINDS[name].freedom


@pytest.mark.slow
@every_kind
def test_energy_is_conserved(name):
    for duty in duties_of(designed(name)):
        assert water_heat(duty.cold) == approx(duty.heat_load_W, rel=1e-4)
        if duty.hot.fluid == "water":
            assert water_heat(duty.hot) == approx(duty.heat_load_W, rel=1e-4)
        else:
            entering = IAPWS97(P=duty.hot.inlet_pressure_Pa / 1e6, x=1).h
            leaving = IAPWS97(T=duty.hot.outlet_C + 273.15, x=0).h
            assert 1e3 * duty.hot.flow_kg_s * (entering - leaving) == approx(duty.heat_load_W, rel=1e-3)
        if duty.hot.outlet_quality is None:
            assert duty.overall_coefficient_W_m2K * duty.area_m2 == approx((1 + duty.margin) * needed_conductance(duty))


def needed_conductance(duty):
    """By the `ht` library's effectiveness, from the four temperatures and the load alone."""
    assert duty.hot.passes == duty.cold.passes
    changes = [abs(side.inlet_C - side.outlet_C) for side in duty.sides.values()]
    effectiveness = max(changes) / (duty.hot.inlet_C - duty.cold.inlet_C)
    ratio = round(min(changes) / max(changes), 9)
    return ht.NTU_from_effectiveness(effectiveness, ratio, "counterflow") * duty.heat_load_W / max(changes)


@pytest.mark.slow
@every_kind
def test_a_saved_design_passes_its_rating(name, tmp_path):
    phe_opt.save(designed(name), tmp_path / "saved.toml")
    saved = phe_opt.load_case(tmp_path / "saved.toml")
    rated = phe_opt.rate(saved)
    assert rated.area_m2 == approx(designed(name).area_m2)
    for duty, single in zip(duties_of(rated), single_duties(saved) or [saved], strict=True):
        # The end of condensation is rounded over this share of the steam, which a pack without control may keep.
        uncondensed = CORNER if single.hot.is_steam else 0
        assert duty.margin >= 0 and duty.achieved.heat_load_W >= (1 - uncondensed) * duty.heat_load_W
        assert all(side.pressure_drop_Pa <= side.max_pressure_drop_Pa for side in duty.sides.values())
        if single.model.flow == "by channel":
            assert duty.by_channel.margin >= 0
        if single.campaign:
            assert not phe_opt.foul(single).breaches


@pytest.mark.slow
@every_kind
def test_a_looser_limit_never_costs_area(name):
    tight, case = designed(name), KINDS[name].case()
    # Balanced heights tie the two limits, so there both are loosened alike.
    sides = ("hot", "cold") if case.design.heights == "balanced" else ("cold",)
    looser = {f"{side}.max_pressure_drop": f"{1.3 * getattr(case, side).max_pressure_drop} Pa" for side in sides}
    assert phe_opt.design(KINDS[name].case(looser)).area_m2 <= 1.005 * tight.area_m2


@pytest.mark.slow
@every_kind
def test_another_case_in_between_changes_nothing(name):
    first = designed(name).to_dict()
    other = phe_opt.design(KINDS[name].case({"cold.fouling": "4e-5 m2*K/W", "design.margin": "3 %"}))
    assert other.area_m2 > first["area_m2"]
    assert phe_opt.design(KINDS[name].case()).to_dict() == first


@pytest.mark.slow
@every_kind
def test_the_model_handed_to_a_user_gives_the_same_design(name):
    model = phe_opt.build_model(KINDS[name].case())
    result = phe_opt.solve(model)
    assert result.area_m2 == approx(designed(name).area_m2, rel=5e-3) and result.binding
    assert pyo.value(model.area) == approx(result.area_m2)


@pytest.mark.slow
def test_balanced_heights_hold_in_the_weighted_mean_of_several_duties():
    duties = designed("duties, balanced").duties
    ratios = [duty.hot.pressure_drop_Pa / duty.cold.pressure_drop_Pa for duty in duties]
    assert math.prod(ratio**duty.weight for ratio, duty in zip(ratios, duties, strict=True)) == approx(1, abs=1e-5)
    assert min(ratios) < 0.9 and designed("duties, balanced").area_m2 > designed("duties").area_m2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["campaign", "condenser, catalogue", "mix, free sizes", "balanced"])
@pytest.mark.parametrize("share", ["plate", "exchanger"])
def test_one_duty_twice_is_that_duty(name, share):
    twice = phe_opt.design(KINDS[name].case({"design.share": share, "duty": [{"weight": 1}, {"weight": 3}]}))
    assert twice.area_m2 == approx(designed(name).area_m2, rel=5e-3)
