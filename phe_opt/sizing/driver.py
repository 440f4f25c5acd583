"""The one procedure behind every design: starts, corrections, whole packs, and the best among discrete choices."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache

from phe_opt.case.design_space import TypeNames
from phe_opt.case.packs import ChannelAngle
from phe_opt.case.schema.fields import MOST_PASSES
from phe_opt.case.schema.sections import Case
from phe_opt.physics.effectiveness import Passes
from phe_opt.sizing.continuous import ContinuousSearch, sheets_around, solved_on_sheet
from phe_opt.sizing.correction import corrected_optimum
from phe_opt.sizing.design import Design, best_of
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.optimum import Optimum, Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.sizing.whole_packs import best_whole_packs
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.search import SAME_OPTIMUM

# What a user would compare: the catalogue plates, each pack's kinds of channel, and whether the plate tapers.
Option = tuple[TypeNames | None, tuple[tuple[ChannelAngle, ...], ...], bool]

_LEAST_SHADOW_PRICE = 1e-3
# On another sheet, the corrections are taken to gain at most twice what they changed on this one, and this share more.
_CORRECTIONS_DIFFER = 0.02
_MOST_ALLOWANCES = 8
# An allowance that is too large by this share of the area is close enough.
_SPARE_ALLOWANCE = 5e-3
# Above this allowance, a pack with one plate more or less may need much less.
_LARGE_ALLOWANCE = 0.04
ProblemsFor = Callable[[Sequence[Passes]], Iterable[DesignProblem]]


def option_of(problem: DesignProblem) -> Option:
    return problem.types, tuple(point.layout.kinds for point in problem.points), problem.is_tapered


def designs_by_option(
    problems: Iterable[DesignProblem], ipopt: Ipopt, every_option: bool = True
) -> dict[Option, Design | None]:
    """Return the best design of each option, whatever its passes.

    A taper that gains nothing has None. So has any option that loses to an earlier one, unless `every_option` is set.
    """
    by_option: dict[Option, list[DesignProblem]] = {}
    for problem in problems:
        by_option.setdefault(option_of(problem), []).append(problem)
    designs: dict[Option, Design | None] = {}
    for (types, kinds, is_tapered), arrangements in by_option.items():
        constant_section = designs.get((types, kinds, False)) if is_tapered else None
        to_improve = constant_section if every_option else best_of(designs.values())
        seed = constant_section.continuous if constant_section else None
        designs[types, kinds, is_tapered] = best_design(Workspace(ipopt), arrangements, to_improve, seed)
    return designs


def best_design(
    workspace: Workspace,
    problems: Sequence[DesignProblem],
    to_improve: Design | None = None,
    seed: Optimum | None = None,
) -> Design | None:
    """Return the best design of these problems, if it beats `to_improve`. The search starts from `seed`, if given."""
    searches = [ContinuousSearch(workspace, problem, seed) for problem in problems]
    has_none = not any(search.optima for search in searches)
    is_in_doubt = len(searches) == 1 and searches[0].freedom.is_small and not searches[0].starts_agree
    if has_none or is_in_doubt:
        for search in searches:
            search.search_further()
    best = to_improve
    for search in sorted((each for each in searches if each.optima), key=lambda each: each.optima[0].objective):
        best = _improved(best, search)
        if best is None and not search.is_thorough:
            tried = list(search.optima)
            search.search_further()
            best = _improved(best, search, tried)
    if best and best is not to_improve:
        best = best_of([to_improve, passing_by_channel(workspace, best)])
    return None if best is to_improve else best


def passing_by_channel(workspace: Workspace, design: Design) -> Design | None:
    """Return the design if it passes its load channel by channel, or else one with enough more area to do so.

    The cheapest frame has fast ports or few plates, and a rating with even flow ignores both effects. Odd and even
    counts lose differently to their end plates, so each of the two gets its own allowance of area.
    """
    passes, needed = _judged_by_channel(design)
    if passes:
        return design
    parity = design.whole.packs[0].plates % 2
    enlarged = _with_settled_allowances(workspace, design, needed, parity)
    if design.problem.has_one_pack and (enlarged is None or max(needed) > _LARGE_ALLOWANCE):
        return best_of([enlarged, _with_settled_allowances(workspace, design, [0.0] * len(needed), 1 - parity)])
    return enlarged


def _judged_by_channel(design: Design) -> tuple[bool, list[float]]:
    """Return whether all the design's packs pass channel by channel, and the allowances that packs like them need."""
    passes, allowances = True, []
    for point, check in zip(design.problem.points, design.whole.checks, strict=True):
        needed = point.needed_allowance(check)
        passes &= not needed or point.spare(check) >= needed
        allowances.append(needed + _SPARE_ALLOWANCE / 4 if needed else 0.0)
    return passes, allowances


def _with_settled_allowances(
    workspace: Workspace, first: Design, allowances: list[float], parity: int
) -> Design | None:
    """Design again until the allowances fit the packs. Each round allows for what the last round's packs lost."""
    passing: list[Design] = []
    for round_number in range(_MOST_ALLOWANCES):
        design = _with_allowances(workspace, first, allowances, parity)
        if design is None:
            break
        passes, needed = _judged_by_channel(design)
        passing += [design] if passes else []
        has_spare = any(given > need + _SPARE_ALLOWANCE for given, need in zip(allowances, needed, strict=True))
        if (passes and not has_spare) or (passing and round_number):
            break
        # From the second round on the allowances only grow, so that two packs cannot take turns for ever.
        allowances = list(map(max, needed, allowances)) if round_number else needed
    return best_of(passing)


