"""`design`: the least area that meets a case."""

from phe_opt.case.parse import require
from phe_opt.case.schema import Case
from phe_opt.results.exchanger import Result
from phe_opt.solver.route import choose_route
from phe_opt.studies.chevron import design_chevron


def design(case: Case, solver: str = "embedded") -> Result:
    """The exchanger with the least heat-transfer area, in whole plates.

    `solver` is "embedded", "idaes" or the path of an IPOPT executable. Raises CaseError, InfeasibleError or
    SolverError.
    """
    require(case, "design")
    return design_chevron(case, choose_route(solver))
