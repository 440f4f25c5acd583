"""The channel-by-channel rating, with end plates and the uneven flow that ports cause."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from phe_opt.case.duty import Duty
from phe_opt.message import Notice
from phe_opt.physics import exchanger, friction, manifold
from phe_opt.physics.channel import channel_drop, channel_flow
from phe_opt.physics.coupled_channels import outlet_responses
from phe_opt.physics.fluids.liquid import to_celsius
from phe_opt.results.exchanger import ByChannel, ChannelResult
from phe_opt.simulation.pack import PackState, SideState

NOTABLE_SHORTFALL = 0.01


class _Side(NamedTuple):
    """One stream's channels, in their order in the pack."""

    flows: np.ndarray
    films: np.ndarray
    fouling: np.ndarray
    passes: np.ndarray


def rate_by_channel(state: PackState, connection: manifold.Connection, required: float) -> ByChannel:
    """`state` gives inlets, flows and mean properties; `required` is the conductance that its duty needs."""
    duty, pack = state.duty, state.pack
    is_counter = duty.direction == "counter"
    hot = _side(state, state.hot, connection, far_inlet=False)
    cold = _side(state, state.cold, connection, far_inlet=is_counter)
    is_hot = np.arange(pack.plates - 1) % 2 == (pack.surplus < 0)

    def interleaved(of_hot: np.ndarray, of_cold: np.ndarray) -> np.ndarray:
        both = np.empty(len(is_hot), of_hot.dtype)
        both[is_hot], both[~is_hot] = of_hot, of_cold
        return both

    flows, films, fouling, passes = (interleaved(*pair) for pair in zip(hot, cold, strict=True))
    rates = flows * np.where(is_hot, *(stream.capacity_rate / stream.flow for stream in (duty.hot, duty.cold)))
    walls = state.plate.area * exchanger.overall_coefficient(
        films[:-1], films[1:], state.plate.wall_resistance, fouling[:-1] + fouling[1:]
    )
    # In counterflow the hot stream's first pass runs against the cold one's last. Each turns at the end of a pass.
    hot_passes, cold_passes = pack.passes
    backward = np.where(is_hot, passes, cold_passes - passes if is_counter else passes) % 2 == 1
    members = (passes + np.where(is_hot, 0, hot_passes))[:, None] == np.arange(hot_passes + cold_passes)
    responses = outlet_responses(rates, walls, backward, members.astype(float))
    mixed = (members.T * rates) @ responses / (rates @ members)[:, None]
    # Each pass is fed by the one before, except the two first ones.
    feeds, given = np.roll(mixed, 1, axis=0), np.zeros(len(mixed))
    feeds[[0, hot_passes]], given[0] = 0.0, duty.inlet_difference
    inlets = np.linalg.solve(np.eye(len(mixed)) - feeds, given)
    hot_outlet, cold_outlet = (duty.cold.inlet + mixed @ inlets)[[hot_passes - 1, -1]].tolist()
    heat_load = duty.hot.capacity_rate * (duty.hot.inlet - hot_outlet)
    outlets = to_celsius(duty.cold.inlet + responses @ inlets).tolist()
    return ByChannel(
        heat_load_W=heat_load,
        shortfall=1 - heat_load / duty.heat_load,
        margin=exchanger.margin_of(_conductance_for(state, heat_load, hot_outlet, cold_outlet), required),
        hot_outlet_C=to_celsius(hot_outlet),
        cold_outlet_C=to_celsius(cold_outlet),
        channels=tuple(
            map(ChannelResult, np.where(is_hot, "hot", "cold").tolist(), (flows / state.plate.units).tolist(), outlets)
        ),
    )


def _side(state: PackState, side: SideState, connection: manifold.Connection, far_inlet: bool) -> _Side:
    stream, plate, channel = side.stream, state.plate, side.channel
    places = np.arange(side.channels)
    passes = places * side.passes // side.channels
    if mix := state.pack.mix:
        channel = replace(
            channel,
            angle=np.tile([kind.angle for kind in mix for _ in range(kind.channels // side.passes)], side.passes),
        )
    if stream.stated.connections == 2:
        connection = "both ends"
    elif side.passes > 1:
        connection = "z"  # a pass hands over at its far end
    head = friction.velocity_head(stream.liquid.density, side.flow.port_velocity * stream.stated.connections)
    order = -1 if far_inlet and side.passes > 1 else 1
    flows = np.empty(side.channels)
    for number in range(side.passes):
        own = places[passes == number][::order]
        part = replace(channel, angle=channel.angle[own]) if mix else channel
        drops = partial(channel_drop, part, stream.liquid, stream.flow)
        shares = manifold.port_shares(drops, len(own), head, connection) if plate.port or mix else 1 / len(own)
        flows[own] = stream.flow * shares
    flow = channel_flow(channel, stream.liquid, flows)
    films = flow.film_coefficient(stream.wall_ratio(side.wall, channel.law.wall_by_prandtl))
    fouling = exchanger.fouling_resistance(channel, stream.stated.fouling, stream.stated.shear_fouling, flow.wall_shear)
    return _Side(flows, films, fouling, side.passes - 1 - passes if far_inlet else passes)


def _conductance_for(state: PackState, heat_load: float, hot_outlet: float, cold_outlet: float) -> float:
    """What a pack with even flow would need for these outlets."""
    duty = state.duty
    reached = Duty(heat_load, duty.hot.leaving_at(hot_outlet), duty.cold.leaving_at(cold_outlet), duty.direction)
    if min(reached.end_differences) < 1e-6 * duty.inlet_difference:
        return state.conductance
    correction = reached.correction(state.pack.passes)
    return reached.needed_conductance(correction) if correction else state.conductance


def shortfall_notices(rating: ByChannel, designed: bool) -> Iterator[Notice]:
    if rating.shortfall > NOTABLE_SHORTFALL:
        message = "With end plates and uneven flow, channel by channel, the pack is {shortfall:.1%} short."
        fix = ' Set {model.flow = "by channel"} to design for that.' if designed else ""
        yield Notice("channel_shortfall", message + fix, shortfall=rating.shortfall)


def unchecked_notice(most_plates: int) -> Notice:
    return Notice(
        "own_limit_binds",
        "A pack of over {most_plates} plates is not checked channel by channel unless you ask, although so long a "
        'pack may share its flow very unevenly. Set {model.flow = "by channel"}.',
        most_plates=most_plates,
    )
