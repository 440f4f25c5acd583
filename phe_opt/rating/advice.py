"""The check of a warning's advice.

A warning may advise a setting. If the case would be refused with that setting, the warning also says what else the user
has to change.
"""

import re
from typing import Any

from phe_opt.case.parse import Verb, vary
from phe_opt.case.schema.sections import Case
from phe_opt.errors import CaseError
from phe_opt.message import Key, Notice, joined
from phe_opt.quantities.numerals import read_value

# Some warnings give their setting as a line to add to the case file, such as `add size = "standard" under [plate]`.
_LINE_TO_ADD = re.compile(r'add (\w+) = (".*?") under \[(\w+)\]')
_MOST_DUTIES_TRIED = 10


def advised_settings(notice: Notice) -> dict[str, Any]:
    """Return the settings that the warning advises, by their dotted keys, in the form that `vary` takes."""
    keys = [part for part in notice.message.parts if isinstance(part, Key) and part.setting]
    keys += [Key(f"{table}.{name}", value) for name, value, table in _LINE_TO_ADD.findall(notice.message)]
    return {key.name: read_value(key.setting) for key in keys}


def with_obstacles(notice: Notice, case: Case, verb: Verb) -> Notice:
    """Try the warning's advice on the case, and add to the warning each problem for which `verb` would refuse it."""
    # Advice is not tried on a case with many duties. A thousand duties may all give the same advice, and each trial
    # checks all of them again.
    if (settings := advised_settings(notice)) and len(case.duty) <= _MOST_DUTIES_TRIED:
        try:
            vary(case, settings, verb)
        except CaseError as error:
            lines = [problem.line for problem in error.problems]
            extended = Notice(notice.code, joined([notice.own_message, "With that, also mend", *lines], " "))
            return extended.in_duty(notice.duty) if notice.duty else extended
    return notice
