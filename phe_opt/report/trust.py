"""How far a result can be trusted: the pack on all three bases, what was assumed, and what is proven."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from phe_opt.case.schema.sections import has_own_growth_law, plate_types
from phe_opt.case.system.links import Budget, budgets_of
from phe_opt.report.display import Display
from phe_opt.report.messages import in_units, in_words
from phe_opt.report.render.document import NOTHING, Document, Paragraph, Table, figure, per_cent
from phe_opt.results.duties import stand_in_behind
from phe_opt.results.exchanger import OnBasis, Result

ANGLE_CONVENTION = "β is measured from the flow direction: a high angle is a hard plate. Some makers quote 90° − β."
BASES = {"published": "the bare correlation", "typical": "a usual real plate", "cautious": "the worst plate in ten"}
# Smaller misses than this are not worth a sentence.
_NOTABLE = 0.005
_DIGITS = 4


class _Worst(NamedTuple):
    """The worst of all duties on one basis. A share is a pressure drop over the allowed one."""

    runs: bool
    margin: float | None
    shares: list[float | None]


def add_trust(document: Document, result: Result, duties: Sequence[Result], display: Display) -> None:
    """`duties` is the result itself, or each of its several duties."""
    compared = [duty for duty in duties if duty.bases]
    budgets = budgets_of(result.case) if len(compared) == len(duties) else []
    table = None
    if compared:
        table = _table_of_one(compared[0], display) if len(duties) == 1 else _table_of_several(compared, budgets)
    lines = [] if stand_in_behind(result) else [_advice(compared, budgets) if compared else _without_bases(result)]
    lines += _cautions(duties)
    document.add("How far to trust it", table, *map(Paragraph, lines), layout="below")
    add_assumed(document, result.assumptions, display)
    notes = [] if stand_in_behind(result) else [ANGLE_CONVENTION]
    notes += [f"Solved by {result.solver.name} {result.solver.version}."]
    if result.status == "optimal":
        notes[-1] += " The search is local, from several starts."
    document.add("Notes", *(Paragraph(note, "aside") for note in notes))


def add_assumed(document: Document, sentences: Iterable[str], display: Display) -> None:
    document.add("Assumed", *(Paragraph(in_words(each, display), "aside") for each in dict.fromkeys(sentences)))


def _on(result: Result, basis: str) -> OnBasis:
    return getattr(result.bases, basis)


def _label(result: Result, basis: str) -> list[str]:
    return [f"{basis} (used)" if basis == result.basis else basis, BASES[basis]]


def _table_of_one(result: Result, display: Display) -> Table:
    rows = []
    for basis in BASES:
        found = _on(result, basis)
        drops = [display.number("drop", drop, 3) for drop in (found.hot_pressure_drop_Pa, found.cold_pressure_drop_Pa)]
        margin = "cannot run" if found.hot_pressure_drop_Pa is None else per_cent(found.margin)
        rows.append([*_label(result, basis), margin, *drops])
    header = ("Basis", "", "Margin", display.label("Hot Δp", "drop"), display.label("Cold Δp", "drop"))
    return Table(rows, header, labels=2)


def _table_of_several(duties: Sequence[Result], budgets: Sequence[Budget]) -> Table:
    rows = []
    for basis in BASES:
        runs, margin, shares = _worst(duties, budgets, basis)
        cells = [per_cent(margin), *(per_cent(share, signed=False, decimals=0) for share in shares)]
        rows.append([*_label(duties[0], basis), *(cells if runs else ["cannot run", NOTHING, NOTHING])])
    return Table(rows, ("Basis", "", "Least margin", "Hot Δp, of allowed", "Cold Δp, of allowed"), labels=2)


def _worst(duties: Sequence[Result], budgets: Sequence[Budget], basis: str) -> _Worst:
    found = [_on(duty, basis) for duty in duties]
    shares: list[float | None] = []
    for side in ("hot", "cold"):
        drops = [getattr(each, f"{side}_pressure_drop_Pa") for each in found]
        allowed = [duty.sides[side].max_pressure_drop_Pa for duty in duties]
        known = [drop / limit for drop, limit in zip(drops, allowed, strict=True) if drop is not None and limit]
        for budget in (each for each in budgets if each.path[0].side == side):
            lost = sum(getattr(found[place], f"{own}_pressure_drop_Pa") or 0.0 for place, own in budget.path)
            known.append(lost / budget.allowed)
        shares.append(max(known, default=None))
    margin = min((each.margin for each in found if each.margin is not None), default=None)
    return _Worst(all(each.hot_pressure_drop_Pa is not None for each in found), margin, shares)


def _misses(duties: Sequence[Result], budgets: Sequence[Budget], basis: str) -> list[str]:
    """What the pack would fail in on this basis, each as the end of a sentence."""
    runs, margin, shares = _worst(duties, budgets, basis)
    if not runs:
        return ["choke or block"]
    misses = []
    if margin is not None and margin < -_NOTABLE:
        misses.append(f"lack {per_cent(-margin, signed=False, decimals=0)} of the area needed")
    highest = max((share for share in shares if share), default=0.0)
    if highest > 1 + _NOTABLE:
        misses.append(f"lose {figure(highest, 3)} times the allowed pressure")
    return misses


def _advice(duties: Sequence[Result], budgets: Sequence[Budget]) -> str:
    basis, is_design = duties[0].basis, duties[0].status == "optimal"
    if not is_design and all(has_own_growth_law(duty.case) for duty in duties):
        return (
            "The deposit has constants of its own. If they were fitted to this plant, they make up for some of the "
            "plate's error on the basis used, and the other rows overstate the doubt."
        )
    if not is_design:
        return (
            "A real plate of this geometry is most likely near the typical row. To know better, fit it to a "
            "datasheet or to readings (phe-opt calibrate)."
        )
    if basis == "published" and (misses := _misses(duties, budgets, "typical")):
        return (
            f"A usual real plate of this geometry would {' and '.join(misses)}. "
            'Design on the typical basis (model.basis = "typical") before you buy.'
        )
    if misses := _misses(duties, budgets, "cautious"):
        return (
            f"One real plate in ten would {', and one in ten would '.join(misses)}. If you cannot accept that, "
            'design on the cautious basis (model.basis = "cautious"). In any case, have the vendor guarantee the '
            "rating."
        )
    return "The pack keeps its limits even on the cautious basis. That is no guarantee: have the vendor give one."


def has_own_constants(result: Result) -> bool:
    """Whether the plate was measured or calibrated, rather than left to a correlation."""
    model, types = result.case.model, plate_types(result.case)
    entries = [types[name] for name in (result.plate.hot_type, result.plate.cold_type) if name in types]
    factors = {model.heat_transfer_factor, model.friction_factor}
    factors |= {factor for entry in entries for factor in (entry.heat_transfer_factor, entry.friction_factor)}
    return factors != {1} or any(not entry.needs_a_correlation for entry in entries)


def _without_bases(result: Result) -> str:
    if has_own_constants(result):
        return "The figures rest on this plate's own constants or factors, and are as good as those."
    return (
        f'The figures rest on the correlation "{result.case.model.correlation}". Real plates scatter widely about '
        "any correlation: have the vendor guarantee the rating, "
        "or fit the plate to readings (phe-opt calibrate)."
    )


def _cautions(duties: Sequence[Result]) -> Iterator[str]:
    fluids = {side.fluid for duty in duties if duty.bases for side in duty.sides.values()}
    if fluids - {"water"}:
        yield "The plates behind the typical and the cautious basis were measured with liquid water."
    yield from dict.fromkeys(caution for duty in duties for caution in duty.cautions)
    if all(side.zone_pressure_drop_Pa == 0 for duty in duties for side in duty.sides.values()):
        yield "The plate's friction law includes its distribution zones, so they are counted under the field."
    if any(duty.plate.material and not duty.case.plate.is_brazed for duty in duties):
        yield "Pressing and strength are checked by screening rules. These do not replace a pressure code."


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
    finding = f"{finding} {in_units(proof.coverage, display)}".rstrip()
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
