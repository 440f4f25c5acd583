"""The plate exchanger as an IDAES unit model: its options, its ports and the variables of its pack."""

from typing import Any

import idaes.logger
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
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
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
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.case.sizes import sizes_of
from phe_opt.case.stand_in import stand_in_of
from phe_opt.duties.liquid.kind import Liquids
from phe_opt.flowsheet.equations import add_transfer
from phe_opt.flowsheet.fits import smooth_fluid
from phe_opt.flowsheet.initializer import PlateExchangerInitializer, guess_duty
from phe_opt.flowsheet.limits import add_limits
from phe_opt.flowsheet.properties import LiquidParametersData
from phe_opt.physics import geometry
from phe_opt.physics.fluids.smooth import SmoothFluid
from phe_opt.physics.ops import Num

_START = Shape(angle=60, gamma=0.6, length=0.6, width=0.25, hot_height=2.5e-3, cold_height=2.5e-3)
_VARIABLE_OF = dict(zip(Shape._fields, ("angle", "gamma", "length", "width", "hot_gap", "cold_gap"), strict=True))
_START_CHANNELS = 20


def _side_config() -> Any:
    config = ConfigBlock()
    config.declare("property_package", ConfigValue(useDefault, is_physical_parameter_block))
    config.declare("property_package_args", ConfigBlock(implicit=True))
    config.declare("material_balance_type", ConfigValue(MaterialBalanceType.useDefault, In(MaterialBalanceType)))
    config.declare("fluid", ConfigValue(description="One of our fluids, for a package that lacks what a film needs."))
    return config


def _without_holdup(choice: Any) -> bool:
    if choice and choice is not useDefault:
        raise ValueError("the unit stores no heat or liquid. Leave this option out, in a dynamic flowsheet too.")
    return False


@declare_process_block_class("PlateExchanger")
class PlateExchangerData(UnitModelBlockData):
    """An IDAES unit model of a pack of chevron plates between two liquids, at steady state.

    The ports and names are those of IDAES's `HeatExchanger`. Counts and the thickness are continuous, flow is even, and
    no range of a correlation is checked, so confirm the answer with `phe_opt.rate`.

    Parameters
    ----------
    hot_side, cold_side : dict
        The `property_package` of each side, and any `property_package_args` or `material_balance_type`. If the package
        lacks viscosity or conductivity, add `fluid`, which names one of our fluids as a case does. That fluid gives the
        films and the friction, while the package still gives the heat that the stream carries.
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
        The unit has no holdup. In a dynamic flowsheet it is at steady state at every point in time.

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
        The limits of the case. Each binds only while a size that could meet it is free, so a fixed pack is rated.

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
    CONFIG.declare("dynamic", ConfigValue(False, _without_holdup))
    CONFIG.declare("has_holdup", ConfigValue(False, _without_holdup))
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
        # Only a side that takes its properties from one of our fluids has an entry in these two.
        self.bulk_fluids: dict[str, SmoothFluid] = {}
        self.wall_fluids: dict[str, SmoothFluid] = {}
        for side in SIDES:
            self._add_control_volume(f"{side}_side")
            self._add_fluid(side)
        self._add_plate()
        self._add_pack()
        add_transfer(self)
        add_limits(self)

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
        volume.add_material_balances(config.material_balance_type, has_phase_equilibrium=False)
        volume.add_energy_balances(has_heat_transfer=True)
        volume.add_momentum_balances(has_pressure_change=True)
        self.add_inlet_port(name=f"{name}_inlet", block=volume)
        self.add_outlet_port(name=f"{name}_outlet", block=volume)

    def _add_fluid(self, side: str) -> None:
        entry, package = self.config[f"{side}_side"].fluid, self.component(f"{side}_side").config.property_package
        if entry:
            self.bulk_fluids[side] = self.wall_fluids[side] = smooth_fluid(entry)
        elif isinstance(package, LiquidParametersData):
            self.bulk_fluids[side] = package.fluid
            # A wall may lie beyond the temperatures to which the user has narrowed the stream's package.
            is_narrowed = package.config.temperatures is not None
            self.wall_fluids[side] = smooth_fluid(package.config.fluid) if is_narrowed else package.fluid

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

    def initialize_build(
        self,
        state_args_1: dict[str, Any] | None = None,
        state_args_2: dict[str, Any] | None = None,
        outlvl: int = idaes.logger.NOTSET,
        solver: str | None = None,
        optarg: dict[str, Any] | None = None,
        duty: tuple[float, Any] | None = None,
    ) -> None:
        """Initialise the unit through IDAES's older `initialize()`, with the arguments of its `HeatExchanger`.

        The two `state_args` give values to those variables of the hot and the cold inlet that are not fixed. `duty`
        is a first guess of the heat, with its unit.
        """
        initializer = PlateExchangerInitializer(output_level=outlvl, solver_options=optarg or {})
        if solver:
            initializer.config.solver = solver
        for volume, state_args in ((self.hot_side, state_args_1), (self.cold_side, state_args_2)):
            revert_state_vars(volume.properties_in, fix_state_vars(volume.properties_in, state_args))
        if duty:
            guess_duty(self, duty[0] * duty[1])
        initializer.initialize(self)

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