def _with_allowances(workspace: Workspace, design: Design, allowances: Sequence[float], parity: int) -> Design | None:
    """Design again with these allowances, on the same sheet and branch or, failing that, from the usual starts."""
    problem = design.problem.with_allowances(allowances)
    optimum = solved_on_sheet(workspace, problem, design.whole.pressing.plate.thickness, design.continuous)
    near = _design_near(workspace, corrected_optimum(workspace, optimum), math.inf, parity) if optimum else None
    return near or _improved(None, ContinuousSearch(workspace, problem))


def _improved(best: Design | None, search: ContinuousSearch, tried: Sequence[Optimum] = ()) -> Design | None:
    """Return `best`, or a better design near one of the search's optima that has not been `tried` yet."""
    for optimum in search.optima:
        if any(abs(optimum.objective - each.objective) < SAME_OPTIMUM for each in tried):
            continue
        if search.problem.is_exact and optimum.objective >= _objective_of(best):
            break
        best = _improved_near(best, search.workspace, optimum.under(Setup(search.problem)))
    return best


def _objective_of(design: Design | None) -> float:
    return design.whole.objective if design else math.inf


def _improved_near(best: Design | None, workspace: Workspace, optimum: Optimum) -> Design | None:
    """Return `best`, or a better design near this optimum.

    With a material, the optimum's thickness is a fraction too, so the standard sheets on both sides of it are tried.
    """
    problem = optimum.problem
    thicker, thinner, is_on_a_sheet = sheets_around(workspace, optimum)
    walks = [walk for walk in (thicker, thinner) if walk]
    if not walks:
        return best_of([best, _design_near(workspace, corrected_optimum(workspace, optimum), _objective_of(best))])

    @cache
    def on_sheet(thickness: float) -> Optimum | None:
        if is_on_a_sheet and thickness == thicker[0]:
            return optimum.under(Setup(problem, thickness))
        return solved_on_sheet(workspace, problem, thickness, optimum)

    def promise(walk: list[float]) -> float:
        first = on_sheet(walk[0])
        return first.objective if first else math.inf

    changes: list[float] = []  # what the corrections have added to the objective on each sheet so far
    # Where simulations are slow, the better sheet comes first, so that the other may be skipped.
    for walk in walks if problem.is_exact else sorted(walks, key=promise):
        for thickness in walk:
            uncorrected, design = on_sheet(thickness), None
            if uncorrected and not _is_hopeless(uncorrected, changes, best):
                corrected = corrected_optimum(workspace, uncorrected)
                changes.append(corrected.objective - uncorrected.objective)
                design = _design_near(workspace, corrected, _objective_of(best))
            best = best_of([best, design])
            # A thicker sheet can gain only where strength holds the whole packs back.
            if best and not (design and _strength_binds(design.whole.optimum)):
                break
            if not best and uncorrected and thickness != walk[0] and not _strength_binds(uncorrected):
                break
    return best


def _is_hopeless(uncorrected: Optimum, changes: list[float], best: Design | None) -> bool:
    """Return whether no likely correction would let this sheet win. Neighbouring sheets are corrected much alike."""
    if not changes or uncorrected.problem.has_uneven_flow:
        return False
    most_gain = _CORRECTIONS_DIFFER + 2 * max(map(abs, changes))
    return uncorrected.objective - most_gain > _objective_of(best)


def _strength_binds(optimum: Optimum) -> bool:
    return abs(optimum.prices.strength) > _LEAST_SHADOW_PRICE


def _design_near(workspace: Workspace, optimum: Optimum, to_beat: float, parity: int | None = None) -> Design | None:
    if optimum.objective >= to_beat and not optimum.problem.has_uneven_flow:
        return None
    whole = best_whole_packs(workspace, optimum, to_beat, parity)
    return Design(whole, optimum, *workspace.area_and_minimised(optimum)) if whole else None


def designs_over_passes(
    case: Case, problems_for: ProblemsFor, first: Sequence[Passes], ipopt: Ipopt, every_option: bool = True
) -> dict[Option, Design | None]:
    """Return each option's best design with the `first` passes or, if the case leaves them open, with more."""
    designs = designs_by_option(problems_for(first), ipopt, every_option)
    if case.pack.passes != "best":
        return designs
    for count in range(max(map(max, first)) + 1, MOST_PASSES + 1):
        problems = problems_for(_arrangements_with(count, filter(None, designs.values())))
        promising = [problem for problem in problems if _may_gain(problem, count, designs)]
        for option, design in designs_by_option(promising, ipopt, every_option).items():
            designs[option] = best_of([designs.get(option), design])
    return designs


def _passes_of(design: Design) -> Passes:
    return design.whole.packs[0].passes


def _arrangements_with(count: int, designs: Iterable[Design]) -> list[Passes]:
    """Return arrangements with so many passes on one side. The other has fewer only if that has paid so far."""
    found = [_passes_of(design) for design in designs]
    choices = [(count, count)]
    if any(hot > cold for hot, cold in found):
        choices += [(count, fewer) for fewer in range(1, count)]
    if any(cold > hot for hot, cold in found):
        choices += [(fewer, count) for fewer in range(1, count)]
    return choices


def _may_gain(problem: DesignProblem, count: int, designs: dict[Option, Design | None]) -> bool:
    """Return whether a problem with `count` passes is worth solving, given the best designs with fewer."""
    design = designs.get(option_of(problem))
    if design is None:
        # A fixed plate may be too short for the duty until it has many passes.
        return problem.has_fixed_plate or not any(designs.values())
    # Each pass takes a whole number of channels, so a gain may follow a loss.
    return count <= max(_passes_of(design)) + 2
