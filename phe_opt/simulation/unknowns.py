"""How far the search for an unknown flow or temperature goes, and why no further."""

from typing import NamedTuple

from phe_opt.case.packs import Pack
from phe_opt.case.schema.fields import TEMPERATURE
from phe_opt.message import Message
from phe_opt.physics.exchanger import Plate
from phe_opt.physics.fluids.liquid import Fluid
from phe_opt.quantities import units
from phe_opt.quantities.units import degrees

# Channel velocities in m/s. No real pack runs near either.
SLOWEST, FASTEST = 1e-6, 10.0
# Kelvin by which a stream changes at least, and by which the two inlets differ.
LEAST_CHANGE = 1e-4
OWN_LIMIT = "which is a limit of the search's own"


class End(NamedTuple):
    """One end of a range. `reason` completes the sentence "The search ends where …"."""

    value: float
    reason: str


def flow_range(plate: Plate, pack: Pack, side: str, density: float) -> tuple[End, End]:
    channels = pack.hot_channels / pack.passes[0] if side == "hot" else pack.cold_channels / pack.passes[1]
    per_velocity = density * channels * getattr(plate, side).section

    def end(velocity: float) -> End:
        speed = units.VELOCITY.of(velocity)
        return End(
            velocity * per_velocity,
            Message(
                "the {side} stream runs at {speed} in its channels, {own_limit}",
                side=side,
                speed=speed,
                own_limit=OWN_LIMIT,
            ),
        )

    return end(SLOWEST), end(FASTEST)


def furthest_temperature(side: str, fluid: Fluid, upward: bool) -> End:
    """The end of the fluid's range, or of what a case may state."""
    edge = fluid.hottest if upward else fluid.coldest
    allowed = min(max(edge.temperature, TEMPERATURE.least), TEMPERATURE.most)
    if allowed != edge.temperature:
        return End(
            allowed,
            Message(
                "the {side} stream reaches {allowed}, {own_limit}",
                side=side,
                allowed=degrees(allowed),
                own_limit=OWN_LIMIT,
            ),
        )
    return End(
        allowed,
        Message(
            "the {side} stream ({fluid}) {beyond}, at {allowed}",
            side=side,
            fluid=fluid.name,
            beyond=edge.beyond,
            allowed=degrees(allowed),
        ),
    )


def least_change(what: str) -> str:
    return Message(
        "{what} is only {least_change}, {own_limit}",
        what=what,
        least_change=units.DIFFERENCE.of(LEAST_CHANGE),
        own_limit=OWN_LIMIT,
    )
