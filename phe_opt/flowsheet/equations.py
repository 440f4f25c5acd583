"""The unit's heat transfer and pressure drops, from the relations of `physics`.

Every component that depends on time has a rule, so that discretising a flowsheet gives its new points their equations.
"""

from typing import Any

import pyomo.environ as pyo
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import units

from phe_opt.case.packs import passes_of
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, stream_of
from phe_opt.flowsheet.streams import (
    enthalpy_gain,
    if_offered,
    in_si,
    kelvin,
    kept_positive,
    offered,
    split_state_variables,
)
from phe_opt.physics import exchanger
from phe_opt.physics.effectiveness import effectiveness
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.ops import Num

# Where a stream hardly changes, its heat capacity is taken over so many kelvin.
_SMALL_CHANGE = {"hot": -0.2, "cold": 0.2}
# The equations take a capacity rate of at least about so many W/K, so that a side may stand still.
_LEAST_CAPACITY_RATE = 1e-3
_COEFFICIENT = units.W / units.m**2 / units.K
# These figures of a side are variables, as logarithms, and each follows from those before it. If their expressions
# were written out wherever they are used, IDAES's diagnostics would take minutes.
_FIGURES = (*Liquid._fields, "wall_property", "film", "capacity_rate")
# The further states of a side, all at the inlet's pressure. The first has the outlet's temperature and gives the mean
# heat capacity. The other two give the film's properties.
INNER_PLACES = ("end", "mean", "wall")


def add_transfer(unit: Any) -> None:
    """Add the variables and equations that tie the two control volumes of a unit to its pack."""
    time = unit.flowsheet().time
    unit.overall_heat_transfer_coefficient = pyo.Var(time, initialize=3000, bounds=(0, None), units=_COEFFICIENT)
    unit.wall_temperature = pyo.Var(time, SIDES, initialize=320, bounds=(100, None), units=units.K)
    unit.heat_duty = pyo.Reference(unit.cold_side.heat)
    unit.logarithm = pyo.Var(time, SIDES, _FIGURES, initialize=0.0, doc="Of each side's figures, in SI.")
    for side in SIDES:
        _add_inner_states(unit, side)
    unit.logarithm_equation = pyo.Constraint(time, SIDES, _FIGURES, rule=_logarithm_equation)
    unit.wall_equation = pyo.Constraint(time, SIDES, rule=_wall_equation)
    unit.pressure_drop_equation = pyo.Constraint(time, SIDES, rule=_pressure_drop_equation)
    unit.coefficient_equation = pyo.Constraint(time, rule=_coefficient_equation)
    unit.heat_transfer_equation = pyo.Constraint(time, rule=_heat_transfer_equation)
    unit.unit_heat_balance = pyo.Constraint(time, rule=_unit_heat_balance)
    unit.delta_temperature_in = pyo.Expression(time, rule=_difference_at_hot_inlet)
    unit.delta_temperature_out = pyo.Expression(time, rule=_difference_at_hot_outlet)
    unit.delta_temperature = pyo.Expression(time, rule=_mean_difference)


def volume_of(unit: Any, side: str) -> Any:
    return unit.component(f"{side}_side")


def state_of(unit: Any, moment: float, side: str, place: str) -> Any:
    """Return a side's state at "in", "out" or one of `INNER_PLACES`."""
    return volume_of(unit, side).component(f"properties_{place}")[moment]


def _temperature(unit: Any, moment: float, side: str, place: str) -> Num:
    if place == "wall":
        return unit.wall_temperature[moment, side] / units.K
    if place == "end":
        # This state keeps off the inlet's temperature where no heat passes, as the mean heat capacity would be 0/0.
        small, rise = _SMALL_CHANGE[side], _rise(unit, moment, side)
        return _temperature(unit, moment, side, "out") + small**3 / (small**2 + rise**2)
    if place == "mean":
        return (_temperature(unit, moment, side, "in") + _temperature(unit, moment, side, "out")) / 2
    return kelvin(state_of(unit, moment, side, place))


def _rise(unit: Any, moment: float, side: str) -> Num:
    return _temperature(unit, moment, side, "out") - _temperature(unit, moment, side, "in")


