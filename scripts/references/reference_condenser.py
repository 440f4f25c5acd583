"""A second implementation of the four-zone condenser, as an integration down the plate. It shares no package code."""

import math

import seuif97
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from scripts.references.published import figures

ZONES = figures("four-zone")["zones"]
ZONE_LENGTH, WALL = 0.223, 1e-3 / 16


def _phase(pressure: float, quality: int) -> list[float]:
    """Density, enthalpy, heat capacity, viscosity and conductivity at saturation."""
    return [
        scale * seuif97.px(pressure / 1e6, quality, key)
        for key, scale in ((2, 1), (4, 1e3), (8, 1e3), (24, 1), (26, 1))
    ]


def _water(celsius: float) -> tuple[float, float, float]:
    heat_capacity, viscosity, conductivity = (seuif97.pt(1.0, celsius, key) for key in (8, 24, 26))
    return viscosity, conductivity, 1e3 * heat_capacity * viscosity / conductivity


def march(pressure: float, steam: float, cold_inlet: float, cold_flow: float, plates: int) -> tuple[float, float]:
    """Heat load and steam pressure drop for dry saturated steam, with the odd channel on its side."""
    hot_channels, cold_channels = plates // 2, (plates - 1) // 2
    inlet_enthalpy, cold_enthalpy = _phase(pressure, 1)[1], 1e3 * seuif97.pt2h(1.0, cold_inlet)

    def volume(p: float, enthalpy: float) -> float:
        liquid, vapour = _phase(p, 0), _phase(p, 1)
        x = min(max((enthalpy - liquid[1]) / (vapour[1] - liquid[1]), 0), 1)
        return x / vapour[0] + (1 - x) / liquid[0]

    def slopes(_: float, state: list[float], zone: int, load: float) -> list[float]:
        p, passed = state
        (d, section, walls, b, a), (cold_d, cold_section, _, _, cold_a) = ZONES[zone], ZONES[3 - zone]
        (rho_l, h_l, cp_l, mu_l, k_l), (rho_v, h_v, _, mu_v, _) = _phase(p, 0), _phase(p, 1)
        enthalpy, flux = inlet_enthalpy - passed / steam, steam / hot_channels / section
        x = min(max((enthalpy - h_l) / (h_v - h_l), 0), 1 - 1e-6)
        hot = seuif97.px2t(p / 1e6, 0) + min(enthalpy - h_l, 0) / cp_l
        cold = seuif97.ph2t(1.0, (cold_enthalpy + max(load - passed, 0) / cold_flow) / 1e3)
        film = a * (flux * d / mu_l) ** 0.73 * (cp_l * mu_l / k_l) ** 0.43 * k_l / d
        if x > 0:
            gravity = k_l * (rho_l * (rho_l - rho_v) * 9.80665 / (3 * mu_l * flux * (1 - x) * d / 4)) ** (1 / 3)
            film = math.hypot(gravity, film * math.sqrt(1 + x * (rho_l / rho_v - 1)))
        mu, conductivity, prandtl = _water(cold)
        bare = (
            cold_a
            * (cold_flow / cold_channels / cold_section * cold_d / mu) ** 0.73
            * prandtl**0.43
            * conductivity
            / cold_d
        )
        cold_film = bare
        for _ in range(3):
            wall = cold + (hot - cold) / (1 + cold_film * (1 / film + WALL))
            cold_film = bare * (prandtl / _water(wall)[2]) ** 0.25
        heat = (hot - cold) / (1 / film + WALL + 1 / cold_film) * (plates - 2) * walls / 2 / ZONE_LENGTH
        alone = [
            b * (d / mu) ** -0.17 * (flux * share) ** 1.83 / (2 * rho * d)
            for share, mu, rho in ((1 - x, mu_l, rho_l), (x, mu_v, rho_v))
        ]
        friction = sum(alone) + 12 * math.sqrt(math.prod(alone))
        by_heat = (volume(p, enthalpy - 100) - volume(p, enthalpy)) / 100 * heat / steam
        by_pressure = volume(p + 0.5, enthalpy) - volume(p - 0.5, enthalpy)
        return [-(friction + flux**2 * by_heat) / (1 + flux**2 * by_pressure), heat]

    def run(load: float) -> list[float]:
        state = [pressure, 0.0]
        for zone in range(4):
            narrowing = ZONES[zone][1] ** -2 - ZONES[max(zone - 1, 0)][1] ** -2
            state[0] -= (
                (steam / hot_channels) ** 2 * volume(state[0], inlet_enthalpy - state[1] / steam) * narrowing / 2
            )
            state = (
                solve_ivp(slopes, (0, ZONE_LENGTH), state, args=(zone, load), rtol=1e-6, atol=1e-2).y[:, -1].tolist()
            )
        return state

    unheated = run(0.0)[1]
    load = brentq(lambda load: run(load)[1] - load, run(unheated)[1], unheated, rtol=1e-6)
    return load, pressure - run(load)[0]
