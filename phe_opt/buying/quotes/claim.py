"""The findings on the overall coefficient k that a quote claims.

The claim is held against the quote's own duty and margin, and against the best plates of the same area. Throughout,
`figures` is the result of the check as far as it has been worked out.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from phe_opt.buying.quotes.figures import with_fouling, without_fouling
from phe_opt.buying.quotes.verdict import Finding
from phe_opt.case.duty import AGREEMENT
from phe_opt.case.keys import rounding_of
from phe_opt.case.quote import quote_of
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.message import Message, joined
from phe_opt.physics.exchanger import Plate, margin_of
from phe_opt.quantities import units
from phe_opt.results.quote import QuoteResult

# A claimed k is plausible up to this multiple of the k of the best typical plate.
PLAUSIBLE_OVER_TYPICAL = 1.05
_ASK_FOR_PROOF = "Which plate is it, and which test supports its k at these flows and pressure drops?"
_ASK_FOR_MORE = "What would more plates cost?"
NO_CLAIM = Finding(
    "undecided", "no_k_to_judge", "The quote gives neither an area nor a k, so only its duty was checked."
)
TOO_FOULED = Finding(
    "implausible",
    "fouling_too_high",
    "The fouling alone resists more than this area allows, so no clean k meets the duty.",
    "Which fouling resistances did you allow for?",
)


class Claim(NamedTuple):
    """The clean k that a quote claims, in W/(m²K).

    `coefficient` follows from the figures as they are printed, and `lowest` is the least value that their rounding
    allows. `sentence` states the claim to the user.
    """

    coefficient: float
    lowest: float
    sentence: Message


def claim_of(figures: QuoteResult, rounding: float) -> Claim | None:
    """Return the quote's claim: that of its k and its area, or that of its margin if this is higher beyond rounding.

    Some makers print the margin before fouling and others after it. It is taken as before, which claims the lower k.
    """
    claimed = _claim_of_k_and_area(figures, rounding)
    needed, margin = figures.needed_coefficient_W_m2K, quote_of(figures.case).margin
    if not (claimed and needed and margin):
        return claimed
    in_service = with_fouling(needed, figures.fouling_m2K_W or 0.0)
    lowest = in_service * (1 + margin - rounding_of(figures.case, "quote.margin")) / rounding
    if lowest <= claimed.lowest:
        return claimed
    coefficient = in_service * (1 + margin)
    sentence = "On this area the quoted margin of {margin:g} % claims a clean k of {k}."
    return Claim(coefficient, lowest, Message(sentence, margin=100 * margin, k=units.COEFFICIENT.of(coefficient)))


def _claim_of_k_and_area(figures: QuoteResult, rounding: float) -> Claim | None:
    """Return the quoted clean k, or the k that the duty needs on the quoted area if that is higher.

    The quoted k stands if it falls short by no more than `AGREEMENT`. Return None if the fouling alone resists so much
    that no clean k meets the duty. `rounding` is the factor by which the rounding of the printed figures may have
    raised the needed k.
    """
    needed, quoted = figures.needed_coefficient_W_m2K, figures.quoted_coefficient_W_m2K
    if quoted and (figures.area_m2 is None or (needed and quoted >= needed / (1 + AGREEMENT))):
        lowest = quoted - rounding_of(figures.case, "quote.overall_coefficient")
        return Claim(quoted, lowest, Message("The quote claims a clean k of {k}.", k=units.COEFFICIENT.of(quoted)))
    if needed is None:
        return None
    fouling = figures.fouling_m2K_W or 0.0
    lowest = without_fouling(with_fouling(needed, fouling) / rounding, fouling) or needed
    sentence = Message("On this area the duty needs a clean k of {k}.", k=units.COEFFICIENT.of(needed))
    return Claim(needed, lowest, sentence)


def of_the_margin(figures: QuoteResult, rounding: float) -> Iterator[Finding]:
    """Yield a finding on whether the quote's own k and area meet the duty with the margin that the case asks for.

    A quote without a k or without an area is held to its printed margin, if it has one. `rounding` is the factor by
    which the rounding of the printed figures may have raised the needed k.
    """
    margin, wanted, quoted = figures.margin, figures.case.design.margin, figures.quoted_coefficient_W_m2K
    printed = quote_of(figures.case).margin
    if margin is None or quoted is None:
        if printed is not None and printed < wanted:
            message = "The quoted margin of {margin:g} % is below {design.margin} of {wanted:g} %."
            values: dict[str, Any] = {"margin": 100 * printed, "wanted": 100 * wanted}
            yield Finding("plausible", "margin_not_met", message, _ASK_FOR_MORE, **values)
        return
    after_fouling = " after fouling" if figures.fouling_m2K_W else ""
    statement = "The quote's own k gives a margin of {margin:+z.1f} %" + after_fouling
    rounding *= 1 + rounding_of(figures.case, "quote.overall_coefficient") / quoted
    if printed is not None:
        yield from _of_the_printed_margin(figures, printed, rounding)
    if (1 + margin) * rounding < 1 - AGREEMENT:
        question = "Is the quoted k clean or in service, and with which area and fouling does it meet the duty?"
        yield Finding(
            "inconsistent", "duty_not_met", statement + ", so it does not meet the duty.", question, margin=100 * margin
        )
    elif round(margin, 3) < wanted:
        target = "{design.margin} of {wanted:g} %." if wanted else "zero, though only by what rounding explains."
        message = statement + ", which is below " + target
        yield Finding("plausible", "margin_not_met", message, _ASK_FOR_MORE, margin=100 * margin, wanted=100 * wanted)
    else:
        yield Finding("plausible", "duty_met", statement + ".", margin=100 * margin)


def _of_the_printed_margin(figures: QuoteResult, printed: float, rounding: float) -> Iterator[Finding]:
    """Yield a finding if the printed margin is more than the quote's own k gives, even before fouling."""
    needed, quoted = figures.needed_coefficient_W_m2K, figures.quoted_coefficient_W_m2K
    if not (needed and quoted):
        return
    clean_margin = margin_of(quoted, with_fouling(needed, figures.fouling_m2K_W or 0.0))
    if (1 + clean_margin) * rounding < (1 + printed - rounding_of(figures.case, "quote.margin")) * (1 - AGREEMENT):
        message = "The quoted margin is {printed:g} %, but the quote's own k gives {own:+z.1f} % on clean plates."
        question = "Is the quoted k clean or in service, and how was the margin worked out?"
        yield Finding(
            "inconsistent", "margin_overstated", message, question, printed=100 * printed, own=100 * clean_margin
        )


