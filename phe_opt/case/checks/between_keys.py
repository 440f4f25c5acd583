"""The checks that involve several keys of a case, and the keys that each command needs."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

from phe_opt.case import duty
from phe_opt.case.checks.gauge import with_gauge_advice
from phe_opt.case.checks.sheet import basis_problems, sheet_problems
from phe_opt.case.cost import cost_problems
from phe_opt.case.design_space import (
    correlation_of,
    fitting_types,
    gap_rule,
    misfits,
    shape_bounds,
    shape_keys,
    type_choices,
)
from phe_opt.case.fluids import fluid_of
from phe_opt.case.keys import SIDED_KEYS, is_stated
from phe_opt.case.packs import given_pack, packs_of
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, deposit_laws, plate_types, stream_of
from phe_opt.case.sizes import size_problems
from phe_opt.case.stand_in import stand_in_of, stand_in_problems
from phe_opt.case.steam import steam_problems, steam_state_problems
from phe_opt.case.system.links import is_linked
from phe_opt.case.unknowns import lacks_values, unknown_problems
from phe_opt.errors import Problem, sentence, suggestion
from phe_opt.physics.laws import named_laws
from phe_opt.physics.laws.correlation import Correlation

# A purpose is the command that a case is checked for. With "any", only the checks that all commands share apply.
Purpose = Literal["design", "rate", "foul", "retrofit", "calibrate", "log", "any"]

SHAPE_KEYS = (
    "angle",
    "gamma",
    "height",
    "hot_height",
    "cold_height",
    "length",
    "area",
    "width",
    "slenderness",
    "profile",
)
CONDENSER_KEYS = (
    "plate.zones",
    "plate.steam_port",
    "plate.max_vapour_velocity",
    "model.chisholm",
    "model.steam_zone_loss",
)
STEAM_KEYS = ("quality", "outlet_quality", "air")
_LENGTH_ADVICE = "Give that of the corrugated field, not a catalogue's overall length, or plate.area in its place."
_DATASHEET_ADVICE = (
    "If you have only the unit's datasheet, state that duty and run phe-opt check CASE --save unit.toml: it writes a "
    "stand-in that rate takes."
)


def problems_of(case: Case, purpose: Purpose) -> list[Problem]:
    """Return every fault that a case with a single duty has for the command `purpose`."""
    problems = with_gauge_advice(case, partial(_stream_problems, purpose=purpose))
    problems += [*_plate_problems(case), *pack_problems(case)]
    if purpose == "design":
        problems += _design_needs(case)
    if purpose not in ("design", "any"):
        # `calibrate` does not need `pack.plates`, because its table of readings may give the number of plates.
        problems += [need for need in _rating_needs(case) if purpose != "calibrate" or need.key != "pack.plates"]
    return [
        *problems,
        *size_problems(case, purpose),
        *stand_in_problems(case, purpose),
        *_angle_problems(case, purpose),
        *sheet_problems(case, purpose == "design"),
        *basis_problems(case, purpose),
        *cost_problems(case),
        *_mix_problems(case, purpose),
        *_campaign_problems(case, purpose),
        *_zone_problems(case, purpose),
    ]


def _angle_problems(case: Case, purpose: Purpose) -> Iterator[Problem]:
    """Yield a problem for each stated angle that lies outside the angles that the correlation was measured on."""
    plate, correlation = case.plate, correlation_of(case.model)
    if plate.from_catalogue:
        yield from _catalogue_angle_problems(case)
        return
    stated = [("plate.angle", plate.angle), *(("plate.mix", Span(angle, angle)) for angle in plate.mix)]
    if purpose == "retrofit":
        stated += [("retrofit.angles", Span(angle, angle)) for angle in case.retrofit.angles]
    for key, angles in stated:
        if fault := _unmeasured_angle_fault(angles, correlation):
            yield Problem(key, f"{fault} Give an angle within these, or choose another model.correlation.")


def _catalogue_angle_problems(case: Case) -> Iterator[Problem]:
    """Yield a problem for each named catalogue plate whose correlation was not measured on that plate's angle."""
    catalogue = plate_types(case)
    for key in ("type", "hot_type", "cold_type"):
        for name in getattr(case.plate, key):
            entry = catalogue.get(name)
            if entry is None or entry.angle is None or not entry.needs_a_correlation:
                continue
            correlation = named_laws()[entry.law][0] if entry.law else correlation_of(case.model)
            if fault := _unmeasured_angle_fault(Span(entry.angle, entry.angle), correlation):
                choice = f"catalogue.{name}.law" if entry.law else "model.correlation"
                yield Problem(f"plate.{key}", f"for {name!r}, {fault} Choose another plate, or another {choice}.")


