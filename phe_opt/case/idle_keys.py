"""Warnings about idle keys, which a case states although they cannot change what a command works out."""

from collections.abc import Iterable, Iterator, Sequence

from phe_opt.case import design_space
from phe_opt.case.cost import is_priced
from phe_opt.case.duty import states_duty
from phe_opt.case.keys import all_keys, is_stated
from phe_opt.case.parse import Verb, single_duties
from phe_opt.case.pressing import structure_of
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.case.steam import asks_steam_duty
from phe_opt.case.system.links import free_keys
from phe_opt.message import Key, Notice, joined

# An entry pairs a reason with the keys that are idle for that reason. A key that ends in a dot stands for its table.
Idle = tuple[str, Sequence[str]]


def idle_key_notices(case: Case, verb: Verb, more: Sequence[Idle] = ()) -> Iterator[Notice]:
    """Yield one warning for each reason why keys that the case states have no effect on the command `verb`.

    `more` holds further idle keys that the caller knows of. Among several duties, a key is idle only if it is idle in
    every duty that states it.
    """
    singles = single_duties(case) or [case]
    is_free = bool(free_keys(case))
    reasons = [_reasons_by_key([*more, *_idle_in_duty(single, verb, bool(case.duty), is_free)]) for single in singles]
    keys_by_reason: dict[str, list[Key]] = {}
    for key in all_keys():
        causes = [idle.get(key) for idle, single in zip(reasons, singles, strict=True) if is_stated(single, key)]
        if causes and all(causes):
            keys_by_reason.setdefault(causes[0] or "", []).append(Key(key))
    for reason, keys in keys_by_reason.items():
        yield Notice("setting_ignored", "No figure depends on {keys}: {reason}.", keys=joined(keys), reason=reason)


def _reasons_by_key(idle: Iterable[Idle]) -> dict[str, str]:
    """Return the first reason that is given for each idle key, with whole tables spelt out as their keys."""
    reasons: dict[str, str] = {}
    for reason, names in idle:
        tables = tuple(name for name in names if name.endswith("."))
        for key in all_keys():
            if key in names or key.startswith(tables):
                reasons.setdefault(key, reason)
    return reasons


def _on_both_sides(*names: str) -> list[str]:
    """Return the dotted keys that these names have under [hot] and under [cold]."""
    return [f"{side}.{name}" for side in SIDES for name in names]


def _idle_in_duty(case: Case, verb: Verb, has_duties: bool, has_free_values: bool) -> Iterator[Idle]:
    """Yield the keys that would be idle in the case of one duty, whether it states them or not.

    `has_duties` and `has_free_values` describe the whole case that the duty belongs to.
    """
    yield from _idle_for_the_verb(case, verb)
    yield from _idle_on_the_plate(case, verb)
    is_steam, grows = case.hot.is_steam, bool(deposit_laws(case)) and verb in ("design", "foul", "retrofit", "log")
    if not (is_steam or grows):
        yield "only steam and a growing deposit are worked out in cells", ["model.cells"]
    if is_steam or grows or verb not in ("design", "rate"):
        yield "this pack is not rated channel by channel", ["pack.connection", "model.flow"]
    if verb == "rate" and not (asks_steam_duty(case) if is_steam else states_duty(case)):
        yield "a margin needs a stated duty", ["design.margin"]
    if not (verb == "design" and has_free_values):
        yield "no temperature or flow is free", ["design.min_approach"]
    if not has_duties:
        yield "there is only one duty", ["design.share", "design.plate_types"]
    if not (is_priced(case) or case.plate.size):
        yield "no price is asked for", ["plate.material.relative_price"]


def _idle_for_the_verb(case: Case, verb: Verb) -> Iterator[Idle]:
    """Yield the keys that the command `verb` does not read."""
    for table_verb, table in (("retrofit", "retrofit."), ("check", "quote.")):
        if verb != table_verb:
            yield f"that is for {table_verb}", [table]
    if verb == "design":
        return
    design_keys = ["campaign.fixed_resistance"]
    if verb != "check":  # `check` searches for a plate too, and has a warning of its own.
        design_keys += ["design.heights", "plate.slenderness", "plate.channel_gamma", "plate.zones"]
    if verb not in ("rate", "check"):
        design_keys += ["design.margin"]
    yield "that is for design", design_keys
    if verb in ("rate", "check", "calibrate"):
        yield "that is for a deposit that grows", ["campaign."]
    if verb not in ("rate", "foul"):
        yield "this command does not price a unit", ["cost.", "design.objective", *_on_both_sides(*PRICE_KEYS)]
    if verb in ("retrofit", "calibrate", "log"):
        yield "this command does not check the frame", ["plate.max_port_velocity", "plate.size"]
    if verb == "calibrate":
        yield (
            "a plate's fit has no limits and no deposit",
            _on_both_sides("max_pressure_drop", "min_wall_shear", "deposit", "deposit."),
        )


def _idle_on_the_plate(case: Case, verb: Verb) -> Iterator[Idle]:
    """Yield the keys that have no effect because of how the case gives its plate, its gaps and its ports."""
    if verb == "check":
        return
    if verb == "design" and design_space.gap_rule(case) != case.design.heights:
        yield "both gaps are given", ["design.heights"]
    if case.plate.area:
        yield "the area of one plate replaces it", ["plate.length"]
    if design_space.channel_gamma_bounds(case) is None:
        yield "the channels' gaps are not chosen apart", ["plate.channel_gamma"]
    structures = [structure_of(case, types) for types in design_space.type_choices(case.plate)]
    if all(plate.types and None not in (plate.types[0].zone_loss, plate.types[1].zone_loss) for plate in structures):
        yield "the catalogue plate has its own", ["model.zone_loss"]
    if all(plate.port == "none" for plate in structures):
        port_keys = ["cold.connections", "pack.connection", "plate.max_port_velocity"]
        port_keys += [] if case.plate.steam_port else ["hot.connections", "model.port_loss"]
        yield "the ports are not counted", port_keys
