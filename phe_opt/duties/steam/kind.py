"""Condensing steam as a kind of duty."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case import steam
from phe_opt.case.checks.gauge import with_gauge_doubt
from phe_opt.case.packs import Layout, given_pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import given_pressing
from phe_opt.case.schema.sections import Case, deposit_laws
from phe_opt.case.steam import SteamDuty
from phe_opt.duties.kind import DutyKind
from phe_opt.duties.point import Point
from phe_opt.duties.steam.block import STEAM_AND_COOLANT
from phe_opt.duties.steam.failures import condenser_faults
from phe_opt.duties.steam.point import SteamPoint
from phe_opt.duties.steam.result import describe_condenser
from phe_opt.duties.steam.simulation import run_again, run_condenser
from phe_opt.duties.steam.unknowns import solve_steam
from phe_opt.errors import InfeasibleError
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS
from phe_opt.physics.fluids.steam import saturation, saturation_pressure
from phe_opt.rating.bases import with_bases_by
from phe_opt.rating.describe import with_notices
from phe_opt.rating.notices import broken_limits
from phe_opt.rating.states import State
from phe_opt.results.exchanger import OnBasis, Result
from phe_opt.results.tender import TenderStream
from phe_opt.solver.interface import Ipopt


class Steam(DutyKind):
    liquid_sides = ("cold",)
    rates_with_ipopt = True
    takes_passes = compares_gap_rules = False
    inputs = ("hot.pressure", "hot.quality", "hot.outlet_quality", "hot.air", "model.steam_zone_loss", "model.chisholm")

    @staticmethod
    def claims(case: Case) -> bool:
        return case.hot.is_steam and not (case.cold.is_steam or case.plate.mix or deposit_laws(case))

    def point(self, layout: Layout) -> Point[Any, Any]:
        return SteamPoint(self.case, layout)

    def rate(self, ipopt: Ipopt) -> Result:
        case = self.case
        run = run_condenser(case, _duty_of(case), given_pressing(case), given_pack(case), ipopt)
        result = describe_condenser(case, run, ipopt)
        broken = broken_limits(result, run.pressing.plate, STEAM_AND_COOLANT, self.states_duty())
        return with_notices(result, broken, first=True)

    def rate_installed(self, ipopt: Ipopt) -> Result:
        try:
            return super().rate_installed(ipopt)
        except InfeasibleError as error:
            raise with_gauge_doubt(error, self.case) from None

    def solve_unknowns(self, ipopt: Ipopt) -> Result:
        return solve_steam(self.case, ipopt)

    def states_duty(self) -> bool:
        return steam.asks_steam_duty(self.case)

    def faults(self, state: State) -> Iterator[str]:
        return condenser_faults(state)

    def hot_stream(self, result: Result) -> TenderStream:
        # The case lacks the pressure where a rating has solved for it.
        stream = self.case.hot.model_copy(update={"pressure": result.hot.pressure_Pa})
        inlet = steam.steam_inlet(stream, result.cold.inlet_C + ZERO_CELSIUS)
        quality = min(inlet.dryness, 1.0)
        gas_flow = result.hot.flow_kg_s * (stream.air + quality * (1 - stream.air))
        condensate = saturation(saturation_pressure(result.hot.outlet_C + ZERO_CELSIUS)).liquid
        return TenderStream(
            volume_flow_m3_s=gas_flow / inlet.state.gas.density * inlet.temperature / inlet.state.temperature,
            at_inlet=inlet.state.gas,
            at_outlet=condensate,
            inlet_quality=quality,
        )

    def beyond_the_proof(self) -> Iterator[tuple[str, str, str]]:
        yield "hot.fluid", "a condenser", "Give two liquids"

    def rate_again(self, design: Result, settings: dict[str, Any], ipopt: Ipopt) -> Result:
        case = vary(design.case, settings)
        return describe_condenser(case, run_again(case, _duty_of(case), design.restart), ipopt)

    def with_bases(self, result: Result, ipopt: Ipopt) -> Result:
        def condensing(case: Case) -> OnBasis:
            duty = _duty_of(case)
            run = run_again(vary(self.case, {"model.basis": case.model.basis}), duty, result.restart)
            out_of_reach = None if duty.outlet_dryness is None else -1.0
            margin = run.on_duty.margin if run.on_duty else out_of_reach
            return OnBasis(margin, run.free.hot.pressure_drop, run.free.cold.pressure_drop)

        return with_bases_by(condensing, result)

    @staticmethod
    def implied_inputs(case: Case) -> dict[str, float]:
        return {"hot.outlet_quality": steam.VENTED_WITH_AIR} if case.hot.air and case.hot.outlet_quality is None else {}


def _duty_of(case: Case) -> SteamDuty:
    return steam.resolve_steam_duty(case) if steam.asks_steam_duty(case) else steam.entering_steam(case)
