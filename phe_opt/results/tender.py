"""The figures that a tender sheet states beyond those of a result. A figure is None where it is not known."""

from dataclasses import dataclass

from phe_opt.physics.fluids.liquid import Liquid
from phe_opt.results.exchanger import Result


@dataclass(frozen=True, kw_only=True)
class TenderStream:
    """A stream's volume flow, and its properties at both ends.

    Steam's properties are those of its saturated vapour at the inlet, and of its condensate at the outlet.
    """

    volume_flow_m3_s: float
    at_inlet: Liquid
    at_outlet: Liquid
    inlet_quality: float | None = None


@dataclass(frozen=True)
class Port:
    """A port's diameter, with the nearest nominal pipe size as `dn` and as `nps`."""

    diameter_m: float
    dn: int
    nps: float


@dataclass(frozen=True, kw_only=True)
class TenderSide:
    """One side of the unit, over all the duties that it serves."""

    angle_deg: float | None
    pitch_m: float | None
    design_pressure_Pa: float | None  # gauge
    design_pressure_is_assumed: bool
    highest_C: float
    inlet_port: Port | None
    outlet_port: Port | None
    hold_up_m3: float


@dataclass(frozen=True, kw_only=True)
class TenderUnit:
    """The construction of the unit that is asked for.

    `gaskets` is None for a fluid whose chemistry is not known, and empty where no listed rubber suits.
    """

    hot: TenderSide
    cold: TenderSide
    field_length_m: float | None
    thickness_m: float
    thickness_is_assumed: bool
    gaskets: tuple[str, ...] | None
    pack_length_m: float
    mass_kg: float | None


@dataclass(frozen=True, kw_only=True)
class TenderDuty:
    result: Result
    hot: TenderStream
    cold: TenderStream
    needed_coefficient_W_m2K: float | None
    unit: TenderUnit


@dataclass(frozen=True, kw_only=True)
class Tender:
    result: Result
    duties: tuple[TenderDuty, ...]
    is_one_unit: bool
