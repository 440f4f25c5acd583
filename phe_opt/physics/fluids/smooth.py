"""A liquid's properties as smooth functions of a temperature that a solver may move."""

import math
from collections.abc import Sequence

import numpy as np

from phe_opt.physics.fluids.liquid import Fluid, Liquid
from phe_opt.physics.ops import Num, exp, polynomial, smooth_max

TERMS = 7
# Chebyshev's points between -1 and 1.
_PLACES = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_PLACES, increasing=True))
# So many kelvin beyond the fitted range, the properties level off over a bend of this width.
_BEYOND, _BEND = 1.0, 0.1


class SmoothFluid(Fluid):
    """The logarithm of each property is a polynomial from `low` to `high` kelvin. All may be numbers or symbols."""

    def __init__(self, low: Num, high: Num, coefficients: Sequence[Sequence[Num]]) -> None:
        self.low, self.high, self.coefficients = low, high, coefficients

    @classmethod
    def fitted_to(cls, fluid: Fluid, low: float, high: float) -> "SmoothFluid":
        """Water's viscosity is the hardest to fit:

        >>> from phe_opt.physics.fluids.liquid import Water
        >>> round(SmoothFluid.fitted_to(Water(), 275, 400).at(300).viscosity / Water().at(300).viscosity, 3)
        1.0
        """
        samples = [fluid.at((low + high) / 2 + place * (high - low) / 2) for place in _PLACES.tolist()]
        logarithms = [[math.log(value) for value in sample] for sample in samples]
        return cls(low, high, (_TO_COEFFICIENTS @ logarithms).T.tolist())

    def _within_range(self, temperature: Num) -> Num:
        return -smooth_max(-smooth_max(temperature, self.low - _BEYOND, _BEND), -self.high - _BEYOND, _BEND)

    def _properties(self, temperature: Num) -> Liquid:
        place = (2 * temperature - self.low - self.high) / (self.high - self.low)
        return Liquid(*(exp(polynomial(each, place)) for each in self.coefficients))
