"""The checks of a system as a whole. A problem that belongs to one duty names that duty."""

from collections.abc import Iterator, Mapping, Sequence

from phe_opt.case import duty
from phe_opt.case.fluids import fluid_of
from phe_opt.case.keys import is_stated
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws, stream_of
from phe_opt.case.schema.stream import Feed, Stream
from phe_opt.case.system import settle
from phe_opt.case.system.links import Passage, free_keys, is_linked, is_system, passages_of, upstream_of
from phe_opt.case.system.network import Network
from phe_opt.errors import Problem
from phe_opt.message import joined

# The number of duties is limited because their balances are solved as one dense system of equations.
MOST_DUTIES = 20


def in_its_duty(problem: Problem, case: Case, singles: Sequence[Case], place: int) -> Problem:
    """Return a problem of the duty at index `place`, with the key that it has in the whole case and the duty's name.

    `problem` comes with a key of that duty alone, such as "hot.inlet". Only a problem of a stream or of the heat load
    is changed.
    """
    if not case.duty or not problem.key.startswith(("hot", "cold", "heat_load")):
        return problem
    message = joined([problem.message, f"(In {singles[place].name!r}.)"], " ")
    return Problem(f"duty.{place + 1}.{problem.key}", message, problem.absent)


def count_problems(case: Case) -> list[Problem]:
    """Return the fault of a system with too many duties. It is checked first, as the other checks would take long."""
    if len(case.duty) > MOST_DUTIES and is_system(case):
        return [Problem("duty", f"has over the limit of {MOST_DUTIES} entries for links or free values.")]
    return []


def scope_problems(case: Case, singles: Sequence[Case], purpose: str) -> Iterator[Problem]:
    """Yield a problem for each command or feature that cannot go with linked duties or with free values."""
    free = free_keys(case)
    if purpose not in ("design", "any"):
        yield from (
            Problem(key, "is a pair, which is for design. Give one value, or run design first.") for key in free
        )
    elif free:
        unmodelled = {
            "steam": [single.hot.is_steam for single in singles],
            "a growing deposit": map(deposit_laws, singles),
            "plate.mix": case.plate.mix,
        }
        for name in (name for name, uses in unmodelled.items() if any(uses)):
            yield Problem(free[0], f"a free value cannot go with {name}. Give one value, and try others with sweep.")
    if case.design.plate_types > 1:
        yield Problem("design.plate_types", "links and free values are designed on one pressing. Remove it.")
    if not is_linked(case):
        return
    if case.design.share == "exchanger":
        yield Problem("design.share", 'linked duties run at the same time, each in a pack of its own. Write "plate".')
    for number in range(1, len(singles) + 1):
        if is_stated(case, f"duty.{number}.weight"):
            yield Problem(f"duty.{number}.weight", "linked duties add up, and have no weights. Remove it.")
    for passage in passages_of(case):
        yield from _fluid_problems(case, singles, passage)


def _fluid_problems(case: Case, singles: Sequence[Case], passage: Passage) -> Iterator[Problem]:
    """Yield a problem if the links into this passage involve steam or join unlike fluids."""
    stream, entry = stream_of(singles[passage.place], passage.side), getattr(case.duty[passage.place], passage.side)
    others = [stream_of(singles[each.place], each.side) for each in upstream_of(case, passage)]
    others += [
        Stream.model_construct(fluid=each.fluid) for each in entry.sources if isinstance(each, Feed) and each.fluid
    ]
    if entry.sources and any(each.is_steam for each in (stream, *others)):
        message = "steam and its condensate cannot be linked. State this stream's fluid, inlet and flow."
    elif len(names := list(dict.fromkeys(_fluid_identity(each) for each in (stream, *others) if each.fluid))) > 1:
        shown = " and ".join(getattr(name, "name", name) for name in names)
        message = (
            f"joins unlike fluids, {shown}, and the properties of their mixture are not known. Give all one fluid."
        )
    else:
        return
    yield in_its_duty(Problem(f"{passage.side}.from", message), case, singles, passage.place)


def _fluid_identity(stream: Stream) -> object:
    """Return a value by which fluids compare: the table of properties, or one name for all spellings of a substance."""
    try:
        return fluid_of(stream).name if isinstance(stream.fluid, str) else stream.fluid
    except ValueError:
        return stream.fluid


def balance_problems(case: Case, singles: Sequence[Case], network: Network) -> list[Problem]:
    """Return the faults of a system whose heat balances have too few stated values, or too many.

    If no value is free, the balances are also solved, and the faults of their solution are returned.
    """

    def named(places: Sequence[int]) -> str:
        """Return a phrase that names the duties at these indices, or no text for a case without [[duty]] entries."""
        return f" of {' and '.join(repr(singles[place].name) for place in dict.fromkeys(places))}" if case.duty else ""

    if keys := [key.replace("mass_flow", "flow") for key in settle.undetermined_keys(network)]:
        places = [int(key.split(".")[1]) - 1 for key in keys if case.duty]
        message = f"the heat balance{named(places)} is not determined. Give one more of these, as a value or a pair."
        return [Problem(", ".join(keys), message, absent=True)]
    if places := settle.overdetermined_places(network):
        message = f"the heat balance{named(places)} has more values than it needs. Leave one out, or give it as a pair."
        return [Problem(f"duty.{places[-1] + 1}" if case.duty else "heat_load", message)]
    if network.free:
        return []
    state = settle.settled_from_a_guess(network)
    if state is None:
        return [Problem("duty", "the heat balances of the linked duties have no solution. Check their temperatures.")]
    return state_problems(case, singles, network, state)


def state_problems(case: Case, singles: Sequence[Case], network: Network, state: Mapping[str, float]) -> list[Problem]:
    """Return the faults of a solved system: crossed or out-of-range temperatures, or else flows that run backwards."""
    problems = []
    for place, exchange in enumerate(network.topology.exchanges):
        runs = {side: run for side in SIDES if (run := getattr(exchange, side))}
        ends = {f"{side}.{end}": state[getattr(run, end)] for side, run in runs.items() for end in ("inlet", "outlet")}
        faults = list(duty.order_problems(ends))
        for side, run in runs.items():
            faults += duty.range_problems(side, network.fluids[run.fluid], state[run.inlet], state[run.outlet])
        problems += [in_its_duty(problem, case, singles, place) for problem in faults]
    backwards = [key for key, kind in network.topology.nodes if kind == "flow" and state[key] <= 0]
    message = "the balances give a flow that is not positive. Check the temperatures and flows that are mixed."
    return problems or [Problem(key.replace("mass_flow", "flow"), message) for key in backwards]
