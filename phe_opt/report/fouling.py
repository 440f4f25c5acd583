"""Documents for a campaign, a retrofit and a fit to a plant's log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from phe_opt.case.keys import limits_a_drop
from phe_opt.case.schema.sections import SIDES
from phe_opt.report.calibration import calibration_start, residual_table
from phe_opt.report.datasheet import add_decision, add_opening, datasheet
from phe_opt.report.display import Column, Display
from phe_opt.report.render.document import Block, Document, LineChart, Paragraph, Section, Series, Table, figure
from phe_opt.report.trust import add_assumed
from phe_opt.report.words import pack_in_words, words_for
from phe_opt.results.exchanger import Moment
from phe_opt.results.fouling import Breach, CampaignResult, FoulingCalibration, RetrofitOption, RetrofitResult

_Lines = Mapping[str, tuple[Sequence[Moment], str]]
_ROWS = 12
_DAY = 86_400
_NO_MARGIN = 1e-3
_DAYS = "Days since cleaning"
_HISTORY_COLUMNS = (
    Column("Day", lambda moment: moment.time_s / _DAY),
    Column("Duty", "heat_load_W", "heat"),
    Column("Hot out", "hot_outlet_C", "temperature"),
    Column("Cold out", "cold_outlet_C", "temperature"),
    Column("Hot Δp", "hot_pressure_drop_Pa", "drop"),
    Column("Cold Δp", "cold_pressure_drop_Pa", "drop"),
    Column("Fouling", "fouling_m2K_W", "resistance"),
)
_OPTION_COLUMNS = (
    Column("Plates", lambda option: option.label + ("" if option.within_limits else " !")),
    Column("Heat", "heat_recovered_J", "energy"),
    Column("Last", "last_day.heat_load_W", "heat"),
    Column("Δp", "highest_pressure_drop_Pa", "drop", 3),
    Column("Fuel", "fuel_saved_m3", "volume", 3),
    Column("Saving", "saving", digits=3),
    Column("Cost", "cost", digits=3),
    Column("Payback, d", lambda option: option.payback_s / _DAY if option.payback_s else None, digits=3),
)


def _history_table(history: Sequence[Moment], display: Display) -> Table | None:
    shown = dict.fromkeys(round(step * (len(history) - 1) / _ROWS) for step in range(_ROWS + 1))
    return display.table([history[place] for place in shown], _HISTORY_COLUMNS, labels=0)


def _series(label: str, history: Sequence[Any], field: str, what: str, display: Display, style: str = "line") -> Series:
    days = display.values("time", [moment.time_s for moment in history])
    values = display.values(what, [getattr(moment, field) for moment in history])
    return Series(label, days, values, style, side=label if label in SIDES else "")


def _chart(
    title: str, what: str, lines: _Lines, display: Display, limits: Mapping[str, float] | None = None
) -> LineChart:
    """Return a chart against time with one line for each label, drawn from a history and one of its fields.

    `limits` maps case keys to their values. A limit on the chart's quantity, which is then a heat load or a pressure
    drop, gets a dashed line.
    """
    series = [_series(label, history, field, what, display) for label, (history, field) in lines.items()]
    days = [min(line.x[0] for line in series), max(line.x[-1] for line in series)]
    for key, limit in (limits or {}).items():
        level, side = display.values(what, [limit, limit]), key.partition(".")[0]
        if what == "heat" and not limits_a_drop(key) and limit:
            series.append(Series("least allowed", days, level, "limit"))
        elif what == "drop" and limits_a_drop(key):
            series.append(Series(f"allowed, {side}", days, level, "limit", side))
    return LineChart(title, _DAYS, display.label(title, what), series)


def _duty_and_drop_charts(result: CampaignResult | FoulingCalibration, display: Display) -> list[LineChart]:
    drops = {side: (result.history, f"{side}_pressure_drop_Pa") for side in SIDES}
    return [
        _chart("Duty", "heat", {"": (result.history, "heat_load_W")}, display, result.limits),
        _chart("Pressure drop", "drop", drops, display, result.limits),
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
    of_pack = datasheet(result, display)
    course = (
        f"In {display.quantity('time', last.time_s, 3)} the duty goes from "
        f"{display.number('heat', first.heat_load_W)} to "
        f"{display.quantity('heat', last.heat_load_W)} and the fouling side's pressure drop from "
        f"{display.number('drop', first.pressure_drop_Pa, 3)} to {display.quantity('drop', last.pressure_drop_Pa, 3)}."
    )
    verdict = (
        f"A limit is broken: {_when(result.breaches, display)}." if result.breaches else "No stated limit is broken."
    )
    document = Document(of_pack.title)
    add_opening(document, result, display, Paragraph(course), Paragraph(verdict, "lead"))
    if usual := result.usual_design:
        fixed = f"For a fixed {display.quantity('resistance', usual.fouling_m2K_W, 3)}"
        own = replace(usual, area_m2=result.area_m2, plates=result.plates, last_day=last)
        columns = (
            Column("", lambda design: "For the last day" if design is own else fixed),
            Column("Area", "area_m2", "area"),
            Column("Plates", lambda design: pack_in_words(result.units, design.plates)),
            Column("Last duty", "last_day.heat_load_W", "heat"),
            Column("Last Δp", "last_day.pressure_drop_Pa", "drop", 3),
        )
        table = display.table([own, usual], columns)
        fate = f"fails: {_when(usual.breaches, display)}" if usual.breaches else "also lasts the campaign"
        document.add("Beside the usual design", table, Paragraph(f"The fixed-resistance design {fate}."))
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
            " Their outlets are those of the stated duty. Above, the pack runs without control, and its margin makes "
            "it pass more."
        )
    document.add("On the last day", Paragraph(last_day, "aside"))
    document.sections += [section for section in of_pack.sections[1:] if section.title != "Warnings"]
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
        fuel = display.quantity("volume", best.fuel_saved_m3, 3)
        cost, saving = (f"{figure(money, 3)} {result.currency}" for money in (best.cost, best.saving))
        sums = Paragraph(f"It costs {cost}, saves {fuel} of fuel or {saving} a campaign, and {payback}.")
    decision = [Paragraph(lead, "lead"), *filter(None, [sums])]
    add_decision(document, decision, result.warnings, _options(result, best, display))
    add_assumed(document, result.assumptions, display)
    return document


def _options(result: RetrofitResult, best: RetrofitOption | None, display: Display) -> Section:
    installed = result.options[0]
    shown = {option.label: option.history for option in (installed, best or installed)}
    campaigns, limits = result.case.retrofit.campaigns, result.max_pressure_drop_Pa
    loads = {label: (history, "heat_load_W") for label, history in shown.items()}
    drops = {label: (history, "pressure_drop_Pa") for label, history in shown.items()}
    drop_limits = {f"{side}.max_pressure_drop": limits[side] for side in result.fouling_sides}
    units = int(result.case.pack.units.low)
    blocks: list[Block | None] = [
        display.table(result.options, _OPTION_COLUMNS),
        Paragraph(f"The plates are those in each of {units} units.", "aside") if units > 1 else None,
        Paragraph(
            "! marks an option that blocks, is too weak, misses a stated duty or shear, or is over the limits of "
            f"{display.pair('drop', limits['hot'], limits['cold'])}, hot and cold. "
            f"Heat, fuel saved and saving are for one campaign; money is in {result.currency}. The recommendation has "
            f"the highest saving less cost over {campaigns} campaign{'s' if campaigns > 1 else ''}.",
            "aside",
        ),
        _chart("Duty", "heat", loads, display, {"heat_load": result.min_heat_load_W}),
        _chart("Pressure drop", "drop", drops, display, drop_limits),
    ]
    return Section("Options", list(filter(None, blocks)))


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
    readings = result.resistance_history[:: 1 + len(result.resistance_history) // 1000]
    lines = [
        _series("readings", readings, "fouling_m2K_W", "resistance", display, "dots"),
        _series("fit and forecast", result.fitted_resistance, "fouling_m2K_W", "resistance", display),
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
