"""The [hot] and [cold] tables."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Discriminator, Field, Tag

from phe_opt.case.schema import fields
from phe_opt.case.schema.fields import (
    COMMON,
    FOR_DESIGN,
    Choice,
    Count,
    Flow,
    ForSteam,
    Quantity,
    Section,
    Several,
    Text,
)
from phe_opt.physics.fluids import names
from phe_opt.quantities import units

Column = tuple[float, ...]


class Viscosity(NamedTuple):
    """A stated viscosity. Its `value` is in Pa·s or, if it is kinematic, in m²/s."""

    value: float
    is_kinematic: bool

    def dynamic(self, density: float) -> float:
        return self.value * density if self.is_kinematic else self.value


@dataclass(frozen=True)
class ViscosityReader(Quantity):
    """A reader of a dynamic viscosity, or of a kinematic one where the unit says so."""

    def read(self, value: Any) -> Viscosity:
        unit = units.split_quantity(value)[1] if isinstance(value, str) else ""
        if units.scale_of(unit, units.KINEMATIC_VISCOSITY):
            return Viscosity(Quantity(units.KINEMATIC_VISCOSITY, 1e-8, 1).read(value), is_kinematic=True)
        return Viscosity(super().read(value), is_kinematic=False)


class PropertyTable(Section):
    """The user's own liquid. Each property is one constant, or one value for each temperature."""

    name: Annotated[str, Text()] = Field("own liquid", description="Shown on the datasheet.")
    temperature: Annotated[Column, Several(fields.TEMPERATURE)] = Field((), description="Leave out for constants.")
    density: Annotated[Column, Several(Quantity(units.DENSITY, 50, 25_000))]
    heat_capacity: Annotated[Column, Several(Quantity(units.HEAT_CAPACITY, 50, 50_000))]
    viscosity: Annotated[tuple[Viscosity, ...], Several(ViscosityReader(units.VISCOSITY, 1e-6, 1e3))] = Field(
        description="Or kinematic, such as `cSt`. Interpolated in logarithms, the others linearly."
    )
    conductivity: Annotated[Column, Several(Quantity(units.CONDUCTIVITY, 5e-3, 200))]


DEPOSIT_PRESETS: dict[str, dict[str, float]] = {
    # The removal constant is calibrated, because with the printed 0.451e-15 the deposit never levels off.
    # The deposit's conductivity is assumed.
    "thin juice": {
        "transport": 2.291e6,
        "reaction": 0.1259,
        "removal": 0.451e-12,
        "activation_energy": 52_100.0,
        "molecule_radius": 1.36e-10,
        "conductivity": 1.0,
    }
}


class DepositTable(Section):
    """Constants of the deposit's growth law. Those left out come from the preset."""

    preset: Annotated[str, Choice(tuple(DEPOSIT_PRESETS))] = "thin juice"
    transport: Annotated[float | None, Quantity(units.NUMBER, 1e-3, 1e15)] = Field(None, description="c_D.")
    reaction: Annotated[float | None, Quantity(units.NUMBER, 1e-30, 1e20)] = Field(None, description="c_R.")
    removal: Annotated[float | None, Quantity(units.NUMBER, 0, 1e-6)] = Field(None, description="c_rm.")
    activation_energy: Annotated[float | None, Quantity(units.MOLAR_ENERGY, 0, 3e5)] = Field(None, description="E.")
    molecule_radius: Annotated[float | None, Quantity(units.LENGTH, 1e-12, 1e-5)] = Field(None, description="r_m.")
    conductivity: Annotated[float | None, Quantity(units.CONDUCTIVITY, 0.01, 50)] = Field(
        None, description="Of the deposit."
    )


FluidEntry = Annotated[
    Annotated[str, Text(), Tag("<name>")] | Annotated[PropertyTable, Tag("<table>")],
    Discriminator(fields.name_or_table),
]
DepositEntry = Annotated[
    Annotated[str, Choice(tuple(DEPOSIT_PRESETS)), Tag("<name>")] | Annotated[DepositTable, Tag("<table>")],
    Discriminator(fields.name_or_table),
]


class Feed(Section):
    """A stream from outside that is mixed into a duty's inlet."""

    inlet: Annotated[float | None, fields.END_TEMPERATURE] = Field(None, title="{side} feed's temperature")
    flow: Annotated[Flow | None, fields.FLOW] = Field(None, title="{side} feed's flow")
    fluid: FluidEntry | None = None


Source = Annotated[
    Annotated[str, Text(), Tag("<name>")] | Annotated[Feed, Tag("<table>")], Discriminator(fields.name_or_table)
]
PRICE_KEYS = ("heat_value", "heat_price", "volume_price")
_Price = Annotated[float, Quantity(units.NUMBER, 0, 1e9)]


def _as_a_list(value: Any) -> Any:
    """Return the value of `from` as a list. A feed on its own is refused, because it has nothing to mix with."""
    if isinstance(value, dict):
        raise ValueError("a feed is mixed with other streams. Put them in a list, or give this stream's inlet and flow")
    return value if isinstance(value, list | tuple) else [value]


