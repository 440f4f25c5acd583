"""The heat balance of a condenser: the steam as it enters, and the duty that the case asks of it.

The steam's dryness is its quality, extended at both ends: it is above 1 for superheated steam, and below 0 for
subcooled condensate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from phe_opt.case import duty
from phe_opt.case.duty import StreamDuty
from phe_opt.case.schema.sections import Case
from phe_opt.case.schema.stream import Stream
from phe_opt.errors import CaseError, Problem
from phe_opt.message import Message, joined
from phe_opt.physics.condensation import Mixture, dryness_of, mixture, quality_at, vapour_fraction
from phe_opt.physics.fluids import steam
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# With more kelvin of superheat than this, the wall may run dry.
MOST_SUPERHEAT = 60.0
# Within so many kelvin of saturation, a stated temperature is taken to mean saturation.
SATURATED_WITHIN = 0.5
# Air cannot leave without some vapour, so this share of the steam is vented unless the case states another.
VENTED_WITH_AIR = 0.05
# The steam's properties are fitted down to this share of its pressure at the inlet, or lower.
LOWEST_SHARE = 0.12


@dataclass(frozen=True)
class SteamInlet:
    """The state of the steam as it enters a condenser.

    `air` is the kilograms of air for each kilogram of vapour and condensate, or None for pure steam. The steam's
    properties are fitted from `pressure` down to `lowest_pressure`.
    """

    pressure: float
    dryness: float
    air: float | None
    temperature: float
    lowest_pressure: float

    @cached_property
    def fit(self) -> steam.SaturationFit:
        return steam.fit_saturation(self.pressure, self.lowest_pressure)

    def at(self, pressure: float, dryness: float) -> Mixture:
        """Return the state of this steam, with its air, at another pressure and dryness."""
        return mixture(self.fit, math.log(pressure / self.pressure), dryness, self.air, float(dryness < 0))

    def dryness_at(self, temperature: float) -> float:
        """Return a dryness at which the stream is at least as cold as `temperature`.

        That holds at the inlet pressure and at any lower pressure.
        """
        if self.air:
            return dryness_of(quality_at(0.9 * steam.saturation_pressure(temperature) / self.pressure, self.air))
        state = self.state.saturation
        return 1.1 * (temperature - state.temperature) * state.liquid.heat_capacity / state.latent_heat

    @cached_property
    def state(self) -> Mixture:
        return self.at(self.pressure, self.dryness)


@dataclass(frozen=True)
class SteamDuty:
    """The heat balance of a condenser: the entering steam, its flow, the load and the coolant.

    `flow` counts vapour and condensate, without the air. If the case states no duty, `outlet_dryness` is None.
    """

    inlet: SteamInlet
    flow: float
    heat_load: float
    outlet_dryness: float | None
    cold: StreamDuty


def steam_inlet(stream: Stream, coldest: float | None) -> SteamInlet:
    """Return the state in which the steam enters, or raise CaseError if it is out of range or contradicts itself.

    `coldest` is the coolant's inlet temperature, if it is known. With air, it sets how far down the properties are
    fitted.
    """
    air, dryness = (stream.air / (1 - stream.air) if stream.air else None), stream.quality or 1.0
    fraction = vapour_fraction(dryness, air or 0.0)
    pressure = stream.pressure or steam.saturation_pressure(min(stream.inlet or 0.0, 640.0)) / fraction
    if not 700 <= pressure * fraction <= steam.HIGHEST_PRESSURE:
        key = "hot.pressure" if stream.pressure else "hot.inlet"
        low, high = units.PRESSURE.of(700), units.PRESSURE.of(steam.HIGHEST_PRESSURE)
        message = "steam is covered from {low} ({coldest}) to {high} ({hottest}). Check the value."
        raise CaseError.at(key, message, low=low, high=high, coldest=degrees(275.15), hottest=degrees(523.15))
    saturated = steam.saturation(pressure * fraction)
    superheat = stream.inlet - saturated.temperature if stream.inlet else 0.0
    where = Message("saturation at this pressure, {temperature}", temperature=degrees(saturated.temperature))
    if superheat < -SATURATED_WITHIN:
        raise CaseError.at(
            "hot.inlet", "is below {where}. Leave out one of the two, or call the fluid water.", where=where
        )
    if superheat > MOST_SUPERHEAT:
        raise CaseError.at(
            "hot.inlet",
            "is over {most_superheat} above {where}, where the wall may run dry. Desuperheat it.",
            most_superheat=units.DIFFERENCE.of(MOST_SUPERHEAT),
            where=where,
        )
    if superheat > SATURATED_WITHIN:
        if dryness < 1:
            raise CaseError.at("hot.quality", "superheated steam is dry. Remove the quality or the inlet temperature.")
        dryness += steam.sensible_heat(superheat, pressure * fraction, air or 0.0) / saturated.latent_heat
    else:
        superheat = 0.0
    lowest = LOWEST_SHARE * pressure * fraction
    if air:
        # The vapour's partial pressure falls as it condenses, down to saturation at the coolant's temperature.
        lowest = min(lowest, 0.5 * steam.saturation_pressure(coldest or 0.0))
    return SteamInlet(pressure, dryness, air, saturated.temperature + superheat, lowest)


def asks_steam_duty(case: Case) -> bool:
    """Return whether the case asks a duty of its condenser, by a load, an outlet temperature or an outlet quality."""
    return duty.states_duty(case) or case.hot.outlet_quality is not None


def steam_flow(stream: Stream, inlet: SteamInlet) -> float | None:
    """Return the steam's mass flow without its air, in kg/s, or None if the case states no flow."""
    if stream.flow is None:
        return None
    if stream.flow.by_volume:
        return stream.flow.value / inlet.state.volume * inlet.state.temperature / inlet.temperature
    return stream.flow.value * (1 - stream.air)


