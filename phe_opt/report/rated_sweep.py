"""The table and the part-load curves of a sweep of ratings."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from phe_opt.case.stand_in import stand_in_of
from phe_opt.quantities.units import ATMOSPHERE
from phe_opt.report.datasheet import SOLVABLE, add_warnings
from phe_opt.report.display import Display
from phe_opt.report.messages import in_words
from phe_opt.report.render.document import NOTHING, Document, LineChart, Paragraph, Series, Table, figure
from phe_opt.report.words import shown_axis, words_for_warnings
from phe_opt.results.studies import SweepResult

_REASONS_SHOWN = 10
_SIDES = ("hot", "cold")
SweepRow = dict[str, Any]


class _Column(NamedTuple):
    """`key` is the case key that states it, if one does. `name` is its name in the points."""

    title: str
    what: str
    name: str
    key: str = ""

    @property
    def side(self) -> str:
        return self.name.partition(".")[0]


def _of_both_sides(name: str) -> list[_Column]:
    what, field = SOLVABLE[name]
    return [_Column(f"{side.capitalize()} {name}", what, f"{side}.{field}", f"{side}.{name}") for side in _SIDES]


_LOAD = _Column("Load", "heat", "heat_load_W", "heat_load")
_PRESSURE = _of_both_sides("pressure")[0]._replace(title="Steam pressure")
_FLOWS, _INLETS, _OUTLETS = (_of_both_sides(name) for name in ("flow", "inlet", "outlet"))
_DROPS = [_Column(f"{side.capitalize()} Δp", "drop", f"{side}.pressure_drop_Pa") for side in _SIDES]
_VAPOUR = _Column("Vapour left", "share", "hot.outlet_quality")
_MARGIN = _Column("Margin", "share", "margin")


def _solved_keys(result: SweepResult) -> set[str]:
    return {key for point in result.points for key in point["solved"].split()}


def _has_margin(result: SweepResult) -> bool:
    """A whole duty has one, and so has a condenser that is partly flooded."""
    rated = [point for point in result.points if point["status"] == "rated"]
    return any(not point["solved"] or abs(point["margin"]) > 1e-3 for point in rated)


def _varies(result: SweepResult, column: _Column) -> bool:
    values = [point[column.name] for point in result.points if point[column.name] is not None]
    return bool(values) and max(values) - min(values) > 1e-6 * max(map(abs, values))


def _columns(result: SweepResult) -> list[_Column]:
    """What was solved for or moves with the inputs, without the inputs themselves."""
    solved, swept = _solved_keys(result), {key for axis in result.axes for key in axis.input.split(",")}
    has_steam = any(point[_VAPOUR.name] is not None for point in result.points)
    state = [*[_PRESSURE] * has_steam, _LOAD, *_FLOWS, *_INLETS, *_OUTLETS]
    columns = [each for each in state if each.key in solved or (each.key not in swept and _varies(result, each))]
    has_vapour = any((point[_VAPOUR.name] or 0.0) > 1e-3 for point in result.points)
    # A stand-in may not know a drop.
    drops = [each for each in _DROPS if any(point[each.name] is not None for point in result.points)]
    return [
        *columns,
        *[_VAPOUR] * has_vapour,
        *(drops if stand_in_of(result.case) else _DROPS),
        *[_MARGIN] * _has_margin(result),
    ]


def curves_of(result: SweepResult, display: Display) -> dict[str, list[SweepRow]]:
    """The points of each curve by its label: one curve for each duty and each value of a second input."""
    labels: list[list[str]] = [[]]
    if len(result.axes) == 2:
        label, values = shown_axis(result.axes[1], result.case, display)
        labels = [[f"{label} = {figure(value, 6)}"] for value in values]
    if result.of_ratings and (count := len(result.case.duty)):
        names = [point["duty"] for point in result.points[:count]]
        if len(set(names)) < count:
            names = [f"{place}. {name}" for place, name in enumerate(names, start=1)]
        labels = [[*label, name] for label in labels for name in names]
    return {", ".join(label): list(result.points[place :: len(labels)]) for place, label in enumerate(labels)}


def part_load_charts(result: SweepResult, display: Display) -> list[LineChart]:
    """The first shows the answer to the case's question."""
    columns, solved, lines = _columns(result), _solved_keys(result), curves_of(result, display)
    asked = [each for each in (_PRESSURE, *_FLOWS, *_INLETS, _LOAD) if each.key in solved]
    lead = asked[0] if asked else _MARGIN
    groups = {lead.title: [lead]}
    for title, group in (
        ("Load", [_LOAD]),
        ("Flows", _FLOWS),
        ("Temperatures", [*_INLETS, *_OUTLETS]),
        ("Pressure drops", _DROPS),
    ):
        shown = [each for each in group if each in columns and each != lead]
        # Several curves of several quantities could not be told apart.
        is_one_chart = len(lines) == 1 and len(shown) > 1
        groups |= {title: shown} if is_one_chart else {each.title: [each] for each in shown}
    return [_chart(result, title, group, lines, display) for title, group in groups.items()]


