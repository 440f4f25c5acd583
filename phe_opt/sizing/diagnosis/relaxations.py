"""Which limit to relax, and to what value, for a case to have a design. Every value offered has been tried."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from phe_opt.case.design_space import gap_rule, slenderness_bounds
from phe_opt.case.keys import is_stated, limits_a_drop, restate
from phe_opt.case.parse import vary
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError, Relaxation
from phe_opt.quantities import units
from phe_opt.sizing.find import find_design
from phe_opt.sizing.problem import DesignProblem
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt
from phe_opt.solver.limits import LimitName, MovableLimit

MOST_OPTIONS = 4
# Each failed solve of a large model takes about a second, so there only so many limits are tried, and confirmed.
_MOST_STRETCHED, _MOST_CONFIRMED = 6, 3
# Whole plates need a little more than the continuous model does.
_ALLOWANCES = (1.002, 1.03, 1.12, 1.5)
# A limit is stretched alone only if its shadow price promises this share of what is needed. It is well below 1, as
# the problem is not convex.
_LEAST_PROMISE = 0.1


def tried(case: Case, ipopt: Ipopt, settings: dict[str, Any]) -> Relaxation | None:
    """Design the case with these settings. Return them with the design's area, or None if they give no design."""
    try:
        changed = vary(case, settings, "design")
        if (slenderness := slenderness_bounds(case.plate)) and not slenderness_bounds(changed.plate):
            # Stating the second of length and width would lift this default, and the change would work for that reason.
            settings = settings | {"plate.slenderness": list(slenderness)}
            changed = vary(case, settings, "design")
        found = find_design(changed, ipopt)
    except CaseError:
        return None
    if found is None:
        return None
    if settings.get("pack.passes") == "best":
        settings = settings | {"pack.passes": [found.hot.passes, found.cold.passes]}
    return Relaxation(settings, found.area_m2, found.plates, found.units)


def _stated_among(case: Case, limits: Iterable[LimitName]) -> list[LimitName]:
    return [name for name in limits if name[0].startswith("duty.") or is_stated(case, name[0])]


def _distance(limits: dict[LimitName, MovableLimit], values: dict[LimitName, float]) -> float:
    """Return how far these values lie from their limits, as the sum of the logarithms of the factors."""
    return sum(abs(math.log(value / limits[name].value)) for name, value in values.items())


def shortfall(case: Case, ipopt: Ipopt, problem: DesignProblem) -> float:
    """Return how far the limits that the case states must move for this problem, or infinity if one try finds no way.

    The figure only ranks the problems of one case. A large model would take too long, and gets infinity untried.
    """
    workspace = Workspace(ipopt)
    if not workspace.freedom(problem).is_small:
        return math.inf
    limits = workspace.movable_limits(problem)
    stated = _stated_among(case, limits)
    least = workspace.least_stretch(problem, stated, problem.lead.usual_starts[0]) if stated else None
    return _distance(limits, least.values) if least else math.inf


