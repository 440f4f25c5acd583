"""The heat balance: from any sufficient subset of load, flows and temperatures to all of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from phe_opt.case.fluids import fix_for, fluid_of
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.errors import CaseError, Problem
from phe_opt.message import Message, joined
from phe_opt.physics.effectiveness import Direction, Passes, lmtd_correction, log_mean
from phe_opt.physics.fluids.liquid import Fluid, Liquid
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

AGREEMENT = 0.02
_LOAD_SOURCES = {"stated": "the stated load is", "hot": "the hot stream gives", "cold": "the cold stream takes"}
WARMING = {"hot": -1.0, "cold": 1.0}


@dataclass(frozen=True)
class StreamDuty:
    """A liquid stream with nothing unknown. `stated` holds its limits and fouling."""

    stated: Stream
    fluid: Fluid
    flow: float
    inlet: float
    outlet: float

    @property
    def mean_temperature(self) -> float:
        return (self.inlet + self.outlet) / 2

    @property
    def pressure(self) -> float:
        """Absolute: the stated one, or else the one that is assumed."""
        return self.stated.pressure or self.fluid.assumed_pressure(max(self.inlet, self.outlet))

    @cached_property
    def liquid(self) -> Liquid:
        return self.fluid.at(self.mean_temperature)

    @property
    def volume_flow(self) -> float:
        """The stream's volume flow at its inlet, in m³/s."""
        return self.flow / self.fluid.at(self.inlet).density

    def leaving_at(self, outlet: float) -> "StreamDuty":
        return StreamDuty(self.stated, self.fluid, self.flow, self.inlet, outlet)

    def wall_ratio(self, wall: float, by_prandtl: bool) -> float:
        """Viscosity, or Prandtl number, in the bulk over that at the wall's temperature."""
        return self.liquid.wall_property(by_prandtl) / self.fluid.at(wall).wall_property(by_prandtl)

    @cached_property
    def capacity_rate(self) -> float:
        return self.flow * self.fluid.mean_heat_capacity(self.inlet, self.outlet)


@dataclass(frozen=True)
class Duty:
    heat_load: float
    hot: StreamDuty
    cold: StreamDuty
    direction: Direction

    @property
    def streams(self) -> dict[str, StreamDuty]:
        return {"hot": self.hot, "cold": self.cold}

    @property
    def inlet_difference(self) -> float:
        return self.hot.inlet - self.cold.inlet

    @property
    def cold_ends(self) -> tuple[float, float]:
        """The cold stream's temperature where the hot one enters, and where it leaves."""
        cold = self.cold
        return (cold.inlet, cold.outlet) if self.direction == "parallel" else (cold.outlet, cold.inlet)

    @property
    def end_differences(self) -> tuple[float, float]:
        first, last = self.cold_ends
        return self.hot.inlet - first, self.hot.outlet - last

    @property
    def lmtd(self) -> float:
        return log_mean(*self.end_differences)

    def correction(self, passes: Passes) -> float | None:
        hot_drop, cold_rise = self.hot.inlet - self.hot.outlet, self.cold.outlet - self.cold.inlet
        return lmtd_correction(hot_drop, cold_rise, self.inlet_difference, passes)

    def needed_conductance(self, correction: float | None) -> float:
        """k·A = Q/(F·LMTD). It is infinite where no area reaches the temperatures."""
        return self.heat_load / (correction * self.lmtd) if correction and self.lmtd else math.inf


def mass_flow(stream: Stream, inlet: float) -> float:
    assert stream.flow is not None
    return stream.flow.value * (fluid_of(stream).at(inlet).density if stream.flow.by_volume else 1.0)


def load_of(stream: Stream) -> float | None:
    """The heat that a fully stated liquid stream carries."""
    if stream.inlet is None or stream.outlet is None or stream.flow is None:
        return None
    heat_capacity = fluid_of(stream).mean_heat_capacity(stream.inlet, stream.outlet)
    return mass_flow(stream, stream.inlet) * heat_capacity * abs(stream.inlet - stream.outlet)


