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
    """A liquid's way through one duty, or from a mixer's inlet to its outlet. `fluid` is a place among the fluids."""

    inlet: str
    outlet: str
    flow: str
    fluid: int


class Exchange(NamedTuple):
    """One duty. Steam has no run, as its flow follows from the load."""

    load: str
    hot: Run | None
    cold: Run
    direction: Direction


class Mixer(NamedTuple):
    """Its `parts` have one outlet, at which they are the `flow` into the duty at this `place`."""

    place: int
    parts: tuple[Run, ...]
    flow: str


class Meter(NamedTuple):
    """The flow of a run as the case states it under `key`: by mass, or by volume at the run's inlet."""

    place: int
    key: str
    run: Run
    by_volume: bool


class Balance(NamedTuple):
    """`excess` must be zero, and is small against `scale`. It belongs to the duty at this `place`."""

    place: int
    excess: Num
    scale: Num


class Topology(NamedTuple):
    """All that decides which equations a system has."""

    nodes: tuple[tuple[str, Kind], ...]
    exchanges: tuple[Exchange, ...]
    mixers: tuple[Mixer, ...]
    meters: tuple[Meter, ...]
    fluid_count: int

    def duty(self, place: int, values: Values, fluids: Sequence[Fluid], stated: Case | None = None) -> Duty:
        """That of two liquids."""
        load, hot, cold, direction = self.exchanges[place]
        assert hot is not None
        streams = (stated.hot, stated.cold) if stated else (_UNSTATED, _UNSTATED)
        return Duty(
            values[load], _stream(hot, values, fluids, streams[0]), _stream(cold, values, fluids, streams[1]), direction
        )

    def ends(self, place: int) -> tuple[tuple[str, str], tuple[str, str]]:
        """The hot and the cold node at a duty's hot inlet, and those at its hot outlet."""
        _, hot, cold, direction = self.exchanges[place]
        assert hot is not None
        first, last = (cold.inlet, cold.outlet) if direction == "parallel" else (cold.outlet, cold.inlet)
        return (hot.inlet, first), (hot.outlet, last)

    def balances(self, values: Values, fluids: Sequence[Fluid]) -> Iterator[Balance]:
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


# What a kilogram of water takes up in 10 K, in J.
USUAL_HEAT = 4e4
_UNSTATED = Stream.model_construct()


def _stream(run: Run, values: Values, fluids: Sequence[Fluid], stated: Stream = _UNSTATED) -> StreamDuty:
    return StreamDuty(stated, fluids[run.fluid], values[run.flow], values[run.inlet], values[run.outlet])


class Network(NamedTuple):
    """`stated` has the bounds of each node that the case gives. They are equal unless the node is free."""

    topology: Topology
    stated: tuple[tuple[str, Span], ...]
    fluids: tuple[Fluid, ...]

    @property
    def fixed(self) -> dict[str, float]:
        return {key: span.low for key, span in self.stated if span.is_fixed}

    @property
    def free(self) -> dict[str, Span]:
        return {key: span for key, span in self.stated if not span.is_fixed}


def network_of(case: Case, singles: Sequence[Case]) -> Network:
    """`singles` are the case's duties, each with what its streams take along. Their links and fluids are sound."""
    return _Builder(case, singles).network()


class _Builder:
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
        self.nodes[key] = kind
        if stated is not None:
            self.stated[key] = stated if isinstance(stated, Span) else Span(stated, stated)
        return key

    def _written_value(self, passage: Passage, name: str) -> object:
        return lookup(source_of(self.singles[passage.place]), f"{passage.side}.{name}")

    def _temperature(self, key: str, written: object) -> str:
        return self._node(key, "temperature", None if written is None else Span(*fields.END_TEMPERATURE.ends(written)))

    def _in_series_with(self, passage: Passage) -> Passage | None:
        before = upstream_of(self.case, passage)
        return before[0] if len(before) == 1 and not feed_keys(self.case, passage) else None

    def _flow_key(self, passage: Passage) -> str:
        """That of the first passage in its series or, in a closed loop, in the case."""
        series = [passage]
        while (before := self._in_series_with(series[-1])) and before not in series:
            series.append(before)
        return self._key(min(series) if before else series[-1], "mass_flow")

    def _run(self, passage: Passage) -> Run:
        fluid = self.fluids.setdefault(fluid_of(stream_of(self.singles[passage.place], passage.side)), len(self.fluids))
        outlet = self._temperature(self._key(passage, "outlet"), self._written_value(passage, "outlet"))
        before = self._in_series_with(passage)
        inlet = (
            self._key(before, "outlet")
            if before
            else self._temperature(self._key(passage, "inlet"), self._written_value(passage, "inlet"))
        )
        run = Run(inlet, outlet, self._node(self._flow_key(passage), "flow"), fluid)
        if not self._has_surplus_flow(passage):
            self._add_stated_flow(passage.place, self._key(passage, "flow"), self._written_value(passage, "flow"), run)
        parts = [] if before else [*self._runs_into_mixer(passage, run)]
        if parts:
            self.mixers.append(Mixer(passage.place, tuple(parts), run.flow))
        return run

    def _runs_into_mixer(self, passage: Passage, into: Run) -> Iterator[Run]:
        for before in upstream_of(self.case, passage):
            yield Run(self._key(before, "outlet"), into.inlet, self._flow_key(before), into.fluid)
        for key in feed_keys(self.case, passage):
            table = lookup(source_of(self.case), key)
            inlet = self._temperature(f"{key}.inlet", table.get("inlet"))
            run = Run(inlet, into.inlet, self._node(f"{key}.mass_flow", "flow"), into.fluid)
            self._add_stated_flow(passage.place, f"{key}.flow", table.get("flow"), run)
            yield run

    def _add_stated_flow(self, place: int, key: str, written: object, run: Run) -> None:
        if written is not None:
            low, high = fields.FLOW.ends(written)
            self._node(key, "volume flow" if low.by_volume else "flow", Span(low.value, high.value))
            self.meters.append(Meter(place, key, run, low.by_volume))

    def _has_surplus_flow(self, passage: Passage) -> bool:
        """As in a duty alone, the load and the temperatures rule, and the flow follows."""
        loads = duty.loads_of(self.singles[passage.place])
        return passage.side in loads and ("stated" in loads or passage.side != max(loads, key=loads.__getitem__))
