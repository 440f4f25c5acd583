import math

import pytest
from pytest import approx
from support import as_built, codes, other_warnings, sinusoid_only, water_case, water_heat

import phe_opt
from scripts.references.published import case, figures, table_row_case
from scripts.references.reference_design import WaterDuty, least_area, random_duty
from scripts.references.reference_design import rate as reference_rate

ROWS = figures("unequal-heights")["row"]


@pytest.mark.parametrize("row", figures("examples")["designs"], ids=lambda row: f"{row['case']}-{row['heights']}")
def test_example_cases_give_their_stated_areas(row):
    result = phe_opt.design(case(row["case"], {"design.heights": row["heights"]}))
    assert result.area_m2 == approx(row["area"], rel=0.015)
    assert "plates" not in row or abs(result.plates - row["plates"]) <= 1
    assert result.hot.channels + result.cold.channels == result.plates - 1
    assert abs(result.hot.channels - result.cold.channels) <= 1
    assert [water_heat(result.hot), water_heat(result.cold)] == approx([result.heat_load_W] * 2, rel=1e-4)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']}-{'-'.join(row['types'])}")
def test_khavin_and_babaks_tables(row):
    rated = phe_opt.rate(table_row_case(row, row["plates"]))
    assert rated.overall_coefficient_W_m2K == approx(row["k_recomputed"], rel=0.01)
    assert [side.pressure_drop_Pa / 1e3 for side in (rated.hot, rated.cold)] == approx(
        row["drops_recomputed"], rel=0.01
    )
    assert abs(phe_opt.design(table_row_case(row, [3, 700])).plates - row["fewest_plates"]) <= 1


def test_catalogue_case_runs_as_it_stands_and_with_a_free_count():
    assert phe_opt.design(case("catalogue-mixed")).plates == 29
    assert phe_opt.design(case("catalogue-mixed", {"pack.plates": [3, 700]})).plates == 28


def test_a_list_of_types_gives_the_one_with_the_least_area():
    result = phe_opt.design(case("tap-water-two-stage", {"plate": {"type": ["M6", "M6M"]}}))
    assert (result.plate.hot_type, result.plates) == ("M6M", 41)
    assert {option.label: option.plates for option in result.alternatives} == {"M6M": 41, "M6": 54}
    paired = case("tap-water-two-stage", {"plate": {"hot_type": ["M6", "M10M"], "cold_type": ["M6", "M6M"]}})
    assert (phe_opt.design(paired).plate.hot_type, phe_opt.design(paired).plate.cold_type) == ("M10M", "M6")


# 170 and 980 have a balanced design only in a far corner of the bounds; 109 is best with four plates.
@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(18), 109, 170, 980])
def test_random_duty_is_no_worse_than_a_scipy_search(seed):
    duty = random_duty(seed)
    reference = least_area(duty, starts=20 if seed > 100 else 8)
    try:
        result = phe_opt.design(phe_opt.load_case(duty.as_case()))
    except phe_opt.InfeasibleError:
        assert reference is None
        return
    assert reference is not None, "the SciPy search found no design to compare with"
    assert result.area_m2 <= 1.005 * reference
    plate, hot, cold = result.plate, result.hot, result.cold
    sizes = [plate.angle_deg, plate.gamma, plate.length_m, plate.width_m, hot.height_m, cold.height_m]
    area, k, drops, _ = reference_rate(duty, sizes, (hot.channels, cold.channels))
    assert k * area * duty.lmtd > 0.9995 * duty.load
    assert drops == approx([hot.pressure_drop_Pa, cold.pressure_drop_Pa], rel=1e-4)


