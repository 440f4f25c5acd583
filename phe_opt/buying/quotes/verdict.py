"""The verdict on a quote, with the reasons for it and the questions to ask the vendor."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from phe_opt.buying.quotes.figures import QuotedPack, seems_to_count_end_plates
from phe_opt.case.duty import AGREEMENT, density_advice, disagreement, loads_in_words
from phe_opt.case.keys import is_stated
from phe_opt.case.quote import balance_is_open, loads_disagree, quote_of
from phe_opt.case.schema.sections import SIDES, stream_of
from phe_opt.message import Message, Notice
from phe_opt.physics.geometry import END_PLATES
from phe_opt.quantities import units
from phe_opt.results.quote import NO_GUARANTEE, QuoteResult, Verdict

_GRAVEST_FIRST: tuple[Verdict, ...] = ("inconsistent", "implausible", "optimistic", "undecided", "plausible")
_ASK_FOR_GUARANTEE = "Will you guarantee the duty and both pressure drops in writing, and with what tolerance?"


class Finding:
    """One observation about a quote: a reason for the verdict, and perhaps a question for the vendor.

    `verdict` is the best verdict that a quote with this finding can get. `message` and `question` are templates, and
    `values` fills both.
    """

    def __init__(self, verdict: Verdict, code: str, message: str, question: str = "", **values: Any) -> None:
        self.verdict, self.reason, self.question = verdict, Notice(code, message, **values), Message(question, **values)


def judged(figures: QuoteResult, pack: QuotedPack, claim_findings: Iterable[Finding]) -> QuoteResult:
    """Return the result with its verdict, reasons and questions filled in.

    The findings on the heat balance, the area and the pressure drops join `claim_findings`, which are about the claimed
    k. The gravest of all the findings sets the verdict.
    """
    findings = [*claim_findings, *_balance_findings(figures), *_area_findings(figures, pack), *_drop_findings(figures)]
    findings.sort(key=lambda finding: _GRAVEST_FIRST.index(finding.verdict))
    questions = [finding.question for finding in findings if finding.question]
    return replace(
        figures,
        verdict=findings[0].verdict,
        caveat=NO_GUARANTEE if findings[0].verdict == "plausible" else "",
        reasons=tuple(finding.reason for finding in findings),
        questions=(*questions, *_questions_on_omissions(figures), _ASK_FOR_GUARANTEE),
    )


def _balance_findings(figures: QuoteResult) -> Iterator[Finding]:
    """Yield findings on whether the quoted heat loads agree, and whether the passes can reach the temperatures."""
    loads = figures.heat_loads_W
    values: dict[str, Any] = {"loads": loads_in_words(loads), "apart": 100 * disagreement(loads)}
    question = "Which of the load, the flows and the temperatures is right, and which heat capacities did you use?"
    if balance_is_open(figures.case):
        message = (
            "The heat balance does not close: {loads}. They differ by {apart:.1f} %, and {allowed:g} % is allowed "
            "beyond their rounding."
        )
        message += f" {advice}" if (advice := density_advice(figures.case, loads)) else ""
        yield Finding("inconsistent", "heat_balance_open", message, question, allowed=100 * AGREEMENT, **values)
        return
    if loads_disagree(figures.case):
        message = "The heat balance closes only by the rounding of its figures: {loads}. The check uses {used}."
        used_load = units.POWER.of(figures.heat_load_W or 0.0)
        yield Finding("plausible", "heat_balance_rounded", message, used=used_load, **values)
    if figures.passes and figures.lmtd_correction is None:
        hot, cold = figures.passes
        message = "With {hot} hot and {cold} cold passes, no area reaches these temperatures."
        question = "How are the passes arranged, and which correction to the mean temperature difference did you use?"
        yield Finding("inconsistent", "passes_cannot_reach", message, question, hot=hot, cold=cold)


def _area_findings(figures: QuoteResult, pack: QuotedPack) -> Iterator[Finding]:
    """Yield a finding if the quoted area does not fit the number of plates, or if it may count the end plates."""
    quote = quote_of(figures.case)
    if not (quote.plates and quote.area and pack.area):
        return
    plates = figures.units * quote.plates
    plate_area = units.AREA.of(quote.plate_area or quote.area / plates)
    values: dict[str, Any] = {"quoted": units.AREA.of(quote.area), "plates": plates, "each": plate_area}
    if not pack.is_consistent:
        message = "{plates} plates of {each} do not make {quoted}, with or without the end plates."
        question = "Which of the area, the plate count and the area of one plate is right?"
        yield Finding("inconsistent", "area_does_not_fit", message, question, **values)
    elif pack.counts_end_plates:
        message = "The quoted {quoted} counts the end plates, which pass no heat. The check uses {used}."
        question = "Was the rating made with {quoted}, or with the {used} that pass heat?"
        yield Finding("plausible", "end_plates_counted", message, question, used=units.AREA.of(pack.area), **values)
    elif quote.plate_area is None and seems_to_count_end_plates(quote.area / figures.units, quote.plates):
        message = (
            "The quoted {quoted} is exactly {plates} times {each}, so it seems to count the two end plates, which pass "
            "no heat. If so, the true area is {share:.1f} % less than the check uses."
        )
        yield Finding("plausible", "end_plates_suspected", message, share=100 * END_PLATES / quote.plates, **values)


def _drop_findings(figures: QuoteResult) -> Iterator[Finding]:
    """Yield a finding for each quoted pressure drop that exceeds the limit that the case sets for its side."""
    question = "Can you offer a pack that keeps the {side} side within {limit}?"
    for side in SIDES:
        quoted, allowed = quote_of(figures.case).drop(side), stream_of(figures.case, side).max_pressure_drop
        if allowed and quoted and quoted > allowed * (1 + 1e-9):
            message = "The quoted {side} drop is {drop}, but {side.max_pressure_drop} is {limit}."
            drop, limit = units.PRESSURE_DROP.of(quoted), units.PRESSURE_DROP.of(allowed)
            yield Finding("plausible", "pressure_drop_exceeded", message, question, side=side, drop=drop, limit=limit)


def _questions_on_omissions(figures: QuoteResult) -> Iterator[str]:
    """Yield the questions that ask the vendor for the figures that the quote leaves out."""
    case, quote = figures.case, quote_of(figures.case)
    if figures.area_m2 is None:
        yield "What is the heat-transfer area?"
    if unquoted := [side for side in SIDES if quote.drop(side) is None]:
        yield f"What is the pressure drop of the {' and of the '.join(unquoted)} side at these flows, ports included?"
    if quote.overall_coefficient is None:
        yield "What is the clean k" + (", and what margin does it leave?" if quote.margin is None else "?")
    if quote.plate_area is None and quote.plates:
        yield (
            "What is the area of one plate, and does the total count the two end plates? They would be "
            f"{100 * END_PLATES / quote.plates:.1f} % of it."
        )
    facts = {
        "quote.plates": "the number of plates",
        "plate.material": "the material",
        "plate.thickness": "the sheet's thickness",
        "hot.design_pressure": "the design pressure",
        "cold.design_pressure": "the design pressure",
        "plate.port": "the port diameter",
        "quote.passes": "the passes",
    }
    if missing := dict.fromkeys(fact for key, fact in facts.items() if not is_stated(case, key)):
        yield f"Can you add these to the quote: {', '.join(missing)}?"
