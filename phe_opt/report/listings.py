"""The catalogue and the solver check as documents."""

from phe_opt.report.display import Display
from phe_opt.report.render.document import Document, Paragraph, Table, figure
from phe_opt.results.studies import CatalogueResult, DoctorResult

_SYMBOLS = {
    "nusselt_constant": "A",
    "nusselt_exponent": "n",
    "friction_constant": "B",
    "friction_exponent": "m",
    "heat_transfer_factor": "h ×",
    "friction_factor": "ζ ×",
}


def catalogue_document(result: CatalogueResult, display: Display) -> Document:
    document = Document("Plate catalogue")
    header = (
        "",
        "Law",
        display.label("Height", "size"),
        display.label("Length", "size"),
        display.label("Area", "area"),
    )
    rows = [
        [
            plate.name,
            ", ".join(f"{_SYMBOLS[name]} {figure(value)}" for name, value in plate.constants.items()) or plate.law,
            display.number("size", plate.height_m),
            display.number("size", plate.length_m),
            display.number("area", plate.area_m2),
        ]
        for plate in result.plates
    ]
    document.add("Plates", Table(rows, header, labels=2))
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