def test_fouling_matches_the_scipy_search():
    duty = WaterDuty(5e5, (90, 60), (40, 70), (4e4, 4e4), fouling=1e-4)
    result = phe_opt.design(phe_opt.load_case(duty.as_case()))
    assert result.area_m2 == approx(least_area(duty), rel=2e-3)
    assert 1 / result.overall_coefficient_W_m2K - 1 / result.clean_coefficient_W_m2K == approx(1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("profile", ["sinusoidal", "triangular"])
@pytest.mark.parametrize("model", [{}, {"heat_transfer": "karman"}, {"correlation": "martin"}])
@pytest.mark.parametrize("heights", ["free", "equal", "balanced"])
def test_every_variant_keeps_its_promises(heights, model, profile):
    settings = {"design.heights": heights, "design.margin": "10 %", "model": model, "plate.profile": profile}
    settings |= {"cold.max_pressure_drop": "30 kPa", "cold.min_wall_shear": "25 Pa"}
    result = phe_opt.design(water_case((85, 55), (30, 70), settings=settings))
    rated = phe_opt.rate(as_built(result))
    assert rated.margin >= 0.1 and rated.achieved.heat_load_W > 5e5
    assert rated.hot.pressure_drop_Pa <= 5e4 and rated.cold.pressure_drop_Pa <= 3e4
    assert rated.cold.wall_shear_Pa >= 25 and rated.hot.port_velocity_m_s <= 6
    assert 1.5 - 1e-6 <= result.plate.length_m / result.plate.width_m <= 5 + 1e-6
    if heights == "equal":
        assert result.hot.height_m == approx(result.cold.height_m)
    if heights == "balanced":
        assert result.hot.pressure_drop_Pa / result.cold.pressure_drop_Pa == approx(5 / 3)


def test_a_least_wall_shear_binds():
    plain = phe_opt.design(case("district-heating", {"cold.fouling": "3e-4 m2*K/W"}))
    result = phe_opt.design(phe_opt.load_case(plain.case, {"hot.min_wall_shear": "38 Pa"}))
    assert plain.hot.wall_shear_Pa < 38 <= result.hot.wall_shear_Pa and result.area_m2 > plain.area_m2
    assert any(entry.input == "hot.min_wall_shear" and entry.elasticity > 0 for entry in result.binding)


def test_the_same_input_gives_the_same_output_whatever_ran_between():
    first = phe_opt.design(case("district-heating")).to_dict()
    phe_opt.design(water_case((130, 75), (70, 95)))
    assert phe_opt.design(case("district-heating")).to_dict() == first


@pytest.mark.parametrize("name", ["tap-water-parallel", "district-heating", "unequal-flows"])
def test_binding_limits_cost_what_a_re_solve_says(name):
    result = phe_opt.design(case(name))
    drop = next(entry for entry in result.binding if entry.input == "hot.max_pressure_drop")
    low, high = (
        phe_opt.design(case(name, {drop.input: f"{drop.value * factor} Pa"})).continuous_area_m2
        for factor in (1 / 1.002, 1.002)
    )
    assert drop.elasticity == approx(math.log(high / low) / (2 * math.log(1.002)), rel=0.02)


def test_range_warning_names_the_side():
    result = phe_opt.design(case("unequal-flows"))
    assert result.plate.angle_deg == approx(31, abs=1)
    assert any(w.code == "reynolds_out_of_range" and "hot side" in w.message for w in result.warnings)
    assert not other_warnings(phe_opt.design(case("district-heating")))


def test_costly_balance_is_reported_with_its_figure():
    free = water_case((90, 80), (10, 60), settings={"plate.height": ["2 mm", "5 mm"]})
    balanced = phe_opt.design(phe_opt.load_case(free, {"design.heights": "balanced"}))
    cost = balanced.area_m2 / phe_opt.design(free).area_m2 - 1
    (warning,) = (each for each in balanced.warnings if each.code == "balanced_costs_area")
    assert cost > 0.01 and f"{cost:.1%}" in warning.message
    assert "balanced_costs_area" not in codes(phe_opt.design(case("tap-water-parallel")))


def test_equal_end_differences():
    result = phe_opt.design(water_case((80, 55), (45, 70)))
    assert result.lmtd_K == approx(10)
    assert result.overall_coefficient_W_m2K * result.area_m2 * 10 == approx(5e5, rel=1e-3)


def test_water_at_130_with_no_pressure_is_liquid():
    result = phe_opt.design(water_case((130, 75), (70, 95)))
    assert water_heat(result.hot) == approx(5e5, rel=1e-4)


def test_zero_fouling_and_zero_margin_change_nothing():
    zeros = {"hot.fouling": 0, "cold.fouling": "0 m2*K/W", "design.margin": 0, "hot.min_wall_shear": 0}
    stated, left_out = (phe_opt.design(case("district-heating", each)).to_dict() for each in (zeros, {}))
    assert stated.pop("assumptions") != left_out.pop("assumptions")
    assert stated == left_out


def test_a_stated_odd_channel_is_kept():
    result = phe_opt.design(case("district-heating", {"pack.plates": 58, "pack.hot_channels": 28}))
    assert (result.hot.channels, result.cold.channels) == (28, 29)


def test_given_ports_fit_across_a_free_width():
    result = phe_opt.design(case("district-heating", {"plate.port": "80 mm"}))
    assert result.plate.width_m == approx(0.16) and "port_too_wide" not in codes(result)
    assert "port_too_wide" in codes(
        phe_opt.design(case("district-heating", {"plate.port": "80 mm", "plate.width": "120 mm"}))
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tap-water-parallel", "district-heating", "unequal-flows", "oil-cooler"])
@pytest.mark.parametrize("count", [{}, {"pack": None}])
def test_a_design_s_own_plate_gives_that_design_again(name, count):
    result = phe_opt.design(case(name))
    assert phe_opt.design(phe_opt.load_case(as_built(result), count)).plates == result.plates


def test_a_squat_plate_and_a_boiling_outlet_are_flagged():
    squat = {"plate.length": ["0.1 m", "4 m"], "plate.width": ["0.1 m", "1.5 m"]}
    assert "plate_is_squat" in codes(phe_opt.design(case("district-heating", squat)))
    assert "outlet_pressure_too_low" in codes(phe_opt.design(case("district-heating", {"cold.pressure": "0.7 bar"})))
    assert not other_warnings(phe_opt.design(case("district-heating", {"cold.pressure": "0.9 bar"})))


def test_the_two_starts_reach_different_branches():
    """On one branch the best pack has 2.583 m². `rate` confirms the pack of the other."""
    settings = {"plate.material": "316L", "design.margin": "10 %", "model.basis": "typical"}
    settings |= {"hot.max_pressure_drop": "4.2 kPa", "cold.max_pressure_drop": "5.9 kPa"}
    settings |= {"hot.design_pressure": "16 barg", "cold.design_pressure": "16 barg"}
    result = phe_opt.design(water_case((90, 50.9), (40, 66.6), "170 kW", settings=settings | sinusoid_only()))
    assert result.area_m2 < 2.57 and phe_opt.rate(as_built(result)).margin >= 0.1
