"""Documents for sweep and batch, the catalogue and the solver check."""

from collections.abc import Sequence
from typing import Any

from phe_opt.report.cost import amount, objective_label
from phe_opt.report.datasheet import add_warnings
from phe_opt.report.display import Column, Display
from phe_opt.report.messages import in_words
from phe_opt.report.rated_sweep import curves_of, input_cells, part_load_charts, rated_sweep_document, warning_key
from phe_opt.report.render.document import NOTHING, Document, LineChart, MapChart, Paragraph, Series, Table, figure
from phe_opt.report.words import label_for, pack_in_words, shown_axis
from phe_opt.results.studies import BatchSummary, CatalogueEntry, CatalogueResult, DoctorResult, SweepResult

_FAILURES_SHOWN = 10
_SYMBOLS = {
    "nusselt_constant": "A",
    "nusselt_exponent": "n",
    "friction_constant": "B",
    "friction_exponent": "m",
    "heat_transfer_factor": "h ×",
    "friction_factor": "ζ ×",
}


def _minimised(result: SweepResult, points: Sequence[dict[str, Any]], display: Display) -> list[float | None]:
    objective = result.case.design.objective
    if objective == "area":
        return display.values("area", [point["area_m2"] for point in points])
    return [point["cost.purchase" if objective == "purchase cost" else "cost.annual"] for point in points]