def states_duty(case: Case) -> bool:
    """Whether the case asks for a heat load, directly or by an outlet."""
    return any(value is not None for value in (case.heat_load, case.hot.outlet, case.cold.outlet))


def loads_of(case: Case) -> dict[str, float]:
    """The load by each of "stated", "hot" and "cold" that the case gives in full. Steam's is not among them."""
    liquids = [side for side in SIDES if not stream_of(case, side).is_steam]
    loads = {"stated": case.heat_load} | {side: load_of(stream_of(case, side)) for side in liquids}
    return {source: load for source, load in loads.items() if load is not None}


def disagreement(loads: dict[str, float]) -> float:
    return max(loads.values()) / min(loads.values()) - 1 if loads else 0.0


def loads_in_words(loads: dict[str, float]) -> Message:
    return joined(joined([_LOAD_SOURCES[source], units.POWER.of(load)], " ") for source, load in loads.items())


def density_advice(case: Case, loads: dict[str, float]) -> str:
    """A sentence, if the loads would agree with a cubic metre taken for a tonne."""
    loads_by_tonne = dict(loads)
    for side in SIDES:
        stream = stream_of(case, side)
        if side in loads and not stream.is_steam and stream.inlet and stream.flow and stream.flow.by_volume:
            loads_by_tonne[side] *= 1000 / fluid_of(stream).at(stream.inlet).density
    if disagreement(loads_by_tonne) > AGREEMENT:
        return ""
    return "Density is the likely cause: they agree if 1 m³ is taken as 1 t. If that was meant, give the flows by mass."


def agreed_load(case: Case, loads: dict[str, float], allowed: float = AGREEMENT) -> float:
    """The stated load, or else the larger that a stream carries. Surplus values must agree within `allowed`."""
    if not loads:
        message = "the duty is not determined. Give heat_load, or the inlet, outlet and flow of one stream."
        raise CaseError([Problem("heat_load", message, absent=True)])
    if disagreement(loads) > allowed:
        message = "the heat balance disagrees by over {allowed:g} %: {loads}. {advice}"
        advice = density_advice(case, loads) or "Correct a value, or leave one out."
        raise CaseError.at("heat_load", message, allowed=100 * allowed, loads=loads_in_words(loads), advice=advice)
    return loads.get("stated") or max(loads.values())


def complete_stream(side: str, stream: Stream, heat_load: float) -> StreamDuty:
    """Fill in the stream's one unknown. Where there is none, load and temperatures rule and the flow follows."""
    unknown_keys = [f"{side}.{key}" for key in ("inlet", "outlet", "flow") if getattr(stream, key) is None]
    if len(unknown_keys) > 1:
        message = f"the {side} stream is not determined. Give two of inlet, outlet and flow."
        raise CaseError([Problem(", ".join(unknown_keys), message, absent=True)])
    fluid = fluid_of(stream)
    inlet, outlet = stream.inlet or stream.outlet, stream.outlet or stream.inlet
    assert inlet is not None and outlet is not None
    if inlet == outlet:  # one end is open, and the heat capacity depends on where it lies
        for _ in range(50):
            change = WARMING[side] * heat_load / (mass_flow(stream, inlet) * fluid.mean_heat_capacity(inlet, outlet))
            if abs(outlet - inlet - change) < 1e-12:
                break
            inlet, outlet = (outlet - change, outlet) if stream.inlet is None else (inlet, inlet + change)
    if abs(outlet - inlet) < 1e-6:
        raise CaseError.at(f"{side}.flow", "is so large that this load leaves its temperature unchanged. Check both.")
    flow = heat_load / (fluid.mean_heat_capacity(inlet, outlet) * abs(outlet - inlet))
    return StreamDuty(stream, fluid, flow, inlet, outlet)


