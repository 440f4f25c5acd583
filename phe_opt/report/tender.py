"""What the tender sheet says. The workbook and the report's first printed page both show it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from phe_opt.report.datasheet import DIRECTIONS
from phe_opt.report.display import Display
from phe_opt.report.render.document import shortened
from phe_opt.report.render.form import BLANK, Cell, Form, Part, Row
from phe_opt.report.tender_notes import basis_of, notes_of, warnings_of
from phe_opt.results.duties import duties_of
from phe_opt.results.exchanger import Result, SideResult
from phe_opt.results.tender import Port, Tender, TenderDuty, TenderSide, TenderStream

Item = TypeVar("Item")
DUTIES_A_PAGE = 4
_LONGEST_NAME = 48
_USUAL_NOZZLES = "1 in, 1 out"


class _Side(NamedTuple):
    """All that is known of one side on one duty."""

    name: str
    duty: Result
    rated: SideResult
    stream: TenderStream
    built: TenderSide


def _sides(duties: Sequence[TenderDuty]) -> list[_Side]:
    return [
        _Side(name, duty.result, rated, getattr(duty, name), getattr(duty.unit, name))
        for duty in duties
        for name, rated in duty.result.sides.items()
    ]


@dataclass(frozen=True)
class _Across(Generic[Item]):
    """Writes rows that have one cell for each of its items."""

    items: Sequence[Item]
    display: Display

    def row(
        self,
        label: str,
        what: str,
        read: Callable[[Item], float | str | None],
        is_assumed: Callable[[Item], bool] = lambda _: False,
    ) -> Row:
        """`what` is the kind of quantity that `read` gives in SI, or empty for a text or a plain number."""
        cells = []
        for item in self.items:
            value = read(item)
            if what and isinstance(value, int | float):
                value = self.display.value(what, value)
                # What a search leaves of a margin or a quality is no figure.
                value = round(value, 2) + 0.0 if what in ("share", "temperature") else value
            cells.append(Cell(value, is_assumed(item) and value not in (None, ""), 5 if what == "temperature" else 4))
        return Row(label, self.display.unit(what) if what else "", cells)


def tender_forms(tender: Tender, display: Display) -> list[Form]:
    """One page for every four duties."""
    starts = range(0, len(tender.duties), DUTIES_A_PAGE)
    return [_form(tender, tender.duties[start : start + DUTIES_A_PAGE], start, display) for start in starts]


def _form(tender: Tender, duties: Sequence[TenderDuty], start: int, display: Display) -> Form:
    result = tender.result
    count = len(duties_of(result))
    title = "Plate heat exchanger: tender sheet"
    if count > DUTIES_A_PAGE:
        shown = f"duties {start + 1} to {start + len(duties)}" if len(duties) > 1 else f"duty {start + 1}"
        title += f", {shown} of {count}"
    units = duties[:1] if tender.is_one_unit else duties
    names = [shortened(duty.result.name, _LONGEST_NAME) for duty in duties] if count > 1 else []
    unit_title = "Unit" if count == 1 else "One unit for all duties" if tender.is_one_unit else "A unit for each duty"
    parts = [
        Part("Duty", names, _stated(_duty_rows(_Across(duties, display)))),
        Part("Streams", ["hot", "cold"] * len(duties), _stated(_stream_rows(_Across(_sides(duties), display)))),
        Part(unit_title, [], _stated(_unit_rows(_Across(units, display), _Across(_sides(units), display)))),
        Part(
            "Mechanical",
            ["hot", "cold"] * len(units),
            _stated(_mechanical_rows(_Across(units, display), _Across(_sides(units), display))),
        ),
    ]
    solvers = [] if result.solver.name.startswith("phe-opt") else [f"{result.solver.name} {result.solver.version}"]
    versions = ", ".join([f"phe-opt {version('phe-opt')}", *solvers])
    heading = [
        Row("Item", "", [BLANK]),
        Row("Service", "", [Cell(shortened(result.name, 3 * _LONGEST_NAME))]),
        Row("Date and versions", "", [Cell(f"{date.today().isoformat()}; {versions}")]),
        Row("Basis", "", [Cell(shortened(basis_of(duties), 4 * _LONGEST_NAME))]),
    ]
    warnings, notes = warnings_of(tender, duties, display), notes_of(duties, display)
    return Form(title, 2 * len(duties), heading, parts, warnings, notes)


def _stated(rows: Iterator[Row]) -> list[Row]:
    """Without the rows that apply to no duty on the page."""
    return [row for row in rows if any(cell.value is not None for cell in row.cells)]


def _or_blank(value: float | str | None) -> float | str:
    return "" if value is None else value


def _duty_rows(duties: _Across[TenderDuty]) -> Iterator[Row]:
    yield duties.row("Heat load", "heat", lambda duty: duty.result.heat_load_W)
    yield duties.row("Mean temperature difference", "difference", lambda duty: duty.result.lmtd_K)
    if any(duty.result.lmtd_correction != 1 for duty in duties.items):
        yield duties.row("Its correction for passes", "", lambda duty: duty.result.lmtd_correction)
    yield duties.row("Clean k", "coefficient", lambda duty: duty.result.clean_coefficient_W_m2K)
    yield duties.row("Service k, with fouling", "coefficient", lambda duty: duty.result.overall_coefficient_W_m2K)
    yield duties.row("k that the duty needs", "coefficient", lambda duty: duty.needed_coefficient_W_m2K)
    yield duties.row("Margin beyond fouling", "share", lambda duty: duty.result.margin)


def _stream_rows(sides: _Across[_Side]) -> Iterator[Row]:
    yield sides.row("Fluid", "", lambda side: shortened(side.rated.fluid, _LONGEST_NAME))
    yield sides.row("Mass flow", "flow", lambda side: side.rated.flow_kg_s)
    yield sides.row("Volume flow, inlet", "volume flow", lambda side: side.stream.volume_flow_m3_s)
    yield sides.row("Temperature, inlet", "temperature", lambda side: side.rated.inlet_C)
    yield sides.row("Temperature, outlet", "temperature", lambda side: side.rated.outlet_C)
    yield sides.row("Vapour, inlet", "share", lambda side: side.stream.inlet_quality)
    yield sides.row("Vapour, outlet", "share", lambda side: side.rated.outlet_quality)
    yield sides.row(
        "Inlet pressure, absolute",
        "pressure",
        lambda side: side.rated.pressure_Pa,
        is_assumed=lambda side: side.rated.pressure_is_assumed,
    )
    for name in ("density", "heat_capacity", "viscosity", "conductivity"):
        what = name.replace("_", " ")
        for end in ("inlet", "outlet"):
            yield sides.row(f"{what.capitalize()}, {end}", what, attrgetter(f"stream.at_{end}.{name}"))
    yield sides.row("Pressure drop, allowed", "drop", lambda side: _or_blank(side.rated.max_pressure_drop_Pa))
    yield sides.row("Pressure drop, calculated", "drop", lambda side: side.rated.pressure_drop_Pa)
    yield sides.row("Wall shear", "shear", lambda side: side.rated.wall_shear_Pa)
    yield sides.row("Passes × channels in each", "", lambda side: _arrangement(side.rated))
    yield sides.row("Fouling resistance", "resistance", lambda side: side.rated.fouling_m2K_W, _fouling_is_assumed)


def _arrangement(side: SideResult) -> str:
    """Passes that cannot be equal are written as a sum."""
    each, left_over = divmod(side.channels, side.passes)
    equal = f"{side.passes - left_over} × {each}"
    return f"{equal} + {left_over} × {each + 1}" if left_over else equal


def _fouling_is_assumed(side: _Side) -> bool:
    return not side.rated.fouling_m2K_W and "fouling" not in getattr(side.duty.case, side.name).model_fields_set


def _unit_rows(units: _Across[TenderDuty], sides: _Across[_Side]) -> Iterator[Row]:
    yield units.row("Size", "", lambda duty: duty.result.plate.size)
    yield units.row("Construction", "", lambda duty: "brazed" if duty.result.case.plate.is_brazed else None)
    has_several = any(duty.result.units > 1 for duty in units.items)
    yield units.row("Units in parallel", "", lambda duty: duty.result.units if has_several else None)
    yield units.row("Heat-transfer area", "area", lambda duty: duty.result.area_m2)
    yield units.row("Plates fitted", "", lambda duty: duty.result.plates)
    yield units.row("Plates with 20 % spare", "", lambda duty: duty.unit.plates_with_spare)
    yield units.row("Direction", "", lambda duty: DIRECTIONS[duty.result.direction])
    yield sides.row("Plate type", "", _plate_type)
    yield units.row("Corrugated length", "size", lambda duty: duty.unit.field_length_m)
    yield units.row("Channel width", "size", lambda duty: duty.result.plate.width_m)
    yield sides.row(
        "Angle β", "angle", lambda side: None if side.duty.channel_kinds else _or_blank(side.built.angle_deg)
    )
    yield units.row("Angle β, soft plate", "angle", lambda duty: _angle_in_mix(duty.result, min, unless_only="H"))
    yield units.row("Angle β, hard plate", "angle", lambda duty: _angle_in_mix(duty.result, max, unless_only="L"))
    yield sides.row("Kinds of channel", "", _kinds)
    is_tapered = any(duty.result.zones for duty in units.items)
    yield sides.row("Gap at the hot inlet" if is_tapered else "Gap", "size", lambda side: side.rated.height_m)
    yield sides.row("Gap at the hot outlet", "size", _last_gap)
    yield sides.row("Pitch", "size", lambda side: _or_blank(side.built.pitch_m))


def _plate_type(side: _Side) -> str | None:
    name = getattr(side.duty.plate, f"{side.name}_type")
    return shortened(name, _LONGEST_NAME) if name else None


def _angle_in_mix(duty: Result, choose: Callable[[Sequence[float]], float], unless_only: str) -> float | None:
    """A pack with one kind of channel may have no plate of the other angle."""
    return choose(duty.case.plate.mix) if {kind.kind for kind in duty.channel_kinds} - {unless_only} else None


def _kinds(side: _Side) -> str | None:
    counts = [f"{getattr(kind, f'{side.name}_channels')} {kind.kind}" for kind in side.duty.channel_kinds]
    return " + ".join(counts) or None


def _last_gap(side: _Side) -> float | None:
    return getattr(side.duty.zones[-1], f"{side.name}_height_m") if side.duty.zones else None


def _mechanical_rows(units: _Across[TenderDuty], sides: _Across[_Side]) -> Iterator[Row]:
    yield sides.row(
        "Design pressure",
        "gauge",
        lambda side: _or_blank(side.built.design_pressure_Pa),
        is_assumed=lambda side: side.built.design_pressure_is_assumed,
    )
    yield sides.row("Design temperature", "temperature", lambda _: "")
    yield sides.row("Highest working temperature", "temperature", lambda side: side.built.highest_C)
    if all(side.built.inlet_port == side.built.outlet_port for side in sides.items):
        yield from _port_rows(sides, "Ports", lambda side: side.built.inlet_port)
    else:
        yield from _port_rows(sides, "Inlet port", lambda side: side.built.inlet_port)
        yield from _port_rows(sides, "Outlet port", lambda side: side.built.outlet_port)
    if any(_nozzles(side) != _USUAL_NOZZLES for side in sides.items):
        yield sides.row("Nozzles", "", _nozzles)
    yield sides.row("Hold-up", "hold-up", lambda side: side.built.hold_up_m3)
    yield units.row("Plate material", "", lambda duty: shortened(duty.result.plate.material or "", _LONGEST_NAME))
    yield units.row(
        "Sheet thickness",
        "size",
        lambda duty: duty.unit.thickness_m,
        is_assumed=lambda duty: duty.unit.thickness_is_assumed,
    )
    yield units.row("Gaskets that suit", "", _gaskets, is_assumed=lambda _: True)
    yield units.row("Pack length", "size", lambda duty: duty.unit.pack_length_m)
    yield units.row("Plates' mass, without port ends", "mass", lambda duty: _or_blank(duty.unit.mass_kg))


def _nozzles(side: _Side) -> str:
    """The pressure drops and the share of each channel hold only for this piping."""
    case = side.duty.case
    if getattr(case, side.name).connections == 2:
        return "2 in, 2 out: both ends"
    return "at opposite ends (Z)" if case.pack.connection == "z" else _USUAL_NOZZLES


def _port_rows(sides: _Across[_Side], label: str, read: Callable[[_Side], Port | None]) -> Iterator[Row]:
    def of_port(name: str) -> Callable[[_Side], float | str]:
        return lambda side: getattr(read(side), name, "")

    standard = "DN" if sides.display.system == "si" else "NPS"
    yield sides.row(label, "size", of_port("diameter_m"))
    yield sides.row(f"{label}, nearest {standard}", "", of_port(standard.lower()))


def _gaskets(duty: TenderDuty) -> str | None:
    if duty.result.case.plate.is_brazed:
        return None
    if duty.unit.gaskets is None:
        return ""
    return ", ".join(duty.unit.gaskets) or "no usual rubber"