def _add_inner_states(unit: Any, side: str) -> None:
    """Add states that equal the inlet's in everything but their temperature."""
    volume, time = volume_of(unit, side), unit.flowsheet().time
    thermal, others = split_state_variables(volume.properties_in[time.first()])
    if len(thermal) != 1:
        raise ConfigurationError(
            f"{volume.name}: give a package whose state variables hold a temperature or an enthalpy."
        )
    places = ("end",) if side in unit.bulk_fluids else INNER_PLACES
    arguments = dict(volume.config.property_package_args, defined_state=True, has_phase_equilibrium=False)
    for place in places:
        volume.add_component(f"properties_{place}", volume.config.property_package.build_state_block(time, **arguments))
    indices = (time, [side], places)
    volume.inner_temperature_equation = pyo.Constraint(*indices, rule=_inner_temperature_equation)
    volume.inner_state_equation = pyo.Constraint(*indices, range(len(others)), rule=_inner_state_equation)


def _inner_temperature_equation(volume: Any, moment: float, side: str, place: str) -> Any:
    unit = volume.parent_block()
    return kelvin(state_of(unit, moment, side, place)) == _temperature(unit, moment, side, place)


def _inner_state_equation(volume: Any, moment: float, side: str, place: str, number: int) -> Any:
    _, inner = split_state_variables(state_of(volume.parent_block(), moment, side, place))
    _, entering = split_state_variables(volume.properties_in[moment])
    return inner[number] == entering[number]


def _liquid(unit: Any, moment: float, side: str, place: str) -> Liquid:
    """Return a side's properties at "mean" or "wall", from our fluid or else from the side's own package."""
    fluids = unit.wall_fluids if place == "wall" else unit.bulk_fluids
    if side in fluids:
        return fluids[side].at(_temperature(unit, moment, side, place))
    return Liquid(*(offered(state_of(unit, moment, side, place), name) for name in Liquid._fields))


def mass_flow(unit: Any, moment: float, side: str) -> Num:
    """Return the flow that enters a side, in kg/s. A package that knows only volumes gets our fluid's density."""
    inlet = state_of(unit, moment, side, "in")
    lacks_mass = side in unit.bulk_fluids and if_offered(inlet, "mass flow") is None
    if lacks_mass and (volume_flow := if_offered(inlet, "volume flow")) is not None:
        return volume_flow * unit.bulk_fluids[side].at(kelvin(inlet)).density
    return offered(inlet, "mass flow")


def _positive_flow(unit: Any, moment: float, side: str) -> Num:
    return kept_positive(mass_flow(unit, moment, side))


def _figure(unit: Any, moment: float, side: str, name: str) -> Num:
    return pyo.exp(unit.logarithm[moment, side, name])


def _bulk(unit: Any, moment: float, side: str) -> Liquid:
    return Liquid(*(_figure(unit, moment, side, name) for name in Liquid._fields))


def side_flow(unit: Any, moment: float, side: str) -> exchanger.SideFlow:
    """Return the pressure drop of one side, with the flow in its channels and ports."""
    return exchanger.side_flow(
        unit.plate,
        getattr(unit.plate, side),
        _bulk(unit, moment, side),
        _positive_flow(unit, moment, side),
        unit.component(f"{side}_channels"),
        passes_of(unit.case)[SIDES.index(side)],
        stream_of(unit.case, side).connections,
    )


def _heat(unit: Any, moment: float, side: str) -> Num:
    return in_si(volume_of(unit, side).heat[moment], units.W)


def _capacity_rate(unit: Any, moment: float, side: str) -> Num:
    """Return a stream's gain in enthalpy over its rise in temperature, in W/K.

    Both come from the package that balances the enthalpy, so the effectiveness holds for that package's temperatures.
    """
    gain = enthalpy_gain(state_of(unit, moment, side, "in"), state_of(unit, moment, side, "end"))
    rate = gain / (_temperature(unit, moment, side, "end") - _temperature(unit, moment, side, "in"))
    return pyo.sqrt(rate**2 + _LEAST_CAPACITY_RATE**2)


def _logarithm_equation(unit: Any, moment: float, side: str, name: str) -> Any:
    by_prandtl = getattr(unit.plate, side).law.wall_by_prandtl
    if name == "wall_property":
        figure = _liquid(unit, moment, side, "wall").wall_property(by_prandtl)
    elif name == "film":
        ratio = _bulk(unit, moment, side).wall_property(by_prandtl) / _figure(unit, moment, side, "wall_property")
        figure = side_flow(unit, moment, side).channel.film_coefficient(ratio)
    elif name == "capacity_rate":
        figure = _capacity_rate(unit, moment, side)
    else:
        figure = getattr(_liquid(unit, moment, side, "mean"), name)
    return unit.logarithm[moment, side, name] == pyo.log(figure)


