"""A duty between two liquids whose load, temperatures and flows are variables of the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pyomo.core as pyo

from phe_opt.case.cost import rates_of, stream_rates
from phe_opt.case.duty import Duty
from phe_opt.case.packs import Pack
from phe_opt.case.parse import in_state
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import SIDES
from phe_opt.case.system.network import Network
from phe_opt.case.system.settle import settled
from phe_opt.duties.liquid.block import LikeChannelsBlock
from phe_opt.duties.liquid.point import CleanPoint
from phe_opt.duties.liquid.result import describe_liquids
from phe_opt.duties.point import Check, Start
from phe_opt.model.balance_block import BalanceBlock
from phe_opt.model.blocks import named, parameter, parameters, start_at
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.objectives import objective_of
from phe_opt.model.pack_block import PackBlock, UniformPackBlock
from phe_opt.model.requirements import TWO_LIQUIDS, Requirement, SidePerformance, least_approach, requirements_of
from phe_opt.physics.cost import Rates, StreamRates
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate
from phe_opt.results.exchanger import Result
from phe_opt.simulation.pack import PackState, passed_heat
from phe_opt.solver.interface import Ipopt

_APPROACHES = {side: least_approach(side) for side in SIDES}
_NTU = (1e-6, 1e4)


def _running(rates: Rates, prices: StreamRates, duty: Duty, offset: Any) -> Rates:
    """`rates` are those for one m³/s of each stream."""
    hot, cold = duty.hot.volume_flow, duty.cold.volume_flow
    return rates._replace(
        hot_pumping=rates.hot_pumping * hot,
        cold_pumping=rates.cold_pumping * cold,
        running=sum(prices.yearly(duty.heat_load, hot, cold)) + offset,
    )


class FreeBlock(LikeChannelsBlock):
    """The logarithmic mean has no value where the two ends are equal, so NTU° comes from the effectiveness."""

    def __init__(
        self, plate: Plate, pack: PackBlock, place: int, passes: Passes, has_uneven_flow: bool, streams: BalanceBlock
    ) -> None:
        super().__init__()
        self.symbols = duty = streams.topology.duty(place, streams.symbols, streams.fluids)
        self.capacity_rate = named(duty.hot.capacity_rate, "G·c_p of the hot stream, W/K.")
        self.passes_its_load = pyo.Constraint(
            expr=passed_heat(duty, self.required_ntu * self.capacity_rate, passes) / duty.heat_load == 1,
            doc="Q = P(NTU°, R)·G·c_p·(t_hot,in − t_cold,in).",
        )
        self.add_liquids(plate, pack, duty)
        self.predicted = self.predicted.with_approaches(duty.end_differences)
        if has_uneven_flow:
            self.add_uneven_flow(plate, pack)

    def add_demand(self) -> None:
        self.log_required_ntu = pyo.Var(
            bounds=tuple(map(math.log, _NTU)), doc="Logarithm of NTU°, which the duty needs."
        )
        self.required_ntu = pyo.exp(self.log_required_ntu)
        self.stream_rate = parameters(StreamRates._fields, "Money a year for one W of load, and for one m³/s.")
        self.offset = parameter("The most that the heat could earn in a year. With it, the annual cost is positive.")

    def add_rates(self) -> Rates:
        return _running(super().add_rates(), StreamRates(*self.stream_rate.values()), self.symbols, self.offset)


@dataclass(frozen=True)
class FreePoint(CleanPoint[FreeBlock]):
    """`case` has the warmest temperatures that the duty may take, for the rules of the sheet.

    `duty` is only where the search starts. Each check has the duty that the model has reached.
    """

    network: Network
    place: int
    first_state: Mapping[str, float]
    offset: float
    steady_sides: tuple[str, ...]  # those whose flow no free value moves

    @cached_property
    def duty(self) -> Duty:
        return self._duty_in(self.first_state)

    def _duty_in(self, state: Mapping[str, float]) -> Duty:
        return self.network.topology.duty(self.place, state, self.network.fluids, self.case)

    @property
    def is_exact(self) -> bool:
        return False

    @property
    def is_possible(self) -> bool:
        """Allow only equal passes under "best", as each arrangement of unequal ones is a model of its own."""
        return self.has_equal_passes or self.case.pack.passes != "best"

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        """The least approach is not for an end whose two temperatures are stated."""
        ends = self.network.topology.ends(self.place)
        sides = [side for side, keys in zip(SIDES, ends, strict=True) if not set(keys) <= set(self.network.fixed)]
        return requirements_of(self.case, (*TWO_LIQUIDS, *(_APPROACHES[side] for side in sides)))

    @cached_property
    def rates(self) -> Rates:
        return rates_of(self.case, (1.0, 1.0))

    def minimised(self, pack: Pack, check: Check[PackState]) -> float:
        rates = _running(self.rates, stream_rates(self.case), check.simulated.duty, self.offset)
        return objective_of(self.case).measure(check.plate, pack, check.performance, rates)

    def in_metre_ports(self) -> dict[str, SidePerformance]:
        """Leave out the flows that the design may still change."""
        return {side: figures for side, figures in super().in_metre_ports().items() if side in self.steady_sides}

    def equations(self) -> DutyEquations:
        arguments = self.place, (1, 1) if self.has_equal_passes else self.layout.passes, self.has_uneven_flow
        return DutyEquations(FreeBlock, UniformPackBlock, arguments, self.requirements)

    def load(self, block: FreeBlock) -> None:
        self.load_streams(block)
        block.stream_rate.store_values(stream_rates(self.case)._asdict())
        block.offset.set_value(self.offset)

    def start(self, block: FreeBlock, start: Start) -> None:
        super().start(block, start)
        needed = self.duty.needed_conductance(self.lmtd_correction or 1.0)
        start_at(block.log_required_ntu, math.log(needed / self.duty.hot.capacity_rate))

    def check(self, pressing: Pressing, pack: Pack, ipopt: Ipopt, block: FreeBlock | None) -> Check[PackState] | None:
        """The free values are the model's. All others follow from them by the true properties."""
        assert block is not None
        state = settled(self.network, block.model().streams.read())
        duty = self._duty_in(state) if state else None
        if duty is None or min(duty.end_differences) <= 0:
            return None
        check = self.check_on(duty, duty.correction(self.layout.passes), pressing, pack)
        return replace(check, performance=check.performance.with_approaches(duty.end_differences))

    def describe(self, pressing: Pressing, check: Check[PackState], ipopt: Ipopt) -> Result:
        duty, (load, hot, cold, _) = check.simulated.duty, self.network.topology.exchanges[self.place]
        assert hot is not None
        state = {load: duty.heat_load, hot.inlet: duty.hot.inlet, hot.outlet: duty.hot.outlet}
        state |= {cold.inlet: duty.cold.inlet, cold.outlet: duty.cold.outlet}
        chosen = in_state(self.case, self.network.topology.exchanges[self.place], state)
        result = describe_liquids(chosen, pressing.types, check.simulated, duty.correction(self.layout.passes))
        return replace(result, cost=result.cost and replace(result.cost, beyond_the_objective=-self.offset))
