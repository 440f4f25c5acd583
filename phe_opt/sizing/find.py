"""The design of any case, or None."""

from dataclasses import replace
from functools import partial

from phe_opt.case import design_space
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.duties.sanity_check import refuse_impossible
from phe_opt.message import Notice
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.rating.stand_in import without_unknowns
from phe_opt.results.exchanger import Alternative, Result
from phe_opt.sizing.design import Design, best_of
from phe_opt.sizing.explanation import Designed
from phe_opt.sizing.odd_shape import odd_shape_notices
from phe_opt.sizing.one_duty import designs_for, result_for
from phe_opt.sizing.several_duties import result_for_several
from phe_opt.sizing.sharing import Sharing
from phe_opt.sizing.shortlist import has_shortlist, with_shortlist
from phe_opt.sizing.workspace import Workspace
from phe_opt.solver.interface import Ipopt

# Balanced gaps get a warning where they cost more than this share.
COSTLY_BALANCE = 0.01


def find_design(case: Case, ipopt: Ipopt) -> Result | None:
    found = search(case, ipopt)
    return found.result if found else None


def search(case: Case, ipopt: Ipopt, shortlisted: int = 1) -> Designed | None:
    """Where the case leaves its size or its units open, the result lists so many of the best. Its case has the best."""
    designer = partial(_for_one_frame, ipopt=ipopt)
    found = with_shortlist(case, designer, shortlisted) if has_shortlist(case) else designer(case)
    if found is None:
        return None
    result, designs = found
    if design_space.gap_rule(case) == "balanced" and (case.duty or not _balance_is_free(designs[0], ipopt)):
        result = with_cost_of_balance(result, ipopt)
    result = without_unknowns(with_notices(result, odd_shape_notices(result, designs)))
    refuse_impossible(result)
    return Designed(result, designs)


def _for_one_frame(case: Case, ipopt: Ipopt) -> Designed | None:
    return result_for_several(Sharing(case, ipopt)) if case.duty else _for_one(case, ipopt)


def _for_one(case: Case, ipopt: Ipopt) -> Designed | None:
    designs = designs_for(case, ipopt)
    best = best_of(designs.values())
    return Designed(result_for(case, designs, best, ipopt), [best]) if best else None


def _balance_is_free(design: Design, ipopt: Ipopt) -> bool:
    """Return whether one solve without the balance of the gaps shows that it costs nothing, as it mostly does."""
    problem = design.problem
    if problem.case.pack.passes == "best" or problem.lead.layout.kinds or not problem.is_exact:
        return False
    untied = Workspace(ipopt).solve(replace(design.continuous.setup, ignores_balance=True), design.continuous)
    return untied is not None and design.whole.objective - untied.objective < COSTLY_BALANCE / 2


def with_cost_of_balance(result: Result, ipopt: Ipopt) -> Result:
    free = find_design(vary(result.case, {"design.heights": "free"}), ipopt)
    if free is None or result.minimised / free.minimised - 1 <= COSTLY_BALANCE:
        return result
    share, more = result.minimised / free.minimised - 1, "more" if free.objective_cost else "more area"
    notice = Notice(
        "balanced_costs_area",
        'Balanced gaps cost {share:.1%} {more} than {design.heights = "free"}, which needs {area}.',
        share=share,
        more=more,
        area=units.AREA.of(free.area_m2),
    )
    alternatives = (*result.alternatives, Alternative("free heights", free.area_m2, free.plates, free.objective_cost))
    return with_notices(replace(result, alternatives=alternatives), [notice], first=True)
