"""The kinds of value that a case key takes, as pydantic validators that return the value in SI."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

from pydantic import BaseModel, ConfigDict
from pydantic_core import CoreSchema, core_schema

from phe_opt.errors import suggestion
from phe_opt.message import Message, joined
from phe_opt.quantities import spelling, units
from phe_opt.quantities.numerals import plain_characters, read_number, squashed
from phe_opt.quantities.pipes import SIZE_MARK, nominal_size
from phe_opt.quantities.units import Dimension

LONGEST_NAME = 200


class Section(BaseModel):
    """A table of a case file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Span(NamedTuple):
    """The lower and the upper bound of a quantity. Equal bounds fix it."""

    low: float
    high: float

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high

    def at(self, share: float) -> float:
        """Return the value that lies this share of the way from `low` to `high`."""
        return self.low + share * (self.high - self.low)

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)


class Flow(NamedTuple):
    """A stated flow. Its `value` is in kg/s or, if it is `by_volume`, in m³/s at the stream's inlet."""

    value: float
    by_volume: bool


def name_or_table(value: Any) -> str:
    """Return the tag that tells pydantic whether a key that takes a name or a table was given the one or the other."""
    return "<table>" if isinstance(value, dict) else "<name>"


class Reader:
    """The base of the validators that parse the value of one case key."""

    def read(self, value: Any) -> Any:
        """Return the value to store for what the file says, or raise ValueError with a text that says how to fix it."""
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


@dataclass(frozen=True)
class Quantity(Reader):
    """A reader of one quantity, between limits in SI that are wide enough for any real exchanger."""

    dimension: Dimension
    least: float
    most: float
    usual: float | None = None

    @cached_property
    def example(self) -> str:
        """Return a value for an error to show, which lies within the limits."""
        value = self.usual or units.read_quantity(self.dimension.example, self.dimension)
        if not self.least <= value <= self.most:
            value = math.sqrt(self.least * self.most) or self.most / 2
        elif not self.usual:
            return self.dimension.example
        return str(units.write_quantity(value, self.dimension, digits=2)).removesuffix(".0")

    def read(self, value: Any) -> Any:
        number = units.read_quantity(value, self.dimension, self.example)
        if (
            self.dimension == units.FRACTION
            and (number > 1 or number == 1 < self.most / 2)
            and not units.split_quantity(str(value))[1]
        ):
            raise ValueError(f'{value} has no per cent sign. Write "{value} %"')
        if self.least * (1 - 1e-12) <= number <= self.most * (1 + 1e-12):
            return number
        if self.dimension == units.ANGLE and 0 < number < 1.6:
            raise ValueError(f"{value} looks like radians. Give degrees from the flow: {number * 57.29578:.0f}")
        if number == 0:
            raise ValueError(f'the {self.dimension.name} is zero. Give a positive value, such as "{self.example}"')
        least, most = (units.told_apart(self.dimension, number, end)[1] for end in (self.least, self.most))
        message = "{typed} is outside {least} to {most}. Check the number and its unit"
        raise ValueError(Message(message, typed=str(value), least=least, most=most))


@dataclass(frozen=True)
class Count(Quantity):
    """A reader of one whole number between limits.

    A word such as "pcs" may follow the number, and so may a word that the pattern `things` matches. Any other word is
    refused, because 20 pairs or 20 channels are not 20 plates.
    """

    things: str = units.PIECES

    @cached_property
    def example(self) -> str:
        return f"{self.usual or min(max(self.least, 2), self.most):g}"

    def read(self, value: Any) -> Any:
        try:
            numeral, word = units.split_quantity(str(value))
            is_a_count = not word or re.fullmatch(f"{units.PIECES}|{self.things}", spelling.tidy(word).lower())
            number = read_number(numeral) if is_a_count else None
        except ValueError:
            number = None
        if number is None or number != int(number) or not self.least <= number <= self.most:
            raise ValueError(
                f"{str(value)[: units.LONGEST_QUANTITY]!r} is not a whole number from {self.least:g} to {self.most:g}. "
                f"Write, for example, {self.example}"
            )
        return int(number)


