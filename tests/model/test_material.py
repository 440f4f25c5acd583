"""A plate that can be pressed and that holds its pressure. The rules are recomputed by `reference_rules`."""

import math
from itertools import pairwise

import pyomo.core as pyo
import pytest
from kinds import CAMPAIGN, CONDENSER, FEW_CELLS, MIXED, QUICK_CAMPAIGN
from pyomo.opt import SolverFactory, check_optimal_termination
from pytest import approx
from support import CASES, PLATE, as_built, codes, rating_case, water_case

import phe_opt
from phe_opt.case.sheet import material_of
from phe_opt.sizing.find import find_design
from phe_opt.solver.choice import choose_ipopt
from scripts.references.published import figures
from scripts.references.reference_design import random_pressed_duty, rate
from scripts.references.reference_rules import MATERIALS, broken_rules, rule_usage
from scripts.references.store_reference_areas import stored_areas

BAR = 1e5
REFERENCE_AREAS = {seed: area for seed, area in stored_areas().items() if area}
CHECK_ROWS = [(row, basis) for row in figures("plate-checks")["design"] for basis in row["areas"] if basis != "bare"]


def pressed(material="316L", pressure="16 barg", **more):
    settings = {"plate.material": material, "hot.design_pressure": pressure, "cold.design_pressure": pressure}
    return settings | {key.replace("__", "."): value for key, value in more.items()}


def district(settings):
    return phe_opt.load_case(CASES / "district-heating.toml", settings)


def rules_broken_by(result, pressure, angle=None, gaps=None):
    plate = result.plate
    gaps = gaps or (result.hot.height_m, result.cold.height_m)
    return broken_rules(plate.material, pressure, angle or plate.angle_deg, plate.pitch_m, gaps, plate.thickness_m)


def meets_its_duty_by_the_reference(result, duty):
    plate, hot, cold = result.plate, result.hot, result.cold
    sizes = [plate.angle_deg, plate.gamma, plate.length_m, plate.width_m, hot.height_m, cold.height_m]
    area, overall, drops, _ = rate(duty, sizes, (hot.channels, cold.channels), plate.thickness_m)
    keeps_drops = all(drop <= 1.001 * allowed for drop, allowed in zip(drops, duty.drops, strict=True))
    return keeps_drops and overall * area * duty.lmtd >= 0.999 * duty.load


def message_of(verb, settings, case_of=district):
    with pytest.raises(phe_opt.CaseError) as refusal:
        verb(case_of(settings))
    return str(refusal.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row, basis", CHECK_ROWS, ids=[f"{row['load']:g}-{row['heights']}-{b}" for row, b in CHECK_ROWS]
)
def test_the_check_figures(row, basis):
    """They are for the same number of channels on both sides. A design may also use an odd one, and so need less."""
    settings = pressed(model__basis=basis, design__heights=row["heights"])
    case = water_case(row["hot"], row["cold"], f"{row['load']} W", settings=settings)
    model = phe_opt.build_model(case)
    model.pack.surplus.fix(0)
    assert check_optimal_termination(SolverFactory("phe_opt.ipopt").solve(model))
    tolerance = 0.02 if basis == "published" else 0.04
    assert pyo.value(model.area) == approx(row["areas"][basis], rel=tolerance)
    assert phe_opt.design(case).area_m2 <= (1 + tolerance) * row["areas"][basis]


def test_there_are_enough_random_duties():
    assert len(REFERENCE_AREAS) >= 200


