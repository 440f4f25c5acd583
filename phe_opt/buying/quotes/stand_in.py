"""A stand-in for a quoted unit, which can be rated although the quote gives no geometry.

The stand-in is a pack of usual proportions. Factors on its film coefficient and its friction make it give the quoted
overall coefficient k and the quoted pressure drops at the quoted duty.
"""

import math
from dataclasses import replace
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

from phe_opt.buying.quotes.figures import with_fouling
from phe_opt.case import sheet
from phe_opt.case.design_space import Shape
from phe_opt.case.duty import Duty, resolve_duty
from phe_opt.case.keys import is_stated
from phe_opt.case.packs import Pack
from phe_opt.case.parse import vary
from phe_opt.case.pressing import plate_of
from phe_opt.case.quote import closing_settings, quote_of
from phe_opt.case.schema import fields
from phe_opt.case.schema.fields import Span
from phe_opt.case.schema.sections import SIDES, Case, source_of
from phe_opt.case.schema.stream import PRICE_KEYS
from phe_opt.errors import CaseError
from phe_opt.physics import evidence, geometry
from phe_opt.physics.basis import BASES
from phe_opt.physics.effectiveness import Passes
from phe_opt.physics.exchanger import Plate, port_flow
from phe_opt.quantities import units
from phe_opt.results.quote import QuoteResult
from phe_opt.simulation.pack import PackState, evaluate

# A stand-in has the usual gap in m, aspect γ of the corrugation, and ratio of length to width.
_GAP, _GAMMA, _SLENDERNESS = 2.5e-3, 0.6, 2.5
# Packs with these angles, passes and channel velocities are fitted, and the one with the likeliest factors is taken.
# The velocities, in m/s, only serve to set a number of plates that is not quoted.
_ANGLES, _MOST_PASSES, _VELOCITIES = (60, 45, 30), 4, (0.35, 0.15, 0.06)
_ASSUMED_PLATES = Span(21, 500)
# Ports that are not quoted take this share of a drop, on the side where they take the most.
_PORT_SHARE = 0.1
# The film factor, and an area that is not known, are found in this many rounds of substitution.
_ROUNDS = 6
# The fit errs by this share on the safe side, so that rounding breaks no limit that the quote just keeps.
_RESERVE = 1e-5
_KEPT_PLATE_KEYS = ("construction",)
_KEPT_PACK_KEYS = ("units", "direction")


class _Fit(NamedTuple):
    """One pack that has been fitted to the quote.

    The plate in `state` carries the factor on the film coefficient. `friction` holds the factor on the friction of each
    side whose pressure drop is quoted.
    """

    state: PackState
    friction: dict[str, float]

    @property
    def unlikeliness(self) -> float:
        """A score for how unusual the fitted pack is. The fit with the lowest score becomes the stand-in.

        The score adds up the squared standard deviations by which the factors differ from those of a typical plate.
        Each further pass adds one, and so does each 10° by which the angle is below the steepest one tried.
        """
        channel = self.state.plate.hot
        typical_film, typical_friction = BASES["typical"].factors(channel.angle)
        film_score = (math.log(channel.film_multiplier / typical_film) / evidence.FILM.scatter) ** 2
        drop_scores = [
            (math.log(factor / typical_friction) / evidence.FRICTION.scatter) ** 2 for factor in self.friction.values()
        ]
        pack_score = max(self.state.pack.passes) + (_ANGLES[0] - channel.angle) / 10
        return round(film_score + fmean(drop_scores or [0.0]) + pack_score, 1)


def stand_in_settings(checked: QuoteResult) -> dict[str, Any]:
    """Return the settings that turn the case of a checked quote into a rating of its stand-in.

    Raise CaseError if the quote contradicts itself, or if no usual pack can be fitted to its figures.
    """
    if checked.verdict == "inconsistent":
        message = "no stand-in can give figures that contradict each other. {cause} Correct one, or leave it out."
        raise CaseError.at("quote", message, cause=checked.reasons[0].message)
    closing = closing_settings(checked.case)
    bare_case = _bare_case(checked.case, closing)
    duty = resolve_duty(bare_case)
    pass_choices = [checked.passes] if checked.passes else [(count, count) for count in range(1, _MOST_PASSES + 1)]
    velocities = _VELOCITIES[:1] if checked.plates else _VELOCITIES
    fits = [_fit_pack(checked, bare_case, duty, *choice) for choice in product(_ANGLES, pass_choices, velocities)]
    best = min(filter(None, fits), key=lambda fit: fit.unlikeliness, default=None)
    if best is None:
        message = "no usual pack comes near these figures. Check their units, and that the drops include the ports."
        raise CaseError.at("quote", message)
    settings = closing | _offer_removals(checked.case) | _pack_settings(checked, best)
    vary(checked.case, settings, "rate")  # This refuses a stand-in that cannot be rated, before it is saved.
    return settings


