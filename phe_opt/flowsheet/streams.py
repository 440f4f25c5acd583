"""One side of the unit as our physics takes it: plain SI symbols, from any IDAES property package."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from idaes.core.util.exceptions import ConfigurationError, PropertyPackageError
from pyomo.environ import sqrt, units

from phe_opt.physics.ops import Num

# The equations take a flow of at least about this, in its own units, so that none of them divides by zero.
_LEAST_FLOW = 1e-6
# Each property's unit, and the ways in which a state may offer it for a phase.
_OFFERS: dict[str, tuple[Any, tuple[Callable[[Any, str], Any], ...]]] = {
    "mass flow": (
        units.kg / units.s,
        (
            lambda state, phase: state.flow_mass,
            lambda state, phase: state.flow_mol * state.mw,
            lambda state, phase: sum(state.flow_mass_phase_comp.values()),
            lambda state, phase: state.flow_vol * state.dens_mass,
            lambda state, phase: sum(
                state.flow_mol * share * state.params.mw_comp[name] for name, share in state.mole_frac_comp.items()
            ),
        ),
    ),
    "volume flow": (units.m**3 / units.s, (lambda state, phase: state.flow_vol,)),
    "density": (
        units.kg / units.m**3,
        (lambda state, phase: state.dens_mass_phase[phase], lambda state, phase: state.dens_mass),
    ),
    "heat_capacity": (
        units.J / units.kg / units.K,
        (
            lambda state, phase: state.cp_mass_phase[phase],
            lambda state, phase: state.cp_mass,
            lambda state, phase: state.cp_mol_phase[phase] / state.mw,
        ),
    ),
    "viscosity": (
        units.Pa * units.s,
        (lambda state, phase: state.visc_d_phase[phase], lambda state, phase: state.visc_d),
    ),
    "conductivity": (
        units.W / units.m / units.K,
        (lambda state, phase: state.therm_cond_phase[phase], lambda state, phase: state.therm_cond),
    ),
}


def in_si(quantity: Any, unit: Any) -> Num:
    return units.convert(quantity, to_units=unit) / unit


def kelvin(state: Any) -> Num:
    return in_si(state.temperature, units.K)


def if_offered(state: Any, name: str) -> Num | None:
    """Return the named property of a state's liquid in SI, in whichever way its package offers it, or else None."""
    unit, ways = _OFFERS[name]
    liquid = next((phase for phase in state.phase_list if state.params.get_phase(phase).is_liquid_phase()), "Liq")
    for way in ways:
        with suppress(AttributeError, KeyError, PropertyPackageError):
            return in_si(way(state, liquid), unit)
    return None


def offered(state: Any, name: str) -> Num:
    """Return the named property of a state's liquid in SI, or refuse a package that lacks it."""
    if (found := if_offered(state, name)) is not None:
        return found
    fix = "" if name == "mass flow" else ' Give this side one of our fluids too, such as fluid="water".'
    raise ConfigurationError(f"{state.name}: its property package has no {name.replace('_', ' ')} of a liquid.{fix}")


def kept_positive(flow: Num) -> Num:
    return sqrt(flow**2 + _LEAST_FLOW**2)


def enthalpy_gain(first: Any, last: Any) -> Num:
    """Return the rise of a stream's enthalpy flow from one state to the other, in W.

    The last state is taken at the flow of the first. The two flows are equal in a solution, but not on the way to it.
    """
    flows, enthalpies = [], []
    for state in (first, last):
        flow = sum(state.get_material_flow_terms(*pair) for pair in state.phase_component_set)
        flows.append(kept_positive(flow / units.get_units(flow)))
        enthalpies.append(in_si(sum(map(state.get_enthalpy_flow_terms, state.phase_list)), units.W))
    return enthalpies[1] * flows[0] / flows[1] - enthalpies[0]


def split_state_variables(state: Any) -> tuple[list[Any], list[Any]]:
    """Return the state variables that say how warm a state is, which is its temperature or enthalpy, and the others."""
    thermal: list[Any] = []
    others: list[Any] = []
    for name, variable in state.define_state_vars().items():
        (thermal if name.startswith(("temperature", "enth")) else others).extend(variable.values())
    return thermal, others
