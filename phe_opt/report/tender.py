"""What the tender sheet says. The workbook and the report's first printed page both show it.

The buyer's requirements, our estimate and the vendor's offer each have a column. No size of our plate is required.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.stream import PropertyTable, Stream
from phe_opt.case.sizes import SPARE_ROOM
from phe_opt.case.system.links import Passage, budgets_of
from phe_opt.rating.construction import uses_spare_room
from phe_opt.report.datasheet import DIRECTIONS
from phe_opt.report.display import Display
from phe_opt.report.render.document import shortened
from phe_opt.report.render.form import BLANK, Cell, Form, Part, Row
from phe_opt.report.tender_notes import basis_of, notes_of, warnings_of
from phe_opt.report.words import plate_angles
from phe_opt.results.duties import duties_of
from phe_opt.results.exchanger import SideResult
from phe_opt.results.tender import Port, Tender, TenderSide, TenderStream

_COLUMNS = ("Required", "Our estimate (indicative)", "Offered")
_BY_SIDE = ("hot", "cold") * len(_COLUMNS)
_LONGEST_NAME = 48
_USUAL_NOZZLES = "1 in, 1 out"
# A cell's value in SI. None does not apply, and an empty text is a blank to fill in.
Value = float | str | Cell | None


class _Side(NamedTuple):
    """The stated, rated and built figures of one side on one duty."""

    name: str
    stated: Stream
    rated: SideResult
    stream: TenderStream
    built: TenderSide


OfASide = Callable[[_Side], Value]


def _nothing(_: _Side) -> None:
    return None


def _at_most(value: float | None) -> Value:
    return Cell(value, bound="≤ ") if value else None


def _at_least(value: float | None) -> Value:
    return Cell(value, bound="≥ ") if value else None


def tender_forms(tender: Tender, display: Display) -> list[Form]:
    """Return the tender sheet as one page for each duty."""
    return [_Page(tender, place, display).form() for place in range(len(tender.duties))]


class _Page:
    def __init__(self, tender: Tender, place: int, display: Display) -> None:
        self.tender, self.place, self.display = tender, place, display
        self.duty = duty = tender.duties[place]
        self.result, self.case, self.unit = duty.result, duty.result.case, duty.unit
        self.sides = [
            _Side(name, getattr(self.case, name), rated, getattr(duty, name), getattr(duty.unit, name))
            for name, rated in self.result.sides.items()
        ]

    def form(self) -> Form:
        whole, count = self.tender.result, len(duties_of(self.tender.result))
        title, service, unit_title = "Plate heat exchanger: tender sheet", whole.name, "Unit"
        if count > 1:
            title += f", duty {self.place + 1} of {count}"
            service = ": ".join(shortened(name, 2 * _LONGEST_NAME) for name in (whole.name, self.result.name) if name)
            unit_title = "One unit for all duties" if self.tender.is_one_unit else "This duty's own unit"
        heading = [
            Row("Item", "", [BLANK]),
            Row("Service", "", [Cell(shortened(service, 4 * _LONGEST_NAME))]),
            Row("Revision", "", [BLANK]),
            Row("Date", "", [Cell(date.today().isoformat())]),
            Row("Basis of our estimate", "", [Cell(basis_of(self.result))]),
        ]
        parts = [
            _part("Duty", _COLUMNS, self._duty_rows()),
            _part("Streams", _BY_SIDE, self._stream_rows()),
            _part("Mechanical", _BY_SIDE, self._mechanical_rows()),
            _part(unit_title, _BY_SIDE, self._unit_rows()),
        ]
        warnings, notes = warnings_of(whole, self.result, self.display), notes_of(self.duty, self.display)
        return Form(title, len(_COLUMNS), len(_BY_SIDE), heading, parts, warnings, notes)

    def _cell(self, what: str, value: Value) -> Cell:
        """`what` is the kind of quantity, or empty for a text or a plain number."""
        cell = value if isinstance(value, Cell) else Cell(value)
        if not (what and isinstance(cell.value, int | float)):
            return cell if cell.value else Cell(cell.value)
        shown = self.display.value(what, cell.value)
        # What a search leaves of a margin or a quality is no figure.
        shown = round(shown, 2) + 0.0 if what in ("share", "temperature") else shown
        return replace(cell, value=shown, digits=5 if what == "temperature" else 4)

    def _row(self, label: str, what: str, required: Sequence[Value], estimated: Sequence[Value]) -> Row:
        cells = [self._cell(what, value) for value in (*required, *estimated)]
        return Row(label, self.display.unit(what) if what else "", [*cells, *[BLANK] * len(required)])

    def row(self, label: str, what: str = "", required: Value = None, estimated: Value = None) -> Row:
        return self._row(label, what, [required], [estimated])

    def pair(self, label: str, what: str = "", required: OfASide = _nothing, estimated: OfASide = _nothing) -> Row:
        return self._row(label, what, list(map(required, self.sides)), list(map(estimated, self.sides)))

    def _of_the_duty(self, key: str, value: float) -> Cell:
        """What a rating solved for is not what the buyer stated, so he must confirm it."""
        return Cell(value, is_assumed=key in self.result.solved)

    def _duty_rows(self) -> Iterator[Row]:
        result = self.result
        yield self.row("Heat load", "heat", self._of_the_duty("heat_load", result.heat_load_W))
        yield self.row("Margin beyond fouling", "share", _at_least(self.case.design.margin), result.margin)
        yield self.row("Heat-transfer area", "area", estimated=result.area_m2)
        yield self.row("Mean temperature difference", "difference", estimated=result.lmtd_K)
        if result.lmtd_correction != 1:
            yield self.row("Its correction for passes", estimated=result.lmtd_correction)
        yield self.row("Clean k", "coefficient", estimated=result.clean_coefficient_W_m2K)
        yield self.row("Service k, with fouling", "coefficient", estimated=result.overall_coefficient_W_m2K)
        yield self.row("k that the duty needs", "coefficient", estimated=self.duty.needed_coefficient_W_m2K)

    def _stream_rows(self) -> Iterator[Row]:
        given = self._of_the_duty
        yield self.pair("Fluid", "", lambda side: shortened(side.rated.fluid, _LONGEST_NAME))
        yield self.pair("Mass flow", "flow", lambda side: given(f"{side.name}.flow", side.rated.flow_kg_s))
        yield self.pair(
            "Volume flow, inlet", "volume flow", lambda side: given(f"{side.name}.flow", side.stream.volume_flow_m3_s)
        )
        yield self.pair(
            "Temperature, inlet", "temperature", lambda side: given(f"{side.name}.inlet", side.rated.inlet_C)
        )
        yield self.pair(
            "Temperature, outlet",
            "temperature",
            lambda side: None if _follows_the_drop(side) else given(f"{side.name}.outlet", side.rated.outlet_C),
            lambda side: side.rated.outlet_C if _follows_the_drop(side) else None,
        )
        yield self.pair("Vapour, inlet", "share", lambda side: side.stream.inlet_quality)
        yield self.pair("Vapour, outlet", "share", lambda side: side.rated.outlet_quality)
        yield self.pair("Inlet pressure, absolute", "pressure", self._pressure)
        yield self.pair(
            "Pressure drop",
            "drop",
            lambda side: _at_most(side.rated.max_pressure_drop_Pa) or "",
            lambda side: side.rated.pressure_drop_Pa,
        )
        yield self.pair("Drop over all linked duties", "drop", self._budget)
        yield self.pair(
            "Wall shear",
            "shear",
            lambda side: _at_least(side.stated.min_wall_shear),
            lambda side: side.rated.wall_shear_Pa,
        )
        yield self.pair("Fouling resistance", "resistance", _stated_fouling, lambda side: side.rated.fouling_m2K_W)
        for name in ("density", "heat_capacity", "viscosity", "conductivity"):
            yield from (self._property_row(name, end) for end in ("inlet", "outlet"))

    def _pressure(self, side: _Side) -> Cell:
        is_assumed = side.rated.pressure_is_assumed or f"{side.name}.pressure" in self.result.solved
        return Cell(side.rated.pressure_Pa, is_assumed)

    def _budget(self, side: _Side) -> Value:
        budgets = budgets_of(self.tender.result.case)
        allowed_drops = [budget.allowed for budget in budgets if Passage(self.place, side.name) in budget.path]
        return _at_most(min(allowed_drops, default=None))

    def _property_row(self, name: str, end: str) -> Row:
        """The buyer's own table binds the vendor. Any other figure is ours."""
        values = [getattr(getattr(side.stream, f"at_{end}"), name) for side in self.sides]
        are_own = [isinstance(side.stated.fluid, PropertyTable) for side in self.sides]
        required = [value if is_own else None for value, is_own in zip(values, are_own, strict=True)]
        estimated = [None if is_own else value for value, is_own in zip(values, are_own, strict=True)]
        what = name.replace("_", " ")
        return self._row(f"{what.capitalize()}, {end}", what, required, estimated)

    def _mechanical_rows(self) -> Iterator[Row]:
        plate, unit = self.case.plate, self.unit
        yield self.row("Design code", required="")
        yield self.pair(
            "Design pressure",
            "gauge",
            lambda side: Cell(side.built.design_pressure_Pa or "", side.built.design_pressure_is_assumed),
        )
        yield self.pair("Test pressure", "gauge", lambda _: "")
        yield self.pair("Design temperature", "temperature", lambda _: "")
        yield self.pair("Highest working temperature", "temperature", estimated=lambda side: side.built.highest_C)
        yield self.pair("Flange rating", "", lambda _: "")
        yield self.row("Construction", required=Cell(plate.construction, "construction" not in plate.model_fields_set))
        yield self.row("Plate material", required=shortened(self.result.plate.material or "", _LONGEST_NAME))
        yield self.row(
            "Sheet thickness",
            "size",
            _at_least(self._least_thickness()),
            Cell(unit.thickness_m, unit.thickness_is_assumed),
        )
        if not plate.is_brazed:
            yield self.row("Gaskets", required="", estimated=_gaskets(unit.gaskets))
            # Where our own pack has used that room, the buyer must say how much he wants.
            room = "" if uses_spare_room(self.result) else Cell(SPARE_ROOM, is_assumed=True, bound="≥ ")
            yield self.row("Room for more plates", "share", room)

    def _least_thickness(self) -> float | None:
        """A rating's case describes a pack, and asks nothing of another."""
        if self.result.status != "optimal" or "thickness" not in self.case.plate.model_fields_set:
            return None
        stated = self.case.plate.thickness
        return stated.low if isinstance(stated, Span) else stated

    def _unit_rows(self) -> Iterator[Row]:
        result, plate, unit = self.result, self.result.plate, self.unit
        yield self.row("Size", estimated=plate.size)
        yield self.row("Units in parallel", estimated=result.units if result.units > 1 else None)
        yield self.row("Plates", estimated=result.plates)
        yield self.row("Direction", estimated=DIRECTIONS[result.direction])
        yield self.pair("Passes × channels in each", estimated=lambda side: _arrangement(side.rated))
        yield self.pair(
            "Plate type",
            estimated=lambda side: shortened(getattr(plate, f"{side.name}_type") or "", _LONGEST_NAME) or None,
        )
        yield self.row("Corrugated length", "size", estimated=unit.field_length_m)
        yield self.row("Channel width", "size", estimated=plate.width_m)
        if result.channel_kinds:
            yield from (
                self.row(f"Angle β, {kind} plate", "angle", estimated=angle)
                for kind, angle in plate_angles(result).items()
            )
            yield self.pair("Kinds of channel", estimated=self._kinds)
        else:
            yield self.pair("Angle β", "angle", estimated=lambda side: side.built.angle_deg)
        yield self.pair(
            "Gap at the hot inlet" if result.zones else "Gap", "size", estimated=lambda side: side.rated.height_m
        )
        if result.zones:
            yield self.pair(
                "Gap at the hot outlet",
                "size",
                estimated=lambda side: getattr(result.zones[-1], f"{side.name}_height_m"),
            )
        yield self.pair("Pitch", "size", estimated=lambda side: side.built.pitch_m)
        if all(side.built.inlet_port == side.built.outlet_port for side in self.sides):
            yield from self._port_rows("Ports", lambda side: side.built.inlet_port)
        else:
            yield from self._port_rows("Inlet port", lambda side: side.built.inlet_port)
            yield from self._port_rows("Outlet port", lambda side: side.built.outlet_port)
        if any(self._nozzles(side) != _USUAL_NOZZLES for side in self.sides):
            yield self.pair("Nozzles", estimated=self._nozzles)
        yield self.pair("Hold-up", "hold-up", estimated=lambda side: side.built.hold_up_m3)
        yield self.row("Pack length", "size", estimated=unit.pack_length_m)
        yield self.row("Mass of the plates", "mass", estimated=unit.mass_kg)

    def _kinds(self, side: _Side) -> str:
        return " + ".join(f"{getattr(kind, f'{side.name}_channels')} {kind.kind}" for kind in self.result.channel_kinds)

    def _nozzles(self, side: _Side) -> str:
        """The pressure drops and the share of each channel hold only for this piping."""
        if side.stated.connections == 2:
            return "2 in, 2 out: both ends"
        return "at opposite ends (Z)" if self.case.pack.connection == "z" else _USUAL_NOZZLES

    def _port_rows(self, label: str, read: Callable[[_Side], Port | None]) -> Iterator[Row]:
        def of_port(name: str) -> OfASide:
            return lambda side: getattr(read(side), name, "not counted")

        standard = "DN" if self.display.system == "si" else "NPS"
        yield self.pair(label, "size", estimated=of_port("diameter_m"))
        yield self.pair(f"{label}, nearest {standard}", estimated=of_port(standard.lower()))


