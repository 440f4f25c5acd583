"""What the driver needs of an operating point: one duty on one pack, in one state."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from phe_opt.case import design_space
from phe_opt.case.cost import rates_of
from phe_opt.case.design_space import Shape
from phe_opt.case.packs import Layout, Pack, packs_of, plate_count_bounds
from phe_opt.case.pressing import Pressing
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import Case
from phe_opt.model.design_model import DutyEquations
from phe_opt.model.duty_block import DutyBlock
from phe_opt.model.objectives import objective_of
from phe_opt.model.requirements import Performance, Requirement, SidePerformance, requirements_of
from phe_opt.physics.cost import NO_RATES, Rates
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate
from phe_opt.results.exchanger import Result
from phe_opt.solver.interface import Ipopt

BlockType = TypeVar("BlockType", bound=DutyBlock)
Simulated = TypeVar("Simulated")

# A starting plate is wide enough for ports that carry its liquids at this speed, m/s.
START_PORT_VELOCITY = 4.0


class Start(NamedTuple):
    """Where the solver starts. The angle and the aspect are shares of the way through their bounds."""

    angle_share: float
    gamma_share: float
    gap: float = 3e-3  # the mean of both sides, m
    length: float = 0.5
    most_plates: bool = False
    first_kind_share: float = 0.5  # of a mixed pack's channels
    vapour_velocity: float = 25.0  # as steam enters the channels, m/s
    steam_drop_correction: float = 1.0


class PortNeed(NamedTuple):
    """A single unit keeps the limit of this `key` only if its port is at least as wide as this `diameter`."""

    key: str
    diameter: float


@dataclass(frozen=True)
class Check(Generic[Simulated]):
    """What the full simulation says of a pack."""

    plate: Plate
    performance: Performance
    simulated: Simulated


@dataclass(frozen=True)
class Point(ABC, Generic[BlockType, Simulated]):
    """One duty as the driver sees it. `case` has just that duty."""

    case: Case
    layout: Layout
    # The logarithm of the area that it keeps above the case's margin, for its end plates and its uneven flow.
    allowance: float = field(default=0.0, kw_only=True)

    stream_requirements: ClassVar[tuple[Requirement, ...]]
    usual_starts: ClassVar[tuple[Start, ...]]
    # For when the usual starts find nothing, or disagree.
    further_starts: ClassVar[tuple[Start, ...]]

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the fields alone. The cached requirements hold functions, and are worked out again on demand."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    @abstractmethod
    def is_possible(self) -> bool:
        """Whether this layout can serve the duty at all."""

    @property
    @abstractmethod
    def size(self) -> tuple[int, float]:
        """Among several duties, the one with the largest size gives the starting plate."""

    @property
    @abstractmethod
    def pumped(self) -> tuple[float, float]:
        """The hot and the cold volume flow that a pump must drive, at their inlets."""

    @abstractmethod
    def in_metre_ports(self) -> dict[str, SidePerformance]:
        """Return, by side, what ports of 1 m would do to each stream that must pass through a size's port."""

    def port_needs(self) -> Iterator[PortNeed]:
        """Yield the port that each of the duty's limits needs, whatever the plates."""
        streams = self.in_metre_ports()
        for requirement in self.requirements:
            if requirement.port_power and requirement.side in streams:
                yield PortNeed(requirement.key, requirement.least_port(self.case, streams[requirement.side]))

    @cached_property
    def rates(self) -> Rates:
        return rates_of(self.case, self.pumped) if objective_of(self.case).is_priced else NO_RATES

    def minimised(self, pack: Pack, check: Check[Simulated]) -> float:
        """The case's objective for a simulated pack."""
        return objective_of(self.case).measure(check.plate, pack, check.performance, self.rates)

    @property
    def is_exact(self) -> bool:
        """Whether the block states all that the simulation does, and the simulation is quick."""
        return False

    @property
    def has_uneven_flow(self) -> bool:
        """Whether the simulation departs from the block by a share that jumps from one whole pack to the next."""
        return False

    @property
    def wanted_zones(self) -> int:
        """The number of zones that a free plate should taper in for this duty, or zero if it must not taper."""
        return 1

    @abstractmethod
    def equations(self) -> DutyEquations: ...

    @abstractmethod
    def load(self, block: BlockType) -> None:
        """Put the duty's numbers into its block."""

    @abstractmethod
    def starting_shape(self, start: Start) -> Shape: ...

    @abstractmethod
    def starting_plates(self, pressing: Pressing, start: Start) -> float: ...

    @abstractmethod
    def start(self, block: BlockType, start: Start) -> None:
        """Start the block's own variables. Those of the plate and the pack are set."""

    @abstractmethod
    def check(self, pressing: Pressing, pack: Pack, ipopt: Ipopt, block: BlockType | None) -> Check[Simulated] | None:
        """Simulate the pack in full, or return None if it cannot run. A `block` holds the model's solution for it."""

    def correct(self, block: BlockType, check: Check[Simulated]) -> None:
        """Bring the inside of the block into line with the simulation. The driver then corrects its figures."""

    def needed_allowance(self, check: Check[Simulated]) -> float:
        """Return the allowance with which a pack like this one would just pass its load channel by channel.

        The answer is zero where the design need not pass that rating.
        """
        return 0.0

    def starves_channels(self, check: Check[Simulated]) -> bool:
        """Return whether the ports are so narrow that some channels of this pack would get no flow."""
        return False

    def spare(self, check: Check[Simulated]) -> float:
        """The logarithm of the pack's area over what the case's margin needs."""
        return math.log(check.performance.area_ratio / (1 + self.case.design.margin)) + self.allowance

    @abstractmethod
    def describe(self, pressing: Pressing, check: Check[Simulated], ipopt: Ipopt) -> Result:
        """The rating of a checked pack."""

    def decisions(self, pack: Pack) -> dict[str, Any]:
        """The case keys that state this pack."""
        return {"pack.plates": pack.plates, "pack.hot_channels": pack.hot_channels, "pack.passes": list(pack.passes)}

    @cached_property
    def requirements(self) -> tuple[Requirement, ...]:
        return requirements_of(self.case, self.stream_requirements)

    def passes_check(self, check: Check[Simulated]) -> bool:
        return all(each.is_met(self.case, check.plate, check.performance) for each in self.requirements)

    @cached_property
    def plate_counts(self) -> Span:
        """The case's bounds, raised to give every pass a channel."""
        stated = plate_count_bounds(self.case)
        return Span(stated.clip(2 * max(self.layout.passes)), stated.high)

    def starting_pack(self, plates: float, start: Start) -> Pack:
        return Pack((plates - 1) / 2, (plates - 1) / 2, self.layout.passes)

    def packs_of(self, plates: int, near: Pack, widely: bool) -> list[Pack]:
        """Return the whole packs of so many plates.

        Where there are very many, only those like `near` are returned, and more of them if `widely` is set.
        """
        return list(packs_of(plates, self.layout.passes, self.case.pack.hot_channels))

    @cached_property
    def needs_equal_channels(self) -> bool:
        return design_space.needs_equal_channels(self.case)

    def whole_counts(self) -> list[int]:
        """The numbers of plates that give whole packs, rising."""
        counts = _whole_counts(self.plate_counts, self.layout.passes, self.case.pack.hot_channels)
        # An odd number of plates has an even number of channels.
        return [plates for plates in counts if plates % 2] if self.needs_equal_channels else counts

    def steps(self, first: int, direction: int, near: Pack, widely: bool = False) -> Iterator[list[Pack]]:
        """The whole packs, one number of plates at a time, from `first` upwards (+1) or downwards (-1)."""
        counts = self.whole_counts()
        chosen = (
            counts[bisect_left(counts, first) :] if direction > 0 else counts[: bisect_left(counts, first + 1)][::-1]
        )
        return (self.packs_of(plates, near, widely) for plates in chosen)


@lru_cache(maxsize=64)
def _whole_counts(counts: Span, passes: Passes, hot_channels: int | None) -> list[int]:
    every_count = range(int(counts.low), int(counts.high) + 1)
    return [plates for plates in every_count if any(packs_of(plates, passes, hot_channels))]
