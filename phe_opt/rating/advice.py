"""A warning may advise a setting. Where the case would then be refused, the warning says what else that takes."""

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
    keys = [part for part in notice.message.parts if isinstance(part, Key) and part.setting]
    keys += [Key(f"{table}.{name}", value) for name, value, table in _LINE_TO_ADD.findall(notice.message)]
    return {key.name: read_value(key.setting) for key in keys}


def with_obstacles(notice: Notice, case: Case, verb: Verb) -> Notice:
    # Each of a thousand duties may give the same advice, and trying it takes as long as checking them all.
    if (settings := advised_settings(notice)) and len(case.duty) <= _MOST_DUTIES_TRIED:
        try:
            vary(case, settings, verb)
        except CaseError as error:
            lines = [problem.line for problem in error.problems]
            extended = Notice(notice.code, joined([notice.own_message, "With that, also mend", *lines], " "))
            return extended.in_duty(notice.duty) if notice.duty else extended
    return notice
