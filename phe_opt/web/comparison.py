"""A pinned answer beside the current one."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from phe_opt.report.cost import amount
from phe_opt.report.display import Display
from phe_opt.report.render.document import NOTHING, Document, Paragraph, Table, figure, per_cent
from phe_opt.report.render.page import render_sections
from phe_opt.report.words import label_for
from phe_opt.results.exchanger import Result
from phe_opt.results.quote import QuoteResult
from phe_opt.web.case_text import tables_of
from phe_opt.web.entries import value_in_words
from phe_opt.web.fields import field_label
from phe_opt.web.posts import Comparison, Job, Snapshot

_MOST_CHANGES = 12
_SAME = "same"
_OF_ALL_DUTIES = ("area_m2", "cost.purchase", "cost.annual")
_ALWAYS_SHOWN = ("verdict", "area_m2", "plates")
# A result's field, its label, and what it measures: a name that `Display` knows, or one of the four below.
_NUMBER, _SHARE, _MONEY, _WORD = "number", "per cent", "money", "word"
_FIGURES = {
    "verdict": ("Verdict", _WORD),
    "area_m2": ("Area", "area"),
    "plate.size": (label_for("plate.size"), _WORD),
    "units": (label_for("pack.units"), _NUMBER),
    "plates": (label_for("pack.plates"), _NUMBER),
    "cost.purchase": ("Purchase cost", _MONEY),
    "cost.annual": ("Annual cost", _MONEY),
    "heat_load_W": (label_for("heat_load"), "heat"),
    "margin": (label_for("design.margin"), _SHARE),
    "overall_coefficient_W_m2K": ("Fouled k", "coefficient"),
    "needed_coefficient_W_m2K": ("Clean k needed", "coefficient"),
    "typical.clean_coefficient_W_m2K": ("Best typical clean k", "coefficient"),
    "hot.pressure_drop_Pa": ("Hot Δp", "drop"),
    "cold.pressure_drop_Pa": ("Cold Δp", "drop"),
    "hot.outlet_C": (label_for("hot.outlet"), "temperature"),
    "cold.outlet_C": (label_for("cold.outlet"), "temperature"),
    "plate.angle_deg": (label_for("plate.angle"), _NUMBER),
    "plate.length_m": (label_for("plate.length"), "size"),
    "plate.width_m": (label_for("plate.width"), "size"),
    "plate.thickness_m": (label_for("plate.thickness"), "size"),
}


def snapshot_of(result: Result | QuoteResult, job: Job) -> Snapshot:
    # With several duties, any other figure is that of one duty, and two answers need not show the same one.
    paths = _OF_ALL_DUTIES if result.case.duty else _FIGURES
    figures = {path: value for path in paths if (value := _field(result, path)) is not None}
    return Snapshot(text=job.text, mode=job.mode, figures=figures, currency=_field(result, "cost.currency") or "")


def _field(result: Result | QuoteResult, path: str) -> Any:
    try:
        return attrgetter(path)(result)
    except AttributeError:
        return None  # this kind of result has no such figure


def comparison_html(comparison: Comparison) -> str:
    pinned, current, display = comparison.pinned, comparison.current, Display(comparison.units)
    document = Document("")
    if pinned == current:
        document.add("", Paragraph("This answer is pinned. Change the case to see what that does."))
    else:
        rows = dict(_figure_rows(pinned, current, display))
        same = [path for path, row in rows.items() if row[-1] == _SAME and path not in _ALWAYS_SHOWN]
        differing = [row for path, row in rows.items() if path not in same]
        labels = [_FIGURES[path][0] for path in same]
        words = ", ".join(label[0].lower() + label[1:] for label in labels)
        has_duties = any("duty" in tables_of(each.text) for each in (pinned, current))
        document.add(
            "",
            Table(differing, ("Answer", "Pinned", "Now", "Difference")),
            _changed_inputs(pinned, current, display.system),
            Paragraph(f"The same in both: {words}.", "aside") if same else None,
            Paragraph("For several duties, area and costs are weighted means.", "aside") if has_duties else None,
        )
    return render_sections(document)


def _figure_rows(pinned: Snapshot, current: Snapshot, display: Display) -> Iterator[tuple[str, list[str]]]:
    for path, (label, what) in _FIGURES.items():
        old, new = pinned.figures.get(path), current.figures.get(path)
        if old is None and new is None:
            continue
        cells = [_cell(old, what, pinned, display), _cell(new, what, current, display)]
        can_subtract = what != _MONEY or pinned.currency == current.currency
        if cells[0] == cells[1]:
            difference = _SAME
        elif isinstance(old, float) and isinstance(new, float) and can_subtract:
            difference = _difference(old, new, what, display)
        else:
            difference = NOTHING
        has_unit = what not in (_NUMBER, _SHARE, _MONEY, _WORD)
        yield path, [display.label(label, what) if has_unit else label, *cells, difference]


def _cell(value: float | str | None, what: str, snapshot: Snapshot, display: Display) -> str:
    if value is None or isinstance(value, str):
        return value or NOTHING
    if what == _MONEY:
        return f"{amount(value)} {snapshot.currency}"
    if what == _SHARE:
        return per_cent(value)
    return figure(value) if what in (_NUMBER, _WORD) else display.number(what, value)


def _difference(old: float, new: float, what: str, display: Display) -> str:
    sign, size = "+" if new > old else "-", abs(new - old)
    if what == _SHARE:
        return f"{sign}{100 * size:.1f} points"
    if what == "temperature":
        return sign + display.number("difference", size, 3)
    text = figure(size, 3) if what in (_NUMBER, _MONEY, _WORD) else display.number(what, size, 3)
    return f"{sign}{text} ({per_cent(new / old - 1)})" if old > 0 else sign + text


def _changed_inputs(pinned: Snapshot, current: Snapshot, system: str) -> Table | None:
    old, new = (dict(_flattened(tables_of(each.text))) for each in (pinned, current))
    rows = [["Mode", pinned.mode, current.mode]] if pinned.mode != current.mode else []
    for key in old | new:
        cells = [value_in_words(key, each.get(key), system) for each in (old, new)]
        if cells[0] != cells[1]:
            rows.append([field_label(key), *cells])
    if len(rows) > _MOST_CHANGES:
        rows[_MOST_CHANGES - 1 :] = [[f"and {len(rows) - _MOST_CHANGES + 1} more", "", ""]]
    return Table(rows, ("Case", "Pinned", "Now"), labels=3) if rows else None


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
            value = {str(place): entry for place, entry in enumerate(value, start=1)}
        yield from _flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]