def _part(title: str, header: Sequence[str], rows: Iterator[Row]) -> Part:
    """Build one part of the form, and leave out the rows that have nothing but the offer's blanks."""

    def has_content(row: Row) -> bool:
        offered = len(row.cells) // len(_COLUMNS)
        return any(cell.value is not None for cell in row.cells[:-offered])

    return Part(title, header, list(filter(has_content, rows)))


def _follows_the_drop(side: _Side) -> bool:
    """Condensate that need not be subcooled leaves at a temperature that depends on the plate."""
    return side.stream.inlet_quality is not None and side.stated.outlet is None


def _stated_fouling(side: _Side) -> Value:
    """A deposit or a law of shear gives each plate its own."""
    if "fouling" in side.stated.model_fields_set:
        return side.stated.fouling
    return None if side.rated.fouling_m2K_W else Cell(0.0, is_assumed=True)


def _arrangement(side: SideResult) -> str:
    """Passes that cannot be equal are written as a sum."""
    each, left_over = divmod(side.channels, side.passes)
    equal = f"{side.passes - left_over} × {each}"
    return f"{equal} + {left_over} × {each + 1}" if left_over else equal


def _gaskets(rubbers: tuple[str, ...] | None) -> str | None:
    return None if rubbers is None else ", ".join(rubbers) or "no usual rubber"
