"""Initialising the unit, and IDAES's other units, with the embedded IPOPT."""

from collections.abc import Iterable
from typing import Any

import idaes.logger
import pyomo.environ as pyo
from idaes.core.initialization import InitializationStatus, SingleControlVolumeUnitInitializer
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom, number_activated_constraints
from pyomo.common.collections import ComponentSet
from pyomo.environ import units
from pyomo.util.calc_var_value import calculate_variable_from_constraint
from pyomo.util.subsystems import TemporarySubsystemManager, create_subsystem_block

from phe_opt.case import sheet
from phe_opt.case.keys import with_settings
from phe_opt.case.parse import readable_part
from phe_opt.case.schema.sections import SIDES, source_of
from phe_opt.flowsheet import limits
from phe_opt.flowsheet.equations import INNER_PLACES, mass_flow, volume_of
from phe_opt.flowsheet.streams import kelvin, split_state_variables
from phe_opt.solver.pyomo_plugin import EmbeddedIpopt

# To meet a fixed result, the initializer would rather change the counts than the plate, by this weight.
_WEIGHT_OF_THE_PLATE = 100.0


class PlateExchangerInitializer(SingleControlVolumeUnitInitializer):
    """The IDAES initializer of a `PlateExchanger`, which needs no solver but the embedded IPOPT.

    The initializer holds the plate and the channel counts at their present values, and starts from streams that pass
    no heat. If a result is fixed, such as the area or an outlet's temperature, it then moves the free sizes as little
    as will meet that result. It sets the yield strength of the sheet to that at the temperature of the hot inlet.

    Parameters
    ----------
    solver : str, default "phe_opt.ipopt"
        The name of the Pyomo solver to use.
    **kwargs
        The other options of IDAES's `HX0DInitializer`, such as `solver_options` and `output_level`.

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
    >>> for port, flow, kelvin in ((fs.unit.hot_side_inlet, 3.7, 343.15), (fs.unit.cold_side_inlet, 2.7, 278.15)):
    ...     port.flow_mass.fix(flow)
    ...     port.temperature.fix(kelvin)
    ...     port.pressure.fix(6e5)
    >>> status = phe_opt.flowsheet.PlateExchangerInitializer().initialize(fs.unit)
    >>> print(status.name, f"{fs.unit.heat_duty[0].value / 1e6:.2f} MW")
    Ok 0.64 MW
    """

    CONFIG = SingleControlVolumeUnitInitializer.CONFIG()
    CONFIG.get("solver").set_default_value(EmbeddedIpopt.name)
    CONFIG.get("solver").reset()

    def initialize(self, model: Any, *arguments: Any, **options: Any) -> Any:
        """Solve the unit at its present inlets and plate. The help of the class has an example.

        The unit's `rules` are set aside meanwhile, because a first plate need not keep them yet. If fixed sizes
        break one, a warning is logged.

        Parameters
        ----------
        model : PlateExchanger
            The unit, whose inlets must have values.
        *arguments, **options
            The arguments of IDAES's `InitializerBase.initialize`, such as `initial_guesses`.

        Returns
        -------
        idaes.core.initialization.InitializationStatus
            The status `Ok`. The unit's variables are left at the solution.

        Raises
        ------
        idaes.core.util.exceptions.InitializationError
            If too much of the unit is fixed, if a stream boils or leaves the range of its fluid, or if the equations
            could not be solved.
        """
        try:
            status = super().initialize(model, *arguments, **options)
        except InitializationError:
            self.restore_model_state(model)  # IDAES does not, if its first checks fail.
            raise
        self._refuse(model, limits.invalid_states(model))
        if broken := limits.broken_and_waived(model):
            self.get_logger(model).warning(
                f"At these inlets the pack breaks {', '.join(rule.name for rule in broken)}. "
                "The sizes that could mend that are fixed, so the pack is rated as it is."
            )
        return status

    def _refuse(self, model: Any, faults: Iterable[str]) -> None:
        if message := " ".join(faults):
            self._update_summary(model, "status", InitializationStatus.Failed)
            raise InitializationError(f"{model.name}: {message}")

    def fix_initialization_states(self, model: Any) -> None:
        """Make the unit a rating: hold its inlets and sizes, and free any fixed results that free sizes can meet."""
        super().fix_initialization_states(model)
        sizes = (*model.plate_variables(), model.hot_channels, model.cold_channels)
        self._free_sizes = [size for size in sizes if not size.fixed]
        for size in self._free_sizes:
            size.fix()
        # A fixed result is no target if the user has deactivated an equation in its place.
        is_overspecified = degrees_of_freedom(model) < 0
        self._targets = [(result, result.value) for result in _results_of(model) if result.fixed and is_overspecified]
        if self._free_sizes:
            for result, _ in self._targets:
                result.unfix()

    def precheck(self, model: Any) -> None:
        try:
            super().precheck(model)
        except InitializationError as error:
            if self.summary[model]["DoF"] > 0 or not self._targets:
                raise
            fixed = ", ".join(result.name for result, _ in self._targets)
            raise InitializationError(
                f"{error} The pack and its inlets already determine {fixed}. Unfix that, or unfix hot_channels and "
                "cold_channels."
            ) from None

    def initialization_routine(
        self, model: Any, plugin_initializer_args: Any = None, copy_inlet_state: bool = False, duty: Any = None
    ) -> Any:
        """Take the arguments of IDAES's `HX0DInitializer`. `duty` is a first guess of the heat, with its unit."""
        if duty is not None:
            guess_duty(model, duty)
        return super().initialization_routine(model, plugin_initializer_args, copy_inlet_state)

    def initialize_main_model(self, model: Any, copy_inlet_state: bool = False) -> Any:
        for side in SIDES:
            self._start_states(model, side, copy_inlet_state)
        self._refuse(model, limits.invalid_states(model, ends=("in",)))
        for index, equation in model.logarithm_equation.items():
            calculate_variable_from_constraint(model.logarithm[index], equation)
        for moment, equation in model.coefficient_equation.items():
            if not model.overall_heat_transfer_coefficient[moment].fixed:
                calculate_variable_from_constraint(model.overall_heat_transfer_coefficient[moment], equation)
        if not model.area.fixed:
            calculate_variable_from_constraint(model.area, model.area_equation)
        hottest = max(pyo.value(kelvin(inlet)) for inlet in model.hot_side.properties_in.values())
        at_its_hottest, _ = readable_part(with_settings(source_of(model.case), {"hot.inlet": f"{hottest!r} K"}))
        model.yield_strength.set_value(sheet.yield_strength(at_its_hottest))
        for inequalities in (model.rules, model.within_fluid_range, model.without_vapour):
            for inequality in inequalities.values():
                inequality.deactivate()
        results = self._solve(model)
        return self._meet_targets(model) if self._targets else results

    def _start_states(self, model: Any, side: str, copy_inlet_state: bool) -> None:
        """Initialise a side's inlet, and start its other states as copies of it."""
        volume = volume_of(model, side)
        self._initialize_states(volume.properties_in)
        for moment, inlet in volume.properties_in.items():
            model.wall_temperature[moment, side].set_value(pyo.value(kelvin(inlet)))
        for place in ("out", *INNER_PLACES):
            if (states := volume.component(f"properties_{place}")) is not None:
                for moment, inlet in volume.properties_in.items():
                    _copy_values(inlet, states[moment])
                if not copy_inlet_state:
                    self._initialize_states(states)
        for moment, state in volume.properties_end.items():
            self._bring_to_temperature(state, volume.inner_temperature_equation[moment, side, "end"])

    def _bring_to_temperature(self, state: Any, equation: Any) -> None:
        """Move a state to the temperature that `equation` asks for, and hold its flow, composition and pressure."""
        thermal, others = split_state_variables(state)
        if not number_activated_constraints(state):
            calculate_variable_from_constraint(thermal[0], equation)
            return
        moving = ComponentSet(state.component_data_objects(pyo.Var)) - ComponentSet(others)
        equations = [equation, *state.component_data_objects(pyo.Constraint, active=True)]
        subsystem = create_subsystem_block(equations, list(moving))
        with TemporarySubsystemManager(to_fix=list(subsystem.input_vars.values())):
            self._get_solver().solve(subsystem)

    def _initialize_states(self, states: Any) -> None:
        """Run the package's own initializer, with our solver unless the user has chosen that initializer."""
        if not number_activated_constraints(states):
            return
        initializer = self.get_submodel_initializer(states)
        if initializer not in (*self.submodel_initializers.values(), self.config.default_submodel_initializer):
            for option in ("solver", "block_solver"):
                if option in initializer.config:
                    initializer.config[option] = self.config.solver
        # IDAES's property packages log every step, so they speak only if the user has asked for a level.
        level = self.get_output_level() or idaes.logger.WARNING
        try:
            initializer.initialize(states, output_level=level)
        except InitializationError:
            initializer.restore_model_state(states)  # This is only a start, and the solve of the whole unit decides.

    def _solve(self, model: Any) -> Any:
        """Solve the unit. No balance sets the outlet of a side without flow, so that outlet is held."""
        idle_outlets, idle_balances = [], []
        for side in SIDES:
            volume = volume_of(model, side)
            for moment, outlet in volume.properties_out.items():
                if pyo.value(mass_flow(model, moment, side)) == 0:
                    idle_outlets += split_state_variables(outlet)[0]
                    idle_balances.append(volume.enthalpy_balances[moment])
        log = idaes.logger.getSolveLogger(model.name, self.get_output_level(), tag="unit")
        with (
            TemporarySubsystemManager(to_fix=idle_outlets, to_deactivate=idle_balances),
            idaes.logger.solver_log(log, idaes.logger.DEBUG) as solver_log,
        ):
            return self._get_solver().solve(model, tee=solver_log.tee)

    def _meet_targets(self, model: Any) -> Any:
        """Fix the user's results again, and meet them with the least change of the free sizes."""
        for result, target in self._targets:
            result.fix(target)
        change = 0.0
        for size in self._free_sizes:
            is_count = size is model.hot_channels or size is model.cold_channels
            change += (1.0 if is_count else _WEIGHT_OF_THE_PLATE) * pyo.log(size / size.value) ** 2
            size.unfix()
        for rule in model.rules["alternation", :, :]:
            rule.activate()
        model.least_change = pyo.Objective(expr=change)
        try:
            results = self._solve(model)
        finally:
            model.del_component(model.least_change)
        if not pyo.check_optimal_termination(results):
            fixed = ", ".join(result.name for result, _ in self._targets)
            self._refuse(model, [f"No pack was found that meets {fixed}. Change that, or widen the case's bounds."])
        return results