@pytest.mark.slow
@pytest.mark.parametrize("share", range(8))
def test_random_designs_keep_the_rules_and_match_the_reference_search(share):
    faults = {}
    for seed in list(REFERENCE_AREAS)[share::8]:
        duty = random_pressed_duty(seed)
        result = find_design(phe_opt.load_case(duty.as_case()), choose_ipopt("embedded"))
        if result is None:
            faults[seed] = "no design"
        elif broken := rules_broken_by(result, duty.design_pressure):
            faults[seed] = broken
        elif not meets_its_duty_by_the_reference(result, duty):
            faults[seed] = "fails the reference rating"
        elif result.area_m2 > 1.005 * REFERENCE_AREAS[seed]:
            faults[seed] = round(result.area_m2 / REFERENCE_AREAS[seed], 3)
    # Our search is local. For one duty it misses a branch with a handful of plates of 2 m by 1.3 m.
    known_misses = {6: 1.007}
    assert faults == {seed: ratio for seed, ratio in known_misses.items() if seed in list(REFERENCE_AREAS)[share::8]}


@pytest.mark.slow
@pytest.mark.parametrize("material, most", [("316L", 55), ("titanium", 36), ("nickel", 26)])
def test_a_higher_design_pressure_never_lowers_the_area(material, most):
    results = [phe_opt.design(district(pressed(material, f"{most * step / 8} barg"))) for step in range(1, 9)]
    areas = [result.area_m2 for result in results]
    assert all(later >= earlier * (1 - 1e-6) for earlier, later in pairwise(areas))
    assert areas[-1] > areas[0] and results[-1].plate.max_pressure_Pa >= most * BAR


def test_a_sheet_is_chosen_among_the_standard_ones_within_the_bounds():
    def thickness(stated):
        return phe_opt.design(district(pressed(plate__thickness=stated))).plate.thickness_m

    assert thickness(None) == approx(0.5e-3)
    assert thickness(["0.55 mm", "1 mm"]) == approx(0.6e-3)
    assert thickness(["0.4 mm", "1 mm"]) == approx(0.4e-3)
    assert thickness("0.65 mm") == approx(0.65e-3)


def test_the_result_states_one_sheet():
    result = phe_opt.design(water_case((46, 30), (5, 40), "367 kW", settings=pressed()))
    plate, hot, cold = result.plate, result.hot, result.cold
    assert hot.height_m > 1.2 * cold.height_m and hot.pitch_m == cold.pitch_m == plate.pitch_m
    assert plate.gamma == approx((hot.height_m + cold.height_m) / plate.pitch_m)
    assert (hot.gamma, cold.gamma) == approx((2 * hot.height_m / plate.pitch_m, 2 * cold.height_m / plate.pitch_m))
    usage = rule_usage("316L", 16 * BAR, plate.angle_deg, plate.pitch_m, (hot.height_m, cold.height_m), 0.5e-3)
    assert plate.max_pressure_Pa == approx(16 * BAR / usage["strength"])


@pytest.mark.parametrize(
    "key, looser",
    [("plate.max_enlargement", 1.21 * 1.002), ("hot.design_pressure", f"{25 * 0.998} barg")],
)
def test_the_price_of_a_rule_is_what_moving_it_costs(key, looser):
    settings = {"plate.material": "titanium", "hot.design_pressure": "25 barg", "plate.thickness": "0.5 mm"}
    settings["plate.min_crest_radius"] = 0.5
    before, after = (phe_opt.design(district(settings | more)) for more in ({}, {key: looser}))
    (price,) = (entry.elasticity for entry in before.binding if entry.input == key)
    assert math.log(after.continuous_area_m2 / before.continuous_area_m2) == approx(-0.002 * abs(price), rel=0.05)


@pytest.mark.parametrize(("key", "value"), [("plate.max_enlargement", 1.25), ("plate.min_crest_radius", 1.5)])
def test_the_price_of_a_rule_counts_its_effect_on_the_drawn_section(key, value):
    case = water_case((46, 30), (5, 40), "367 kW", settings=pressed())
    before, after = (phe_opt.design(phe_opt.load_case(case, {key: each})) for each in (value, 1.001 * value))
    (price,) = (entry.elasticity for entry in before.binding if entry.input == key)
    assert before.plate.enlargement < 1.24, "the sinusoid's own stretch must not be what binds"
    assert math.log(after.continuous_area_m2 / before.continuous_area_m2) == approx(0.001 * price, rel=0.05)