def _unmeasured_angle_fault(angles: Span, correlation: type[Correlation]) -> str | None:
    """Return a sentence that says so if the correlation was measured on none of these angles, or else None."""
    if correlation.measured_angles is None:
        return None
    low, high = correlation.measured_angles
    if angles.low <= high and low <= angles.high:
        return None
    stated = f"{angles.low:g}°" if angles.is_fixed else f"{angles.low:g}° to {angles.high:g}°"
    return f"{stated} is outside the angles that {correlation.title} was measured on, {low:g}° to {high:g}°."


def _campaign_problems(case: Case, purpose: Purpose) -> Iterator[Problem]:
    """Yield the faults of a case in which a deposit grows, or whose command needs one to grow."""
    fouling_sides = deposit_laws(case)
    if case.hot.is_steam:
        return
    if purpose not in ("foul", "retrofit", "log") and not (purpose == "design" and (fouling_sides or case.campaign)):
        return
    if not fouling_sides:
        yield Problem(
            "cold.deposit", 'is needed, or hot.deposit. Write, for example, deposit = "thin juice".', absent=True
        )
    if purpose == "log" and len(fouling_sides) > 1:
        yield Problem("hot.deposit", "temperatures cannot tell two deposits apart. Keep the side that fouls most.")
    if purpose != "log" and not case.campaign:
        yield Problem("campaign.duration", 'is needed with a deposit. Write, for example, "120 day".', absent=True)
    if case.pack.passes != "best" and case.pack.passes[0] != case.pack.passes[1]:
        yield Problem("pack.passes", "must be equal on both sides for a growing deposit.")
    for key, used in (("plate.mix", case.plate.mix), ("model.flow", case.model.flow != "even")):
        if used:
            yield Problem(
                key,
                "cannot go with a growing deposit: how the flow shifts between channels as they foul is not modelled. "
                "Remove it, or state a fixed fouling resistance.",
            )
    if purpose == "design" and case.campaign and case.campaign.min_heat_load:
        yield Problem(
            "campaign.min_heat_load", "is for foul and retrofit. A design holds its stated duty on the last day."
        )
    prices = (case.retrofit.plate_price, case.retrofit.work_cost, case.retrofit.fuel_price)
    if purpose == "retrofit" and case.retrofit.currency not in ("EUR", "€") and None in prices:
        yield Problem(
            "retrofit.currency", "the default prices are in euros. Give plate_price, work_cost and fuel_price."
        )
    if purpose == "retrofit" and case.plate.from_catalogue:
        yield Problem("plate.type", "a retrofit changes the angle, so it needs the plate's sizes in place of a type.")


def _zone_problems(case: Case, purpose: Purpose) -> Iterator[Problem]:
    """Yield the faults in the use of a catalogue plate with zones, and in the keys that count or order zones."""
    plate, catalogue = case.plate, plate_types(case)
    pairs = [pair for pair in type_choices(plate) if pair and set(pair) <= set(catalogue)]
    zoned = [pair for pair in pairs if any(catalogue[name].zone for name in pair)]
    if any(hot != cold for hot, cold in zoned):
        yield Problem("plate.hot_type", "a zoned plate forms both channels. Name it in plate.type alone.")
    if zoned and (purpose not in ("design", "rate", "any") or case.campaign):
        yield Problem("plate.type", "a zoned plate cannot be calibrated or grow a deposit. Use a uniform one.")
    if plate.zone_order and (not zoned or any(max(plate.zone_order) > len(catalogue[hot].zone) for hot, _ in pairs)):
        yield Problem("plate.zone_order", "must name zones of the plate in plate.type, counting from 1.")
    if plate.zones and plate.from_catalogue:
        yield Problem("plate.zones", "is settled by the catalogue plate. Remove it, or remove the type.")


def _mix_problems(case: Case, purpose: Purpose) -> Iterator[Problem]:
    """Yield the faults of a pack that mixes hard and soft plates, and of its counts in `pack.channels`."""
    plate, pack = case.plate, case.pack
    if not plate.mix:
        if pack.channels:
            yield Problem("pack.channels", "needs plate.mix, the angles of the soft and the hard plate.", absent=True)
        return
    if len(set(plate.mix)) != 2:
        yield Problem("plate.mix", "takes two different angles, such as [30, 60].")
        return
    if plate.from_catalogue or "angle" in plate.model_fields_set:
        yield Problem("plate.mix", "replaces plate.angle and plate.type. Remove those.")
    if pack.passes != "best" and pack.passes[0] != pack.passes[1]:
        yield Problem("pack.passes", "must be equal on both sides for mixed channels.")
    if purpose == "calibrate":
        yield Problem("plate.mix", "calibrate takes one kind of channel. Give plate.angle.")
    if purpose == "design" and pack.channels:
        yield Problem("pack.channels", "is what design chooses. Remove it, or use rate.")
    if purpose == "rate" and not pack.channels:
        yield Problem("pack.channels", "is needed to rate a mixed pack. Write, for example, { H = 10, M = 14 }.", True)
    if pack.channels:
        given = given_pack(case)
        if not given.mix or any(kind.channels % given.passes[0] for kind in given.mix):
            yield Problem("pack.channels", "needs a count of each kind that divides among the passes.")
        elif pack.hot_channels not in (None, given.hot_channels):
            yield Problem("pack.hot_channels", f"must be {given.hot_channels} for these channels. Leave it out.")
        elif not pack.plates.low <= given.plates <= pack.plates.high:
            yield Problem("pack.plates", f"must be {given.plates} for these channels. Correct it, or leave it out.")


