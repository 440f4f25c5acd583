"""Saturated water and steam by IAPWS-IF97, through the seuif97 library, and smooth fits of them for the solver.

Pressures are absolute, in Pa; temperatures are in kelvin and enthalpies in J/kg. Range: 620 Pa to 4 MPa.
The examples are from the `iapws` library.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import seuif97

from phe_opt.physics.fluids.liquid import ZERO_CELSIUS, Liquid
from phe_opt.physics.ops import Num, exp, polynomial

LOWEST_PRESSURE, HIGHEST_PRESSURE = 620.0, 4e6
FIT_TERMS = 7
AIR_MOLAR_MASS_RATIO = 18.015 / 28.965  # water over air
_LIQUID_BEND = 6.5e-24  # K/(J/kg)⁴, fitted to IAPWS-IF97 from 0 °C to 250 °C
AIR_GAS_CONSTANT, AIR_HEAT_CAPACITY = 287.05, 1007.0
_DENSITY, _ENTHALPY, _HEAT_CAPACITY, _VISCOSITY, _CONDUCTIVITY = 2, 4, 8, 24, 26  # seuif97's property numbers


class Saturation(NamedTuple):
    """Boiling water and its vapour at one pressure. `vapour` has the same four properties as a liquid."""

    temperature: Num
    liquid_enthalpy: Num
    latent_heat: Num
    liquid: Liquid
    vapour: Liquid


def saturation_pressure(temperature: float) -> float:
    """The pressure at which water boils. Below the triple point it is held at that point's.

    >>> round(saturation_pressure(373.15))
    101418
    """
    return 1e6 * seuif97.tx2p(max(temperature - ZERO_CELSIUS, 0.02), 0)


def saturation(pressure: float) -> Saturation:
    """Both phases at this pressure.

    >>> state = saturation(1e5)
    >>> round(state.temperature, 2), round(state.latent_heat, -2), round(state.vapour.density, 4)
    (372.76, 2257500.0, 0.5903)
    """
    megapascals = max(pressure, LOWEST_PRESSURE) / 1e6
    liquid_enthalpy = 1e3 * seuif97.px(megapascals, 0, _ENTHALPY)
    vapour_enthalpy = 1e3 * seuif97.px(megapascals, 1, _ENTHALPY)
    return Saturation(
        temperature=ZERO_CELSIUS + seuif97.px2t(megapascals, 0),
        liquid_enthalpy=liquid_enthalpy,
        latent_heat=vapour_enthalpy - liquid_enthalpy,
        liquid=_saturated_phase(megapascals, quality=0),
        vapour=_saturated_phase(megapascals, quality=1),
    )


def _saturated_phase(megapascals: float, quality: int) -> Liquid:
    return Liquid(
        density=seuif97.px(megapascals, quality, _DENSITY),
        heat_capacity=1e3 * seuif97.px(megapascals, quality, _HEAT_CAPACITY),
        viscosity=seuif97.px(megapascals, quality, _VISCOSITY),
        conductivity=seuif97.px(megapascals, quality, _CONDUCTIVITY),
    )


def superheat_enthalpy(pressure: float, temperature: float) -> float:
    """The enthalpy of superheated steam above that of saturated vapour at the same pressure.

    >>> round(superheat_enthalpy(1e5, 423.15), -2)
    101600.0
    """
    return 1e3 * (seuif97.pt2h(pressure / 1e6, temperature - ZERO_CELSIUS) - seuif97.px2h(pressure / 1e6, 1))


def enthalpy(pressure: float, temperature: float, quality: float) -> float:
    """Return the enthalpy in J/kg of wet steam, of pure condensate below saturation, or of dry vapour above it.

    >>> round(enthalpy(1e5, 372.76, 0.5), -2), round(enthalpy(1e5, 300, 0), -2)
    (1546200.0, 112700.0)
    """
    state = saturation(pressure)
    # Right at saturation the tables may give either phase.
    is_subcooled = quality == 0 and temperature < state.temperature - 0.01
    is_superheated = quality == 1 and temperature > state.temperature + 0.01
    if is_subcooled or is_superheated:
        return 1e3 * seuif97.pt2h(pressure / 1e6, temperature - ZERO_CELSIUS)
    return state.liquid_enthalpy + quality * state.latent_heat


def sensible_heat(superheat: float, pressure: float, air: float) -> float:
    """What a kilogram of vapour at `pressure`, with its `air`, holds for being so many kelvin above saturation."""
    temperature = saturation(pressure).temperature + superheat
    return superheat_enthalpy(pressure, temperature) + air * AIR_HEAT_CAPACITY * superheat


def superheat_from(heat: float, pressure: float, air: float) -> float:
    """The kelvin of superheat that hold this `heat`. It inverts `sensible_heat`.

    >>> round(superheat_from(101_600, 1e5, 0.0), 1)  # 150 °C
    50.4
    """
    superheat = 1.0
    for _ in range(8):
        # Right at saturation the tables may give the liquid, so the mean heat capacity is taken a little above it.
        span = max(superheat, 0.01)
        superheat = heat * span / sensible_heat(span, pressure, air)
    return superheat


def subcooling(state: Saturation, given_up: Num) -> Num:
    """How far condensate is below saturation, in kelvin, once it has given up so many J/kg more.

    Water's heat capacity rises with its temperature: T lies 6.5e-24·h⁴ below a straight line in its enthalpy h.
    The result has the slope of the saturated liquid and that bend. At 16 bar iapws gives 85.4 kJ/kg for 20 °C, and
    this is within half a kelvin of it, where a constant heat capacity is 9 K out:

    >>> state = saturation(16e5)
    >>> abs(state.temperature - subcooling(state, state.liquid_enthalpy - 85.4e3) - 293.15) < 0.5
    True
    """
    hottest = state.liquid_enthalpy
    bend = _LIQUID_BEND * given_up**2 * (6 * hottest**2 - 4 * hottest * given_up + given_up**2)
    return given_up / state.liquid.heat_capacity + bend


def subcooling_enthalpy(state: Saturation, kelvin: float) -> float:
    """What condensate gives up as it cools so far below saturation, in J/kg. It inverts `subcooling`."""
    given_up = 0.0
    for _ in range(12):  # each round gains nearly a digit or more
        given_up += (kelvin - subcooling(state, given_up)) * state.liquid.heat_capacity
    return given_up


class SaturationFit(NamedTuple):
    """A fit that gives each property of saturated water and steam as a polynomial in ln(p/`pressure`).

    The `rows` hold the coefficients of the temperature, the liquid's enthalpy and the latent heat, then those of the
    logarithms of the liquid's four properties, and of the vapour's four.
    """

    pressure: Num
    rows: Sequence[Sequence[Num]]

    def at(self, log_ratio: Num) -> Saturation:
        """The fitted state at ln(p/`pressure`) = `log_ratio`."""
        temperature, liquid_enthalpy, latent_heat, *logarithms = (polynomial(row, log_ratio) for row in self.rows)
        properties = [exp(logarithm) for logarithm in logarithms]
        return Saturation(temperature, liquid_enthalpy, latent_heat, Liquid(*properties[:4]), Liquid(*properties[4:]))

    def temperature_slope(self, log_ratio: Num) -> Num:
        """The slope dT/d ln p of the saturation line, in K."""
        return polynomial([power * value for power, value in enumerate(self.rows[0])][1:], log_ratio)


FIT_ROWS = 11


@lru_cache(maxsize=64)
def fit_saturation(pressure: float, lowest: float) -> SaturationFit:
    """A least-squares fit from `lowest` to a little above `pressure`. It is exact at `pressure`.

    >>> round(fit_saturation(1e5, 1e4).at(math.log(0.5)).temperature, 2)  # at 50 kPa
    354.47
    """
    low, high = math.log(max(lowest, LOWEST_PRESSURE) / pressure), 0.15
    nodes = low + (high - low) * (1 + np.cos(np.linspace(0, np.pi, 2 * FIT_TERMS))) / 2

    def row(log_ratio: float) -> np.ndarray:
        state = saturation(pressure * math.exp(log_ratio))
        return np.array([*state[:3], *np.log([*state.liquid, *state.vapour])])

    exact = row(0.0)
    powers = np.vander(nodes, FIT_TERMS, increasing=True)[:, 1:]
    rest = np.linalg.lstsq(powers, np.array([row(node) - exact for node in nodes]), rcond=None)[0]
    return SaturationFit(pressure, np.vstack([exact, rest]).T.tolist())
