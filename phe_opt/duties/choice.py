"""The one place where a case's kind of duty is chosen."""

from dataclasses import replace
from typing import Any

from phe_opt.case.parse import single_duties
from phe_opt.case.schema.sections import Case
from phe_opt.duties.campaign.kind import Fouling
from phe_opt.duties.kind import DutyKind
from phe_opt.duties.liquid.kind import Liquids
from phe_opt.duties.mixed.kind import MixedChannels
from phe_opt.duties.steam.kind import Steam
from phe_opt.errors import CaseError
from phe_opt.results.duties import DutiesResult
from phe_opt.solver.interface import Ipopt

KINDS: tuple[type[DutyKind], ...] = (Liquids, MixedChannels, Fouling, Steam)


def kind_of(case: Case) -> DutyKind:
    """`case` has one duty. No kind stands in for another, as its answer would look right."""
    claimed = [kind for kind in KINDS if kind.claims(case)]
    if len(claimed) != 1:
        raise CaseError.at("case", "is of no kind of duty that is modelled. Give two liquids, or steam and a liquid.")
    return claimed[0](case)


def kinds_of(case: Case) -> list[DutyKind]:
    """The kind of each of its duties."""
    return [kind_of(single) for single in single_duties(case) or [case]]


def with_simulated_bases(result: Any, ipopt: Ipopt) -> Any:
    """Some kinds are simulated twice more for the other bases. That is left until the result is final."""
    if not isinstance(result, DutiesResult):
        return kind_of(result.case).with_bases(result, ipopt)
    duties = tuple(with_simulated_bases(duty, ipopt) for duty in result.duties)
    shown = next(duty for duty in duties if duty.name == result.shown_duty)
    return replace(result, duties=duties, basis=shown.basis, bases=shown.bases)
