"""A condenser's heat balance: the steam as it enters, and the duty that the case asks of it."""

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

MOST_SUPERHEAT = 60.0
# Within so many kelvin of saturation, a stated temperature is taken to mean saturation.
SATURATED_WITHIN = 0.5
# Air cannot leave without some vapour.
VENTED_WITH_AIR = 0.05
# The properties are fitted down to this share of the inlet pressure at least.
LOWEST_SHARE = 0.12


@dataclass(frozen=True)
class SteamInlet:
    """`air` is kilograms for each of water substance, or None."""

    pressure: float
    dryness: float
    air: float | None
    temperature: float
    lowest_pressure: float

    @cached_property
    def fit(self) -> steam.SaturationFit:
        return steam.fit_saturation(self.pressure, self.lowest_pressure)

    def at(self, pressure: float, dryness: float) -> Mixture:
        return mixture(self.fit, math.log(pressure / self.pressure), dryness, self.air, float(dryness < 0))

    def dryness_at(self, temperature: float) -> float:
        """A dryness at which the stream is at least as cold as `temperature`, at this pressure or a lower one."""
        if self.air:
            return dryness_of(quality_at(0.9 * steam.saturation_pressure(temperature) / self.pressure, self.air))
        state = self.state.saturation
        return 1.1 * (temperature - state.temperature) * state.liquid.heat_capacity / state.latent_heat

    @cached_property
    def state(self) -> Mixture:
        return self.at(self.pressure, self.dryness)


@dataclass(frozen=True)
class SteamDuty:
    """`flow` is of water substance, without the air. With no duty stated, `outlet_dryness` is None."""

    inlet: SteamInlet
    flow: float
    heat_load: float
    outlet_dryness: float | None
    cold: StreamDuty


def steam_inlet(stream: Stream, coldest: float | None) -> SteamInlet:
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
        # The vapour's own pressure falls as it condenses, down to that at the coolant's temperature.
        lowest = min(lowest, 0.5 * steam.saturation_pressure(coldest or 0.0))
    return SteamInlet(pressure, dryness, air, saturated.temperature + superheat, lowest)


def asks_steam_duty(case: Case) -> bool:
    return duty.states_duty(case) or case.hot.outlet_quality is not None


def _steam_flow(stream: Stream, inlet: SteamInlet) -> float | None:
    if stream.flow is None:
        return None
    if stream.flow.by_volume:
        return stream.flow.value / inlet.state.volume * inlet.state.temperature / inlet.temperature
    return stream.flow.value * (1 - stream.air)


def _outlet_dryness(stream: Stream, inlet: SteamInlet, pressure: float) -> float:
    if stream.outlet is None:
        return stream.outlet_quality or (VENTED_WITH_AIR if inlet.air else 0.0)
    state = inlet.at(pressure, 0.0).saturation
    if stream.outlet >= state.temperature:
        return 0.0
    return -steam.subcooling_enthalpy(state, state.temperature - stream.outlet) / state.latent_heat


def entering_steam(case: Case) -> SteamDuty:
    """The duty as its inlets and flows alone state it."""
    inlet = steam_inlet(case.hot, case.cold.inlet)
    return SteamDuty(inlet, _steam_flow(case.hot, inlet) or 0.0, 0.0, None, duty.entering_stream(case.cold))


def resolve_steam_duty(case: Case, pressure_drop: float | None = None) -> SteamDuty:
    """The whole duty. It depends a little on the pressure at which the condensate leaves."""
    inlet = steam_inlet(case.hot, case.cold.inlet)
    if pressure_drop is None:
        pressure_drop = min(case.hot.max_pressure_drop or 0.0, 0.1 * inlet.pressure)
    dryness = _outlet_dryness(case.hot, inlet, inlet.pressure - pressure_drop)
    enthalpy_drop = inlet.state.enthalpy - inlet.at(inlet.pressure - pressure_drop, dryness).enthalpy
    if dryness >= min(inlet.dryness, 1.0):
        raise CaseError.at("hot.outlet_quality", "must be below the quality at the inlet.")
    flow = _steam_flow(case.hot, inlet)
    try:
        # Judged at the inlet pressure, as the user's own balance would be.
        nominal_drop = (
            inlet.state.enthalpy - inlet.at(inlet.pressure, _outlet_dryness(case.hot, inlet, inlet.pressure)).enthalpy
        )
        agreed_load = duty.agreed_load(case, duty.loads_of(case) | ({"hot": flow * nominal_drop} if flow else {}))
    except CaseError as error:
        advice = " If only part of the steam is to condense, give hot.outlet_quality." if flow else ""
        raise CaseError(Problem(p.key, joined([p.message, advice], ""), p.absent) for p in error.problems) from None
    heat_load = case.heat_load or duty.load_of(case.cold)
    if not heat_load:
        # Only the steam's flow gives the load, so the flow is kept and the load follows the outlet's pressure.
        heat_load = flow * enthalpy_drop if flow else agreed_load
    cold = duty.complete_stream("cold", case.cold, heat_load)
    # A coolant that would pass the steam's temperature is the cause, whatever range it then leaves too.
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
    condensing = inlet.state.temperature
    for end, temperature in (("inlet", cold.inlet), ("outlet", cold.outlet)):
        if temperature and temperature >= condensing:
            follows_from_flow = end == "outlet" and case.cold.outlet is None
            fix = "The coolant cannot carry this load; raise cold.flow" if follows_from_flow else "Lower it"
            fact = "the temperatures cross: {cold} is not below the {hot} at which the steam condenses"
            cause = Message(fact, cold=degrees(temperature), hot=degrees(condensing))
            yield Problem(f"cold.{end}", "{cause}. {fix}, or raise hot.pressure.", cause=cause, fix=fix)


def steam_problems(case: Case, needs_duty: bool) -> list[Problem]:
    """Faults of a hot stream that is steam, and of its balance with the cold one."""
    problems = steam_state_problems(case)
    if case.hot.pressure is None and case.hot.inlet is None:
        message = "is needed for steam, or else hot.inlet, its saturation temperature."
        return [*problems, Problem("hot.pressure", message, absent=True)]
    if not problems and (needs_duty or asks_steam_duty(case)):
        try:
            resolve_steam_duty(case)
        except CaseError as error:
            problems += error.problems
    return problems


def steam_state_problems(case: Case) -> list[Problem]:
    """Faults of what is stated of the steam, whatever the heat balance says."""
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