def _offer_removals(case: Case) -> dict[str, Any]:
    """Return settings that remove the quote, and all else but the streams and the keys that a stand-in can heed."""
    source = source_of(case)
    keys = ["quote", "cost", "campaign", "retrofit", "catalogue", "sizes"]
    keys += [f"plate.{name}" for name in source.get("plate", {}) if name not in _KEPT_PLATE_KEYS]
    keys += [f"pack.{name}" for name in source.get("pack", {}) if name not in _KEPT_PACK_KEYS]
    keys += [f"model.{name}" for name in source.get("model", {}) if name != "heat_transfer"]
    keys += [f"design.{name}" for name in source.get("design", {}) if name != "margin"]
    for side in SIDES:
        keys += [f"{side}.{name}" for name in ("design_pressure", "min_wall_shear", *PRICE_KEYS)]
        keys += [] if quote_of(case).drop(side) else [f"{side}.max_pressure_drop"]
    return dict.fromkeys(keys)


def _bare_case(case: Case, closing: dict[str, Any]) -> Case:
    """Build a case for the stand-in, with the duty, sheet and ports of the quote.

    `closing` holds the settings that close a heat balance which rounding has left open.
    """
    port = case.plate.port
    sheet_and_ports = {
        "plate.thickness": f"{sheet.thickness_choices(case, None)[0]!r} m",
        "plate.conductivity": f"{sheet.wall_conductivity(case, None)!r} W/(m*K)",
        "plate.port": f"{port.high!r} m" if isinstance(port, Span) else "none",
    }
    return vary(case, closing | _offer_removals(case) | sheet_and_ports)


