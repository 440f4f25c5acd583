"""The parser that turns a mapping, as the user wrote it, into a checked case and reports all its faults at once."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from phe_opt.case.checks.between_keys import CONDENSER_KEYS, Purpose, problems_of, sharing_problems
from phe_opt.case.cost import has_stream_prices
from phe_opt.case.keys import is_stated, unknown_key_advice, with_settings, with_value
from phe_opt.case.quote import quote_problems, without_open_balance
from phe_opt.case.schema.fields import Section
from phe_opt.case.schema.sections import FORMAT, SIDES, Case, deposit_laws, files_of, source_of
from phe_opt.case.sizes import with_size_defaults
from phe_opt.case.system.checks import balance_problems, count_problems, in_its_duty, scope_problems
from phe_opt.case.system.links import Passage, budgets_of, free_keys, is_linked, is_system, link_problems, taken_along
from phe_opt.case.system.network import Exchange, network_of
from phe_opt.case.system.settle import settled_from_a_guess, undetermined_keys
from phe_opt.errors import CaseError, Problem, sentence, some_of

# A verb is the command that a case is read for. "check" is no `Purpose`, because a quote has checks of its own.
Verb = Purpose | Literal["check"]

_BALANCE_KEY = re.compile(r"(heat_load|\.inlet|\.outlet|\.flow)$")
_STRUCTURE_ADVICE = {
    "missing": "is missing.",
    "model_type": "must be a table of keys, such as [hot] with its lines below it.",
    "dict_type": "must be a table of keys.",
    "tuple_type": "must be a list of tables. Write its header in double brackets.",
    "string_unicode": "a key has a byte that is no character. Type the key again.",
}


def parse_case(raw: Mapping[str, Any], purpose: Verb = "any", files: tuple[str, ...] = ()) -> Case:
    """Return the checked case for a mapping, or raise one CaseError with all its faults.

    `purpose` is the command that the case must be complete for; with "any", keys may be missing. `files` are the files
    that the mapping was read from.
    """
    version = raw.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise CaseError.at("format", f"{version} is newer than this release reads ({FORMAT}). Upgrade phe-opt.")
    case, refused = readable_part(dict(raw))
    case._files = files
    # Refused keys were dropped from the case. A complaint that something is absent might only repeat such a refusal.
    faults = [problem for problem in _problems(case, purpose) if not (problem.absent and (refused or purpose == "any"))]
    if refused or faults:
        raise CaseError(refused + faults)
    return case


def require(case: Case, purpose: Verb) -> None:
    """Raise CaseError unless the case has everything that the command `purpose` needs."""
    require_as_loaded(case)
    if problems := [problem for problem in _problems(case, purpose) if purpose != "any" or not problem.absent]:
        raise CaseError(problems)


def require_as_loaded(case: Case) -> None:
    """Raise CaseError unless the case holds the values that its source states.

    Variants and saved files start from the source. A case that was made or changed by pydantic's own methods, such as
    `model_copy`, has values that its source lacks, and those would be lost without a word.
    """
    if not isinstance(case, Case):
        raise CaseError.at("case", "must come from load_case.")
    if keys := list(_differing_keys(case, readable_part(source_of(case))[0])):
        raise CaseError.at(
            "case",
            f"has values that load_case did not read ({some_of(keys, 5)}). Make a case with load_case, and a changed "
            'copy with load_case(case, {"heat_load": "4 MW"}), for example.',
        )


def _differing_keys(given: Section, loaded: Section, prefix: str = "") -> Iterator[str]:
    """Yield each dotted key that has another value in the two tables, or that only one of them states."""
    stated_in_one = given.model_fields_set ^ loaded.model_fields_set
    for name in vars(loaded) | vars(given):
        value, loaded_value = vars(given).get(name), vars(loaded).get(name)
        if isinstance(value, Section) and isinstance(loaded_value, type(value)):
            yield from _differing_keys(value, loaded_value, f"{prefix}{name}.")
        elif value != loaded_value or name in stated_in_one:
            yield prefix + name


def vary(case: Case, settings: Mapping[str, Any], purpose: Verb = "any") -> Case:
    """Return a newly checked case with some dotted keys changed. A value of None removes its key."""
    return parse_case(with_settings(source_of(case), settings), purpose, files_of(case))


def single_duties(case: Case) -> list[Case]:
    """Return each [[duty]] entry as a case of its own, without checking those cases again.

    A linked duty gets the load and the temperatures that the system's balances give. It keeps only what is stated if
    the system has a free value, or if its balances cannot be solved.
    """
    singles = stated_duties(case)
    if not is_linked(case):
        return singles
    if not all(stream.fluid for single in singles for stream in (single.hot, single.cold)):
        return singles
    network = network_of(case, singles)
    state = None if network.free or undetermined_keys(network) else settled_from_a_guess(network)
    if not state:
        return singles
    exchanges = network.topology.exchanges
    return [in_state(single, exchange, state) for single, exchange in zip(singles, exchanges, strict=True)]


def in_state(single: Case, exchange: Exchange, state: Mapping[str, float]) -> Case:
    """Return the case of one duty of a system, with the load and the temperatures that it has in `state`.

    The stated flows are removed, so that they follow from the heat balance.
    """
    settings: dict[str, Any] = {"heat_load": f"{state[exchange.load]!r} W"}
    for side in SIDES:
        if run := getattr(exchange, side):
            ends = {f"{side}.inlet": f"{state[run.inlet]!r} K", f"{side}.outlet": f"{state[run.outlet]!r} K"}
            settings |= ends | {f"{side}.flow": None}
    return readable_part(with_settings(source_of(single), settings))[0]


def stated_duties(case: Case) -> list[Case]:
    """Return each [[duty]] entry as a case of its own, without solving any heat balance.

    Such a case has the entry's keys, the keys at the top of the case, and the keys that its streams inherit from
    upstream.
    """
    shared = with_settings(source_of(case), {"duty": None, "design.share": None, "design.plate_types": None})
    if has_stream_prices(case):
        shared.setdefault("cost", {})  # If a stream of one duty has a price, every duty is priced.
    cases, linked_sides = [], SIDES if is_linked(case) else ()
    for place, entry in enumerate(source_of(case).get("duty", ())):
        entry_keys = {"name": entry.get("name") or f"duty {place + 1}", "heat_load": entry.get("heat_load")}
        entry_keys |= {
            f"{side}.{key}": value for side in (*SIDES, "plate", "pack") for key, value in entry.get(side, {}).items()
        }
        settings = {key: value for key, value in entry_keys.items() if value is not None}
        for side in linked_sides:
            settings |= taken_along(case, Passage(place, side))
        cases.append(readable_part(with_settings(shared, settings))[0])
    any_steam, any_deposit = any(single.hot.is_steam for single in cases), any(map(deposit_laws, cases))
    any_clean = any(map(_is_clean_liquid_duty, cases))
    return [_without_foreign_keys(single, any_steam, any_deposit, any_clean) for single in cases]


def _is_clean_liquid_duty(single: Case) -> bool:
    """Return whether a duty has neither steam nor a growing deposit."""
    return not (single.hot.is_steam or deposit_laws(single))


def _without_foreign_keys(single: Case, any_steam: bool, any_deposit: bool, any_clean: bool) -> Case:
    """Return the case of one duty without the shared keys that are meant for another kind of duty.

    A key at the top of a case may be meant only for its condensers, only for its duties with a growing deposit, or only
    for its clean liquid duties. The three flags say which of those kinds the whole case has.
    """
    keys = [*CONDENSER_KEYS] if any_steam and not single.hot.is_steam else []
    keys += ["campaign"] if any_deposit and not deposit_laws(single) else []
    keys += ["model.flow"] if any_clean and single.model.flow != "even" and not _is_clean_liquid_duty(single) else []
    return readable_part(with_settings(source_of(single), dict.fromkeys(keys)))[0] if keys else single


def _problems(case: Case, purpose: Verb) -> list[Problem]:
    """Return every fault between the keys of a case, be it a quote, a system, one duty or several duties."""
    if purpose == "check":
        return [*scope_problems(case, [case], purpose)] or quote_problems(case)
    if case.duty and purpose not in ("design", "rate", "any"):
        return [Problem("duty", "this command takes one duty. Remove the [[duty]] entries.")]
    if problems := count_problems(case):
        return problems
    problems = [*link_problems(case), *(sharing_problems(case) if case.duty and purpose == "design" else ())]
    if is_system(case):
        return problems + _system_problems(case, purpose, has_sound_links=not any(link_problems(case)))
    if purpose == "any" and case.quote and not case.duty:
        return without_open_balance(case, problems + problems_of(case, purpose))
    return problems + _duty_problems(case, single_duties(case) or [case], purpose)


def _duty_problems(case: Case, singles: list[Case], purpose: Purpose) -> list[Problem]:
    """Return the faults of the duties `singles`, each under the key that it has in the whole case."""
    problems = []
    if purpose == "design" and case.duty and (case.plate.zones or 1) > 1 and any(map(deposit_laws, singles)):
        problems.append(Problem("plate.zones", "a deposit on a tapered plate is not modelled. Remove it, or write 1."))
    for place, single in enumerate(singles):
        faults = problems_of(single, purpose)
        # The case of a linked duty has had its total pressure drop removed, so any that is left here is misplaced.
        totals = [key for side in SIDES if is_stated(single, key := f"{side}.max_total_pressure_drop")]
        faults += [Problem(key, "is for duties that are linked by from. Write max_pressure_drop.") for key in totals]
        problems += [in_its_duty(problem, case, singles, place) for problem in faults]
    return problems


def _system_problems(case: Case, purpose: Purpose, has_sound_links: bool) -> list[Problem]:
    """Return the faults of a case with linked duties or free values.

    One duty of a system may lack a load, a temperature or a flow, because the balances give it. It may also lack an
    allowed pressure drop if its stream has a limit on the total.
    """
    singles = stated_duties(case) or [case]
    budgeted = [f"{passage.key}.max_pressure_drop" for budget in budgets_of(case) for passage in budget.path]
    budgeted = [] if case.design.heights == "balanced" else budgeted

    def single_duty_problems(duties: list[Case]) -> list[Problem]:
        faults = _duty_problems(case, duties, purpose)
        return [
            each for each in faults if not (each.absent and (each.key in budgeted or _BALANCE_KEY.search(each.key)))
        ]

    problems = [*scope_problems(case, singles, purpose), *single_duty_problems(singles)]
    if not has_sound_links or any(not problem.absent or problem.key.endswith("fluid") for problem in problems):
        return problems
    imbalances = balance_problems(case, singles, network_of(case, singles))
    return problems + imbalances if imbalances or free_keys(case) else single_duty_problems(single_duties(case))


def readable_part(raw: dict[str, Any]) -> tuple[Case, list[Problem]]:
    """Return the case without the keys that the schema refuses, and the problems of those keys.

    The rest of the case can then still be checked, so that the user learns of all faults at once.
    """
    problems: list[Problem] = []
    while True:
        try:
            case = Case.model_validate(raw)
        except ValidationError as error:
            faults = error.errors(include_url=False)
            # Only the faults of the first round are reported, because later ones follow from the removals.
            problems = problems or list(_explained_problems(faults))
            before = raw
            for fault in faults:
                raw = _without_refused_key(raw, _key_path(fault), fault["type"] == "missing")
            if raw == before:
                raise CaseError(problems) from None
        else:
            case._source = raw
            return with_size_defaults(case), problems


def _without_refused_key(raw: dict[str, Any], path: list[str], is_missing: bool) -> dict[str, Any]:
    """Return the mapping without the refused key at `path`. If that key is missing, its whole table is removed."""
    path = path[:-1] if is_missing else path
    if not path:
        return raw  # pydantic cannot name a key that is not text
    if path[0] == "sizes":
        # `plate.size` is removed too, or it would be blamed for naming a size that is gone.
        return with_settings(raw, {"sizes": None, "plate.size": None})
    if path[0] == "catalogue" or (path[0] == "duty" and len(path) < 3):
        # The keys that name catalogue plates are removed too, or they would be blamed for naming a plate that is gone.
        types = dict.fromkeys(("plate.type", "plate.hot_type", "plate.cold_type")) if path[0] == "catalogue" else {}
        return with_settings(raw, {path[0]: None} | types)
    return with_value(raw, path, None)


def _key_path(fault: ErrorDetails) -> list[str]:
    """Return the parts of the dotted key at which pydantic found a fault. Entries of a list count from 1."""
    return [
        str(part + 1 if isinstance(part, int) else part) for part in fault["loc"] if part not in ("<name>", "<table>")
    ]


def _explained_problems(faults: list[ErrorDetails]) -> Iterator[Problem]:
    """Yield each of pydantic's faults as a problem in words that tell the user what to do."""
    for fault in faults:
        path = _key_path(fault)
        if fault["type"] == "extra_forbidden":
            message = unknown_key_advice(path, fault["input"])
        elif fault["type"] == "value_error":
            message = sentence(fault["ctx"]["error"])
        elif fault["type"] == "too_long":
            message = f"has more than the limit of {fault['ctx']['max_length']} entries."
        else:
            message = _STRUCTURE_ADVICE.get(fault["type"], f"{fault['msg']}.")
        yield Problem(".".join(path), message)


def weights_of(case: Case) -> list[float]:
    """Return the weight of each duty in the objective.

    Linked duties add up, so their weights are not scaled. Other weights are scaled to a sum of 1, and give a mean.
    """
    total = 1.0 if is_linked(case) else sum(entry.weight for entry in case.duty)
    return [entry.weight / total for entry in case.duty]
