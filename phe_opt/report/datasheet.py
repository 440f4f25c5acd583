"""The datasheet of one exchanger, decision first."""

from collections.abc import Iterable, Sequence

from phe_opt.case.keys import dimension_of, lookup
from phe_opt.case.schema.sections import Case, source_of
from phe_opt.message import GRAVEST, Notice, joined
from phe_opt.quantities import units
from phe_opt.report.cost import amount, cost_line, least_cost, money_line, objective_label
from phe_opt.report.display import Column, Display
from phe_opt.report.reasons import outlets_note, why_oversized
from phe_opt.report.render.document import NOTHING, Document, Paragraph, Section, Table, figure, per_cent
from phe_opt.report.sizes import (
    extent_in_words,
    is_known,
    scope_of_the_least,
    shortlist_sections,
    single_unit_sentence,
    size_line,
)
from phe_opt.report.trust import add_trust, proof_blocks
from phe_opt.report.words import label_for, own_key, pack_in_words, words_with_duty
from phe_opt.results.duties import duties_of, stand_in_behind
from phe_opt.results.exchanger import Alternative, Binding, PlateResult, Result, SideResult

DIRECTIONS = {"counter": "counterflow", "parallel": "parallel flow"}
BOUND_WORDS = {"min": "at least", "max": "at most", "fixed": "fixed at"}
# Label, what it measures (or None for a plain number), and the field of a side's result.
_SIDE_ROWS = (
    ("Flow", "flow", "flow_kg_s"),
    ("  at the inlet", "volume flow", "volume_flow_m3_s"),
    ("Design pressure", "gauge", "design_pressure_Pa"),
    ("Inlet", "temperature", "inlet_C"),
    ("Outlet", "temperature", "outlet_C"),
    ("Vapour left", "share", "outlet_quality"),
    ("Gap", "size", "height_m"),
    ("Corrugation pitch", "size", "pitch_m"),
    ("Channel velocity", "velocity", "velocity_m_s"),
    ("Reynolds number", None, "reynolds"),
    ("Film coefficient", "coefficient", "film_coefficient_W_m2K"),
    ("Fouling", "resistance", "fouling_m2K_W"),
    ("Wall shear", "shear", "wall_shear_Pa"),
    ("Port velocity", "velocity", "port_velocity_m_s"),
    ("Pressure drop", "drop", "pressure_drop_Pa"),
    ("  corrugated field", "drop", "field_pressure_drop_Pa"),
    ("    momentum recovered in it", "drop", "recovered_pressure_Pa"),
    ("  distribution zones", "drop", "zone_pressure_drop_Pa"),
    ("  ports", "drop", "port_pressure_drop_Pa"),
    ("  allowed", "drop", "max_pressure_drop_Pa"),
)
_KIND_COLUMNS = (
    Column("Kind", "kind"),
    Column("β", "angle_deg", "angle"),
    Column("Channels hot / cold", lambda kind: f"{kind.hot_channels} / {kind.cold_channels}"),
    Column("Hot flow", "hot_flow_share", "share", 3),
    Column("Cold flow", "cold_flow_share", "share", 3),
    Column("k", "overall_coefficient_W_m2K", "coefficient"),
)
_ZONE_COLUMNS = (
    Column("Length", "length_m", "size"),
    Column("Hot gap", "hot_height_m", "size"),
    Column("Cold gap", "cold_height_m", "size"),
    Column("Hot section", "hot_section_m2", "section"),
    Column("Cold section", "cold_section_m2", "section"),
)
# A stream's key that a rating may solve for: what it measures, and the field of a side's result that holds it.
SOLVABLE = {
    "pressure": ("pressure", "pressure_Pa"),
    "flow": ("flow", "flow_kg_s"),
    "inlet": ("temperature", "inlet_C"),
    "outlet": ("temperature", "outlet_C"),
}


def datasheet(result: Result, display: Display) -> Document:
    document = Document(result.name or "Plate heat exchanger")
    add_opening(document, result, display)
    document.add("Proof", *proof_blocks(result, display))
    document.add("Streams", _streams(result, display), layout="beside")
    document.add("Heat transfer", _heat_transfer(result, display), outlets_note(result, display))
    document.add("Kinds of channel", display.table(result.channel_kinds, _KIND_COLUMNS))
    document.add("Zones, from the hot inlet", display.table(result.zones, _ZONE_COLUMNS, labels=0))
    add_binding(document, result.case, result.binding, display)
    reasons = [Paragraph(joined([each.label, each.reason], ": ")) for each in result.alternatives if each.reason]
    document.add("Compared with", alternatives_table(result.alternatives, result, display), *reasons)
    add_trust(document, result, [result], display)
    return document


def add_opening(document: Document, result: Result, display: Display, *more: Paragraph) -> None:
    lines = [
        chosen_line(result, display),
        f"Solved for: {solved_values(result, display)}" if result.solved else None,
        size_line(result, display),
        None if stand_in_behind(result) else plate_line(result.plate, display),
        sheet_line(result, display),
        cost_line(result, display),
        money_line(result),
        why_oversized(result),
    ]
    decision = [Paragraph(headline(result, display), "lead"), *map(Paragraph, filter(None, lines)), *more]
    add_decision(document, decision, result.warnings, *shortlist_sections(result, display))