def _results_of(model: Any) -> list[Any]:
    """Return the variables that a rating finds, and that a user may fix to size the pack."""
    results = [model.area, *model.overall_heat_transfer_coefficient.values()]
    for side in SIDES:
        volume = volume_of(model, side)
        results += [*volume.heat.values(), *volume.deltaP.values()]
        for outlet in volume.properties_out.values():
            thermal, others = split_state_variables(outlet)
            results += [*thermal, *others]
            # A state that is defined by its enthalpy may have a variable for its temperature too.
            if outlet.temperature.is_variable_type() and "temperature" not in outlet.define_state_vars():
                results.append(outlet.temperature)
    return results


def guess_duty(model: Any, duty: Any) -> None:
    """Start the heat of both sides from `duty`, which is in W if it has no unit."""
    with_unit = duty * units.W if isinstance(duty, int | float) else duty
    for sign, volume in ((-1, model.hot_side), (1, model.cold_side)):
        for heat in volume.heat.values():
            if not heat.fixed:
                heat.set_value(sign * with_unit)


def _copy_values(source: Any, target: Any) -> None:
    for variable in target.component_objects(pyo.Var):
        known = source.component(variable.local_name)
        for index in variable if known is not None and known.ctype is pyo.Var else ():
            if index in known and not variable[index].fixed:
                variable[index].set_value(known[index].value, skip_validation=True)


class _InPlaceOfIdaes(EmbeddedIpopt):
    """The embedded IPOPT without the option `linear_solver`, by which IDAES asks for one that only its binary has."""

    def solve(self, model: Any, *arguments: Any, **options: Any) -> Any:
        self.options.pop("linear_solver", None)
        return super().solve(model, *arguments, **options)


def use_embedded_ipopt() -> None:
    """Let the embedded IPOPT answer to "ipopt" and "ipopt_v2", which the initializers of IDAES's other units ask for.

    The change holds for every later `SolverFactory` call in this process. Under these two names the option
    `linear_solver` among the solver's `options` is ignored, because IDAES sets one that only its own binary has.

    Examples
    --------
    >>> import phe_opt.flowsheet
    >>> import pyomo.environ as pyo
    >>> phe_opt.flowsheet.use_embedded_ipopt()
    >>> pyo.SolverFactory("ipopt").name
    'phe_opt.ipopt'
    """
    for name in ("ipopt", "ipopt_v2"):
        pyo.SolverFactory.unregister(name)
        pyo.SolverFactory.register(name, doc=pyo.SolverFactory.doc(EmbeddedIpopt.name))(_InPlaceOfIdaes)
