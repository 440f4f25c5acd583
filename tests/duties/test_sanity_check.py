"""The check on every result. Each of its parts is made to fail by a planted fault."""

import math
from dataclasses import replace
from functools import cache

import pytest
from kinds import UNEQUAL_STREAMS, two_duties
from support import BARE_STARTERS, codes, rating_case

import phe_opt
from phe_opt.duties import sanity_check
from phe_opt.duties.sanity_check import refuse_impossible
from scripts.benchmarks.check_far_ratings import RESULT, outcome_of
from scripts.references.published import case


def starter(name, settings=None):
    return phe_opt.load_case(BARE_STARTERS / f"example-{name}.toml", settings)


@cache
def liquid():
    return phe_opt.rate(rating_case({"hot.outlet": "40 degC"}))


@cache
def condenser(air="0 %"):
    free = {"pack.plates": 120, "cold.outlet": None, "cold.flow": "9 kg/s", "hot.air": air}
    return phe_opt.rate(case("vacuum-condenser", free))


def with_air():
    return condenser("2 %")


def changed(result, part, **values):
    return replace(result, **{part: replace(getattr(result, part), **values)})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sound", "part", "field", "plant", "words"),
    [
        (liquid, "hot", "reynolds", lambda _: math.nan, r"hot\.reynolds is not a finite"),
        (liquid, "by_channel", "margin", lambda _: math.inf, r"by_channel\.margin is not a finite"),
        (liquid, "cold", "pressure_Pa", lambda _: -1.0, "cold stream enters at"),
        (liquid, "cold", "pressure_drop_Pa", lambda drop: -drop, "cold liquid gains"),
        (liquid, "hot", "outlet_C", lambda _: 4.9, "hot outlet.*not between"),
        (liquid, "cold", "outlet_C", lambda _: 70.1, "cold outlet.*not between"),
        (liquid, "hot", "flow_kg_s", lambda flow: 1.001 * flow, "not conserved: the hot"),
        (liquid, "cold", "outlet_C", lambda outlet: outlet + 0.05, "not conserved: the cold"),
        (liquid, "achieved", "heat_load_W", lambda load: 1.001 * load, "flows imposed, energy"),
        (liquid, "achieved", "heat_load_W", lambda load: -load, "heat load is -"),
        (condenser, "hot", "pressure_drop_Pa", lambda _: 16e3, "steam leaves at -"),
        (condenser, "hot", "pressure_drop_Pa", lambda drop: drop + 200, "pressure that is left"),
        (condenser, "hot", "outlet_C", lambda outlet: outlet - 0.3, "pressure that is left"),
        (condenser, "hot", "outlet_C", lambda _: 55.0, "hot outlet.*not between"),
        (condenser, "hot", "outlet_quality", lambda _: 1.1, "quality of 1.1"),
        (condenser, "hot", "outlet_quality", lambda quality: quality + 0.01, "not conserved: the hot"),
        (with_air, "hot", "outlet_C", lambda outlet: outlet + 0.3, "pressure that is left"),
    ],
)
def test_a_planted_fault_is_withheld_by_name(sound, part, field, plant, words):
    result = sound()
    faulty = changed(result, part, **{field: plant(getattr(getattr(result, part), field))})
    with pytest.raises(phe_opt.SolverError, match=f"withheld.*{words}"):
        refuse_impossible(faulty)


@pytest.mark.slow
def test_a_fault_in_one_day_one_duty_or_one_option_is_found():
    def spoilt(history):
        return (history[0], replace(history[1], heat_load_W=1.01 * history[1].heat_load_W), *history[2:])

    campaign = phe_opt.foul(starter("foul", {"campaign.steps": 4}))
    with pytest.raises(phe_opt.SolverError, match="on day 30, energy"):
        refuse_impossible(replace(campaign, history=spoilt(campaign.history)))
    duties = phe_opt.design(case("district-heating", two_duties("plate", *UNEQUAL_STREAMS)))
    first, second = duties.duties
    with pytest.raises(phe_opt.SolverError, match='duty "second", energy'):
        refuse_impossible(replace(duties, duties=(first, replace(second, heat_load_W=1e6))))
    retrofit = phe_opt.retrofit(starter("retrofit", {"campaign.steps": 4}))
    installed = replace(retrofit.options[0], history=spoilt(retrofit.options[0].history))
    with pytest.raises(phe_opt.SolverError, match=r"as installed.*energy"):
        refuse_impossible(replace(retrofit, options=(installed,)))


