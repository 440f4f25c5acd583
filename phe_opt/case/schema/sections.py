"""The tables of a case as the user states them, in SI.

The value None means that the user has left a key out. The modules `design_space` and `duty` work out what then applies.
"""

from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr

from phe_opt.case.schema import fields
from phe_opt.case.schema.buying import CostSection, QuoteSection, RetrofitSection
from phe_opt.case.schema.catalogue import PROFILE, PlateType, packaged_catalogue
from phe_opt.case.schema.fields import (
    COMMON,
    FOR_DESIGN,
    FOR_DESIGN_AND_RATE,
    FOR_RATE,
    Bounds,
    Choice,
    Count,
    Quantity,
    Section,
    Span,
)
from phe_opt.case.schema.material import ENLARGEMENT, MaterialEntry
from phe_opt.case.schema.sizes import WHOLE_LADDER, Size
from phe_opt.case.schema.stream import DEPOSIT_PRESETS, DepositTable, Stream
from phe_opt.message import Notice
from phe_opt.physics.basis import BASES
from phe_opt.physics.condensation import CHISHOLM
from phe_opt.physics.deposit import DepositLaw
from phe_opt.physics.effectiveness import Direction
from phe_opt.physics.friction import PORT_LOSS, ZONE_LOSS
from phe_opt.physics.geometry import Profile
from phe_opt.physics.laws import correlations
from phe_opt.physics.laws.correlation import ANALOGIES
from phe_opt.quantities import units

FORMAT = 1
MOST_DUTIES = 1000
SIDES = ("hot", "cold")
OTHER_SIDE = {"hot": "cold", "cold": "hot"}

_TypeNames = Annotated[tuple[str, ...], fields.Several(fields.Text(), most=50)]


