"""`check`: a verdict on a vendor's quote."""

from collections.abc import Iterator
from dataclasses import replace

from phe_opt import progress
from phe_opt.buying.quotes import ceilings, claim
from phe_opt.buying.quotes.best_plate import Search
from phe_opt.buying.quotes.figures import QuotedPack, pack_of, rounding_of_the_need, with_fouling, without_fouling
from phe_opt.buying.quotes.search_case import assumptions, search_case, unused_key_notices
from phe_opt.buying.quotes.verdict import Finding, judged
from phe_opt.case.duty import Duty, loads_of, resolve_duty
from phe_opt.case.parse import require, vary
from phe_opt.case.quote import balance_is_open, closing_settings, quote_of
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.errors import SolverError
from phe_opt.message import Notice, gravest_first
from phe_opt.physics.basis import BASES
from phe_opt.physics.exchanger import margin_of
from phe_opt.quantities import units
from phe_opt.rating.construction import braze_notices
from phe_opt.rating.describe import with_input_notices
from phe_opt.rating.gaskets import gasket_notices
from phe_opt.rating.stream_notices import assumed_pressures, fluid_notices
from phe_opt.results.base import SolverInfo
from phe_opt.results.quote import QuoteResult
from phe_opt.solver.choice import choose_ipopt
from phe_opt.solver.interface import Ipopt

Judged = tuple[QuoteResult, list[Finding]]


def check(case: Case, solver: str = "embedded") -> QuoteResult:
    """Judge the vendor's quote that the case holds, and give the reasons for the verdict.

    The quote's arithmetic is checked first. Then its overall coefficient k is compared with the highest that any
    pressable plate of its size reaches within its pressure drops. The verdict "plausible" is no guarantee for the plate
    on offer.

    Parameters
    ----------
    case : Case
        The whole duty and a table `quote`, from `load_case`. Any figure of the quote may be missing.
    solver : str, default "embedded"
        The IPOPT to use: "embedded", "idaes" or the path of an executable.

    Returns
    -------
    QuoteResult
        The `verdict`, with its `reasons`, the `questions` to ask the vendor, and the figures behind it in SI. The
        verdict is "plausible", "undecided", "optimistic", "implausible" or "inconsistent". From this result, `save`
        writes a stand-in for the quoted unit, which `rate` takes.

    Raises
    ------
    CaseError
        If the case lacks a part of the duty, or is of a kind that cannot be checked.
    SolverError
        If the solver is missing or broken, or finds no plate where the embedded IPOPT finds one.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> quote = {"area": "5 m2", "hot_pressure_drop": "20 kPa", "cold_pressure_drop": "20 kPa"}
    >>> phe_opt.check(phe_opt.load_case(case, {"quote": quote})).verdict
    'implausible'
    """
    require(case, "check")
    progress.tell("Checking the quote")
    quote, pack, ipopt = quote_of(case), pack_of(case), choose_ipopt(solver)
    figures = QuoteResult(
        name=case.name,
        verdict="inconsistent",
        reasons=(),
        questions=(),
        units=int(case.pack.units.low),
        plates=pack.plates,
        quoted_area_m2=quote.area,
        area_m2=pack.area,
        counts_end_plates=pack.counts_end_plates,
        heat_loads_W=loads_of(case),
        passes=quote.passes,
        quoted_coefficient_W_m2K=quote.overall_coefficient,
        solver=SolverInfo(ipopt.name, ipopt.version),
        case=case,
    )
    findings: list[Finding] = []
    if not balance_is_open(case):
        closed = vary(case, closing_settings(case), "check")
        figures, findings = _on_its_duty(replace(figures, case=closed), pack, ipopt)
    return with_input_notices(judged(replace(figures, case=case), pack, findings), case, "check")


def _on_its_duty(figures: QuoteResult, pack: QuotedPack, ipopt: Ipopt) -> Judged:
    """Add the figures of the quoted duty to the result, and judge the quote's claim on that duty."""
    case, quoted = figures.case, figures.quoted_coefficient_W_m2K
    duty, fouling = resolve_duty(case), case.hot.fouling + case.cold.fouling
    # Any equal passes are in counterflow, so those that the search may choose have the correction of one pass.
    correction = duty.correction(figures.passes or (1, 1))
    figures = replace(
        figures,
        heat_load_W=duty.heat_load,
        lmtd_K=duty.lmtd,
        lmtd_correction=correction,
        warnings=gravest_first(_notices(case, duty)),
        assumptions=assumed_pressures(duty),
    )
    if correction is None:
        return figures, []
    area = pack.area or (duty.needed_conductance(correction) / with_fouling(quoted, fouling) if quoted else None)
    if area is None:
        return figures, [claim.NO_CLAIM]
    figures = replace(figures, assumptions=(*assumptions(case, pack), *figures.assumptions))
    search = Search(search_case(case, pack, area), area, BASES["typical"], ipopt)
    figures, rounding = _with_fouling(figures, duty, fouling), rounding_of_the_need(case, duty)
    figures, findings = _needed_drops(figures, search, rounding) or _best_plates(figures, duty, search, rounding)
    return figures, [*findings, *claim.of_the_margin(figures, rounding)]