VERBS = {
    "design": lambda: phe_opt.design(starter("design")),
    "rate": lambda: phe_opt.rate(starter("rate")),
    "solve": lambda: phe_opt.solve(phe_opt.build_model(starter("design"))),
    "sensitivity": lambda: phe_opt.sensitivity(starter("design")),
    "foul": lambda: phe_opt.foul(starter("foul")),
    "retrofit": lambda: phe_opt.retrofit(starter("retrofit", {"campaign.steps": 4})),
    "calibrate": lambda: phe_opt.calibrate(starter("calibrate"), BARE_STARTERS / "example-calibrate-readings.csv"),
}


@pytest.fixture
def every_result_fails(monkeypatch):
    monkeypatch.setattr(sanity_check, "_first_not_finite", lambda _: "planted")


@pytest.mark.slow
@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_passes_the_check(verb, every_result_fails):
    with pytest.raises(phe_opt.SolverError, match="planted"):
        VERBS[verb]()


def test_a_sweep_and_a_batch_keep_the_row_and_withhold_its_figures(every_result_fails):
    points = phe_opt.sweep(starter("design"), {"plate.angle": [50]}).points
    rows = phe_opt.batch(BARE_STARTERS / "example-batch.csv", workers=1)
    assert [(point["status"], point["area_m2"]) for point in points] == [("solver_error", None)]
    assert set(rows["status"]) == {"solver_error"} and rows["area_m2"].isna().all()


def test_a_liquid_cannot_lose_more_than_its_stated_pressure():
    with pytest.raises(phe_opt.InfeasibleError, match=r"cold\.pressure is only 2 bar"):
        phe_opt.rate(rating_case({"cold.flow": "15 kg/s", "cold.pressure": "2 bar"}))
    with pytest.raises(phe_opt.CaseError, match=r"cold\.max_pressure_drop.*below cold\.pressure"):
        phe_opt.design(case("district-heating", {"cold.pressure": "0.4 bar"}))
    with pytest.raises(phe_opt.InfeasibleError, match=r"on day \d+.*cold stream would lose"):
        phe_opt.foul(starter("foul", {"cold.flow": "900 m3/h", "cold.pressure": "1.6 bar"}))


def test_a_drop_above_an_assumed_pressure_is_said():
    result = phe_opt.rate(rating_case({"cold.flow": "40 kg/s"}))
    assert result.cold.pressure_drop_Pa > result.cold.pressure_Pa
    assert "outlet_pressure_too_low" in codes(result) - codes(liquid())


def test_a_retrofit_never_recommends_a_pack_that_loses_its_whole_pressure():
    # The hot side's high drop stands in for the cold side's limit, which is then above the cold side's pressure.
    loose = {
        "campaign.steps": 4,
        "hot.flow": "600 m3/h",
        "hot.max_pressure_drop": "9 bar",
        "cold.max_pressure_drop": None,
    }
    result = phe_opt.retrofit(starter("retrofit", loose | {"cold.flow": "450 m3/h", "cold.pressure": "1.8 bar"}))
    beyond = [option for option in result.options if option.last_day.cold_pressure_drop_Pa > 1.8e5]
    assert beyond and not any(option.within_limits for option in beyond)
    assert all(any(option.label in warning.message for warning in result.warnings) for option in beyond)


def test_a_stream_that_would_boil_if_left_to_itself_is_said():
    small_duty = {"hot.inlet": "150 degC", "cold.outlet": "60 degC", "cold.pressure": "2 bar"}
    result = phe_opt.rate(rating_case(small_duty))
    assert result.achieved.cold_outlet_C > 120.3 and "outlet_out_of_range" in codes(result)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "count"), [("liquid", 60), ("mixed", 40), ("campaign", 20), ("steam", 14)])
def test_ratings_far_from_their_design_point_are_physical_or_refused_for_a_cause(kind, count):
    outcomes = [outcome_of(kind, seed) for seed in range(count)]
    assert outcomes.count(RESULT) >= 0.75 * count
    assert not [outcome for outcome in outcomes if outcome.startswith("exit 4")]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [20, 176, 356, 817])
def test_condensers_that_are_hard_to_settle_have_a_result(seed):
    assert outcome_of("steam", seed) == RESULT