class Stream(Section):
    """One stream and its limits."""

    fluid: Annotated[FluidEntry | None, COMMON] = Field(
        None,
        description='`"water"`, `"seawater"`, `"steam"`, a glycol (`"ethylene glycol 30% by mass"`), an oil grade '
        '(`"ISO VG 68"`), a CoolProp name, or a table of properties.',
        examples=[
            "water",
            "seawater",
            "steam",
            "ethylene glycol 30% by mass",
            "propylene glycol 30% by mass",
            "ISO VG 68",
        ],
    )
    inlet: Annotated[
        float | None,
        fields.END_TEMPERATURE,
        COMMON,
        ForSteam("Its saturation temperature or, with `pressure` too, its superheated one."),
    ] = Field(None, title="{side} inlet temperature", description="Bounds let a design choose it.")
    outlet: Annotated[float | None, fields.END_TEMPERATURE, COMMON, ForSteam("Only to subcool the condensate.")] = (
        Field(None, title="{side} outlet temperature", description="Bounds let a design choose it.")
    )
    flow: Annotated[Flow | None, fields.FLOW, COMMON, ForSteam("By mass.")] = Field(
        None, description="By mass, or by volume at the inlet. Bounds let a design choose it."
    )
    sources: Annotated[tuple[Source, ...], BeforeValidator(_as_a_list)] = Field(
        (),
        alias="from",
        title="{side} stream from",
        max_length=20,
        description='In a `[[duty]]`: `"NAME.hot"` or `"NAME.cold"`. That outlet is this inlet, with its fluid, flow '
        'and pressures. A list mixes streams, and may hold feeds such as `{ inlet = "42 degC", flow = "3 kg/s" }`.',
    )
    pressure: Annotated[float | None, Quantity(units.PRESSURE, 700, 1e8), ForSteam("Its pressure at the inlet.")] = (
        Field(
            None,
            title="{side} working pressure",
            description="Absolute unless marked (`barg`, `psig`). Left out: 10 bar, or enough to stay liquid.",
        )
    )
    design_pressure: Annotated[float | None, Quantity(units.GAUGE_PRESSURE, 1e4, 1e8), COMMON] = Field(
        None,
        description="With a material: what this side must hold. It is gauge unless marked (`bara`, `psia`). Left out, "
        "it is 10 barg or 1.1 times the working pressure, whichever is more.",
    )
    max_pressure_drop: Annotated[float | None, Quantity(units.PRESSURE_DROP, 1e-3, 1e8), FOR_DESIGN] = Field(
        None, title="allowed {side} pressure drop", description="Ports included. Needed for design."
    )
    max_total_pressure_drop: Annotated[float | None, Quantity(units.PRESSURE_DROP, 1e-3, 1e8)] = Field(
        None, title="allowed total {side} pressure drop", description="Over all linked duties that the stream passes."
    )
    heat_value: _Price = Field(0.0, description="Earned for one kWh that the stream takes or gives.")
    heat_price: _Price = Field(0.0, description="Paid for one kWh that the stream takes or gives.")
    volume_price: _Price = Field(0.0, description="Paid for one m³ of a liquid.")
    fouling: Annotated[float, Quantity(units.RESISTANCE, 0, 0.02), COMMON] = Field(
        0.0, description="A fixed resistance."
    )
    shear_fouling: Annotated[float, Quantity(units.SHEAR_RESISTANCE, 0, 10)] = Field(
        0.0,
        title="{side} shear-dependent fouling",
        description="B in the law resistance = B/τ_wall. Adds to `fouling`.",
    )
    deposit: DepositEntry | None = Field(
        None, description='A growing deposit: `"thin juice"`, or a table of constants. Needs `[campaign]`.'
    )
    min_wall_shear: Annotated[float, Quantity(units.STRESS, 0, 1e4)] = Field(0.0, title="least {side} wall shear")
    connections: Annotated[int, Count(units.NUMBER, 1, 2)] = Field(
        1, description="2 where the stream is piped to both ends of the frame, so that each port takes half."
    )
    quality: Annotated[float | None, Quantity(units.FRACTION, 0.05, 1)] = Field(
        None, title="steam quality", description="Steam: the dry share at the inlet. Left out: 100 %."
    )
    outlet_quality: Annotated[float | None, Quantity(units.FRACTION, 0, 0.95)] = Field(
        None,
        title="share of vapour left",
        description="Steam: the share that may leave as vapour. Left out: none, or with air 5 %.",
    )
    air: Annotated[float, Quantity(units.FRACTION, 0, 0.3)] = Field(
        0.0, title="share of air", description="Steam: air as a share of `flow`, by mass."
    )

    @property
    def is_steam(self) -> bool:
        return isinstance(self.fluid, str) and names.means_steam(self.fluid)
