"""Plates that already exist: the packaged catalogue and the user's own entries."""

import tomllib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Annotated, Self

from pydantic import Field, model_validator

from phe_opt.case.schema import fields
from phe_opt.case.schema.fields import Choice, Quantity, Section, Text
from phe_opt.message import Message
from phe_opt.physics.geometry import Profile, enlargement, plate_area
from phe_opt.physics.laws import named_laws
from phe_opt.quantities import units

_SECTION = Quantity(units.AREA, 1e-6, 1)
_AREA = Quantity(units.AREA, 1e-6, 250)
_NUSSELT_CONSTANT = Quantity(units.NUMBER, 1e-4, 100)
_NUSSELT_EXPONENT = Quantity(units.NUMBER, 0.2, 1)
_FRICTION_CONSTANT = Quantity(units.NUMBER, 0.02, 1e5)
_FRICTION_EXPONENT = Quantity(units.NUMBER, 0, 1)
# A quote may give these figures, and a stand-in records which of them it did give.
KNOWABLE = (
    "duty",
    "plates",
    "area",
    "overall_coefficient",
    "passes",
    "port",
    "hot_pressure_drop",
    "cold_pressure_drop",
)
PROFILE = Choice(("sinusoidal", "triangular"))
# Two plates of one pack may differ by the first factor in a size that was measured or rounded. Their areas may differ
# by the second, because corrugations enlarge them unequally. Khavin and Babak pair areas that differ by 1.34.
_SAME_SIZE, _LIKE_AREA = 1.05, 1.4


class Zone(Section):
    """A stretch of a zoned plate, as the hot stream meets it. Its law is either its constants or its corrugation."""

    length: Annotated[float, Quantity(units.LENGTH, 1e-4, 20)]
    section: Annotated[float, _SECTION] = Field(description="Flow section of one channel.")
    diameter: Annotated[float, Quantity(units.LENGTH, 6e-4, 0.1)] = Field(description="Equivalent diameter.")
    area: Annotated[float, _AREA] = Field(description="Of one plate, which is one wall of the channel.")
    nusselt_constant: Annotated[float | None, _NUSSELT_CONSTANT] = Field(
        None, description="A in Nu = A·Re^n·Pr^0.43·(Pr/Pr_wall)^0.25."
    )
    nusselt_exponent: Annotated[float, _NUSSELT_EXPONENT] = Field(0.73, description="n.")
    friction_constant: Annotated[float | None, _FRICTION_CONSTANT] = Field(None, description="B in ζ = B·Re^-m.")
    friction_exponent: Annotated[float, _FRICTION_EXPONENT] = Field(0.17, description="m.")

    @model_validator(mode="after")
    def _has_both_constants_or_neither(self) -> Self:
        if (self.nusselt_constant is None) != (self.friction_constant is None):
            raise ValueError("give both nusselt_constant and friction_constant, or neither")
        return self


class StandIn(Section):
    """The mark of a plate that `check --save` has fitted to a quote. The sizes of such a plate are assumed."""

    plates: Annotated[int, fields.PLATES] = Field(description="The count that it was fitted with.")
    known: Annotated[tuple[str, ...], fields.Several(Choice(KNOWABLE))] = Field(
        description="Which figures the quote gave. No result shows what rests on another."
    )


