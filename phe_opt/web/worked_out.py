"""The values that an answer has found for the fields that may be left blank."""

from contextlib import suppress
from typing import Any

from phe_opt.case.duty import resolve_duty
from phe_opt.case.schema.sections import SIDES
from phe_opt.errors import CaseError
from phe_opt.physics.fluids.liquid import ZERO_CELSIUS
from phe_opt.quantities import units
from phe_opt.results.duties import DutiesResult
from phe_opt.results.exchanger import Result
from phe_opt.results.quote import QuoteResult
from phe_opt.web.entries import numerals_of

# For each key, its numeral in each unit. A flow has its density too.
WorkedOut = dict[str, dict[str, Any]]


def worked_out(result: Result | QuoteResult, system: str) -> WorkedOut:
    if isinstance(result, QuoteResult):
        return _of_a_quote(result, system)
    if not isinstance(result, DutiesResult):
        return _of_a_duty(result, system)
    return {
        f"duty.{number}.{key}": value
        for number, duty in enumerate(result.duties, start=1)
        for key, value in _of_a_duty(duty, system).items()
    }


def _of_a_duty(result: Result, system: str) -> WorkedOut:
    found = {"heat_load": {"numerals": numerals_of(result.heat_load_W, units.POWER, system)}}
    for name, side in result.sides.items():
        ends = side.inlet_C + ZERO_CELSIUS, side.outlet_C + ZERO_CELSIUS
        found |= _of_a_stream(name, ends, side.flow_kg_s, side.volume_flow_m3_s, system)
        found[f"{name}.pressure"] = {"numerals": numerals_of(side.pressure_Pa, units.PRESSURE, system)}
    return found


def _of_a_quote(result: QuoteResult, system: str) -> WorkedOut:
    found = {}
    with suppress(CaseError):  # its heat balance is open, or contradicts itself
        duty = resolve_duty(result.case)
        found["heat_load"] = {"numerals": numerals_of(duty.heat_load, units.POWER, system)}
        for name in SIDES:
            stream = getattr(duty, name)
            found |= _of_a_stream(name, (stream.inlet, stream.outlet), stream.flow, stream.volume_flow, system)
    return found


def _of_a_stream(side: str, ends: tuple[float, float], flow: float, volume: float | None, system: str) -> WorkedOut:
    by_volume = numerals_of(volume, units.VOLUME_FLOW, system) if volume else {}
    return {
        f"{side}.inlet": {"numerals": numerals_of(ends[0], units.TEMPERATURE, system)},
        f"{side}.outlet": {"numerals": numerals_of(ends[1], units.TEMPERATURE, system)},
        f"{side}.flow": {
            "numerals": numerals_of(flow, units.MASS_FLOW, system) | by_volume,
            "density": flow / volume if volume else None,
        },
    }
