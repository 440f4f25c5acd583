"""Several duties on one pressing or in one exchanger."""

from collections.abc import Sequence
from dataclasses import dataclass

from phe_opt.case.schema.catalogue import StandIn
from phe_opt.case.stand_in import stand_in_of
from phe_opt.results.base import optional
from phe_opt.results.exchanger import Result
from phe_opt.results.fouling import CampaignResult


@dataclass(frozen=True, kw_only=True)
class DutyResult(Result):
    """`weight` is normalised, or 1 for linked duties. `sets` names the duty's limits that hold the shared design."""

    weight: float
    pressing: int = 1
    own_area_m2: float | None = optional()
    own_cost: float | None = optional()
    sharing_cost: float | None = optional()
    sets: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CampaignDutyResult(DutyResult, CampaignResult):
    """One of several duties, designed for the last day of its campaign."""


@dataclass(frozen=True)
class PressingCount:
    plate_types: int
    area_m2: float | None
    cost: float | None = optional()


@dataclass(frozen=True)
class Link:
    """A stream into the `target`, such as "stage 1.hot", from the outlet `source`. That is None for a feed."""

    source: str | None
    target: str
    temperature_C: float
    flow_kg_s: float


@dataclass(frozen=True, kw_only=True)
class DutiesResult(Result):
    """`area_m2` and `cost` are weighted means or, with `links`, sums. The other top figures are `shown_duty`'s."""

    share: str
    shown_duty: str
    duties: tuple[DutyResult, ...]
    by_plate_types: tuple[PressingCount, ...] = optional(())
    links: tuple[Link, ...] = optional(())


def duties_of(result: Result) -> Sequence[Result]:
    """Its several duties, or the result itself."""
    return result.duties if isinstance(result, DutiesResult) else [result]


def weight_of(duty: Result) -> float:
    return duty.weight if isinstance(duty, DutyResult) else 1.0


def stand_in_behind(result: Result) -> StandIn | None:
    """That of the result, or of any of its duties."""
    return next(filter(None, (stand_in_of(duty.case) for duty in duties_of(result))), None)
