"""The area of every design in a box, and its slack inside each limit: the rating itself, done on intervals."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from phe_opt.case.design_space import Shape
from phe_opt.case.duty import resolve_duty
from phe_opt.case.pressing import constants_of, make_plate, structure_of
from phe_opt.case.schema.sections import OTHER_SIDE, SIDES
from phe_opt.model.requirements import PROPORTIONS, Performance, SidePerformance
from phe_opt.physics import exchanger
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.ops import Num, log
from phe_opt.proof.affine import Affine, anywhere_in, shifted
from phe_opt.proof.intervals import Interval
from phe_opt.proof.space import SURPLUS, WORKING, Boxes, Space
from phe_opt.proof.wall import WallRatio
from phe_opt.quantities import units
from phe_opt.simulation.pack import SideState, side_state
from phe_opt.sizing.problem import EXACT_AGREEMENT

# A pack that misses a limit by this share still counts. That covers a rating's own rounding and tolerances.
ALLOWANCE = 1e-5
# The wall temperatures are narrowed down in turns, for as long as a turn takes this share off the error of k.
_MOST_TURNS, _WORTH_A_TURN = 20, 0.25


class Enclosure(NamedTuple):
    """The ranges of the area and of each limit's slack over some boxes, all in logarithms.

    A design that keeps the limits has no slack below zero.
    """

    area: Affine
    slacks: list[Affine]


class BoxRating:
    def __init__(self, space: Space) -> None:
        self.space, self.case = space, space.problem.case
        self.duty = resolve_duty(self.case)
        self.structure = structure_of(self.case, space.problem.types)
        self.constants = constants_of(self.case, self.structure.types)
        self._wall_ratios: dict[str, WallRatio] = {}

    @np.errstate(all="ignore")
    def enclose(self, boxes: Boxes) -> Enclosure:
        shape, plate, area, performance = self.rate(boxes)
        slacks = [
            shifted(slack.plain, ALLOWANCE) if isinstance(slack, Interval) else _constant(slack + ALLOWANCE, area.held)
            for slack in (*self._required_slacks(plate, performance), *self._shape_slacks(shape, plate))
        ]
        return Enclosure(area.logarithm, slacks)

    def rate(self, boxes: Boxes) -> tuple[Shape | None, Plate, Interval, Performance]:
        """The plate, the pack's area, and what the pack does on the duty."""
        quantities = self.space.quantities(boxes)
        shape, working, surplus = self.space.shape_of(quantities), quantities[WORKING], quantities[SURPLUS]
        chosen = {name: quantities[name] for name in ("thickness", "port") if name in quantities}
        plate = make_plate(self.structure, self.constants._replace(**chosen), shape)
        # (N − 1 ± surplus)/2, written as a product so that it stays in logarithms.
        hot_channels, cold_channels = (working * (1 + (1 + odd) / working) / 2 for odd in (surplus, -surplus))
        passes = self.space.problem.lead.layout.passes
        hot = side_state(plate, plate.hot, self.duty.hot, hot_channels, passes[0])
        cold = side_state(plate, plate.cold, self.duty.cold, cold_channels, passes[1])
        area = working * plate.area
        overall = self._overall_coefficient(plate, hot, cold, area.held)
        area_ratio = overall * area / self.duty.needed_conductance(1.0)
        sides = (
            SidePerformance(flow.pressure_drop, flow.channel.wall_shear, flow.port_velocity)
            for flow in (hot.flow, cold.flow)
        )
        return shape, plate, area, Performance(area_ratio, *sides)

    def _overall_coefficient(self, plate: Plate, hot: SideState, cold: SideState, like: Affine) -> Interval:
        """Enclose the overall coefficient, by narrowing the temperatures of the two walls in turns.

        Each wall starts anywhere between the two streams. No turn loses a wall that solves the equations.
        """
        sides = {"hot": hot, "cold": cold}
        between = plate.wall_resistance + (hot.fouling + cold.fouling)
        films = {side: self._film(side, sides[side], anywhere_in(0, 1, like)) for side in SIDES}
        for _ in range(_MOST_TURNS):
            before = sum(film.logarithm.error for film in films.values())
            for side, other in OTHER_SIDE.items():
                # θ = k/h is the k of the same resistances in units of this film's. So written, h is in it only once.
                own = films[side]
                share = exchanger.overall_coefficient(1.0, films[other] / own, between * own)
                films[side] = self._film(side, sides[side], share.plain)
            after = sum(film.logarithm.error for film in films.values())
            if not np.any(after < (1 - _WORTH_A_TURN) * before):
                break
        return exchanger.overall_coefficient(films["hot"], films["cold"], between)

    def _film(self, side: str, state: SideState, wall_share: Affine) -> Interval:
        if side not in self._wall_ratios:
            other = self.duty.streams[OTHER_SIDE[side]].mean_temperature
            self._wall_ratios[side] = WallRatio(state.stream, other, state.channel.law.wall_by_prandtl)
        return state.flow.channel.film_coefficient(self._wall_ratios[side].at(wall_share))

    def _required_slacks(self, plate: Plate, performance: Performance) -> Iterator[Num]:
        problem, drops = self.space.problem, {}
        for requirement in problem.lead.requirements:
            # A limit that cannot take intervals is left out, which can only lower the bound.
            with suppress(TypeError):
                slack = requirement.slack(plate, performance, requirement.stated(self.case))
                if requirement.dimension == units.PRESSURE_DROP:
                    drops[requirement.side] = slack
                yield slack + requirement.tolerance
        if problem.equations.is_balanced:
            imbalance = drops["hot"] - drops["cold"]
            yield from (EXACT_AGREEMENT - imbalance, EXACT_AGREEMENT + imbalance)

    def _shape_slacks(self, shape: Shape | None, plate: Plate) -> Iterator[Num]:
        for proportion in PROPORTIONS:
            if shape and (bounds := proportion.bounds(self.case)):
                for ratio in proportion.ratios(shape, plate):
                    yield from (log(ratio) - math.log(bounds.low), math.log(bounds.high) - log(ratio))


def _constant(slack: float, like: Affine) -> Affine:
    """Return a constant slack as an `Affine` of −1 or 1. Only the slack's sign matters, and it may be infinite."""
    sign = -1.0 if slack < 0 else 1.0
    return anywhere_in(sign, sign, like)
