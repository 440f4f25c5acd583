"""Go from an optimum in fractions of plates to the best whole packs near it. The objective alone orders them."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from phe_opt.case.packs import Pack
from phe_opt.case.pressing import Pressing
from phe_opt.duties.point import Check, Point
from phe_opt.model.objectives import objective_of
from phe_opt.sizing.continuous import distinct
from phe_opt.sizing.correction import confirm
from phe_opt.sizing.design import Confirmed
from phe_opt.sizing.solving.optimum import Optimum
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.search import CLOSE_ENOUGH, TIE, first_true

Packs = tuple[Pack, ...]

# Below this many plates, rounding the pack can change which corrugation is best.
SMALL_PACK = 9
# The smallest packs lose little to their end plates, and can beat one of up to so many plates that loses more.
_RIVAL_OF_THE_SMALLEST = 60
# How many counts in a row may give no design before a walk is given up.
_PATIENCE, _PATIENCE_ON_FIXED_PLATE = 4, 8
# Up to so many packs, each one's neighbours are tried in turn. Among more, the errors of rounding average out.
FEW_PACKS = 6
# As a reserve, this moves every limit outwards by a factor of twenty.
_LIMITS_LIFTED = -3.0


def best_whole_packs(
    workspace: Workspace, optimum: Optimum, rival: float = math.inf, parity: int | None = None
) -> Confirmed | None:
    """Return the best whole packs near the optimum, with the plate optimised again for them.

    `rival` is the objective of a design from elsewhere. Packs that cannot beat it need not be tried. With a `parity`
    of 0 or 1, a single pack has only even or only odd numbers of plates.
    """
    search = _WholePackSearch(workspace, optimum, rival, parity)
    if optimum.problem.has_one_pack:
        search.walk_both_ways()
    else:
        search.round_each_pack()
    return search.best


class _WholePackSearch:
    def __init__(self, workspace: Workspace, optimum: Optimum, rival: float, parity: int | None) -> None:
        self.workspace, self.problem, self.optimum = workspace, optimum.problem, optimum
        self.rival, self.parity, self.fractions = rival, parity, optimum.packs
        # Each try starts from the corrections that the last one ended with.
        self.corrections = optimum.setup.corrections
        self.last_pressing = optimum.pressing
        self.best: Confirmed | None = None
        self.tried: set[Packs] = set()

    def try_packs(self, packs: Packs) -> bool:
        """Optimise the plate for these packs, and keep the design if it is the best so far. Return whether it gains."""
        if packs in self.tried or not self.workspace.admits(self.problem, packs):
            return False
        self.tried.add(packs)
        to_beat = self.best.objective if self.best else math.inf
        held = self._solve_for(packs)
        self.last_pressing = (held or self.optimum).pressing
        if held is None or held.objective > to_beat + TIE:
            return False
        found, last = confirm(self.workspace, held)
        self.corrections, self.last_pressing = last.setup.corrections, last.pressing
        if found is None or found.objective > to_beat + TIE:
            return False
        gains = found.objective < to_beat - TIE
        if gains or self.best is None or found.least_area_ratio > self.best.least_area_ratio:
            self.best = found
        return gains

    def _solve_for(self, packs: Packs) -> Optimum | None:
        workspace, problem = self.workspace, self.problem
        # With uneven flow, the corrections of another pack would misjudge this one.
        corrections = () if problem.has_uneven_flow else self.corrections
        setup = replace(self.optimum.setup, packs=packs, corrections=corrections)
        if problem.has_only_counts:
            # Nothing is left to optimise. The model gives the objective, and the simulation alone judges the limits.
            held = workspace.solve(replace(setup, reserve=_LIMITS_LIFTED), self.optimum)
            is_too_good = held and held.objective < self.optimum.objective - 10 * problem.agreement
            return None if is_too_good and not problem.has_uneven_flow else held
        reached = [workspace.solve(setup, self.optimum)]
        if problem.has_one_pack and packs[0].plates < SMALL_PACK and workspace.freedom(problem).is_small:
            reached += [workspace.solve(setup, start) for start in problem.lead.usual_starts]
        return next(iter(distinct(reached)), None)

    def walk_both_ways(self) -> None:
        """Try one pack for all points, a count of plates at a time, away from the optimum."""
        point, near, is_fixed = self.problem.lead, self.fractions[0], self.problem.has_only_counts
        below = math.floor(near.plates + 1e-6)
        down, up = point.steps(below, -1, near, is_fixed), point.steps(below + 1, 1, near, is_fixed)
        for walk in (down, up) if near.plates - below < 0.5 and not is_fixed else (up, down):
            self._walk(walk)
        if self.problem.has_uneven_flow and near.plates < _RIVAL_OF_THE_SMALLEST:
            self._walk(point.steps(0, 1, near, is_fixed))

    def _walk(self, steps: Iterable[list[Pack]]) -> None:
        """Try the packs of each step in turn. The walk ends at the first later step that brings no gain."""
        problem = self.problem
        patience = _PATIENCE_ON_FIXED_PLATE if problem.has_only_counts else _PATIENCE
        # Odd and even counts lose differently to their end plates, so there a gain may follow a loss.
        misses_allowed = 2 if problem.has_uneven_flow else 0
        misses = 0
        if self.parity is not None:
            steps = (step for step in steps if step[0].plates % 2 == self.parity)
        for distance, step in enumerate(steps, start=1):
            gained = False
            for pack in sorted(step, key=partial(self.workspace.lowest_objective, self.optimum)):
                if self._may_gain(pack):
                    gained |= self.try_packs((pack,) * len(problem.points))
            misses = 0 if gained else misses + 1
            has_design = self.best or (math.isfinite(self.rival) and not problem.has_only_counts)
            if misses > misses_allowed and distance >= (2 if has_design else patience):
                return

    def _may_gain(self, pack: Pack) -> bool:
        if self.problem.has_only_counts or self.problem.has_uneven_flow:
            return True
        to_beat = min(self.rival, self.best.objective if self.best else math.inf)
        return self.workspace.lowest_objective(self.optimum, pack) <= to_beat - CLOSE_ENOUGH

    def round_each_pack(self) -> None:
        """Try likely roundings and improve on them, as a pack for each point leaves too many choices for a walk."""
        is_few = len(self.fractions) <= FEW_PACKS
        if self.problem.is_exact or self.problem.has_only_counts:
            self._try_and_trim(self._best_packs(self.optimum.pressing))
        for shift in (0.5, 0.75, 0.25, 1.0, 0.0) if is_few else (0.75,):
            self._try_and_trim(self._rounded(shift))
        if self.best is None:
            self._try_and_trim(self._rounded(2.0))
        improved = is_few
        while improved and (before := self.best):
            for packs in self._neighbours(before.packs):
                self._try_and_trim(packs)
            improved = self.best is not before

    def _try_and_trim(self, packs: Packs | None) -> None:
        """Try these packs, and then the smallest that suit their best plate, as that may need fewer plates."""
        if packs is None or packs in self.tried:
            return
        gained = self.try_packs(packs)
        if self.problem.has_only_counts or not self.problem.is_exact:
            return  # the plate has not changed, or trimming would take many slow simulations
        if gained or len(packs) <= FEW_PACKS:
            trimmed = self._best_packs(self.best.pressing if gained and self.best else self.last_pressing)
            if trimmed:
                self.try_packs(trimmed)

    def _best_packs(self, pressing: Pressing) -> Packs | None:
        packs = []
        for point, near in zip(self.problem.points, self.fractions, strict=True):
            found = best_pack(point, pressing, near, self.workspace.rating_ipopt)
            if found is None:
                return None
            packs.append(found[0])
        return tuple(packs)

    def _rounded(self, shift: float) -> Packs | None:
        """Return for each point the first whole pack from its fraction plus `shift`, rounded down."""
        packs = []
        for point, near in zip(self.problem.points, self.fractions, strict=True):
            plates = math.floor(near.plates + shift)
            step = next(point.steps(plates, 1, near), None) or next(point.steps(plates, -1, near), None)
            if step is None:
                return None
            packs.append(min(step, key=lambda pack: abs(pack.surplus - near.surplus)))
        return tuple(packs)

    def _neighbours(self, packs: Packs) -> Iterator[Packs]:
        """Yield the packs with one of them made a step larger or smaller."""
        for place, (point, pack) in enumerate(zip(self.problem.points, packs, strict=True)):
            for direction in (-1, 1):
                for other in next(point.steps(pack.plates + direction, direction, self.fractions[place]), []):
                    yield (*packs[:place], other, *packs[place + 1 :])


def best_pack(point: Point[Any, Any], pressing: Pressing, near: Pack, ipopt: Ipopt) -> tuple[Pack, Check[Any]] | None:
    """Return the best pack of a given pressing that keeps the point's limits, found by simulation alone."""
    counts = point.whole_counts()
    eased = [requirement for requirement in point.requirements if requirement.is_eased_by_more_plates]

    @cache
    def check(pack: Pack) -> Check[Any] | None:
        return point.check(pressing, pack, ipopt, None)

    def is_large_enough(place: int) -> bool:
        checks = filter(None, map(check, point.packs_of(counts[place], near, widely=True)))
        return any(all(each.is_met(point.case, c.plate, c.performance) for each in eased) for c in checks)

    def passing(place: int) -> list[tuple[Pack, Check[Any]]]:
        checked = ((pack, check(pack)) for pack in point.packs_of(counts[place], near, widely=True))
        return [(pack, found) for pack, found in checked if found and point.passes_check(found)]

    def least(place: int) -> float:
        return min((point.minimised(*each) for each in passing(place)), default=math.inf)

    guess = bisect_left(counts, near.plates)
    first = first_true(is_large_enough, len(counts), guess)
    if not objective_of(point.case).counts_pumping:
        # More plates only lower the wall shear, so if the smallest packs lack it, all do.
        return next((each for place in range(first, len(counts))[:2] for each in passing(place)), None)
    # More plates save pumping. Odd and even counts differ, so each is held against the next but one.
    places = range(first, len(counts))
    turn = first_true(
        lambda step: step + 2 >= len(places) or least(places[step + 2]) >= least(places[step]),
        len(places),
        max(guess - first, 0),
    )
    nearby = (each for place in places[max(turn - 1, 0) : turn + 3] for each in passing(place))
    return min(nearby, key=lambda each: point.minimised(*each), default=None)