def stretched_limits(
    case: Case, ipopt: Ipopt, problem: DesignProblem, changes: dict[str, Any], rivals: Sequence[Case] = ()
) -> list[Relaxation]:
    """Return changes of the case's limits that give a design. `problem` is one that the case gives with `changes`.

    `rivals` are the same case in other frames, whose whole plates may do with a smaller change.
    """
    workspace = Workspace(ipopt)
    is_small = workspace.freedom(problem).is_small
    starts = problem.lead.usual_starts + (problem.lead.further_starts if is_small and problem.is_exact else ())
    starts = starts[:1] if problem.types else starts
    limits = workspace.movable_limits(problem)
    stated, distance = _stated_among(case, limits), partial(_distance, limits)
    promise = dict.fromkeys(limits, 0.0)

    def stretch(names: Sequence[LimitName], tries: int) -> dict[LimitName, float] | None:
        found: list[dict[LimitName, float]] = []
        for place, start in enumerate(starts):
            # Failing is slow and succeeding is quick, so only what has worked once gets every start.
            least = workspace.least_stretch(problem, names, start) if place < tries or found else None
            if least:
                found.append(least.values)
                promise.update({name: max(promise[name], least.shares_within_reach[name]) for name in names})
        return min(found, key=distance, default=None)

    def verified(values: dict[LimitName, float]) -> Relaxation | None:
        failed: list[dict[str, Any]] = []
        for settings in _settings_near(case, values):
            if option := tried(case, ipopt, changes | settings):
                return _nearer_in(rivals, ipopt, failed) or option
            failed.append(changes | settings)
        return None

    overall = stretch(list(limits), len(starts))
    if overall is None:
        return []
    # With no stretch needed, only the rounding to whole plates failed.
    names = list(limits) if is_small else list(dict.fromkeys([*overall, *stated]))[:_MOST_STRETCHED]
    groups = _moving_together({name: limits[name] for name in names})
    singles: list[dict[LimitName, float] | None]
    if overall:
        promising = [group for group in groups if sum(promise[name] for name in group) > _LEAST_PROMISE]
        singles = [stretch(group, 2) for group in promising]
    else:
        singles = [{name: limits[name].value for name in group} for group in groups]
    ranked = sorted(
        (values for values in singles if values),
        key=lambda values: (values.keys().isdisjoint(stated), distance(values)),
    )
    options: list[Relaxation] = []
    for values in ranked[: 2 * MOST_OPTIONS if is_small else _MOST_CONFIRMED]:
        if len(options) < MOST_OPTIONS and (option := verified(values)):
            options.append(option)
    if not any(limits_a_drop(key) for option in options for key in option.settings):
        drops = [name for name in stated if limits_a_drop(name[0])]
        several = (stretch(names, 2) for names in ([drops] if options else [drops, stated, list(limits)]))
        if together := next(filter(None, (verified(values) for values in several if values)), None):
            options.insert(0, together)
    return options


def _nearer_in(rivals: Sequence[Case], ipopt: Ipopt, candidates: Sequence[dict[str, Any]]) -> Relaxation | None:
    """Return the nearest of the candidate settings that gives one of the rivals a design. The nearest stands first."""
    nearest = None
    for settings in reversed(candidates):
        option = next(filter(None, (tried(rival, ipopt, settings) for rival in rivals)), None)
        if option is None:
            break
        nearest = option
    return nearest


def _moving_together(limits: dict[LimitName, MovableLimit]) -> list[list[LimitName]]:
    """Return the limits in groups, each of which helps only if all its limits move."""
    groups: dict[Hashable, list[LimitName]] = {}
    for name, limit in limits.items():
        groups.setdefault(limit.group, []).append(name)
    return list(groups.values())


def _settings_near(case: Case, values: dict[LimitName, float]) -> Iterator[dict[str, Any]]:
    """Yield settings with round values just beyond these limits, the nearest first."""
    seen = []
    # Balanced gaps leave whole plates so little room that the least allowance fails, and failing is slow.
    for allowance in _ALLOWANCES[1:] if gap_rule(case) == "balanced" else _ALLOWANCES:
        for keep_fixed in (True, False):
            settings = {
                key: _setting(case, key, end, value * allowance ** (1 if end == "high" else -1), keep_fixed)
                for (key, end), value in values.items()
            }
            if settings not in seen:
                seen.append(settings)
                yield settings


def _setting(case: Case, key: str, end: str, value: float, keep_fixed: bool) -> Any:
    """Return what a case would write to move one end of this key to `value`, rounded outwards.

    A key that is fixed at one value stays fixed if `keep_fixed` is set, and otherwise becomes a pair.
    """
    outwards = math.ceil if end == "high" else math.floor
    if key == "pack.plates":
        new: Any = outwards(value)
    else:
        written = restate(case, key, value)
        numeral, unit = units.split_quantity(str(written))
        step = 10.0 ** (math.floor(math.log10(float(numeral))) - 2)
        rounded = float(f"{outwards(float(numeral) / step) * step:.3g}")
        new = f"{rounded:.15g} {unit}" if unit else rounded
    section, name = key.split(".")[-2:]
    span = getattr(getattr(case, section), name, None)
    if not isinstance(span, Span) or (span.is_fixed and keep_fixed):
        return new
    kept = span.low if end == "high" else span.high
    other = int(kept) if key == "pack.plates" else restate(case, key, kept)
    return [other, new] if end == "high" else [new, other]
