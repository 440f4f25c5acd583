"""What we tell a user, as data: a template and typed values. It is put into a reader's units and words at the edge."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from string import Formatter
from typing import Any, NamedTuple, Self

from phe_opt.quantities.units import Amount

_IN_A_DUTY = "{duty}: {own}"
OF_THE_SHEET = ("not_pressable", "too_weak")
# Each of these may mean that the whole answer is for another machine, or for none. They stand above its figures.
GRAVEST = (
    *("stand_in", "fluid_code_misleads", "pressure_assumed", "may_be_gauge"),
    *(*OF_THE_SHEET, "no_usual_gasket", "odd_shape", "does_not_pay"),
)


class Key(NamedTuple):
    """A case key, which a report names in words. `setting` is a value for it, as a case file states it."""

    name: str
    setting: str = ""

    def __str__(self) -> str:
        return f"{self.name} = {self.setting}" if self.setting else self.name


class Number(NamedTuple):
    """A figure without a unit, and how its template formats it."""

    value: float
    form: str

    def __str__(self) -> str:
        return format(self.value, self.form)


Part = str | Key | Amount | Number


class Message(str):
    """A template for `str.format` with its values. As a string it is the sentence in SI, which JSON and Python get.

    A value is an `Amount`, a `Key`, a number, a text or another message. A field with a dot in it is a case key, whose
    table may be a value. Never put a message into an f-string: what comes out can no longer be converted.

    >>> Message('Give {side.pressure}, or set {model.basis = "typical"}.', side="hot")
    'Give hot.pressure, or set model.basis = "typical".'
    """

    template: str
    values: dict[str, Any]
    parts: tuple[Part, ...]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        parts = tuple(_parts_of(template, values))
        message = super().__new__(cls, "".join(map(str, parts)))
        message.template, message.values, message.parts = template, values, parts
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values

    @property
    def wording(self) -> tuple[Part, ...]:
        """Return the message's parts with its figures blanked. Messages with the same wording say the same thing."""
        return tuple("" if isinstance(part, Amount | Number) else part for part in self.parts)


def _parts_of(template: str, values: dict[str, Any]) -> Iterator[Part]:
    for text, field, form, _ in Formatter().parse(template):
        if text:
            yield text
        if field is None:
            continue
        value = _key_in(field, values) if "." in field else values[field]
        if isinstance(value, Message):
            yield from value.parts
        elif isinstance(value, Part):
            yield value
        else:
            yield Number(value, form or "")


def _key_in(field: str, values: dict[str, Any]) -> Key:
    key, _, setting = field.partition(" = ")
    table, _, name = key.partition(".")
    return Key(f"{values.get(table, table)}.{name}", setting)


def joined(items: Iterable[object], separator: str = ", ") -> Message:
    """Join the items as `str.join` does, but into a message in which they stay data."""
    values = {f"item_{place}": item for place, item in enumerate(items)}
    return Message(separator.join(f"{{{name}}}" for name in values), **values)


@dataclass(frozen=True, init=False)
class Notice:
    """A reason to trust the result less. `code` is stable; `message` is for people."""

    code: str
    message: Message

    def __init__(self, code: str, message: str, **values: Any) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "message", message if isinstance(message, Message) else Message(message, **values))

    def in_duty(self, name: str) -> "Notice":
        return Notice(self.code, _IN_A_DUTY, duty=name, own=self.message)

    @property
    def duty(self) -> str:
        """The name of the one among several duties that it is about. It is empty for any other warning."""
        return self.message.values["duty"] if self.message.template == _IN_A_DUTY else ""

    @property
    def own_message(self) -> Message:
        """The message without the name of its duty."""
        return self.message.values["own"] if self.duty else self.message


def gravest_first(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(sorted(notices, key=lambda notice: [*GRAVEST, notice.code].index(notice.code)))


def plates_in_words(units: int, plates: int) -> str:
    """Write a count of plates with its units, such as "146 plates" or "9 units of 146 plates"."""
    return f"{units} units of {plates} plates" if units > 1 else f"{plates} plates"
