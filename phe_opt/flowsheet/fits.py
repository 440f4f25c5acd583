"""Smooth properties of one of our fluids, over all the temperatures at which a flowsheet may take it."""

import math
from typing import Any

import idaes.logger
import numpy as np
from idaes.core.util.exceptions import ConfigurationError
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from phe_opt.case.fluids import fluid_of
from phe_opt.case.load import load_case
from phe_opt.physics.fluids.smooth import TERMS, SmoothFluid
from phe_opt.physics.ops import Num, polynomial

# With more terms than these, rounding would show in the powers of a polynomial.
_MOST_TERMS = 25
_SAMPLES = 80
# A fit takes more terms until every property is within the first share. Beyond the second, the user is told.
_GOOD_MISFIT, _POOR_MISFIT = 1e-3, 0.02
_log = idaes.logger.getLogger(__name__)


def smooth_fluid(entry: Any, temperatures: tuple[float, float] | None = None) -> SmoothFluid:
    """Fit smooth properties to a fluid over its whole range as a liquid, or over the part of it in `temperatures`.

    `entry` is what a case takes as a stream's `fluid`, and `temperatures` are in K.
    """
    fluid = fluid_of(load_case({"cold": {"fluid": entry}}).cold)
    coldest, hottest = fluid.coldest.temperature, fluid.hottest.temperature
    low, high = (max(coldest, temperatures[0]), min(hottest, temperatures[1])) if temperatures else (coldest, hottest)
    if low >= high:
        raise ConfigurationError(
            f"temperatures={temperatures} holds none at which {fluid.name} is known as a liquid. "
            f"Give a low and a high one between {coldest:.2f} and {hottest:.2f} K, or leave the option out."
        )
    places = chebyshev.chebpts1(_SAMPLES)
    samples = np.array([fluid.at((low + high) / 2 + place * (high - low) / 2) for place in places.tolist()])
    # CoolProp's conductivity of sodium turns negative near the end of its range, so such samples are left out.
    is_physical = (samples > 0).all(axis=1)
    fits = [_fit(places[is_physical], logarithms) for logarithms in np.log(samples[is_physical]).T]
    if (misfit := max(misfit for _, misfit in fits)) > _POOR_MISFIT:
        _log.warning(
            f"The smooth properties of {fluid.name} are up to {100 * misfit:.0f} % off between {low:.0f} and "
            f"{high:.0f} K. LiquidParameters fits them better with a narrower range as its `temperatures`."
        )
    smooth = SmoothFluid(low, high, [coefficients for coefficients, _ in fits])
    smooth.name = fluid.name
    return smooth


def _fit(places: np.ndarray, logarithms: np.ndarray) -> tuple[list[float], float]:
    """Return the coefficients of the shortest good polynomial through one property, and its largest relative error."""
    for terms in range(TERMS, _MOST_TERMS + 1):
        series = chebyshev.chebfit(places, logarithms, terms - 1)
        misfit = math.expm1(np.abs(chebyshev.chebval(places, series) - logarithms).max())
        if misfit < _GOOD_MISFIT:
            break
    return chebyshev.cheb2poly(series).tolist(), misfit


class Enthalpy:
    """The integral of a smooth fluid's heat capacity from the temperature `datum`, in J/kg."""

    def __init__(self, fluid: SmoothFluid, datum: float) -> None:
        self._middle, self._half_range = (fluid.low + fluid.high) / 2, (fluid.high - fluid.low) / 2
        logarithm = fluid.coefficients[1]
        heat_capacity = Chebyshev.interpolate(lambda place: np.exp(Polynomial(logarithm)(place)), len(logarithm) - 1)
        integral = self._half_range * heat_capacity.integ(lbnd=(datum - self._middle) / self._half_range)
        self._coefficients = chebyshev.cheb2poly(integral.coef).tolist()

    def at(self, temperature: Num) -> Num:
        return polynomial(self._coefficients, (temperature - self._middle) / self._half_range)
