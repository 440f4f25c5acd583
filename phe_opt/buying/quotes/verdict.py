"""From a quote's figures to its verdict, the reasons for it, and the questions to ask."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from phe_opt.buying.quotes.arithmetic import area_of, end_plate_share, seems_to_count_end_plates
from phe_opt.buying.quotes.search_case import is_stated
from phe_opt.case.duty import AGREEMENT
from phe_opt.case.quote import balance_is_open, quoted_drop
from phe_opt.case.schema.buying import QuoteSection
from phe_opt.case.schema.sections import SIDES, stream_of
from phe_opt.quantities import units
from phe_opt.results.quote import QuoteResult, Reason, Verdict

# A k up to so many times the best typical plate's is plausible.
PLAUSIBLE_OVER_TYPICAL = 1.05
_GRAVEST_FIRST: tuple[Verdict, ...] = ("inconsistent", "implausible", "optimistic", "plausible")
_LOAD_SOURCES = {"stated": "the quote states", "hot": "the hot stream gives", "cold": "the cold stream takes"}
_ASK_FOR_PROOF = "Which plate is it, and which test supports its k at these flows and pressure drops?"
_ASK_FOR_GUARANTEE = "Will you guarantee the duty and both pressure drops in writing, and with what tolerance?"


class Finding(NamedTuple):
    """`verdict` is the best that a quote with this finding can get."""

    verdict: Verdict
    code: str
    message: str
    question: str = ""


def judged(figures: QuoteResult, quote: QuoteSection) -> QuoteResult:
    """The result with its verdict, which is that of its gravest finding."""
    findings = [*_of_the_balance(figures), *_of_the_area(figures, quote)]
    if figures.lmtd_correction is not None:
        findings = [_of_the_coefficient(figures), *_of_the_margin(figures), *findings]
    findings += _of_the_drops(figures, quote)
    findings.sort(key=lambda finding: _GRAVEST_FIRST.index(finding.verdict))
    questions = [finding.question for finding in findings if finding.question]
    return replace(
        figures,
        verdict=findings[0].verdict,
        reasons=tuple(Reason(finding.code, finding.message) for finding in findings),
        questions=(*questions, *_on_what_is_left_out(figures, quote), _ASK_FOR_GUARANTEE),
    )


def _k(coefficient: float) -> str:
    return units.describe(coefficient, units.COEFFICIENT)


def _area(area: float) -> str:
    return units.describe(area, units.AREA)


def _of_the_balance(figures: QuoteResult) -> Iterator[Finding]:
    loads = figures.heat_loads_W
    if balance_is_open(figures.case):
        each = ", ".join(f"{_LOAD_SOURCES[name]} {units.describe(load, units.POWER)}" for name, load in loads.items())
        yield Finding(
            "inconsistent",
            "heat_balance_open",
            f"The heat balance does not close: {each}. They differ by "
            f"{100 * (max(loads.values()) / min(loads.values()) - 1):.1f} %, and {100 * AGREEMENT:g} % is allowed.",
            "Which of the load, the flows and the temperatures is right, and which heat capacities did you use?",
        )
    elif figures.passes and figures.lmtd_correction is None:
        hot, cold = figures.passes
        yield Finding(
            "inconsistent",
            "passes_cannot_reach",
            f"With {hot} hot and {cold} cold passes, no area reaches these temperatures.",
            "How are the passes arranged, and which correction to the mean temperature difference did you use?",
        )


def _of_the_area(figures: QuoteResult, quote: QuoteSection) -> Iterator[Finding]:
    quoted, share = _area(quote.area), f"{100 * end_plate_share(quote):.1f} %"
    if quote.plate_area and not area_of(quote).fits_the_plates:
        yield Finding(
            "inconsistent",
            "area_does_not_fit",
            f"{quote.plates} plates of {_area(quote.plate_area)} do not make {quoted}, with or without the end plates.",
            "Which of the area, the plate count and the area of one plate is right?",
        )
    elif figures.counts_end_plates:
        yield Finding(
            "plausible",
            "end_plates_counted",
            f"The quoted {quoted} counts the end plates, which pass no heat. The check uses {_area(figures.area_m2)}.",
            f"Was the rating made with {quoted}, or with the {_area(figures.area_m2)} that pass heat?",
        )
    elif quote.plate_area is None and seems_to_count_end_plates(quote):
        yield Finding(
            "plausible",
            "end_plates_suspected",
            f"The quoted {quoted} is exactly {quote.plates} times {_area(quote.area / quote.plates)}, so it seems to "
            f"count the two end plates, which pass no heat. If so, the true area is {share} less than the check uses.",
        )


def _of_the_margin(figures: QuoteResult) -> Iterator[Finding]:
    margin, wanted = figures.margin, figures.case.design.margin
    if margin is None:
        return
    fouled = " after fouling" if figures.fouling_m2K_W else ""
    found = f"The quote's own k gives a margin of {100 * margin:+z.1f} %{fouled}"
    if margin < -AGREEMENT:
        question = "Is the quoted k clean or in service, and with which area and fouling does it meet the duty?"
        yield Finding("inconsistent", "duty_not_met", f"{found}, so it does not meet the duty.", question)
    elif round(margin, 3) < wanted:
        lack = f"the {100 * wanted:g} % of design.margin" if wanted else "zero, though only by what rounding explains"
        yield Finding("plausible", "margin_not_met", f"{found}, which is below {lack}.", "What would more plates cost?")
    else:
        yield Finding("plausible", "duty_met", f"{found}.")


def _of_the_coefficient(figures: QuoteResult) -> Finding:
    typical, hopeful = figures.typical, figures.hopeful or figures.typical
    needed, quoted = figures.needed_coefficient_W_m2K, figures.quoted_coefficient_W_m2K
    if hopeful is None:
        return Finding(
            "implausible",
            "no_plate_keeps_drops",
            "No pressable plate of this size was found that holds the design pressure and keeps these pressure drops, "
            "even with the friction of the best real plate in ten.",
            "Do the pressure drops include the ports, and are they for these flows?",
        )
    if needed is None:
        message = "The fouling alone resists more than this area allows, so no clean k meets the duty."
        return Finding("implausible", "fouling_too_high", message, "Which fouling resistances did you allow for?")
    if quoted and quoted >= needed / (1 + AGREEMENT):
        claimed, claim = quoted, f"The quote claims a clean k of {_k(quoted)}."
    else:
        claimed, claim = needed, f"On this area the duty needs a clean k of {_k(needed)}."
    highest = hopeful.clean_coefficient_W_m2K
    if typical is None:
        usual = "No typical plate of this size was found that keeps these drops."
    else:
        usual = (
            f"Within these drops, the best typical plate of this size reaches {_k(typical.clean_coefficient_W_m2K)}."
        )
        if claimed <= PLAUSIBLE_OVER_TYPICAL * typical.clean_coefficient_W_m2K:
            allowed = f" Up to {100 * (PLAUSIBLE_OVER_TYPICAL - 1):.0f} % more is taken as plausible."
            is_above = claimed > typical.clean_coefficient_W_m2K
            return Finding("plausible", "k_within_typical", f"{claim} {usual}{allowed if is_above else ''}")
    if claimed <= highest:
        message = f"{claim} {usual} It takes an unusually good plate: the best one in ten reaches {_k(highest)}."
        return Finding("optimistic", "k_above_typical", message, _ASK_FOR_PROOF)
    message = f"{claim} {usual} Even the best real plate in ten reaches only {_k(highest)}."
    return Finding("implausible", "k_above_hopeful", message, _ASK_FOR_PROOF)


def _of_the_drops(figures: QuoteResult, quote: QuoteSection) -> Iterator[Finding]:
    for side in SIDES:
        drop, allowed = quoted_drop(quote, side), stream_of(figures.case, side).max_pressure_drop
        if allowed and drop > allowed * (1 + 1e-9):
            quoted, limit = (units.describe(each, units.PRESSURE_DROP) for each in (drop, allowed))
            yield Finding(
                "plausible",
                "pressure_drop_exceeded",
                f"The quoted {side} drop of {quoted} is above the {limit} of {side}.max_pressure_drop.",
                f"Can you offer a pack that keeps the {side} side within {limit}?",
            )


def _on_what_is_left_out(figures: QuoteResult, quote: QuoteSection) -> Iterator[str]:
    case = figures.case
    if quote.overall_coefficient is None:
        yield "What is the clean k, and what margin does it leave?"
    if quote.plate_area is None:
        yield (
            "What is the area of one plate, and does the total count the two end plates? They would be "
            f"{100 * end_plate_share(quote):.1f} % of it."
        )
    facts = {
        "plate.material": "the material",
        "plate.thickness": "the sheet's thickness",
        "hot.design_pressure": "the design pressure",
        "cold.design_pressure": "the design pressure",
        "plate.port": "the port diameter",
        "quote.passes": "the passes",
    }
    if missing := dict.fromkeys(fact for key, fact in facts.items() if not is_stated(case, key)):
        yield f"Can you add these to the quote: {', '.join(missing)}?"
