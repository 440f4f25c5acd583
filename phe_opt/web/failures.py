"""An error as the page shows it: problems beside their fields, and relaxations as buttons."""

from typing import Any

from phe_opt.errors import MOST_PROBLEMS_SHOWN, CaseError, InfeasibleError, PheOptError, Problem, Relaxation
from phe_opt.report.display import Display
from phe_opt.report.messages import in_units
from phe_opt.web.entries import value_in_words
from phe_opt.web.fields import field_label


def failure_of(error: PheOptError, system: str) -> dict[str, Any]:
    display = Display(system)
    if isinstance(error, CaseError):
        shown = error.problems[:MOST_PROBLEMS_SHOWN]
        rest = len(error.problems) - len(shown)
        return {
            "status": error.status,
            "message": f"The case has {rest} more problems than these." if rest else "",
            "problems": [_problem(problem, display) for problem in shown],
        }
    failure: dict[str, Any] = {"status": error.status, "message": in_units(error.message, display)}
    if isinstance(error, InfeasibleError):
        failure["relaxations"] = [_relaxation(option, display) for option in error.relaxations]
    return failure


def _problem(problem: Problem, display: Display) -> dict[str, Any]:
    keys = problem.key.split(", ")
    label = ", ".join(map(field_label, keys))
    return {"keys": keys, "label": label, "message": in_units(problem.message, display)}


def _relaxation(option: Relaxation, display: Display) -> dict[str, Any]:
    changes = [
        f"{field_label(key)}: {value_in_words(key, value, display.system)}" for key, value in option.settings.items()
    ]
    outcome = f"gives {display.quantity('area', option.area_m2)} in {option.packs}"
    return {"settings": option.settings, "changes": changes, "outcome": outcome}
