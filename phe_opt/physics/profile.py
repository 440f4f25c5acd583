"""The section of one sheet that leaves a given mean gap on either face."""

import math
from typing import NamedTuple

from phe_opt.physics.geometry import Profile
from phe_opt.physics.ops import Num, atan, smooth_max, sqrt
from phe_opt.physics.sheet import Sheet

# A corner of the line that draws the section: its distance along the pitch, and its height.
Vertex = tuple[float, float]
# Gaps that differ by less than this share are equal.
_EQUAL = 1e-4
# The width, in pitches, over which a corner of the formulas is rounded for the solver.
_ROUNDING = 1e-6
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
        slope, _ = _flank((1 - land / self.pitch) / 2, self.depth / self.pitch, self.radius / self.pitch)
        turns = [slope * step / _STEPS_OF_AN_ARC for step in range(_STEPS_OF_AN_ARC + 1)]
        arc = [(self.radius * math.sin(turn), self.radius * (1 - math.cos(turn))) for turn in turns]
        lower = [(land / 2 + x, z) for x, z in arc]
        upper = [(self.pitch / 2 - x, self.depth - z) for x, z in reversed(arc)]
        return [(0.0, 0.0), *lower, *upper] if land else [*lower, *upper]


def _flank(run: Num, depth: Num, radius: Num) -> tuple[Num, Num]:
    """Return the slope and the length of the tangent between two arcs that rise by `depth` over `run`, in pitches."""
    # Arcs that are too large have no tangent. A solver may pass through such a section on its way.
    length = sqrt(smooth_max(run**2 + depth**2 - 4 * radius * depth, 0.0, _ROUNDING))
    return atan((depth - 2 * radius) / run) + math.pi / 2 - atan(length / (2 * radius)), length


def section_stretch(gamma: Num, gap_ratio: Num, radius: Num) -> Num:
    """Return the developed over the projected length of a section of arcs, flanks and a land.

    `gap_ratio` is the deeper gap over the shallower, and the arcs' `radius` is in pitches. Each flank with its two
    arcs spans 1/(1 + gap_ratio) of the pitch, and the land takes the rest. A ratio below 1 gives less than its inverse.

    >>> round(section_stretch(0.75, 1.0, 1e-9), 6)  # a triangle with sides 3, 4 and 5
    1.25
    >>> round(section_stretch(1.0, 1.0, 0.25), 4)  # half circles, so π/2
    1.5708
    """
    run = 1 / (1 + gap_ratio)
    slope, length = _flank(run, gamma / 2, radius)
    return 1 + 2 * (length + 2 * radius * slope - run)


def largest_radius(gamma: Num, gap_ratio: Num) -> Num:
    """Return the radius, in pitches, of the largest arcs that fit the section without an undercut.

    On a shallow flank the two arcs then meet. On one that is steeper than 45°, they turn upright first.

    >>> round(largest_radius(0.5, 1.0), 6), round(largest_radius(2.0, 1.0), 6)
    (0.3125, 0.25)
    """
    run, depth = 1 / (1 + gap_ratio), gamma / 2
    upright = smooth_max(depth - run, 0.0, _ROUNDING)
    return (run**2 + depth**2 - upright * upright) / (4 * depth)


def wave_of(sheet: Sheet, hot_gap: float, cold_gap: float, profile: Profile, least_radius: float = math.inf) -> Wave:
    """Return the section that leaves these two mean gaps, in m.

        land = pitch·|hot gap − cold gap|/(hot gap + cold gap)

    Tighter arcs stretch the sheet less, so they have the `least_radius` that its material allows. They are never
    blunter than the sinusoid's crest, nor larger than what fits.

    >>> round(wave_of(Sheet(2.5e-3, 0.5, 60, 1.14), 3e-3, 2e-3, "sinusoidal").land, 9)  # a fifth of 10 mm
    0.002
    """
    pitch = sheet.pitch
    if profile == "sinusoidal" and math.isclose(hot_gap, cold_gap, rel_tol=_EQUAL):
        return Wave(pitch, hot_gap, cold_gap, sheet.crest_radius, sheet.enlargement)
    gamma, gap_ratio = (hot_gap + cold_gap) / pitch, max(hot_gap / cold_gap, cold_gap / hot_gap)
    radius = min(least_radius, sheet.crest_radius, pitch * largest_radius(gamma, gap_ratio))
    land = pitch * abs(hot_gap - cold_gap) / (hot_gap + cold_gap)
    return Wave(pitch, hot_gap, cold_gap, radius, section_stretch(gamma, gap_ratio, radius / pitch), land)
