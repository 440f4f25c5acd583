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
    """One of several duties, as `DutiesResult.duties` lists it.

    A duty has the attributes of a `Result`, for its own pack, and those below. A duty that is designed for a deposit is
    a `CampaignResult` too.

    Attributes
    ----------
    weight : float
        The duty's share in the weighted mean. The weights add up to 1, except that each linked duty has the weight 1.
    pressing : int
        The number of the pressing that the duty uses, from 1.
    own_area_m2 : float or None
        The area that the duty would need with a plate designed for it alone, in m².
    own_cost : float or None
        With a cost as the objective: that cost for the duty alone, in the case's currency.
    sharing_cost : float or None
        The share by which the shared design raises this duty's area, or the cost that is minimised.
    sets : tuple of str
        The duty's limits that hold the shared design, as case keys or "heat transfer".

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> duties = [{"name": "small", "heat_load": "1 MW", "weight": 3}, {"name": "large"}]
    >>> result = phe_opt.design(phe_opt.load_case(case, {"duty": duties, "design.share": "plate"}))
    >>> [(duty.name, duty.weight) for duty in result.duties]
    [('small', 0.75), ('large', 0.25)]
    """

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
    """The mean area, and any cost, with so many pressings. The area is None if no design was found."""

    plate_types: int
    area_m2: float | None
    cost: float | None = optional()


@dataclass(frozen=True)
class Link:
    """A stream into the `target`, such as "stage 1.hot", from the outlet `source`. A feed has the source None."""

    source: str | None
    target: str
    temperature_C: float
    flow_kg_s: float


@dataclass(frozen=True, kw_only=True)
class DutiesResult(Result):
    """A design or a rating of several duties, as `design` and `rate` return it for a case that has them.

    This result has the attributes of a `Result`, and those below. Its `area_m2` and `cost` are weighted means or, for
    linked duties, sums. Its other figures are those of the `shown_duty`.

    Attributes
    ----------
    share : str
        What the duties share: "plate" for one pressing with a pack for each, or "exchanger" for one pack.
    shown_duty : str
        The name of the duty with the least margin if they share one pack, and otherwise of that with the most weight.
    duties : tuple of DutyResult
        The result of each duty, in the order of the case.
    by_plate_types : tuple of PressingCount
        With more than one pressing allowed: the mean `area_m2`, and any `cost`, for each number of `plate_types`.
    links : tuple of Link
        The streams into linked duties, each with `source`, `target`, `temperature_C` and `flow_kg_s`.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> duties = [{"name": "summer", "heat_load": "1 MW"}, {"name": "winter"}]
    >>> result = phe_opt.design(phe_opt.load_case(case, {"duty": duties, "design.share": "exchanger"}))
    >>> result.shown_duty, len(result.duties)
    ('winter', 2)
    """

    share: str
    shown_duty: str
    duties: tuple[DutyResult, ...]
    by_plate_types: tuple[PressingCount, ...] = optional(())
    links: tuple[Link, ...] = optional(())


def duties_of(result: Result) -> Sequence[Result]:
    """Return the results of the several duties in `result` or, if it has one duty, a list of `result` alone."""
    return result.duties if isinstance(result, DutiesResult) else [result]


def weight_of(duty: Result) -> float:
    """Return the weight of one of several duties, or 1 for the only duty of a case."""
    return duty.weight if isinstance(duty, DutyResult) else 1.0


def stand_in_behind(result: Result) -> StandIn | None:
    """Return the stand-in that the result or any of its duties uses as its plate, or None if there is none."""
    return next(filter(None, (stand_in_of(duty.case) for duty in duties_of(result))), None)
