"""A design problem: one plate and its packs, judged at a list of operating points."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from typing import Any

from phe_opt.case import design_space
from phe_opt.case.design_space import TypeNames
from phe_opt.case.frames import Frame, frame_of, in_frame
from phe_opt.case.packs import Layout, Pack
from phe_opt.case.parse import single_duties
from phe_opt.case.schema.sections import Case
from phe_opt.case.system.links import Budget, budgets_of
from phe_opt.duties.choice import kind_of
from phe_opt.duties.point import Check, Point
from phe_opt.model.design_model import Equations, equations_of
from phe_opt.model.duty_block import RESERVE
from phe_opt.physics.effectiveness import Passes
from phe_opt.sizing.free.system import FreeSystem, free_system

# Every arrangement of up to so many passes is tried.
FIRST_PASSES = 4
# The model and the simulations agree when their difference costs less than this share of the objective.
EXACT_AGREEMENT, ROUGH_AGREEMENT = 5e-5, 1e-3
# A fixed plate's packs are judged by their simulation, so the model must not refuse one that only just passes.
_FIXED_PLATE_TOLERANCE = math.log(1.001)


@dataclass(frozen=True)
class DesignProblem:
    """A case with every discrete choice made, so that one Pyomo model states what is left.

    The cases of the `points` stand in the `frame`. `numbers` are the duties' places in a case with several, from 1, and
    their `weights` add up to 1. `budgets` limit the total drops of linked streams, and `system` ties the points
    together where values are free.
    """

    points: tuple[Point[Any, Any], ...]
    frame: Frame
    types: TypeNames | None = None
    is_tapered: bool = False
    has_one_pack: bool = True
    weights: tuple[float, ...] = (1.0,)
    numbers: tuple[int, ...] = ()
    budgets: tuple[Budget, ...] = ()
    system: FreeSystem | None = None

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields alone. The cached equations hold functions, and are worked out again on demand."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def lead(self) -> Point[Any, Any]:
        """The point that gives the starting plate."""
        return max(self.points, key=lambda point: point.size)

    @property
    def case(self) -> Case:
        """The lead's case. It states the plate, which all points share."""
        return self.lead.case

    @cached_property
    def has_fixed_plate(self) -> bool:
        return design_space.is_fixed_plate(self.case)

    @property
    def has_only_counts(self) -> bool:
        """Whether the plate and the streams are given, so that only the packs are left to choose."""
        return self.has_fixed_plate and not self.system

    @cached_property
    def is_exact(self) -> bool:
        return all(point.is_exact for point in self.points)

    @property
    def agreement(self) -> float:
        """The share of the objective by which the model and the simulations may differ in the end."""
        return EXACT_AGREEMENT if self.is_exact else ROUGH_AGREEMENT

    @property
    def usual_reserve(self) -> float:
        """The share by which the model holds each limit inside its value."""
        if self.has_only_counts:
            return -_FIXED_PLATE_TOLERANCE
        return RESERVE if self.is_exact else ROUGH_AGREEMENT / 2

    @cached_property
    def has_uneven_flow(self) -> bool:
        return any(point.has_uneven_flow for point in self.points)

    @cached_property
    def free_zones(self) -> int:
        """The number of zones that the plate may taper in. Both its gaps must be free, and free of each other."""
        bounds = design_space.shape_bounds(self.case)
        is_tied = bounds.hot_height.is_fixed or bounds.cold_height.is_fixed or self.case.design.heights == "equal"
        wanted = [point.wanted_zones for point in self.points]
        return 1 if self.types or is_tied or 0 in wanted else max(wanted)

    @cached_property
    def equations(self) -> Equations:
        duties = [point.equations() for point in self.points]
        return equations_of(self.case, self.types, self.free_zones, duties, self.has_one_pack)._replace(
            free_values=self.system.network.topology if self.system else None,
            budgets=tuple(budget.path for budget in self.budgets),
        )

    def minimised(self, packs: Sequence[Pack], checks: Sequence[Check[Any]]) -> float:
        """Return the weighted mean of the case's objective over these simulated packs, one for each point."""
        parts = zip(self.weights, self.points, packs, checks, strict=True)
        return sum(weight * point.minimised(pack, check) for weight, point, pack, check in parts)

    def with_allowances(self, allowances: Sequence[float]) -> "DesignProblem":
        """Return the problem with an allowance of area for each point, for its end plates and its uneven flow."""
        pairs = zip(self.points, allowances, strict=True)
        return replace(self, points=tuple(replace(point, allowance=allowance) for point, allowance in pairs))

    def for_case(self, changed: Case) -> "DesignProblem":
        """Return the same choices for a case that differs a little from this problem's whole case, in its frame."""
        system = replace(self.system, case=changed) if self.system else None
        duties = single_duties(changed) or [changed]
        cases = [duties[number - 1] for number in self.numbers] or duties
        points = points_of(cases, [point.layout for point in self.points], system)
        problem = replace(
            self, points=points, frame=frame_of(changed), budgets=tuple(budgets_of(changed)), system=system
        )
        return problem.with_allowances([point.allowance for point in self.points])


def pass_choices(case: Case) -> list[Passes]:
    """Return the arrangements of passes that a design tries first."""
    counts = range(1, FIRST_PASSES + 1)
    return [(hot, cold) for hot in counts for cold in counts] if case.pack.passes == "best" else [case.pack.passes]


def points_of(
    cases: Sequence[Case], layouts: Sequence[Layout], system: FreeSystem | None
) -> tuple[Point[Any, Any], ...]:
    """Return the point of each duty on its layout. Where values are free, the `system` gives the points."""
    if system:
        return system.points(layouts)
    return tuple(kind_of(case).point(layout) for case, layout in zip(cases, layouts, strict=True))


def problems_with(
    cases: Sequence[Case],
    frame: Frame,
    layout_choices: Iterable[Sequence[Layout]],
    system: FreeSystem | None,
    **sharing: Any,
) -> Iterator[DesignProblem]:
    """Yield a problem for each choice of layouts, one a case, with each choice of catalogue plates or of a taper."""
    for types, layouts in product(design_space.fitting_types(cases[0]), layout_choices):
        points = tuple(replace(point, case=in_frame(point.case, frame)) for point in points_of(cases, layouts, system))
        if all(point.is_possible for point in points):
            problem = DesignProblem(points, frame, types, system=system, **sharing)
            yield problem
            if problem.free_zones > 1:
                yield replace(problem, is_tapered=True)


def design_problems(case: Case, passes: Sequence[Passes] = (), frame: Frame | None = None) -> list[DesignProblem]:
    """Return every choice that is open to a case with one duty, and that can reach its temperatures.

    `passes` replace the arrangements that the case would try first. A case with several frames must be given one.
    """
    channels = kind_of(case).channel_choices().values()
    layouts = [[Layout(arrangement, kinds)] for kinds in channels for arrangement in passes or pass_choices(case)]
    return list(problems_with([case], frame or frame_of(case), layouts, free_system(case)))