@dataclass(frozen=True)
class Bounds(Reader):
    """A reader of one value that fixes a quantity, or of a pair that bounds it. Either is stored as a `Span`."""

    each: "Quantity | FlowReader"

    def read(self, value: Any) -> Span:
        ends = list(value) if isinstance(value, list | tuple) else [value, value]
        if len(ends) != 2:
            raise ValueError("give one value to fix it, or a pair [least, most] to bound it")
        low, high = (cast(Any, self.each.read(end)) for end in ends)
        span = Span(low, high)
        if span.low > span.high:
            raise ValueError(f"the pair runs backwards. Put the smaller value, {ends[1]}, first")
        return span


@dataclass(frozen=True)
class OneOrBounds(Bounds):
    """A reader like `Bounds`, except that it stores a single value as a plain number."""

    def read(self, value: Any) -> Any:
        return super().read(value) if isinstance(value, list | tuple) else self.each.read(value)


@dataclass(frozen=True)
class MayBeFree(Bounds):
    """A reader of one value, or of a pair of bounds within which a design chooses the value.

    A pair is stored as None, because the value is not known yet. `ends` reads the bounds from the case as written.
    """

    def read(self, value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return self.each.read(value)
        if len({getattr(self.each.read(end), "by_volume", None) for end in value}) > 1:
            raise ValueError("give both ends by mass, or both by volume")
        self.ends(value)
        return None

    def ends(self, value: Any) -> tuple[Any, Any]:
        """Return the lower and the upper bound of a value as written. Both are the same for a single value."""
        return super().read(value)


@dataclass(frozen=True)
class Flag(Reader):
    """A reader of "true" or "false"."""

    def read(self, value: Any) -> bool:
        word = str(value).strip().lower()
        if word not in ("true", "false"):
            raise ValueError("write true or false")
        return word == "true"


@dataclass(frozen=True)
class Several(Reader):
    """A reader of one value or a list of values, which it stores as a tuple."""

    each: Reader
    most: int = 200

    def read(self, value: Any) -> tuple[Any, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        if not 1 <= len(values) <= self.most:
            raise ValueError(f"give 1 to {self.most} values")
        return tuple(map(self.each.read, values))


@dataclass(frozen=True)
class Choice(Reader):
    """A reader of one word among `options`, which ignores case, spaces and signs.

    Each entry of `other_names` pairs a regular expression with the option that it stands for. The expression is matched
    against the word in small letters, without spaces and signs.
    """

    options: tuple[str, ...]
    other_names: tuple[tuple[str, str], ...] = ()

    def read(self, value: Any) -> str:
        for pattern, option in (*((squashed(name), name) for name in self.options), *self.other_names):
            if re.fullmatch(pattern, squashed(str(value))):
                return option
        raise ValueError(f"{value!r} is not a choice here. {suggestion(str(value), self.options)}")


@dataclass(frozen=True)
class PortReader(Quantity):
    """A reader of a port's diameter. A nominal size such as DN80 or NPS 3 is taken for its DN in millimetres."""

    def read(self, value: Any) -> Any:
        size = nominal_size(value)
        if not size and re.search(SIZE_MARK, str(value), re.IGNORECASE):
            raise ValueError(f'{value!r} is not one nominal pipe size. Write, for example, "DN80" or "NPS 2-1/2"')
        return super().read(f"{size} mm" if size else value)


@dataclass(frozen=True)
class WordOr(Reader):
    """A reader of one keyword, which it stores as it is, or of any value that the reader `otherwise` takes."""

    word: str
    otherwise: Reader

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and plain_characters(value).strip().lower() == self.word:
            return self.word
        try:
            return self.otherwise.read(value)
        except ValueError as error:
            raise ValueError(joined([error.args[0], f'or write "{self.word}"'], "; ")) from None


@dataclass(frozen=True)
class Text(Reader):
    def read(self, value: Any) -> str:
        if isinstance(value, list | dict) or len(str(value)) > LONGEST_NAME:
            raise ValueError(f"expected a text of at most {LONGEST_NAME} characters")
        return str(value)


@dataclass(frozen=True)
class FlowReader(Reader):
    """A reader of a flow, whose unit tells whether it is by mass or by volume."""

    by_mass = Quantity(units.MASS_FLOW, 1e-6, 1e5)
    by_volume = Quantity(units.VOLUME_FLOW, 1e-9, 1e2)

    def quantity_for(self, value: Any) -> Quantity:
        unit = units.split_quantity(value)[1] if isinstance(value, str) else ""
        return self.by_volume if units.scale_of(unit, units.VOLUME_FLOW) else self.by_mass

    def read(self, value: Any) -> Flow:
        quantity = self.quantity_for(value)
        return Flow(quantity.read(value), quantity is self.by_volume)


MOST_PASSES = 12


@dataclass(frozen=True)
class PassCounts(Reader):
    """A reader of the passes of the hot and of the cold side: a pair, "2/1", or one count for both sides."""

    each = Count(units.NUMBER, 1, MOST_PASSES, things="pass(?:es)?|ход(?:а|ов)?")

    def read(self, value: Any) -> tuple[int, int]:
        # Makers print 1x10 for one pass of ten channels, so only a slash parts the two sides.
        counts = list(value) if isinstance(value, list | tuple) else str(value).split("/")
        if not isinstance(value, list | tuple) and len(counts) == 1 and "," not in counts[0]:
            counts *= 2
        if len(counts) != 2:
            raise ValueError("give the hot and the cold side's passes, such as [2, 2]")
        return self.each.read(counts[0]), self.each.read(counts[1])


TEMPERATURE = Quantity(units.TEMPERATURE, 20, 1300)
END_TEMPERATURE, FLOW = MayBeFree(TEMPERATURE), MayBeFree(FlowReader())
HEAT_LOAD = Quantity(units.POWER, 1e-2, 1e11)
ANGLE = Quantity(units.ANGLE, 5, 80)
GAMMA = Quantity(units.NUMBER, 0.2, 1.6)
GAP = Quantity(units.LENGTH, 3e-4, 0.05)
SIZE = Quantity(units.LENGTH, 0.01, 20)
PORT = PortReader(units.LENGTH, 2e-3, 5, usual=0.1)
THICKNESS = Quantity(units.LENGTH, 0, 0.02, usual=5e-4)
WALL_CONDUCTIVITY = Quantity(units.CONDUCTIVITY, 0.05, 2500)
PORT_HEADS = Quantity(units.NUMBER, 0, 20)
FACTOR = Quantity(units.NUMBER, 0.02, 50)
DIRECTION = Choice(
    ("counter", "parallel"),
    (("counter(current)?(flow)?", "counter"), ("(con?current|parallel)(flow)?|coflow", "parallel")),
)
PLATES = Count(units.NUMBER, 3, 10_000, usual=41, things="plates?|пластин[аы]?")
UNITS = Count(units.NUMBER, 1, 100, things="units?|аппарат(?:а|ов)?")


@dataclass(frozen=True)
class Common:
    """A mark for a key that most users of these commands set, so that a form does not fold it away."""

    verbs: tuple[str, ...]


@dataclass(frozen=True)
class DefaultVaries:
    """A mark for a key whose default other keys may replace, so that a form does not show it as the value in force."""


@dataclass(frozen=True)
class ForSteam:
    """A mark that holds what a key means on a stream of steam, to be shown in the place of its usual description."""

    description: str


COMMON = Common(("design", "rate", "check"))


FOR_DESIGN = Common(("design",))


FOR_RATE = Common(("rate",))


FOR_CHECK = Common(("check",))


FOR_DESIGN_AND_RATE = Common(("design", "rate"))


DEFAULT_VARIES = DefaultVaries()
