"""A case whose values are not those that `load_case` read is refused, and the case of a result is not."""

import copy
import pickle

import pytest
from support import EXAMPLES, rating_case, water_case

import phe_opt

CASE = water_case((90, 60), (40, 70), settings={"plate.size": "DN65", "plate.material": "316L"})
TAKERS = {
    "load_case": phe_opt.load_case,
    "design": phe_opt.design,
    "prove": lambda case: phe_opt.design(case, prove=True),
    "rate": phe_opt.rate,
    "check": phe_opt.check,
    "foul": phe_opt.foul,
    "retrofit": phe_opt.retrofit,
    "sensitivity": phe_opt.sensitivity,
    "build_model": phe_opt.build_model,
    "sweep": lambda case: phe_opt.sweep(case, {"hot.inlet": "90 degC:95 degC:2"}),
    "calibrate": lambda case: phe_opt.calibrate(case, EXAMPLES / "calibrate-readings.csv"),
    "batch": lambda case: phe_opt.batch(EXAMPLES / "calibrate-readings.csv", case),
}


@pytest.mark.parametrize("name", TAKERS)
def test_every_function_refuses_a_copy_with_another_load(name):
    with pytest.raises(phe_opt.CaseError, match=r"load_case did not read \(heat_load\)"):
        TAKERS[name](CASE.model_copy(update={"heat_load": 4e6}))


def with_changed(table, **values):
    return CASE.model_copy(update={table: getattr(CASE, table).model_copy(update=values)})


def with_plate_added_in_place():
    case = phe_opt.load_case(CASE)
    case.catalogue["mine"] = None
    return case


@pytest.mark.parametrize(
    "make, key",
    [
        (lambda: with_changed("hot", inlet=370.0), "hot.inlet"),
        # The value is the default, but stating it would fix the sheet.
        (lambda: with_changed("plate", thickness=0.5e-3), "plate.thickness"),
        (lambda: CASE.model_copy(update={"hot.inlet": 370.0}), "hot.inlet"),
        (lambda: CASE.model_copy(update={"hot": {"inlet": "95 degC"}}), "hot"),
        (lambda: phe_opt.Case(heat_load="2 MW"), "heat_load"),
        (lambda: phe_opt.Case.model_validate({"hot": {"fluid": "water"}}), "hot.fluid"),
        (lambda: phe_opt.Case.model_construct(heat_load=2e6), "heat_load"),
        (with_plate_added_in_place, "catalogue"),
    ],
)
def test_a_case_that_is_made_in_another_way_is_refused_by_its_key(make, key):
    with pytest.raises(phe_opt.CaseError, match=rf"load_case did not read \({key}\)"):
        phe_opt.design(make())


def test_an_unchanged_copy_is_accepted():
    for same in (CASE.model_copy(), CASE.model_copy(deep=True), copy.copy(CASE), pickle.loads(pickle.dumps(CASE))):
        assert phe_opt.load_case(same).heat_load == 500e3


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"plate.size": ["DN50", "DN65"]},
        {"plate.size": ["DN50", "DN65"], "plate.port": ["40 mm", "70 mm"], "plate.width": ["150 mm", "300 mm"]},
        {"plate.size": None, "pack.units": [1, 2]},
        {"plate.size": ["DN25", "DN50"], "plate.construction": "brazed", "heat_load": "100 kW"},
        {"plate.size": ["DN50", "DN65"], "cold.outlet": ["60 degC", "75 degC"]},
        {"design.share": "plate", "duty": [{"heat_load": "300 kW"}, {"heat_load": "400 kW"}]},
    ],
)
def test_the_case_of_a_design_is_accepted(settings):
    result = phe_opt.design(phe_opt.load_case(CASE, settings))
    for each in (result, *getattr(result, "duties", ())):
        assert phe_opt.load_case(each.case).pack.units.low == result.units


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {"cold.flow": None, "cold.outlet": "60 degC"},
        {"hot.inlet": None, "heat_load": "400 kW"},
        {"hot": {"fluid": "steam"}, "cold.outlet": "60 degC", "model.cells": 8},
        {"hot": {"fluid": "steam", "pressure": "2 bara"}, "cold.flow": None, "cold.outlet": "100 degC"},
    ],
)
def test_the_case_of_a_rating_that_solved_for_a_value_is_accepted(settings):
    result = phe_opt.rate(rating_case(settings))
    assert phe_opt.rate(result.case).heat_load_W == pytest.approx(result.heat_load_W, rel=1e-3)
