"""The swept inputs as a reader sees them."""

from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.report.display import Display
from phe_opt.report.words import label_for, words_for
from phe_opt.results.studies import Axis


def _words(keys: str, case: Case) -> str:
    """Keys that move together are named once if only their sides differ."""
    first, *others = keys.split(",")
    if {first, *others} == {f"{side}.{first.partition('.')[2]}" for side in SIDES}:
        words = words_for(first).replace(f"{first.partition('.')[0]} ", "")
        return f"Each {words}"
    return " and ".join(label_for(key, case) for key in (first, *others))


def shown_axis(axis: Axis, case: Case, display: Display) -> tuple[str, list[float]]:
    """The axis's label and its values in the reader's units."""
    first_key = axis.input.split(",")[0]
    shown = [display.in_system(value, axis.unit, first_key) for value in axis.values]
    _, unit = shown[0]
    label = f"{_words(axis.input, case)}, {unit}" if unit else _words(axis.input, case)
    return label, [value for value, _ in shown]
