import math

import fluids
import ht
import numpy as np
import pyomo.core as pyo
import pytest
from iapws import IAPWS97
from pytest import approx
from scipy.integrate import quad

from phe_opt.physics import friction, geometry, heat_transfer
from phe_opt.physics.channel import Channel, channel_flow
from phe_opt.physics.effectiveness import effectiveness, lmtd_correction, log_mean
from phe_opt.physics.fluids.liquid import Water
from phe_opt.physics.laws import martin
from phe_opt.physics.laws.martin import MartinLaw
from scripts.references.published import figures, focke_factor

CHANNEL = figures("channel")
HT_PASSES = [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (4, 1), (2, 2), (2, 3), (3, 2), (2, 4), (4, 2)]


@pytest.mark.parametrize("row", CHANNEL["generalised"])
def test_generalised_correlation_meets_its_check_values(row):
    reynolds, angle, gamma, *expected = row
    zeta, fx = friction.darcy_factor(reynolds, angle, gamma), geometry.enlargement(gamma)
    nusselt = heat_transfer.reynolds_analogy(reynolds, 5, friction.wall_friction(zeta, reynolds, angle, fx))
    assert [zeta, friction.friction_share(reynolds, angle), fx, nusselt] == approx(expected, rel=1e-4)


def test_rounded_corner_of_the_friction_share_stays_close():
    for angle in (14, 45, 72):
        assert 0.9985 < friction.friction_share(380 / math.tan(math.radians(angle)) ** 1.75, angle) < 1


@pytest.mark.parametrize("fit", CHANNEL["focke"])
def test_friction_follows_focke(fit):
    for reynolds in (300, 1000, 3000, 10_000):
        assert 0.885 < friction.darcy_factor(reynolds, fit["angle"], 1.0) / focke_factor(fit, reynolds) < 1.105


def test_enlargement_is_the_arc_length():
    arc = quad(lambda x: math.hypot(1, math.pi * 0.3 * math.cos(2 * math.pi * x)), 0, 1)[0]
    assert geometry.enlargement(0.6) == approx(arc, rel=2e-3)
    assert geometry.enlargement(0.75, "triangular") == approx(1.25)


def test_karman_analogy_meets_its_check_values():
    for prandtl, phi in CHANNEL["sublayer"]:
        assert heat_transfer.sublayer_integral(prandtl) == approx(phi, abs=6e-5)
    for r, prandtl, nusselt in CHANNEL["karman"]:
        assert heat_transfer.karman_analogy(r, prandtl) == approx(nusselt, abs=6e-3)


def test_karman_analogy_stays_positive_and_rising_where_it_does_not_apply():
    nusselt = heat_transfer.karman_analogy(np.geomspace(0.1, 400, 50), 0.7)
    assert nusselt[0] > 0 and (np.diff(nusselt) > 0).all()


@pytest.mark.parametrize("estimate", figures("unequal-heights")["height_estimates"])
def test_height_estimate_is_the_papers(estimate):
    hot, cold = estimate["friction"]
    height = 2 * geometry.gap_ratio_estimate(estimate["flow_ratio"], friction_ratio=hot / cold)
    assert [height, height] == approx(estimate["printed"], rel=0.025)


@pytest.mark.parametrize("angle", [20, 45, 65])
@pytest.mark.parametrize("reynolds", [5, 200, 1500, 2600, 10_000])
def test_martin_matches_ht_and_fluids(reynolds, angle):
    darcy = martin.darcy_factor(reynolds, angle)
    assert darcy == approx(fluids.friction_plate_Martin_1999(reynolds, angle), rel=1e-6)
    assert martin.nusselt(reynolds, 4, angle, darcy) == approx(ht.Nu_plate_Martin(reynolds, 4, angle), rel=1e-6)


def test_martin_has_no_jump():
    assert np.abs(np.diff(np.log(martin.darcy_factor(np.arange(1700.0, 2300.0), 45.0)))).max() < 1e-3


def test_martin_law_works_on_his_own_diameter_and_the_whole_plate():
    liquid, fx = Water().at(320), 1.2
    flow = channel_flow(Channel(MartinLaw(), 3e-3, 6e-4, 0.85, 50, 0.6, fx), liquid, 0.4)
    diameter, velocity = 6e-3 / fx, 0.4 / liquid.density / 6e-4
    reynolds = liquid.density * velocity * diameter / liquid.viscosity
    drop = fluids.friction_plate_Martin_1999(reynolds, 50) * 1.0 / diameter * liquid.density * velocity**2 / 2
    assert flow.field_drop + flow.zone_drop == approx(drop)
    assert flow.isothermal_film == approx(
        ht.Nu_plate_Martin(reynolds, liquid.prandtl, 50) * liquid.conductivity / diameter
    )


@pytest.mark.parametrize("passes", HT_PASSES)
def test_effectiveness_matches_ht(passes):
    for ratio in (0.1, 0.5, 1.0, 2.3, 7.0):
        for units in (0.2, 1.5, 6.0):
            expected = ht.temperature_effectiveness_plate(ratio, units, *passes)
            assert effectiveness(units, ratio, passes) == approx(expected, abs=1e-9)


@pytest.mark.parametrize("passes", [(1, 1), (1, 2), (2, 3), (3, 4), (5, 2)])
def test_effectiveness_is_smooth_at_equal_rates_and_the_same_from_either_side(passes):
    for ratio in (1.0, passes[1] / passes[0]):
        below, at, above = (effectiveness(3.0, ratio + step, passes) for step in (-1e-7, 0, 1e-7))
        assert below - at == approx(at - above, rel=1e-4)
    assert effectiveness(2.0, 0.6, passes) * 0.6 == approx(effectiveness(1.2, 1 / 0.6, passes[::-1]))


def test_correction_inverts_the_effectiveness():
    drop = 50 * ht.temperature_effectiveness_plate(0.5, 1.5, 1, 2)
    assert lmtd_correction(drop, drop / 2, 50, (1, 2)) == approx(drop / 1.5 / ht.LMTD(50, 50 - drop, 0, drop / 2))
    assert lmtd_correction(48, 48, 50, (1, 2)) is None


def test_log_mean_at_and_near_equal_differences():
    assert log_mean(10, 10) == 10
    assert log_mean(10 + 1e-13, 10) == approx(10, rel=1e-13)
    assert log_mean(25, 10) == approx(15 / math.log(2.5))


@pytest.mark.parametrize("celsius", [0, 20, 90, 130, 175])
def test_water_matches_iapws(celsius):
    reference = IAPWS97(P=1.0, T=celsius + 273.15)
    assert Water().at(celsius + 273.15) == approx(
        (reference.rho, reference.cp * 1e3, reference.mu, reference.k), rel=2e-3
    )


def test_water_without_a_pressure_stays_liquid():
    assert Water().at(523.15).density == approx(IAPWS97(T=523.15, x=0).rho, rel=1e-4)


def test_one_function_serves_numbers_arrays_and_symbols():
    model = pyo.ConcreteModel()
    model.angle = pyo.Var(initialize=45)
    assert pyo.value(friction.darcy_factor(1000, model.angle, 0.6)) == approx(0.65588, rel=1e-4)
    assert friction.darcy_factor(np.array([1000.0]), 45, 0.6)[0] == approx(0.65588, rel=1e-4)
