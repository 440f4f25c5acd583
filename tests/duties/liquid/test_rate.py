import math

import ht
import pytest
from pytest import approx
from support import as_built, codes, constant_liquid, rating_case, water_case, water_heat

import phe_opt
from scripts.references.published import case


def transfer_units(result, heat_capacity=4000):
    return result.overall_coefficient_W_m2K * result.area_m2 / (result.hot.flow_kg_s * heat_capacity)


def test_energy_is_conserved_and_the_outlets_leave_no_margin():
    result = phe_opt.rate(rating_case())
    assert [water_heat(result.hot), water_heat(result.cold)] == approx([result.heat_load_W] * 2, rel=1e-4)
    assert result.lmtd_K == approx(ht.LMTD(70, result.hot.outlet_C, 5, result.cold.outlet_C), rel=1e-6)
    assert phe_opt.rate(rating_case({"hot.outlet": f"{result.hot.outlet_C} degC"})).margin == approx(0, abs=1e-6)


def test_equal_capacity_rates():
    same = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "cold.flow": "3.7 kg/s"}
    result = phe_opt.rate(rating_case(same))
    units = transfer_units(result)
    assert 70 - result.hot.outlet_C == approx(65 * units / (1 + units))


@pytest.mark.parametrize("flows", [(0.01, 0.01), (0.01, 1), (1, 0.01), (1e-4, 1)])
def test_outlets_stay_between_the_inlets_at_low_flow(flows):
    result = phe_opt.rate(rating_case({"hot.flow": f"{3.7 * flows[0]} kg/s", "cold.flow": f"{2.7 * flows[1]} kg/s"}))
    assert 5 <= result.hot.outlet_C < 70 and 5 < result.cold.outlet_C <= 70
    assert "reynolds_out_of_range" in codes(result)
    assert water_heat(result.hot) == approx(water_heat(result.cold), rel=1e-3)


def test_pressure_drop_split_and_ports():
    result = phe_opt.rate(rating_case({"hot.fluid": constant_liquid()}))
    side = result.hot
    assert side.field_pressure_drop_Pa + side.zone_pressure_drop_Pa + side.port_pressure_drop_Pa == approx(
        side.pressure_drop_Pa
    )
    assert side.port_pressure_drop_Pa == approx(1.3 * 500 * (3.7e-3 / (math.pi * 0.03**2)) ** 2)
    both_ends = phe_opt.rate(rating_case({"hot.fluid": constant_liquid(), "hot.connections": 2}))
    assert both_ends.hot.port_pressure_drop_Pa == approx(side.port_pressure_drop_Pa / 4)


def test_the_odd_channel_is_hot_unless_said():
    assert phe_opt.rate(rating_case({"pack.plates": 50})).hot.channels == 25
    assert phe_opt.rate(rating_case({"pack.plates": 50, "pack.hot_channels": 24})).cold.channels == 25


def test_volume_flow_is_taken_at_the_inlet():
    assert phe_opt.rate(rating_case({"hot.flow": "3.6 m3/h"})).hot.flow_kg_s == approx(0.9782, rel=2e-4)


def test_broken_limits_are_warnings():
    result = phe_opt.rate(case("catalogue-mixed", {"pack.plates": 21, "cold.min_wall_shear": "900 Pa"}))
    assert result.margin < 0 and result.achieved.heat_load_W < 367e3
    assert {"duty_not_met", "pressure_drop_exceeded", "wall_shear_too_low"} <= codes(result)


def test_shear_fouling_is_b_over_tau_in_design_and_rating():
    result = phe_opt.design(case("district-heating", {"cold.shear_fouling": "3.5e-3 Pa*m2*K/W"}))
    for each in (result, phe_opt.rate(as_built(result))):
        added = 1 / each.overall_coefficient_W_m2K - 1 / each.clean_coefficient_W_m2K
        assert added == approx(3.5e-3 / each.cold.wall_shear_Pa)
        assert each.margin == approx(0, abs=1e-4)


@pytest.mark.parametrize("passes", [(1, 2), (2, 2), (3, 2), (4, 1)])
def test_passes_follow_ht_and_pay_for_their_ports(passes):
    liquids = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "pack.plates": 49}
    single = phe_opt.rate(rating_case(liquids))
    result = phe_opt.rate(rating_case(liquids | {"pack.passes": list(passes)}))
    expected = ht.temperature_effectiveness_plate(3.7 / 2.7, transfer_units(result), *passes)
    assert (70 - result.hot.outlet_C) / 65 == approx(expected, abs=1e-6)
    assert result.hot.port_pressure_drop_Pa == approx(passes[0] * single.hot.port_pressure_drop_Pa)
    assert result.cold.velocity_m_s == approx(passes[1] * single.cold.velocity_m_s)


def test_uneven_passes_are_flagged():
    assert "uneven_passes" in codes(phe_opt.rate(rating_case({"pack.passes": [2, 2]})))


@pytest.mark.parametrize("passes", [(1, 2), (2, 2), (2, 3), (5, 5)])
def test_a_design_with_passes_has_whole_passes_and_meets_the_duty(passes):
    result = phe_opt.design(water_case((90, 60), (20, 55), drop="100 kPa", settings={"pack.passes": list(passes)}))
    assert result.hot.channels % passes[0] == 0 and result.cold.channels % passes[1] == 0
    assert phe_opt.rate(as_built(result)).achieved.heat_load_W == approx(5e5, rel=1e-3)


def test_best_passes_are_no_worse_than_any():
    def area(passes):
        settings = {"plate.type": "M6M", "pack.passes": passes}
        return phe_opt.design(water_case((80, 30), (25, 70), "200 kW", "100 kPa", settings)).area_m2

    assert area("best") == min(area([count, count]) for count in range(1, 5)) < area([1, 1])


def test_passes_that_cannot_reach_the_stated_temperatures_say_so():
    result = phe_opt.rate(rating_case({"hot.outlet": "25 C", "pack.passes": [2, 1], "pack.plates": 49}))
    assert "duty_out_of_reach" in codes(result) and result.achieved.hot_outlet_C > 25
