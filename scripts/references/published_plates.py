"""The plates of data/published/plates.toml, and what each does against the generalised law.

The common basis is d = 2b, the developed area of a sine, and a Darcy factor on the length area/(width·Φ) that
includes the distribution zones and not the ports.
"""

from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any

from phe_opt.physics import friction, geometry, heat_transfer
from scripts.references.published import figures

REYNOLDS_NUMBERS = (500, 1000, 2000, 5000, 10_000)
PRANDTL = 4.0
TO_DARCY = {"Darcy": 1.0, "Fanning": 4.0}


@dataclass(frozen=True)
class Plate:
    """The data file says what each figure means. `marks` says how each one is known."""

    source: str
    name: str
    marks: dict[str, str]
    angle: float
    nusselt: list[float]
    prandtl_exponent: float
    friction: list[float]
    friction_factor: str
    friction_length: str
    diameter: str
    reynolds: list[float]
    length_over_diameter: float
    enlargement: float
    gamma: float


@dataclass(frozen=True)
class Ratios:
    """A plate's Nu and friction over the law's."""

    source: str
    angle: float
    film: float
    friction: float


def plates() -> list[Plate]:
    found = []
    for source in figures("plates")["source"]:
        for entry in source["plate"]:
            found.append(_plate(source, entry))
    return found


def _plate(source: dict[str, Any], entry: dict[str, Any]) -> Plate:
    marked = {key: figure for key, figure in (source | entry).items() if isinstance(figure, dict)}
    values = {key: figure["value"] for key, figure in marked.items()}
    marks = {key: figure["mark"] for key, figure in marked.items()}
    if "gamma" not in values:
        values["gamma"] = geometry.gamma_of(values["enlargement"])
    if "enlargement" not in values:
        values["enlargement"] = geometry.enlargement(values["gamma"])
    return Plate(source["name"], entry["name"], marks, **values)


def measured(plate: Plate, reynolds: float) -> tuple[float, float] | None:
    """Nu and the friction factor by the plate's constants, on the common basis; None outside their range."""
    diameter_ratio = {"2b": 1.0, "2b/Φ": plate.enlargement}[plate.diameter]
    length_ratio = {"projected": 1.0, "developed": plate.enlargement}[plate.friction_length]
    area_ratio = plate.enlargement / geometry.enlargement(plate.gamma)
    own_reynolds = reynolds / diameter_ratio
    if not plate.reynolds[0] <= own_reynolds <= plate.reynolds[1]:
        return None
    constant, exponent = plate.nusselt
    nusselt = constant * own_reynolds**exponent * PRANDTL**plate.prandtl_exponent
    constant, exponent, offset = plate.friction
    darcy = TO_DARCY[plate.friction_factor] * (constant * own_reynolds**exponent + offset)
    return nusselt * diameter_ratio * area_ratio, darcy * diameter_ratio * length_ratio


def predicted(plate: Plate, reynolds: float) -> tuple[float, float]:
    """Nu and the friction factor by the generalised law at the plate's geometry, on the common basis."""
    field = friction.darcy_factor(reynolds, plate.angle, plate.gamma)
    wall = friction.wall_friction(field, reynolds, plate.angle, geometry.enlargement(plate.gamma))
    zones = 2 * friction.zone_loss(reynolds, plate.gamma) / plate.length_over_diameter
    return heat_transfer.reynolds_analogy(reynolds, PRANDTL, wall), geometry.FIELD_SHARE * field + zones


def ratios(plate: Plate) -> Ratios:
    """Geometric means over those of `REYNOLDS_NUMBERS` that lie in the plate's range."""
    films, frictions = [], []
    for reynolds in REYNOLDS_NUMBERS:
        if own := measured(plate, reynolds):
            law = predicted(plate, reynolds)
            films.append(own[0] / law[0])
            frictions.append(own[1] / law[1])
    return Ratios(plate.source, plate.angle, geometric_mean(films), geometric_mean(frictions))
