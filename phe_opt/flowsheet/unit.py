"""The plate exchanger as an IDAES unit model. Its equations are those of `physics`."""

import math
from functools import partial
from typing import Any

import pyomo.environ as pyo
from idaes.core import (
    ControlVolume0DBlock,
    MaterialBalanceType,
    UnitModelBlockData,
    declare_process_block_class,
    useDefault,
)
from idaes.core.util.config import is_physical_parameter_block
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigBlock, ConfigValue, In
from pyomo.environ import units

from phe_opt.case import design_space, sheet
from phe_opt.case.design_space import Shape
from phe_opt.case.load import load_case
from phe_opt.case.packs import given_pack, passes_of
from phe_opt.case.parse import single_duties
from phe_opt.case.pressing import constants_of, make_plate, structure_of
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES, Case, stream_of
from phe_opt.case.sizes import sizes_of
from phe_opt.case.stand_in import stand_in_of
from phe_opt.duties.liquid.kind import Liquids
from phe_opt.flowsheet import streams
from phe_opt.flowsheet.initializer import PlateExchangerInitializer
from phe_opt.flowsheet.properties import USUAL_TEMPERATURES, LiquidParametersData, smooth_fluid
from phe_opt.model.requirements import MARGIN, PROPORTIONS, TWO_LIQUIDS, Performance, SidePerformance, requirements_of
from phe_opt.physics import exchanger, geometry
from phe_opt.physics.effectiveness import effectiveness
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.ops import Num

# The equations take a flow of at least about so many kg/s, so that none of them divides by zero.
_LEAST_FLOW = 1e-6
_START = Shape(angle=60, gamma=0.6, length=0.6, width=0.25, hot_height=2.5e-3, cold_height=2.5e-3)
_VARIABLE_OF = dict(zip(Shape._fields, ("angle", "gamma", "length", "width", "hot_gap", "cold_gap"), strict=True))
_START_CHANNELS = 20
# A saved design lies right on some rules, and may pass them by this share.
_ROUNDING = 1e-6
_COEFFICIENT = units.W / units.m**2 / units.K


def _side_config() -> Any:
    config = ConfigBlock()
    config.declare("property_package", ConfigValue(useDefault, is_physical_parameter_block))
    config.declare("property_package_args", ConfigBlock(implicit=True))
    config.declare("fluid", ConfigValue(description="One of our fluids, for a package that lacks what a film needs."))
    return config


