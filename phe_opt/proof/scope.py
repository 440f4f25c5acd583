"""What can be proven, and what may be asked of a proof."""

from collections.abc import Iterator

from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kinds_of
from phe_opt.errors import CaseError, Problem
from phe_opt.message import Message, joined
from phe_opt.quantities import units

# A design holds each limit 0.001 % inside, and the proof allows as much outside, so a far smaller gap cannot close.
_LEAST_GAP, _MOST_GAP = 5e-4, 0.5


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


def coverage(case: Case, sheets: set[float]) -> str:
    """`rate` takes other sheets and uneven passes too, so a proof must say that it leaves them out."""
    parts: list[str] = []
    stated = case.plate.thickness
    if len(sheets) > 1 or (isinstance(stated, Span) and not stated.is_fixed):
        parts.append(Message("sheets of {sheets}", sheets=joined(map(units.LENGTH.of, sorted(sheets)))))
    if case.pack.passes != (1, 1):
        parts.append("packs with the same number of channels in every pass")
    return Message("This covers only {parts}.", parts=joined(parts, ", and only ")) if parts else ""


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _beyond_the_proof(case: Case) -> Iterator[tuple[str, str, str]]:
    """The key, what it asks for, and the fix."""
    if case.duty:
        yield "duty", "several duties", "Prove each in a case of its own"
    for kind in kinds_of(case):
        yield from kind.beyond_the_proof()
    if case.pack.passes == "best":
        yield "pack.passes", "a choice among passes, which includes unequal ones", "Give equal ones, such as [2, 2]"
    elif case.pack.passes[0] != case.pack.passes[1]:
        yield "pack.passes", "unequal passes", "Give equal ones, such as [2, 2]"
    if case.design.objective != "area":
        yield "design.objective", f"the least {case.design.objective}", 'Write "area"'
