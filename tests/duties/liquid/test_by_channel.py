import ht
import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm
from support import as_built, codes, constant_liquid, other_warnings, rating_case, water_case

import phe_opt
from phe_opt.physics.coupled_channels import outlet_responses
from phe_opt.physics.manifold import port_shares
from scripts.references.published import case

STEADY = {"hot.fluid": constant_liquid(), "cold.fluid": constant_liquid(), "model.flow": "by channel"}


def test_channels_match_the_matrix_exponential():
    rates, walls = np.array([1.0, 2.0, 1.5, 0.7, 3.0]), np.array([0.8, 1.1, 0.6, 1.4])
    backward, inlets = np.array([False, True, False, True, True]), np.array([80.0, 10, 70, 20, 15])
    coupling = np.diag(walls, 1) + np.diag(walls, -1)
    along = expm((coupling - np.diag(coupling.sum(axis=1))) / np.where(backward, -rates, rates)[:, None])
    start = np.linalg.solve(np.where(backward[:, None], along, np.eye(5)), inlets)
    expected = np.where(backward, start, along @ start)
    assert outlet_responses(rates, walls, backward, inlets[:, None])[:, 0] == approx(expected, abs=1e-5)


def test_u_ports_give_bassiouny_and_martins_hyperbolic_cosine():
    count, m = 200, 1.5
    shares = port_shares(lambda share: (count * share) ** 2, count, m**2, "u")
    assert count * shares == approx(m * np.cosh(m * (1 - (np.arange(count) + 0.5) / count)) / np.sinh(m), rel=1e-4)


@pytest.mark.parametrize("plates", [3, 4, 50, 700])
@pytest.mark.parametrize("settings", [{}, {"pack.connection": "Z"}, {"cold.connections": 2}, {"hot.flow": "0.03 kg/s"}])
def test_mass_and_energy_are_conserved(plates, settings):
    result = phe_opt.rate(rating_case(STEADY | {"pack.plates": plates, "plate.port": "100 mm"} | settings))
    for name, side in result.sides.items():
        own = [channel for channel in result.by_channel.channels if channel.side == name]
        assert len(own) == side.channels and sum(c.flow_kg_s for c in own) == approx(side.flow_kg_s, rel=1e-12)
        heat = abs(sum(4000 * c.flow_kg_s * (c.outlet_C - side.inlet_C) for c in own))
        assert heat == approx(result.by_channel.heat_load_W, rel=1e-8)
        assert all(5 - 1e-4 <= c.outlet_C <= 70 + 1e-4 for c in own)


@pytest.mark.parametrize("passes", [(1, 1), (2, 2), (1, 2), (2, 1), (1, 3), (3, 2), (2, 4)])
def test_large_packs_tend_to_the_closed_forms(passes):
    def gap(plates):
        flows = {"hot.flow": f"{0.04 * plates} kg/s", "cold.flow": f"{0.06 * plates} kg/s", "plate.port": "none"}
        result = phe_opt.rate(rating_case(STEADY | flows | {"pack.plates": plates, "pack.passes": list(passes)}))
        units = result.overall_coefficient_W_m2K * result.area_m2 / (4000 * result.hot.flow_kg_s)
        return abs(
            (70 - result.by_channel.hot_outlet_C) / 65 / ht.temperature_effectiveness_plate(2 / 3, units, *passes) - 1
        )

    assert gap(697) < min(2e-3, gap(49) / 5)


def test_three_plates_are_one_counterflow_wall():
    result = phe_opt.rate(rating_case(STEADY | {"pack.plates": 3}))
    assert result.by_channel.heat_load_W == approx(result.heat_load_W, rel=1e-7)


def test_u_ports_feed_the_near_channels_and_z_ports_the_far_ones():
    def hot_flows(connection):
        result = phe_opt.rate(
            rating_case(STEADY | {"pack.plates": 301, "pack.connection": connection, "hot.flow": "12 kg/s"})
        )
        return [channel.flow_kg_s for channel in result.by_channel.channels if channel.side == "hot"]

    u, z = hot_flows("U"), hot_flows("Z")
    assert u[0] > 1.2 * u[-1] and z[-1] > 1.2 * z[0]


def test_ports_that_starve_channels_are_flagged():
    result = phe_opt.rate(rating_case(STEADY | {"pack.plates": 700, "pack.connection": "Z"}))
    assert other_warnings(result)[0].code == "ports_starve_channels" and result.by_channel is None


@pytest.mark.slow
def test_a_shortfall_is_told_and_can_be_designed_for():
    small = water_case(
        (70, 30), (10, 55), "150 kW", settings={"plate.length": ["0.8 m", "2 m"], "plate.width": "0.2 m"}
    )
    plain = phe_opt.design(small)
    assert plain.by_channel.shortfall > 0.01 and "channel_shortfall" in codes(plain)
    covered = phe_opt.design(phe_opt.load_case(small, {"model.flow": "by channel"}))
    rated = phe_opt.rate(as_built(covered))
    assert 150e3 <= rated.by_channel.heat_load_W < 1.005 * 150e3 and not {"channel_shortfall", "duty_not_met"} & codes(
        rated
    )
    assert "channel_shortfall" not in codes(phe_opt.design(case("district-heating")))
