"""The document of a calibration."""

from phe_opt.report.datasheet import add_decision
from phe_opt.report.display import Display
from phe_opt.report.render.document import Document, LineChart, Paragraph, Section, Series, Table, figure, per_cent
from phe_opt.report.trust import add_assumed
from phe_opt.report.words import label_for
from phe_opt.results.calibration import Calibration
from phe_opt.results.fouling import FoulingCalibration

_QUANTITIES = {
    "heat_load_W": ("duty", "heat"),
    "overall_coefficient_W_m2K": ("k", "coefficient"),
    "hot.pressure_drop_Pa": ("hot Δp", "drop"),
    "cold.pressure_drop_Pa": ("cold Δp", "drop"),
}
ROWS_IN_TERMINAL = 40


def calibration_start(result: Calibration, *first: Paragraph) -> Document:
    document = Document(result.name or "Calibration")
    fitted = "medians of the log's readings" if isinstance(result, FoulingCalibration) else "measured values"
    lead = f"Fitted to {len(result.residuals)} {fitted}, within {per_cent(result.rms_deviation, False)} rms"
    rows = [[label_for(each.name), figure(each.value), figure(each.standard_error, 2)] for each in result.constants]
    constants = Table(rows, ("", "Value", "Standard error"), keys=[each.name for each in result.constants])
    add_decision(document, [*first, Paragraph(lead, "lead")], result.warnings, Section("Constants", [constants]))
    return document


def residual_table(result: Calibration, display: Display) -> Table:
    rows = [
        [
            row.reading,
            display.label(*_QUANTITIES[row.quantity]),
            *(display.number(_QUANTITIES[row.quantity][1], value) for value in (row.measured, row.fitted)),
            per_cent(row.before / row.measured - 1),
            per_cent(row.deviation),
        ]
        for row in result.residuals
    ]
    return Table(rows, ("Reading", "", "Measured", "Fitted", "Off before", "Off now"), labels=2)


def calibration_document(result: Calibration, display: Display) -> Document:
    document = calibration_start(result)
    lines = []
    for quantity, (label, _) in _QUANTITIES.items():
        if deviations := [100 * row.deviation for row in result.residuals if row.quantity == quantity]:
            lines.append(Series(label, range(1, len(deviations) + 1), deviations, "dots"))
    chart = LineChart("Fitted against measured", "Reading", "Deviation, %", lines)
    document.add(
        "Residuals", chart, residual_table(result, display), page_only=len(result.residuals) > ROWS_IN_TERMINAL
    )
    add_assumed(document, result.assumptions, display)
    names = list(result.file["catalogue"])
    choice = f'type = "{names[0]}"' if len(names) == 1 else f'hot_type = "{names[0]}", cold_type = "{names[1]}"'
    document.add(
        "To use it",
        Paragraph(
            'Write the plate with --save plate.toml. Then put catalogue = "plate.toml" '
            f"and {choice} under [plate], in place of its sizes."
        ),
        Paragraph(f"{result.file['catalogue'][names[0]]['description']}. Trust it less outside that range."),
    )
    return document
