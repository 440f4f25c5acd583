"""A result on a stand-in: without what the quote did not give, and with a warning that says what was assumed."""

from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from phe_opt.case.schema.catalogue import StandIn
from phe_opt.case.schema.sections import SIDES
from phe_opt.message import Notice, gravest_first
from phe_opt.results.duties import DutiesResult, stand_in_behind
from phe_opt.results.exchanger import Result

AnyResult = TypeVar("AnyResult", bound=Result)


class _Fields(NamedTuple):
    of_the_whole: tuple[str, ...] = ()
    of_the_plate: tuple[str, ...] = ()
    of_a_side: tuple[str, ...] = ()
    is_of_the_pack: bool = True


# The fields of a result that rest on each figure of the quote.
_RESTING_ON = {
    "plates": _Fields(("plates",), ("area_m2",), ("channels",)),
    "area": _Fields(("area_m2",), ("area_m2",)),
    "passes": _Fields(of_a_side=("passes",)),
    "port": _Fields((), ("port_m",), ("port_velocity_m_s",), is_of_the_pack=False),
    "overall_coefficient": _Fields(("overall_coefficient_W_m2K", "clean_coefficient_W_m2K"), is_of_the_pack=False),
}
# These rest on the plate's shape, which no quote gives.
_OF_THE_PLATE = ("angle_deg", "gamma", "length_m", "width_m", "enlargement")
_OF_A_SIDE = (
    *("height_m", "pitch_m", "wall_C", "velocity_m_s", "reynolds", "film_coefficient_W_m2K", "wall_shear_Pa"),
    *("field_pressure_drop_Pa", "zone_pressure_drop_Pa", "port_pressure_drop_Pa"),
)
_WARNINGS_OF_THE_PLATE = (
    "port_too_wide",
    "ports_not_counted",
    "ports_starve_channels",
    "channel_shortfall",
    "not_pressable",
)
_IN_WORDS = {"plates": "its number of plates", "area": "its area", "passes": "its passes", "port": "its ports"}
_CAUTION = (
    "A stand-in is as right as its quote. On two published plates with water, from 30 to 140 % of the quoted flows, "
    "stand-ins came within 1 % on the load and 30 % on the drops. With an oil they missed by up to 7 % and 60 %."
)


def without_unknowns(result: AnyResult) -> AnyResult:
    """Any other result stays as it is."""
    stand_in = stand_in_behind(result)
    if stand_in is None:
        return result
    if isinstance(result, DutiesResult):
        result = replace(result, duties=tuple(map(without_unknowns, result.duties)))
    dropless = [side for side in SIDES if f"{side}_pressure_drop" not in stand_in.known]
    drops = [f"{side}_pressure_drop_Pa" for side in dropless]
    unshown = _WARNINGS_OF_THE_PLATE + (("outlet_pressure_too_low",) if dropless else ())
    warnings = [_notice(stand_in, result, dropless), *(each for each in result.warnings if each.code not in unshown)]
    return replace(
        _with_known_sizes(result, stand_in, dropless),
        achieved=result.achieved and _blank(result.achieved, *drops),
        other_answers=tuple(_blank(each, *drops) for each in result.other_answers),
        by_channel=None,
        second_opinion=None,
        binding=tuple(each for each in result.binding if not each.input.startswith("plate.")),
        warnings=gravest_first(warnings),
        cautions=(_CAUTION,),
    )


def _blank(record: Any, *names: str) -> Any:
    return replace(record, **dict.fromkeys(names))


def _with_known_sizes(result: AnyResult, stand_in: StandIn, dropless: list[str]) -> AnyResult:
    whole, plate, of_both = list[str](), [*_OF_THE_PLATE], [*_OF_A_SIDE]
    for name, resting in _RESTING_ON.items():
        if name not in stand_in.known:
            plate += resting.of_the_plate
            # A design keeps its pack, which is its answer.
            if result.status == "rated" or not resting.is_of_the_pack:
                whole += resting.of_the_whole
                of_both += resting.of_a_side
    sides = {
        name: _blank(side, *of_both, *(["pressure_drop_Pa"] if name in dropless else []))
        for name, side in result.sides.items()
    }
    return replace(_blank(result, *whole), plate=_blank(result.plate, *plate), **sides)


def _notice(stand_in: StandIn, result: Result, dropless: list[str]) -> Notice:
    assumed = [
        "its corrugation and proportions",
        *(words for name, words in _IN_WORDS.items() if name not in stand_in.known),
    ]
    sentences = [
        f"This is a stand-in that was fitted to one quoted point. Assumed, and not shown: {', '.join(assumed)}."
    ]
    if not {"area", "overall_coefficient"} <= set(stand_in.known):
        sentences.append("It is taken to have no margin at that point, beyond any fouling.")
    if dropless:
        sentences.append(f"The quote gave no {' or '.join(dropless)} pressure drop, so none is worked out.")
    if added := result.plates - stand_in.plates:
        more = "more" if added > 0 else "fewer"
        if "plates" in stand_in.known:
            sentences.append(f"It has {result.plates} plates: {abs(added)} {more} than were quoted.")
        else:
            sentences.append(f"It has {100 * abs(added) / stand_in.plates:.0f} % {more} plates than the quoted unit.")
    return Notice("stand_in", "{text}", text=" ".join(sentences))
