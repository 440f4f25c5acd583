"""The sentences of the tender sheet: its basis, its warnings and its notes, all short enough for one page."""

from collections.abc import Sequence

from phe_opt.message import GRAVEST
from phe_opt.report.display import Display
from phe_opt.report.messages import merged_warnings
from phe_opt.report.render.document import shortened
from phe_opt.report.trust import BASES, has_own_constants
from phe_opt.results.exchanger import Result
from phe_opt.results.tender import Tender, TenderDuty

# The room that a page has for warnings.
_MOST_WARNINGS, _MOST_LETTERS = 4, 800


def basis_of(duties: Sequence[TenderDuty]) -> str:
    return "; ".join(dict.fromkeys(_basis(duty.result) for duty in duties))


def _basis(duty: Result) -> str:
    if duty.basis:
        return f"Generalised correlation, {duty.basis} basis ({BASES[duty.basis]})"
    if has_own_constants(duty):
        return "The plate's own constants or calibration"
    return f'Correlation "{duty.case.model.correlation}"'


def warnings_of(tender: Tender, duties: Sequence[TenderDuty], display: Display) -> list[str]:
    """Those of the page's duties and of the whole case, the gravest first, as far as they fit."""
    result, here = tender.result, [duty.result.name for duty in duties]
    own = [warning for warning in result.warnings if warning.duty in ("", *here)]
    merged = merged_warnings(own, display, here)
    kept = merged[:_MOST_WARNINGS]
    while len(kept) > 1 and kept[-1].code not in GRAVEST and sum(len(each.message) for each in kept) > _MOST_LETTERS:
        kept.pop()
    shown = [str(warning.message) for warning in kept]
    if sum(map(len, shown)) > _MOST_LETTERS:
        shown = [shortened(message, _MOST_LETTERS // len(shown)) for message in shown]
    if left_out := len(merged) - len(shown):
        shown.append(f"The full report has {left_out} more warning{'s' if left_out > 1 else ''}.")
    return shown


def notes_of(duties: Sequence[TenderDuty], display: Display) -> list[str]:
    results = [duty.result for duty in duties]
    notes = [
        "* Assumed. Shaded cells are to be filled in. β is measured from the flow direction.",
    ]
    if any(result.case.plate.is_brazed for result in results):
        notes.append("The maker's pressure rating decides for a brazed unit, and the braze must suit both fluids.")
    else:
        notes.append("Gaskets are judged by the fluids and their working temperatures, not by the design temperature.")
    if any(result.units > 1 for result in results):
        notes.append("Load, flows and area are for all units together. Plates, hold-up, length and mass are for one.")
    if any(duty.hot.inlet_quality is not None for duty in duties):
        notes.append("Steam's properties are those of saturated vapour at the inlet and of condensate at the outlet.")
    if campaigns := [result for result in results if result.history]:
        days = display.quantity("time", min(result.history[-1].time_s for result in campaigns), 3)
        notes.append(f"Where a deposit grows, the figures are those of the fouled pack after {days}.")
    if any(result.channel_kinds for result in results):
        notes.append("An H channel lies between two hard plates, an L between two soft ones, an M between one of each.")
    if any(result.zones for result in results):
        notes.append("The gaps change in steps along the plate; the full report lists the zones.")
    if any(result.plate.port_m is None for result in results):
        notes.append("Where a port is blank, the pressure drop and the hold-up leave it out.")
    notes.append(
        "Strength is at most screened, not calculated to a pressure code. The vendor is to guarantee the heat load "
        "and both pressure drops for the plate offered."
    )
    return notes