@pytest.mark.slow
def test_every_zone_of_a_taper_keeps_the_rules():
    result = phe_opt.design(
        phe_opt.load_case(CONDENSER, FEW_CELLS | pressed(pressure="6 barg", model__basis="typical"))
    )
    gaps = [(zone.hot_height_m, zone.cold_height_m) for zone in result.zones]
    assert gaps[0][0] > 1.1 * gaps[-1][0]
    assert [rules_broken_by(result, 6 * BAR, gaps=pair) for pair in gaps] == [[]] * len(gaps)


def test_every_kind_of_channel_in_a_mix_keeps_the_rules():
    result = phe_opt.design(phe_opt.load_case(MIXED, pressed(pressure="25 barg", plate__gamma=0.6)))
    assert len(result.channel_kinds) == 2 and result.plate.thickness_m > 0.5e-3
    assert [rules_broken_by(result, 25 * BAR, kind.angle_deg) for kind in result.channel_kinds] == [[], []]


def test_a_design_for_the_last_day_keeps_the_rules():
    result = phe_opt.design(phe_opt.load_case(CAMPAIGN, QUICK_CAMPAIGN | pressed(pressure="10 barg")))
    assert not rules_broken_by(result, 10 * BAR)


@pytest.mark.parametrize("share", ["plate", "exchanger"])
def test_a_shared_plate_holds_the_highest_pressure_of_its_duties(share):
    duties = [{"hot": {"design_pressure": "6 barg"}}, {"heat_load": "1 MW", "cold": {"design_pressure": "30 barg"}}]
    result = phe_opt.design(district({"plate.material": "titanium", "design.share": share, "duty": duties}))
    assert not any(rules_broken_by(duty, 30 * BAR) for duty in result.duties)
    assert "duty.2.cold.design_pressure" in {entry.input for entry in result.binding}


def test_the_m6s_corrugation_passes_in_316l_at_16_barg():
    m6 = {"plate.angle": 60, "plate.height": "2 mm", "plate.gamma": 2 * 2 / 6.35}
    rated = phe_opt.rate(rating_case(m6 | pressed()))
    assert not codes(rated) & {"not_pressable", "too_weak"} and rated.plate.thickness_m == approx(0.5e-3)
    assert phe_opt.design(district(pressed(plate__type="M6"))).plate.thickness_m == approx(0.5e-3)


@pytest.mark.parametrize(
    "changes, code, words",
    [
        ({"plate.gamma": 0.8}, "not_pressable", "stretches"),
        ({"plate.height": "1.5 mm"}, "not_pressable", "crests"),
        ({"plate.height": None, "plate.hot_height": "4 mm", "plate.cold_height": "2 mm"}, "not_pressable", "hot gap"),
        ({"hot.design_pressure": "40 barg"}, "too_weak", "hot.design_pressure"),
    ],
)
def test_rate_names_the_rule_that_a_plate_breaks(changes, code, words):
    sound = pressed(plate__gamma=0.6, plate__thickness="0.5 mm")
    assert not codes(phe_opt.rate(rating_case(sound))) & {"not_pressable", "too_weak"}
    first = phe_opt.rate(rating_case(sound | changes)).warnings[0]
    assert first.code == code and words in first.message


def test_a_retrofit_does_not_recommend_a_plate_that_is_too_weak():
    options = {"retrofit.plates": [151], "retrofit.angles": [65], "campaign.steps": 6, "model.cells": 8}
    options |= {"hot.max_pressure_drop": "900 kPa", "cold.max_pressure_drop": "900 kPa", "plate.gamma": 0.58}

    def allowed(pressure):
        case = phe_opt.load_case(
            CASES / "juice-heater.toml", options | pressed(pressure=pressure, plate__thickness="0.6 mm")
        )
        study = phe_opt.retrofit(case)
        return {option.angle_deg for option in study.options if option.within_limits}

    # With a pitch of 13.8 mm, 0.6 mm of 316L holds 12.5 bar times sin 2β: 11.7 at 35°, 12.3 at 50° and 9.6 at 65°.
    assert allowed("9 barg") - allowed("11 barg") == {65}


