"""The part of a result that covers linked duties as a whole: how their streams run, and what they lose in all."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TypeVar

from phe_opt.case.system.links import budgets_of, feed_keys, passages_of, upstream_of
from phe_opt.message import Key, Notice
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.quantities import units
from phe_opt.results.duties import DutiesResult, Link

AnyDuties = TypeVar("AnyDuties", bound=DutiesResult)


def with_links(result: AnyDuties, state: Mapping[str, float]) -> AnyDuties:
    """Add each link between the duties and each feed, and warn of a stream that loses too much over its duties.

    `state` holds the settled values of the heat balances in SI. The feeds' inlets and mass flows are read from it.
    """
    case, links = result.case, []
    for passage in passages_of(case):
        target = f"{result.duties[passage.place].name}.{passage.side}"
        for place, side in upstream_of(case, passage):
            duty = result.duties[place]
            links.append(Link(f"{duty.name}.{side}", target, duty.sides[side].outlet_C, duty.sides[side].flow_kg_s))
        for key in feed_keys(case, passage):
            links.append(Link(None, target, to_celsius(state[f"{key}.inlet"]), state[f"{key}.mass_flow"]))
    return replace(result, links=tuple(links), warnings=(*_budget_notices(result), *result.warnings))


def _budget_notices(result: DutiesResult) -> Iterator[Notice]:
    """Warn of each stream whose pressure drops, summed over its duties, exceed its `max_total_pressure_drop`."""
    for key, allowed, path in budgets_of(result.case):
        total_drop = sum(result.duties[place].sides[side].pressure_drop_Pa or 0.0 for place, side in path)
        if total_drop > allowed * (1 + 1e-9):
            loss, limit = units.told_apart(units.PRESSURE_DROP, total_drop, allowed)
            message = "A stream loses {found} over its duties, but {at} is {limit}."
            yield Notice("pressure_drop_exceeded", message, found=loss, at=Key(key), limit=limit)
