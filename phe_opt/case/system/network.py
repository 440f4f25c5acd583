"""The heat and mass balances of a system, stated once for numbers and for a model's symbols.

Each load, temperature and flow is a node, named by its case key. Streams in series share their nodes.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from phe_opt.case import duty
from phe_opt.case.duty import Duty, StreamDuty
from phe_opt.case.fluids import fluid_of
from phe_opt.case.keys import lookup
from phe_opt.case.schema import fields
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case, source_of, stream_of
from phe_opt.case.schema.stream import Stream
from phe_opt.case.system.links import Passage, feed_keys, upstream_of
from phe_opt.physics.effectiveness import Direction
from phe_opt.physics.fluids.liquid import Fluid
from phe_opt.physics.ops import Num

Kind = Literal["load", "temperature", "flow", "volume flow"]
Values = Mapping[str, Num]


class Run(NamedTuple):
    """The way of a liquid through one duty, or from one inlet of a mixer to its outlet.

    `inlet`, `outlet` and `flow` are the keys of nodes. `fluid` is an index into the network's fluids.
    """

    inlet: str
    outlet: str
    flow: str
    fluid: int


class Exchange(NamedTuple):
    """One duty of a system, with the key of its load's node and the runs of its streams.

    For steam, `hot` is None, because the steam's flow follows from the load.
    """

    load: str
    hot: Run | None
    cold: Run
    direction: Direction


class Mixer(NamedTuple):
    """The junction at which several streams join before they enter the duty at index `place`.

    The runs in `parts` share one outlet node, and their flows add up to the node `flow`.
    """

    place: int
    parts: tuple[Run, ...]
    flow: str


class Meter(NamedTuple):
    """The tie between a run's mass flow and the flow that the case states under `key`.

    The stated flow is by mass, or by volume at the run's inlet. `place` is the index of the run's duty.
    """

    place: int
    key: str
    run: Run
    by_volume: bool


class Balance(NamedTuple):
    """One equation of a system, which belongs to the duty at index `place`.

    The equation holds if `excess` is zero. `scale` is the size against which the excess is judged to be small.
    """

    place: int
    excess: Num
    scale: Num


class Topology(NamedTuple):
    """The structure of a system without its numbers, which is all that decides which equations it has."""

    nodes: tuple[tuple[str, Kind], ...]
    exchanges: tuple[Exchange, ...]
    mixers: tuple[Mixer, ...]
    meters: tuple[Meter, ...]
    fluid_count: int

    def duty(self, place: int, values: Values, fluids: Sequence[Fluid], stated: Case | None = None) -> Duty:
        """Return the duty of two liquids at index `place`, for these values of the nodes.

        The streams take their limits and their fouling from the case `stated`, if it is given.
        """
        load, hot, cold, direction = self.exchanges[place]
        assert hot is not None
        streams = (stated.hot, stated.cold) if stated else (_UNSTATED, _UNSTATED)
        return Duty(
            values[load], _stream(hot, values, fluids, streams[0]), _stream(cold, values, fluids, streams[1]), direction
        )

    def ends(self, place: int) -> tuple[tuple[str, str], tuple[str, str]]:
        """Return the keys of the hot and the cold temperature at a duty's hot inlet, and the keys at its hot outlet."""
        _, hot, cold, direction = self.exchanges[place]
        assert hot is not None
        first, last = (cold.inlet, cold.outlet) if direction == "parallel" else (cold.outlet, cold.inlet)
        return (hot.inlet, first), (hot.outlet, last)

    def balances(self, values: Values, fluids: Sequence[Fluid]) -> Iterator[Balance]:
        """Yield the heat balance of each liquid in each duty, both balances of each mixer, and each meter's tie."""

        def heat_gained(run: Run) -> Num:
            return _stream(run, values, fluids).capacity_rate * (values[run.outlet] - values[run.inlet])

        for place, (load, hot, cold, _) in enumerate(self.exchanges):
            if hot:
                yield Balance(place, heat_gained(hot) + values[load], values[load])
            yield Balance(place, heat_gained(cold) - values[load], values[load])
        for place, parts, flow in self.mixers:
            yield Balance(place, sum(values[part.flow] for part in parts) - values[flow], values[flow])
            yield Balance(place, sum(map(heat_gained, parts)), USUAL_HEAT * values[flow])
        for place, key, run, by_volume in self.meters:
            metered = _stream(run, values, fluids).volume_flow if by_volume else values[run.flow]
            yield Balance(place, metered - values[key], values[key])


# A kilogram of water takes up about so many joules in 10 K. The figure gives heat balances a usual scale.
USUAL_HEAT = 4e4
_UNSTATED = Stream.model_construct()


def _stream(run: Run, values: Values, fluids: Sequence[Fluid], stated: Stream = _UNSTATED) -> StreamDuty:
    return StreamDuty(stated, fluids[run.fluid], values[run.flow], values[run.inlet], values[run.outlet])


class Network(NamedTuple):
    """A system of duties with its structure, its stated values and its fluids.

    `stated` holds the bounds of each node that the case gives. The two bounds are equal unless the node is free.
    """

    topology: Topology
    stated: tuple[tuple[str, Span], ...]
    fluids: tuple[Fluid, ...]

    @property
    def fixed(self) -> dict[str, float]:
        """Return the value of each node that the case fixes."""
        return {key: span.low for key, span in self.stated if span.is_fixed}

    @property
    def free(self) -> dict[str, Span]:
        """Return the bounds of each node that the case leaves for the design to choose."""
        return {key: span for key, span in self.stated if not span.is_fixed}


