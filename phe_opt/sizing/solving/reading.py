"""Turn a design model's bounds and a solution's multipliers into plain numbers for the search."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from phe_opt.case.sheet import thickness_choices
from phe_opt.model.design_model import DesignModel
from phe_opt.model.pack_block import UniformPackBlock
from phe_opt.model.plate_numbers import LONGEST_ZONE
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.optimum import TINY_PACK, Freedom, ShadowPrices
from phe_opt.solver.interface import Solution
from phe_opt.solver.limits import Limit, priced_limits

# Up to so many variables a solve takes milliseconds, even one that fails.
_SMALL_MODEL = 40


def freedom_of(model: DesignModel, problem: DesignProblem) -> Freedom:
    plate = model.plate
    # A catalogue plate has no variables for its sizes, and a user may have removed a bound.
    longest, widest = (getattr(plate.component(name), "ub", None) or 0.0 for name in ("log_length", "log_width"))
    is_small = len(model.variables) <= _SMALL_MODEL
    # A tiny pack gains by its odd channel.
    may_have_odd_channel = problem.has_one_pack and not problem.lead.needs_equal_channels
    return Freedom(
        is_small=is_small,
        is_balanced=any(ratio.active for ratio in model.balance),
        allows_tiny_pack=is_small and may_have_odd_channel and not problem.has_fixed_plate and _may_be_tiny(model),
        sheets=_sheets_within_bounds(model, problem),
        longest=math.exp(longest),
        widest=math.exp(widest),
    )


def _may_be_tiny(model: DesignModel) -> bool:
    pack = model.packs[0]
    if not isinstance(pack, UniformPackBlock) or pack.log_plates.fixed:
        return False
    return bool((pack.log_plates.lb or 0.0) <= math.log(TINY_PACK) < (pack.log_plates.ub or math.inf))


def _sheets_within_bounds(model: DesignModel, problem: DesignProblem) -> tuple[float, ...]:
    structure = model.plate.equations.structure
    if not structure.has_material:
        return ()
    variable = model.plate.log_thickness
    if variable.fixed:
        return (math.exp(variable.value),)
    low, high = variable.lb or -math.inf, variable.ub or math.inf
    choices = thickness_choices(problem.case, structure.types)
    return tuple(thickness for thickness in choices if low - 1e-9 <= math.log(thickness) <= high + 1e-9)


def shadow_prices_of(
    model: DesignModel, problem: DesignProblem, limits: Sequence[Limit], solution: Solution
) -> ShadowPrices:
    price = solution.shadow_price
    return ShadowPrices(
        limits=priced_limits(limits, solution),
        own_limits=tuple(
            (sentence, sum(abs(price(component)) for component in components))
            for components, sentence in _own_limits(model, problem.is_tapered)
        ),
        requirements=tuple(
            {requirement.name: price(constraint) for requirement, _, constraint in block.imposed}
            for block in model.duties
        ),
        budgets=tuple(price(model.total_pressure_limit[place]) for place in range(len(problem.budgets))),
        strength=price(model.plate.component("strength")),
        angle=price(model.plate.component("angle")),
        odd_channel=price(model.packs[0].component("surplus")),
    )


def _own_limits(model: DesignModel, is_tapered: bool) -> Iterator[tuple[list[Any], str]]:
    """Yield the components that hold a design although no key sets them, each group with a sentence that says so."""
    plate = model.plate
    for name, ports in (("ports_fit", "two ports"), ("steam_port_fits", "the steam port and the coolant's")):
        if (constraint := plate.component(name)) is not None:
            yield [constraint], f"The plate is as narrow as it can be with {ports} side by side."
    if is_tapered:
        yield (
            list(plate.log_zone_length.values()),
            f"Each zone's length is kept within a factor of {LONGEST_ZONE:.2g} of the first zone's.",
        )
    for block in model.duties:
        yield from block.own_limits()
