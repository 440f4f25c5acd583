"""Every plate and whole pack that a problem allows, as boxes in a space with one axis for each thing left open."""

import math
from typing import NamedTuple

import numpy as np

from phe_opt.case import design_space
from phe_opt.case.design_space import Shape
from phe_opt.case.packs import Pack, packs_of
from phe_opt.case.pressing import Pressing, structure_of
from phe_opt.case.schema.fields import Span
from phe_opt.case.sheet import thickness_choices
from phe_opt.physics.geometry import END_PLATES
from phe_opt.physics.ops import Num
from phe_opt.proof.affine import along_axis
from phe_opt.proof.intervals import Interval
from phe_opt.sizing.problem import DesignProblem

# The plates that pass heat, and the hot channels less the cold ones.
WORKING, SURPLUS = "working_plates", "surplus"
_NOT_IN_LOGARITHMS = ("angle", SURPLUS)
# A box holds whatever lies within this distance of it, which is far more than any rounding of its corners.
TOLERANCE = 1e-11


class Boxes(NamedTuple):
    """The corners, with a row for each axis and a column for each box. No design in a box is below its `bound`."""

    low: np.ndarray
    high: np.ndarray
    bound: np.ndarray  # the logarithm of an area

    @property
    def number(self) -> int:
        return len(self.bound)

    def chosen(self, which: np.ndarray) -> "Boxes":
        places = np.flatnonzero(which) if which.dtype == bool else which
        return Boxes(self.low.take(places, axis=1), self.high.take(places, axis=1), self.bound[places])

    def joined(self, other: "Boxes") -> "Boxes":
        return Boxes(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))


class Space:
    def __init__(self, problem: DesignProblem) -> None:
        self.problem, case = problem, problem.case
        self._passes = problem.lead.layout.passes
        self.sheets = thickness_choices(case, structure_of(case, problem.types).types)
        self.has_one_gap = design_space.gap_rule(case) == "equal"
        self.packs = [
            pack
            for plates in problem.lead.whole_counts()
            for pack in packs_of(plates, self._passes, case.pack.hot_channels)
        ]
        spans = {} if problem.types else self._shape_spans()
        spans["thickness"] = Span(self.sheets[0], self.sheets[-1])
        if design_space.has_free_port(case) and (ports := design_space.port_bounds(case)):
            spans["port"] = ports
        self.fixed = {name: span.low for name, span in spans.items() if span.is_fixed}
        self.spans = {name: span for name, span in spans.items() if not span.is_fixed}
        most_plates = max((pack.plates for pack in self.packs), default=END_PLATES + 1)
        self.spans |= {WORKING: Span(1, most_plates - END_PLATES), SURPLUS: Span(-1, 1)}
        self.axes = {name: axis for axis, name in enumerate(self.spans)}
        self._counts_by_surplus = {
            surplus: np.log([pack.plates - END_PLATES for pack in self.packs if pack.surplus == surplus])
            for surplus in sorted({pack.surplus for pack in self.packs})
        }
        # The axes that take only certain values.
        self.steps = {
            self.axes[WORKING]: np.log(sorted({pack.plates - END_PLATES for pack in self.packs})),
            self.axes[SURPLUS]: np.array(list(self._counts_by_surplus), dtype=float),
        }
        if "thickness" in self.axes:
            self.steps[self.axes["thickness"]] = np.log(self.sheets)

    def _shape_spans(self) -> dict[str, Span]:
        spans = design_space.shape_bounds(self.problem.case)._asdict()
        if self.has_one_gap:
            hot, cold = spans["hot_height"], spans.pop("cold_height")
            spans["hot_height"] = Span(max(hot.low, cold.low), min(hot.high, cold.high))
        return spans

    def whole(self) -> Boxes:
        """One box that holds everything, or none if the case leaves no pack."""
        corners = np.array([[coordinate(name, end) for end in span] for name, span in self.spans.items()])
        return self.trimmed(Boxes(corners[:, :1].copy(), corners[:, 1:].copy(), np.array([-np.inf])))

    def trimmed(self, boxes: Boxes) -> Boxes:
        """Shrink each box to the whole packs and the sheets that it holds, and leave out the empty boxes."""
        low, high = boxes.low.copy(), boxes.high.copy()
        if (sheet := self.axes.get("thickness")) is not None:
            low[sheet], high[sheet] = _first_and_last(self.steps[sheet], low[sheet], high[sheet])
        working, odd = self.axes[WORKING], self.axes[SURPLUS]
        low[[working, odd]], high[[working, odd]] = np.inf, -np.inf
        for surplus, counts in self._counts_by_surplus.items():
            first, last = _first_and_last(counts, boxes.low[working], boxes.high[working])
            has_some = (
                (first <= last) & (boxes.low[odd] - TOLERANCE <= surplus) & (surplus <= boxes.high[odd] + TOLERANCE)
            )
            for axis, least, most in ((working, first, last), (odd, surplus, surplus)):
                low[axis] = np.where(has_some, np.minimum(low[axis], least), low[axis])
                high[axis] = np.where(has_some, np.maximum(high[axis], most), high[axis])
        return Boxes(low, high, boxes.bound).chosen(np.flatnonzero((low <= high).all(axis=0)))

    def quantities(self, boxes: Boxes) -> dict[str, Num]:
        """Return each size and count, as an interval or as its fixed value."""
        low, high = boxes.low - TOLERANCE, boxes.high + TOLERANCE
        return self.fixed | {
            name: Interval(along_axis(axis, low, high), name not in _NOT_IN_LOGARITHMS)
            for name, axis in self.axes.items()
        }

    def shape_of(self, quantities: dict[str, Num]) -> Shape | None:
        if self.problem.types:
            return None
        tied = {"cold_height": quantities["hot_height"]} if self.has_one_gap else {}
        return Shape(*((quantities | tied)[name] for name in Shape._fields))

    def design_near(self, place: np.ndarray) -> tuple[Pressing, Pack]:
        """The plate at a place, on the nearest sheet and with the nearest whole pack."""
        values = self.fixed | {
            name: self.spans[name].clip(float(each) if name in _NOT_IN_LOGARITHMS else math.exp(each))
            for name, each in zip(self.axes, place, strict=True)
        }
        thickness = min(self.sheets, key=lambda sheet: abs(sheet - values["thickness"]))
        plates, surplus = values[WORKING] + END_PLATES, values[SURPLUS]
        pack = min(self.packs, key=lambda each: abs(each.plates - plates) + abs(each.surplus - surplus))
        shape, port = self.shape_of(values), values.get("port")
        return Pressing(self.problem.case, self.problem.types, shape, thickness=thickness, port=port), pack


def coordinate(name: str, value: float) -> float:
    return float(value) if name in _NOT_IN_LOGARITHMS else math.log(value)


def _first_and_last(steps: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and the last of the rising `steps` that lie within each range.

    If a range holds no step, the first is above the last.
    """
    first = np.append(steps, np.inf)[np.searchsorted(steps, low - TOLERANCE)]
    last = np.append(-np.inf, steps)[np.searchsorted(steps, high + TOLERANCE, side="right")]
    return first, last