def _outlet_dryness(stream: Stream, inlet: SteamInlet, pressure: float) -> float:
    """Return the dryness at which the steam is asked to leave, if it leaves at this pressure."""
    if stream.outlet is None:
        return stream.outlet_quality or (VENTED_WITH_AIR if inlet.air else 0.0)
    state = inlet.at(pressure, 0.0).saturation
    if stream.outlet >= state.temperature:
        return 0.0
    return -steam.subcooling_enthalpy(state, state.temperature - stream.outlet) / state.latent_heat


def entering_steam(case: Case) -> SteamDuty:
    """Return a duty that holds only the case's inlets and flows, with a load of zero."""
    inlet = steam_inlet(case.hot, case.cold.inlet)
    return SteamDuty(inlet, steam_flow(case.hot, inlet) or 0.0, 0.0, None, duty.entering_stream(case.cold))


def resolve_steam_duty(case: Case, pressure_drop: float | None = None) -> SteamDuty:
    """Return the complete duty of a condenser, or raise CaseError with the faults of its heat balance.

    The duty depends a little on the pressure at which the condensate leaves. If `pressure_drop` is not given, the steam
    loses its allowed drop, but at most a tenth of its inlet pressure.
    """
    inlet = steam_inlet(case.hot, case.cold.inlet)
    if pressure_drop is None:
        pressure_drop = min(case.hot.max_pressure_drop or 0.0, 0.1 * inlet.pressure)
    dryness = _outlet_dryness(case.hot, inlet, inlet.pressure - pressure_drop)
    enthalpy_drop = inlet.state.enthalpy - inlet.at(inlet.pressure - pressure_drop, dryness).enthalpy
    if dryness >= min(inlet.dryness, 1.0):
        raise CaseError.at("hot.outlet_quality", "must be below the quality at the inlet.")
    flow = steam_flow(case.hot, inlet)
    try:
        # The loads are compared with the steam leaving at its inlet pressure, as in the user's own balance.
        nominal_outlet = inlet.at(inlet.pressure, _outlet_dryness(case.hot, inlet, inlet.pressure))
        nominal_drop = inlet.state.enthalpy - nominal_outlet.enthalpy
        agreed_load = duty.agreed_load(case, duty.loads_of(case) | ({"hot": flow * nominal_drop} if flow else {}))
    except CaseError as error:
        advice = " If only part of the steam is to condense, give hot.outlet_quality." if flow else ""
        raise CaseError(Problem(p.key, joined([p.message, advice], ""), p.absent) for p in error.problems) from None
    heat_load = case.heat_load or duty.load_of(case.cold)
    if not heat_load:
        # Only the steam's flow gives the load, so the flow is kept and the load follows the outlet's pressure.
        heat_load = flow * enthalpy_drop if flow else agreed_load
    cold = duty.complete_stream("cold", case.cold, heat_load)
    # If the coolant would pass the steam's temperature, only that cause is reported, even if it also leaves its range.
    problems = list(_temperature_cross_problems(case, inlet, cold))
    if not problems:
        problems += duty.range_problems("cold", cold.fluid, cold.inlet, cold.outlet)
    if not problems and inlet.at(inlet.pressure, dryness).temperature <= cold.inlet:
        key = "hot.outlet" if case.hot.outlet else "hot.outlet_quality"
        cause = "the temperatures cross: the steam side would leave below the cold inlet"
        problems.append(Problem(key, "{cause}. Raise {value}.", cause=cause, value=key))
    if problems:
        raise CaseError(problems)
    return SteamDuty(inlet, heat_load / enthalpy_drop, heat_load, dryness, cold)


