"""The pictures that a page adds to a datasheet."""

from collections.abc import Sequence

from phe_opt.report.cost import objective_label, trade_off_chart
from phe_opt.report.datasheet import alternatives_table
from phe_opt.report.display import Display
from phe_opt.report.drawings.plate import plate_drawings
from phe_opt.report.reasons import profile_note
from phe_opt.report.render.document import BarChart, Document, LineChart, MapChart, Paragraph, Series
from phe_opt.report.sensitivity import add_sensitivity, tornadoes
from phe_opt.report.words import label_for
from phe_opt.results.duties import DutiesResult, stand_in_behind
from phe_opt.results.exchanger import ByChannel, Result, Station
from phe_opt.results.studies import CorrugationMap, Insight

_MOST_DRAWINGS = 10
_ALONG = "Share of the way from the hot inlet"
_GAP_RULES = Paragraph(
    "The two gaps are equal, balanced so that both sides use the same share of their allowed pressure drop, or free "
    "(design.heights).",
    "aside",
)


def add_drawing(document: Document, result: Result, display: Display) -> None:
    drawings = plate_drawings(result, display)[:_MOST_DRAWINGS]
    document.add("The plates" if len(drawings) > 1 else "The plate", *drawings, page_only=True)


def add_pictures(document: Document, result: Result, insight: Insight, display: Display) -> None:
    of_duty = f": {result.shown_duty}" if isinstance(result, DutiesResult) else ""
    document.add(
        f"Along the plate{of_duty}",
        profile_note(result, display),
        *profile_charts(insight.profile, display),
        None if stand_in_behind(result) else _drop_split(result, display),
        page_only=True,
    )
    if by_channel := insight.by_channel:
        document.add(f"Channel by channel{of_duty}", *_channel_charts(by_channel, display), page_only=True)
    if result.cost and insight.trade_off:
        note = Paragraph(
            "Along the line the liquids' pressure drops are free, and all else is as in this case.", "aside"
        )
        chart = trade_off_chart(result.cost, insight.trade_off, display)
        document.add("What a dearer unit saves in pumping", chart, note, page_only=True)
    objective = result.case.design.objective
    if insight.sensitivity and insight.sensitivity is not result:
        add_sensitivity(document, insight.sensitivity, display)
    elif not insight.sensitivity:
        document.add(
            f"What each limit adds to the {objective}", *tornadoes(result.binding, result.case, display), page_only=True
        )
    if insight.corrugation_map and result.plate.angle_deg and result.plate.gamma:
        drawn = _map_chart(result, insight.corrugation_map, (result.plate.angle_deg, result.plate.gamma), display)
        note = Paragraph(
            "All else is optimised again at each point, with fractions of plates. The star is this design. A cross "
            "marks a point without a design.",
            "aside",
        )
        document.add(f"{objective.capitalize()} over β and γ", drawn, note, page_only=True)
    if found := [option for option in insight.heights if option.area_m2]:
        values = [option.cost or display.value("area", option.area_m2 or 0.0) for option in found]
        label, names = objective_label(result.case, display), [option.label for option in found]
        bars = BarChart(f"Least {objective} by the rule for the gaps", label, names, {"": values})
        document.add(
            "Equal against unequal gaps", bars, alternatives_table(insight.heights, result, display), _GAP_RULES
        )


def _map_chart(result: Result, found: CorrugationMap, mark: tuple[float, float], display: Display) -> MapChart:
    case, objective = result.case, result.case.design.objective
    x_label, y_label = f"{label_for('plate.angle', case)}, °", label_for("plate.gamma", case)
    z = [display.values("area", row) if objective == "area" else row for row in found.least]
    z_label = objective_label(case, display)
    return MapChart(f"Least {objective}", x_label, y_label, z_label, found.angles, found.gammas, z, mark)


def profile_charts(profile: Sequence[Station], display: Display) -> list[LineChart]:
    def line(label: str, what: str, field: str, side: str = "hot") -> Series:
        values = display.values(what, [getattr(station, field) for station in profile])
        return Series(label, [station.position for station in profile], values, side=side)

    if not profile:
        return []
    temperatures = [line("hot", "temperature", "hot_C"), line("cold", "temperature", "cold_C", "cold")]
    charts = [LineChart("Temperatures", _ALONG, display.label("Temperature", "temperature"), temperatures)]
    if profile[0].pressure_Pa:
        for title, what, field in (
            ("Steam pressure", "pressure", "pressure_Pa"),
            ("Quality", "share", "quality"),
            ("Vapour velocity", "velocity", "vapour_velocity_m_s"),
        ):
            charts.append(LineChart(title, _ALONG, display.label(title, what), [line("", what, field)]))
    return charts


def _drop_split(result: Result, display: Display) -> BarChart:
    parts = {
        label: display.values("drop", [getattr(side, f"{name}_pressure_drop_Pa") for side in result.sides.values()])
        for label, name in (("corrugated field", "field"), ("distribution zones", "zone"), ("ports", "port"))
    }
    return BarChart("Pressure-drop split", display.label("Pressure drop", "drop"), list(result.sides), dict(parts))


def _channel_charts(rating: ByChannel, display: Display) -> list[LineChart]:
    charts = []
    for title, what, name in (("Flow", "flow", "flow_kg_s"), ("Outlet temperature", "temperature", "outlet_C")):
        lines = []
        for side in ("hot", "cold"):
            own = {place: getattr(c, name) for place, c in enumerate(rating.channels, start=1) if c.side == side}
            lines.append(
                Series(side, list(own), display.values(what, own.values()), "points" if len(own) < 40 else "line", side)
            )
        charts.append(
            LineChart(f"{title} by channel", "Channel, from the fixed frame plate", display.label(title, what), lines)
        )
    return charts