def sweep_chart(result: SweepResult, display: Display) -> LineChart:
    x_label, x = shown_axis(result.axes[0], result.case, display)
    curves = curves_of(result, display)
    lines = [Series(name, x, _minimised(result, points, display), "points") for name, points in curves.items()]
    missing = sorted({x[place // len(curves)] for place, point in enumerate(result.points) if not point["area_m2"]})
    if missing:
        lines.append(Series("no design", missing, [None] * len(missing), "missing"))
    return LineChart(f"Least {result.case.design.objective}", x_label, objective_label(result.case, display), lines)


def _sweep_map(result: SweepResult, display: Display) -> MapChart:
    (x_label, x), (y_label, y) = (shown_axis(axis, result.case, display) for axis in result.axes)
    z = [_minimised(result, result.points[place :: len(y)], display) for place in range(len(y))]
    title = f"Least {result.case.design.objective}"
    return MapChart(title, x_label, y_label, objective_label(result.case, display), x, y, z)


def main_sweep_chart(result: SweepResult, display: Display) -> LineChart | MapChart:
    """Lines while they can be told apart, otherwise a map."""
    if result.of_ratings:
        return part_load_charts(result, display)[0]
    crowded = len(result.axes) == 2 and len(result.axes[1].values) > 6 and len(result.axes[0].values) > 1
    return _sweep_map(result, display) if crowded else sweep_chart(result, display)


def _has_costs(rows: Sequence[dict[str, Any]]) -> bool:
    return any(row.get("cost.purchase") for row in rows)


def _design_header(display: Display, has_costs: bool) -> tuple[str, ...]:
    size = display.unit("size")
    costs = ["Price", "A year"] if has_costs else []
    return display.label("Area", "area"), "Plates", *costs, "β", "γ", f"Length, {size}", f"Gaps, {size}", ""


def _design_cells(row: dict[str, Any], display: Display, has_costs: bool) -> list[str]:
    costs = [amount(row["cost.purchase"]), amount(row["cost.annual"])] if has_costs else []
    if row["area_m2"] is None:
        return [row["status"], *costs, *[NOTHING] * 5, ""]
    gaps = " / ".join(display.number("size", row[f"{side}.height_m"], 3) for side in ("hot", "cold"))
    return [
        display.number("area", row["area_m2"]),
        " ".join(filter(None, [pack_in_words(row["units"], row["plates"]), row["plate.size"]])),
        *costs,
        figure(row["plate.angle_deg"], 3),
        figure(row["plate.gamma"], 3),
        display.number("size", row["plate.length_m"], 3),
        gaps,
        "!" if row["warnings"] else "",
    ]


def _chosen_cells(point: dict[str, Any], keys: list[str], result: SweepResult, display: Display) -> list[str]:
    values = ((key, point[f"chosen.{key}"]) for key in keys)
    return [NOTHING if value is None else display.input_text(result.case, key, value) for key, value in values]


def sweep_document(result: SweepResult, display: Display) -> Document:
    if result.of_ratings:
        return rated_sweep_document(result, display)
    document = Document(result.name or "Sweep")
    has_costs = _has_costs(result.points)
    inputs = [shown_axis(axis, result.case, display)[0] for axis in result.axes]
    pairs = zip(input_cells(result, display), result.points, strict=True)
    chosen = [column.removeprefix("chosen.") for column in result.points[0] if column.startswith("chosen.")]
    rows = [
        [*own, *_chosen_cells(point, chosen, result, display), *_design_cells(point, display, has_costs)]
        for own, point in pairs
    ]
    inputs += [f"{label_for(key, result.case)} (chosen)" for key in chosen]
    reasons = dict.fromkeys(
        point["message"] for point in result.points if point["status"] not in ("optimal", "infeasible")
    )
    document.add(
        f"Least {result.case.design.objective} at each point",
        main_sweep_chart(result, display),
        Table(rows, (*inputs, *_design_header(display, has_costs)), labels=0),
        warning_key(result.points),
        *(Paragraph(in_words(reason, display), "aside") for reason in list(reasons)[:_FAILURES_SHOWN]),
    )
    add_warnings(document, result.warnings)
    return document


def batch_document(result: BatchSummary, display: Display) -> Document:
    document = Document(f"Batch of {result.table}")
    counts = ", ".join(f"{count} {status}" for status, count in result.counts.items())
    resumed = f" {result.resumed_rows} were kept from an interrupted run." if result.resumed_rows else ""
    document.add("", Paragraph(f"{result.rows} rows written to {result.out}: {counts}.{resumed}", "lead"))
    add_warnings(document, result.warnings)
    rows = result.first_rows
    has_costs = _has_costs(rows)
    failures = [
        Paragraph(f"{row['name']}: {in_words(row['message'], display)}", "warning")
        for row in rows
        if row["area_m2"] is None
    ]
    designs = Table(
        [[row["name"], *_design_cells(row, display, has_costs)] for row in rows],
        ("", *_design_header(display, has_costs)),
    )
    title = "Designs" if len(rows) == result.rows else f"The first {len(rows)} designs"
    document.add(title, designs, warning_key(rows), page_only=len(rows) > 2 * _FAILURES_SHOWN)
    title = "Rows without a design, the first few" if len(failures) > _FAILURES_SHOWN else "Rows without a design"
    document.add(title, *failures[:_FAILURES_SHOWN])
    return document


def _law_of(plate: CatalogueEntry) -> str:
    return ", ".join(f"{_SYMBOLS[name]} {figure(value)}" for name, value in plate.constants.items()) or plate.law


def catalogue_document(result: CatalogueResult, display: Display) -> Document:
    document = Document("Plate catalogue")
    columns = (
        Column("", "name"),
        Column("Law", _law_of),
        Column("Gap", "height_m", "size"),
        Column("Length", "length_m", "size"),
        Column("Area", "area_m2", "area"),
    )
    document.add("Plates", display.table(result.plates, columns, labels=2))
    document.add(
        "Notes",
        *(Paragraph(f"{plate.name}: {plate.description}") for plate in result.plates if plate.description),
        Paragraph("Nu = A·Re^n·Pr^0.43·(μ/μ_wall)^0.14, and the Darcy factor is B·Re^-m.", "aside"),
    )
    return document


def doctor_document(result: DoctorResult, display: Display) -> Document:
    document = Document("Routes to IPOPT")
    rows = [[ipopt.solver, "works" if ipopt.works else "unavailable", ipopt.message] for ipopt in result.routes]
    document.add("", Table(rows, labels=3))
    return document
