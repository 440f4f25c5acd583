"""The document of a sensitivity study."""

from collections.abc import Sequence

from phe_opt.case.schema.sections import Case
from phe_opt.report.datasheet import add_opening
from phe_opt.report.display import Display
from phe_opt.report.render.document import BarChart, Document, Paragraph, Table, figure, per_cent
from phe_opt.report.words import duty_name, label_for, own_key, words_for
from phe_opt.results.exchanger import Binding
from phe_opt.results.studies import Sensitivity, SensitivityResult, Uncertainty

_BARS = 10
_LEAST_ELASTICITY = 5e-4


def sensitivity_document(result: SensitivityResult, display: Display) -> Document:
    document = Document(result.name or "Sensitivity")
    add_opening(document, result, display)
    add_sensitivity(document, result, display)
    return document


def _label(entry: Sensitivity | Binding, case: Case) -> str:
    label = label_for(entry.input, case)
    if entry.bound in ("min", "max") and "max_" not in entry.input and "min_" not in entry.input:
        return f"{label}, {'lower' if entry.bound == 'min' else 'upper'} bound"
    return label


def add_sensitivity(document: Document, result: SensitivityResult, display: Display) -> None:
    case, objective = result.case, result.case.design.objective
    active = [entry for entry in result.sensitivities if abs(entry.elasticity) >= _LEAST_ELASTICITY or entry.per_step]
    # Only like steps stand together.
    active.sort(key=lambda entry: (entry.per_kelvin is None, entry.per_step is not None))
    rows = [
        [_label(entry, case), display.input_text(case, entry.input, entry.value), *_step_and_change(entry, display)]
        for entry in active
    ]
    others = [entry for entry in result.sensitivities if entry not in active]
    slack = [_in_a_list(entry.input, case) for entry in others if entry.bound in ("min", "max")]
    idle = [_in_a_list(entry.input, case) for entry in others if entry.bound not in ("min", "max")]
    document.add(
        f"What each input adds to the {objective}",
        *tornadoes(active, case, display),
        Table(rows, ("", "Value", "Step", objective.capitalize()), keys=[own_key(entry.input) for entry in active]),
        Paragraph(f"The limits on these do not bind: {', '.join(slack)}.") if slack else None,
        Paragraph(f"No effect here: {', '.join(idle)}.") if idle else None,
        Paragraph(
            f"From {result.method}, on the optimum with fractions of plates. The other stated values are held.", "aside"
        ),
    )
    if result.angle_range_deg:
        low, high = (figure(angle, 3) for angle in result.angle_range_deg)
        sentence = (
            f"Any angle from {low}° to {high}° adds under 2 % to the {objective}, with the other sizes chosen again "
            "on the same sheet and within the case's bounds."
        )
        document.add("How far the angle can move", Paragraph(sentence))
    if result.uncertainty:
        _add_scatter(document, result.uncertainty, result.margin, display)


def _in_a_list(key: str, case: Case) -> str:
    name = duty_name(key, case)
    return words_for(own_key(key)) + (f" ({name})" if name else "")


def _add_scatter(document: Document, spread: Uncertainty, margin: float, display: Display) -> None:
    def end(what: str, value: float | None) -> str:
        return "where the pack cannot run" if value is None else display.quantity(what, value)

    rows = [
        [label, f"{end(what, low)} to {end(what, high)}"]
        for label, what, (low, high) in (
            ("Duty reached", "heat", spread.heat_load_W),
            ("Hot pressure drop", "drop", spread.hot_pressure_drop_Pa),
            ("Cold pressure drop", "drop", spread.cold_pressure_drop_Pa),
        )
    ]
    needed = "none is enough" if spread.margin_needed is None else per_cent(spread.margin_needed, False)
    rows.append(["Margin needed", f"{needed}; this design has {per_cent(margin, False)}"])
    document.add(
        f"The scatter of real plates, at {figure(100 * spread.confidence)} % confidence",
        Table(rows, labels=2),
        *(Paragraph(assumption, "aside") for assumption in spread.assumptions),
    )


def _step_and_change(entry: Sensitivity, display: Display) -> tuple[str, str]:
    """One per cent says nothing of a temperature, nor of an input that is often zero."""
    if entry.per_kelvin is not None:
        return f"+1 {display.unit('difference')}", f"{_per_degree(entry.per_kelvin, display):+.2f} %"
    if entry.per_step is None:
        return "+1 %", f"{entry.elasticity:+.3f} %"
    step = display.quantity("resistance", 1e-5) if entry.input.endswith("fouling") else "1 point"
    return f"+{step}", f"{entry.per_step:+.2f} %"


def tornadoes(entries: Sequence[Sensitivity | Binding], case: Case, display: Display) -> list[BarChart]:
    """Return one chart for steps of a per cent and one for steps of a degree, as the two cannot be compared."""
    by_share, by_degree = {}, {}
    for entry in entries:
        if isinstance(entry, Sensitivity) and entry.per_kelvin is not None:
            by_degree[_label(entry, case)] = _per_degree(entry.per_kelvin, display)
        elif entry.elasticity:
            by_share[_label(entry, case)] = entry.elasticity
    charts = []
    for step, bars in (("1 % more", by_share), (f"1 {display.unit('difference')} warmer", by_degree)):
        if ranked := sorted(bars, key=lambda label: -abs(bars[label]))[:_BARS]:
            axis = f"Change of {case.design.objective}, %"
            charts.append(BarChart(f"Tornado chart: {step}", axis, ranked, {"": [bars[label] for label in ranked]}))
    return charts


def _per_degree(per_kelvin: float, display: Display) -> float:
    return per_kelvin / display.value("difference", 1)
