"""The result for a stand-in, which is a plate that was fitted to a vendor's quote.

Such a result leaves out every figure that the quote did not support, and has a warning that says what was assumed.
"""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from phe_opt.case.schema.catalogue import StandIn
from phe_opt.case.schema.sections import SIDES
from phe_opt.message import Notice, gravest_first
from phe_opt.results.duties import DutiesResult, stand_in_behind
from phe_opt.results.exchanger import Result

AnyResult = TypeVar("AnyResult", bound=Result)


class _Dependents(NamedTuple):
    """The fields of a result, of its plate and of each of its sides that depend on one figure of a quote.

    `describes_pack` is true if the fields of the result and its sides say how large the pack is or how it is arranged.
    """

    result_fields: tuple[str, ...] = ()
    plate_fields: tuple[str, ...] = ()
    side_fields: tuple[str, ...] = ()
    describes_pack: bool = True


# If the quote lacks one of these figures, the fields that depend on it are blanked.
_FIELDS_BY_QUOTED_FIGURE = {
    "plates": _Dependents(("plates",), ("area_m2",), ("channels",)),
    "area": _Dependents(("area_m2",), ("area_m2",)),
    "passes": _Dependents(side_fields=("passes",)),
    "port": _Dependents((), ("port_m",), ("port_velocity_m_s",), describes_pack=False),
    "overall_coefficient": _Dependents(("overall_coefficient_W_m2K", "clean_coefficient_W_m2K"), describes_pack=False),
}
# The following fields and warnings depend on the plate's shape, which no quote gives.
_PLATE_SHAPE_FIELDS = ("angle_deg", "gamma", "length_m", "width_m", "enlargement")
_SIDE_SHAPE_FIELDS = (
    *("height_m", "pitch_m", "wall_C", "velocity_m_s", "reynolds", "film_coefficient_W_m2K", "wall_shear_Pa"),
    *("field_pressure_drop_Pa", "zone_pressure_drop_Pa", "port_pressure_drop_Pa"),
)
_SHAPE_WARNING_CODES = (
    "port_too_wide",
    "ports_not_counted",
    "ports_starve_channels",
    "channel_shortfall",
    "not_pressable",
)
_FIGURES_IN_WORDS = {"plates": "its number of plates", "area": "its area", "passes": "its passes", "port": "its ports"}
_CAUTION = (
    "A stand-in is as right as its quote. On two published plates with water, from 30 to 140 % of the quoted flows, "
    "stand-ins came within 1 % on the load and 30 % on the drops. With an oil they missed by up to 7 % and 60 %."
)


def without_unknowns(result: AnyResult) -> AnyResult:
    """Blank the figures that a stand-in's quote does not support, and warn that the plate is a stand-in.

    Warnings that speak of the blanked figures are hidden with them. A result on any other plate is returned unchanged.
    """
    stand_in = stand_in_behind(result)
    if stand_in is None:
        return result
    if isinstance(result, DutiesResult):
        result = replace(result, duties=tuple(map(without_unknowns, result.duties)))
    sides_without_drop = [side for side in SIDES if f"{side}_pressure_drop" not in stand_in.known]
    drop_fields = [f"{side}_pressure_drop_Pa" for side in sides_without_drop]
    hidden_codes = _SHAPE_WARNING_CODES + (("outlet_pressure_too_low",) if sides_without_drop else ())
    shown_warnings = [warning for warning in result.warnings if warning.code not in hidden_codes]
    return replace(
        _without_unquoted_sizes(result, stand_in, sides_without_drop),
        achieved=result.achieved and _blank(result.achieved, *drop_fields),
        other_answers=tuple(_blank(answer, *drop_fields) for answer in result.other_answers),
        by_channel=None,
        second_opinion=None,
        binding=tuple(limit for limit in result.binding if not limit.input.startswith("plate.")),
        warnings=gravest_first([_stand_in_notice(stand_in, result, sides_without_drop), *shown_warnings]),
        cautions=(_CAUTION,),
    )


def _blank(record: Any, *names: str) -> Any:
    """Return a copy of the dataclass `record` with None in the named fields."""
    return replace(record, **dict.fromkeys(names))


def _without_unquoted_sizes(result: AnyResult, stand_in: StandIn, sides_without_drop: list[str]) -> AnyResult:
    """Blank the fields of the result, its plate and its sides that depend on its shape or on an unquoted figure."""
    result_fields, plate_fields, side_fields = list[str](), [*_PLATE_SHAPE_FIELDS], [*_SIDE_SHAPE_FIELDS]
    for name, dependent in _FIELDS_BY_QUOTED_FIGURE.items():
        if name not in stand_in.known:
            plate_fields += dependent.plate_fields
            # A design keeps the fields that describe its pack, because that pack is its answer.
            if result.status == "rated" or not dependent.describes_pack:
                result_fields += dependent.result_fields
                side_fields += dependent.side_fields
    sides = {
        name: _blank(side, *side_fields, *(["pressure_drop_Pa"] if name in sides_without_drop else []))
        for name, side in result.sides.items()
    }
    return replace(_blank(result, *result_fields), plate=_blank(result.plate, *plate_fields), **sides)


def _stand_in_notice(stand_in: StandIn, result: Result, sides_without_drop: list[str]) -> Notice:
    """Return the warning that says what the stand-in assumes, and how its number of plates differs from the quote."""
    assumed = [
        "its corrugation and proportions",
        *(words for name, words in _FIGURES_IN_WORDS.items() if name not in stand_in.known),
    ]
    sentences = [
        f"This is a stand-in that was fitted to one quoted point. Assumed, and not shown: {', '.join(assumed)}."
    ]
    if not {"area", "overall_coefficient"} <= set(stand_in.known):
        sentences.append("It is taken to have no margin at that point, beyond any fouling.")
    if sides_without_drop:
        sentences.append(f"The quote gave no {' or '.join(sides_without_drop)} pressure drop, so none is worked out.")
    if added := result.plates - stand_in.plates:
        direction = "more" if added > 0 else "fewer"
        if "plates" in stand_in.known:
            owner = f"Each of its {result.units} units" if result.units > 1 else "It"
            sentences.append(f"{owner} has {result.plates} plates: {abs(added)} {direction} than were quoted.")
        else:
            sentences.append(
                f"It has {100 * abs(added) / stand_in.plates:.0f} % {direction} plates than the quoted unit."
            )
    return Notice("stand_in", "{text}", text=" ".join(sentences))
