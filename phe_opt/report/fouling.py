"""Documents for a campaign, a retrofit and a fit to a plant's log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from phe_opt.case.keys import limits_a_drop
from phe_opt.case.schema.sections import SIDES
from phe_opt.report.calibration import calibration_start, residual_table
from phe_opt.report.datasheet import add_decision, add_opening, datasheet
from phe_opt.report.display import Display
from phe_opt.report.render.document import (
    NOTHING,
    Block,
    Document,
    LineChart,
    Paragraph,
    Section,
    Series,
    Table,
    figure,
)
from phe_opt.report.trust import add_assumed
from phe_opt.report.words import words_for
from phe_opt.results.exchanger import Moment
from phe_opt.results.fouling import Breach, CampaignResult, FoulingCalibration, RetrofitOption, RetrofitResult

_ROWS = 12
_NO_MARGIN = 1e-3
_DAYS = "Days since cleaning"
_COLUMNS = (
    ("Day", "time", "time_s"),
    ("Duty", "heat", "heat_load_W"),
    ("Hot out", "temperature", "hot_outlet_C"),
    ("Cold out", "temperature", "cold_outlet_C"),
    ("Hot Δp", "drop", "hot_pressure_drop_Pa"),
    ("Cold Δp", "drop", "cold_pressure_drop_Pa"),
    ("Fouling", "resistance", "fouling_m2K_W"),
)


def _history_table(history: Sequence[Moment], display: Display) -> Table:
    shown = dict.fromkeys(round(step * (len(history) - 1) / _ROWS) for step in range(_ROWS + 1))
    rows = [[display.number(what, getattr(history[place], name)) for _, what, name in _COLUMNS] for place in shown]
    return Table(rows, ["Day", *(display.label(label, what) for label, what, _ in _COLUMNS[1:])], labels=0)


def _chart(title: str, what: str, lines: Mapping[str, tuple[Sequence[Moment], str]], display: Display) -> LineChart:
    """One line for each label, from a history and one of its fields."""
    series = [
        Series(
            label,
            display.values("time", [moment.time_s for moment in history]),
            display.values(what, [getattr(moment, name) for moment in history]),
            side=label if label in ("hot", "cold") else "",
        )
        for label, (history, name) in lines.items()
    ]
    return LineChart(title, _DAYS, display.label(title, what), series)


def _with_limits(chart: LineChart, what: str, limits: Mapping[str, float], display: Display) -> LineChart:
    """With a dashed line for each of the limits, by their keys, that is on a heat load or else on a pressure drop."""
    days = [min(series.x[0] for series in chart.series), max(series.x[-1] for series in chart.series)]
    lines = []
    for key, limit in limits.items():
        level, side = display.values(what, [limit, limit]), key.partition(".")[0]
        if what == "heat" and not limits_a_drop(key) and limit:
            lines.append(Series("least allowed", days, level, "limit"))
        elif what == "drop" and limits_a_drop(key):
            lines.append(Series(f"allowed, {side}", days, level, "limit", side))
    return replace(chart, series=[*chart.series, *lines])


def _duty_and_drop_charts(result: CampaignResult | FoulingCalibration, display: Display) -> list[LineChart]:
    duty = _chart("Duty", "heat", {"": (result.history, "heat_load_W")}, display)
    drops = {side: (result.history, f"{side}_pressure_drop_Pa") for side in SIDES}
    return [
        _with_limits(duty, "heat", result.limits, display),
        _with_limits(_chart("Pressure drop", "drop", drops, display), "drop", result.limits, display),
    ]


def _event(key: str) -> str:
    """The breach of the limit with this key, as a clause."""
    if limits_a_drop(key):
        return f"the {key.partition('.')[0]} pressure drop is over its limit"
    return "the channels block" if key == "blockage" else "the duty is below its limit"


def _when(breaches: Sequence[Breach], display: Display) -> str:
    def day(breach: Breach) -> str:
        is_at_once = display.value("time", breach.time_s) < 1
        return "from the first day" if is_at_once else f"from day {display.number('time', breach.time_s, 3)}"

    return ", and ".join(f"{_event(breach.input)} {day(breach)}" for breach in breaches)


def campaign_document(result: CampaignResult, display: Display) -> Document:
    first, last, history = result.history[0], result.history[-1], result.history
    sheet = datasheet(result, display)
    course = (
        f"In {display.quantity('time', last.time_s, 3)} the duty goes from "
        f"{display.number('heat', first.heat_load_W)} to "
        f"{display.quantity('heat', last.heat_load_W)} and the fouling side's pressure drop from "
        f"{display.number('drop', first.pressure_drop_Pa, 3)} to {display.quantity('drop', last.pressure_drop_Pa, 3)}."
    )
    verdict = (
        f"A limit is broken: {_when(result.breaches, display)}." if result.breaches else "No stated limit is broken."
    )
    document = Document(sheet.title)
    add_opening(document, result, display, Paragraph(course), Paragraph(verdict, "lead"))
    if usual := result.usual_design:
        rows = [
            [
                label,
                display.number("area", area),
                str(plates),
                display.number("heat", end.heat_load_W),
                display.number("drop", end.pressure_drop_Pa, 3),
            ]
            for label, area, plates, end in (
                ("For the last day", result.area_m2, result.plates, last),
                (
                    f"For a fixed {display.quantity('resistance', usual.fouling_m2K_W, 3)}",
                    usual.area_m2,
                    usual.plates,
                    usual.last_day,
                ),
            )
        ]
        header = (
            "",
            display.label("Area", "area"),
            "Plates",
            display.label("Last duty", "heat"),
            display.label("Last Δp", "drop"),
        )
        fate = f"fails: {_when(usual.breaches, display)}" if usual.breaches else "also lasts the campaign"
        document.add("Beside the usual design", Table(rows, header), Paragraph(f"The fixed-resistance design {fate}."))
    profiles = [
        Series(
            f"{layer.side}, day {display.number('time', layer.time_s, 3)}",
            [(cell + 0.5) / len(layer.thickness_m) for cell in range(len(layer.thickness_m))],
            display.values("size", layer.thickness_m),
        )
        for layer in result.deposit
    ]
    document.add(
        "Through the campaign",
        _history_table(history, display),
        *_duty_and_drop_charts(result, display),
        _chart("Fouling", "resistance", {"": (history, "fouling_m2K_W")}, display),
        _chart("Outlet", "temperature", {side: (history, f"{side}_outlet_C") for side in result.sides}, display),
        LineChart("Deposit", "Share of the way from the hot inlet", display.label("Thickness", "size"), profiles),
    )
    last_day = "The figures below are those of the fouled pack."
    if result.margin > _NO_MARGIN:
        last_day += (
            " Their outlets are those of the stated duty. Above, the pack is left to itself, and its margin makes it "
            "pass more."
        )
    document.add("On the last day", Paragraph(last_day, "aside"))
    document.sections += [section for section in sheet.sections[1:] if section.title != "Warnings"]
    return document


def retrofit_document(result: RetrofitResult, display: Display) -> Document:
    document = Document(result.name or "Retrofit")
    best = next((option for option in result.options if option.label == result.recommended), None)
    lead = f"Recommended: {best.label}" if best else "No option keeps the limits"
    sums = None
    if best and best.new_plates:
        payback = (
            f"pays back in {display.quantity('time', best.payback_s, 3)} of running"
            if best.payback_s
            else "does not pay back"
        )
        sums = Paragraph(
            f"It costs {figure(best.cost, 3)} {result.currency}, saves "
            f"{display.quantity('volume', best.fuel_saved_m3, 3)} "
            f"of fuel or {figure(best.saving, 3)} {result.currency} a campaign, and {payback}."
        )
    decision = [Paragraph(lead, "lead"), *filter(None, [sums])]
    add_decision(document, decision, result.warnings, _options(result, best, display))
    add_assumed(document, result.assumptions, display)
    return document


def _options(result: RetrofitResult, best: RetrofitOption | None, display: Display) -> Section:
    installed = result.options[0]
    rows = [
        [
            option.label + ("" if option.within_limits else " !"),
            display.number("energy", option.heat_recovered_J),
            display.number("heat", option.last_day.heat_load_W),
            display.number("drop", option.highest_pressure_drop_Pa, 3),
            display.number("volume", option.fuel_saved_m3, 3),
            figure(option.saving, 3),
            figure(option.cost, 3),
            display.number("time", option.payback_s, 3) if option.payback_s else NOTHING,
        ]
        for option in result.options
    ]
    header = (
        "Plates",
        display.label("Heat", "energy"),
        f"Last {display.unit('heat')}",
        display.label("Δp", "drop"),
        display.label("Fuel", "volume"),
        "Saving",
        "Cost",
        "Payback, d",
    )
    shown = {option.label: option.history for option in (installed, best or installed)}
    campaigns, limits = result.case.retrofit.campaigns, result.max_pressure_drop_Pa
    duty = _chart("Duty", "heat", {label: (history, "heat_load_W") for label, history in shown.items()}, display)
    drops = {label: (history, "pressure_drop_Pa") for label, history in shown.items()}
    drop_limits = {f"{side}.max_pressure_drop": limits[side] for side in result.fouling_sides}
    blocks: list[Block] = [
        Table(rows, header),
        Paragraph(
            "! marks an option that blocks, is too weak, misses a stated duty or shear, or is over the limits of "
            f"{display.pair('drop', limits['hot'], limits['cold'])}, hot "
            "and cold. "
            f"Heat, fuel saved and saving are for one campaign; money is in {result.currency}. The "
            "recommendation has the "
            f"highest saving less cost over {campaigns} campaign{'s' * (campaigns > 1)}.",
            "aside",
        ),
        _with_limits(duty, "heat", {"heat_load": result.min_heat_load_W}, display),
        _with_limits(_chart("Pressure drop", "drop", drops, display), "drop", drop_limits, display),
    ]
    return Section("Options", blocks)


def log_document(result: FoulingCalibration, display: Display) -> Document:
    if due := result.next_cleaning:
        overdue = due.time_s <= result.resistance_history[-1].time_s
        day = f"day {display.number('time', due.time_s, 3)}" + (f" ({due.date})" if due.date else "")
        cause = _event(due.input)
        forecast = f"Cleaning is due now: {cause}." if overdue else f"Next cleaning on {day}, when {cause}."
    else:
        forecast = f"No limit is broken up to day {display.number('time', result.history[-1].time_s, 3)}."
    document = calibration_start(result, Paragraph(forecast, "lead"))
    left = ", ".join(f"the {words_for(name)}" for name in result.held)
    held = Paragraph(f"Not determined by this log, or not asked for, and left as they were: {left}.")
    lines = [
        Series(
            label,
            display.values("time", [p.time_s for p in points]),
            display.values("resistance", [p.fouling_m2K_W for p in points]),
            style,
        )
        for label, points, style in (
            ("readings", result.resistance_history[:: 1 + len(result.resistance_history) // 1000], "dots"),
            ("fit and forecast", result.fitted_resistance, "line"),
        )
    ]
    document.add(
        "Fit and forecast",
        held if result.held else None,
        _history_table(result.history, display),
        LineChart("Resistance, as 1/k less the clean pack's", _DAYS, display.label("Resistance", "resistance"), lines),
        *_duty_and_drop_charts(result, display),
        Paragraph(
            "The forecast holds the log's latest flows and inlets. --save writes the case with these constants.",
            "aside",
        ),
    )
    document.add("Residuals, on the medians of stretches of the log", residual_table(result, display), page_only=True)
    add_assumed(document, result.assumptions, display)
    return document