class PlateSection(Section):
    """The plate. One value fixes a quantity and a pair bounds it."""

    size: Annotated[tuple[str, ...], fields.Several(fields.Text(), most=50), FOR_DESIGN] = Field(
        (),
        description='`"standard"` for every size that is built, one such as `"DN100"`, or a list. It sets the width '
        "and the port, and the cheapest is the answer. Left out: any shape.",
        examples=[WHOLE_LADDER, "DN32", "DN50", "DN65", "DN100", "DN150", "DN200", "DN250", "DN300"],
    )
    construction: Annotated[Literal["gasketed", "brazed"], Choice(("gasketed", "brazed")), COMMON] = Field(
        "gasketed", description="Brazed plates have their own sheets, gaps and sizes, and no rule of strength."
    )
    angle: Annotated[Span, Bounds(fields.ANGLE), FOR_RATE] = Field(
        Span(14, 65),
        title="corrugation angle",
        description="Degrees from the flow direction: a high angle is a hard plate.",
    )
    gamma: Annotated[Span, Bounds(fields.GAMMA), FOR_RATE] = Field(
        Span(0.52, 1.02), title="corrugation aspect γ", description="2·depth/pitch."
    )
    height: Annotated[Span, Bounds(fields.GAP), FOR_RATE] = Field(
        Span(1.5e-3, 10e-3), title="gap", description="The channel's gap, or corrugation height."
    )
    hot_height: Annotated[Span | None, Bounds(fields.GAP), FOR_RATE] = Field(
        None, title="hot gap", description="Replaces `height` on that side."
    )
    cold_height: Annotated[Span | None, Bounds(fields.GAP), FOR_RATE] = Field(
        None, title="cold gap", description="Replaces `height` on that side."
    )
    length: Annotated[Span, Bounds(fields.SIZE), FOR_RATE] = Field(
        Span(0.1, 4),
        title="plate length",
        description="Of the corrugated field, which is far less than a catalogue's overall length. For a unit that "
        "exists, give `area` instead, or make a stand-in from its datasheet with `check --save`.",
    )
    area: Annotated[Span | None, Bounds(Quantity(units.AREA, 1e-4, 250)), FOR_RATE] = Field(
        None, title="area of one plate", description="Its heat-transfer area. It replaces `length`."
    )
    width: Annotated[Span, Bounds(fields.SIZE), FOR_RATE] = Field(
        Span(0.1, 1.5), title="plate width", description="Of the channel."
    )
    slenderness: Annotated[Span, Bounds(Quantity(units.NUMBER, 0.05, 100))] = Field(
        Span(1.5, 5),
        title="length-to-width ratio",
        description="Length over width. The default applies only where one of those is left out.",
    )
    port: Annotated[Span | Literal["none"] | None, fields.WordOr("none", Bounds(fields.PORT)), FOR_RATE] = Field(
        None,
        title="port diameter",
        description='The diameter, or `"none"`. Left out, it is 0.3 of the width. '
        "A design searches a pair, and a given plate takes the widest that fits.",
    )
    steam_port: Annotated[float | None, fields.PORT] = Field(
        None, description="A condenser's inlet port. Left out: `port` if that is given, else 0.6·width."
    )
    max_port_velocity: Annotated[float, Quantity(units.VELOCITY, 0.01, 100)] = Field(
        6.0, title="allowed port velocity", description="For liquids."
    )
    max_vapour_velocity: Annotated[float, Quantity(units.VELOCITY, 1, 300)] = Field(
        50.0, title="allowed vapour velocity", description="Sizes the steam inlet port."
    )
    material: Annotated[MaterialEntry | None, COMMON] = Field(
        None,
        description='`"316L"`, `"304"`, `"304L"`, `"254 SMO"`, `"titanium"`, `"C-276"`, `"nickel"`, `"nickel 201"`, '
        "or a table. It turns on the rules of pressing and strength.",
    )
    thickness: Annotated[float | Span, fields.OneOrBounds(fields.THICKNESS), FOR_RATE, fields.DEFAULT_VARIES] = Field(
        0.5e-3,
        title="sheet thickness",
        description="With a material it is chosen from 0.5, 0.6, 0.7, 0.8 and 1 mm. One value fixes it, and a pair "
        "bounds that choice.",
    )
    conductivity: Annotated[float, fields.WALL_CONDUCTIVITY, fields.DEFAULT_VARIES] = Field(
        16.0, title="sheet conductivity", description="With a material, that material's."
    )
    max_enlargement: Annotated[float | None, ENLARGEMENT] = Field(
        None,
        title="stretch of the sheet",
        description="With a material: how far the sheet may be stretched. Left out, it is the material's.",
    )
    min_crest_radius: Annotated[float, Quantity(units.NUMBER, 0.1, 20)] = Field(
        1.5,
        title="crest radius in thicknesses",
        description="With a material: the least inner radius of a crest, in thicknesses.",
    )
    max_height_ratio: Annotated[float, Quantity(units.NUMBER, 1, 10)] = Field(
        1.5, title="ratio of the gaps", description="With a material: the deeper gap over the shallower."
    )
    channel_gamma: Annotated[Span, Bounds(Quantity(units.NUMBER, 0.02, 4))] = Field(
        Span(0.52, 1.02),
        title="channel aspect γ",
        description="With a material: each channel's own 2·gap/pitch, which sets its friction. If `gamma` reaches "
        "beyond an end of the default, that end does not apply.",
    )
    profile: Annotated[Profile, PROFILE] = "sinusoidal"
    type: Annotated[_TypeNames, FOR_DESIGN_AND_RATE] = Field(
        (), title="catalogue plate", description="A catalogue plate, or a list to choose from."
    )
    hot_type: _TypeNames = Field(
        (),
        title="hot catalogue plate",
        description="Replaces `type` on that side. Every pairing that fits one frame is tried.",
    )
    cold_type: _TypeNames = Field((), title="cold catalogue plate", description="Replaces `type` on that side.")
    mix: Annotated[tuple[float, ...], fields.Several(fields.ANGLE, most=2)] = Field(
        (),
        title="mixed angles",
        description="The angles of a soft and a hard plate, which form L, M and H channels. Replaces `angle`.",
    )
    zones: Annotated[int | None, Count(units.NUMBER, 1, 8)] = Field(
        None, description="Condenser: how many zones the taper has. Left out: 4 under vacuum, else 1."
    )
    zone_order: Annotated[tuple[int, ...], fields.Several(Count(units.NUMBER, 1, 20), most=20)] = Field(
        (), description="Zoned catalogue plate: its zones as the hot stream meets them, such as `[2, 2, 3, 3]`."
    )

    def height_key(self, side: str) -> str:
        """Return the name of the key that gives this side's gap: the side's own key if stated, or else "height"."""
        return f"{side}_height" if getattr(self, f"{side}_height") else "height"

    def types(self, side: str) -> tuple[str, ...]:
        """Return the names of the catalogue plates that this side may have. A free plate has none."""
        return getattr(self, f"{side}_type") or self.type

    @property
    def is_brazed(self) -> bool:
        return self.construction == "brazed"

    @property
    def from_catalogue(self) -> bool:
        return bool(self.type or self.hot_type or self.cold_type)


