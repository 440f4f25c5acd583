"""The materials that a plate is pressed from: the packaged ones, and the table for one of the user's own."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from phe_opt.case.schema.fields import WALL_CONDUCTIVITY, Flag, Quantity, Reader, Section, Text, name_or_table
from phe_opt.errors import suggestion
from phe_opt.quantities import units
from phe_opt.quantities.numerals import squashed

ENLARGEMENT = Quantity(units.NUMBER, 1.02, 2)
_WORDS_AROUND_A_GRADE = re.compile(
    r"(?i)alloy|aisi|astm|uns|din|type|grade|stainless|steel|hastelloy|w\.?-?nr|(?<![a-z])(ss|sus|sst|en|gr)(?![a-z])"
)


class Material(Section):
    """A material of your own."""

    name: Annotated[str, Text()] = Field("own material", description="Shown on the datasheet.")
    conductivity: Annotated[float, WALL_CONDUCTIVITY]
    density: Annotated[float, Quantity(units.DENSITY, 500, 25_000)]
    yield_strength: Annotated[float, Quantity(units.STRENGTH, 1e6, 3e9)] = Field(
        description="At the design temperature."
    )
    max_enlargement: Annotated[float, ENLARGEMENT] = Field(
        description="How far it can be stretched: the developed area over the flat sheet's."
    )
    relative_price: Annotated[float, Quantity(units.NUMBER, 0.01, 1000)] = Field(
        1.0, description="The price of a unit in this material over that of one in 316L."
    )
    stainless: Annotated[bool, Flag()] = Field(False, description="If true, seawater gets a warning.")


@cache
def _packaged_entries() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files("phe_opt.case.schema").joinpath("materials.toml").read_text(encoding="utf-8"))


@cache
def packaged_materials() -> dict[str, Material]:
    return {
        name: Material.model_validate(
            {key: entry[key] for key in entry if key in Material.model_fields} | {"name": name}
        )
        for name, entry in _packaged_entries().items()
    }


def hot_yields(name: str) -> list[float]:
    """Return a packaged material's proof strengths in MPa, from 100 °C on in steps of 50 K."""
    return _packaged_entries()[name]["hot_yield"]


@dataclass(frozen=True)
class MaterialName(Reader):
    """A reader of the name of a packaged material, in any of the forms that makers' datasheets print."""

    def read(self, value: Any) -> str:
        grade = _bare_grade(value)
        for name, entry in _packaged_entries().items():
            if grade in map(squashed, (name, *entry["also"], *entry["like"])):
                return name
        advice = suggestion(str(value), packaged_materials())
        raise ValueError(f"{value!r} is not a packaged material. {advice} Any other needs a table of its properties")


def _bare_grade(value: Any) -> str:
    """Return a material's name in a form for comparing, without words such as "AISI" or "stainless"."""
    # A table's cell or a bare TOML value gives 304 as a number.
    return squashed(_WORDS_AROUND_A_GRADE.sub("", f"{value:g}" if isinstance(value, float) else str(value)))


def is_only_alike(value: Any) -> bool:
    """Return whether a material's name is only near a packaged grade, or leaves the exact grade open."""
    return any(_bare_grade(value) in map(squashed, entry["like"]) for entry in _packaged_entries().values())


MaterialEntry = Annotated[
    Annotated[str, MaterialName(), Tag("<name>")] | Annotated[Material, Tag("<table>")], Discriminator(name_or_table)
]
