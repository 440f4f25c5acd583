"""Case keys, swept inputs and warning codes in an engineer's words."""

import re
from collections.abc import Iterable

from phe_opt.case.keys import field_at
from phe_opt.case.schema.sections import SIDES, Case
from phe_opt.report.display import Display
from phe_opt.results.exchanger import Result
from phe_opt.results.studies import Axis

_OF_A_DUTY = re.compile(r"duty\.(\d+)\.(.+)")


def words_for(key: str, side: str = "") -> str:
    """The one label of a key, in lower case and without an article: its title in the schema, or else its name.

    `side` stands in for the side of a stream's key.
    """
    schema, (table, _, rest) = field_at(key), key.partition(".")
    name = re.sub(r"[._]", " ", rest or key)
    title = (schema and schema.title) or ("{side} " + name if table in SIDES else name)
    return title.format(side=side or table)


def label_for(key: str, case: Case | None = None) -> str:
    """Return the words for a case key at the start of a row. The key of one duty begins with that duty's name."""
    words, name = words_for(own_key(key)), duty_name(key, case)
    return f"{name}: {words}" if name else words[0].upper() + words[1:]


def words_with_duty(key: str, case: Case) -> str:
    """Return the words for a case key within a sentence. The key of one duty ends with that duty's name."""
    words, name = words_for(own_key(key)), duty_name(key, case)
    return f'{words} of "{name}"' if name else words


def duty_name(key: str, case: Case | None) -> str:
    """Of the duty that the key belongs to, or empty."""
    of_a_duty = _OF_A_DUTY.fullmatch(key)
    if of_a_duty is None:
        return ""
    number = int(of_a_duty[1])
    return (case.duty[number - 1].name if case else "") or f"duty {number}"


def own_key(key: str) -> str:
    """The key as it stands within its own duty's table."""
    return _OF_A_DUTY.sub(r"\2", key)


def words_for_warnings(codes: Iterable[str]) -> str:
    return ", ".join(code.replace("_", " ").replace("gamma", "γ") for code in codes)


def _axis_words(keys: str, case: Case) -> str:
    """Keys that move together are named once if only their sides differ."""
    first, *others = keys.split(",")
    if {first, *others} == {f"{side}.{first.partition('.')[2]}" for side in SIDES}:
        return words_for(first, side="hot and cold").capitalize()
    return " and ".join(label_for(key, case) for key in (first, *others))


def shown_axis(axis: Axis, case: Case, display: Display) -> tuple[str, list[float]]:
    """The axis's label and its values in the reader's units."""
    first_key = axis.input.split(",")[0]
    shown = [display.in_system(value, axis.unit, first_key) for value in axis.values]
    _, unit = shown[0]
    label = f"{_axis_words(axis.input, case)}, {unit}" if unit else _axis_words(axis.input, case)
    return label, [value for value, _ in shown]


def pack_in_words(units: int, plates: int) -> str:
    """Write the number of plates, such as "124", or "2 × 158" for two units of 158 plates."""
    return f"{units} × {plates}" if units > 1 else str(plates)


def plate_angles(duty: Result) -> dict[str, float]:
    """β of the "soft" and the "hard" plate, as far as a mix uses them. Any other plate has the name ""."""
    if not duty.channel_kinds:
        return {"": duty.plate.angle_deg} if duty.plate.angle_deg else {}
    kinds, (soft, hard) = {kind.kind for kind in duty.channel_kinds}, sorted(duty.case.plate.mix)
    return ({"soft": soft} if kinds != {"H"} else {}) | ({"hard": hard} if kinds != {"L"} else {})