def of_the_needed_drops(claim: Claim, drops: dict[str, float]) -> Finding:
    """Return the finding for a quote that leaves out a pressure drop, so that its claim cannot be decided.

    `drops` holds, for each side without a quoted drop, the Pa that the best typical plate loses to reach the claimed k.
    """
    phrases = (
        Message("{drop} on the {side} side", drop=units.PRESSURE_DROP.of(drop, 2), side=side)
        for side, drop in drops.items()
    )
    message = (
        "{claim} For that, the best typical plate of this size loses {drops}. Most plates lose more, and a much lower "
        "drop would be doubtful."
    )
    return Finding("undecided", "drops_not_quoted", message, claim=claim.sentence, drops=joined(phrases, " and "))


def against_the_best(claim: Claim, figures: QuoteResult) -> Finding:
    """Return the finding that compares the claimed k with the best plates, which rest on the published measurements.

    The claim is plausible up to a little above the typical plate's k, optimistic up to the k of the best plate in ten,
    and implausible beyond that. It is undecided if only the rounding of the figures could make it plausible.
    """
    typical_k = figures.typical.clean_coefficient_W_m2K if figures.typical else 0.0
    highest_k = figures.hopeful.clean_coefficient_W_m2K if figures.hopeful else typical_k
    if not highest_k:
        return Finding(
            "implausible",
            "no_plate_keeps_drops",
            "No pressable plate of this size was found that keeps these pressure drops, even with the friction of the "
            "best real plate in ten.",
            "Do the pressure drops include the ports, and are they for these flows?",
        )
    values: dict[str, Any] = {
        "usual": units.COEFFICIENT.of(typical_k),
        "highest": units.COEFFICIENT.of(highest_k),
        "claim": claim.sentence,
    }
    if typical_k and None in map(quote_of(figures.case).drop, SIDES):
        message = "{claim} Even at the highest drops assumed, the best typical plate of this size reaches {usual}."
    elif typical_k:
        message = "{claim} Within these drops, the best typical plate of this size reaches {usual}."
    else:
        message = "{claim} No typical plate of this size was found that keeps these drops."
    if claim.coefficient <= PLAUSIBLE_OVER_TYPICAL * typical_k:
        message += " Up to {more:.0f} % more is taken as plausible." if claim.coefficient > typical_k else ""
        return Finding("plausible", "k_within_typical", message, more=100 * (PLAUSIBLE_OVER_TYPICAL - 1), **values)
    if claim.lowest <= PLAUSIBLE_OVER_TYPICAL * typical_k:
        message += " The rounding of the printed figures may explain the difference."
        question = "Can you give the load, the temperatures and the area with one more digit?"
        return Finding("undecided", "k_within_rounding", message, question, **values)
    if claim.lowest <= highest_k:
        message += " It takes an unusually good plate: the best one in ten reaches {highest}."
        return Finding("optimistic", "k_above_typical", message, _ASK_FOR_PROOF, **values)
    message += " Even the best real plate in ten reaches only {highest}."
    return Finding("implausible", "k_above_hopeful", message, _ASK_FOR_PROOF, **values)


def without_evidence(claim: Claim, cause: Message, highest: float) -> Finding:
    """Return the finding for a claim above our best plates, on a duty unlike any that published plates were tested on.

    `cause` says how the duty differs. `highest` is the clean k by the most generous correlation that was tried.
    """
    values: dict[str, Any] = {"claim": claim.sentence, "cause": cause, "highest": units.COEFFICIENT.of(highest)}
    if claim.lowest <= highest:
        message = (
            "{claim} That is more than we expect, but {cause}, and no plate that we judge by was measured so. The "
            "correlations differ widely there, and one gives {highest}."
        )
        return Finding("undecided", "k_beyond_evidence", message, _ASK_FOR_PROOF, **values)
    message = "{claim} As {cause}, every correlation that we have was tried, and none gives over {highest}."
    return Finding("implausible", "k_above_every_correlation", message, _ASK_FOR_PROOF, **values)


def of_the_strength(case: Case, plate: Plate) -> Iterator[Finding]:
    """Yield a question for the vendor if the best gasketed plate fails our screen for the stated design pressure.

    The screen is rough, so the finding does not lower the verdict.
    """
    design_pressure = max(stream_of(case, side).design_pressure or 0.0 for side in SIDES)
    if plate.highest_pressure < design_pressure and not case.plate.is_brazed:
        yield Finding(
            "plausible",
            "strength_in_question",
            "On a sheet of {thickness}, the best plate found fails our screen for {stated}. That screen is rough, and "
            "does not count against the quote.",
            "Which sheet holds {stated}, and is the k worked out for that sheet?",
            thickness=units.LENGTH.of(plate.thickness),
            stated=units.GAUGE_PRESSURE.of(design_pressure),
        )