def network_of(case: Case, singles: Sequence[Case]) -> Network:
    """Build the network of a case whose links and fluids have been checked.

    `singles` are the cases of its single duties, each with what its streams inherit from upstream.
    """
    return _Builder(case, singles).network()


class _Builder:
    """A collector of the nodes, fluids, mixers and meters of a network, which walks through the duties in order."""

    def __init__(self, case: Case, singles: Sequence[Case]) -> None:
        self.case, self.singles = case, singles
        self.nodes: dict[str, Kind] = {}
        self.stated: dict[str, Span] = {}
        self.fluids: dict[Fluid, int] = {}
        self.mixers: list[Mixer] = []
        self.meters: list[Meter] = []

    def network(self) -> Network:
        exchanges = []
        for place, single in enumerate(self.singles):
            load = self._node(self._prefix(place) + "heat_load", "load", single.heat_load)
            hot = None if single.hot.is_steam else self._run(Passage(place, "hot"))
            exchanges.append(Exchange(load, hot, self._run(Passage(place, "cold")), single.pack.direction))
        nodes, mixers, meters = tuple(self.nodes.items()), tuple(self.mixers), tuple(self.meters)
        topology = Topology(nodes, tuple(exchanges), mixers, meters, len(self.fluids))
        return Network(topology, tuple(self.stated.items()), tuple(self.fluids))

    def _prefix(self, place: int) -> str:
        return f"duty.{place + 1}." if self.case.duty else ""

    def _key(self, passage: Passage, name: str) -> str:
        return f"{self._prefix(passage.place)}{passage.side}.{name}"

    def _node(self, key: str, kind: Kind, stated: float | Span | None = None) -> str:
        """Add a node, with its stated value or bounds if it has any, and return its key."""
        self.nodes[key] = kind
        if stated is not None:
            self.stated[key] = stated if isinstance(stated, Span) else Span(stated, stated)
        return key

    def _written_value(self, passage: Passage, name: str) -> object:
        """Return the inlet, outlet or flow of a passage as the user wrote it, or None if it is not stated."""
        return lookup(source_of(self.singles[passage.place]), f"{passage.side}.{name}")

    def _temperature(self, key: str, written: object) -> str:
        """Add the node of a temperature, with the value or the pair as written, and return its key."""
        return self._node(key, "temperature", None if written is None else Span(*fields.END_TEMPERATURE.ends(written)))

    def _in_series_with(self, passage: Passage) -> Passage | None:
        """Return the passage upstream if it is the only source of this passage, or else None."""
        before = upstream_of(self.case, passage)
        return before[0] if len(before) == 1 and not feed_keys(self.case, passage) else None

    def _flow_key(self, passage: Passage) -> str:
        """Return the key of the mass flow that a passage shares with all passages in series with it.

        The key belongs to the first passage of the series. In a closed loop, it belongs to the passage that comes first
        in the case.
        """
        series = [passage]
        while (before := self._in_series_with(series[-1])) and before not in series:
            series.append(before)
        return self._key(min(series) if before else series[-1], "mass_flow")

    def _run(self, passage: Passage) -> Run:
        """Add the nodes of a passage, with its meter and its mixer if it has them, and return its run."""
        fluid = self.fluids.setdefault(fluid_of(stream_of(self.singles[passage.place], passage.side)), len(self.fluids))
        outlet = self._temperature(self._key(passage, "outlet"), self._written_value(passage, "outlet"))
        before = self._in_series_with(passage)
        if before:
            inlet = self._key(before, "outlet")
        else:
            inlet = self._temperature(self._key(passage, "inlet"), self._written_value(passage, "inlet"))
        run = Run(inlet, outlet, self._node(self._flow_key(passage), "flow"), fluid)
        if not self._has_surplus_flow(passage):
            self._add_stated_flow(passage.place, self._key(passage, "flow"), self._written_value(passage, "flow"), run)
        parts = [] if before else [*self._runs_into_mixer(passage, run)]
        if parts:
            self.mixers.append(Mixer(passage.place, tuple(parts), run.flow))
        return run

    def _runs_into_mixer(self, passage: Passage, into: Run) -> Iterator[Run]:
        """Yield a run for each outlet and each feed that is mixed into the passage, and add the nodes of the feeds."""
        for before in upstream_of(self.case, passage):
            yield Run(self._key(before, "outlet"), into.inlet, self._flow_key(before), into.fluid)
        for key in feed_keys(self.case, passage):
            table = lookup(source_of(self.case), key)
            inlet = self._temperature(f"{key}.inlet", table.get("inlet"))
            run = Run(inlet, into.inlet, self._node(f"{key}.mass_flow", "flow"), into.fluid)
            self._add_stated_flow(passage.place, f"{key}.flow", table.get("flow"), run)
            yield run

    def _add_stated_flow(self, place: int, key: str, written: object, run: Run) -> None:
        """Add the node of a flow as written, and the meter that ties it to the run. A flow of None adds nothing."""
        if written is not None:
            low, high = fields.FLOW.ends(written)
            self._node(key, "volume flow" if low.by_volume else "flow", Span(low.value, high.value))
            self.meters.append(Meter(place, key, run, low.by_volume))

    def _has_surplus_flow(self, passage: Passage) -> bool:
        """Return whether a passage's stated flow is to be ignored, because its duty's load is settled without it.

        As in a single duty, the load and the temperatures are then kept, and the flow follows from them.
        """
        loads = duty.loads_of(self.singles[passage.place])
        return passage.side in loads and ("stated" in loads or passage.side != max(loads, key=loads.__getitem__))