def sharing_problems(case: Case) -> Iterator[Problem]:
    """Yield the faults in how the [[duty]] entries of a design share their plate or their pack."""
    design, several = case.design, len(case.duty) > 1
    if several and design.share is None and not is_linked(case):
        message = 'is needed with several duties: "plate" (one pressing) or "exchanger" (one pack).'
        yield Problem("design.share", message, absent=True)
    if design.share == "exchanger" and design.plate_types > 1:
        yield Problem("design.plate_types", 'needs design.share = "plate": one exchanger has one pressing.')
    for place, entry in enumerate(case.duty, start=1):
        if entry.plate or (entry.pack and entry.pack.model_fields_set - {"passes"}):
            yield Problem(f"duty.{place}", "has its own plate or pack, which is for rate. To design, keep only passes.")
        elif entry.pack and (entry.pack.passes == "best" or (several and design.share == "exchanger")):
            message = (
                'must be two counts for a pack of its own. For "best" or for one exchanger, give pack.passes alone.'
            )
            yield Problem(f"duty.{place}.pack.passes", message)


def stream_state_problems(case: Case) -> list[Problem]:
    """Return the faults of two liquids and of their stated temperatures, without working out the heat balance."""
    problems: list[Problem] = []
    for side in SIDES:
        problems += _fluid_problems(case, side)
    ends = {f"{side}.{end}": getattr(stream_of(case, side), end) for side in SIDES for end in ("inlet", "outlet")}
    problems += duty.order_problems(ends)
    return problems


def _stream_problems(case: Case, purpose: Purpose) -> list[Problem]:
    """Return the faults of the two streams or, if the streams are sound, the faults of their heat balance."""
    if case.hot.is_steam:
        if purpose not in ("design", "rate", "any"):
            return [Problem("hot.fluid", "this command takes two liquids, not steam.")]
        problems = [
            *_fluid_problems(case, "cold"),
            *duty.order_problems({"cold.inlet": case.cold.inlet, "cold.outlet": case.cold.outlet}),
        ]
        if purpose == "rate" and lacks_values(case):
            return problems or steam_state_problems(case) or unknown_problems(case)
        return problems or steam_problems(case, purpose == "design")
    misplaced = [key for key in CONDENSER_KEYS if is_stated(case, key)]
    problems = [Problem(key, 'applies only where hot.fluid = "steam". Remove it.') for key in misplaced]
    if problems := problems + stream_state_problems(case):
        return problems
    if purpose == "rate" and lacks_values(case):
        return unknown_problems(case)
    if purpose == "design" or duty.states_duty(case):
        return duty.duty_problems(case)
    return duty.inlet_problems(case) if purpose in ("foul", "retrofit") else []


def _fluid_problems(case: Case, side: str) -> Iterator[Problem]:
    """Yield the faults of a stream that must be a liquid: of its fluid, its keys and its stated temperatures."""
    stream = stream_of(case, side)
    if stream.fluid is None:
        yield Problem(f"{side}.fluid", 'is missing. Write, for example, fluid = "water".', absent=True)
        return
    if stream.is_steam:
        yield Problem(f"{side}.fluid", "steam can only be the hot stream of a design or a rating.")
        return
    if stream.pressure and stream.max_pressure_drop and stream.max_pressure_drop >= stream.pressure:
        yield Problem(
            f"{side}.max_pressure_drop", f"must be below {side}.pressure, which is absolute. Correct one of them."
        )
    for key in sorted(stream.model_fields_set.intersection(STEAM_KEYS)):
        yield Problem(f"{side}.{key}", 'applies only where fluid = "steam". Remove it.')
    try:
        fluid = fluid_of(stream)
    except ValueError as error:
        yield Problem(f"{side}.fluid", sentence(error))
    else:
        yield from duty.range_problems(side, fluid, stream.inlet, stream.outlet)