@declare_process_block_class("PlateExchanger")
class PlateExchangerData(UnitModelBlockData):
    """An IDAES unit model of a pack of chevron plates between two liquids, at steady state.

    The ports and names are those of IDAES's `HeatExchanger`. Counts and the thickness are continuous, flow is even, and
    no range of a correlation is checked, so confirm the answer with `phe_opt.rate`.

    Parameters
    ----------
    hot_side, cold_side : dict
        The `property_package` of each side, and any `property_package_args`. If the package lacks viscosity or
        conductivity, add `fluid`, which names one of our fluids as a case does.
    design : Case, mapping, str or path, optional
        A saved design, or any case. What it states is fixed, and the rest is free within its bounds.
    duty : str, optional
        The name of the duty to take, if `design` has several.
    material : str or mapping, optional
        The value of `plate.material`. It turns on the rules of pressing and strength.
    basis : str, optional
        The value of `model.basis`: "published", "typical" or "cautious".
    settings : dict, optional
        Any other case keys, as `phe_opt.load_case` takes them, such as {"hot.fouling": "2e-5 m2*K/W"}.
    dynamic, has_holdup : bool, default False
        Both must be False.

    Attributes
    ----------
    hot_side_inlet, hot_side_outlet, cold_side_inlet, cold_side_outlet : Port
        The four ports, with the state variables of their side's property package.
    heat_duty : Var
        The heat that the cold side takes up, by time, in the units of its package. `LiquidParameters` has W.
    overall_heat_transfer_coefficient : Var
        The overall coefficient k, by time, in W/(m²·K).
    area : Var
        The heat-transfer area, in m².
    delta_temperature_in, delta_temperature_out, delta_temperature : Expression
        The temperature differences at the hot inlet and at the hot outlet, and their effective mean, by time, in K.
    angle, gamma : Var
        The corrugation angle in degrees, and its aspect 2·depth/pitch. A catalogue plate has neither.
    hot_gap, cold_gap, length, width : Var
        The sizes of the channels, in m. A catalogue plate has none of these.
    thickness : Var
        The thickness of the sheet, in m.
    hot_channels, cold_channels : Var
        The number of channels on each side.
    rules : Constraint
        The limits of the case. To rate a pack that breaks one, deactivate them.

    Raises
    ------
    CaseError
        If the case or a setting is wrong. Errors are raised when the unit is added to a flowsheet.
    idaes.core.util.exceptions.ConfigurationError
        If the case has steam, a deposit, a mix, a stand-in, a rule for the gaps, or a choice of plates, sizes, units or
        passes; if `duty` names none of its duties; or if a package lacks a property and its side has no `fluid`.

    Examples
    --------
    >>> import phe_opt.flowsheet
    >>> import pyomo.environ as pyo
    >>> from idaes.core import FlowsheetBlock
    >>> model = pyo.ConcreteModel()
    >>> model.fs = fs = FlowsheetBlock(dynamic=False)
    >>> fs.water = phe_opt.flowsheet.LiquidParameters(fluid="water")
    >>> side, pack = {"property_package": fs.water}, {"plate": {"type": "M6"}, "pack": {"plates": 51}}
    >>> fs.unit = phe_opt.flowsheet.PlateExchanger(hot_side=side, cold_side=side, design=pack)
    >>> round(fs.unit.hot_channels.value), fs.unit.hot_channels.fixed
    (25, True)

    The example of `PlateExchangerInitializer` goes on to solve this unit.
    """

    default_initializer = PlateExchangerInitializer

    CONFIG = ConfigBlock()
    CONFIG.declare("dynamic", ConfigValue(False, In([False])))
    CONFIG.declare("has_holdup", ConfigValue(False, In([False])))
    CONFIG.declare("hot_side", _side_config())
    CONFIG.declare("cold_side", _side_config())
    CONFIG.declare("material", ConfigValue(description="As plate.material. It turns on the rules of the sheet."))
    CONFIG.declare("basis", ConfigValue(description="As model.basis."))
    CONFIG.declare("design", ConfigValue(description="A saved design, or any case. What it states is fixed."))
    CONFIG.declare("duty", ConfigValue(description="The name of one of that design's several duties."))
    CONFIG.declare("settings", ConfigValue({}, dict, description="Further case keys, such as hot.fouling."))

    def build(self) -> None:
        super().build()
        self.case = self._stated_case()
        time = self.flowsheet().time
        for side in SIDES:
            self._add_control_volume(f"{side}_side")
        self._add_plate()
        self._add_pack()
        self.overall_heat_transfer_coefficient = pyo.Var(time, initialize=3000, bounds=(0, None), units=_COEFFICIENT)
        self.wall_temperature = pyo.Var(time, SIDES, initialize=320, bounds=(100, None), units=units.K)
        self.heat_duty = pyo.Reference(self.cold_side.heat)
        for name in ("delta_temperature_in", "delta_temperature_out", "delta_temperature"):
            self.add_component(name, pyo.Expression(time))
        for name in ("unit_heat_balance", "heat_transfer_equation", "coefficient_equation"):
            self.add_component(name, pyo.Constraint(time))
        for name in ("wall_equation", "pressure_drop_equation"):
            self.add_component(name, pyo.Constraint(time, SIDES))
        self.logarithm = pyo.Var(pyo.Any, dense=False, doc="Of each side's properties, film and capacity rate, in SI.")
        self.logarithm_equation = pyo.Constraint(pyo.Any)
        self.rules = pyo.Constraint(pyo.Any, doc="The limits of the case: of its material, proportions and streams.")
        for moment in time:
            self._add_rules(self._add_transfer(moment), moment)

    def _stated_case(self) -> Case:
        config = self.config
        options = {"plate.material": config.material, "model.basis": config.basis}
        settings = {key: value for key, value in options.items() if value} | config.settings
        case = load_case(config.design or {})
        if duties := {single.name: single for single in single_duties(case)}:
            if config.duty not in duties:
                raise ConfigurationError(f"{self.name}: give duty as one of {', '.join(map(repr, duties))}.")
            case = duties[config.duty]
        case = load_case(case, settings)
        is_one_plate = len(design_space.type_choices(case.plate)) == 1 and not stand_in_of(case)
        is_one_frame = case.pack.passes != "best" and len(sizes_of(case)) <= 1 and case.pack.units.is_fixed
        if design_space.gap_rule(case) != "free":
            raise ConfigurationError(
                f"{self.name}: remove design.heights, and tie the gaps by a constraint of your own."
            )
        if not (Liquids.claims(case) and is_one_plate and is_one_frame):
            raise ConfigurationError(
                f"{self.name} takes two liquids on one kind of plate, with one size, one number of units and stated "
                "passes. It takes no steam, deposit, mix or stand-in."
            )
        return case

    def _add_control_volume(self, name: str) -> None:
        config = self.config[name]
        volume = ControlVolume0DBlock(
            dynamic=False,
            has_holdup=False,
            property_package=config.property_package,
            property_package_args=config.property_package_args,
        )
        self.add_component(name, volume)
        volume.add_state_blocks(has_phase_equilibrium=False)
        volume.add_material_balances(MaterialBalanceType.componentPhase, has_phase_equilibrium=False)
        volume.add_energy_balances(has_heat_transfer=True)
        volume.add_momentum_balances(has_pressure_change=True)
        self.add_inlet_port(name=f"{name}_inlet", block=volume)
        self.add_outlet_port(name=f"{name}_outlet", block=volume)

    def _add_size(self, name: str, span: Span, start: float, unit: Any = units.m) -> Num:
        """Add the variable for one size or count, and return it without its unit.

        One value in the case fixes the variable. Only a pair of values bounds it, so that a fixed one can be freed.
        """
        variable = pyo.Var(initialize=span.clip(start), bounds=(0, None) if span.is_fixed else span, units=unit)
        self.add_component(name, variable)
        if span.is_fixed:
            variable.fix()
        return variable / unit

    def _add_plate(self) -> None:
        case, types = self.case, design_space.type_choices(self.case.plate)[0]
        structure, bounds = structure_of(case, types), design_space.shape_bounds(case)
        constants, sheets = constants_of(case, structure.types), sheet.thickness_choices(case, structure.types)
        sizes = [
            self._add_size(
                _VARIABLE_OF[name], span, start, units.dimensionless if name in ("angle", "gamma") else units.m
            )
            for name, span, start in zip(Shape._fields, bounds, _START, strict=True)
            if not types
        ]
        self.shape = Shape(*sizes) if sizes else None
        thickness = self._add_size("thickness", Span(sheets[0], sheets[-1]), sheets[0])
        self.yield_strength = pyo.Param(
            initialize=constants.yield_strength, mutable=True, doc="In Pa. The initializer sets it."
        )
        self.plate = make_plate(
            structure, constants._replace(thickness=thickness, yield_strength=self.yield_strength), self.shape
        )

    def _add_pack(self) -> None:
        plates, pack = self.case.pack.plates, given_pack(self.case)
        for side, passes in zip(SIDES, passes_of(self.case), strict=True):
            count = getattr(pack, f"{side}_channels")
            span = Span(count, count) if plates.is_fixed else Span(max(passes, plates.low / 2 - 1), plates.high / 2)
            self._add_size(f"{side}_channels", span, _START_CHANNELS, units.dimensionless)
        self.plates = pyo.Expression(expr=self.hot_channels + self.cold_channels + 1)
        self.area = pyo.Var(initialize=10, bounds=(0, None), units=units.m**2)
        self.area_equation = pyo.Constraint(
            expr=self.area / units.m**2 == geometry.pack_area(self.plates, self.plate.area)
        )

    def plate_variables(self) -> list[Any]:
        """Return the variables of β, γ, length, width, gaps and thickness. A catalogue plate has only the last."""
        return [*(self.component(name) for name in _VARIABLE_OF.values() if self.shape), self.thickness]

    def _properties(self, side: str, moment: float) -> streams.Properties:
        volume, entry = self.component(f"{side}_side"), self.config[f"{side}_side"].fluid
        inlet, outlet, wall = (
            volume.properties_in[moment],
            volume.properties_out[moment],
            self.wall_temperature[moment, side],
        )
        package = volume.config.property_package
        if entry or isinstance(package, LiquidParametersData):
            fluid = smooth_fluid(entry, USUAL_TEMPERATURES) if entry else package.fluid
            return streams.from_our_fluid(fluid, inlet, outlet, wall / units.K)
        mean = (inlet.temperature + outlet.temperature) / 2
        return streams.from_its_package(
            inlet, outlet, self._state_at(volume, "mean", moment, mean), self._state_at(volume, "wall", moment, wall)
        )

    def _state_at(self, volume: Any, place: str, moment: float, temperature: Any) -> Any:
        """Add and return a state that equals the inlet's in everything but its temperature."""
        if volume.component(f"properties_{place}") is None:
            arguments = dict(volume.config.property_package_args, defined_state=True, has_phase_equilibrium=False)
            states = volume.config.property_package.build_state_block(self.flowsheet().time, **arguments)
            volume.add_component(f"properties_{place}", states)
            volume.add_component(f"{place}_state_equations", pyo.ConstraintList())
        state, equations = volume.component(f"properties_{place}")[moment], volume.component(f"{place}_state_equations")
        entering, own = volume.properties_in[moment].define_state_vars(), state.define_state_vars()
        if "temperature" not in own:
            raise ConfigurationError(
                f'{volume.name}: its state has no temperature. Give it one of our fluids, such as fluid="water".'
            )
        equations.add(streams.kelvin(state) == streams.in_si(temperature, units.K))
        for name in (name for name in own if name != "temperature"):
            for index in own[name]:
                equations.add(own[name][index] == entering[name][index])
        return state

    def _as_variable(self, moment: float, side: str, name: str, positive: Num) -> Num:
        """Add a variable for the logarithm of a positive expression, and return its exponential to use instead.

        If the expression were written out wherever it is used, IDAES's diagnostics would take minutes.
        """
        self.logarithm[moment, side, name] = 0.0
        self.logarithm_equation[moment, side, name] = self.logarithm[moment, side, name] == pyo.log(positive)
        return pyo.exp(self.logarithm[moment, side, name])

    def _add_transfer(self, moment: float) -> Performance:
        case, plate, overall = self.case, self.plate, self.overall_heat_transfer_coefficient[moment] / _COEFFICIENT
        volumes = {side: self.component(f"{side}_side") for side in SIDES}
        inlets = {side: streams.kelvin(volume.properties_in[moment]) for side, volume in volumes.items()}
        outlets = {side: streams.kelvin(volume.properties_out[moment]) for side, volume in volumes.items()}
        means = {side: (inlets[side] + outlets[side]) / 2 for side in SIDES}
        films, rates, sides, fouling, is_running = [], [], [], 0.0, 1.0
        for side, passes in zip(SIDES, passes_of(case), strict=True):
            stated, channel, liquid = stream_of(case, side), getattr(plate, side), self._properties(side, moment)
            true_flow = streams.offered(volumes[side].properties_in[moment], "mass flow")
            flow = pyo.sqrt(true_flow**2 + _LEAST_FLOW**2)
            as_variable = partial(self._as_variable, moment, side)
            bulk = Liquid(*map(as_variable, Liquid._fields, liquid.bulk))
            found = exchanger.side_flow(
                plate, channel, bulk, flow, self.component(f"{side}_channels"), passes, stated.connections
            )
            by_prandtl = channel.law.wall_by_prandtl
            at_wall = as_variable("wall_property", liquid.wall.wall_property(by_prandtl))
            films.append(as_variable("film", found.channel.film_coefficient(bulk.wall_property(by_prandtl) / at_wall)))
            wall = exchanger.surface_temperature(means[side], means[OTHER_SIDE[side]], overall, films[-1])
            self.wall_equation[moment, side] = self.wall_temperature[moment, side] / units.K == wall
            drop = -streams.in_si(volumes[side].deltaP[moment], units.Pa)
            self.pressure_drop_equation[moment, side] = drop == found.pressure_drop
            fouling += exchanger.fouling_resistance(
                channel, stated.fouling, stated.shear_fouling, found.channel.wall_shear
            )
            rates.append(as_variable("capacity_rate", flow * liquid.heat_capacity))
            is_running *= true_flow / flow
            sides.append(SidePerformance(found.pressure_drop, found.channel.wall_shear, found.port_velocity))
        self.coefficient_equation[moment] = overall == exchanger.overall_coefficient(
            films[0], films[1], plate.wall_resistance, fouling
        )
        conductance, heat = overall * self.area / units.m**2, streams.in_si(self.heat_duty[moment], units.W)
        share = effectiveness(conductance / rates[0], rates[0] / rates[1], passes_of(case), case.pack.direction)
        self.heat_transfer_equation[moment] = heat == is_running * share * rates[0] * (inlets["hot"] - inlets["cold"])
        self.unit_heat_balance[moment] = heat + streams.in_si(self.hot_side.heat[moment], units.W) == 0
        first, last = (inlets, outlets) if case.pack.direction == "parallel" else (outlets, inlets)
        self.delta_temperature_in[moment] = (inlets["hot"] - first["cold"]) * units.K
        self.delta_temperature_out[moment] = (outlets["hot"] - last["cold"]) * units.K
        self.delta_temperature[moment] = heat / conductance * units.K
        return Performance(1.0, sides[0], sides[1])

    def _add_rules(self, performance: Performance, moment: float) -> None:
        case, plate, is_first = self.case, self.plate, moment == self.flowsheet().time.first()
        for rule in requirements_of(case, TWO_LIQUIDS):
            is_wanted = rule is not MARGIN and (is_first or not rule.is_of_the_plate)
            if is_wanted and not isinstance(slack := rule.slack(plate, performance, rule.stated(case)), float):
                self.rules[rule.constraint, rule.side or "plate", moment] = slack >= -max(rule.tolerance, _ROUNDING)
        if not is_first:
            return
        self.rules["alternation", 0] = (-1 - _ROUNDING, self.hot_channels - self.cold_channels, 1 + _ROUNDING)
        for proportion in PROPORTIONS:
            if self.shape and (bounds := proportion.bounds(case)):
                low, high = math.log(bounds.low) - _ROUNDING, math.log(bounds.high) + _ROUNDING
                for place, ratio in enumerate(proportion.ratios(self.shape, plate)):
                    self.rules[proportion.name, place] = (low, pyo.log(ratio), high)

    def initialize_build(self, *_: Any, **__: Any) -> None:
        """Initialise the unit when it is called through IDAES's older `initialize()`."""
        PlateExchangerInitializer().initialize(self)

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, Any]:
        variables = {
            "HX Coefficient": self.overall_heat_transfer_coefficient[time_point],
            "HX Area": self.area,
            "Heat Duty": self.heat_duty[time_point],
        }
        of_the_pack = [*self.plate_variables(), self.hot_channels, self.cold_channels]
        variables |= {each.local_name.replace("_", " ").title(): each for each in of_the_pack}
        return {"vars": variables, "exprs": {"Delta T Driving": self.delta_temperature[time_point]}}

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        ports = {
            f"{side} side {end}".title(): self.component(f"{side}_side_{end}")
            for side in SIDES
            for end in ("inlet", "outlet")
        }
        return create_stream_table_dataframe(ports, time_point=time_point)
