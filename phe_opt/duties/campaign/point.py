"""A duty that must hold on every day of a campaign, while a deposit grows."""

import math

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import SIDES, deposit_laws
from phe_opt.duties.campaign.block import STEPS, CampaignBlock
from phe_opt.duties.campaign.result import with_campaign
from phe_opt.duties.campaign.simulation import Campaign, campaign_of, duration_of
from phe_opt.duties.liquid.point import TwoLiquidsPoint, performance_of
from phe_opt.duties.liquid.result import describe_liquids
from phe_opt.duties.point import Check, Start
from phe_opt.model.blocks import start_at
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.pack_block import UniformPackBlock
from phe_opt.model.requirements import Performance, SidePerformance
from phe_opt.results.exchanger import Result
from phe_opt.simulation.pack import PackState
from phe_opt.solver.interface import Ipopt

# The deposit over the gap at the end of each step, to start from.
_START_SHARES = (0.011, 0.018, 0.03)


class CampaignPoint(TwoLiquidsPoint[CampaignBlock, Campaign]):
    @property
    def is_possible(self) -> bool:
        return self.has_equal_passes

    @property
    def wanted_zones(self) -> int:
        return 0

    def equations(self) -> DutyEquations:
        return DutyEquations(CampaignBlock, UniformPackBlock, (tuple(deposit_laws(self.case)),), self.requirements)

    def load(self, block: CampaignBlock) -> None:
        super().load(block)
        block.duration.set_value(duration_of(self.case))
        for side, stream in self.duty.streams.items():
            block.temperature[side].set_value(stream.mean_temperature)
        for side, law in deposit_laws(self.case).items():
            for component, value in zip(block.deposits[side].law, law, strict=True):
                component.set_value(value)

    def start(self, block: CampaignBlock, start: Start) -> None:
        for deposit in block.deposits.values():
            for variable, share in zip(deposit.log_share.values(), _START_SHARES, strict=True):
                start_at(variable, math.log(share))
            start_at(deposit.log_last_share, math.log(_START_SHARES[-1]))
        super().start(block, start)

    def check(self, pressing: Pressing, pack: Pack, ipopt: Ipopt, block: CampaignBlock | None) -> Check[Campaign]:
        """Simulate the campaign, and give each figure its worst value over the whole of it."""
        campaign = campaign_of(self.case, pressing.plate, pack)
        days = [performance_of(self._on_duty(snapshot.state), 1.0) for snapshot in campaign.snapshots]
        area_ratio = min(day.area_ratio for day in days)
        least_heat = min(snapshot.state.duty.heat_load for snapshot in campaign.snapshots)
        if least_heat < self.duty.heat_load:
            area_ratio = min(area_ratio, least_heat / self.duty.heat_load)
        if campaign.blocked:
            area_ratio = min(area_ratio, campaign.times[-1] / duration_of(self.case))
        hot, cold = (
            SidePerformance(
                pressure_drop=max(day.side(side).pressure_drop for day in days),
                wall_shear=min(day.side(side).wall_shear for day in days),
                port_velocity=max(day.side(side).port_velocity for day in days),
            )
            for side in SIDES
        )
        return Check(pressing.plate, Performance(area_ratio, hot, cold), campaign)

    def _on_duty(self, state: PackState) -> PackState:
        return state._replace(duty=self.duty)

    def correct(self, block: CampaignBlock, check: Check[Campaign]) -> None:
        """Give the block's deposits the mean thickness that the simulation ends with."""
        last = check.simulated.snapshots[-1]
        for side, layer in zip(check.simulated.sides, last.thickness, strict=True):
            deposit = block.deposits[side]
            simulated = max(float(layer.mean()) / last.state.sides[side].channel.gap, 1e-15)
            deposit.growth_correction.set_value(simulated / math.exp(deposit.log_share[len(STEPS) - 1].value))
            start_at(deposit.log_last_share, math.log(simulated))

    def describe(self, pressing: Pressing, check: Check[Campaign], ipopt: Ipopt) -> Result:
        last_day = self._on_duty(check.simulated.snapshots[-1].state)
        return with_campaign(
            describe_liquids(self.case, pressing.types, last_day, 1.0, cross_checks=False), check.simulated
        )