def _temperature_cross_problems(case: Case, inlet: SteamInlet, cold: StreamDuty | Stream) -> Iterator[Problem]:
    """Yield a problem for each temperature of the coolant that is not below that at which the steam condenses."""
    condensing = inlet.state.temperature
    for end, temperature in (("inlet", cold.inlet), ("outlet", cold.outlet)):
        if temperature and temperature >= condensing:
            follows_from_flow = end == "outlet" and case.cold.outlet is None
            fix = "The coolant cannot carry this load; raise cold.flow" if follows_from_flow else "Lower it"
            fact = "the temperatures cross: {cold} is not below the {hot} at which the steam condenses"
            cause = Message(fact, cold=degrees(temperature), hot=degrees(condensing))
            yield Problem(f"cold.{end}", "{cause}. {fix}, or raise hot.pressure.", cause=cause, fix=fix)


def steam_problems(case: Case, needs_duty: bool) -> list[Problem]:
    """Return the faults of a hot stream that is steam, and those of its heat balance with the cold stream.

    The balance is checked only if the case asks for a duty, or if `needs_duty` is set.
    """
    problems = steam_state_problems(case)
    if case.hot.pressure is None and case.hot.inlet is None:
        message = "is needed for steam, or else hot.inlet, its saturation temperature."
        return [*problems, Problem("hot.pressure", message, absent=True)]
    if not problems and (needs_duty or asks_steam_duty(case)):
        return duty.duty_problems(case, resolve_steam_duty)
    return problems


def steam_state_problems(case: Case) -> list[Problem]:
    """Return the faults of what the case states of the steam, without working out the heat balance."""
    hot, problems = case.hot, list(_unsupported_problems(case))
    if hot.pressure is None and hot.inlet is None:
        return problems
    try:
        inlet = steam_inlet(hot, case.cold.inlet)
    except CaseError as error:
        return [*problems, *error.problems]
    problems += _temperature_cross_problems(case, inlet, case.cold)
    if hot.outlet and hot.outlet > inlet.state.temperature + SATURATED_WITHIN:
        problems.append(
            Problem(
                "hot.outlet",
                "is above saturation, {temperature}. Leave it out.",
                temperature=degrees(inlet.state.temperature),
            )
        )
    if hot.max_pressure_drop and hot.max_pressure_drop >= inlet.pressure:
        pressure = units.PRESSURE_DROP.of(inlet.pressure)
        problems.append(Problem("hot.max_pressure_drop", "must be below the steam's own {whole}.", whole=pressure))
    return problems


def _unsupported_problems(case: Case) -> Iterator[Problem]:
    """Yield a problem for each stated key, or pair of keys, that the model of a condenser does not cover."""
    hot = case.hot
    if hot.outlet and (hot.air or hot.outlet_quality is not None):
        yield Problem("hot.outlet", "is for subcooled condensate without air. Give hot.outlet_quality alone.")
    if hot.air and hot.outlet_quality == 0:
        yield Problem("hot.outlet_quality", "cannot be zero, as air leaves with some vapour. Leave it out for 5 %.")
    for key, used in (
        ("hot.min_wall_shear", hot.min_wall_shear),
        ("hot.shear_fouling", hot.shear_fouling),
        ("hot.deposit", hot.deposit),
        ("cold.deposit", case.cold.deposit),
        ("campaign", case.campaign),
        ("pack.passes", case.pack.passes not in ((1, 1), "best")),
        ("pack.direction", case.pack.direction == "parallel"),
        ("plate.mix", case.plate.mix),
        ("model.flow", case.model.flow != "even"),
    ):
        if used:
            yield Problem(key, "is not covered for a condenser. Remove it.")