class PlateType(Section):
    """A plate known by its constants, by its corrugation (with calibration factors), or zone by zone."""

    description: Annotated[str, Text()] = ""
    height: Annotated[float | None, fields.GAP] = Field(None, description="The gap, or corrugation height.")
    length: Annotated[float | None, fields.SIZE] = Field(
        None, description="The length that its friction law counts: with constants, the reduced length."
    )
    width: Annotated[float | None, fields.SIZE] = None
    angle: Annotated[float | None, fields.ANGLE] = Field(
        None, description="With constants, used for the wall shear only; 60 if left out."
    )
    gamma: Annotated[float | None, fields.GAMMA] = Field(
        None, description="With constants, used for the wall shear only; 0.6 if left out."
    )
    profile: Annotated[Profile, PROFILE] = "sinusoidal"
    port: Annotated[float | None, fields.PORT] = Field(None, description="Left out: no port loss is counted.")
    section: Annotated[float | None, _SECTION] = Field(None, description="Of one channel. Left out: width·gap.")
    area: Annotated[float | None, _AREA] = Field(None, description="Of one plate. Needed with constants.")
    nusselt_constant: Annotated[float | None, _NUSSELT_CONSTANT] = Field(
        None, description="A in Nu = A·Re^n·Pr^0.43·(μ/μ_wall)^0.14, on twice the gap."
    )
    nusselt_exponent: Annotated[float, _NUSSELT_EXPONENT] = Field(0.7, description="n.")
    friction_constant: Annotated[float | None, _FRICTION_CONSTANT] = Field(
        None, description="B in the Darcy factor B·Re^-m, distribution zones included."
    )
    friction_exponent: Annotated[float, _FRICTION_EXPONENT] = Field(0.0, description="m.")
    thickness: Annotated[float | None, fields.THICKNESS] = Field(
        None, description="Used unless the case states its own."
    )
    conductivity: Annotated[float | None, fields.WALL_CONDUCTIVITY] = Field(
        None, description="Used unless the case states its own."
    )
    port_loss: Annotated[float | None, fields.PORT_HEADS] = Field(
        None, description="Used unless the case states its own."
    )
    law: Annotated[str | None, Choice(tuple(named_laws()))] = Field(
        None,
        description="Without constants: the correlation that its factors belong to. Left out: the case's. "
        "A stated `model.heat_transfer` replaces its analogy.",
    )
    zone_loss: Annotated[float | None, Quantity(units.NUMBER, 0, 1000)] = Field(
        None, description="Without constants. Left out: the case's."
    )
    heat_transfer_factor: Annotated[float, fields.FACTOR] = Field(1.0, description="Multiplies the film coefficient.")
    friction_factor: Annotated[float, fields.FACTOR] = Field(1.0, description="Multiplies the channel's pressure drop.")
    stand_in: StandIn | None = Field(None, description="Written by `check --save`: which figures the quote gave.")
    pair_section: Annotated[float | None, _SECTION] = Field(
        None, description="Zones: a hot and a cold section together. Left out: the first zone's plus the last's."
    )
    zone: tuple[Zone, ...] = Field(
        (),
        max_length=20,
        description="Zones from the hot inlet on. The cold channel has what each leaves of `pair_section`.",
    )

    @property
    def has_constants(self) -> bool:
        """Return whether the plate states constants of its own for its heat transfer or its friction."""
        return self.nusselt_constant is not None or self.friction_constant is not None

    @property
    def needs_a_correlation(self) -> bool:
        """Return whether the plate is known only by its corrugation, with no constants of its own."""
        return self.zone[0].nusselt_constant is None if self.zone else not self.has_constants

    @property
    def both_sections(self) -> float:
        """Return the flow section of one hot and one cold channel of a zoned plate together, in m²."""
        return self.pair_section or self.zone[0].section + self.zone[-1].section

    def sizes_unlike(self, other: "PlateType") -> Iterator[Message]:
        """Yield each size in which the two plates differ too much to lie in one frame, with both of its values."""
        if self.zone or other.zone or self.stand_in or other.stand_in:
            return  # Such plates go with no other, and their own checks say so.
        # The length of a plate with constants belongs to its friction law, so its area is compared in its place.
        by_area = self.has_constants or other.has_constants
        for words, dimension, most_ratio, values in (
            ("width", units.LENGTH, _SAME_SIZE, (self._width, other._width)),
            ("port", units.LENGTH, _SAME_SIZE, (self.port, other.port)),
            ("area", units.AREA, _LIKE_AREA, (self._area, other._area))
            if by_area
            else ("length", units.LENGTH, _SAME_SIZE, (self.length, other.length)),
        ):
            first, second = values
            if first and second and max(first / second, second / first) > most_ratio:
                message = "{words} ({first} and {second})"
                yield Message(message, words=words, first=dimension.of(first), second=dimension.of(second))

    @property
    def _width(self) -> float | None:
        return self.width or (self.section / self.height if self.section and self.height else None)

    @property
    def _area(self) -> float | None:
        if self.area or not (self.length and self.width and self.gamma):
            return self.area
        return plate_area(self.length, self.width, enlargement(self.gamma, self.profile))

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        """Refuse a plate that lacks a key which its kind of description needs."""
        if self.zone:
            needed = ["angle", "gamma"] if any(zone.nusselt_constant is None for zone in self.zone) else []
            self._check_zones()
        elif self.has_constants:
            needed = ["height", "length", "area", "nusselt_constant", "friction_constant"]
            needed += [] if self.width else ["section"]
        else:
            needed = ["height", "length", "width", "angle", "gamma"]
        missing = [key for key in needed if getattr(self, key) is None]
        if missing:
            raise ValueError(f"this plate also needs {', '.join(missing)}")
        return self

    def _check_zones(self) -> None:
        """Raise ValueError if the zones mix kinds of law, or if a zone's section or area is implausible."""
        if len({zone.nusselt_constant is None for zone in self.zone}) > 1:
            raise ValueError("give constants for every zone or for none")
        if max(zone.section for zone in self.zone) > 0.98 * self.both_sections:
            raise ValueError("a zone leaves the neighbouring channel no section. Raise pair_section")
        for zone in self.zone:
            # The perimeter 4·section/diameter covers both walls of the channel, and a zone's area should cover one.
            if zone.area > 0.85 * 4 * zone.section / zone.diameter * zone.length and zone.nusselt_constant:
                raise ValueError(
                    "a zone's area seems to count both walls of the channel. Give one plate's, which is half"
                )


@cache
def packaged_catalogue() -> dict[str, PlateType]:
    entries = tomllib.loads(files("phe_opt.case.schema").joinpath("catalogue.toml").read_text(encoding="utf-8"))
    return {name: PlateType.model_validate(entry) for name, entry in entries["catalogue"].items()}
