"""Packs of plates: their counts of plates and channels, their passes and their kinds of channel."""

from collections.abc import Iterator
from typing import NamedTuple

from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case, PlateSection
from phe_opt.physics import geometry
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.ops import Num


class ChannelAngle(NamedTuple):
    """A kind of channel in a mixed pack, with its name (H, M or L) and the angle at which it acts."""

    name: str
    angle: float


class Layout(NamedTuple):
    """The arrangement of a pack without its counts: its passes and, in a mix, its one or two kinds of channel."""

    passes: Passes = (1, 1)
    kinds: tuple[ChannelAngle, ...] = ()


class KindCount(NamedTuple):
    """A kind of channel in a mixed pack, with the number of such channels on each side."""

    name: str
    angle: float
    channels: Num


class Pack(NamedTuple):
    """A stack of plates: the channels on each side, the passes and, in a mix, the channels of each kind.

    The counts are whole numbers, except during the search for a design.
    """

    hot_channels: Num
    cold_channels: Num
    passes: Passes = (1, 1)
    mix: tuple[KindCount, ...] = ()

    @property
    def idle_plates(self) -> int:
        """Return the number of end plates, which pass no heat."""
        return geometry.END_PLATES

    @property
    def plates(self) -> Num:
        return self.hot_channels + self.cold_channels + 1

    @property
    def surplus(self) -> Num:
        """Return the number of hot channels less the number of cold channels."""
        return self.hot_channels - self.cold_channels

    def area(self, plate: Plate) -> float:
        return geometry.pack_area(self.plates, plate.area)

    def scaled(self, factor: float) -> "Pack":
        """Return the pack with all its counts multiplied by `factor`, and not rounded."""
        mix = tuple(kind._replace(channels=factor * kind.channels) for kind in self.mix)
        return Pack(factor * self.hot_channels, factor * self.cold_channels, self.passes, mix)

    @property
    def has_even_passes(self) -> bool:
        """Return whether the channels of each side divide equally among that side's passes."""
        return self.hot_channels % self.passes[0] == 0 and self.cold_channels % self.passes[1] == 0


def mixed_pack(layout: Layout, *counts: float) -> Pack:
    """Return the pack that has, on each side, these counts of the layout's kinds of channel."""
    mix = tuple(KindCount(kind.name, kind.angle, count) for kind, count in zip(layout.kinds, counts, strict=True))
    return Pack(sum(counts), sum(counts), layout.passes, mix)


def passes_of(case: Case) -> Passes:
    """Return the case's hot and cold passes, or one pass on each side if the case asks for the best."""
    return (1, 1) if case.pack.passes == "best" else case.pack.passes


def kind_angles(plate: PlateSection) -> dict[str, float]:
    """Return the angle of the H, M and L channels of a mix.

    An M channel lies between a hard and a soft plate, and acts as a channel of their mean angle.
    """
    soft, hard = sorted(plate.mix)
    return {"H": hard, "M": (soft + hard) / 2, "L": soft}


def given_pack(case: Case) -> Pack:
    """Return the pack of a case that fixes its counts. Unless the case says otherwise, an odd channel is hot."""
    if counts := case.pack.channels:
        kinds = (KindCount(name, angle, getattr(counts, name)) for name, angle in kind_angles(case.plate).items())
        mix = tuple(kind for kind in kinds if kind.channels)
        each_side = sum(kind.channels for kind in mix)
        return Pack(each_side, each_side, passes_of(case), mix)
    channels = int(case.pack.plates.low) - 1
    hot = case.pack.hot_channels or (channels + 1) // 2
    return Pack(hot, channels - hot, passes_of(case))


def packs_of(plates: int, passes: Passes, hot_channels: int | None = None) -> Iterator[Pack]:
    """Yield the packs of so many plates in which each side's channels divide equally among its passes.

    If `hot_channels` is given, only a pack with that many hot channels is yielded.
    """
    for hot in dict.fromkeys((plates // 2, (plates - 1) // 2)):
        pack = Pack(hot, plates - 1 - hot, passes)
        if pack.cold_channels >= 1 and hot >= 1 and pack.has_even_passes and hot_channels in (None, hot):
            yield pack


def plate_count_bounds(case: Case) -> Span:
    """Return the bounds `pack.plates`, narrowed to the counts that fit a stated number of hot channels."""
    plates, hot = case.pack.plates, case.pack.hot_channels
    return Span(plates.clip(2 * hot), plates.clip(2 * hot + 2)) if hot else plates
