"""The assumptions behind a fit, and the warnings about it that its residuals do not show."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import geometric_mean

from phe_opt.calibration.fitting import Fit
from phe_opt.case.pressing import given_plate
from phe_opt.case.schema.sections import SIDES, Case, stream_of
from phe_opt.errors import some_of
from phe_opt.message import Message, Notice, Part
from phe_opt.physics.channel import Channel
from phe_opt.physics.laws.correlation import Correlation
from phe_opt.physics.laws.generalised import GeneralisedLaw
from phe_opt.quantities import units
from phe_opt.rating.assumptions import sheet_assumptions
from phe_opt.rating.notices import pack_notices
from phe_opt.simulation.pack import PackState

# Published plates lie at 0.67 to 1.6 times the generalised law's film coefficient, and 0.8 to 3.6 times its friction.
# A fitted plate gets a warning if it lies outside these slightly wider ranges.
PLAUSIBLE_FILM = (0.6, 1.8)
PLAUSIBLE_FRICTION = (0.5, 4.0)


def rating_notices(case: Case, states: Sequence[tuple[str, PackState]]) -> Iterator[Notice]:
    """Yield the warnings that `rate` would give for the readings. `states` pairs each reading's name with its pack.

    Warnings that differ only in their figures are given once, with the names of the readings. A warning that is the
    same for every reading is given without names.
    """
    by_wording: dict[tuple[Part, ...], list[tuple[str, Notice]]] = {}
    for name, state in states:
        for notice in dict.fromkeys(pack_notices(case, _without_stated_flows(state))):
            by_wording.setdefault(notice.message.wording, []).append((name, notice))
    for group in by_wording.values():
        (name, first), others = group[0], [name for name, _ in group[1:]]
        if len(group) == len(states) and all(notice == first for _, notice in group):
            yield first
        else:
            likewise = f" Likewise {some_of(others, 5)}." if others else ""
            yield Notice(first.code, "{name}: {cause}{likewise}", name=name, cause=first.message, likewise=likewise)


def _without_stated_flows(state: PackState) -> PackState:
    """Return the same pack and duty, with streams that no longer record a stated flow.

    A rating warns if the heat balance had to adjust a stated flow. A measured flow is never adjusted, but the median
    flow of a stretch of a log differs from the flow that its first row states, and would set that warning off.
    """
    hot, cold = (
        replace(stream, stated=stream.stated.model_copy(update={"flow": None}))
        for stream in state.duty.streams.values()
    )
    return state.again(duty=replace(state.duty, hot=hot, cold=cold))


def plausibility_notices(case: Case, states: Sequence[PackState]) -> Iterator[Notice]:
    """Warn if the fitted plate's film coefficient or friction is further from its plain law than real plates are.

    `states` holds the fitted plate at each reading. Each is compared with the case's plate without any factor, and the
    geometric mean of the ratios is judged.
    """
    given = given_plate(case)
    plain = replace(given, hot=_without_factors(given.hot), cold=_without_factors(given.cold))
    films, frictions = [], []
    for state in states:
        reference = state.again(plate=plain)
        for side, fitted in state.sides.items():
            usual = reference.sides[side].flow
            films.append(fitted.flow.channel.isothermal_film / usual.channel.isothermal_film)
            frictions.append((fitted.flow.field_drop + fitted.flow.zone_drop) / (usual.field_drop + usual.zone_drop))
    law = "the generalised law gives" if isinstance(plain.hot.law, GeneralisedLaw) else "its stated constants give"
    checks = (
        ("film coefficient", films, PLAUSIBLE_FILM, "the plate's area, the count, fouling and any margin"),
        ("friction", frictions, PLAUSIBLE_FRICTION, "the gap, the passes, the ports and the pressure drops' unit"),
    )
    for quantity, ratios, (low, high), suspects in checks:
        ratio = geometric_mean(ratios)
        if not low <= ratio <= high:
            yield Notice(
                "implausible_fit",
                "The fitted plate has {ratio:.2f} times the {what} that {law}, where real plates lie within {low:g} "
                "to {high:g}. Do not design with it before you have checked {suspects}.",
                ratio=ratio,
                what=quantity,
                law=law,
                low=low,
                high=high,
                suspects=suspects,
            )


def _without_factors(channel: Channel) -> Channel:
    """Return the channel without its factors, and with the generalised law in place of any other correlation."""
    # The published plates were compared with the generalised law, not with the other correlations.
    is_other_correlation = isinstance(channel.law, Correlation) and not isinstance(channel.law, GeneralisedLaw)
    law = GeneralisedLaw() if is_other_correlation else channel.law
    return replace(channel, law=law, film_multiplier=1.0, friction_multiplier=1.0)


def convergence_notices(fit: Fit) -> Iterator[Notice]:
    """Warn if the fit ran out of steps before it settled."""
    if not fit.converged:
        yield Notice(
            "fit_not_converged",
            "The fit reached its limit of steps before it settled, so better constants may exist. Save the result and "
            "fit again from there, or fit fewer constants.",
        )


def plate_assumptions(case: Case, measured_keys: set[str]) -> Iterator[str]:
    """Yield a sentence for each default that the fit relied on: the sheet, the ports and the absence of fouling.

    If such a default is wrong, the fitted constants make up for it unnoticed. `measured_keys` are the keys of the
    table's columns.
    """
    stated_keys, plate = case.plate.model_fields_set, given_plate(case)
    if not case.plate.from_catalogue:
        yield from sheet_assumptions(case, plate, stated_keys)
        if "port" not in stated_keys and plate.port:
            yield Message("The ports are {port} wide (plate.port).", port=units.LENGTH.of(plate.port))
    for side in SIDES:
        stream = stream_of(case, side)
        if not ({"fouling", "shear_fouling"} & stream.model_fields_set or f"{side}.fouling" in measured_keys):
            yield f"The {side} side has no fixed fouling ({side}.fouling)."
