"""The offer for a case with several duties, and its result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from phe_opt.case.frames import Frame, in_frame
from phe_opt.case.keys import with_settings
from phe_opt.case.schema.sections import Case, source_of
from phe_opt.message import Notice
from phe_opt.model.requirements import MARGIN
from phe_opt.rating.duties import as_duty_result, together
from phe_opt.results.duties import DutiesResult, DutyResult, PressingCount
from phe_opt.sizing.choices import with_choices
from phe_opt.sizing.design import Design
from phe_opt.sizing.explanation import binding_limits, rated_packs
from phe_opt.sizing.frames.offers import Offer
from phe_opt.sizing.partitions import EXHAUSTIVE, Partition
from phe_opt.sizing.sharing import Sharing
from phe_opt.solver.interface import Ipopt

# A duty's limit holds the design if its shadow price is above this, over the number of duties that share.
_LEAST_SHADOW_PRICE = 1e-3
_GROUPED_BY_SEARCH = Notice(
    "own_limit_binds",
    "With more than {exhaustive} duties, not every way to share the pressings is tried. A better grouping may exist.",
    exhaustive=EXHAUSTIVE,
)


def offer_for_several(case: Case, ipopt: Ipopt, frame: Frame) -> Offer | None:
    """Group the duties onto the pressings that the case allows, and design each group in this frame."""
    sharing = Sharing(case, ipopt, frame)
    if not (sharing.is_system or all(sharing.own)):
        return None
    partitions = sharing.best_partitions()
    groups = partitions[-1]
    if math.isinf(sharing.objective(groups)):
        return None
    designs = [design for members in groups if (design := sharing.design(members))]
    packs = {
        number: pack for each in designs for number, pack in zip(each.problem.numbers, each.whole.packs, strict=True)
    }
    heaviest_pack = packs[sharing.weights.index(max(sharing.weights)) + 1]
    describe = partial(_result_with_groupings, sharing, designs, partitions)
    return Offer(designs, [sharing.weight_of(members) for members in groups], heaviest_pack.plates, describe)


def _result_with_groupings(
    sharing: Sharing, designs: Sequence[Design], partitions: Sequence[Partition]
) -> DutiesResult:
    """Return the result of the designs, with what each smaller number of pressings would have needed."""
    result = result_for_groups(sharing, designs)
    counts = [_pressing_count(sharing, count, each) for count, each in enumerate(partitions, start=1)]
    if 1 < sharing.case.design.plate_types < len(sharing.everyone) and len(sharing.everyone) > EXHAUSTIVE:
        result = replace(result, warnings=(*result.warnings, _GROUPED_BY_SEARCH))
    return replace(result, by_plate_types=tuple(counts) if len(counts) > 1 else ())


def result_for_groups(sharing: Sharing, designs: Sequence[Design]) -> DutiesResult:
    """Return the result of all duties. Each design is that of one group of them, which share its pressing."""
    by_number: dict[int, DutyResult] = {}
    for pressing_number, design in enumerate(designs, start=1):
        by_number.update(zip(design.problem.numbers, _duty_results(sharing, design, pressing_number), strict=True))
    duties = [by_number[number] for number in sorted(by_number)]
    weights = [sum(by_number[number].weight for number in design.problem.numbers) for design in designs]
    pairs = list(zip(designs, weights, strict=True))
    continuous = [(weight, *design.continuous_figures()) for design, weight in pairs]
    result = replace(
        together(in_frame(sharing.case, sharing.frame), duties),
        binding=binding_limits([design.limits for design in designs], shares_of_objective(designs, sharing.weights)),
        continuous_area_m2=sum(weight * area for weight, area, _ in continuous),
        continuous_cost=sum(weight * (cost or 0.0) for weight, _, cost in continuous) or None,
        decided=_decisions(sharing.case, duties),
    )
    return with_choices(result, designs[0])


def shares_of_objective(designs: Sequence[Design], weights: Sequence[float]) -> list[float]:
    """Return each pressing's share of the whole objective. `weights` are those of the case's duties."""
    highest = max(design.continuous.objective for design in designs)
    parts = [
        sum(weights[number - 1] for number in design.problem.numbers) * math.exp(design.continuous.objective - highest)
        for design in designs
    ]
    return [part / sum(parts) for part in parts]


def _pressing_count(sharing: Sharing, count: int, partition: Partition) -> PressingCount:
    area = cost = 0.0
    for members in partition:
        design = sharing.design(members)
        if design is None:
            return PressingCount(count, None)
        area += sharing.weight_of(members) * design.area
        cost += sharing.weight_of(members) * (design.cost or 0.0)
    return PressingCount(count, area, cost or None)


def _duty_results(sharing: Sharing, design: Design, pressing_number: int) -> Iterator[DutyResult]:
    """Yield the result of each duty in the design, with the limits that bind it and what sharing costs it."""
    numbers = design.problem.numbers
    results = rated_packs(design, sharing.ipopt, "taper" if pressing_number == 1 else f"taper-{pressing_number}")
    duties = zip(results, design.problem.points, design.continuous.prices.requirements, numbers, strict=True)
    for result, point, price_of, number in duties:
        prefix = f"duty.{number}."
        limits = [
            limit._replace(key=limit.key.removeprefix(prefix))
            for limit in design.limits
            if limit.key.startswith(prefix)
        ]
        sets = [
            "heat transfer" if requirement is MARGIN else requirement.key
            for requirement in point.requirements
            if abs(price_of.get(requirement.name, 0.0)) > _LEAST_SHADOW_PRICE / len(numbers)
        ]
        own = sharing.own[number - 1]
        # The shared plate is one of the designs open to the duty alone.
        own_area, least = result.area_m2, result.minimised
        if own and own.minimised < least:
            own_area, least = own.area, own.minimised
        shared = as_duty_result(
            replace(result, binding=binding_limits([limits])),
            weight=sharing.weights[number - 1],
            pressing=pressing_number,
            sets=tuple(dict.fromkeys(sets)),
        )
        own_cost = least if result.objective_cost else None
        alone = replace(shared, own_area_m2=own_area, own_cost=own_cost, sharing_cost=result.minimised / least - 1)
        yield shared if sharing.is_system else alone


def _decisions(case: Case, duties: Sequence[DutyResult]) -> dict[str, Any]:
    """Return the case keys that state the design: at the top what all duties agree on, and the rest in each entry."""
    every_setting = {key: value for duty in duties for key, value in duty.decided.items()}
    common = {
        key: value
        for key, value in every_setting.items()
        if key.startswith("catalogue.") or all(duty.decided.get(key) == value for duty in duties)
    }
    entries = [
        with_settings(entry, {key: value for key, value in duty.decided.items() if key not in common})
        for entry, duty in zip(source_of(case)["duty"], duties, strict=True)
    ]
    return dict.fromkeys(every_setting) | common | {"design.plate_types": None, "duty": entries}