def _overall(unit: Any, moment: float) -> Num:
    return unit.overall_heat_transfer_coefficient[moment] / _COEFFICIENT


def _conductance(unit: Any, moment: float) -> Num:
    return _overall(unit, moment) * unit.area / units.m**2


def _wall_equation(unit: Any, moment: float, side: str) -> Any:
    own, other = (_temperature(unit, moment, each, "mean") for each in (side, OTHER_SIDE[side]))
    wall = exchanger.surface_temperature(own, other, _overall(unit, moment), _figure(unit, moment, side, "film"))
    return _temperature(unit, moment, side, "wall") == wall


def _pressure_drop_equation(unit: Any, moment: float, side: str) -> Any:
    return -in_si(volume_of(unit, side).deltaP[moment], units.Pa) == side_flow(unit, moment, side).pressure_drop


def _coefficient_equation(unit: Any, moment: float) -> Any:
    fouling = 0.0
    for side in SIDES:
        stated, shear = stream_of(unit.case, side), side_flow(unit, moment, side).channel.wall_shear
        fouling += exchanger.fouling_resistance(getattr(unit.plate, side), stated.fouling, stated.shear_fouling, shear)
    hot, cold = (_figure(unit, moment, side, "film") for side in SIDES)
    return _overall(unit, moment) == exchanger.overall_coefficient(hot, cold, unit.plate.wall_resistance, fouling)


def _difference_by_friction(unit: Any, moment: float, ntu: Num, ratio: Num) -> Num:
    """Return what friction adds to the difference between the inlets, in K.

    If a package's enthalpy depends on the pressure, a pressure drop warms its stream, and some of that heat crosses
    the plates. For even friction the share is 1/(1 − exp(−z)) − 1/z, where the streams' difference decays as exp(−z).
    The form here has the same value and slope at z = 0 and the same limits, without a division by zero.
    """
    hot, cold = (
        _rise(unit, moment, side) - _heat(unit, moment, side) / _figure(unit, moment, side, "capacity_rate")
        for side in SIDES
    )
    is_parallel = unit.case.pack.direction == "parallel"
    decay = ntu * (1 + ratio if is_parallel else 1 - ratio)
    share = (1 + decay / pyo.sqrt(decay**2 + 36)) / 2
    return share * hot - (share if is_parallel else 1 - share) * cold


def _heat_transfer_equation(unit: Any, moment: float) -> Any:
    case = unit.case
    hot_rate, cold_rate = (_figure(unit, moment, side, "capacity_rate") for side in SIDES)
    ntu = _conductance(unit, moment) / hot_rate
    share = effectiveness(ntu, hot_rate / cold_rate, passes_of(case), case.pack.direction)
    is_running = pyo.prod(mass_flow(unit, moment, side) / _positive_flow(unit, moment, side) for side in SIDES)
    difference = _temperature(unit, moment, "hot", "in") - _temperature(unit, moment, "cold", "in")
    difference += _difference_by_friction(unit, moment, ntu, hot_rate / cold_rate)
    return _heat(unit, moment, "cold") == is_running * share * hot_rate * difference


def _unit_heat_balance(unit: Any, moment: float) -> Any:
    return _heat(unit, moment, "cold") + _heat(unit, moment, "hot") == 0


def _difference_at_hot_inlet(unit: Any, moment: float) -> Any:
    cold_end = "in" if unit.case.pack.direction == "parallel" else "out"
    return (_temperature(unit, moment, "hot", "in") - _temperature(unit, moment, "cold", cold_end)) * units.K


def _difference_at_hot_outlet(unit: Any, moment: float) -> Any:
    cold_end = "out" if unit.case.pack.direction == "parallel" else "in"
    return (_temperature(unit, moment, "hot", "out") - _temperature(unit, moment, "cold", cold_end)) * units.K


def _mean_difference(unit: Any, moment: float) -> Any:
    return _heat(unit, moment, "cold") / _conductance(unit, moment) * units.K
