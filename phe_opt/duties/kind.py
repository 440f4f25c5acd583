"""What a kind of duty must offer. Everything outside its own folder reaches it through this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from phe_opt.case.packs import ChannelAngle, Layout, Pack
from phe_opt.case.parse import vary
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.case.unknowns import needs_search, unknown_keys
from phe_opt.duties.point import Point
from phe_opt.message import Notice
from phe_opt.physics.exchanger import Plate
from phe_opt.rating.assumptions import with_given_sheet
from phe_opt.rating.states import State
from phe_opt.results.exchanger import Result
from phe_opt.results.tender import TenderStream
from phe_opt.solver.interface import Ipopt

# The plate and the pack of another case's design, if it has one.
Designer = Callable[[Case], tuple[Plate, Pack] | None]


@dataclass(frozen=True)
class DutyKind(ABC):
    """A case with one duty, as its kind treats it."""

    case: Case

    # The sides that are liquids, and so are pumped.
    liquid_sides: ClassVar[tuple[str, ...]] = SIDES
    rates_with_ipopt: ClassVar[bool] = False
    takes_passes: ClassVar[bool] = True
    # Whether a report can afford to design it some hundred times, and at least again under each rule for the gaps.
    is_quick: ClassVar[bool] = False
    compares_gap_rules: ClassVar[bool] = True
    # The case keys that `sensitivity` varies for this kind alone.
    inputs: ClassVar[tuple[str, ...]] = ()
    no_design: ClassVar[str] = "No design found."

    @staticmethod
    @abstractmethod
    def claims(case: Case) -> bool:
        """Whether the case is of this kind. Exactly one kind must claim each case."""

    @abstractmethod
    def point(self, layout: Layout) -> Point[Any, Any]:
        """The operating point that the driver designs for."""

    @abstractmethod
    def rate(self, ipopt: Ipopt) -> Result:
        """The case's pack on its stated duty or, without one, on its inlets and flows."""

    @abstractmethod
    def solve_unknowns(self, ipopt: Ipopt) -> Result:
        """The case's pack, where an inlet, a flow or a pressure is unknown. `decided` holds what was found."""

    @abstractmethod
    def states_duty(self) -> bool: ...

    @abstractmethod
    def faults(self, state: State) -> Iterator[str]:
        """Why no real exchanger could be in this state. Each test relies on those before it having passed."""

    @abstractmethod
    def hot_stream(self, result: Result) -> TenderStream: ...

    @abstractmethod
    def beyond_the_proof(self) -> Iterator[tuple[str, str, str]]:
        """Yield each key that keeps `--prove` from this kind of duty, with what the key asks for and the fix."""

    def rate_installed(self, ipopt: Ipopt) -> Result:
        """The case's pack, solved for whatever the case leaves unknown."""
        if needs_search(self.case):
            return replace(with_given_sheet(self.solve_unknowns(ipopt)), case=self.case, solved=unknown_keys(self.case))
        result = with_given_sheet(self.rate(ipopt))
        # On a whole duty the pack settles nothing. It has a margin instead.
        return result if self.states_duty() else replace(result, solved=unknown_keys(self.case))

    def rate_again(self, design: Result, settings: dict[str, Any], ipopt: Ipopt) -> Result:
        """Rate the pack of `design` again with slightly changed `settings`. This kind's case states that pack."""
        return replace(self, case=vary(self.case, settings)).rate(ipopt)

    def channel_choices(self) -> dict[str, tuple[ChannelAngle, ...]]:
        """The kinds of channel that a pack may have, by name."""
        return {"": ()}

    def with_bases(self, result: Result, ipopt: Ipopt) -> Result:
        """Add the other bases, where they take too long to be part of every rating."""
        return result

    def with_comparison(self, design: Result, designer: Designer) -> Result:
        """Add what this kind's design is usually held against."""
        return design

    def easier_cases(self) -> Iterator[dict[str, Any]]:
        """Settings that are worth a try where there is no design."""
        return iter(())

    def without_surplus(self) -> tuple[Case, list[Notice]]:
        """The case with no value that the others determine, as such a value cannot be varied alone."""
        return self.case, []

    @staticmethod
    def implied_inputs(case: Case) -> dict[str, float]:
        """Inputs of this kind whose values the case need not state."""
        return {}
