"""Warnings about passages that keep every limit and are still too narrow: gaps that clog, and ports that throttle."""

from collections.abc import Iterator

from phe_opt.case.schema.sections import Case, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.case.stand_in import stand_in_of
from phe_opt.message import Key, Message, Notice
from phe_opt.physics.exchanger import Plate
from phe_opt.quantities import units
from phe_opt.rating.sheet import is_seawater
from phe_opt.results.exchanger import Result, SideResult

# Both figures are rules of thumb. The first is a gap in m, and the second a share of a side's pressure drop.
LEAST_FOULING_GAP, MOST_PORT_SHARE = 2e-3, 0.5


def passage_notices(result: Result, plate: Plate) -> Iterator[Notice]:
    """Warn of each side's gap and ports. A stand-in gets no such warning, because its sizes are assumed."""
    case = result.case
    if stand_in_of(case):
        return
    for name, side in result.sides.items():
        if side.outlet_quality is None:  # a vapour carries nothing that could clog
            yield from _gap_notices(case, name, min(getattr(zone, name).gap for zone in plate.zones_or_whole()))
        yield from _port_share_notices(case, name, side)


def _what_clogs(stream: Stream) -> str | None:
    """Return the words for what may clog a narrow gap on this side, or None for a clean liquid."""
    if is_seawater(stream):
        return "seawater"
    return "a stream that fouls" if stream.fouling or stream.shear_fouling or stream.deposit else None


def _gap_notices(case: Case, name: str, gap: float) -> Iterator[Notice]:
    stream = _what_clogs(stream_of(case, name))
    if stream is None or gap > 0.999 * LEAST_FOULING_GAP:
        return
    found, least = units.told_apart(units.LENGTH, gap, LEAST_FOULING_GAP, 3)
    if case.plate.from_catalogue:
        advice = Message("name a deeper plate as {key}", key=Key(f"plate.{name}_type"))
    else:
        advice = Message("let {key} start at {least}", key=Key(f"plate.{name}_height"), least=least)
    yield Notice(
        "narrow_gap",
        "The {name} gap is {found}, and as a rule of thumb {stream} may clog one under {least}. Strain the stream, or "
        "{advice}.",
        name=name,
        found=found,
        stream=stream,
        least=least,
        advice=advice,
    )


def _port_share_notices(case: Case, name: str, side: SideResult) -> Iterator[Notice]:
    # Steam that slows down wins pressure back, so its ports may lose more than the whole side does.
    lost = side.pressure_drop_Pa + max(side.recovered_pressure_Pa or 0.0, 0.0)
    if side.port_pressure_drop_Pa <= MOST_PORT_SHARE * lost:
        return
    if side.outlet_quality is not None:
        key = "plate.steam_port"
    else:
        key = "plate.size" if case.plate.size and "port" not in case.plate.model_fields_set else "plate.port"
    yield Notice(
        "ports_take_the_drop",
        "The ports take {share:.0%} of the pressure that the {name} stream loses. That part passes no heat, and it "
        "spreads the flow unevenly over the channels. For wider ports, raise {key}.",
        share=side.port_pressure_drop_Pa / lost,
        name=name,
        key=Key(key),
    )
