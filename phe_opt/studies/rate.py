"""`rate`: what a given pack does."""

from phe_opt import progress
from phe_opt.case.parse import require
from phe_opt.case.schema.sections import Case
from phe_opt.duties.choice import kind_of, kinds_of, with_simulated_bases
from phe_opt.duties.sanity_check import withholds_impossible
from phe_opt.rating.describe import with_input_notices
from phe_opt.rating.duties import rate_duties
from phe_opt.rating.stand_in import without_unknowns
from phe_opt.results.exchanger import Result
from phe_opt.solver.choice import choose_ipopt


@withholds_impossible
def rate(case: Case, solver: str = "embedded") -> Result:
    """Rate the case's pack: solve it for what the case leaves unknown, or give its margin on a whole duty.

    Any four of the load, the flows and the temperatures will do, if they determine the rest. Steam may lack its flow
    or its pressure. Only a condenser needs the `solver`.
    """
    require(case, "rate")
    progress.tell("Rating")
    ipopt = choose_ipopt(solver if any(kind.rates_with_ipopt for kind in kinds_of(case)) else "embedded")

    def rate_one(single: Case) -> Result:
        return kind_of(single).rate_installed(ipopt)

    result = rate_duties(case, rate_one) if case.duty else rate_one(case)
    return with_input_notices(without_unknowns(with_simulated_bases(result, ipopt)), case, "rate")
