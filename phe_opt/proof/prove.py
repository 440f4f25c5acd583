"""A case's proof: the searches of all its problems, and the better designs that they meet."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from phe_opt import progress
from phe_opt.case.packs import Pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.sections import Case
from phe_opt.case.sizes import size_name
from phe_opt.case.system.links import free_keys
from phe_opt.duties.choice import kinds_of
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.errors import CaseError, InfeasibleError, Problem
from phe_opt.message import Message, joined
from phe_opt.proof.coverage import coverage
from phe_opt.proof.search import BranchAndBound
from phe_opt.quantities import units
from phe_opt.results.exchanger import Obstacle, Proof, Result
from phe_opt.sizing.correction import confirm, corrected_optimum
from phe_opt.sizing.design import Design, best_of
from phe_opt.sizing.driver import best_design, option_of, passing_by_channel
from phe_opt.sizing.find import with_cost_of_balance
from phe_opt.sizing.one_duty import best_for, designs_for, result_for
from phe_opt.sizing.problem import DesignProblem, design_problems
from phe_opt.sizing.solving.optimum import Guess, Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.search import SAME_OPTIMUM

# With their copies, so many open boxes take about 250 MB.
MOST_BOXES = 400_000
# Covers the rounding between an area and its logarithm, and that of the area in a rating.
_LAST_DIGITS = 1e-12
# After a lead that gave nothing, the next waits twice as many steps, up to so many.
_LONGEST_WAIT = 16
# A bound that ignores uneven flow is taken this close to the best design with even flow, and no closer.
_CLOSEST = 5e-4
# A design holds each limit 0.001 % inside, and the proof allows as much outside, so a far smaller gap cannot close.
_LEAST_GAP, _MOST_GAP = 5e-4, 0.5


def prove(
    case: Case, result: Result | None, ipopt: Ipopt, gap: float, time_limit: float
) -> tuple[Result | None, Proof]:
    """Return the better of `result` and any design that the search meets, and what is proven of it."""
    deadline = time.monotonic() + time_limit
    searches = [BranchAndBound(problem) for problem in design_problems(case)]
    best = _Best(result.area_m2 if result else math.inf, ipopt)
    reachable = _reachable_bound(case, ipopt)
    obstacle: Obstacle | None = None
    while obstacle is None and (unfinished := [search for search in searches if search.open.number]):
        progress.tell("Proving the optimum", sum(search.boxes_bounded for search in searches))
        search = min(unfinished, key=lambda each: each.bound)
        target = min(best.area * (1 - gap) * (1 + 3 * _LAST_DIGITS), reachable)
        search.step(math.log(target))
        best.follow_lead_of(search)
        if sum(each.open.number for each in searches) > MOST_BOXES:
            obstacle = "memory"
        elif time.monotonic() > deadline:
            obstacle = "time"
    if best.design:
        result = _described(case, best.design, ipopt)
    bound = math.exp(min(search.bound for search in searches)) * (1 - _LAST_DIGITS)
    sheets = {sheet for search in searches for sheet in search.space.sheets}
    return result, replace(_proof(result, bound, gap, obstacle), coverage=coverage(case, sheets))


class _Best:
    """The least area so far. There is a `design` only if the search has found it."""

    def __init__(self, area: float, ipopt: Ipopt) -> None:
        self.area, self._ipopt = area, ipopt
        self.design: Design | None = None
        self._wait = self._waited = 0

    def follow_lead_of(self, search: BranchAndBound) -> None:
        self._waited += 1
        if search.lead is None or self._waited <= self._wait:
            return
        found = polished(Workspace(self._ipopt), search.space.problem, *search.space.design_near(search.lead))
        self._waited = 0
        if found and found.area < self.area * (1 - SAME_OPTIMUM):
            self.area, self.design, self._wait = found.area, found, 0
        else:
            self._wait = min(2 * self._wait + 1, _LONGEST_WAIT)


def polished(workspace: Workspace, problem: DesignProblem, pressing: Pressing, pack: Pack) -> Design | None:
    """Return the best plate near `pressing` for this pack, or whatever better design the driver reaches from there."""
    on_sheet, guess = Setup(problem, pressing.thickness), Guess(pressing, (pack,), problem.lead.usual_starts[0])
    held = workspace.solve(replace(on_sheet, packs=(pack,)), guess)
    whole = confirm(workspace, held)[0] if held else None
    if whole is None:
        return None
    # The optimum in fractions of plates beside it gives the limits that bind.
    freed = workspace.solve(on_sheet, whole.optimum) or whole.optimum.under(on_sheet)
    continuous = corrected_optimum(workspace, freed)
    design = passing_by_channel(workspace, Design(whole, continuous, *workspace.area_and_minimised(continuous)))
    return best_of([design, best_design(workspace, [problem], design, seed=continuous)])


def _reachable_bound(case: Case, ipopt: Ipopt) -> float:
    """Return the highest area that the proof can hope to show as a bound.

    The bound is for even flow. Uneven flow only adds to the area needed, so the bound holds there too, but it may lie
    well below the design.
    """
    counts_uneven_flow = case.model.flow != "even" or size_name(case)
    even = best_for(vary(case, {"model.flow": "even"}), ipopt) if counts_uneven_flow else None
    return even.area * (1 - _CLOSEST) if even else math.inf


@withholds_impossible
def _described(case: Case, design: Design, ipopt: Ipopt) -> Result:
    """Return the design's result as `find_design` would give it, beside the other options."""
    result = result_for(designs_for(case, ipopt) | {option_of(design.problem): design}, design, ipopt)
    return with_cost_of_balance(result, ipopt) if design.problem.equations.is_balanced else result


