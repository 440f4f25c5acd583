"""The design of any case, or None."""

from dataclasses import replace

from phe_opt.case import design_space
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import Case
from phe_opt.quantities import units
from phe_opt.rating.describe import with_notices
from phe_opt.rating.impossible import withholds_impossible
from phe_opt.results.base import Notice
from phe_opt.results.exchanger import Alternative, Result
from phe_opt.sizing.driver import Design, best_of
from phe_opt.sizing.one_duty import designs_for, result_for
from phe_opt.sizing.several_duties import result_for_several
from phe_opt.sizing.sharing import Sharing
from phe_opt.solver.interface import Ipopt

# Balanced heights get a warning where they cost more than this share.
COSTLY_BALANCE = 0.01


@withholds_impossible
def find_design(case: Case, ipopt: Ipopt) -> Result | None:
    best: Design | None = None
    result: Result | None
    if case.duty:
        result = result_for_several(Sharing(case, ipopt))
    else:
        designs = designs_for(case, ipopt)
        best = best_of(designs.values())
        result = result_for(case, designs, best) if best else None
    if result is None or design_space.height_tie(case) != "balanced" or (best and _balance_is_free(case, best)):
        return result
    return with_cost_of_balance(result, ipopt)


def _balance_is_free(case: Case, design: Design) -> bool:
    """Mostly the balance costs nothing, which one solve without it shows."""
    loaded = design.loaded
    if case.pack.passes == "best" or case.plate.mix or not loaded.problem.is_exact:
        return False
    (ratio,) = loaded.model.balance
    loaded.reset(design.whole.pressing.thickness)
    design.continuous.restore()
    ratio.deactivate()
    try:
        untied = loaded.session.solve(design.continuous)
    finally:
        ratio.activate()
    return untied is not None and design.whole.objective - untied.objective < COSTLY_BALANCE / 2


def with_cost_of_balance(result: Result, ipopt: Ipopt) -> Result:
    free = find_design(vary(result.case, {"design.heights": "free"}), ipopt)
    if free is None or result.minimised / free.minimised - 1 <= COSTLY_BALANCE:
        return result
    more = f"{result.minimised / free.minimised - 1:.1%} more{'' if free.objective_cost else ' area'}"
    notice = Notice(
        "balanced_costs_area",
        f'Balanced heights cost {more} than design.heights = "free", which needs '
        f"{units.describe(free.area_m2, units.AREA)}.",
    )
    alternatives = (*result.alternatives, Alternative("free heights", free.area_m2, free.plates, free.objective_cost))
    return with_notices(replace(result, alternatives=alternatives), [notice], first=True)
