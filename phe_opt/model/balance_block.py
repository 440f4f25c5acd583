"""A system's loads, temperatures and flows as variables, with the balances that tie them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.core as pyo

from phe_opt.case.schema.fields import Span
from phe_opt.case.system.network import Topology
from phe_opt.model.blocks import Block, parameters, start_at
from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.physics.fluids.smooth import TERMS, SmoothFluid


class BalanceBlock(Block):
    """`symbols` has each node's value, and `fluids` the smooth properties. A stated value is held by its bounds."""

    def __init__(self, topology: Topology) -> None:
        super().__init__()
        self.topology = topology
        temperatures = [key for key, kind in topology.nodes if kind == "temperature"]
        sizes = [key for key, kind in topology.nodes if kind != "temperature"]
        self.temperature = pyo.Var(temperatures, doc="Each inlet and outlet by its case key, K.")
        self.log_size = pyo.Var(sizes, doc="Logarithm of each load and flow, by its case key.")
        self.variables = dict(self.temperature.items()) | dict(self.log_size.items())
        self.symbols = self.variables | {key: pyo.exp(self.log_size[key]) for key in sizes}
        self.fluids = [self._add_fluid(number) for number in range(1, topology.fluid_count + 1)]
        rows = [each.excess / each.scale == 0 for each in topology.balances(self.symbols, self.fluids)]
        self.conserved = pyo.Constraint(
            range(len(rows)),
            rule=dict(enumerate(rows)),
            doc="Q = G·c_p·Δt of each stream, and the balances of each mixer.",
        )

    def _add_fluid(self, number: int) -> SmoothFluid:
        ends = parameters(("low", "high"), "The temperatures that the properties are fitted between, K.")
        fit = parameters(range(len(Liquid._fields) * TERMS), "The logarithms of the properties as polynomials.")
        self.add_component(f"fluid_{number}_range", ends)
        self.add_component(f"fluid_{number}_fit", fit)
        terms = list(fit.values())
        return SmoothFluid(
            ends["low"], ends["high"], [terms[first : first + TERMS] for first in range(0, len(terms), TERMS)]
        )

    def is_in_logarithms(self, key: str) -> bool:
        return key in self.log_size

    def load(self, bounds: Mapping[str, Span], fluids: Sequence[SmoothFluid]) -> None:
        for key, variable in self.variables.items():
            variable.bounds = tuple(map(math.log, bounds[key])) if self.is_in_logarithms(key) else bounds[key]
        for own, fitted in zip(self.fluids, fluids, strict=True):
            for parameter, value in zip(_numbers_of(own), _numbers_of(fitted), strict=True):
                parameter.set_value(value)

    def start(self, state: Mapping[str, float]) -> None:
        for key, variable in self.variables.items():
            start_at(variable, math.log(state[key]) if self.is_in_logarithms(key) else state[key])

    def read(self) -> dict[str, float]:
        return {
            key: math.exp(each.value) if self.is_in_logarithms(key) else each.value
            for key, each in self.variables.items()
        }


def _numbers_of(fluid: SmoothFluid) -> list[Any]:
    return [fluid.low, fluid.high, *(term for terms in fluid.coefficients for term in terms)]
