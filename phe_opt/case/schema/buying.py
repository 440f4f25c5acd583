"""The [cost], [quote] and [retrofit] tables."""

from typing import Annotated

from pydantic import Field

from phe_opt.case.schema.fields import ANGLE, FOR_CHECK, PLATES, Count, PassCounts, Quantity, Section, Several, Text
from phe_opt.quantities import units

_DROP = Quantity(units.PRESSURE_DROP, 1, 1e7)
_Money = Annotated[float | None, Quantity(units.NUMBER, 0, 1e12)]


class CostSection(Section):
    """The prices and the terms of running from which costs follow. Sums of money are bare numbers in one currency."""

    currency: Annotated[str, Text()] = Field("USD", description="Any other needs your own prices.")
    frame_price: Annotated[float | None, Quantity(units.NUMBER, 0, 1e15)] = Field(
        None,
        description="Of one unit without its plates. It goes with `area_price`. With `plate.size`, give that of a "
        "DN100 frame: the other sizes are scaled from it.",
    )
    area_price: Annotated[float | None, Quantity(units.NUMBER, 1e-6, 1e12)] = Field(
        None, description="Of 1 m² of plate, 0.5 mm thick, in the case's material. It replaces the published price."
    )
    electricity_price: Annotated[float | None, Quantity(units.NUMBER, 0, 1e9)] = Field(
        None, description="Of one kWh. Left out, it is 0.1 in USD."
    )
    hours: Annotated[float, Quantity(units.NUMBER, 1, 8784)] = Field(
        8000.0, title="hours a year", description="Of running, in a year."
    )
    pump_efficiency: Annotated[float, Quantity(units.FRACTION, 0.01, 1)] = Field(0.7, description="With its motor.")
    interest: Annotated[float, Quantity(units.FRACTION, 0, 1)] = Field(0.1, description="For a year.")
    years: Annotated[float, Quantity(units.NUMBER, 0.1, 100)] = Field(
        15.0, title="years of service", description="Over which it is paid off."
    )


class QuoteSection(Section):
    """What a vendor offers for the case's duty, as far as it is known. Only `check` reads it."""

    plates: Annotated[int | None, PLATES, FOR_CHECK] = Field(None, description="Of one unit, with the two at the ends.")
    area: Annotated[float | None, Quantity(units.AREA, 1e-3, 1e5), FOR_CHECK] = Field(
        None, description="The heat-transfer area, as quoted. With `pack.units`, that of all units together."
    )
    hot_pressure_drop: Annotated[float | None, _DROP, FOR_CHECK] = Field(
        None, title="quoted hot pressure drop", description="As calculated by the vendor, ports included."
    )
    cold_pressure_drop: Annotated[float | None, _DROP, FOR_CHECK] = Field(
        None, title="quoted cold pressure drop", description="The same on the cold side."
    )
    overall_coefficient: Annotated[float | None, Quantity(units.COEFFICIENT, 1, 1e6), FOR_CHECK] = Field(
        None, title="quoted clean k", description="The clean k. Left out, the k that the duty needs is judged."
    )
    margin: Annotated[float | None, Quantity(units.FRACTION, -0.5, 10), FOR_CHECK] = Field(
        None,
        title="quoted margin",
        description="The excess surface, as quoted. It is taken to include the allowance for fouling, and the clean k "
        "that it implies on `area` is judged.",
    )
    passes: Annotated[tuple[int, int] | None, PassCounts(), FOR_CHECK] = Field(
        None, description="Hot and cold. Left out: the best of 1 to 4, equal on both sides."
    )
    plate_area: Annotated[float | None, Quantity(units.AREA, 1e-3, 20)] = Field(
        None, title="area of one plate", description="Of one plate. It shows whether `area` counts the end plates."
    )

    def drop(self, side: str) -> float | None:
        """Return the quoted pressure drop of one side, in Pa, or None if the quote gives none."""
        return self.hot_pressure_drop if side == "hot" else self.cold_pressure_drop


class RetrofitSection(Section):
    """Options and prices for re-plating. Sums of money are bare numbers in one currency."""

    plates: Annotated[tuple[int, ...], Several(PLATES, most=12)] = Field(
        (), description="Counts to try. Left out: the installed count and 1.5 times it."
    )
    angles: Annotated[tuple[float, ...], Several(ANGLE, most=6)] = Field(
        (), description="Angles of new plates. Left out: 50 and 65."
    )
    currency: Annotated[str, Text()] = "EUR"
    plate_price: _Money = Field(None, description="Of one new plate. Left out, it is 98, as in the published example.")
    work_cost: _Money = Field(
        None, description="Of re-assembling the pack. Left out, it is 2000, as in the published example."
    )
    fuel_price: _Money = Field(
        None, description="Of one m³ of fuel. Left out, it is 0.31, as in the published example."
    )
    heating_value: Annotated[float, Quantity(units.HEATING_VALUE, 1e6, 1e11)] = 39e6
    boiler_efficiency: Annotated[float, Quantity(units.FRACTION, 0.1, 1.2)] = 0.7
    campaigns: Annotated[int, Count(units.NUMBER, 1, 100)] = Field(
        1, description="The recommendation has the highest saving less cost over this many campaigns."
    )
