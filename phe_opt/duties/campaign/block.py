"""One duty on a campaign's last day. The deposit is a variable, grown in a few steps at the mean wall temperature."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pyomo.core as pyo

from phe_opt.case.schema.sections import OTHER_SIDE, SIDES
from phe_opt.duties.liquid.block import LikeChannelsBlock
from phe_opt.model.blocks import Block, add_numbered, parameter, parameters
from phe_opt.model.pack_block import PackBlock
from phe_opt.model.stream_block import ChannelBlock, join_through_wall
from phe_opt.physics.deposit import BLOCKED_GAP, DepositLaw, growth_terms, with_deposit
from phe_opt.physics.exchanger import Plate

# Shares of the campaign. Growth is fastest at first.
STEPS = (0.1, 0.3, 0.6)
# The thickest deposit that a design may reach, over the gap.
THICKEST = 0.9 * (1 - BLOCKED_GAP) / 2


class DepositBlock(Block):
    def __init__(self) -> None:
        super().__init__()
        for name in DepositLaw._fields:
            self.add_component(name, parameter(f"The deposit's {name.replace('_', ' ')}."))
        self.law = DepositLaw(*map(self.component, DepositLaw._fields))
        self.growth_correction = parameter("The full simulation's mean thickness over this block's.")
        self.log_share = pyo.Var(
            range(len(STEPS)), bounds=(-40, math.log(THICKEST)), doc="Logarithm of δ/b at the end of each step."
        )
        # A factor on the rate would not do: a deposit that limits itself hardly follows its rate.
        self.log_last_share = pyo.Var(bounds=(-40, math.log(THICKEST)), doc="Logarithm of δ/b on the last day.")
        self.last_day = pyo.Constraint(
            expr=self.log_last_share == self.log_share[len(STEPS) - 1] + pyo.log(self.growth_correction),
            doc="The last step's deposit, corrected by the full simulation.",
        )

    def share_after(self, steps: int) -> Any:
        """δ/b after so many steps."""
        return pyo.exp(self.log_share[steps - 1]) if steps else 0.0


class CampaignBlock(LikeChannelsBlock):
    def __init__(self, plate: Plate, pack: PackBlock, fouling_sides: tuple[str, ...]) -> None:
        super().__init__()
        self.duration = parameter("Length of the campaign, s.")
        self.temperature = parameters(SIDES, "Each stream's mean, K.")
        self.deposits = {side: DepositBlock() for side in fouling_sides}
        for side, deposit in self.deposits.items():
            self.add_component(f"{side}_deposit", deposit)
            self.adjustable.append((deposit.growth_correction, 1.0))
        last_day = {side: pyo.exp(deposit.log_last_share) for side, deposit in self.deposits.items()}
        self.add_liquids(self.fouled(plate, last_day), pack)
        self.steps = add_numbered(self, "step", [StepBlock(self, plate, pack, place) for place in range(len(STEPS))])

    def fouled(self, clean: Plate, shares: Mapping[str, Any]) -> Plate:
        """The plate with deposits that take these shares of its gaps."""
        channels: dict[str, Any] = {}
        for side, share in shares.items():
            channel = getattr(clean, side)
            channels[side] = with_deposit(channel, share * channel.gap, self.deposits[side].law.conductivity)
        return replace(clean, **channels)

    def own_limits(self) -> Iterator[tuple[list[Any], str]]:
        for side, deposit in self.deposits.items():
            limit = f"The {side} deposit is kept to {THICKEST:.0%} of the gap on each wall, just short of blocking it."
            yield [*deposit.log_share.values(), deposit.log_last_share], limit


class StepBlock(Block):
    """The hot and the cold channel in the middle of one step of the campaign, and the deposit's growth in that step."""

    def __init__(self, duty: CampaignBlock, clean: Plate, pack: PackBlock, place: int) -> None:
        super().__init__()
        ends = {side: (each.share_after(place), each.share_after(place + 1)) for side, each in duty.deposits.items()}
        plate = duty.fouled(clean, {side: (start + end) / 2 for side, (start, end) in ends.items()})
        self.hot = ChannelBlock()
        self.hot.add_flow(duty.hot, plate, plate.hot, duty.hot.flow, pack.hot_channels)
        self.cold = ChannelBlock()
        self.cold.add_flow(duty.cold, plate, plate.cold, duty.cold.flow, pack.cold_channels)
        self.overall_coefficient = join_through_wall(self.hot, self.cold, plate.wall_resistance)
        for side, (start, end) in ends.items():
            own, stream = (self.hot, duty.hot) if side == "hot" else (self.cold, duty.cold)
            deposit, bulk = duty.deposits[side], duty.temperature[side]
            surface = bulk + own.wall_share * (duty.temperature[OTHER_SIDE[side]] - bulk)
            diameter = getattr(plate, side).diameter
            laying, stripping = growth_terms(
                deposit.law, stream.liquid, diameter, own.film_coefficient, own.wall_shear, surface
            )
            time = STEPS[place] * duty.duration
            decay = stripping * time + 1e-6  # never zero, as it divides
            laid = laying * time / getattr(clean, side).gap
            growth = pyo.Constraint(
                expr=pyo.log(end) == pyo.log(start * pyo.exp(-decay) + laid * (1 - pyo.exp(-decay)) / decay),
                doc="dδ/dt = laying − stripping·δ, solved exactly with both terms held at the middle of the step.",
            )
            own.add_component("growth", growth)