class ChannelCounts(Section):
    """A mixed pack: how many of the hot channels are of each kind. The cold ones beside them match."""

    H: Annotated[int, Count(units.NUMBER, 0, 5000)] = Field(
        0, title="H channels", description="Between two hard plates."
    )
    M: Annotated[int, Count(units.NUMBER, 0, 5000)] = Field(
        0, title="M channels", description="Between a hard and a soft plate."
    )
    L: Annotated[int, Count(units.NUMBER, 0, 5000)] = Field(
        0, title="L channels", description="Between two soft plates."
    )


# From Python 3.14 on, the field `units` of the class below would hide the module `units` in its annotations.
_CHANNEL_COUNT = Count(units.NUMBER, 1, 5000)


class PackSection(Section):
    """The stack of plates."""

    plates: Annotated[Span, Bounds(fields.PLATES), FOR_RATE] = Field(
        Span(3, 700), title="number of plates", description="A count for rating; bounds for design."
    )
    hot_channels: Annotated[int | None, _CHANNEL_COUNT, FOR_RATE] = Field(
        None, description="Settles which side has the odd channel. Left out: hot in rating, the better one in design."
    )
    passes: Annotated[
        tuple[int, int] | Literal["best"], fields.WordOr("best", fields.PassCounts()), FOR_DESIGN_AND_RATE
    ] = Field(
        (1, 1),
        description='Hot and cold, or `"best"`: 1 to 4 on each side, and up to 12 while more give a better design.',
    )
    direction: Annotated[Direction, fields.DIRECTION] = Field(
        "counter", description="`parallel`: both streams enter at one end of the plate."
    )
    channels: ChannelCounts | None = Field(None, description="With `plate.mix`, such as `{ H = 10, M = 14 }`.")
    connection: Annotated[Literal["u", "z"], Choice(("u", "z"))] = Field(
        "u", description="U: a stream enters and leaves at one end of the frame. Z: at opposite ends."
    )
    units: Annotated[Span, Bounds(fields.UNITS), COMMON, fields.DEFAULT_VARIES] = Field(
        Span(1, 1),
        title="units in parallel",
        description="Identical units that share both flows equally. A pair bounds the count. Left out, a design with "
        "`plate.size` tries 1 to 4.",
    )


class DesignSection(Section):
    """The objective and the margin of a design, and what several duties share."""

    objective: Annotated[str, Choice(("area", "purchase cost", "annual cost")), FOR_DESIGN] = Field(
        "area", description="What the design minimises. With `annual cost` the allowed pressure drops may be left out."
    )
    heights: Annotated[Literal["free", "equal", "balanced"], Choice(("free", "equal", "balanced"))] = Field(
        "free",
        title="rule for the gaps",
        description="`equal`: one gap. `balanced`: both sides use the same share of their allowed drop and, with a "
        "material or a size, the same number of channels. `free`: two independent gaps.",
    )
    margin: Annotated[float, Quantity(units.FRACTION, 0, 5), FOR_DESIGN] = Field(0.0, description="Spare area.")
    min_approach: Annotated[float, Quantity(units.DIFFERENCE, 0.01, 500)] = Field(
        1.0,
        title="least approach",
        description="Where a temperature or a flow is free: the least difference between the streams.",
    )
    share: Annotated[Literal["plate", "exchanger"] | None, Choice(("plate", "exchanger"))] = Field(
        None, description="With several duties: one pressing with a pack for each, or one pack for all."
    )
    plate_types: Annotated[int, Count(units.NUMBER, 1, 10)] = Field(
        1, title="number of pressings", description='With `share = "plate"`: how many pressings.'
    )


