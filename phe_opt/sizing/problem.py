"""A design problem: one plate and its packs, judged at a list of operating points."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from phe_opt.case import design_space
from phe_opt.case.design_space import TypeNames
from phe_opt.case.packs import Layout
from phe_opt.case.parse import single_duties
from phe_opt.case.schema.sections import Case
from phe_opt.case.system.links import Budget, budgets_of
from phe_opt.duties.choice import kind_of
from phe_opt.duties.point import Point
from phe_opt.model.design_model import Equations, equations_of
from phe_opt.physics.effectiveness import Passes
from phe_opt.sizing.free.system import FreeSystem, free_system

# Every arrangement of up to so many passes is tried.
FIRST_PASSES = 4


@dataclass(frozen=True)
class DesignProblem:
    """Every discrete choice is made. What is left, one Pyomo model states.

    `numbers` are the duties' places in a case with several, from 1. `weights` add up to 1.
    `budgets` limit the total drops of linked streams, and `system` ties the points where values are free.
    """

    points: tuple[Point[Any, Any], ...]
    types: TypeNames | None = None
    is_tapered: bool = False
    has_one_pack: bool = True
    weights: tuple[float, ...] = (1.0,)
    numbers: tuple[int, ...] = ()
    budgets: tuple[Budget, ...] = ()
    system: FreeSystem | None = None

    @cached_property
    def lead(self) -> Point[Any, Any]:
        """The point that gives the starting plate."""
        return max(self.points, key=lambda point: point.size)

    @property
    def case(self) -> Case:
        """It states the plate, which all points share."""
        return self.lead.case

    @cached_property
    def has_fixed_plate(self) -> bool:
        return design_space.is_fixed_plate(self.case)

    @property
    def has_only_counts(self) -> bool:
        """Whether nothing but its packs is left to choose."""
        return self.has_fixed_plate and not self.system

    @cached_property
    def is_exact(self) -> bool:
        return all(point.is_exact for point in self.points)

    @cached_property
    def has_uneven_flow(self) -> bool:
        return any(point.has_uneven_flow for point in self.points)

    @cached_property
    def free_zones(self) -> int:
        """A plate can taper only where both its gaps are free, and free of each other."""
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

    def for_case(self, changed: Case) -> "DesignProblem":
        """The same choices, where the whole case has changed a little."""
        if self.system:
            system = replace(self.system, case=changed)
            fresh = system.points([point.layout for point in self.points])
            points = [replace(new, allowance=old.allowance) for new, old in zip(fresh, self.points, strict=True)]
            return replace(self, points=tuple(points), budgets=tuple(budgets_of(changed)), system=system)
        duties = single_duties(changed) or [changed]
        cases = [duties[number - 1] for number in self.numbers] or duties
        on_theirs = [replace(point, case=case) for point, case in zip(self.points, cases, strict=True)]
        return replace(self, points=tuple(on_theirs), budgets=tuple(budgets_of(changed)))


def pass_choices(case: Case) -> list[Passes]:
    counts = range(1, FIRST_PASSES + 1)
    return [(hot, cold) for hot in counts for cold in counts] if case.pack.passes == "best" else [case.pack.passes]


def problems_with(
    cases: Sequence[Case], layout_choices: Iterable[Sequence[Layout]], system: FreeSystem | None, **sharing: Any
) -> Iterator[DesignProblem]:
    """A problem for each choice of layouts, one a case, with each choice of catalogue plates or of a taper."""
    kinds = [kind_of(case) for case in cases]
    for types, layouts in product(design_space.type_choices(cases[0].plate), layout_choices):
        points = (
            system.points(layouts)
            if system
            else tuple(kind.point(layout) for kind, layout in zip(kinds, layouts, strict=True))
        )
        if all(point.is_possible for point in points):
            problem = DesignProblem(points, types, system=system, **sharing)
            yield problem
            if problem.free_zones > 1:
                yield replace(problem, is_tapered=True)


def design_problems(case: Case, choices: Sequence[Passes] = ()) -> list[DesignProblem]:
    """Every choice that is open to a case with one duty, and that can reach its temperatures.

    `choices` stand in for its first passes.
    """
    channels = kind_of(case).channel_choices().values()
    layouts = [[Layout(passes, kinds)] for kinds in channels for passes in choices or pass_choices(case)]
    return list(problems_with([case], layouts, free_system(case)))
