"""One side of the unit as our physics takes it: plain SI symbols, from any IDAES property package."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from idaes.core.util.exceptions import ConfigurationError, PropertyPackageError
from pyomo.environ import units

from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.fluids.smooth import SmoothFluid
from phe_opt.physics.ops import Num

_PHASE = "Liq"
# Each property's unit, and the ways in which packages offer it.
_OFFERS: dict[str, tuple[Any, tuple[Callable[[Any], Any], ...]]] = {
    "mass flow": (
        units.kg / units.s,
        (lambda s: s.flow_mass, lambda s: s.flow_mol * s.mw, lambda s: sum(s.flow_mass_phase_comp.values())),
    ),
    "density": (units.kg / units.m**3, (lambda s: s.dens_mass_phase[_PHASE], lambda s: s.dens_mass)),
    "heat_capacity": (
        units.J / units.kg / units.K,
        (lambda s: s.cp_mass_phase[_PHASE], lambda s: s.cp_mass, lambda s: s.cp_mol_phase[_PHASE] / s.mw),
    ),
    "viscosity": (units.Pa * units.s, (lambda s: s.visc_d_phase[_PHASE], lambda s: s.visc_d)),
    "conductivity": (units.W / units.m / units.K, (lambda s: s.therm_cond_phase[_PHASE], lambda s: s.therm_cond)),
}


class Properties(NamedTuple):
    """A liquid's properties at the stream's mean temperature and at its wall.

    `heat_capacity` is the mean from the inlet to the outlet.
    """

    bulk: Liquid
    wall: Liquid
    heat_capacity: Num


def in_si(quantity: Any, unit: Any) -> Num:
    return units.convert(quantity, to_units=unit) / unit


def kelvin(state: Any) -> Num:
    return in_si(state.temperature, units.K)


def offered(state: Any, name: str) -> Num:
    """Return the named property of a state in SI, in whichever way its package offers it."""
    unit, ways = _OFFERS[name]
    for way in ways:
        with suppress(AttributeError, KeyError, PropertyPackageError):
            return in_si(way(state), unit)
    fix = "" if name == "mass flow" else ' Give this side one of our fluids too, such as fluid="water".'
    raise ConfigurationError(f"{state.name}: its property package has no {name.replace('_', ' ')} of a liquid.{fix}")


def from_our_fluid(fluid: SmoothFluid, inlet: Any, outlet: Any, wall: Num) -> Properties:
    first, last = kelvin(inlet), kelvin(outlet)
    return Properties(fluid.at((first + last) / 2), fluid.at(wall), fluid.mean_heat_capacity(first, last))


def from_its_package(inlet: Any, outlet: Any, mean: Any, wall: Any) -> Properties:
    """Take a stream's properties from its own property package.

    `mean` and `wall` are further states, at those two temperatures. The mean heat capacity is by Simpson's rule.
    """
    bulk, at_wall = (Liquid(*(offered(state, name) for name in Liquid._fields)) for state in (mean, wall))
    at_the_ends = offered(inlet, "heat_capacity") + offered(outlet, "heat_capacity")
    return Properties(bulk, at_wall, (at_the_ends + 4 * bulk.heat_capacity) / 6)
