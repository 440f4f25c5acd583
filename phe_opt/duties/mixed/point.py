"""A duty between two liquids on a pack of two kinds of channel."""

import math
from typing import Any

from phe_opt.case.packs import Pack, mixed_pack
from phe_opt.duties.liquid.point import CleanPoint
from phe_opt.duties.mixed.block import MixedBlock, MixedPackBlock
from phe_opt.duties.mixed.simulation import evaluate_mix
from phe_opt.duties.point import Start
from phe_opt.model.blocks import start_at
from phe_opt.model.design_model import DutyEquations

# A softer channel takes about this many times the flow of the harder one beside it.
_SOFTER_FLOW = 1.5
# With the plate given, no size can make up for a rounded count, so this many more counts are tried each way.
_FURTHER_SPLITS = 3


class MixedPoint(CleanPoint[MixedBlock]):
    evaluate = staticmethod(evaluate_mix)

    @property
    def is_possible(self) -> bool:
        return self.has_equal_passes and bool(self.whole_counts())

    def equations(self) -> DutyEquations:
        return DutyEquations(MixedBlock, MixedPackBlock, (self.has_uneven_flow, self.duty.direction), self.requirements)

    def load(self, block: MixedBlock) -> None:
        super().load(block)
        block.capacity_ratio.set_value(self.duty.hot.capacity_rate / self.duty.cold.capacity_rate)
        for own, kind in zip(block.kinds, self.layout.kinds, strict=True):
            own.angle.set_value(kind.angle)

    def starting_pack(self, plates: float, start: Start) -> Pack:
        channels = (plates - 1) / 2
        return mixed_pack(self.layout, start.first_kind_share * channels, (1 - start.first_kind_share) * channels)

    def start(self, block: MixedBlock, start: Start) -> None:
        super().start(block, start)
        start_at(block.log_ntu, math.log(block.required_ntu.value * (1 + self.case.design.margin)))
        for stream in (block.hot, block.cold):
            start_at(stream.split, math.log(_SOFTER_FLOW * (1 - start.first_kind_share) / start.first_kind_share))

    def whole_counts(self) -> list[int]:
        """Both sides have the same channels, and every pass has one of each kind."""
        passes, hot_channels = self.layout.passes[0], self.case.pack.hot_channels
        return [
            plates
            for plates in super().whole_counts()
            if plates % 2 == 1 and plates // 2 >= 2 * passes and hot_channels in (None, plates // 2)
        ]

    def packs_of(self, plates: int, near: Pack, widely: bool) -> list[Pack]:
        passes = self.layout.passes[0]
        in_a_pass = plates // 2 // passes
        ideal = min(max(in_a_pass * near.mix[0].channels / near.hot_channels, 1), in_a_pass - 1)
        reach = _FURTHER_SPLITS if widely else 0
        counts = range(max(math.floor(ideal) - reach, 1), min(math.ceil(ideal) + reach, in_a_pass - 1) + 1)
        return [mixed_pack(self.layout, passes * first, passes * (in_a_pass - first)) for first in counts]

    def decisions(self, pack: Pack) -> dict[str, Any]:
        return super().decisions(pack) | {
            "plate.mix": list(self.case.plate.mix),
            "plate.angle": None,
            "pack.hot_channels": None,
            "pack.channels": {kind.name: kind.channels for kind in pack.mix},
        }
