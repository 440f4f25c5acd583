"""Limits of the search that no key of a case sets. A design that rests on one says so."""

from collections.abc import Iterator
from typing import Any

from phe_opt.case.schema.fields import MOST_PASSES
from phe_opt.duties.campaign.block import THICKEST, CampaignBlock
from phe_opt.model.design_model import DesignModel
from phe_opt.model.plate_numbers import LONGEST_ZONE
from phe_opt.notice import Notice
from phe_opt.sizing.correction import MOST_ROUNDS
from phe_opt.sizing.driver import Design

# A limit binds where 1 % more room would save more than 0.005 % of the area.
_LEAST_SHADOW_PRICE = 5e-3


def own_limit_notices(design: Design) -> Iterator[Notice]:
    for components, sentence in _own_limits(design.loaded.model, design.problem.is_tapered):
        price = sum(abs(design.continuous.shadow_price(component)) for component in components)
        if price > _LEAST_SHADOW_PRICE:
            saving = f"{price:.2g} % of the {design.problem.case.design.objective}"
            yield Notice("own_limit_binds", f"{sentence} One per cent more room would save {saving}.")
    if not design.whole.is_settled:
        yield Notice(
            "own_limit_binds",
            f"The model and the full simulation did not come to agree in the {MOST_ROUNDS} rounds allowed. The design "
            "keeps every limit, but a slightly smaller one may too.",
        )
    if design.problem.case.pack.passes == "best" and max(design.whole.packs[0].passes) == MOST_PASSES:
        yield Notice(
            "passes_at_limit",
            f"The search ends at {MOST_PASSES} passes, and this design has as many. A longer plate, or two exchangers "
            "in series, may need less area.",
        )


def _own_limits(model: DesignModel, is_tapered: bool) -> Iterator[tuple[list[Any], str]]:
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
        for side, deposit in block.deposits.items() if isinstance(block, CampaignBlock) else ():
            yield (
                list(deposit.log_share.values()),
                f"The {side} deposit is kept to {THICKEST:.0%} of the gap on each wall, just short of blocking it.",
            )