def range_problems(side: str, fluid: Fluid, inlet: float | None, outlet: float | None) -> Iterator[Problem]:
    for end, temperature in (("inlet", inlet), ("outlet", outlet)):
        if temperature is not None and (edge := fluid.edge_passed(temperature)):
            fact = "at {at} the {side} stream ({fluid}) {beyond}; the limit is {limit}"
            at, limit = degrees(temperature), degrees(edge.temperature)
            cause = Message(fact, at=at, side=side, fluid=fluid.name, beyond=edge.beyond, limit=limit)
            yield Problem(f"{side}.{end}", "{cause}. {fix}.", cause=cause, fix=fix_for(side, fluid, edge))


def order_problems(temperatures: Mapping[str, float | None]) -> Iterator[Problem]:
    """Temperatures, by dotted key, that no counterflow exchanger can give. Unknown ones are passed over."""
    orders = (
        ("hot.inlet", "cold.inlet", "the hot stream must enter warmer than the cold one. Are the two swapped?"),
        ("hot.inlet", "hot.outlet", "the hot stream must cool. Are its inlet and outlet swapped?"),
        ("cold.outlet", "cold.inlet", "the cold stream must warm. Are its inlet and outlet swapped?"),
        ("hot.inlet", "cold.outlet", "the temperatures cross. Lower the cold outlet or raise the cold flow."),
        ("hot.outlet", "cold.inlet", "the temperatures cross. Raise the hot outlet or the hot flow."),
    )
    for warmer, cooler, fix in orders:
        high, low = temperatures.get(warmer), temperatures.get(cooler)
        if high is not None and low is not None and high - low < 1e-6:
            key = warmer if warmer.endswith("outlet") else cooler
            message = "{warmer} ({high}) is not above {cooler} ({low}): {fix}"
            yield Problem(key, message, warmer=warmer, high=degrees(high), cooler=cooler, low=degrees(low), fix=fix)


def resolve_duty(case: Case) -> Duty:
    """The whole duty of two liquids."""
    heat_load = agreed_load(case, loads_of(case))
    streams, problems = {}, list[Problem]()
    for side in SIDES:
        try:
            streams[side] = complete_stream(side, stream_of(case, side), heat_load)
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(problems)
    return checked(Duty(heat_load, streams["hot"], streams["cold"], case.pack.direction))


def checked(duty: Duty) -> Duty:
    """The duty, if its temperatures are in order and within the fluids' ranges."""
    streams = duty.streams.items()
    problems = list(
        order_problems({f"{side}.{end}": getattr(s, end) for side, s in streams for end in ("inlet", "outlet")})
    )
    if not problems and min(duty.end_differences) < 1e-6:
        message = (
            "in parallel flow the cold stream cannot leave ({cold}) as warm as the hot one ({hot}). "
            'Use "counter", or ask for less heat.'
        )
        cold, hot = degrees(duty.cold.outlet), degrees(duty.hot.outlet)
        problems.append(Problem("pack.direction", message, cold=cold, hot=hot))
    for side, stream in streams:
        problems += range_problems(side, stream.fluid, stream.inlet, stream.outlet)
    if problems:
        raise CaseError(problems)
    return duty


def inlet_problems(case: Case, sides: tuple[str, ...] = SIDES) -> list[Problem]:
    """What is missing for a rating from inlets and flows."""
    return [
        Problem(f"{side}.{key}", "is needed to rate a pack when no duty is stated.", absent=True)
        for side in sides
        for key in ("inlet", "flow")
        if getattr(stream_of(case, side), key) is None
    ]


def entering_stream(stream: Stream) -> StreamDuty:
    """The stream before any heat has passed."""
    assert stream.inlet is not None
    return StreamDuty(stream, fluid_of(stream), mass_flow(stream, stream.inlet), stream.inlet, stream.inlet)


def entering_streams(case: Case) -> Duty:
    """Inlets and flows, from the stated duty where there is one."""
    if states_duty(case):
        return resolve_duty(case)
    return Duty(0.0, entering_stream(case.hot), entering_stream(case.cold), case.pack.direction)


def refuse_outlets_out_of_range(duty: Duty) -> None:
    problems = [
        problem
        for side, stream in duty.streams.items()
        for problem in range_problems(side, stream.fluid, None, stream.outlet)
    ]
    if problems:
        raise CaseError(problems)
