"""The section of one sheet that leaves a given mean gap on either face."""

import math
from typing import NamedTuple

from phe_opt.physics.geometry import Profile
from phe_opt.physics.sheet import Sheet

# A corner of the line that draws the section: its distance along the pitch, and its height.
Vertex = tuple[float, float]
# Gaps that differ by less than this share are equal.
_EQUAL = 1e-4
_STEPS_OF_A_SINE, _STEPS_OF_AN_ARC = 48, 12


class Wave(NamedTuple):
    """The sheet's mid-plane. The next sheet is its mirror image, so each gap is twice the mean distance to a crest.

    A sinusoid leaves equal gaps. Any other sheet is made of arcs and straight flanks. Its furrows towards the deeper
    channel end in a flat land, which gives that channel its share. `radius` is the least, and `stretch` is Fx.
    """

    pitch: float
    hot_gap: float
    cold_gap: float
    radius: float
    stretch: float
    land: float | None = None  # None for a sinusoid

    @property
    def depth(self) -> float:
        return (self.hot_gap + self.cold_gap) / 2

    def points(self) -> list[Vertex]:
        """Return the section over one pitch, with heights from 0 to the depth. The hot channel lies above."""
        rising = self._half_of_a_sine() if self.land is None else self._half_with_arcs(self.land)
        whole = [*rising, *((self.pitch - x, z) for x, z in reversed(rising[:-1]))]
        return whole if self.hot_gap >= self.cold_gap else [(x, self.depth - z) for x, z in whole]

    def _half_of_a_sine(self) -> list[Vertex]:
        shares = [step / _STEPS_OF_A_SINE for step in range(_STEPS_OF_A_SINE + 1)]
        return [(share * self.pitch / 2, self.depth * (1 - math.cos(math.pi * share)) / 2) for share in shares]

    def _half_with_arcs(self, land: float) -> list[Vertex]:
        slope, _ = _flank((self.pitch - land) / 2, self.depth, self.radius)
        turns = [slope * step / _STEPS_OF_AN_ARC for step in range(_STEPS_OF_AN_ARC + 1)]
        arc = [(self.radius * math.sin(turn), self.radius * (1 - math.cos(turn))) for turn in turns]
        lower = [(land / 2 + x, z) for x, z in arc]
        upper = [(self.pitch / 2 - x, self.depth - z) for x, z in reversed(arc)]
        return [(0.0, 0.0), *lower, *upper] if land else [*lower, *upper]


def _flank(run: float, depth: float, radius: float) -> tuple[float, float]:
    """The slope and the length of the tangent between two arcs that rise by `depth` over `run`."""
    length = math.sqrt(max(run**2 + depth**2 - 4 * radius * depth, 0.0))
    return math.atan2(depth - 2 * radius, run) + math.atan2(2 * radius, length), length


def wave_of(sheet: Sheet, hot_gap: float, cold_gap: float, profile: Profile) -> Wave:
    """The arcs have the radius of the sinusoid's crest, or the largest that fits without an undercut.

        land = pitch·|hot gap − cold gap|/(hot gap + cold gap)

    >>> round(wave_of(Sheet(2.5e-3, 0.5, 60, 1.14), 3e-3, 2e-3, "sinusoidal").land, 9)  # a fifth of 10 mm
    0.002
    """
    pitch, depth = sheet.pitch, (hot_gap + cold_gap) / 2
    if profile == "sinusoidal" and math.isclose(hot_gap, cold_gap, rel_tol=_EQUAL):
        return Wave(pitch, hot_gap, cold_gap, sheet.crest_radius, sheet.enlargement)
    run = pitch * min(hot_gap, cold_gap) / (2 * depth)
    radius = min(sheet.crest_radius, (run**2 + depth**2) / (4 * depth) if run > depth else run / 2)
    slope, straight = _flank(run, depth, radius)
    land = max(pitch - 2 * run, 0.0)
    return Wave(pitch, hot_gap, cold_gap, radius, (land + 2 * straight + 4 * radius * slope) / pitch, land)
