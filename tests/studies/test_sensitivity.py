import math
import re

import pytest
from pytest import approx
from support import ROOT, as_built

import phe_opt
from phe_opt.case.keys import restate
from scripts.references.published import case

FOULED = {"cold.fouling": "5e-5 m2*K/W", "design.margin": "10 %", "heat_load": None, "hot.flow": "55 m3/h"}


def re_solved(stated, entry, step):
    """The elasticity by two further designs."""
    span = getattr(getattr(stated, entry.input.split(".")[0]), entry.input.split(".")[1]) if entry.bound else None

    def log_area(value):
        new = restate(stated, entry.input, value)
        if isinstance(span, tuple) and entry.bound != "fixed":
            ends = [restate(stated, entry.input, end) for end in span]
            new = [new, ends[1]] if entry.bound == "min" else [ends[0], new]
        return math.log(phe_opt.design(phe_opt.load_case(stated, {entry.input: new})).continuous_area_m2)

    return (log_area(entry.value * (1 + step)) - log_area(entry.value * (1 - step))) / (2 * step)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"), [("district-heating", FOULED), ("tap-water-two-stage", {}), ("unequal-flows", {})]
)
def test_multipliers_agree_with_re_solves(name, settings):
    stated = case(name, settings)
    entries = phe_opt.sensitivity(stated).sensitivities
    assert [abs(e.elasticity) for e in entries] == sorted((abs(e.elasticity) for e in entries), reverse=True)
    active = [entry for entry in entries if abs(entry.elasticity) > 2e-3]
    assert len(active) >= 12
    for entry in active:
        step = 2e-5 if entry.per_kelvin else 1e-3
        assert entry.elasticity == approx(re_solved(stated, entry, step), rel=0.02), entry.input


def test_temperatures_are_given_per_kelvin_and_zero_fouling_per_step():
    base = case("district-heating")
    entries = {entry.input: entry for entry in phe_opt.sensitivity(base).sensitivities}

    def area(settings):
        return phe_opt.design(phe_opt.load_case(base, settings)).continuous_area_m2

    assert entries["hot.inlet"].per_kelvin == approx(
        100 * math.log(area({"hot.inlet": "90.5 C"}) / area({"hot.inlet": "89.5 C"})), rel=0.02
    )
    assert entries["cold.fouling"].per_step == approx(
        1e4 * math.log(area({"cold.fouling": "1e-7 m2*K/W"}) / area({})), rel=0.02
    )


def test_the_margin_needed_covers_a_poor_plate():
    typical = case("district-heating", {"model.basis": "typical"})
    result = phe_opt.sensitivity(typical, confidence=0.89973)  # the 1.28 standard deviations of the cautious basis
    spread = result.uncertainty
    assert (1 + spread.margin_needed) * (1 + result.bases.cautious.margin) == approx(1, abs=1e-3)
    assert spread.heat_load_W[0] < 2e6 < spread.heat_load_W[1]
    assert phe_opt.sensitivity(typical, confidence=0.5).uncertainty.margin_needed == approx(0)


def test_the_bands_are_two_sided():
    # 95.45 % of a normal error lies within two standard deviations: a factor of 1.15 for a plate's own constants.
    result = phe_opt.sensitivity(case("district-heating", {"plate.type": "M6"}), confidence=0.9545)
    spread = result.uncertainty
    for side, band in ((result.hot, spread.hot_pressure_drop_Pa), (result.cold, spread.cold_pressure_drop_Pa)):
        assert band == approx((side.pressure_drop_Pa / 1.15, side.pressure_drop_Pa * 1.15), rel=1e-4)
    ends = [phe_opt.rate(as_built(result, {"model.heat_transfer_factor": factor})) for factor in (1 / 1.15, 1.15)]
    assert spread.heat_load_W == approx([end.achieved.heat_load_W for end in ends], rel=1e-4)


def test_two_like_duties_have_the_elasticities_of_one():
    two = case("district-heating", {"design.share": "plate", "duty": [{"heat_load": "2 MW"}, {"heat_load": "2 MW"}]})
    shares = {entry.input: entry.elasticity for entry in phe_opt.sensitivity(two).sensitivities}
    alone = {entry.input: entry.elasticity for entry in phe_opt.sensitivity(case("district-heating")).sensitivities}
    assert shares["hot.inlet"] == approx(alone["hot.inlet"], rel=0.02)
    assert shares["plate.angle"] == approx(alone["plate.angle"], abs=1e-3)


def test_surplus_flows_give_way_to_the_load():
    result = phe_opt.sensitivity(
        case("district-heating", {"heat_load": None, "hot.flow": "15.91 kg/s", "cold.flow": "15.95 kg/s"})
    )
    shares = {entry.input: entry.elasticity for entry in result.sensitivities}
    assert result.warnings[-1].code == "surplus_values" and "cold.flow" not in shares
    assert shares["hot.inlet"] < 0 and shares["heat_load"] > 1


def assert_agrees_with_designs(stated, result, keys, share):
    entries = {entry.input: entry for entry in result.sensitivities}
    for key in keys:
        assert entries[key].elasticity == approx(re_solved(stated, entries[key], 0.02), rel=share), key


@pytest.mark.slow
def test_a_campaign_takes_the_models_derivatives():
    stated = phe_opt.load_case(ROOT / "phe_opt" / "examples" / "campaign.toml", {"plate.angle": 47, "plate.size": None})
    result = phe_opt.sensitivity(stated)
    assert "re-solves" not in result.method
    assert_agrees_with_designs(stated, result, ["campaign.duration"], 0.05)
    assert {"hot.flow", "cold.deposit.removal"} <= {entry.input for entry in result.sensitivities}


@pytest.mark.slow
def test_a_flooded_condenser_is_solved_again_as_its_models_derivatives_are_off():
    stated = case("vacuum-condenser")
    result = phe_opt.sensitivity(stated)
    assert "re-solves" in result.method
    assert_agrees_with_designs(stated, result, ["model.chisholm", "hot.max_pressure_drop"], 0.05)


@pytest.mark.slow
def test_two_pressings_weigh_in_by_their_shares():
    duties = [{"heat_load": "2 MW"}, {"heat_load": "300 kW", "hot": {"outlet": "45 degC"}, "weight": 2}]
    stated = case("district-heating", {"design.share": "plate", "design.plate_types": 2, "duty": duties})
    assert_agrees_with_designs(stated, phe_opt.sensitivity(stated), ["duty.2.heat_load", "plate.conductivity"], 0.01)


@pytest.mark.slow
def test_a_limit_that_does_not_bind_is_not_called_without_effect(cli):
    printed = " ".join(cli("sensitivity", ROOT / "phe_opt" / "examples" / "design.toml").out.split())
    assert re.search(r"do not bind: [^.]*corrugation angle", printed)
    assert not re.search(r"No effect here: [^.]*corrugation angle", printed)
