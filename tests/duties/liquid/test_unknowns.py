"""A pack on two liquids, solved for whatever its case leaves out."""

import re
from itertools import combinations

import ht
import pytest
from pytest import approx
from support import ROOT, codes, constant_liquid, rating_case, water_heat

import phe_opt
from phe_opt.report.display import Display
from phe_opt.report.documents import document_of
from phe_opt.report.render.terminal import print_document

STARTER = ROOT / "phe_opt" / "examples" / "part-load.toml"
HOT, COLD = ([f"{side}.{name}" for name in ("flow", "inlet", "outlet")] for side in ("hot", "cold"))
KEYS = ["heat_load", *HOT, *COLD]
UNITS = {"heat_load": "W", "flow": "kg/s", "inlet": "degC", "outlet": "degC"}
# The load and one whole stream say nothing of the other stream.
REDUNDANT = [("heat_load", *HOT), ("heat_load", *COLD)]
DETERMINING = [keys for keys in combinations(KEYS, 4) if keys not in REDUNDANT]
NO_SIZES = dict.fromkeys(f"plate.{name}" for name in ("angle", "gamma", "height", "length", "width", "port"))
KINDS = {
    "plain": {},
    "passes": {"pack.passes": [2, 1], "pack.plates": 49},
    "catalogue": NO_SIZES | {"plate.type": "M6M"},
    "oil": {"hot.fluid": "ISO VG 68", "cold.inlet": "20 degC", "model.basis": "cautious"},
    "shear fouling": {"cold.shear_fouling": "3.5e-3 Pa*m2*K/W"},
    "mix": {"plate.angle": None, "plate.mix": [30, 60], "pack.plates": None, "pack.channels": {"H": 10, "M": 14}},
    "by channel": {"model.flow": "by channel"},
    "parallel": {"pack.direction": "parallel", "pack.plates": 9},
    "thicker sheet": {"plate.material": "316L", "hot.inlet": "260 degC", "plate.height": "4 mm"},
}
# One for each way of searching: over a flow, over an inlet, and over the load.
FEW = [("hot.inlet", *COLD), ("heat_load", "hot.flow", "cold.inlet", "cold.outlet"), (*HOT[1:], *COLD[1:])]


def values_of(result):
    values = [result.heat_load_W]
    values += [value for side in (result.hot, result.cold) for value in (side.flow_kg_s, side.inlet_C, side.outlet_C)]
    return dict(zip(KEYS, values, strict=True))


def only(result, keys):
    stated = {key: f"{value!r} {UNITS[key.split('.')[-1]]}" for key, value in values_of(result).items() if key in keys}
    return phe_opt.load_case(result.case, dict.fromkeys(KEYS) | stated)


def answers(result):
    others = [
        [
            other.heat_load_W,
            *(
                getattr(other, f"{side}_{name}")
                for side in ("hot", "cold")
                for name in ("flow_kg_s", "inlet_C", "outlet_C")
            ),
        ]
        for other in result.other_answers
    ]
    return [list(values_of(result).values()), *others]


def starter(settings=None):
    return phe_opt.load_case(STARTER, settings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "sets"),
    [(kind, DETERMINING if kind in ("plain", "passes", "oil", "shear fouling", "parallel") else FEW) for kind in KINDS],
    ids=list(KINDS),
)
def test_four_values_of_a_rating_give_back_the_other_three(kind, sets):
    rated = phe_opt.rate(rating_case(KINDS[kind]))
    for keys in sets:
        found = phe_opt.rate(only(rated, keys))
        assert approx(list(values_of(rated).values()), rel=1e-5) in answers(found), keys
        assert set(found.solved) == set(KEYS) - set(keys)


def test_the_starter_needs_the_flow_that_balances_and_that_ht_confirms():
    result = phe_opt.rate(starter())
    assert result.hot.flow_kg_s == approx(1.315, abs=5e-4) and result.cold.outlet_C == 55
    assert [water_heat(result.hot), water_heat(result.cold)] == approx([result.heat_load_W] * 2, rel=1e-4)
    mean = ht.LMTD(72, result.hot.outlet_C, 38, 55)
    assert result.overall_coefficient_W_m2K * result.area_m2 * mean == approx(result.heat_load_W, rel=1e-6)


def test_a_flow_by_volume_is_at_the_inlet_that_is_found():
    rated = phe_opt.rate(rating_case({"hot.flow": "13 m3/h"}))
    found = phe_opt.rate(phe_opt.load_case(rated.case, {"hot.inlet": None, "hot.outlet": f"{rated.hot.outlet_C} C"}))
    assert (found.hot.inlet_C, found.hot.volume_flow_m3_s) == approx((70, 13 / 3600))


def test_a_surplus_load_is_checked_and_not_counted():
    assert phe_opt.rate(starter({"heat_load": "177.5 kW"})).hot.flow_kg_s == approx(1.315, abs=1e-3)
    with pytest.raises(phe_opt.CaseError, match="disagrees"):
        phe_opt.rate(starter({"heat_load": "150 kW"}))


