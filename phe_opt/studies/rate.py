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

    Any four of the load, the two flows and the four temperatures will do, if they determine the rest. Steam may lack
    its flow or its pressure. A pack that breaks a limit of the case is still rated, so read the result's `warnings`.

    Parameters
    ----------
    case : Case
        The plate, the number of plates and the streams, from `load_case`. A file that `save` wrote of a design serves.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.
        Only a condenser needs it.

    Returns
    -------
    Result
        The rating, in SI, with the status "rated". A case with several duties gives a `DutiesResult`.

    Raises
    ------
    CaseError
        If the case does not fix the pack, or states too little of the streams.
    InfeasibleError
        If the pack cannot do what is asked, as when a target is out of reach or a stream would lose all its pressure.
    SolverError
        If the solver is missing or broken, or if its answer fails the final check.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "70 degC", "flow": "3.7 kg/s"}
    >>> cold = {"fluid": "water", "inlet": "5 degC", "flow": "2.7 kg/s"}
    >>> case = phe_opt.load_case({"hot": hot, "cold": cold, "plate": {"type": "M6"}, "pack": {"plates": 51}})
    >>> result = phe_opt.rate(case)
    >>> print(f"{result.heat_load_W / 1e6:.2f} MW, heated to {result.cold.outlet_C:.0f} degC")
    0.64 MW, heated to 61 degC
    """
    require(case, "rate")
    progress.tell("Rating")
    ipopt = choose_ipopt(solver if any(kind.rates_with_ipopt for kind in kinds_of(case)) else "embedded")

    def rate_one(single: Case) -> Result:
        return kind_of(single).rate_installed(ipopt)

    result = rate_duties(case, rate_one) if case.duty else rate_one(case)
    return with_input_notices(without_unknowns(with_simulated_bases(result, ipopt)), case, "rate")
