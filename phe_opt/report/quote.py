"""The document of a checked quote."""

from phe_opt.message import joined
from phe_opt.report.datasheet import BOUND_WORDS, add_decision
from phe_opt.report.display import Display
from phe_opt.report.messages import in_words
from phe_opt.report.render.document import NOTHING, BarChart, Document, Paragraph, Section, Table, figure, per_cent
from phe_opt.report.trust import add_assumed
from phe_opt.report.words import label_for, pack_in_words
from phe_opt.results.quote import BestPlate, QuoteResult

_MEANINGS = {
    "plausible": "a usual plate of this size could do it",
    "undecided": "its figures and our evidence do not settle it",
    "optimistic": "only an unusually good plate could do it",
    "implausible": "no plate of this size is likely to do it",
    "inconsistent": "the quote's own figures contradict each other",
}
_LOADS = {"stated": "Load as stated", "hot": "Load of the hot stream", "cold": "Load of the cold stream"}
_PLATE_ROWS = (
    ("Clean k", "coefficient", "clean_coefficient_W_m2K"),
    ("Hot Δp", "drop", "hot_pressure_drop_Pa"),
    ("Cold Δp", "drop", "cold_pressure_drop_Pa"),
    ("Length", "size", "length_m"),
    ("Width", "size", "width_m"),
    ("Ports", "size", "port_m"),
    ("Hot gap", "size", "hot_height_m"),
    ("Cold gap", "size", "cold_height_m"),
    ("Sheet", "size", "thickness_m"),
)


def quote_document(result: QuoteResult, display: Display) -> Document:
    def shown(text: str) -> Paragraph:
        return Paragraph(in_words(text, display))

    document = Document(result.name or "Check of a quote")
    lead = Paragraph(f"Verdict: {result.verdict}, as {_MEANINGS[result.verdict]}", "lead")
    why = Section("Why", [shown(reason.message) for reason in result.reasons])
    add_decision(document, [lead, Paragraph(result.caveat)] if result.caveat else [lead], result.warnings, why)
    document.add(
        "Ask the vendor", *(shown(joined([place, text], ". ")) for place, text in enumerate(result.questions, 1))
    )
    document.add("The quote's arithmetic", _arithmetic(result, display))
    plates = {name: plate for name, plate in (("Typical", result.typical), ("Best in ten", result.hopeful)) if plate}
    if plates:
        note = (
            "Typical is a usual real plate. Best in ten is the best of ten real plates, in heat transfer and in "
            "friction at once. Neither is the vendor's plate. Pressing is checked by screening rules."
        )
        document.add("The best plates of this size", _plates(plates, display), Paragraph(note, "aside"))
        document.add("The quote beside them", _chart(result, plates, display), page_only=True)
        document.add("Limits that hold the best plates", _binding(result, plates, display))
    add_assumed(document, result.assumptions, display)
    return document


def _arithmetic(result: QuoteResult, display: Display) -> Table:
    rows = [[_LOADS[source], display.quantity("heat", load)] for source, load in result.heat_loads_W.items()]
    rows += [
        ["Plates", pack_in_words(result.units, result.plates) if result.plates else NOTHING],
        ["Passes, hot and cold", " and ".join(map(str, result.passes)) if result.passes else NOTHING],
        ["Area as quoted", display.quantity("area", result.quoted_area_m2)],
        ["Area used", display.quantity("area", result.area_m2)],
        ["Mean temperature difference", display.quantity("difference", result.lmtd_K)],
        ["Its correction for passes", figure(result.lmtd_correction)],
        ["Fouling, both sides", display.quantity("resistance", result.fouling_m2K_W)],
        ["Clean k that the duty needs", display.quantity("coefficient", result.needed_coefficient_W_m2K)],
        ["Clean k as quoted", display.quantity("coefficient", result.quoted_coefficient_W_m2K)],
        ["True margin", per_cent(result.margin)],
    ]
    return Table([row for row in rows if row[1] != NOTHING])


def _plates(plates: dict[str, BestPlate], display: Display) -> Table:
    rows = [
        [display.label(label, what), *(display.number(what, getattr(plate, name)) for plate in plates.values())]
        for label, what, name in _PLATE_ROWS
    ]
    rows.insert(1, ["Margin on the duty", *(per_cent(plate.margin) for plate in plates.values())])
    rows.append(["Passes", *(" and ".join(map(str, plate.passes)) for plate in plates.values())])
    rows.append(["β, °", *(figure(plate.angle_deg, 3) for plate in plates.values())])
    rows.append(["γ", *(figure(plate.gamma, 3) for plate in plates.values())])
    return Table(rows, ("", *plates))


def _chart(result: QuoteResult, plates: dict[str, BestPlate], display: Display) -> BarChart:
    stated = {"Quoted": result.quoted_coefficient_W_m2K, "Needed for the duty": result.needed_coefficient_W_m2K}
    bars = {name: value for name, value in stated.items() if value}
    bars |= {f"{name} plate, at its best": plate.clean_coefficient_W_m2K for name, plate in plates.items()}
    values = display.values("coefficient", bars.values())
    return BarChart("Clean k", display.label("k", "coefficient"), list(bars), {"k": values})


def _binding(result: QuoteResult, plates: dict[str, BestPlate], display: Display) -> Table | None:
    gains: dict[tuple[str, str], dict[str, str]] = {}
    for name, plate in plates.items():
        for limit in plate.binding:
            value = display.input_text(result.case, limit.input, limit.value)
            bound = f"{BOUND_WORDS[limit.bound]} {value}"
            row = gains.setdefault((limit.input, f"{bound} (assumed)" if limit.is_assumed else bound), {})
            row[name] = f"+{limit.gain:.2f} %"
    rows = [
        [label_for(key), bound, *(row.get(name, NOTHING) for name in plates)] for (key, bound), row in gains.items()
    ]
    keys = [key for key, _ in gains]
    return Table(rows, ("k gained by easing 1 %", "", *plates), labels=2, keys=keys) if rows else None
