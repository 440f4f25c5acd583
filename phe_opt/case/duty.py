"""The heat balance of two liquids, which completes the load, flows and temperatures from those that are stated."""

import math
from collections.abc import Callable, Iterator, Mapping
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

# Heat loads agree if the largest exceeds the smallest by no more than this share.
AGREEMENT = 0.02
_LOAD_SOURCES = {"stated": "the stated load is", "hot": "the hot stream gives", "cold": "the cold stream takes"}
# This is the sign of each stream's change of temperature from its inlet to its outlet.
WARMING = {"hot": -1.0, "cold": 1.0}


@dataclass(frozen=True)
class StreamDuty:
    """A liquid stream whose mass flow and temperatures are all known.

    `stated` is the stream as the case gives it, which holds its limits and its fouling.
    """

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
        """Return the stream's absolute pressure as the case states it, or else as it is assumed for the fluid."""
        return self.stated.pressure or self.fluid.assumed_pressure(max(self.inlet, self.outlet))

    @cached_property
    def liquid(self) -> Liquid:
        """Return the fluid's properties at the stream's mean temperature."""
        return self.fluid.at(self.mean_temperature)

    @property
    def volume_flow(self) -> float:
        """Return the stream's volume flow at its inlet, in m³/s."""
        return self.flow / self.fluid.at(self.inlet).density

    def leaving_at(self, outlet: float) -> "StreamDuty":
        """Return the same stream with another outlet temperature."""
        return StreamDuty(self.stated, self.fluid, self.flow, self.inlet, outlet)

    def wall_ratio(self, wall: float, by_prandtl: bool) -> float:
        """Return the viscosity in the bulk over the viscosity at the temperature `wall`.

        If `by_prandtl` is set, the ratio is that of the Prandtl numbers.
        """
        return self.liquid.wall_property(by_prandtl) / self.fluid.at(wall).wall_property(by_prandtl)

    @cached_property
    def capacity_rate(self) -> float:
        """Return the mass flow times the mean heat capacity between inlet and outlet, in W/K."""
        return self.flow * self.fluid.mean_heat_capacity(self.inlet, self.outlet)


@dataclass(frozen=True)
class Duty:
    """The complete heat balance of two liquids: the load in W, both streams and the direction of flow."""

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
        """Return the cold stream's temperatures where the hot stream enters and where the hot stream leaves."""
        cold = self.cold
        return (cold.inlet, cold.outlet) if self.direction == "parallel" else (cold.outlet, cold.inlet)

    @property
    def end_differences(self) -> tuple[float, float]:
        """Return the temperature differences between the streams at the hot inlet and at the hot outlet."""
        first, last = self.cold_ends
        return self.hot.inlet - first, self.hot.outlet - last

    @property
    def lmtd(self) -> float:
        return log_mean(*self.end_differences)

    def correction(self, passes: Passes) -> float | None:
        """Return the factor F on the LMTD for these passes, or None if no area reaches the duty's temperatures."""
        hot_drop, cold_rise = self.hot.inlet - self.hot.outlet, self.cold.outlet - self.cold.inlet
        return lmtd_correction(hot_drop, cold_rise, self.inlet_difference, passes)

    def needed_conductance(self, correction: float | None) -> float:
        """Return the k·A = Q/(F·LMTD) that the duty needs. It is infinite where no area reaches the temperatures."""
        return self.heat_load / (correction * self.lmtd) if correction and self.lmtd else math.inf


def mass_flow(stream: Stream, inlet: float) -> float:
    """Return the stream's stated flow in kg/s. A flow by volume is converted at the temperature `inlet`."""
    assert stream.flow is not None
    return stream.flow.value * (fluid_of(stream).at(inlet).density if stream.flow.by_volume else 1.0)


def load_of(stream: Stream) -> float | None:
    """Return the heat that a liquid stream carries, in W, or None if its inlet, outlet or flow is not stated."""
    if stream.inlet is None or stream.outlet is None or stream.flow is None:
        return None
    heat_capacity = fluid_of(stream).mean_heat_capacity(stream.inlet, stream.outlet)
    return mass_flow(stream, stream.inlet) * heat_capacity * abs(stream.inlet - stream.outlet)


def states_duty(case: Case) -> bool:
    """Return whether the case asks for a heat load, either directly or by stating an outlet temperature."""
    return any(value is not None for value in (case.heat_load, case.hot.outlet, case.cold.outlet))


def loads_of(case: Case) -> dict[str, float]:
    """Return each heat load that the case gives in full, under its source: "stated", "hot" or "cold".

    The load of a stream of steam is never among them.
    """
    liquids = [side for side in SIDES if not stream_of(case, side).is_steam]
    loads = {"stated": case.heat_load} | {side: load_of(stream_of(case, side)) for side in liquids}
    return {source: load for source, load in loads.items() if load is not None}


def disagreement(loads: dict[str, float]) -> float:
    """Return the share by which the largest of the loads exceeds the smallest."""
    return max(loads.values()) / min(loads.values()) - 1 if loads else 0.0


def loads_in_words(loads: dict[str, float]) -> Message:
    """Return a phrase for a message that lists each load with its source."""
    return joined(joined([_LOAD_SOURCES[source], units.POWER.of(load)], " ") for source, load in loads.items())