def add_decision(
    document: Document, decision: Sequence[Paragraph], warnings: Sequence[Notice], *answer: Section
) -> None:
    """The gravest warnings stand above the figures. The others follow the decision and the rest of the `answer`."""
    gravest = [Paragraph(warning.message, "warning") for warning in warnings if warning.code in GRAVEST]
    document.add("", *gravest, *decision)
    document.sections += answer
    add_warnings(document, [warning for warning in warnings if warning.code not in GRAVEST])


def solved_values(result: Result, display: Display) -> str:
    parts = []
    for key in result.solved:
        if key == "heat_load":
            parts.append(f"load {display.quantity('heat', result.heat_load_W)}")
            continue
        side, name = key.split(".")
        what, field = SOLVABLE[name]
        absolute = " absolute" if name == "pressure" and display.system == "si" else ""
        parts.append(f"{side} {name} {display.quantity(what, getattr(result.sides[side], field))}{absolute}")
    return ", ".join(parts)


def chosen_line(result: Result, display: Display) -> str | None:
    parts = []
    for key, value in (result.chosen or {}).items():
        parts.append(f"{words_with_duty(key, result.case)} {display.input_text(result.case, key, value)}")
    return f"Chosen: {', '.join(parts)}" if parts else None


def _marked(result: Result, field: str, cells: Iterable[str]) -> list[str]:
    """The hot and the cold cell of one field, each with a mark if it was solved for or chosen."""
    name = next((name for name, (_, held_in) in SOLVABLE.items() if held_in == field), None)
    marks = dict.fromkeys(result.solved, " (solved)") | dict.fromkeys(result.chosen or (), " (chosen)")
    return [cell + marks.get(f"{side}.{name}", "") for side, cell in zip(result.sides, cells, strict=True)]


def sheet_line(result: Result, display: Display) -> str | None:
    plate = result.plate
    if not (plate.material and plate.mass_kg):
        return None
    parts = [f"{plate.material}, {display.quantity('size', plate.thickness_m, 3)} thick"]
    parts += [f"pitch {display.quantity('size', plate.pitch_m, 3)}"] if plate.pitch_m else []
    parts.append(f"about {display.quantity('mass', plate.mass_kg, 2)} a plate")
    verdict = "fails" if any(map(_is_too_weak, duties_of(result))) else "passes"
    parts.append("brazed" if result.case.plate.is_brazed else f"{verdict} our screen for strength")
    return f"Sheet: {', '.join(parts)}"


def _is_too_weak(duty: Result) -> bool:
    """Return whether a design pressure is above what the plate holds, by more than a rounding error."""
    design_pressure = max(side.design_pressure_Pa or 0.0 for side in duty.sides.values())
    return duty.plate.max_pressure_Pa is not None and design_pressure > duty.plate.max_pressure_Pa * (1 + 1e-9)


def headline(result: Result, display: Display) -> str:
    rated = "Rated stand-in" if stand_in_behind(result) else "Rated pack"
    lead = f"Least {result.case.design.objective}{scope_of_the_least(result)}" if result.status == "optimal" else rated
    if result.status == "optimal" and result.objective_cost:
        lead += f", {least_cost(result)}"
    # A pack that is rated on a stated duty may be far from meeting it.
    has_margin = result.status == "rated" and result.achieved and result.margin > -1
    margin = f" with a margin of {per_cent(result.margin)}" if has_margin else ""
    load = display.quantity("heat", result.heat_load_W)
    return f"{lead}: {extent_in_words(result, display)}, for {load}{margin}{single_unit_sentence(result)}"


def plate_line(plate: PlateResult, display: Display, label: str = "Plate") -> str:
    parts = ["/".join(dict.fromkeys((plate.hot_type, plate.cold_type)))] if plate.hot_type and plate.cold_type else []
    parts += [f"β {figure(plate.angle_deg, 3)}°"] if plate.angle_deg else []
    parts += [f"γ {figure(plate.gamma, 3)}"] if plate.gamma else []
    for name, size in (("length", plate.length_m), ("width", plate.width_m)):
        parts += [f"{name} {display.quantity('size', size)}"] if size else []
    parts.append(f"ports {display.quantity('size', plate.port_m, 3)}" if plate.port_m else "ports not counted")
    if plate.steam_port_m:
        parts.append(f"steam port {display.quantity('size', plate.steam_port_m, 3)}")
    elif plate.least_steam_port_m:
        parts.append(f"the steam needs a port of {display.quantity('size', plate.least_steam_port_m, 3)}")
    return f"{label}: {', '.join(parts)}, {display.quantity('area', plate.area_m2, 3)} each"


def add_warnings(document: Document, warnings: Iterable[Notice]) -> None:
    document.add("Warnings", *(Paragraph(warning.message, "warning") for warning in warnings))


