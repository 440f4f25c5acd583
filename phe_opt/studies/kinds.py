"""Which study serves which kind of case."""

from collections.abc import Callable
from typing import NamedTuple

from phe_opt.case.schema import Case
from phe_opt.errors import InfeasibleError
from phe_opt.results.exchanger import Result
from phe_opt.solver.route import Route


class Designer(NamedTuple):
    find: Callable[[Case, Route], Result | None]
    why_infeasible: Callable[[Case, Route], InfeasibleError]


def is_plain(case: Case) -> bool:
    """One duty between two liquids, on one chevron pressing."""
    return not case.duty


def designer_for(case: Case) -> Designer:
    from phe_opt.studies import chevron, duties

    study = duties if case.duty else chevron
    return Designer(study.find_design, study.why_infeasible)
