"""n units on n times the flow are each one unit on the plain flow."""

import copy

import pandas as pd
import pytest
from kinds import KINDS
from support import EXAMPLES, as_built, rating_case

import phe_opt
from phe_opt.case.schema.sections import source_of

OF_ALL_UNITS = ("area_m2", "heat_load_W", "flow_kg_s", "volume_flow_m3_s", "own_area_m2", "continuous_area_m2")
OF_ONE_UNIT = ("plate", "zones", "channels")


def times(count, case):
    """The case with so many units, and so many times every load and flow."""

    def scale(table):
        for key, value in table.items():
            if key in ("heat_load", "flow", "min_heat_load") and value[0].isdigit():
                number, unit = value.split(" ", 1)
                table[key] = f"{count * float(number)!r} {unit}"
            for inner in value if isinstance(value, list) else [value]:
                if isinstance(inner, dict):
                    scale(inner)

    source = copy.deepcopy(source_of(case))
    scale(source)
    return phe_opt.load_case(source, {"pack.units": count})


def figures(node, count, path=()):
    """Every number of a result's JSON, with those of all units together divided by their count."""
    if isinstance(node, dict | list):
        parts = node.items() if isinstance(node, dict) else enumerate(node)
        return {key: value for name, part in parts for key, value in figures(part, count, (*path, name)).items()}
    if not isinstance(node, float | int) or "cost" in path:
        return {}
    is_shared = path[-1] == "units" or (path[-1] in OF_ALL_UNITS and not set(path[:-1]) & set(OF_ONE_UNIT))
    return {path: node / count if is_shared else node}


def assert_alike(several, one, count):
    assert figures(several.to_dict(), count) == pytest.approx(figures(one.to_dict(), 1), rel=2e-4, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["material", "by channel", "mix", "catalogue", "campaign", "condenser", "duties"])
def test_three_units_are_designed_and_rated_as_one_on_a_third(name):
    case = KINDS[name].case()
    one, three = phe_opt.design(case), phe_opt.design(times(3, case))
    assert (three.units, three.plates) == (3, one.plates)
    assert three.area_m2 == pytest.approx(3 * one.area_m2, rel=1e-3)
    assert phe_opt.rate(as_built(three)).plate.area_m2 == pytest.approx(one.plate.area_m2, rel=1e-3)
    assert_alike(phe_opt.rate(times(3, as_built(one))), phe_opt.rate(as_built(one)), 3)


@pytest.mark.slow
def test_an_unknown_flow_and_a_campaign():
    part_load, fouling = (phe_opt.load_case(EXAMPLES / f"{name}.toml") for name in ("part-load", "foul"))
    assert_alike(phe_opt.rate(times(2, part_load)), phe_opt.rate(part_load), 2)
    assert_alike(phe_opt.foul(times(2, fouling)), phe_opt.foul(fouling), 2)


def test_a_retrofit_buys_plates_for_every_unit():
    settings = {"retrofit.work_cost": 0, "retrofit.angles": [50], "retrofit.plates": [151], "campaign.steps": 6}
    case = phe_opt.load_case(EXAMPLES / "retrofit.toml", settings)
    one, two = (phe_opt.retrofit(each).options[-1] for each in (case, times(2, case)))
    assert (two.cost, two.saving) == pytest.approx((2 * one.cost, 2 * one.saving), rel=1e-4) and one.cost > 0


def test_a_quote_for_two_units():
    case = phe_opt.load_case(EXAMPLES / "check.toml")
    each = case.quote.area / (case.quote.plates - 2)
    case = phe_opt.load_case(case, {"quote.plate_area": f"{each} m2"})
    one = phe_opt.check(case)
    two = phe_opt.check(phe_opt.load_case(times(2, case), {"quote.area": f"{2 * case.quote.area} m2"}))
    assert [reason.code for reason in two.reasons] == [reason.code for reason in one.reasons]
    assert two.typical.clean_coefficient_W_m2K == pytest.approx(one.typical.clean_coefficient_W_m2K, rel=1e-4)


def test_readings_of_two_units_give_the_plate_of_one():
    def fitted(count):
        rows = [
            {
                "hot.flow [kg/s]": count * flow,
                "cold.flow [kg/s]": count * flow,
                "hot.inlet [degC]": 70,
                "cold.inlet [degC]": 10,
                "hot.outlet [degC]": outlet,
                "cold.outlet [degC]": 80 - outlet,
            }
            for flow, outlet in ((2, 24), (4, 27))
        ]
        return phe_opt.calibrate(rating_case({"pack.units": count}), pd.DataFrame(rows)).constants[0].value

    assert fitted(2) == pytest.approx(fitted(1), rel=1e-6)


def test_one_unit_out_for_cleaning():
    designed = phe_opt.design(KINDS["material"].case({"pack.units": 2}))
    alone = phe_opt.rate(as_built(designed, {"pack.units": 1}))
    assert alone.area_m2 == pytest.approx(designed.area_m2 / 2)
    assert alone.achieved.heat_load_W < designed.heat_load_W
    assert alone.hot.port_velocity_m_s == pytest.approx(2 * designed.hot.port_velocity_m_s)


def test_each_further_unit_adds_a_tenth_to_the_price():
    case = rating_case({"cost.area_price": 100, "cost.frame_price": 1000})
    assert phe_opt.rate(times(3, case)).cost.purchase == pytest.approx(3 * 1.2 * phe_opt.rate(case).cost.purchase)


def test_a_proof_counts_every_unit():
    result = phe_opt.design(times(2, KINDS["catalogue"].case()), prove=True)
    assert result.proof.proven and 0.98 * result.area_m2 <= result.proof.lower_bound_m2 <= result.area_m2


@pytest.mark.parametrize("verb", [phe_opt.rate, phe_opt.check])
def test_a_given_exchanger_has_one_count(verb):
    with pytest.raises(phe_opt.CaseError, match=r"pack\.units: needs one value"):
        verb(phe_opt.load_case(EXAMPLES / f"{verb.__name__}.toml", {"pack.units": [1, 2]}))
