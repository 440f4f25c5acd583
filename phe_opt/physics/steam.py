"""Saturated water and steam by IAPWS-IF97, and smooth fits of them for the solver."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import seuif97

from phe_opt.physics.fluids import ZERO_CELSIUS, Liquid
from phe_opt.physics.ops import Num, exp, polynomial

LOWEST_PRESSURE, HIGHEST_PRESSURE = 620.0, 4e6
FIT_TERMS = 7
AIR_MOLAR_MASS_RATIO = 18.015 / 28.965  # water over air
AIR_GAS_CONSTANT, AIR_HEAT_CAPACITY = 287.05, 1007.0
_ENTHALPY = 4  # seuif97's property number


class Saturation(NamedTuple):
    temperature: Num
    liquid_enthalpy: Num
    latent_heat: Num
    liquid: Liquid
    vapour: Liquid


def saturation_pressure(temperature: float) -> float:
    return 1e6 * seuif97.tx2p(max(temperature - ZERO_CELSIUS, 0.02), 0)


def saturation(pressure: float) -> Saturation:
    megapascals = max(pressure, LOWEST_PRESSURE) / 1e6
    phases = [
        Liquid(
            *(
                scale * seuif97.px(megapascals, quality, number)
                for number, scale in ((2, 1), (8, 1e3), (24, 1), (26, 1))
            )
        )
        for quality in (0, 1)
    ]
    liquid_enthalpy, vapour_enthalpy = (1e3 * seuif97.px(megapascals, quality, _ENTHALPY) for quality in (0, 1))
    return Saturation(
        ZERO_CELSIUS + seuif97.px2t(megapascals, 0), liquid_enthalpy, vapour_enthalpy - liquid_enthalpy, *phases
    )


def superheat_enthalpy(pressure: float, temperature: float) -> float:
    """Above that of saturated vapour."""
    return 1e3 * (seuif97.pt2h(pressure / 1e6, temperature - ZERO_CELSIUS) - seuif97.px2h(pressure / 1e6, 1))


class SaturationFit(NamedTuple):
    """Each property as a polynomial in ln(p/`pressure`): the first three as they are, the phases' in logarithms."""

    pressure: Num
    rows: Sequence[Sequence[Num]]

    def at(self, log_ratio: Num) -> Saturation:
        values = [polynomial(row, log_ratio) for row in self.rows]
        return Saturation(
            values[0], values[1], values[2], Liquid(*map(exp, values[3:7])), Liquid(*map(exp, values[7:]))
        )

    def temperature_slope(self, log_ratio: Num) -> Num:
        """dT/d ln p."""
        return polynomial([power * value for power, value in enumerate(self.rows[0])][1:], log_ratio)


FIT_ROWS = 11


@lru_cache(maxsize=64)
def fit_saturation(pressure: float, lowest: float) -> SaturationFit:
    """A fit from `lowest` to a little above `pressure`, where it is exact."""
    low, high = math.log(max(lowest, LOWEST_PRESSURE) / pressure), 0.15
    nodes = low + (high - low) * (1 + np.cos(np.linspace(0, np.pi, 2 * FIT_TERMS))) / 2

    def row(log_ratio: float) -> np.ndarray:
        state = saturation(pressure * math.exp(log_ratio))
        return np.array([*state[:3], *np.log([*state.liquid, *state.vapour])])

    exact = row(0.0)
    powers = np.vander(nodes, FIT_TERMS, increasing=True)[:, 1:]
    rest = np.linalg.lstsq(powers, np.array([row(node) - exact for node in nodes]), rcond=None)[0]
    return SaturationFit(pressure, np.vstack([exact, rest]).T.tolist())
