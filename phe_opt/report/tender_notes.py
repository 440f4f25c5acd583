"""The sentences of the tender sheet: its basis, its warnings and its notes, all short enough for one page."""

from phe_opt.message import GRAVEST
from phe_opt.report.display import Display
from phe_opt.report.messages import without_keys
from phe_opt.report.render.document import shortened
from phe_opt.report.trust import BASES, has_own_constants
from phe_opt.results.exchanger import Result
from phe_opt.results.tender import TenderDuty

# The room that a page has for warnings.
_MOST_WARNINGS, _MOST_LETTERS = 4, 800
_OF_THE_CASE_FILE = ("setting_ignored", "setting_unused")


def basis_of(duty: Result) -> str:
    if duty.basis:
        return f"Generalised correlation, {duty.basis} basis ({BASES[duty.basis]})"
    if has_own_constants(duty):
        return "The plate's own constants or calibration"
    return f'Correlation "{duty.case.model.correlation}"'


def warnings_of(whole: Result, duty: Result, display: Display) -> list[str]:
    """Return the warnings of this duty and of the whole case, the gravest first, as far as they fit on the page."""
    own = [warning for warning in whole.warnings if warning.duty in ("", duty.name)]
    texts = {
        without_keys(warning.own_message, display): warning.code in GRAVEST
        for warning in own
        if warning.code not in _OF_THE_CASE_FILE
    }
    kept = [text for text in texts if text][:_MOST_WARNINGS]
    while len(kept) > 1 and not texts[kept[-1]] and sum(map(len, kept)) > _MOST_LETTERS:
        kept.pop()
    if sum(map(len, kept)) > _MOST_LETTERS:
        kept = [shortened(text, _MOST_LETTERS // len(kept)) for text in kept]
    if left_out := len(own) - len(kept):
        kept.append(f"The full report has {left_out} more warning{'s' if left_out > 1 else ''}.")
    return kept


def notes_of(duty: TenderDuty, display: Display) -> list[str]:
    result = duty.result
    notes = [
        "Only the column Required binds the vendor, who is to guarantee the heat load and both pressure drops for the "
        "unit that he offers. Our estimate is for a computed plate, to compare offers with; its strength is at most "
        "screened, and not calculated to a code.",
        "The buyer fills in the shaded cells under Required, and confirms those marked * as assumed or worked out.",
        "β is measured from the flow direction.",
    ]
    if result.case.plate.is_brazed:
        notes.append("The maker's pressure rating decides for a brazed unit, and the braze must suit both fluids.")
    else:
        notes.append("Gaskets are judged by the fluids and their working temperatures, not by the design temperature.")
    if result.units > 1:
        notes.append("Load, flows and area are for all units together. Plates, hold-up, length and mass are for one.")
    if duty.hot.inlet_quality is not None:
        notes.append("Steam's properties are those of saturated vapour at the inlet and of condensate at the outlet.")
    if result.history:
        days = display.quantity("time", result.history[-1].time_s, 3)
        notes.append(f"A deposit grows, and the figures are those of the fouled pack after {days}.")
    if result.channel_kinds:
        notes.append("An H channel lies between two hard plates, an L between two soft ones, an M between one of each.")
    if result.zones:
        notes.append("The gaps change in steps along the plate; the full report lists the zones.")
    return notes
