"""The links between duties: which outlet feeds which inlet, and what a stream inherits from the duty before."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from phe_opt.case.keys import lookup
from phe_opt.case.schema.sections import SIDES, Case, source_of, stream_of
from phe_opt.errors import Problem, suggestion

# A design may choose these values of a stream, if the case writes them as a pair of bounds.
FREE_NAMES = ("inlet", "outlet", "flow")
_INHERITED_NAMES = ("fluid", "pressure", "design_pressure")


class Passage(NamedTuple):
    """One side of one duty. `place` is the index of the duty, counted from 0."""

    place: int
    side: str

    @property
    def key(self) -> str:
        return f"duty.{self.place + 1}.{self.side}"


class Budget(NamedTuple):
    """A limit on the total pressure drop of a stream through several duties.

    The stream may lose `allowed` Pa over all the passages of `path`. `key` is the case key that states the limit.
    """

    key: str
    allowed: float
    path: tuple[Passage, ...]


def is_linked(case: Case) -> bool:
    """Return whether any duty of the case takes a stream `from` another duty or from a feed."""
    return any(entry.hot.sources or entry.cold.sources for entry in case.duty)


def free_keys(case: Case) -> list[str]:
    """Return the dotted keys of the temperatures and flows that are written as a pair, for a design to choose."""
    source = source_of(case)
    streams = [(side, source.get(side, {})) for side in SIDES]
    for passage in passages_of(case):
        streams += [(key, lookup(source, key) or {}) for key in (passage.key, *feed_keys(case, passage))]
    return [
        f"{key}.{name}" for key, table in streams for name in FREE_NAMES if isinstance(table.get(name), list | tuple)
    ]


def is_system(case: Case) -> bool:
    """Return whether the case has linked duties or free values."""
    return is_linked(case) or bool(free_keys(case))


def passages_of(case: Case) -> list[Passage]:
    return [Passage(place, side) for place in range(len(case.duty)) for side in SIDES]


def names_of(case: Case) -> list[str]:
    """Return the name of each duty. A duty without a name is called by its number."""
    return [entry.name or f"duty {number}" for number, entry in enumerate(case.duty, start=1)]


def _sources(case: Case, passage: Passage) -> Sequence[Any]:
    """Return the entries under a passage's `from`, which are names of outlets and tables of feeds."""
    return getattr(case.duty[passage.place], passage.side).sources if case.duty else ()


def feed_keys(case: Case, passage: Passage) -> list[str]:
    """Return the dotted key of each feed, a stream from outside, that stands under a passage's `from`."""
    numbered = enumerate(_sources(case, passage), start=1)
    return [f"{passage.key}.from.{number}" for number, source in numbered if not isinstance(source, str)]


def _outlet_named(case: Case, text: str) -> Passage | None:
    """Return the passage that a text such as "NAME.hot" names, or None unless it names exactly one."""
    name, _, side = text.rpartition(".")
    names = names_of(case)
    return Passage(names.index(name), side) if names.count(name) == 1 and side in SIDES else None


def upstream_of(case: Case, passage: Passage) -> list[Passage]:
    """Return the passages whose outlets flow directly into this passage."""
    outlets = (_outlet_named(case, source) for source in _sources(case, passage) if isinstance(source, str))
    return [outlet for outlet in outlets if outlet]


def link_problems(case: Case) -> Iterator[Problem]:
    """Yield the faults of the case's `from` keys, such as an outlet that is unknown or is used twice."""
    for side in SIDES:
        if stream_of(case, side).sources:
            yield Problem(f"{side}.from", "links one duty to another. Write it in a [[duty]] entry.")
    names, receivers = names_of(case), dict[Passage, str]()
    for passage in passages_of(case):
        key, in_duty = f"{passage.key}.from", f"(In {names[passage.place]!r}.)"
        if _sources(case, passage) and lookup(source_of(case), f"{passage.key}.inlet") is not None:
            yield Problem(f"{passage.key}.inlet", f"is settled by from. Remove one of the two. {in_duty}")
        for text in (source for source in _sources(case, passage) if isinstance(source, str)):
            outlet = _outlet_named(case, text)
            if outlet is None and names.count(text.rpartition(".")[0]) > 1:
                yield Problem(key, f"{text!r} names several duties. Give each a name of its own. {in_duty}")
            elif outlet is None:
                outlets = [f"{name}.{side}" for name in names for side in SIDES]
                yield Problem(key, f"{text!r} is no duty's outlet. {suggestion(text, outlets)} {in_duty}")
            elif outlet in receivers:
                fix = "A stream cannot be split: state one branch's inlet and flow."
                yield Problem(key, f"{text!r} already flows into {receivers[outlet]!r}. {fix} {in_duty}")
            else:
                receivers[outlet] = names[passage.place]


def taken_along(case: Case, passage: Passage) -> dict[str, Any]:
    """Return the settings that give a passage's stream, in the case of its duty alone, what it inherits from upstream.

    The fluid and the pressures that reach a linked stream overrule the top of the case, and the inlet, flow and volume
    price at the top do not apply to it. The settings also remove the keys that only a whole system can have.
    """
    source, side = source_of(case), passage.side
    removals = dict.fromkeys((f"{side}.from", f"{side}.max_total_pressure_drop"))
    if not _sources(case, passage):
        return removals
    table = lookup(source, passage.key)
    settings: dict[str, Any] = dict.fromkeys(name for name in ("inlet", "flow", "volume_price") if name not in table)
    chain = _chain_to(case, passage)
    for name in _INHERITED_NAMES:
        stated = [lookup(source, f"{link.key}.{name}") for link in chain]
        # If no passage states the value, it comes from the top of the case, for the side on which the chain starts.
        if value := next(filter(None, [*stated, lookup(source, f"{chain[-1].side}.{name}")]), None):
            settings[name] = value
    return {f"{side}.{name}": value for name, value in settings.items()} | removals


def _chain_to(case: Case, passage: Passage) -> list[Passage]:
    """Return the passage and those upstream of it, the nearest first, until the chain ends or closes a loop.

    Where streams are mixed, the chain follows the first of them.
    """
    chain = [passage]
    while (before := upstream_of(case, chain[-1])) and before[0] not in chain:
        chain.append(before[0])
    return chain


def paths_of(case: Case) -> list[tuple[Passage, ...]]:
    """Return each path that a stream takes through the duties, from where it enters or once round a closed loop."""
    passages = passages_of(case)
    following = {before: passage for passage in passages for before in upstream_of(case, passage)}
    paths: list[tuple[Passage, ...]] = []
    for first in sorted(passages, key=lambda passage: bool(upstream_of(case, passage))):
        if not any(first in path for path in paths):
            path = [first]
            while path[-1] in following and following[path[-1]] not in path:
                path.append(following[path[-1]])
            paths.append(tuple(path))
    return paths


def budgets_of(case: Case) -> list[Budget]:
    """Return the limit on the total pressure drop of each path that has one.

    The tightest limit that a passage of the path states holds. If none states one, the limit comes from the top of the
    case, for the side on which the path starts.
    """
    budgets = []
    for path in paths_of(case):
        stated = [(getattr(case.duty[step.place], step.side).max_total_pressure_drop, step.key) for step in path]
        limits = [(allowed, key) for allowed, key in stated if allowed]
        allowed, key = min(limits, default=(stream_of(case, path[0].side).max_total_pressure_drop, path[0].side))
        if allowed:
            budgets.append(Budget(f"{key}.max_total_pressure_drop", allowed, path))
    return budgets