def _proof(result: Result | None, bound: float, asked_gap: float, obstacle: Obstacle | None) -> Proof:
    """Return what was proven. A search that ran to its end falls short only where uneven flow kept its target low."""
    gap = 1 - bound / result.area_m2 if result else None
    proven = bound == math.inf if gap is None else gap <= asked_gap
    return Proof(
        lower_bound_m2=bound if bound < math.inf else None,
        gap=gap,
        proven=proven,
        asked_gap=asked_gap,
        obstacle=None if proven else obstacle or "uneven flow",
    )


def with_proof(error: InfeasibleError, proof: Proof) -> InfeasibleError:
    """The error for a case without a design, opening with what is proven."""
    if proof.proven:
        verdict = "Proven: no whole pack keeps all the limits of this case, by the equations of its model."
    else:
        least = units.AREA.of(proof.lower_bound_m2 or 0.0)
        message = "Not proven that no design exists, only that none is below about {least}. {why}"
        verdict = Message(message, least=least, why=proof.why_not)
    return InfeasibleError(
        joined(filter(None, [verdict, proof.coverage, error.message]), " "), error.relaxations, proof
    )


def require_provable(case: Case, gap: float, time_limit: float) -> None:
    problems = [
        Problem(key, f"the proof does not apply to {what}. {fix}, or design without the proof.")
        for key, what, fix in _beyond_the_proof(case)
    ]
    if not (_is_number(gap) and _LEAST_GAP <= gap <= _MOST_GAP):
        shown = f"{100 * gap:g} %" if _is_number(gap) else repr(gap)
        span = f"{100 * _LEAST_GAP:g} % to {100 * _MOST_GAP:g} %"
        problems.append(Problem("gap", f"{shown} is not a share from {span}. Write --gap 2%, or gap=0.02 in Python."))
    if not (_is_number(time_limit) and time_limit > 0):
        problems.append(Problem("time_limit", f"{time_limit!r} is not a time. Give the seconds as a positive number."))
    if problems:
        raise CaseError(problems)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _beyond_the_proof(case: Case) -> Iterator[tuple[str, str, str]]:
    """Yield each key that the proof does not cover, with what the key asks for and the fix."""
    if case.duty:
        yield "duty", "several duties", "Prove each in a case of its own"
    for key in free_keys(case):
        yield key, "a free value", "Give one value"
    for kind in kinds_of(case):
        yield from kind.beyond_the_proof()
    if case.pack.passes == "best":
        yield "pack.passes", "a choice among passes, which includes unequal ones", "Give equal ones, such as [2, 2]"
    elif case.pack.passes[0] != case.pack.passes[1]:
        yield "pack.passes", "unequal passes", "Give equal ones, such as [2, 2]"
    if case.design.objective != "area":
        yield "design.objective", f"the least {case.design.objective}", 'Write "area"'