class ModelSection(Section):
    """The choice of equations, and their constants."""

    correlation: Annotated[str, Choice(tuple(correlations()))] = Field(
        "generalised",
        description="Some correlations narrow `plate.angle` and the default `plate.gamma` to the range that they "
        "were measured on.",
    )
    basis: Annotated[str, Choice(tuple(BASES)), FOR_DESIGN_AND_RATE] = Field(
        "published",
        description="The generalised correlation as published, as typical real plates behave, or as the worst one in "
        "ten does.",
    )
    heat_transfer: Annotated[str | None, Choice(ANALOGIES)] = Field(
        None,
        title="heat-transfer analogy",
        description="The generalised correlation's analogy. Left out, each side has `reynolds` up to Pr 15, `karman` "
        "from Pr 30, and a blend between.",
    )
    zone_loss: Annotated[float, Quantity(units.NUMBER, 0, 1000)] = Field(
        ZONE_LOSS,
        title="distribution-zone loss",
        description="Velocity heads in one distribution zone at Re 2700. Commercial plates gave 25–110.",
    )
    steam_zone_loss: Annotated[float | None, Quantity(units.NUMBER, 0, 1000)] = Field(
        None, description="The same on a condenser's steam side. Left out: `zone_loss`, which is from liquid plates."
    )
    port_loss: Annotated[float, fields.PORT_HEADS] = Field(
        PORT_LOSS, description="Velocity heads in the ports, for each pass."
    )
    heat_transfer_factor: Annotated[float, fields.FACTOR] = Field(1.0, description="Multiplies both film coefficients.")
    friction_factor: Annotated[float, fields.FACTOR] = Field(
        1.0, description="Multiplies the channels' pressure drops."
    )
    chisholm: Annotated[float, Quantity(units.NUMBER, 0, 50)] = Field(
        CHISHOLM, title="Chisholm constant", description="C in the two-phase friction of a condenser."
    )
    flow: Annotated[Literal["even", "by channel"], Choice(("even", "by channel"))] = Field(
        "even",
        title="flow among channels",
        description="`by channel` adds the channel-by-channel rating, and makes `design` keep its margin by that. "
        "Left out, a design with a size passes its load by it.",
    )
    cells: Annotated[int | None, Count(units.NUMBER, 4, 200)] = Field(
        None,
        title="number of cells",
        description="Cells along the plate. Left out: 30 for a deposit, 24 for a condenser.",
    )


class CampaignSection(Section):
    """The time between two cleanings."""

    duration: Annotated[float, Quantity(units.TIME, 60, 10 * 31_557_600)] = Field(title="campaign duration")
    steps: Annotated[int, Count(units.NUMBER, 2, 5000)] = Field(
        60, description="Steps of the history. The integrator takes none longer than two of them."
    )
    fixed_resistance: Annotated[float | None, Quantity(units.RESISTANCE, 1e-9, 0.02)] = Field(
        None,
        description="For the usual design that `design` shows beside its own. "
        "Left out, it is the resistance that the design reaches on its last day.",
    )
    min_heat_load: Annotated[float | None, fields.HEAT_LOAD] = Field(
        None,
        title="least heat load",
        description="The duty limit for `foul`, `retrofit` and a log's forecast. Left out: the case's duty.",
    )


class DutyEntry(Section):
    """One of several duties. What it leaves out comes from the top of the case."""

    name: Annotated[str, fields.Text()] = ""
    weight: Annotated[float, Quantity(units.NUMBER, 1e-9, 1e12)] = Field(
        1.0, description="Its share in the weighted mean: the units sold or, in one exchanger, the hours run."
    )
    heat_load: Annotated[float | None, fields.HEAT_LOAD] = None
    hot: Stream = Field(default_factory=Stream, description="Any key of `[hot]`.")
    cold: Stream = Field(default_factory=Stream, description="Any key of `[cold]`.")
    plate: PlateSection | None = Field(None, description="Any key of `[plate]`. For `rate` only.")
    pack: PackSection | None = Field(None, description="Any key of `[pack]` for `rate`, and `passes` for `design` too.")


