"""The wall factor of a film coefficient, for every temperature that the wall can have."""

import math

import numpy as np

from phe_opt.case.duty import StreamDuty
from phe_opt.case.schema.stream import PropertyTable
from phe_opt.proof.affine import Affine
from phe_opt.proof.curves import Chord
from phe_opt.proof.intervals import Interval

_CELLS = 256
# A curve that bends one way within a cell leaves its chord by at most twice what it does in the middle.
# Twice that again is allowed, and the worst cell's allowance goes for all.
_STRAY_OVER_MIDDLE = 4.0
_NARROWEST_CELL = 1e-9


class WallRatio:
    """`StreamDuty.wall_ratio` against θ, the wall's share of the way to the other stream's temperature.

    Properties come from libraries that take no intervals. So the logarithm is held as a broken line through samples,
    with an allowance either side. It need not be monotonic.
    """

    def __init__(self, stream: StreamDuty, other_temperature: float, by_prandtl: bool) -> None:
        own, difference = stream.mean_temperature, other_temperature - stream.mean_temperature

        def sampled(shares: np.ndarray) -> np.ndarray:
            walls = (own + shares * difference).tolist()
            return np.array([math.log(stream.wall_ratio(wall, by_prandtl)) for wall in walls])

        corners = (np.array(_corners(stream)) - own) / difference
        shares = np.union1d(np.linspace(0, 1, _CELLS + 1), corners[(corners > 0) & (corners < 1)])
        self.shares = shares[np.diff(shares, prepend=-1) > _NARROWEST_CELL]
        self.values = sampled(self.shares)
        in_the_middle = sampled((self.shares[1:] + self.shares[:-1]) / 2) - (self.values[1:] + self.values[:-1]) / 2
        steps = np.diff(self.values)
        slopes = steps / np.diff(self.shares)
        self.allowance = _STRAY_OVER_MIDDLE * np.abs(in_the_middle).max() + _NARROWEST_CELL * (1 + np.abs(slopes).max())
        # Running totals, from which those of any stretch follow.
        self._rises, self._falls = _running_totals(steps)
        self._upward_bends, self._downward_bends = _running_totals(np.diff(slopes))

    def at(self, share: Affine) -> Interval:
        """θ lies between 0 and 1 whatever `share` allows, as a film is one of the resistances in series."""
        share = share._replace(low=np.fmax(share.low, 0.0), high=np.fmin(share.high, 1.0))
        chord = Chord(share, lambda each: np.interp(each, self.shares, self.values))
        first_cell, last_cell = (np.searchsorted(self.shares[1:-1], end) for end in (share.low, share.high))
        # A change of slope takes a line off its chord by at most that change times a quarter of the width.
        below, above = (
            (bends[last_cell] - bends[first_cell]) * chord.width / 4 + self.allowance
            for bends in (self._upward_bends, self._downward_bends)
        )
        rise, fall = (
            np.interp(share.high, self.shares, total) - np.interp(share.low, self.shares, total) + self.allowance
            for total in (self._rises, self._falls)
        )
        logarithm = chord.plus(chord.rest(below, above), chord.first - fall, chord.first + rise)
        return Interval(logarithm, in_logarithms=True)


def _corners(stream: StreamDuty) -> list[float]:
    """The temperatures at which a property may turn sharply: the ends of its data, and a table's rows."""
    fluid, stated = stream.fluid, stream.stated.fluid
    rows = stated.temperature if isinstance(stated, PropertyTable) else ()
    return [fluid.coldest.temperature, fluid.hottest.temperature, *fluid.data_range, *rows]


def _running_totals(changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the running totals of the positive changes and of the sizes of the negative ones. Both start at zero."""
    changes = np.append(0.0, changes)
    return np.cumsum(np.maximum(changes, 0.0)), np.cumsum(np.maximum(-changes, 0.0))
