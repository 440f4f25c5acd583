"""A duty whose temperatures or allowed drops ask for more than any usual exchanger gives, and easier ones like it."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from phe_opt.case.duty import Duty, resolve_duty
from phe_opt.case.keys import restate
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.case.system.links import free_keys
from phe_opt.duties.choice import kind_of
from phe_opt.errors import Relaxation
from phe_opt.message import Message, joined
from phe_opt.quantities import units
from phe_opt.sizing.diagnosis.relaxations import tried
from phe_opt.solver.interface import Ipopt

# From memory: plate exchangers are built for an approach of 1 K or more, and mostly for drops of 20 to 100 kPa.
_APPROACHES = (1.0, 2.0, 5.0)
_LOW_DROP, _USUAL_DROP = 10e3, 50e3


def _duty_of(case: Case) -> Duty | None:
    """Return the duty of a case that has one stated duty between two liquids, and None for any other case."""
    return resolve_duty(case) if not (case.duty or free_keys(case)) and kind_of(case).liquid_sides == SIDES else None


def _low_drops(case: Case) -> dict[str, float]:
    drops = {f"{side}.max_pressure_drop": getattr(case, side).max_pressure_drop for side in SIDES}
    return {key: drop for key, drop in drops.items() if drop and drop < _LOW_DROP}


def what_is_hard(case: Case) -> str:
    """Return a sentence that names a close approach and any low drop. It is empty if the approach is a usual one."""
    duty = _duty_of(case)
    if duty is None or min(duty.end_differences) >= _APPROACHES[0]:
        return ""
    approach, usual = (units.DIFFERENCE.of(each) for each in (min(duty.end_differences), _APPROACHES[0]))
    parts = [
        Message("The streams approach to {approach}, where {usual} is about the least", approach=approach, usual=usual)
    ]
    if drops := _low_drops(case):
        drop = units.PRESSURE_DROP.of(min(drops.values()))
        parts.append(Message("only {drop} of pressure drop is allowed", drop=drop))
    return joined([joined(parts, ", and "), "."], "")


def easier_duties(case: Case, ipopt: Ipopt) -> Iterator[Relaxation]:
    """Yield the duty with the least approach that has a design: first with usual drops, then with the stated ones."""
    duty = _duty_of(case)
    if duty is None or not what_is_hard(case):
        return
    usual_drops = {key: restate(case, key, _USUAL_DROP, 3) for key in _low_drops(case)}
    for drops in [usual_drops, {}] if usual_drops else [{}]:
        tries = (tried(case, ipopt, _with_approach(case, duty, each) | drops) for each in _APPROACHES)
        if found := next(filter(None, tries), None):
            yield found


def _with_approach(case: Case, duty: Duty, approach: float) -> dict[str, Any]:
    """Return the settings that widen both ends to this approach. The load and the inlets stay, so the flows follow."""
    at_hot_inlet, at_hot_outlet = (max(approach - difference, 0.0) for difference in duty.end_differences)
    values = {"hot.outlet": duty.hot.outlet + at_hot_outlet, "cold.outlet": duty.cold.outlet - at_hot_inlet}
    values |= {"hot.inlet": duty.hot.inlet, "cold.inlet": duty.cold.inlet, "heat_load": duty.heat_load}
    changed = {key: restate(case, key, value, 5) for key, value in values.items() if attrgetter(key)(case) != value}
    return changed | {f"{side}.flow": None for side in SIDES if getattr(case, side).flow}
