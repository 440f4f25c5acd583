"""The duties of a case, and the best design for each group of them that shares a pressing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from phe_opt import progress
from phe_opt.case.frames import Frame, frame_of, in_frame
from phe_opt.case.packs import Layout, passes_of
from phe_opt.case.parse import single_duties, vary, weights_of
from phe_opt.case.schema.sections import Case
from phe_opt.case.system.links import budgets_of, is_system
from phe_opt.duties.choice import kind_of
from phe_opt.physics.effectiveness import Passes
from phe_opt.sizing import partitions
from phe_opt.sizing.design import Design, best_of
from phe_opt.sizing.driver import designs_by_option, designs_over_passes
from phe_opt.sizing.explanation import plate_decisions
from phe_opt.sizing.free.system import free_system
from phe_opt.sizing.one_duty import best_for
from phe_opt.sizing.problem import DesignProblem, pass_choices, problems_with
from phe_opt.sizing.whole_packs import best_pack
from phe_opt.solver.interface import Ipopt

# The duties' places in the case, from 0.
Members = tuple[int, ...]


class Sharing:
    """Designs groups of a case's duties in one frame, and remembers them. `frame` is the case's own if left out."""

    def __init__(self, case: Case, ipopt: Ipopt, frame: Frame | None = None) -> None:
        self.case, self.ipopt, self.frame = case, ipopt, frame or frame_of(case)
        self.singles, self.weights = single_duties(case) or [case], weights_of(case) or [1.0]
        self._channel_choices = list(kind_of(self.singles[0]).channel_choices().values())
        self._chooses_layout = case.pack.passes == "best" or len(self._channel_choices) > 1
        self.everyone = tuple(range(len(self.singles)))
        self.is_system, self._free_system = is_system(case), free_system(case)
        self._designs: dict[Members, Design | None] = {}

    @cached_property
    def alone(self) -> list[Case]:
        """Each duty as it is designed alone. Gaps that are balanced over all duties are free for a single one."""
        if len(self.singles) > 1 and self.case.design.heights == "balanced":
            return [vary(single, {"design.heights": "free"}) for single in self.singles]
        return self.singles

    @cached_property
    def own(self) -> list[Design | None]:
        """The design that each duty would have alone. Linked duties and those with free values have none."""
        if self.is_system:
            return [None] * len(self.singles)
        designs = []
        for done, single in enumerate(self.alone):
            progress.tell("Designing each duty alone", done, len(self.singles))
            designs.append(best_for(single, self.ipopt, self.frame))
        return designs

    def problems(self, members: Members, passes: Sequence[Passes] = ()) -> list[DesignProblem]:
        choices = self._layout_choices(members, passes or self._first_passes(members))
        return self.problems_with(members, list(dict.fromkeys(choices)))

    def problems_with(self, members: Members, choices: Sequence[tuple[Layout, ...]]) -> list[DesignProblem]:
        total = self.weight_of(members)
        problems = problems_with(
            [self.singles[member] for member in members],
            self.frame,
            choices,
            self._free_system,
            budgets=tuple(budgets_of(self.case)),
            has_one_pack=self.case.design.share == "exchanger" or len(members) == 1,
            weights=tuple(self.weights[member] / total for member in members),
            numbers=tuple(member + 1 for member in members) if self.case.duty else (),
        )
        return list(problems)

    def _own_layouts(self, members: Members) -> list[Layout]:
        return [own.problem.lead.layout for member in members if self._chooses_layout and (own := self.own[member])]

    def _first_passes(self, members: Members) -> list[Passes]:
        if len(members) == 1:
            return pass_choices(self.case)
        return [passes_of(self.case), *(layout.passes for layout in self._own_layouts(members))]

    def _layout_choices(self, members: Members, passes: Sequence[Passes]) -> Iterator[tuple[Layout, ...]]:
        """Yield choices of one layout for each member. A member has these passes unless it states its own.

        In a mix, all members have the same kinds of channel, or else each has the kinds that are best for it alone.
        """
        own_layouts, stated = self._own_layouts(members), [self.singles[member].pack.passes for member in members]
        for each in passes:
            chosen = [each if own == "best" else own for own in stated]
            for kinds in self._channel_choices:
                yield tuple(Layout(own, kinds) for own in chosen)
            if self.case.design.share == "plate" and len(own_layouts) == len(members):
                yield tuple(Layout(own, layout.kinds) for own, layout in zip(chosen, own_layouts, strict=True))

    def design(self, members: Members) -> Design | None:
        """Return the best design in which these duties share one pressing."""
        if members not in self._designs:
            progress.tell("Designing a shared plate")
            problems_for, first = partial(self.problems, members), self._first_passes(members)
            best = best_of(designs_over_passes(self.case, problems_for, first, self.ipopt, every_option=False).values())
            if (
                best
                and best.problem.lead.layout.kinds
                and not self.is_system
                and not (best.problem.has_one_pack or best.problem.has_fixed_plate)
            ):
                best = best_of([best, self._with_kinds_chosen_again(members, best)])
            self._designs[members] = best
        return self._designs[members]

    def _with_kinds_chosen_again(self, members: Members, design: Design) -> Design | None:
        """Design again with the kinds of channel that suit each duty on the shared sizes, and not on its own."""
        settings = plate_decisions(design.whole.pressing)
        layouts = []
        for member, point in zip(members, design.problem.points, strict=True):
            on_shared_sizes = best_for(
                vary(self.singles[member], settings | {"plate.angle": None, "pack.passes": list(point.layout.passes)}),
                self.ipopt,
                self.frame,
            )
            layouts.append(on_shared_sizes.problem.points[0].layout if on_shared_sizes else point.layout)
        problems = self.problems_with(members, [tuple(layouts)])
        return best_of(designs_by_option(problems, self.ipopt, every_option=False).values())

    def weight_of(self, members: Members) -> float:
        return sum(self.weights[member] for member in members)

    def objective(self, partition: partitions.Partition) -> float:
        """Return the weighted mean of the objective over all duties, or infinity if a group has no design."""
        designs = [(self.design(members), self.weight_of(members)) for members in partition]
        return sum(weight * math.exp(design.whole.objective) if design else math.inf for design, weight in designs)

    def best_partitions(self) -> list[partitions.Partition]:
        """Return the best grouping found for 1, 2, … pressings. No grouping is worse than the one before it."""
        best: list[partitions.Partition] = [(self.everyone,)]
        for count in range(2, self.case.design.plate_types + 1):
            options: list[partitions.Partition]
            if count >= len(self.everyone):
                options = [tuple((member,) for member in self.everyone)]
            elif len(self.everyone) <= partitions.EXHAUSTIVE:
                options = partitions.all_partitions(len(self.everyone), count)
            else:
                options = list(partitions.refined_partitions(self._seed_costs, count, self._costs_on_plate_of))
            best.append(min([best[-1], *options], key=self.objective))
        return best

    @cached_property
    def _seed_costs(self) -> list[list[float]]:
        """The duties' costs on a few plates: that which serves all, and the own plates of duties of various sizes."""
        by_size = sorted(filter(None, self.own), key=lambda own: own.area / own.whole.packs[0].plates)
        last = partitions.MOST_SEEDS - 1
        places = dict.fromkeys(round(step * (len(by_size) - 1) / last) for step in range(last + 1))
        costs = [self._costs_on(by_size[place]) for place in places]
        return [*filter(None, [self._costs_on_plate_of(self.everyone)]), *costs]

    def _costs_on_plate_of(self, members: Members) -> list[float] | None:
        design = self.design(members)
        return self._costs_on(design) if design else None

    def _costs_on(self, design: Design) -> list[float]:
        """Return each duty's weighted objective on the plate of this design."""
        costs = []
        for single, weight, own in zip(self.singles, self.weights, self.own, strict=True):
            assert own is not None
            layout, own_pack = own.problem.lead.layout, own.whole.packs[0]
            if single.pack.passes == "best":
                layout = layout._replace(passes=design.problem.lead.layout.passes)
            framed = in_frame(single, self.frame)
            point, pressing = kind_of(framed).point(layout), replace(design.whole.pressing, case=framed)
            near = own_pack.scaled(own.area / own_pack.area(pressing.plate))
            found = best_pack(point, pressing, near, self.ipopt) if point.is_possible else None
            if found is None:
                costs.append(math.inf)
                continue
            costs.append(weight * point.minimised(*found))
        return costs
