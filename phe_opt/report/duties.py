"""The document for several duties."""

from dataclasses import replace

from phe_opt.case.system.links import budgets_of, paths_of
from phe_opt.report import datasheet
from phe_opt.report.cost import amount, cost_line, least_cost, money_line, objective_label
from phe_opt.report.datasheet import DIRECTIONS
from phe_opt.report.display import Column, Display
from phe_opt.report.drawings.system import system_sketch
from phe_opt.report.reasons import NOTABLE_SURPLUS, why_oversized
from phe_opt.report.render.document import NOTHING, BarChart, Document, Paragraph, Section, Table, figure, per_cent
from phe_opt.report.sizes import extent_in_words, is_known, shortlist_sections, single_unit_sentence, size_line
from phe_opt.report.trust import add_trust
from phe_opt.report.words import pack_in_words, words_for
from phe_opt.results.duties import DutiesResult, stand_in_behind
from phe_opt.results.exchanger import Result, SideResult

_DATASHEETS = 12
_OF_EACH_DUTY = ("Streams", "Heat transfer")
_LIMITS_SHOWN = 12
_REASONS_SHOWN = 4


def duties_document(result: DutiesResult, display: Display) -> Document:
    document = Document(result.name or ("Linked duties" if result.links else "Several duties"))
    duties, area = result.duties, display.quantity("area", result.area_m2)
    pressings = {duty.pressing: duty for duty in duties} if result.status == "optimal" else {}
    if result.links:
        lead = f"Sum of {len(duties)} linked duties: {area}"
    elif result.share == "exchanger":
        lead = f"One exchanger for {len(duties)} duties: {extent_in_words(result, display)}"
    else:
        lead = f"Weighted mean area of {len(duties)} duties: {area}"
    if pressings and result.objective_cost:
        lead += f", at the least {result.case.design.objective}"
        lead += f", {least_cost(result)}" if result.links else ""
    lines = list(filter(None, [datasheet.chosen_line(result, display), size_line(result, display)]))
    for number, duty in () if stand_in_behind(result) else sorted(pressings.items()):
        plate = datasheet.plate_line(duty.plate, display, f"Plate {number}" if len(pressings) > 1 else "Plate")
        lines.append(f"{plate}; gaps {display.pair('size', duty.hot.height_m, duty.cold.height_m)}, hot and cold")
        lines += filter(None, [datasheet.sheet_line(duty, display)])
    cost_label = "Cost" if result.links else "Weighted mean cost"
    lines += filter(None, [cost_line(result, display, cost_label), money_line(result)])
    lines.append(f"The streams run in {' or '.join(dict.fromkeys(DIRECTIONS[duty.direction] for duty in duties))}.")
    if any(duty.history for duty in duties):
        lines.append("Each duty with a deposit runs the whole campaign, and its figures are those of the last day.")
    reasons = _reasons_for_spare_area(result)
    packs = [_duty_table(result, display, len(pressings) > 1), *reasons, _sharing_chart(result, display)]
    datasheet.add_decision(
        document,
        [Paragraph(lead + single_unit_sentence(result), "lead"), *map(Paragraph, lines)],
        result.warnings,
        *shortlist_sections(result, display),
        Section("Duties", list(filter(None, [_stated_table(result, display)]))),
        Section("On each duty", [block for block in packs if block]),
    )
    document.add("The system", system_sketch(result, display), page_only=True)
    document.add("Streams through several duties", _paths_table(result, display))
    solved = [[duty.name, datasheet.solved_values(duty, display)] for duty in duties if duty.solved]
    document.add("Solved for", Table(solved, labels=2) if solved else None)
    if result.share == "exchanger" and pressings:
        rows = [[duty.name, ", ".join(map(words_for, duty.sets)) or "nothing"] for duty in duties]
        document.add("Which duty sets which limit", Table(rows, labels=2))
    document.add("What further dies buy", _pressings_table(result, display))
    document.add("Kinds of channel", _kinds_table(result))
    document.add("Compared with", datasheet.alternatives_table(result.alternatives, result, display))
    datasheet.add_binding(document, result.case, result.binding[:_LIMITS_SHOWN], display)
    add_trust(document, result, duties, display)
    if len(duties) > _DATASHEETS:
        return document
    for duty in duties:
        sections = datasheet.datasheet(duty, display).sections
        blocks = [block for section in sections if section.title in _OF_EACH_DUTY for block in section.blocks]
        document.add(duty.name, *blocks, page_only=True)
    return document


def _stated_table(result: DutiesResult, display: Display) -> Table | None:
    def ends(side: SideResult) -> str:
        return " → ".join(display.number("temperature", end) for end in (side.inlet_C, side.outlet_C))

    columns = (
        Column("", "name"),
        Column("Hot / cold", lambda duty: f"{duty.hot.fluid} / {duty.cold.fluid}"),
        Column("Load", "heat_load_W", "heat"),
        Column("Hot", lambda duty: ends(duty.hot), "temperature"),
        Column("Hot", "hot.flow_kg_s", "flow"),
        Column("Cold", lambda duty: ends(duty.cold), "temperature"),
        Column("Cold", "cold.flow_kg_s", "flow"),
    )
    return display.table(result.duties, columns, labels=2)


