"""Mixed channels as a kind of duty."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case.packs import ChannelAngle, Layout, kind_angles
from phe_opt.case.schema.sections import Case
from phe_opt.duties.liquid.kind import Liquids, has_two_liquids
from phe_opt.duties.liquid.point import LiquidPoint
from phe_opt.duties.mixed.point import MixedPoint
from phe_opt.duties.mixed.simulation import evaluate_mix
from phe_opt.duties.point import Point

# A hard and a soft plate side by side make an M channel, so a pack of two kinds holds M and one of the others.
_CHOICES = ("H", "M", "L", "HM", "ML")


class MixedChannels(Liquids):
    is_quick = False
    evaluate = staticmethod(evaluate_mix)

    @staticmethod
    def claims(case: Case) -> bool:
        """Claim every case with two liquids and a mix of plates, even one with a deposit.

        Only a rating takes both a mix and a deposit, and it rates the clean pack.
        """
        return has_two_liquids(case) and bool(case.plate.mix)

    def point(self, layout: Layout) -> Point[Any, Any]:
        return MixedPoint(self.case, layout) if len(layout.kinds) == 2 else LiquidPoint(self.case, layout)

    def channel_choices(self) -> dict[str, tuple[ChannelAngle, ...]]:
        angles = kind_angles(self.case.plate)
        return {names: tuple(ChannelAngle(name, angles[name]) for name in names) for names in _CHOICES}

    def beyond_the_proof(self) -> Iterator[tuple[str, str, str]]:
        yield "plate.mix", "mixed channels", "Give plate.angle in its place"
