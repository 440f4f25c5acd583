"""The [quote] table."""

from typing import Annotated

from pydantic import Field

from phe_opt.case.schema.fields import PLATES, PassCounts, Quantity, Section
from phe_opt.case.schema.marks import FOR_CHECK
from phe_opt.quantities import units

_DROP = Quantity(units.PRESSURE_DROP, 1, 1e7)


class QuoteSection(Section):
    """What a vendor offers for the case's duty. Only `check` reads it."""

    plates: Annotated[int, PLATES, FOR_CHECK] = Field(description="All plates, with the two at the ends.")
    area: Annotated[float, Quantity(units.AREA, 1e-3, 1e5), FOR_CHECK] = Field(
        description="The heat-transfer area, as quoted."
    )
    hot_pressure_drop: Annotated[float, _DROP, FOR_CHECK] = Field(
        description="As calculated by the vendor, ports included."
    )
    cold_pressure_drop: Annotated[float, _DROP, FOR_CHECK] = Field(description="The same on the cold side.")
    overall_coefficient: Annotated[float | None, Quantity(units.COEFFICIENT, 1, 1e6), FOR_CHECK] = Field(
        None, title="Clean k", description="The clean k. Left out, the k that the duty needs is judged."
    )
    passes: Annotated[tuple[int, int] | None, PassCounts(), FOR_CHECK] = Field(
        None, description="Hot and cold. Left out: the best of 1 to 4, equal on both sides."
    )
    plate_area: Annotated[float | None, Quantity(units.AREA, 1e-3, 20)] = Field(
        None, title="Area of one plate", description="Of one plate. It shows whether `area` counts the end plates."
    )
