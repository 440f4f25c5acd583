"""What a proof has shown of a design, in words."""

import math

from phe_opt.report.display import Display
from phe_opt.report.messages import shown_message
from phe_opt.report.render.document import Paragraph, figure
from phe_opt.results.exchanger import Result

_DIGITS = 4


def proof_blocks(result: Result, display: Display) -> list[Paragraph]:
    """Nothing for a result without a proof. Figures are rounded to the side on which they stay true."""
    proof = result.proof
    if proof is None or proof.lower_bound_m2 is None or proof.gap is None:
        return []
    least = f"{figure(_rounded_down(display.value('area', proof.lower_bound_m2)), _DIGITS)} {display.unit('area')}"
    finding = (
        f"no whole pack within the limits of this case has less than {least}, so at most "
        f"{math.ceil(round(1e4 * proof.gap, 6)) / 100:g} % of this design's area could be saved."
    )
    finding = f"{finding} {shown_message(proof.coverage, display)}".rstrip()
    if proof.proven:
        verdict = Paragraph(f"Proven: {finding}")
    else:
        verdict = Paragraph(
            f"Not proven to within {100 * proof.asked_gap:g} %. {proof.why_not} What is shown: {finding}", "warning"
        )
    return [verdict, Paragraph(_scope(result), "aside")]


def _scope(result: Result) -> str:
    passes = result.hot.passes
    basis = f" on the {result.basis} basis" if result.basis else ""
    return (
        f"The bound is for the model's equations{basis}, with {passes} pass{'es' if passes > 1 else ''} a side. "
        "Real plates scatter about those equations, and the proof says nothing of that."
    )


def _rounded_down(value: float) -> float:
    if value <= 0:
        return 0.0
    last_place = 10.0 ** (math.floor(math.log10(value)) - _DIGITS + 1)
    return math.floor(value / last_place) * last_place