def test_a_bare_optimum_is_called_not_pressable_above_its_figures(cli):
    lines = cli("design", CASES / "district-heating.toml").out.split("Least area: 10.42")[0]
    assert "No listed material can be pressed" in lines and 'material = "316L"' in " ".join(lines.split())
    assert "not_pressable" not in codes(phe_opt.rate(rating_case({"plate.gamma": 0.6})))


def test_stainless_steel_in_seawater_is_warned_of():
    def warned(material):
        case = water_case((45, 33), (20, 30), settings={"cold.fluid": "seawater", "plate.material": material})
        return "stainless_in_seawater" in codes(phe_opt.design(case))

    assert warned("316L") and not warned("titanium")


def test_a_user_can_add_a_material(tmp_path):
    metal = MATERIALS["titanium"]
    own = {"name": "grade 1", "density": "4510 kg/m3", "max_enlargement": metal.max_enlargement}
    own |= {"conductivity": f"{metal.conductivity} W/(m*K)", "yield_strength": f"{metal.yield_strength} Pa"}
    result = phe_opt.design(district(pressed(own, "25 barg")))
    assert result.area_m2 == approx(phe_opt.design(district(pressed("titanium", "25 barg"))).area_m2)
    phe_opt.save(result, tmp_path / "saved.toml")
    assert phe_opt.rate(phe_opt.load_case(tmp_path / "saved.toml")).plate.material == "grade 1"


@pytest.mark.parametrize("stated, assumed", [({}, 10 * BAR), ({"hot.pressure": "20 barg"}, 22 * BAR)])
def test_a_design_pressure_that_is_left_out_is_assumed_and_said(stated, assumed):
    result = phe_opt.design(district({"plate.material": "316L"} | stated))
    assert result.hot.design_pressure_Pa == approx(assumed)
    assert any("hot.design_pressure" in sentence for sentence in result.assumptions)


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"plate.material": "titanium", "plate.gamma": 1.0}, ["plate.gamma", "titanium", "1.21"]),
        ({"model.basis": "typical", "model.correlation": "martin"}, ["model.basis", "Martin"]),
        ({"model.basis": "typical", "model.friction_factor": 1.3}, ["model.basis", "factors"]),
        (pressed(pressure="6 barg", hot__pressure="12 bar"), ["hot.design_pressure", "working pressure"]),
        (pressed(plate__hot_height="5 mm", plate__cold_height="2 mm"), ["plate.max_height_ratio", "2.5 times"]),
        (pressed(plate__type="M10M"), ["plate.type", "stretches"]),
        ({"hot.design_pressure": "16 barg"}, ["hot.design_pressure", "needs plate.material"]),
        ({"plate.material": "titanum"}, ["plate.material", "titanium"]),
    ],
)
def test_a_contradiction_names_its_cause(settings, words):
    message = message_of(phe_opt.design, settings)
    assert all(word in message for word in words), message


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings, key",
    [
        (pressed("titanium", "40 barg"), "design_pressure"),
        (pressed(plate__height="1.5 mm", plate__gamma=0.6, plate__thickness="0.5 mm"), "plate.min_crest_radius"),
    ],
)
def test_the_diagnosis_relaxes_a_rule(settings, key):
    with pytest.raises(phe_opt.InfeasibleError) as refusal:
        phe_opt.design(district(settings))
    option = next(each for each in refusal.value.relaxations if any(key in name for name in each.settings))
    assert phe_opt.design(district(settings | option.settings)).area_m2 == approx(option.area_m2)


