"""The error for a case without a design: what is known of the cause, and the changes that give one."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from phe_opt.case import design_space
from phe_opt.case.checks.gauge import with_gauge_doubt
from phe_opt.case.frames import Frame, frame_in_words, frames_of, has_shortlist, in_frame
from phe_opt.case.packs import Pack
from phe_opt.case.parse import require, vary
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.fields import MOST_PASSES
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.sizes import WHOLE_LADDER
from phe_opt.case.sheet import USUAL_MATERIAL, material_of
from phe_opt.duties.choice import kind_of, kinds_of
from phe_opt.errors import CaseError, InfeasibleError, Relaxation
from phe_opt.message import Key, Message, joined
from phe_opt.sizing.diagnosis.hard_duty import easier_duties, what_is_hard
from phe_opt.sizing.diagnosis.relaxations import shortfall, stretched_limits, tried
from phe_opt.sizing.find import ABSURD_BALANCE
from phe_opt.sizing.frames.estimates import limit_broken_by_ports
from phe_opt.sizing.frames.shortlist import frames_that_take_the_flows, port_needs
from phe_opt.sizing.problem import FIRST_PASSES, DesignProblem, design_problems, pass_choices
from phe_opt.sizing.sharing import Sharing
from phe_opt.sizing.solving.optimum import Setup
from phe_opt.sizing.solving.workspace import Workspace
from phe_opt.solver.interface import Ipopt

Settings = dict[str, Any]

# Of the problems that one case offers, so many have their limits stretched.
MOST_PROBLEMS = 4
# The frames of a case are ranked only if it has at most so many duties, and by shortfalls with so many decimals.
_MOST_DUTIES_RANKED, _RANKED_DECIMALS = 5, 2
# A smaller change than the nearest frame needs is tried in so many other sizes.
_MOST_OTHER_SIZES = 3
# A duty that cannot share is tried against so many of the others.
_MOST_RIVALS = 20
# Ports that are so much wider than they must be leave the plates some of the allowed drop.
_PORT_ALLOWANCE = 1.2
# A change is not offered if it needs so many times the area of another.
_ABSURDLY_LARGER = 10


def why_infeasible(case: Case, ipopt: Ipopt) -> InfeasibleError:
    """Return the error for a case that has no design, with the changes that were tried and do give one."""
    hard, options = what_is_hard(case), list(easier_duties(case, ipopt))
    if hard and options:
        # A plate stretched to such a duty is one that nobody builds.
        return _error_listing(joined(["No design found.", hard], " "), options)
    error = _why_no_size(case, ipopt) if has_shortlist(case) else _why_not_on_its_frame(case, ipopt)
    error = InfeasibleError(
        joined(filter(None, [hard, _how_gaps_are_balanced(case), error.message]), " "), error.relaxations
    )
    return error if case.duty else with_gauge_doubt(error, case)


def _how_gaps_are_balanced(case: Case) -> str:
    """Return a sentence on the limits that we add to balanced gaps, or nothing if the case has none of them."""
    if not design_space.needs_equal_channels(case):
        return ""
    return (
        "Balanced gaps get the same number of channels on both sides, and at most "
        f"{ABSURD_BALANCE} times the area of free gaps."
    )


def _why_no_size(case: Case, ipopt: Ipopt) -> InfeasibleError:
    """Explain what stops the frame that comes nearest, or else the largest, and try more units and other sizes."""
    largest, needs = frames_of(case)[-1], port_needs(case)
    frame, confirmed = largest, []
    switches: list[Settings] = [{"plate.size": None}] if largest.size else []
    if largest.size and case.plate.size != (WHOLE_LADDER,):
        switches.insert(0, {"plate.size": WHOLE_LADDER})
    more_units, widest = 2 * largest.units, max((need.diameter for need in needs), default=0.0)
    if largest.size and (key := limit_broken_by_ports(case, needs, largest)):
        cause = Message("its ports, which break {key}", key=Key(key))
        more_units = max(more_units, math.ceil((_PORT_ALLOWANCE * widest / largest.size.port) ** 2))
    else:
        nearest, *others = _nearest_frames(case, ipopt)[: 1 + _MOST_OTHER_SIZES]
        rivals = [in_frame(case, other) for other in others]
        for frame in dict.fromkeys([nearest, largest]):
            framed = in_frame(case, frame)
            require(framed, "design")
            if cures := _why_not_on_its_frame(framed, ipopt, rivals).relaxations:
                break
        keys = dict.fromkeys(key for option in cures for key in option.settings)
        cause = joined(map(Key, keys)) or Message("its duty")
        tries = (_in_the_whole_case(case, ipopt, cure.settings, [frame, *others]) for cure in cures)
        confirmed = list(filter(None, tries))
    options = [
        *_working_switches(case, ipopt, [{"pack.units": [1, more_units]}]),
        *confirmed,
        *_working_switches(case, ipopt, switches),
    ]
    headline = Message(
        "No design found: no size fits. The {which}, {frame}, is stopped by {cause}.",
        which="largest" if frame == largest else "nearest",
        frame=frame_in_words(frame.name, frame.units),
        cause=cause,
    )
    return _error_listing(headline, options)


def _in_the_whole_case(case: Case, ipopt: Ipopt, cure: Settings, frames: Sequence[Frame]) -> Relaxation | None:
    """Try a cure that works in one of these frames. If the search over all frames misses it, the cure names a frame."""
    tries = (tried(case, ipopt, cure | stated) for stated in ({}, *(frame.settings for frame in frames)))
    return next(filter(None, tries), None)


def _nearest_frames(case: Case, ipopt: Ipopt) -> list[Frame]:
    """Return one frame of each size, first that in which the stated limits must move least, or the largest of equals.

    Each size is judged with the fewest units that its ports allow and with the most, as the others lie between those.
    """
    by_size: dict[str | None, list[Frame]] = {}
    for frame in frames_that_take_the_flows(case):
        by_size.setdefault(frame.name, []).append(frame)
    frames = list(dict.fromkeys(frame for each in by_size.values() for frame in (each[0], each[-1])))
    if len(frames) == 1 or len(case.duty) > _MOST_DUTIES_RANKED:
        return frames[-1:]

    def least_shortfall(frame: Frame) -> float:
        sharing = Sharing(case, ipopt, frame)
        problems = [problem for problem in sharing.problems(sharing.everyone) if not problem.is_tapered]
        least = min((shortfall(case, ipopt, problem) for problem in problems[:MOST_PROBLEMS]), default=math.inf)
        return round(least, _RANKED_DECIMALS)

    nearest: dict[str | None, Frame] = {}
    for frame in sorted(frames, key=lambda frame: (least_shortfall(frame), -frames.index(frame))):
        nearest.setdefault(frame.name, frame)
    return list(nearest.values())


def _why_not_on_its_frame(case: Case, ipopt: Ipopt, rivals: Sequence[Case] = ()) -> InfeasibleError:
    """Explain why a case with one size and one number of units has no design. `rivals` are it in other frames."""
    if case.duty:
        return _why_not_shared(Sharing(case, ipopt))
    return _error_with_cures(
        case, ipopt, _headline(case, ipopt), _switches(case, ipopt), _variants(case, ipopt), rivals
    )


def _headline(case: Case, ipopt: Ipopt) -> str:
    """Return the first sentence of the error for one duty. It claims only as much as the search has shown."""
    problems = design_problems(case)
    if not problems:
        return "Impossible: unequal passes run partly in parallel flow and cannot reach these temperatures."
    is_exhaustive = not problems[0].lead.layout.kinds and case.pack.passes != "best"
    if is_exhaustive and all(_fails_at_every_count(problem, ipopt) for problem in problems):
        low, high = map(int, case.pack.plates)
        counts = f"{low} to {high}" if low < high else f"{low}"
        where = f" in each of {case.pack.units.low:g} units," if case.pack.units.low > 1 else ""
        return f"No design exists on this plate:{where} every pack of {counts} plates with even passes misses a limit."
    return kind_of(case).no_design


def _fails_at_every_count(problem: DesignProblem, ipopt: Ipopt) -> bool:
    """Return whether the plate is given, and every whole pack of it misses a limit when it is simulated."""
    if not (problem.has_fixed_plate and problem.is_exact):
        return False
    point, shape = problem.lead, None if problem.types else design_space.given_shape(problem.case)
    pressing = Pressing(problem.case, problem.types, shape)
    packs = (pack for step in point.steps(0, 1, near=Pack(1, 1)) for pack in step)
    checks = (point.check(pressing, pack, ipopt, None) for pack in packs)
    return not any(check and point.passes_check(check) for check in checks)


def _switches(case: Case, ipopt: Ipopt) -> Iterator[Settings]:
    """Yield the changes that are worth a try, other than the stretch of a limit."""
    # Several duties of one kind offer the same.
    for kind in {type(kind): kind for kind in kinds_of(case)}.values():
        yield from kind.easier_cases()
    if design_space.gap_rule(case) != "free":
        yield {"design.heights": "free"}
    if case.pack.passes != "best" and not case.duty and kind_of(case).takes_passes and _passes_may_help(case, ipopt):
        yield {"pack.passes": "best"}
    material = material_of(case)
    if material and material.name != USUAL_MATERIAL:
        yield {"plate.material": USUAL_MATERIAL}
    if case.design.margin:
        yield {"design.margin": 0}


def _passes_may_help(case: Case, ipopt: Ipopt) -> bool:
    """Return whether some other arrangement of passes has an optimum.

    Each arrangement gets one start. The full search would try seven, and mostly fail at all of them.
    """
    try:
        with_passes = vary(case, {"pack.passes": "best"}, "design")
    except CaseError:
        return False
    equal = [(count, count) for count in range(FIRST_PASSES + 1, MOST_PASSES + 1)]
    problems = design_problems(with_passes, [*pass_choices(with_passes), *equal])
    return any(Workspace(ipopt).solve(Setup(problem), problem.lead.usual_starts[0]) for problem in problems)


def _variants(case: Case, ipopt: Ipopt) -> Iterator[tuple[DesignProblem, Settings]]:
    """Yield the problems whose limits may be stretched, each with the change of the case that gives it.

    The case as it stands comes first. Should no limit help there, free gaps and more passes follow. Among the
    problems of each, such as several catalogue plates, the one that needs the least change comes first.
    """
    untied: Settings = {"design.heights": "free"} if design_space.gap_rule(case) != "free" else {}
    changes = [{}, *filter(None, [untied]), *(untied | {"pack.passes": [count, count]} for count in (2, 4))]
    for settings in changes:
        with suppress(CaseError):
            problems = [problem for problem in design_problems(vary(case, settings)) if not problem.is_tapered]
            if len(problems) > 1:
                problems.sort(key=lambda problem: round(shortfall(case, ipopt, problem), _RANKED_DECIMALS))
            yield from ((problem, settings) for problem in problems[:MOST_PROBLEMS])


def _error_with_cures(
    case: Case,
    ipopt: Ipopt,
    headline: str,
    switches: Iterable[Settings],
    variants: Iterable[tuple[DesignProblem, Settings]],
    rivals: Sequence[Case] = (),
) -> InfeasibleError:
    """Return the error with the switches that work, and the stretched limits of the first variant that has any."""
    options = _working_switches(case, ipopt, switches)
    for problem, settings in variants:
        if settings and options:
            break  # a switch alone gives a design, so there is no need to offer one together with a stretch
        if stretched := stretched_limits(case, ipopt, problem, settings, rivals):
            options += stretched
            break
    if any(option.settings == {"design.heights": "free"} for option in options):
        headline = f'No design found with design.heights = "{case.design.heights}".'
    return _error_listing(headline, options)


def _working_switches(case: Case, ipopt: Ipopt, switches: Iterable[Settings]) -> list[Relaxation]:
    """Design the case with each of these switches, and return those that give a design."""
    return [option for settings in switches if (option := tried(case, ipopt, settings))]


def _error_listing(headline: str, options: list[Relaxation]) -> InfeasibleError:
    """Return the error that lists the options, without any that needs absurdly more area than another."""
    least_area = min((option.area_m2 for option in options), default=0.0)
    options = [option for option in options if option.area_m2 <= _ABSURDLY_LARGER * least_area]
    lead = "Each of these changes was tried and gives one:" if options[1:] else "This change was tried and gives one:"
    ending = lead if options else "No change of the limits gave one either. Check the duty and its units."
    return InfeasibleError(joined([headline, ending], " "), options)


def _why_not_shared(sharing: Sharing) -> InfeasibleError:
    """Explain why several duties have no design together."""
    case = sharing.case
    if sharing.is_system:
        problems = [problem for problem in sharing.problems(sharing.everyone) if not problem.is_tapered]
        return _error_with_cures(
            case, sharing.ipopt, "No design found.", _switches(case, sharing.ipopt), [(each, {}) for each in problems]
        )
    if failing := [place for place, own in enumerate(sharing.own) if own is None]:
        return _why_not_alone(sharing, failing)
    culprit, others = _first_conflict(sharing)
    headline = f"No design found: each duty has one alone, but {culprit} cannot share with {others}."
    switches = list(_switches(case, sharing.ipopt))
    if case.design.share == "plate":
        switches.append({"design.plate_types": case.design.plate_types + 1})
    problems = [problem for problem in sharing.problems(sharing.everyone) if not problem.is_tapered]
    return _error_with_cures(case, sharing.ipopt, headline, switches, [(problem, {}) for problem in problems])


def _first_conflict(sharing: Sharing) -> tuple[str, str]:
    """Return the name of the first duty that cannot share with those before it, and of one that it clashes with."""
    everyone, names = sharing.everyone, [repr(single.name) for single in sharing.singles]
    first_failing = bisect_left(everyone, True, key=lambda last: sharing.design(everyone[: last + 1]) is None)
    culprit = min(first_failing, everyone[-1])
    for rival in everyone[:culprit][:_MOST_RIVALS]:
        if sharing.design((rival, culprit)) is None:
            return names[culprit], names[rival]
    return names[culprit], "the duties before it" if culprit else "the others"


def _why_not_alone(sharing: Sharing, failing: list[int]) -> InfeasibleError:
    """Explain why the first of the `failing` duties has no design even alone."""
    first, names = failing[0], [repr(sharing.singles[place].name) for place in failing]

    def in_the_whole_case(key: str) -> str:
        return f"duty.{first + 1}.{key}" if key.startswith(("hot.", "cold.")) else key

    options = [
        replace(each, settings={in_the_whole_case(key): value for key, value in each.settings.items()})
        for each in _why_not_on_its_frame(sharing.alone[first], sharing.ipopt).relaxations
    ]
    headline = f"No design found for {', '.join(names)}, even alone."
    lead = f" Each of these changes was tried and gives {names[0]} a design alone:" if options else ""
    return InfeasibleError(headline + lead, options)