def _reasons_for_spare_area(result: DutiesResult) -> list[Paragraph]:
    """One exchanger is oversized only if it is so for its hardest duty, whichever duty's limits hold it."""
    if result.share == "exchanger":
        hardest = min(result.duties, key=lambda duty: duty.margin)
        reason = why_oversized(replace(hardest, binding=result.binding, case=result.case))
        reasons = [f"{hardest.name}, the hardest duty: {reason}"] if reason else []
    else:
        reasons = [f"{duty.name}: {reason}" for duty in result.duties if (reason := why_oversized(duty))]
    if result.links:
        asked = result.case.design.margin
        spare = [duty for duty in result.duties if (1 + duty.margin) / (1 + asked) > 1 + NOTABLE_SURPLUS]
        words = "of spare area. Left alone, it would move these temperatures, so it needs a bypass or a control valve."
        reasons = [f"{duty.name} has {per_cent(duty.margin, False, 0)} {words}" for duty in spare]
    if len(reasons) > _REASONS_SHOWN:
        reasons[_REASONS_SHOWN:] = [f"{len(reasons) - _REASONS_SHOWN} more duties have more margin than was asked for."]
    return [Paragraph(reason) for reason in reasons]


def _minimised_text(area: float | None, cost: float | None, display: Display) -> str:
    return amount(cost) if cost else display.number("area", area)


def _pressings_table(result: DutiesResult, display: Display) -> Table | None:
    rows = []
    for entry in result.by_plate_types:
        own, with_one = (each.cost or each.area_m2 for each in (entry, result.by_plate_types[0]))
        found = _minimised_text(entry.area_m2, entry.cost, display) if own else "no design found"
        rows.append([str(entry.plate_types), found, per_cent(own / with_one - 1) if own and with_one else NOTHING])
    return Table(rows, ("Pressings", objective_label(result.case, display), "Against one")) if rows else None


def _has_own_designs(result: DutiesResult) -> bool:
    return result.duties[0].own_area_m2 is not None and is_known(result, "area")


def _paths_table(result: DutiesResult, display: Display) -> Table | None:
    allowed, rows = {budget.path: budget.allowed for budget in budgets_of(result.case)}, []
    for path in paths_of(result.case):
        drops = [result.duties[place].sides[side].pressure_drop_Pa for place, side in path]
        if len(path) > 1 and None not in drops:
            way = " → ".join(f"{result.duties[place].name} ({side})" for place, side in path)
            rows.append([way, display.number("drop", sum(drops)), display.number("drop", allowed.get(path))])
    return Table(rows, ("", display.label("Δp in all", "drop"), "Allowed")) if rows else None


def _duty_table(result: DutiesResult, display: Display, numbered: bool) -> Table | None:
    def drops(duty: Result) -> str:
        return " / ".join(display.number("drop", side.pressure_drop_Pa, 3) for side in duty.sides.values())

    columns = [Column("", "name"), Column("Plate", "pressing")] if numbered else [Column("", "name")]
    if not result.links:
        columns.append(Column("Weight", lambda duty: per_cent(duty.weight, False)))
    if len({(duty.hot.passes, duty.cold.passes) for duty in result.duties}) > 1:
        columns.append(Column("Passes", lambda duty: f"{duty.hot.passes} / {duty.cold.passes}"))
    if is_known(result, "plates"):
        columns.append(Column("Plates", lambda duty: pack_in_words(duty.units, duty.plates)))
    if is_known(result, "area"):
        columns.append(Column("Area", "area_m2", "area"))
    if _has_own_designs(result):
        columns += [Column("Cost", lambda duty: amount(duty.objective_cost))] if result.objective_cost else []
        columns.append(Column("Alone", lambda duty: _minimised_text(duty.own_area_m2, duty.own_cost, display)))
        columns.append(Column("Sharing", lambda duty: per_cent(duty.sharing_cost)))
    columns += [Column("Margin", lambda duty: per_cent(duty.margin)), Column("Δp hot / cold", drops, "drop")]
    if result.links:
        columns.append(Column("Load by channel", lambda duty: duty.by_channel and duty.by_channel.heat_load_W, "heat"))
    return display.table(result.duties, columns)


def _kinds_table(result: DutiesResult) -> Table | None:
    rows = [
        [duty.name, kind.kind, f"{figure(kind.angle_deg)}°", f"{kind.hot_channels} / {kind.cold_channels}"]
        for duty in result.duties
        for kind in duty.channel_kinds
    ]
    return Table(rows, ("", "Kind", "β", "Channels hot / cold"), labels=2) if rows else None


def _sharing_chart(result: DutiesResult, display: Display) -> BarChart | None:
    if not _has_own_designs(result) or len(result.duties) > 30:
        return None
    if result.objective_cost:
        shared, alone = [duty.minimised for duty in result.duties], [duty.own_cost or 0.0 for duty in result.duties]
    else:
        shared = display.values("area", [duty.area_m2 for duty in result.duties])
        alone = display.values("area", [duty.own_area_m2 or 0.0 for duty in result.duties])
    extra = [whole - own for whole, own in zip(shared, alone, strict=True)]
    names, label = [duty.name for duty in result.duties], objective_label(result.case, display)
    return BarChart("What sharing costs", label, names, {"own best plate": alone, "cost of sharing": extra})
