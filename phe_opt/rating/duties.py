"""The joining of the results of several duties into one result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from phe_opt.case.parse import single_duties, stated_duties, weights_of
from phe_opt.case.schema.sections import Case
from phe_opt.case.system.links import free_keys, is_linked
from phe_opt.case.system.network import network_of
from phe_opt.case.system.settle import settled_from_a_guess
from phe_opt.errors import InfeasibleError
from phe_opt.message import OF_THE_SHEET, Notice, gravest_first, joined
from phe_opt.rating.cost import mean_cost
from phe_opt.rating.links import with_links
from phe_opt.results.base import extend
from phe_opt.results.duties import CampaignDutyResult, DutiesResult, DutyResult
from phe_opt.results.exchanger import Result
from phe_opt.results.fouling import CampaignResult

_DUTY_RESULT_CLASSES: dict[type, type[DutyResult]] = {Result: DutyResult, CampaignResult: CampaignDutyResult}
# Warnings with these codes are about the plate or the search, and so may belong to no single duty.
_PLATE_AND_SEARCH_CODES = (*OF_THE_SHEET, "own_limit_binds", "passes_at_limit", "above_usual_rating")


def as_duty_result(result: Result, **more: Any) -> DutyResult:
    """Return the result as one duty among several, with the further fields in `more`, such as its weight."""
    return extend(result, _DUTY_RESULT_CLASSES[type(result)], **more)


def together(case: Case, duties: Sequence[DutyResult]) -> DutiesResult:
    """Join the results of the case's duties into one.

    The area and the cost are weighted over the duties. The other top figures are those of one duty: the one with the
    least margin if all share one exchanger, or else the one with the greatest weight. Linked duties get their links
    here, unless the case has free values, which only the design knows.
    """
    if case.design.share == "exchanger":
        shown_duty = min(duties, key=lambda duty: duty.margin)
    else:
        shown_duty = max(duties, key=lambda duty: duty.weight)
    costs = [duty.cost for duty in duties if duty.cost]
    result = extend(
        shown_duty,
        DutiesResult,
        name=case.name,
        area_m2=sum(duty.weight * duty.area_m2 for duty in duties),
        cost=mean_cost(costs, [duty.weight for duty in duties]) if costs else None,
        warnings=gravest_first(dict.fromkeys(_named_warnings(duties))),
        assumptions=tuple(dict.fromkeys(sentence for duty in duties for sentence in duty.assumptions)),
        history=(),
        case=case,
        share=case.design.share or "plate",
        shown_duty=shown_duty.name,
        duties=tuple(duties),
    )
    if not is_linked(case) or free_keys(case):
        return result
    return with_links(result, settled_from_a_guess(network_of(case, stated_duties(case))) or {})


def _named_warnings(duties: Sequence[DutyResult]) -> Iterator[Notice]:
    """Yield the warnings of all duties, each with its duty's name in front.

    A warning about the plate or the search gets no name if every duty has it, so that it is shown once.
    """
    for duty in duties:
        for warning in duty.warnings:
            is_shared = warning.code in _PLATE_AND_SEARCH_CODES and all(warning in other.warnings for other in duties)
            yield warning if is_shared else warning.in_duty(duty.name)


def rate_duties(case: Case, rate_one: Callable[[Case], Result]) -> DutiesResult:
    """Rate each duty of the case with `rate_one`, and join the results. An InfeasibleError names its duty."""
    duties = []
    for single, weight in zip(single_duties(case), weights_of(case), strict=True):
        try:
            duties.append(as_duty_result(rate_one(single), weight=weight))
        except InfeasibleError as error:
            raise InfeasibleError(joined([error.message, f"(In {single.name!r}.)"], " ")) from None
    # A value that was solved for in one duty is not a setting of the whole case, so `decided` is emptied.
    return replace(together(case, duties), decided={})