@pytest.mark.parametrize(("keys", "advised"), [(REDUNDANT[0], COLD), (REDUNDANT[1], HOT), (HOT, COLD)])
def test_values_that_determine_nothing_are_told_what_to_add(keys, advised):
    with pytest.raises(phe_opt.CaseError, match="Give 1 more") as caught:
        phe_opt.rate(only(phe_opt.rate(rating_case()), keys))
    assert caught.value.problems[0].key.split(", ") == advised
    assert ("does not count" in str(caught.value)) == (len(keys) == 4)


def test_an_unreachable_load_says_what_is_reached_and_where_the_search_ended():
    with pytest.raises(phe_opt.InfeasibleError, match="10 m/s in its channels") as caught:
        phe_opt.rate(starter({"cold.outlet": None, "heat_load": "500 kW"}))
    load, flow = re.search(r"heat_load = ([\d.]+) kW, hot.flow = ([\d.]+ kg/s)", str(caught.value)).groups()
    at_that_flow = phe_opt.rate(starter({"cold.outlet": None, "hot.flow": flow}))
    assert float(load) == approx(at_that_flow.heat_load_W / 1e3, rel=1e-3)
    assert at_that_flow.hot.velocity_m_s == approx(10, rel=1e-2)


def test_an_inlet_that_would_freeze_is_out_of_reach():
    with pytest.raises(phe_opt.InfeasibleError, match="would freeze"):
        phe_opt.rate(rating_case({"cold.inlet": None, "heat_load": "700 kW"}))


def test_two_answers_are_both_given_and_both_hold():
    """Fouling that falls with the shear makes the transfer units peak at some flow."""
    liquids = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "cold.shear_fouling": "0.01 Pa*m2*K/W"}
    found = phe_opt.rate(only(phe_opt.rate(rating_case(liquids)), FEW[2]))
    assert "several_answers" in codes(found) and len(found.to_dict()["other_answers"]) == 1
    (other,) = found.other_answers
    assert found.hot.flow_kg_s == approx(3.7, rel=1e-3)  # the one that a pump could drive
    assert abs(other.hot_flow_kg_s / found.hot.flow_kg_s - 1) > 0.1
    flows = {"hot.flow": f"{other.hot_flow_kg_s} kg/s", "cold.flow": f"{other.cold_flow_kg_s} kg/s"}
    assert phe_opt.rate(rating_case(liquids | flows)).cold.outlet_C == approx(found.cold.outlet_C)


def test_an_answer_at_a_pinch_is_said_to_be_barely_determined():
    assert "barely_determined" in codes(phe_opt.rate(starter({"cold.outlet": "71.6 degC"})))
    assert "barely_determined" not in codes(phe_opt.rate(starter()))


def test_by_channel_names_the_flow_that_covers_the_end_plates():
    result = phe_opt.rate(starter({"model.flow": "by channel"}))
    (flow,) = re.findall(r"about .*hot.flow = ([\d.]+ kg/s)", " ".join(each.message for each in result.warnings))
    again = phe_opt.rate(starter({"model.flow": "by channel", "hot.flow": flow, "cold.outlet": None}))
    assert abs(again.by_channel.cold_outlet_C - 55) < abs(result.by_channel.cold_outlet_C - 55) / 5


def test_each_duty_has_its_own_unknowns(capsys):
    duties = [{"name": "winter", "hot": {"inlet": "72 degC"}}, {"name": "summer", "hot": {"flow": "2 kg/s"}}]
    result = phe_opt.rate(starter({"hot.inlet": None, "duty": duties}))
    assert [duty.solved[1] for duty in result.duties] == ["hot.flow", "hot.inlet"]
    assert [water_heat(duty.hot) for duty in result.duties] == approx([water_heat(result.cold)] * 2, rel=1e-4)
    print_document(document_of(result, Display()))
    assert re.search(r"winter +load 177.5 kW, hot flow 1.315 kg/s", capsys.readouterr().out)
    duties[1]["hot"] = {"flow": "0.01 kg/s"}
    with pytest.raises(phe_opt.InfeasibleError, match="In 'summer'"):
        phe_opt.rate(starter({"hot.inlet": None, "duty": duties}))


@pytest.mark.slow
def test_the_datasheet_and_the_report_mark_what_was_solved_for(cli, tmp_path):
    outcome = cli("rate", STARTER, "--report", "unit.html")
    assert re.search(r"Flow, kg/s +1.315 \(solved\) +2.5\n", outcome.out)
    assert "Solved for: load 177.5 kW, hot flow 1.315 kg/s" in (tmp_path / "unit.html").read_text(encoding="utf-8")
    assert "(solved)" not in cli("rate", STARTER, "--set", "hot.flow=1.5 kg/s").out
