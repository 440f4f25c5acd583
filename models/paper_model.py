"""The design problem of Arsenyeva (2012), equations (8)–(16), in plain Pyomo.

Given a duty and a corrugation, find the plate length and the velocities that need the least area. As in the paper,
the pack is endless, has no ports, and has as many hot channels as cold ones. Units are SI, with temperatures in °C.
Only the correlations (1), (4)–(6) and the properties of water come from the package.
"""

import math
from typing import NamedTuple

import pyomo.environ as pyo

from phe_opt.physics import friction, geometry, heat_transfer
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, Water

SIDES = ("hot", "cold")
WALL_THICKNESS, WALL_CONDUCTIVITY = 0.5e-3, 16.0


class Stream(NamedTuple):
    inlet: float
    outlet: float
    allowed_drop: float


def paper_model(
    load: float, hot: Stream, cold: Stream, angle: float, gamma: float, height: float, width: float, fouling: float = 0
) -> pyo.ConcreteModel:
    # The streams: properties at the mean temperature, and flows from the heat balance.
    water, stream = Water(), {"hot": hot, "cold": cold}
    ends = {s: (ZERO_CELSIUS + stream[s].inlet, ZERO_CELSIUS + stream[s].outlet) for s in SIDES}
    mean = {s: sum(ends[s]) / 2 for s in SIDES}
    liquid = {s: water.at(mean[s]) for s in SIDES}
    rho = {s: liquid[s].density for s in SIDES}
    cp = {s: water.mean_heat_capacity(*ends[s]) for s in SIDES}
    flow = {s: load / (cp[s] * abs(stream[s].inlet - stream[s].outlet)) for s in SIDES}

    m = pyo.ConcreteModel()
    m.allowed_drop = pyo.Param(SIDES, initialize={s: stream[s].allowed_drop for s in SIDES}, doc="Δp°")
    m.angle = pyo.Var(bounds=(14, 65), initialize=angle, doc="β, degrees from the flow direction")
    m.gamma = pyo.Var(bounds=(0.52, 1.02), initialize=gamma, doc="γ = 2b/pitch")
    m.height = pyo.Var(SIDES, bounds=(1.5e-3, 10e-3), initialize=height, doc="b, the channel's gap")
    for given in (m.angle, m.gamma, m.height):
        given.fix()
    m.length = pyo.Var(bounds=(0.01, 20), initialize=0.5, doc="L, of the corrugated field")
    m.velocity = pyo.Var(SIDES, bounds=(0.005, 10), initialize=0.3, doc="w, in a channel")
    m.plate_area = pyo.Var(bounds=(1e-3, None), initialize=0.1, doc="F, of one plate")
    m.k = pyo.Var(bounds=(10, None), initialize=4000, doc="Overall heat-transfer coefficient")
    m.lmtd = pyo.Var(bounds=(1e-3, None), initialize=10, doc="Logarithmic mean temperature difference")
    m.required_ntu = pyo.Var(initialize=2, doc="NTU°, of the hot stream")
    m.ntu = pyo.Var(initialize=2, doc="NTU, of one hot channel")
    m.wall = pyo.Var(SIDES, bounds=(mean["cold"], mean["hot"]), initialize=mean, doc="Surface temperature, K")
    w, b, fx = m.velocity, m.height, geometry.enlargement(m.gamma)

    # The correlations: friction (1), distribution zones (4) and heat transfer (5), (6).
    m.film, m.pressure_drop = pyo.Expression(SIDES), pyo.Expression(SIDES)
    for s in SIDES:
        reynolds = rho[s] * w[s] * 2 * b[s] / liquid[s].viscosity
        zeta = friction.darcy_factor(reynolds, m.angle, m.gamma)
        zeta_dz = friction.zone_loss(reynolds, m.gamma)
        wall_friction = friction.wall_friction(zeta, reynolds, m.angle, fx)
        nusselt = heat_transfer.reynolds_analogy(reynolds, liquid[s].prandtl, wall_friction)
        wall_viscosity = viscosity_between(water, mean["cold"], mean["hot"], m.wall[s])
        m.film[s] = nusselt * (liquid[s].viscosity / wall_viscosity) ** 0.14 * liquid[s].conductivity / (2 * b[s])
        m.pressure_drop[s] = (zeta * m.length / (4 * b[s]) + zeta_dz) * rho[s] * w[s] ** 2  # (3)

    # (8) The drop is at most the allowed one. Where it is all used, L/b = (4/ζ)·(Δp°/(ρw²) − ζ_DZ).
    m.eq8_pressure_drop = pyo.Constraint(SIDES, rule=lambda m, s: m.pressure_drop[s] / m.allowed_drop[s] <= 1)

    # (9) The transfer units that the duty asks for.
    m.eq9_required_ntu = pyo.Constraint(expr=m.required_ntu == (hot.inlet - hot.outlet) / m.lmtd)

    # (10) The logarithmic mean of the two end differences.
    first, second = hot.inlet - cold.outlet, hot.outlet - cold.inlet
    log_mean = first if math.isclose(first, second) else (first - second) / math.log(first / second)
    m.eq10_lmtd = pyo.Constraint(expr=m.lmtd == log_mean)

    # (11) The transfer units of one hot channel, which has two walls.
    channel_flow = rho["hot"] * w["hot"] * width * b["hot"]
    m.eq11_ntu = pyo.Constraint(expr=m.ntu == 2 * m.k * m.plate_area / (cp["hot"] * channel_flow))

    # (12) The distribution zones have 15 % of a plate's area.
    m.eq12_plate_area = pyo.Constraint(expr=m.plate_area == m.length * width * fx / 0.85)

    # (13) The channel meets the duty. The paper writes the equality as L/b = NTU°·0.85·c_p·w·ρ/(2·k·Fx).
    m.eq13_duty = pyo.Constraint(expr=m.ntu >= m.required_ntu)

    # (14) is (8) and (13) as equalities with L/b eliminated. It holds at the optimum, so it needs no constraint.

    # (15) The resistances add. Each film takes its share of the temperature difference, which sets the wall's.
    resistance = 1 / m.film["hot"] + 1 / m.film["cold"] + WALL_THICKNESS / WALL_CONDUCTIVITY + fouling
    m.eq15_overall_coefficient = pyo.Constraint(expr=m.k * resistance == 1)
    heat_flux = m.k * (mean["hot"] - mean["cold"])
    m.hot_wall = pyo.Constraint(expr=m.wall["hot"] == mean["hot"] - heat_flux / m.film["hot"])
    m.cold_wall = pyo.Constraint(expr=m.wall["cold"] == mean["cold"] + heat_flux / m.film["cold"])

    # (16) Both streams have the same number of channels. In the paper the two heights are equal, and cancel.
    volume_ratio = (flow["cold"] * rho["hot"]) / (flow["hot"] * rho["cold"])
    m.eq16_velocity_ratio = pyo.Constraint(expr=w["cold"] == w["hot"] * volume_ratio * b["hot"] / b["cold"])

    m.channels = pyo.Expression(expr=flow["hot"] / channel_flow, doc="On each side")
    m.area = pyo.Objective(expr=2 * m.channels * m.plate_area)
    return m


def viscosity_between(water: Water, coldest: float, hottest: float, temperature: pyo.Var) -> pyo.Expression:
    """Water's viscosity as a smooth function, since a solver cannot look into tables: a parabola through ln μ."""
    middle = (coldest + hottest) / 2
    low, mid, high = (math.log(water.at(t).viscosity) for t in (coldest, middle, hottest))
    x = (temperature - middle) / (hottest - middle)
    return pyo.exp(mid + (high - low) / 2 * x + (high - 2 * mid + low) / 2 * x**2)


def solve(model: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """With the IPOPT that importing phe_opt registers. Pyomo's "ipopt" serves as well, if you have the program."""
    pyo.assert_optimal_termination(pyo.SolverFactory("phe_opt.ipopt").solve(model))
    return model


if __name__ == "__main__":
    print("angle  velocity m/s  length m  area m2")
    for beta in (30, 45, 60):
        m = solve(paper_model(620e3, Stream(70, 30, 25e3), Stream(5, 60, 25e3), beta, 0.6, 2.5e-3, 0.213))
        print(f"{beta:5}  {m.velocity['hot'].value:12.3f}  {m.length.value:8.3f}  {pyo.value(m.area):7.2f}")