def density_advice(case: Case, loads: dict[str, float]) -> str:
    """Return a sentence of advice if the loads would agree with a cubic metre taken for a tonne, or else no text."""
    loads_by_tonne = dict(loads)
    for side in SIDES:
        stream = stream_of(case, side)
        if side in loads and not stream.is_steam and stream.inlet and stream.flow and stream.flow.by_volume:
            loads_by_tonne[side] *= 1000 / fluid_of(stream).at(stream.inlet).density
    if disagreement(loads_by_tonne) > AGREEMENT:
        return ""
    return "Density is the likely cause: they agree if 1 m³ is taken as 1 t. If that was meant, give the flows by mass."


def agreed_load(case: Case, loads: dict[str, float], allowed: float = AGREEMENT) -> float:
    """Return the stated heat load, or else the larger of the loads that the streams carry.

    Raise CaseError if there is no load, or if the loads differ by more than the share `allowed`.
    """
    if not loads:
        message = "the duty is not determined. Give heat_load, or the inlet, outlet and flow of one stream."
        raise CaseError([Problem("heat_load", message, absent=True)])
    if disagreement(loads) > allowed:
        message = "the heat balance disagrees by over {allowed:g} %: {loads}. {advice}"
        advice = density_advice(case, loads) or "Correct a value, or leave one out."
        raise CaseError.at("heat_load", message, allowed=100 * allowed, loads=loads_in_words(loads), advice=advice)
    return loads.get("stated") or max(loads.values())


def complete_stream(side: str, stream: Stream, heat_load: float) -> StreamDuty:
    """Return the stream with its one unknown inlet, outlet or flow worked out from the heat load.

    If all three are stated, the load and the temperatures are kept and the flow is worked out again. Raise CaseError if
    more than one is unknown.
    """
    unknown_keys = [f"{side}.{key}" for key in ("inlet", "outlet", "flow") if getattr(stream, key) is None]
    if len(unknown_keys) > 1:
        message = f"the {side} stream is not determined. Give two of inlet, outlet and flow."
        raise CaseError([Problem(", ".join(unknown_keys), message, absent=True)])
    fluid = fluid_of(stream)
    inlet, outlet = stream.inlet or stream.outlet, stream.outlet or stream.inlet
    assert inlet is not None and outlet is not None
    if inlet == outlet:  # One temperature is unknown. The mean heat capacity depends on it, so the loop iterates.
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
    """Yield a problem for the inlet and for the outlet, if that temperature lies outside the fluid's range."""
    for end, temperature in (("inlet", inlet), ("outlet", outlet)):
        if temperature is not None and (edge := fluid.edge_passed(temperature)):
            fact = "at {at} the {side} stream ({fluid}) {beyond}; the limit is {limit}"
            at, limit = degrees(temperature), degrees(edge.temperature)
            cause = Message(fact, at=at, side=side, fluid=fluid.name, beyond=edge.beyond, limit=limit)
            yield Problem(f"{side}.{end}", "{cause}. {fix}.", cause=cause, fix=fix_for(side, fluid, edge))


def order_problems(temperatures: Mapping[str, float | None]) -> Iterator[Problem]:
    """Yield a problem for each pair of temperatures whose order no counterflow exchanger can give.

    `temperatures` has dotted keys such as "hot.inlet". A pair with an unknown temperature is passed over.
    """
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
    """Return the complete duty of a case with two liquids, or raise CaseError with the faults of its heat balance."""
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


def duty_problems(case: Case, resolve: Callable[[Case], object] = resolve_duty) -> list[Problem]:
    """Return the problems that `resolve` raises as it works out the case's duty, or an empty list."""
    try:
        resolve(case)
    except CaseError as error:
        return list(error.problems)
    return []


def checked(duty: Duty) -> Duty:
    """Return the duty if its temperatures are in order and within the fluids' ranges, or else raise CaseError."""
    streams = duty.streams.items()
    ends = {f"{side}.{end}": getattr(stream, end) for side, stream in streams for end in ("inlet", "outlet")}
    problems = list(order_problems(ends))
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


def inlet_problems(case: Case) -> list[Problem]:
    """Return a problem for each inlet and flow that is missing. A rating without a stated duty needs them all."""
    return [
        Problem(f"{side}.{key}", "is needed to rate a pack when no duty is stated.", absent=True)
        for side in SIDES
        for key in ("inlet", "flow")
        if getattr(stream_of(case, side), key) is None
    ]


def entering_stream(stream: Stream) -> StreamDuty:
    """Return the stream before any heat has passed, with its outlet at its inlet temperature."""
    assert stream.inlet is not None
    return StreamDuty(stream, fluid_of(stream), mass_flow(stream, stream.inlet), stream.inlet, stream.inlet)


def entering_streams(case: Case) -> Duty:
    """Return a duty that holds the case's inlets and flows.

    If the case states a duty, the result is that complete duty. Otherwise its load is zero.
    """
    if states_duty(case):
        return resolve_duty(case)
    return Duty(0.0, entering_stream(case.hot), entering_stream(case.cold), case.pack.direction)


def refuse_outlets_out_of_range(duty: Duty) -> None:
    """Raise CaseError if an outlet temperature of the duty lies outside the range of its fluid."""
    problems: list[Problem] = []
    for side, stream in duty.streams.items():
        problems += range_problems(side, stream.fluid, None, stream.outlet)
    if problems:
        raise CaseError(problems)