def test_a_saved_design_keeps_its_sheet():
    result = phe_opt.design(district(pressed("nickel", "20 barg")))
    rated = phe_opt.rate(as_built(result, {"hot.design_pressure": "45 barg"}))
    assert rated.plate.thickness_m == result.plate.thickness_m and "too_weak" in codes(rated)


def test_above_100_degrees_the_yield_falls_and_no_pressure_reads_as_a_rating():
    """EN 10088-2 gives 1.4404 a proof strength of 166, 152 and 137 MPa at 100, 150 and 200 °C."""
    plate = {"plate.material": "316L", "plate.gamma": 0.6, "plate.thickness": "0.6 mm", "cold.pressure": "12 bar"}
    cool, warm, hot = (phe_opt.rate(rating_case(plate | {"hot.inlet": f"{each} degC"})) for each in (20, 100, 175))
    assert warm.plate.max_pressure_Pa == cool.plate.max_pressure_Pa
    assert hot.plate.max_pressure_Pa / cool.plate.max_pressure_Pa == approx((152 + 137) / 2 / 166)
    assert "passes our screen for strength" in " ".join(str(hot).split()) and "holds" not in str(hot)


def test_an_inlet_that_the_heat_balance_gives_counts_as_if_it_were_stated():
    stated = phe_opt.design(water_case((195, 120), (60, 110), settings={"plate.material": "316L"}))
    implied = phe_opt.design(
        phe_opt.load_case(stated.case, {"hot.inlet": None, "hot.flow": f"{stated.hot.flow_kg_s} kg/s"})
    )
    assert (
        implied.hot.design_pressure_Pa == approx(stated.hot.design_pressure_Pa)
        and stated.hot.design_pressure_Pa > 10 * BAR
    )
    assert implied.area_m2 == approx(stated.area_m2, rel=1e-4)
    assert "At 195 °C the sheet's yield" in " ".join(implied.assumptions)


def test_a_shared_plate_holds_the_highest_pressure_at_the_highest_temperature():
    duties = [{"heat_load": "3 MW"}, {"heat_load": "300 kW", "hot": {"inlet": "190 degC"}}]
    result = phe_opt.design(district(pressed("titanium", "20 barg") | {"duty": duties, "design.share": "plate"}))
    cool, hot = (duty.plate.max_pressure_Pa for duty in result.duties)
    assert cool > hot >= 20 * BAR


def test_two_catalogue_plates_hold_what_the_weaker_does():
    def holds(hot, cold):
        types = dict.fromkeys(f"plate.{key}" for key in PLATE) | {"plate.hot_type": hot, "plate.cold_type": cold}
        return phe_opt.rate(
            rating_case(types | {"plate.material": "316L", "plate.thickness": "0.5 mm"})
        ).plate.max_pressure_Pa

    assert holds("M6", "M6M") == holds("M6M", "M6") == holds("M6M", "M6M") < holds("M6", "M6") / 2


def test_a_plate_that_cannot_be_pressed_says_so_in_figures_that_differ():
    with pytest.raises(phe_opt.CaseError, match=r"by 1\.215, more than the 1\.21 "):
        phe_opt.design(district(pressed("titanium", "6 barg") | {"plate.type": "M6"}))
    result = phe_opt.design(district(pressed("titanium", "6 barg") | {"plate.type": ["M6", "M6M"]}))
    assert "stretches the sheet by 1.215" in result.to_dict()["alternatives"][-1]["reason"]


@pytest.mark.parametrize(
    "name, megapascals",
    [("Nickel 200", 100), ("Nickel 201", 80), ("UNS N02201", 80), ("2.4068", 80), ("AISI 304L", 200), ("304", 210)],
)
def test_a_low_carbon_grade_has_its_own_lower_yield(name, megapascals):
    """ASTM B162 gives the nickels' figures, and EN 10088-2 the steels', from memory."""
    assert material_of(phe_opt.load_case({"plate": {"material": name}})).yield_strength == megapascals * 1e6