def _chart(
    result: SweepResult, title: str, columns: list[_Column], lines: dict[str, list[SweepRow]], display: Display
) -> LineChart:
    x_label, x = shown_axis(result.axes[0], result.case, display)
    series = [
        Series(
            label or (column.title if len(columns) > 1 else ""),
            x,
            display.values(column.what, [point[column.name] for point in points]),
            "dashed" if column in _INLETS and len(columns) > 1 else "points",
            "" if label else column.side,
        )
        for column in columns
        for label, points in lines.items()
    ]
    if columns == [_PRESSURE]:
        series.append(Series("atmosphere", x, display.values("pressure", [ATMOSPHERE] * len(x)), "dashed"))
    missing = [
        place for points in lines.values() for place, point in zip(x, points, strict=True) if point["status"] != "rated"
    ]
    if missing:
        series.append(Series("no answer", missing, [None] * len(missing), "missing"))
    return LineChart(title, x_label, display.label(title, columns[0].what), series)


def input_cells(result: SweepResult, display: Display) -> list[list[str]]:
    shown = {
        axis.input: dict(zip(axis.values, shown_axis(axis, result.case, display)[1], strict=True))
        for axis in result.axes
    }
    return [
        [figure(values[point[key]]) for key, values in shown.items()] + ([point["duty"]] if "duty" in point else [])
        for point in result.points
    ]


def _cells(point: SweepRow, columns: list[_Column], display: Display) -> list[str]:
    if point["status"] != "rated":
        return [point["status"], *[NOTHING] * (len(columns) - 1), ""]
    cells = [
        # What a search leaves of a margin is no figure.
        display.number(each.what, round(point[each.name], 3) if each == _MARGIN else point[each.name])
        for each in columns
    ]
    return [*cells, "!" if point["warnings"] else ""]


def rated_sweep_document(result: SweepResult, display: Display) -> Document:
    document = Document(result.name or "Sweep of a given pack")
    columns, solved = _columns(result), _solved_keys(result)
    header = [shown_axis(axis, result.case, display)[0] for axis in result.axes]
    header += ["Duty"] if result.case.duty else []
    header += [display.label(f"{each.title}*" if each.key in solved else each.title, each.what) for each in columns]
    inputs = input_cells(result, display)
    rows = [[*own, *_cells(point, columns, display)] for own, point in zip(inputs, result.points, strict=True)]
    reasons = [
        f"At {', '.join(own)}: {in_words(point['message'], display)}"
        for own, point in zip(inputs, result.points, strict=True)
        if point["message"]
    ]
    if len(reasons) > _REASONS_SHOWN:
        reasons[_REASONS_SHOWN:] = [f"{len(reasons) - _REASONS_SHOWN} more points have a message. --out lists all."]
    document.add("Part-load curves", *part_load_charts(result, display))
    document.add(
        "The pack at each point",
        Table(rows, [*header, ""], labels=0),
        Paragraph("* Solved for.", "aside") if solved else None,
        warning_key(result.points),
        *(Paragraph(reason, "aside") for reason in reasons),
    )
    add_warnings(document, result.warnings)
    return document


def warning_key(rows: Sequence[dict[str, Any]]) -> Paragraph | None:
    codes = dict.fromkeys(code for row in rows for code in row["warnings"].split())
    return Paragraph(f"marks rows with warnings: {words_for_warnings(codes)}.", "warning") if codes else None
