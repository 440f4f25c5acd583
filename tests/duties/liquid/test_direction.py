"""Parallel flow, against `ht` and closed forms."""

import ht
import pandas as pd
import pytest
from kinds import MIXED
from pytest import approx
from support import CASES, as_built, constant_liquid, rating_case, water_case

import phe_opt

PARALLEL = {"pack.direction": "parallel"}
STEADY = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "pack.plates": 13}


def closed_form(result):
    """The load in parallel flow at the result's own k, for a heat capacity of 4000 J/(kg·K)."""
    rates = sorted(4000 * side.flow_kg_s for side in result.sides.values())
    ntu = result.overall_coefficient_W_m2K * result.area_m2 / rates[0]
    share = ht.effectiveness_from_NTU(ntu, rates[0] / rates[1], subtype="parallel")
    return share * rates[0] * (result.hot.inlet_C - result.cold.inlet_C)


@pytest.mark.parametrize("passes", [1, 2, 3])
def test_a_rating_follows_the_closed_form(passes):
    result = phe_opt.rate(rating_case(STEADY | PARALLEL | {"pack.passes": [passes, passes]}))
    hot, cold = result.hot, result.cold
    assert result.direction == "parallel" and result.heat_load_W == approx(closed_form(result))
    assert result.lmtd_K == approx(ht.LMTD(hot.inlet_C, hot.outlet_C, cold.inlet_C, cold.outlet_C, counterflow=False))


@pytest.mark.parametrize("passes", [1, 2])
def test_channel_by_channel_a_long_pack_tends_to_the_closed_form(passes):
    long = {"pack.plates": 201, "plate.port": "none", "hot.flow": "90 kg/s", "cold.flow": "70 kg/s"}
    settings = STEADY | PARALLEL | long | {"plate.length": "0.2 m", "pack.passes": [passes, passes]}
    result = phe_opt.rate(rating_case(settings))
    counter = phe_opt.rate(rating_case(settings | {"pack.direction": "counter"}))
    assert result.by_channel.heat_load_W == approx(closed_form(result), rel=4e-3)
    assert counter.by_channel.heat_load_W > 1.02 * result.by_channel.heat_load_W


def test_each_kind_of_channel_in_a_mix_runs_in_parallel():
    mix = {"plate.angle": None, "plate.mix": [30, 60], "pack.plates": None, "pack.channels": {"H": 3, "L": 3}}
    result = phe_opt.rate(rating_case(STEADY | PARALLEL | mix))
    load = 0
    for kind in result.channel_kinds:
        low, high = sorted([4000 * 3.7 * kind.hot_flow_share, 4000 * 2.7 * kind.cold_flow_share])
        ntu = kind.overall_coefficient_W_m2K * result.area_m2 / 2 / low
        load += ht.effectiveness_from_NTU(ntu, low / high, subtype="parallel") * low * 65
    assert result.heat_load_W == approx(load)


@pytest.mark.slow
@pytest.mark.parametrize("more", [{}, {"pack.passes": "best"}, {"model.flow": "by channel"}], ids=str)
def test_a_design_covers_the_parallel_mean_difference(more):
    counter, parallel = (
        phe_opt.design(water_case((90, 60), (20, 50), settings=more | each)) for each in ({}, PARALLEL)
    )
    passed = parallel.overall_coefficient_W_m2K * parallel.area_m2 * ht.LMTD(90, 60, 20, 50, counterflow=False)
    assert passed == approx(500e3 * (1 + parallel.margin)) and parallel.area_m2 > 1.2 * counter.area_m2
    assert phe_opt.rate(as_built(parallel)).achieved.heat_load_W >= 500e3 * (1 - 1e-6)


def test_a_mix_is_designed_in_parallel_flow():
    result = phe_opt.design(phe_opt.load_case(MIXED, PARALLEL | {"cold.inlet": "15 degC", "cold.outlet": "42 degC"}))
    assert len(result.channel_kinds) == 2 and phe_opt.rate(as_built(result)).achieved.heat_load_W >= 1500e3


def test_a_campaign_runs_in_parallel_flow():
    """The wall's temperature then changes less along the plate, and so does the deposit."""
    runs = [
        phe_opt.foul(phe_opt.load_case(CASES / "juice-heater.toml", {"campaign.steps": 6, "model.cells": 8} | each))
        for each in ({}, PARALLEL)
    ]
    counter, parallel = runs
    assert all(day.hot_outlet_C > day.cold_outlet_C for day in parallel.history)
    assert parallel.history[0].heat_load_W < counter.history[0].heat_load_W
    counter_layer, parallel_layer = (run.deposit[-1].thickness_m for run in runs)
    assert max(parallel_layer) / min(parallel_layer) < max(counter_layer) / min(counter_layer)


def runs_in_parallel():
    rows = []
    for hot, cold in ((3.7, 2.7), (2, 3), (5, 4), (3, 1.5)):
        flows = {"hot.flow": f"{hot} kg/s", "cold.flow": f"{cold} kg/s"}
        run = phe_opt.rate(rating_case(STEADY | flows))
        ntu_based = closed_form(run)
        outlets = {"hot.outlet": f"{70 - ntu_based / 4000 / hot} C", "cold.outlet": f"{5 + ntu_based / 4000 / cold} C"}
        rows.append(flows | outlets | {"hot.inlet": "70 C", "cold.inlet": "5 C"})
    return pd.DataFrame(rows)


def test_co_current_runs_are_fitted_as_such():
    def factor(settings, table):
        return phe_opt.calibrate(rating_case(STEADY | settings), table).constants[0].value

    table = runs_in_parallel()
    assert factor(PARALLEL, table) == approx(1, abs=1e-4) and factor({}, table) < 0.9
    assert factor({}, table.assign(**{"pack.direction": "parallel"})) == approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "case, words",
    [
        (lambda: water_case((90, 60), (40, 70), settings=PARALLEL), "pack.direction: in parallel flow the cold"),
        (lambda: water_case((90, 60), (20, 50), settings=PARALLEL | {"pack.passes": [1, 2]}), "must be equal"),
        (lambda: phe_opt.load_case(CASES / "vacuum-condenser.toml", PARALLEL), "pack.direction"),
    ],
)
def test_what_parallel_flow_cannot_do_is_refused(case, words):
    with pytest.raises(phe_opt.CaseError, match=words):
        phe_opt.design(case())


@pytest.mark.slow
def test_every_datasheet_states_the_direction(cli):
    assert "K in counterflow" in cli("design", CASES / "district-heating.toml").out
    assert "run in counterflow" in cli("design", CASES / "plate-family.toml").out
    settings = ["--set", "pack.direction=parallel", "--set", "cold.outlet=50 C"]
    assert "K in parallel flow" in cli("design", CASES / "district-heating.toml", *settings).out


def test_a_quote_in_parallel_flow_is_judged_on_that_mean_difference():
    quote = {"plates": 41, "area": "6 m2", "hot_pressure_drop": "40 kPa", "cold_pressure_drop": "40 kPa"}
    case = water_case((90, 60), (20, 50), settings=PARALLEL | {"quote": quote})
    assert phe_opt.check(case).needed_coefficient_W_m2K == approx(
        500e3 / 6 / ht.LMTD(90, 60, 20, 50, counterflow=False)
    )
    with pytest.raises(phe_opt.CaseError, match=r"quote\.passes"):
        phe_opt.check(phe_opt.load_case(case, {"quote.passes": [1, 2]}))