def _plate_problems(case: Case) -> Iterator[Problem]:
    """Yield the keys of the plate and its correlation that contradict each other or name no catalogue plate."""
    plate, stated_keys = case.plate, case.plate.model_fields_set
    correlation = correlation_of(case.model)
    if case.model.heat_transfer == "karman" and "heat_transfer" not in correlation.settings:
        yield Problem("model.heat_transfer", f"{correlation.title} has its own heat transfer. Remove one of the two.")
    for key, sides in SIDED_KEYS.items():
        if {name.removeprefix("plate.") for name in (key, *sides)} <= stated_keys:
            yield Problem(key, f"is replaced on both sides by {' and '.join(sides)}. Remove it, or those.")
    if not plate.from_catalogue:
        hot, cold = shape_bounds(case).hot_height, shape_bounds(case).cold_height
        if gap_rule(case) == "equal" and (hot.low > cold.high or cold.low > hot.high):
            yield Problem("design.heights", 'is "equal", but the bounds of the two gaps do not overlap. Use "free".')
        return
    catalogue = plate_types(case)
    for key in ("type", "hot_type", "cold_type"):
        for name in getattr(plate, key):
            if name not in catalogue:
                yield Problem(f"plate.{key}", f"{name!r} is not in the catalogue. {suggestion(name, catalogue)}")
    for side in SIDES:
        if not plate.types(side):
            yield Problem(f"plate.{side}_type", "is missing. Name a plate for each side, or use type.", absent=True)
    if not fitting_types(case):
        for fault in misfits(case).values():
            yield Problem("plate.hot_type", "{fault}. Name two plates that fit one frame.", fault=fault)
    for key in (key for key in SHAPE_KEYS if key in stated_keys):
        yield Problem(f"plate.{key}", "is settled by the catalogue plate. Remove it, or remove the type.")


def pack_problems(case: Case) -> Iterator[Problem]:
    """Yield the contradictions among the pack's plates, hot channels, passes and direction of flow."""
    pack = case.pack
    low, high = map(int, pack.plates)
    if pack.hot_channels and not (low <= 2 * pack.hot_channels + 2 and 2 * pack.hot_channels <= high):
        yield Problem(
            "pack.hot_channels",
            f"{pack.hot_channels} does not fit pack.plates. The two sides alternate, so it needs "
            f"{2 * pack.hot_channels} to {2 * pack.hot_channels + 2} plates.",
        )
    elif not any(any(packs_of(count, (1, 1), pack.hot_channels)) for count in range(low, high + 1)):
        yield Problem("pack.hot_channels", "leaves no channel for the cold stream. Add a plate.")
    if pack.direction == "parallel" and pack.passes != "best" and pack.passes[0] != pack.passes[1]:
        yield Problem(
            "pack.passes", "must be equal on both sides in parallel flow. Unequal ones run both ways at once."
        )
    if pack.passes != "best" and high < 2 * max(pack.passes) + (pack.passes[0] == pack.passes[1]):
        yield Problem("pack.passes", f"{high} plates have too few channels for these passes. Add plates.")


def _design_needs(case: Case) -> Iterator[Problem]:
    """Yield the faults that only a design has: a missing allowed pressure drop, or several pressings for one duty."""
    if case.design.plate_types > 1:
        yield Problem("design.plate_types", "needs several [[duty]] entries. Add them, or remove it.")
    chooses_its_drops = case.design.objective == "annual cost"
    needed_for = "balanced gaps" if chooses_its_drops else "design"
    if stand_in_of(case) or (chooses_its_drops and gap_rule(case) != "balanced"):
        return
    for side in SIDES:
        if stream_of(case, side).max_pressure_drop is None:
            message = f'is needed for {needed_for}. Write, for example, "50 kPa".'
            yield Problem(f"{side}.max_pressure_drop", message, absent=True)


def _rating_needs(case: Case) -> Iterator[Problem]:
    """Yield a problem for each size, count or choice that the case leaves open although a rating needs it fixed."""
    plate = case.plate
    spans: dict[str, Span] = {"pack.plates": case.pack.plates, "pack.units": case.pack.units}
    if not plate.from_catalogue:
        keys = ["area" if key == "length" and plate.area else key for key in shape_keys(plate).values()]
        spans = {f"plate.{key}": getattr(plate, key) for key in keys} | spans
    elif len(type_choices(plate)) > 1:
        yield Problem("plate.type", "lists several plates. A rating needs one; design chooses among them.")
    keys_set_by_mix = ("plate.angle", "pack.plates") if plate.mix else ()
    missing = [key for key, span in spans.items() if not span.is_fixed and key not in keys_set_by_mix]
    for key in missing:
        fix = _LENGTH_ADVICE if key == "plate.length" else "Give it, or run design first."
        if key == missing[0] and key.startswith("plate."):
            fix += f" {_DATASHEET_ADVICE}"
        yield Problem(key, f"needs one value for a rating. {fix}", absent=True)
    if case.pack.passes == "best":
        yield Problem("pack.passes", 'is "best", which is for design. Give the two counts, such as [2, 2].')
