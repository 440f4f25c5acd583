"""Branch and bound over the boxes of one problem."""

import math

import numpy as np

from phe_opt.proof.bounding import Bounded, bounded
from phe_opt.proof.enclosure import BoxRating
from phe_opt.proof.space import SURPLUS, WORKING, Boxes, Space
from phe_opt.sizing.problem import DesignProblem

# So many boxes are bounded in one step. With fewer than the least, NumPy's time per call would be most of the step's.
_LEAST_BATCH, _MOST_BATCH = 128, 1024
# A place is worth a solve once the limits are known there within this share.
_LEAST_CERTAINTY = 0.01
# The share of the area that is taken to hang on rounding a count or a sheet, over the share that it is rounded by.
_COST_OF_ROUNDING = 0.3
# A little off the middle, so that a cut does not fall on a whole count and leave it in both halves.
_CUT_AT = 0.499


class BranchAndBound:
    """Every design that keeps the limits is in one of the `open` boxes, or is no smaller than a step's target was."""

    def __init__(self, problem: DesignProblem) -> None:
        self.space = Space(problem)
        self.open = self.space.whole()
        self.boxes_bounded = 0
        # A place where the last step saw promise of a design below its target.
        self.lead: np.ndarray | None = None
        self._rating = BoxRating(self.space)
        self._lowest_target = math.inf

    @property
    def bound(self) -> float:
        """The logarithm of an area that no design is below. It is endless if there is no design."""
        return min(self._lowest_target, float(self.open.bound.min(initial=math.inf)))

    def step(self, target: float) -> None:
        """Bound and cut the lowest boxes. What cannot be below `target`, the logarithm of an area, is dropped."""
        self._lowest_target, self.lead = min(self._lowest_target, target), None
        batch = self._take_batch(target)
        if not batch.number:
            return
        found = bounded(batch, self._rating.enclose(batch), target)
        self.boxes_bounded += batch.number
        is_open = found.boxes.bound < target
        self.open = self.open.joined(self._cut(found, is_open))
        if (leads := np.flatnonzero(is_open & (found.doubt < _LEAST_CERTAINTY))).size:
            self.lead = found.best_place[:, leads[(found.boxes.bound + found.doubt)[leads].argmin()]]

    def _take_batch(self, target: float) -> Boxes:
        boxes = self.open
        is_taken = np.ones(boxes.number, dtype=bool)
        if boxes.number > _MOST_BATCH:
            is_taken[np.argpartition(boxes.bound, _MOST_BATCH)[_MOST_BATCH:]] = False
        is_open = boxes.bound < target
        self.open = boxes.chosen(is_open & ~is_taken)
        return boxes.chosen(is_open & is_taken)

    def _cut(self, found: Bounded, is_open: np.ndarray) -> Boxes:
        """Halve each open box across the axis that spoils its bound most, and again while there are few."""
        boxes = found.boxes.chosen(is_open)
        urgency = (found.error_by_axis + self._cost_of_fractions(found.best_place))[:, is_open]
        while boxes.number:
            width, each = boxes.high - boxes.low, np.arange(boxes.number)
            axis = np.where(width > 0, urgency + 1e-9 * width, -1.0).argmax(axis=0)
            upper_low, lower_high = boxes.low.copy(), boxes.high.copy()
            upper_low[axis, each] = lower_high[axis, each] = (boxes.low + _CUT_AT * width)[axis, each]
            boxes = boxes._replace(high=lower_high).joined(boxes._replace(low=upper_low))
            if boxes.number >= _LEAST_BATCH:
                break
            urgency[axis, each] /= 3
            urgency = np.tile(urgency, 2)
        return self.space.trimmed(boxes)

    def _cost_of_fractions(self, place: np.ndarray) -> np.ndarray:
        """A bound is low where it rests on a fraction of a plate, or on a sheet between two standard ones."""
        cost = np.zeros_like(place)
        for axis, steps in self.space.steps.items():
            above = np.minimum(np.searchsorted(steps, place[axis]), len(steps) - 1)
            nearest = steps[above], steps[np.maximum(above - 1, 0)]
            cost[axis] = _COST_OF_ROUNDING * np.abs(np.array(nearest) - place[axis]).min(axis=0)
        cost[self.space.axes[SURPLUS]] /= np.exp(place[self.space.axes[WORKING]])
        return cost
