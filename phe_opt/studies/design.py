"""`design`: the least area that meets a case."""

from dataclasses import replace
from typing import Any

from phe_opt import progress
from phe_opt.case.design_space import slenderness_bounds
from phe_opt.case.frames import frames_of
from phe_opt.case.keys import is_stated
from phe_opt.case.parse import require, vary
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case, PlateSection
from phe_opt.case.stand_in import refuse_a_stand_in
from phe_opt.duties.choice import with_simulated_bases
from phe_opt.errors import InfeasibleError, PheOptError, SolverError
from phe_opt.message import joined
from phe_opt.rating.describe import with_input_notices, with_notices
from phe_opt.results.exchanger import Result
from phe_opt.sizing.diagnosis.cause import why_infeasible
from phe_opt.sizing.diagnosis.more_passes import more_passes_notices
from phe_opt.sizing.explanation import Designed
from phe_opt.sizing.find import best_offers, find_design, search
from phe_opt.sizing.frames.shortlist import SHORTLISTED
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import Ipopt

# Of a proof: a share of the area, and seconds.
USUAL_GAP, USUAL_TIME_LIMIT = 0.02, 30.0


def design(
    case: Case,
    solver: str = "embedded",
    *,
    prove: bool = False,
    gap: float = USUAL_GAP,
    time_limit: float = USUAL_TIME_LIMIT,
) -> Result:
    """Design the exchanger with the least area, or the least cost, that meets the case in whole plates.

    Parameters
    ----------
    case : Case
        The duty and its limits, from `load_case`. Its key `design.objective` says what is minimised.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.
    prove : bool, default False
        Whether to search also for an area that no whole pack can beat. That bound becomes the result's `proof`.
        docs/proof.md says which cases can be proven.
    gap : float, default 0.02
        The proof ends when its bound is within this share of the design's area. The share may be 0.0005 to 0.5.
    time_limit : float, default 30.0
        The proof ends after this time at the latest, in s.

    Returns
    -------
    Result
        The design, in SI, with the status "optimal". A case with several duties gives a `DutiesResult`, and a case
        with one duty and a deposit gives a `CampaignResult`.

    Raises
    ------
    CaseError
        If the case lacks something that a design needs, or if the proof that is asked for is not possible.
    InfeasibleError
        If no design is found. The error's `relaxations` are changes to the case that give one.
    SolverError
        If the solver is missing or broken, or if its answer fails the final check.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> result = phe_opt.design(case)
    >>> print(f"{result.area_m2:.0f} m2, {result.hot.pressure_drop_Pa / 1e3:.0f} kPa on the hot side")
    10 m2, 50 kPa on the hot side
    """
    if prove:
        return _proven_design(case, solver, gap, time_limit)
    return designed(case, solver).result


def designed(case: Case, solver: str) -> Designed:
    """The result of `design`, with the designs behind it."""
    require(case, "design")
    progress.tell("Designing")
    ipopt = choose_ipopt(solver)
    found = search(case, ipopt, SHORTLISTED)
    if found is None:
        raise _why_none(case, ipopt)
    return found._replace(result=_completed(found.result, case, ipopt))


def _proven_design(case: Case, solver: str, gap: float, time_limit: float) -> Result:
    # A design without a proof does not wait for these to load.
    from phe_opt.proof.prove import prove, require_provable, with_proof

    require(case, "design")
    refuse_a_stand_in(case, "a proof")
    require_provable(case, gap, time_limit)
    ipopt = choose_ipopt(solver)
    found = search(case, ipopt, SHORTLISTED)
    first = found.result if found else None
    if first is None and len(frames_of(case)) > 1:
        error = _why_none(case, ipopt)
        unproven = "Nothing is proven, as a proof covers one size and one number of units."
        raise InfeasibleError(joined([unproven, error.message], " "), error.relaxations)
    result, proof = prove(first.case if first and first.shortlist else case, first, ipopt, gap, time_limit)
    if result is None:
        raise with_proof(_why_none(case, ipopt), proof)
    if first and first.shortlist:
        # The proof may have met a better design of that size.
        shortlist = (replace(first.shortlist[0], plates=result.plates, area_m2=result.area_m2), *first.shortlist[1:])
        result = replace(result, shortlist=shortlist, decided=first.decided | result.decided)
    return replace(_completed(result, case, ipopt), proof=proof)


def _completed(result: Result, case: Case, ipopt: Ipopt) -> Result:
    result = with_notices(result, more_passes_notices(result, ipopt), first=True)
    result = with_input_notices(with_simulated_bases(result, ipopt), case, "design")
    if result.plate.size and not case.plate.from_catalogue:
        progress.tell("Designing without a size")
        result = replace(result, free_area_m2=_free_area(case, result, ipopt))
    return result


def _free_area(case: Case, sized: Result, ipopt: Ipopt) -> float | None:
    """Return the area that the case would need on a plate of any shape, in as many units as the sized design has.

    A plate of any shape has narrower ports and other bounds than some sizes. Where it gains nothing with those, it is
    designed again with the ports and the bounds of the sized plate.
    """
    any_shape = {"plate.size": None, "pack.units": sized.units}
    area = _area_with(case, any_shape, ipopt)
    if case.design.objective != "area":
        return area
    if area is None or area >= sized.area_m2:
        area = _area_with(case, any_shape | _bounds_around(case, sized), ipopt)
    # The search is local, and a plate that has a size is a plate of some shape too.
    least_sized = min(entry.area_m2 for entry in sized.shortlist if entry.units == sized.units)
    return None if area is None else min(area, least_sized)


def _bounds_around(case: Case, sized: Result) -> dict[str, Any]:
    """Return the settings that let a plate of any shape have the ports and the proportions of the sized plate."""
    plate, usual = sized.case.plate, PlateSection()
    settings: dict[str, Any] = {
        "plate.width": [f"{end!r} m" for end in _hull(plate.width, usual.width)],
        "plate.slenderness": _hull(plate.slenderness, usual.slenderness) if slenderness_bounds(plate) else None,
        "plate.port": f"{sized.plate.port_m!r} m" if sized.plate.port_m else None,
    }
    return {key: value for key, value in settings.items() if not is_stated(case, key)}


def _hull(first: Span, second: Span) -> list[float]:
    return [min(first.low, second.low), max(first.high, second.high)]


def _area_with(case: Case, settings: dict[str, Any], ipopt: Ipopt) -> float | None:
    try:
        offers = best_offers(vary(case, settings), ipopt)
    except PheOptError:
        return None  # it is only for comparison, so its failure must not withhold the answer
    return offers[0].area if offers else None


def _why_none(case: Case, ipopt: Ipopt) -> InfeasibleError:
    progress.tell("No design yet; looking for changes that give one")
    # A diagnosis takes hundreds of solves, which is minutes through an executable.
    embedded = choose_ipopt("embedded")
    if ipopt != embedded and find_design(case, embedded):
        raise SolverError(f"{ipopt.name} found no design, but the embedded IPOPT does. Leave out --solver.")
    return why_infeasible(case, embedded)