def _streams(result: Result, display: Display) -> Table:
    sides = result.sides.values()
    rows = [
        ["Fluid", *(side.fluid for side in sides)],
    ]
    if is_known(result, "plates"):
        rows.append(
            ["Channels in each unit" if result.units > 1 else "Channels", *(str(side.channels) for side in sides)]
        )
    if is_known(result, "passes"):
        rows.append(["Passes", *(str(side.passes) for side in sides)])
    connections = [getattr(result.case, name).connections for name in result.sides]
    if 2 in connections:
        rows.append(["Ends of the frame piped", *map(str, connections)])
    pressures = _marked(result, "pressure_Pa", (_pressure(side, display) for side in sides))
    rows.append([display.label("Inlet pressure", "pressure"), *pressures])
    for label, what, name in _SIDE_ROWS:
        values = [getattr(side, name) for side in sides]
        if any(values) or (name.endswith(("_C", "_Pa", "quality")) and values != [None, None]):
            cells = [display.number(what, value) if what else figure(value) for value in values]
            rows.append([display.label(label, what) if what else label, *_marked(result, name, cells)])
    return Table(rows, ("", "hot", "cold"))


def _pressure(side: SideResult, display: Display) -> str:
    return display.number("pressure", side.pressure_Pa) + (" (assumed)" if side.pressure_is_assumed else "")


def _heat_transfer(result: Result, display: Display) -> Table:
    clean, fouled = result.clean_coefficient_W_m2K, result.overall_coefficient_W_m2K
    correction = "" if result.lmtd_correction == 1 else f", times F = {figure(result.lmtd_correction, 3)}"
    coefficients = f"{display.number('coefficient', clean)} / {display.quantity('coefficient', fouled)}"
    rows = [["k clean / fouled", coefficients]] if clean else []
    rows += [
        [
            "Mean difference",
            display.quantity("difference", result.lmtd_K) + f" in {DIRECTIONS[result.direction]}{correction}",
        ],
        ["Margin", per_cent(result.margin)],
    ]
    for label, free in (("Without control", result.achieved), ("Channel by channel", result.by_channel)):
        if free:
            outlets = display.pair("temperature", free.hot_outlet_C, free.cold_outlet_C)
            rows.append([label, f"{display.quantity('heat', free.heat_load_W)}, outlets {outlets}"])
    if result.achieved and result.achieved.outlet_quality:
        rows.append(["", f"with {per_cent(result.achieved.outlet_quality, False)} of the steam left as vapour"])
    if result.taper_gain is not None:
        objective = result.case.design.objective
        rows.append(["Taper", f"saves {per_cent(result.taper_gain, False)} of the best constant section's {objective}"])
    if result.height_ratio_estimate:
        found = figure(result.hot.height_m / result.cold.height_m, 3)
        rows.append(
            ["Gap ratio", f"{found} hot over cold; closed-form estimate {figure(result.height_ratio_estimate, 3)}"]
        )
    return Table(rows, labels=2)


def add_binding(document: Document, case: Case, binding: Sequence[Binding], display: Display) -> None:
    rows = [
        [
            label_for(entry.input, case),
            f"{BOUND_WORDS[entry.bound]} {display.input_text(case, entry.input, entry.value)}"
            + ("" if _is_stated(case, entry.input) else " (default)"),
            _effect(entry, display),
        ]
        for entry in binding
    ]
    header = "", "", f"{case.design.objective} for +1 %"
    keys = [own_key(entry.input) for entry in binding]
    document.add("Limits that bind", Table(rows, header, labels=2, keys=keys) if rows else None)


def _effect(limit: Binding, display: Display) -> str:
    """One per cent says nothing of a temperature."""
    if dimension_of(limit.input) != units.TEMPERATURE:
        return f"{limit.elasticity:+.3f} %"
    per_degree = 100 * limit.elasticity / limit.value / display.value("difference", 1)
    return f"{per_degree:+.3f} % for +1 {display.unit('difference')}"


def _is_stated(case: Case, key: str) -> bool:
    """A duty's key may be stated at the top of the case, and a key at the top by every duty."""
    if key.startswith("constraint."):
        return True  # the user has added it to the Pyomo model
    source, short = source_of(case), own_key(key)
    places = [source, *source.get("duty", ())] if short == key else [source]
    return lookup(source, key) is not None or any(lookup(place, short) is not None for place in places)


def _with_streams(option: Alternative, result: Result) -> float | None:
    is_yearly = result.case.design.objective == "annual cost"
    return option.cost + result.cost.beyond_the_objective if option.cost and result.cost and is_yearly else option.cost


def alternatives_table(alternatives: Sequence[Alternative], result: Result, display: Display) -> Table | None:
    costs = [objective_label(result.case, display)] if result.objective_cost else []
    rows = []
    for option in alternatives:
        if option.area_m2 is None:
            rows.append([option.label, "no design found", *[NOTHING] * (2 + len(costs))])
            continue
        sizes = [
            display.number("area", option.area_m2),
            pack_in_words(option.units or result.units, option.plates or 0),
            *[amount(_with_streams(option, result))] * len(costs),
        ]
        rows.append([option.label, *sizes, per_cent((option.cost or option.area_m2) / result.minimised - 1)])
    return Table(rows, ("", display.label("Area", "area"), "Plates", *costs, "Against this")) if rows else None
