"""An IDAES property package for any liquid that a case may name. It needs no compiled library."""

from typing import Any

import pyomo.environ as pyo
from idaes.core import (
    Component,
    EnergyBalanceType,
    LiquidPhase,
    MaterialBalanceType,
    MaterialFlowBasis,
    PhysicalParameterBlock,
    StateBlock,
    StateBlockData,
    declare_process_block_class,
)
from idaes.core.util.initialization import fix_state_vars, revert_state_vars
from pyomo.common.config import ConfigValue
from pyomo.environ import units

from phe_opt.case.schema.fields import Span
from phe_opt.flowsheet.fits import Enthalpy, smooth_fluid

# A state starts in the middle of the part of these temperatures that its package covers. Its enthalpy is zero there.
_USUAL_TEMPERATURES = (263.15, 423.15)


@declare_process_block_class("LiquidParameters")
class LiquidParametersData(PhysicalParameterBlock):
    """An IDAES property package for one liquid, which may be any that a case can name.

    A state has the variables `flow_mass` in kg/s, `temperature` in K and `pressure` in Pa, and the expression
    `enth_mass` in J/kg. The pressure changes no property. The package needs no compiled library.

    Parameters
    ----------
    fluid : str or mapping, default "water"
        A name or a table, as a case takes it for a stream's `fluid`, such as "ethylene glycol 30% by mass".
    temperatures : tuple of two float, optional
        The range over which the properties are fitted, in K, which bounds the temperature of every state. It is
        narrowed to where the fluid is known as a liquid. The default is all of that range.

    Raises
    ------
    CaseError
        If the fluid is not known. The error is raised when the package is added to a model.
    idaes.core.util.exceptions.ConfigurationError
        If the fluid is a liquid at none of the `temperatures`.

    Examples
    --------
    >>> import phe_opt.flowsheet
    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.water = phe_opt.flowsheet.LiquidParameters(fluid="water", temperatures=(280, 360))
    >>> model.state = model.water.build_state_block([0])
    >>> model.state[0].temperature.bounds
    (280, 360)
    """

    CONFIG = PhysicalParameterBlock.CONFIG()
    CONFIG.declare("fluid", ConfigValue("water", description="A name or a table, as in a case."))
    CONFIG.declare("temperatures", ConfigValue(description="The range of its properties, in K."))

    def build(self) -> None:
        super().build()
        self._state_block_class = globals()["LiquidState"]  # IDAES's decorator has put it there
        self.Liq = LiquidPhase()
        self.liquid = Component()
        self.fluid = smooth_fluid(self.config.fluid, self.config.temperatures)
        covered = Span(self.fluid.low, self.fluid.high)
        self.datum = sum(map(covered.clip, self.config.temperatures or _USUAL_TEMPERATURES)) / 2
        self.enthalpy = Enthalpy(self.fluid, self.datum)

    @classmethod
    def define_metadata(cls, metadata: Any) -> None:
        metadata.add_properties(
            {name: {"method": None} for name in ("flow_mass", "temperature", "pressure", "enth_mass")}
        )
        metadata.add_default_units(
            {"time": units.s, "length": units.m, "mass": units.kg, "amount": units.mol, "temperature": units.K}
        )


class _LiquidStates(StateBlock):
    """The states of a liquid. They have no constraint, so initialising them only fixes their variables."""

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)

    def initialize(self, state_args: Any = None, hold_state: bool = False, **_: Any) -> Any:
        flags = fix_state_vars(self, state_args)
        return flags if hold_state else self.release_state(flags)

    def release_state(self, flags: Any, **_: Any) -> None:
        revert_state_vars(self, flags)


@declare_process_block_class("LiquidState", block_class=_LiquidStates)
class LiquidStateData(StateBlockData):
    def build(self) -> None:
        super().build()
        fluid = self.params.fluid
        self.flow_mass = pyo.Var(initialize=1.0, bounds=(0, None), units=units.kg / units.s)
        self.temperature = pyo.Var(initialize=self.params.datum, bounds=(fluid.low, fluid.high), units=units.K)
        self.pressure = pyo.Var(initialize=1e6, bounds=(0, None), units=units.Pa)
        self.enth_mass = pyo.Expression(expr=self.params.enthalpy.at(self.temperature / units.K) * units.J / units.kg)

    def define_state_vars(self) -> dict[str, Any]:
        return {"flow_mass": self.flow_mass, "temperature": self.temperature, "pressure": self.pressure}

    def get_material_flow_terms(self, phase: str, component: str) -> Any:
        return self.flow_mass

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        return self.flow_mass * self.enth_mass

    def get_material_density_terms(self, phase: str, component: str) -> Any:
        return self.params.fluid.at(self.temperature / units.K).density * units.kg / units.m**3

    def get_energy_density_terms(self, phase: str) -> Any:
        """Return the energy in a volume. The pressure changes no property, so the enthalpy stands for the energy."""
        return self.get_material_density_terms(phase, "liquid") * self.enth_mass

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.mass

    def default_material_balance_type(self) -> Any:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> Any:
        return EnergyBalanceType.enthalpyTotal