def _with_fouling(figures: QuoteResult, duty: Duty, fouling: float) -> QuoteResult:
    """Add the fouling to the result and, if the area is known, the clean k that the duty needs and the margin."""
    if figures.area_m2 is None:
        return replace(figures, fouling_m2K_W=fouling)
    in_service = duty.needed_conductance(figures.lmtd_correction) / figures.area_m2
    quoted = figures.quoted_coefficient_W_m2K
    return replace(
        figures,
        fouling_m2K_W=fouling,
        needed_coefficient_W_m2K=without_fouling(in_service, fouling),
        margin=margin_of(with_fouling(quoted, fouling), in_service) if quoted else None,
    )


def _needed_drops(figures: QuoteResult, search: Search, rounding: float) -> Judged | None:
    """Find the pressure drop that the claim needs on each side whose drop is not quoted.

    Return None if both drops are quoted, if the quote makes no claim, or if no drop is enough for the claim.
    """
    unquoted = tuple(side for side in SIDES if quote_of(figures.case).drop(side) is None)
    claimed = claim.claim_of(figures, rounding)
    if not (unquoted and claimed):
        return None
    found = ceilings.best_found(search._replace(unquoted=unquoted, claimed=claimed.coefficient), figures.passes)
    if found is None:
        return None
    drops = {side: found.state.sides[side].flow.pressure_drop for side in unquoted}
    figures = replace(figures, needed_pressure_drops_Pa=drops)
    figures = _with_notices(figures, ceilings.evidence_notices(found.state.duty))
    return figures, [claim.of_the_needed_drops(claimed, drops)]


def _best_plates(figures: QuoteResult, duty: Duty, search: Search, rounding: float) -> Judged:
    """Find the best plates of the quoted size, add them to the result, and judge the claim against them."""
    case, best = figures.case, _confirmed_ceilings(search, figures)
    if (case.hot.shear_fouling or case.cold.shear_fouling) and (found := best.likeliest):
        figures = _with_fouling(figures, duty, found.state.hot.fouling + found.state.cold.fouling)
        assumed = "The fouling that depends on wall shear is that of the best plate found."
        figures = replace(figures, assumptions=(*figures.assumptions, assumed))
    figures = replace(
        figures, typical=ceilings.described(best.typical, case), hopeful=ceilings.described(best.best_in_ten, case)
    )
    figures = _with_notices(figures, ceilings.ceiling_notices(case, search.case, duty, best))
    claimed = claim.claim_of(figures, rounding)
    if claimed is None:
        return figures, [claim.TOO_FOULED]
    finding = claim.against_the_best(claimed, figures)
    if finding.verdict in ("optimistic", "implausible") and (cause := ceilings.beyond_the_evidence(duty, best)):
        highest = ceilings.highest_by_any_correlation(search, figures.passes, best, claimed.lowest)
        finding = claim.without_evidence(claimed, cause, highest) if highest else finding
    if finding.verdict == "plausible" and None in map(quote_of(case).drop, SIDES):
        finding.verdict = "undecided"  # only at the highest drop that is assumed
    return figures, [finding, *(claim.of_the_strength(case, best.likeliest.state.plate) if best.likeliest else ())]


def _confirmed_ceilings(search: Search, figures: QuoteResult) -> ceilings.Ceilings:
    """Find the best plates, and raise SolverError if the chosen solver misses one that the embedded IPOPT finds.

    A solver's failure must not count against the vendor.
    """
    best = ceilings.ceilings(search, figures.passes)
    if not (best.typical and best.best_in_ten) and search.ipopt != (embedded := choose_ipopt("embedded")):
        again = ceilings.ceilings(search._replace(ipopt=embedded), figures.passes)
        if (again.typical and not best.typical) or (again.best_in_ten and not best.best_in_ten):
            raise SolverError(f"{search.ipopt.name} found no plate, but the embedded IPOPT does. Leave out --solver.")
    return best


def _with_notices(figures: QuoteResult, more: Iterator[Notice]) -> QuoteResult:
    return replace(figures, warnings=gravest_first(dict.fromkeys([*more, *figures.warnings])))


def _notices(case: Case, duty: Duty) -> Iterator[Notice]:
    for side, stream in duty.streams.items():
        yield from fluid_notices(side, stream)
        allowed, quoted = stream_of(case, side).max_pressure_drop, quote_of(case).drop(side)
        if allowed and quoted and quoted > allowed:
            found, limit = units.told_apart(units.PRESSURE_DROP, quoted, allowed)
            message = "The quoted {side} side loses {found}, but {side.max_pressure_drop} is {limit}."
            yield Notice("pressure_drop_exceeded", message, side=side, found=found, limit=limit)
    yield from unused_key_notices(case)
    yield from gasket_notices(case, [case.hot, case.cold], duty.cold.inlet, duty.hot.inlet)
    if case.plate.is_brazed:
        yield from braze_notices(case, {side: stream.fluid.name for side, stream in duty.streams.items()})