def _fit_pack(
    checked: QuoteResult, bare_case: Case, duty: Duty, angle: float, passes: Passes, velocity: float
) -> _Fit | None:
    """Fit the factors of a usual pack with this angle and these passes to the quote.

    `velocity` sets the number of plates if the quote gives none. Return None if a factor would lie outside the range
    that a case may state, or if the passes are assumed and the channels do not divide into them.
    """
    conductance, fouling = (
        duty.needed_conductance(checked.lmtd_correction),
        bare_case.hot.fouling + bare_case.cold.fouling,
    )
    service_k = with_fouling(checked.quoted_coefficient_W_m2K, fouling) if checked.quoted_coefficient_W_m2K else None
    known_area = checked.area_m2 or (conductance / service_k if service_k else None)
    area, factor = known_area or conductance / 3000, BASES["typical"].factors(angle)[0]
    for round_number in range(_ROUNDS):
        plates = checked.plates or _usual_count(duty, area / checked.units, passes, velocity * checked.units)
        pack = Pack(plates // 2, (plates - 1) // 2, passes)
        plate = _usual_plate(bare_case, area / checked.units / (plates - geometry.END_PLATES), angle)
        state = evaluate(_with_film_factor(plate, factor), pack, duty)
        if not (checked.passes or pack.has_even_passes):
            return None
        # If the area is not known, the first half of the rounds finds the area that a typical plate needs. The other
        # rounds adjust the film factor until the pack has exactly the k that is sought, as they do for a known area.
        if known_area is None and round_number < _ROUNDS / 2:
            area = conductance / state.overall
            continue
        film_resistance = 1 / state.hot.film + 1 / state.cold.film
        allowed_resistance = (1 - _RESERVE) / (service_k or conductance / area) - (1 / state.overall - film_resistance)
        factor *= film_resistance / allowed_resistance
        if not fields.FACTOR.least < factor < fields.FACTOR.most:
            return None
    state = evaluate(_with_port(_with_film_factor(plate, factor), checked.case, state), pack, duty)
    friction = {}
    for side, side_state in state.sides.items():
        if drop := quote_of(checked.case).drop(side):
            channel_drop = side_state.flow.field_drop + side_state.flow.zone_drop
            friction[side] = ((1 - _RESERVE) * drop - side_state.flow.port_drop) / channel_drop
    is_allowed = all(fields.FACTOR.least < value < fields.FACTOR.most for value in friction.values())
    return _Fit(state, friction) if is_allowed else None


def _usual_count(duty: Duty, area: float, passes: Passes, velocity: float) -> int:
    """Return the number of plates at which one unit with this area has the usual proportions and this velocity.

    `velocity` is the one that the faster stream would have, in m/s, if all of its flow went through that unit. The
    count is clipped to `_ASSUMED_PLATES` and rounded up so that every pass has the same number of channels.
    """
    volume_flow = max(stream.volume_flow * count for stream, count in zip(duty.streams.values(), passes, strict=True))
    total_width = 2 * volume_flow / (velocity * _GAP)
    length = area / geometry.plate_area(1.0, total_width, geometry.enlargement(_GAMMA))
    step = 2 * math.lcm(*passes)
    return step * math.ceil((_ASSUMED_PLATES.clip(total_width * _SLENDERNESS / length) - 1) / step) + 1


def _usual_plate(bare_case: Case, area: float, angle: float) -> Plate:
    """Build a plate of the usual proportions with this angle, and with this heat-transfer area in m²."""
    width = math.sqrt(area / geometry.plate_area(_SLENDERNESS, 1.0, geometry.enlargement(_GAMMA)))
    return plate_of(bare_case, None, Shape(angle, _GAMMA, _SLENDERNESS * width, width, _GAP, _GAP))


def _with_film_factor(plate: Plate, factor: float) -> Plate:
    return replace(
        plate, hot=replace(plate.hot, film_multiplier=factor), cold=replace(plate.cold, film_multiplier=factor)
    )


def _with_port(plate: Plate, case: Case, state: PackState) -> Plate:
    """Return the plate with an assumed port, unless the case states the port or the quote has no pressure drop.

    The port is sized to take at most `_PORT_SHARE` of each quoted drop. Added plates do not lower the loss in the
    ports, so a stand-in without ports would promise too much for a larger pack.
    """
    if is_stated(case, "plate.port"):
        return plate
    ports = []
    for side, side_state in state.sides.items():
        if drop := quote_of(case).drop(side):
            stream = side_state.stream
            _, drop_in_metre_port = port_flow(
                replace(plate, port=1.0), stream.liquid, stream.flow, side_state.passes, stream.stated.connections
            )
            # The loss in a port falls with the fourth power of its diameter.
            ports.append((drop_in_metre_port / (_PORT_SHARE * drop)) ** 0.25)
    return replace(plate, port=max(ports, default=None))


def _pack_settings(checked: QuoteResult, fit: _Fit) -> dict[str, Any]:
    """Return the settings that state the fitted pack, with one catalogue entry for each side.

    Each entry is marked as a stand-in, and the mark lists the figures that the quote gave.
    """
    plate, pack, quote = fit.state.plate, fit.state.pack, quote_of(checked.case)
    figures = {
        "duty": True,
        "plates": checked.plates,
        "area": checked.area_m2,
        "port": is_stated(checked.case, "plate.port"),
    }
    figures |= quote.model_dump(exclude={"plates", "area", "plate_area"})
    marker = {"plates": pack.plates, "known": [name for name, value in figures.items() if value]}
    sizes = {
        "height": _GAP,
        "length": plate.hot.length,
        "width": plate.width,
        "thickness": plate.thickness,
        "port": plate.port,
    }
    entry = {name: units.write_quantity(size, units.LENGTH, digits=9) for name, size in sizes.items() if size} | {
        "description": "A stand-in for a quoted unit. Its sizes are assumed.",
        "conductivity": units.write_quantity(plate.thickness / plate.wall_resistance, units.CONDUCTIVITY, digits=9),
        "angle": plate.hot.angle,
        "gamma": _GAMMA,
        "law": "generalised",
        "heat_transfer_factor": round(plate.hot.film_multiplier, 9),
    }
    settings: dict[str, Any] = {"pack.plates": pack.plates, "pack.passes": list(pack.passes)}
    for side in SIDES:
        settings[f"plate.{side}_type"] = f"stand-in-{side}"
        friction = {"friction_factor": round(fit.friction.get(side, 1.0), 9)}
        settings[f"catalogue.stand-in-{side}"] = entry | friction | {"stand_in": marker}
    if plate.port and "port" not in marker["known"]:
        settings["plate.max_port_velocity"] = "100 m/s"  # An assumed port must not limit a design.
    return settings