class Case(Section):
    """A checked case: the duty, and all that the user says about the exchanger. Make one with `load_case`.

    A case cannot be changed; `load_case(case, settings)` makes a changed copy, and a case that was made or changed in
    any other way, such as by `model_copy`, is refused. The attributes are the keys and tables of a case file, which
    docs/case.md describes. Numbers are in SI, with temperatures in K and angles in degrees.

    Attributes
    ----------
    format : int
        The version of the file format.
    name : str
        The title of the case in results and reports.
    heat_load : float or None
        The heat load in W, if the case states it.
    hot, cold : Stream
        The two streams, with their fluids, temperatures, flows, fouling and limits.
    plate : PlateSection
        The plate's sizes or the bounds on them, its material, and any catalogue plate.
    pack : PackSection
        The number of plates, the passes and the units in parallel.
    design : DesignSection
        The objective and the margin of a design, and what several duties share.
    model : ModelSection
        The correlation, its basis and its factors.
    cost : CostSection or None
        The prices of the exchanger and of pumping.
    campaign : CampaignSection or None
        The time between two cleanings, through which a deposit grows.
    retrofit : RetrofitSection
        The options and prices that `retrofit` compares.
    quote : QuoteSection or None
        The vendor's figures that `check` judges.
    catalogue : dict of str to PlateType
        The case's own catalogue plates, by name.
    sizes : dict of str to Size
        The case's own frame sizes, by name.
    columns : dict of str to str
        The case key that each heading of a table stands for, or "skip".
    duty : tuple of DutyEntry
        The duties of a case that has several.

    Examples
    --------
    >>> import phe_opt
    >>> case = phe_opt.load_case({"hot": {"fluid": "water", "max_pressure_drop": "50 kPa"}})
    >>> round(case.hot.max_pressure_drop), case.design.objective
    (50000, 'area')
    """

    format: Annotated[int, Count(units.NUMBER, 1, FORMAT)] = Field(FORMAT, description="Version of the file format.")
    name: Annotated[str, fields.Text(), COMMON] = ""
    heat_load: Annotated[float | None, fields.HEAT_LOAD, COMMON] = Field(
        None, description="Give enough of the load, the flows and the temperatures to settle the rest."
    )
    hot: Stream = Field(default_factory=Stream, title="hot side")
    cold: Stream = Field(default_factory=Stream, title="cold side")
    plate: PlateSection = Field(default_factory=PlateSection)
    pack: PackSection = Field(default_factory=PackSection)
    design: DesignSection = Field(default_factory=DesignSection)
    model: ModelSection = Field(default_factory=ModelSection)
    cost: CostSection | None = None
    campaign: CampaignSection | None = Field(None, title="fouling campaign")
    retrofit: RetrofitSection = Field(default_factory=RetrofitSection)
    quote: QuoteSection | None = None
    catalogue: dict[str, PlateType] = Field(default_factory=dict)
    sizes: dict[str, Size] = Field(default_factory=dict)
    columns: dict[str, str] = Field(
        default_factory=dict, description='From a table\'s own headings to keys, or to `"skip"`. See [Tables](#tables).'
    )
    duty: tuple[DutyEntry, ...] = Field((), max_length=MOST_DUTIES)

    # `_source` is the case as written, with other files' content drawn in. Saved files and variants start from it.
    _source: dict[str, Any] = PrivateAttr(default_factory=dict)
    _files: tuple[str, ...] = PrivateAttr(())
    _notices: tuple[Notice, ...] = PrivateAttr(())


def source_of(case: Case) -> dict[str, Any]:
    """Return the case as the user wrote it, with the settings applied and the content of other files drawn in."""
    return case._source


def files_of(case: Case) -> tuple[str, ...]:
    """Return the path of every file that the case was read from."""
    return case._files


def notices_of(case: Case) -> tuple[Notice, ...]:
    """Return the warnings that arose when the case's files were read, such as a guessed encoding."""
    return case._notices


def plate_types(case: Case) -> dict[str, PlateType]:
    """Return the packaged catalogue plates and the case's own, by name. The case's own win if a name is in both."""
    return packaged_catalogue() | case.catalogue


def stream_of(case: Case, side: str) -> Stream:
    return case.hot if side == "hot" else case.cold


def deposit_laws(case: Case) -> dict[str, DepositLaw]:
    """Return the growth law of each side that has a deposit: its preset, with any constants that the case states."""
    laws = {}
    for side in SIDES:
        if deposit := stream_of(case, side).deposit:
            table = deposit if isinstance(deposit, DepositTable) else DepositTable(preset=deposit)
            laws[side] = DepositLaw(
                **DEPOSIT_PRESETS[table.preset] | table.model_dump(exclude={"preset"}, exclude_none=True)
            )
    return laws


def has_own_growth_law(case: Case) -> bool:
    """Say whether the case has deposits that all state a rate of their own, as one that was fitted to a log does."""
    deposits = [deposit for side in SIDES if (deposit := stream_of(case, side).deposit)]
    return bool(deposits) and all(not isinstance(law, str) and (law.transport or law.reaction) for law in deposits)
