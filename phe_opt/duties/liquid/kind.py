"""Two clean liquids as a kind of duty."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case.duty import entering_streams, load_of, resolve_duty, states_duty
from phe_opt.case.keys import restate
from phe_opt.case.packs import Layout, given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws, stream_of
from phe_opt.duties.kind import DutyKind
from phe_opt.duties.liquid.point import LiquidPoint
from phe_opt.duties.liquid.result import liquid_at_its_ends, rate_liquids
from phe_opt.duties.liquid.unknowns import solve_liquids
from phe_opt.duties.point import Point
from phe_opt.message import Key, Notice, joined
from phe_opt.rating.states import State, liquid_faults, order_faults
from phe_opt.results.exchanger import Result
from phe_opt.results.tender import TenderStream
from phe_opt.simulation.pack import evaluate
from phe_opt.solver.interface import Ipopt


class Liquids(DutyKind):
    is_quick = True
    evaluate = staticmethod(evaluate)

    @staticmethod
    def claims(case: Case) -> bool:
        return has_two_liquids(case) and not case.plate.mix and not deposit_laws(case)

    def point(self, layout: Layout) -> Point[Any, Any]:
        return LiquidPoint(self.case, layout)

    def rate(self, ipopt: Ipopt) -> Result:
        case = self.case
        return rate_liquids(case, self.evaluate(given_plate(case), given_pack(case), entering_streams(case)))

    def solve_unknowns(self, ipopt: Ipopt) -> Result:
        return solve_liquids(self.case, self.evaluate)

    def states_duty(self) -> bool:
        return states_duty(self.case)

    def faults(self, state: State) -> Iterator[str]:
        yield from order_faults(state, state.hot.inlet_C)
        for side in (state.hot, state.cold):
            yield from liquid_faults(side, state.heat_load)

    def hot_stream(self, result: Result) -> TenderStream:
        return liquid_at_its_ends(result, "hot")

    def beyond_the_proof(self) -> Iterator[tuple[str, str, str]]:
        return iter(())

    def without_surplus(self) -> tuple[Case, list[Notice]]:
        case = self.case
        whole = [f"{side}.flow" for side in SIDES if load_of(stream_of(case, side))]
        if len(whole) + bool(case.heat_load) < 2:
            return case, []
        load = restate(case, "heat_load", resolve_duty(case).heat_load, 15)
        message = "The heat balance has surplus values. Here the load and the temperatures vary, and {flows} follow."
        notice = Notice("surplus_values", message, flows=joined(map(Key, whole), " and "))
        return vary(case, dict.fromkeys(whole) | {"heat_load": load}), [notice]


def has_two_liquids(case: Case) -> bool:
    return all(not stream.is_steam for stream in (case.hot, case.cold))
