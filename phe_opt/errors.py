"""The failures that a caller can expect, each with its JSON status and exit code, and helpers for their messages."""

import difflib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from phe_opt.message import Key, Message, joined, plates_in_words
from phe_opt.quantities import units

MOST_PROBLEMS_SHOWN = 20
_LEAST_LIKENESS = 0.75
_NEEDLESS_ENDINGS = ("rate", "factor", "resistance", "temperature", "temp", "diameter", "count")
_LONG_FORMS = {"maximum": "max", "minimum": "min"}


class PheOptError(Exception):
    """The base class of every expected failure: `CaseError`, `InfeasibleError` and `SolverError`.

    `str(error)` gives the whole text, in SI, and `to_dict()` gives what `--json` prints.

    Attributes
    ----------
    message : str
        What went wrong, and what to do about it.
    status : str
        The status in the JSON: "invalid", "infeasible" or "solver_error".
    exit_code : int
        The code with which a command ends on this failure: 2, 3 or 4, in the same order.

    Examples
    --------
    >>> import phe_opt
    >>> try:
    ...     phe_opt.design(phe_opt.load_case({}))
    ... except phe_opt.PheOptError as error:
    ...     print(error.status, error.exit_code)
    invalid 2
    """

    status = "error"
    exit_code = 1

    def __init__(self, message: str, **values: Any) -> None:
        """Keep the message. If there are `values`, `message` is the template of a `Message` that they fill."""
        self.message = Message(message, **values) if values else message
        super().__init__(self.message)

    def lines(self, indent: str = "  ") -> list[str]:
        return [self.message]

    def in_one_line(self) -> Message:
        """Return the whole text in one line, for the cell of a table."""
        return joined(self.lines(indent=""), " | ")

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def to_dict(self) -> dict[str, Any]:
        """Return the failure as the JSON document that `--json` prints.

        Returns
        -------
        dict
            The keys `status` and `message`. A `CaseError` adds `problems`. An `InfeasibleError` adds `relaxations` and,
            if one was asked for, `proof`.

        Examples
        --------
        >>> import phe_opt
        >>> try:
        ...     phe_opt.load_case({"heat_load": "2 kg"})
        ... except phe_opt.PheOptError as error:
        ...     print(error.to_dict()["problems"][0]["input"])
        heat_load
        """
        return {"status": self.status, "message": str(self)}


@dataclass(frozen=True, init=False)
class Problem:
    """One fault in the input, as a `CaseError` lists it. `str(problem)` gives the key and the message in one line.

    Attributes
    ----------
    key : str
        The dotted key, the argument or the file that is at fault. It is empty if the fault has no one place.
    message : str
        What is wrong, and how to correct it.
    absent : bool
        Whether the fault is that something is missing, which may only follow from a key that was given but refused.

    Examples
    --------
    >>> import phe_opt
    >>> try:
    ...     phe_opt.load_case({"hot": {"inlett": "90 degC"}})
    ... except phe_opt.CaseError as error:
    ...     print(error.problems[0])
    hot.inlett: is not a known key. Did you mean "inlet"?
    """

    key: str
    message: str
    absent: bool

    def __init__(self, key: str, message: str, absent: bool = False, **values: Any) -> None:
        """Keep the fault. If there are `values`, `message` is the template of a `Message` that they fill."""
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "message", Message(message, **values) if values else message)
        object.__setattr__(self, "absent", absent)

    @property
    def line(self) -> str:
        return joined([Key(self.key), self.message], ": ") if self.key else self.message

    @property
    def cause(self) -> str:
        """Return a clause that says what is wrong, without the advice on how to correct it."""
        values = self.message.values if isinstance(self.message, Message) else {}
        return values.get("cause", f"{self.key} is refused")

    def __str__(self) -> str:
        return str(self.line)


class CaseError(PheOptError):
    """The failure that a wrong case, table, argument or file name causes.

    Attributes
    ----------
    problems : tuple of Problem
        Every fault that was found, each with its `key` and its `message`. `str(error)` shows the first twenty.

    Examples
    --------
    >>> import phe_opt
    >>> try:
    ...     phe_opt.load_case({"heat_load": "2 kg", "plate": {"angle": 120}})
    ... except phe_opt.CaseError as error:
    ...     print([problem.key for problem in error.problems])
    ['heat_load', 'plate.angle']
    """

    status = "invalid"
    exit_code = 2

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(joined(self.lines(), " "))
        self.args = (self.problems,)  # what pickle builds it from

    @classmethod
    def at(cls, key: str, message: str, **values: Any) -> "CaseError":
        return cls([Problem(key, message, **values)])

    def lines(self, indent: str = "  ") -> list[str]:
        """Return a line for each of the first problems, as many as a person will read, and then a count of the rest."""
        shown = [problem.line for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if rest := len(self.problems) - len(shown):
            shown.append(f"and {rest} more. --json lists them all, under problems.")
        return shown

    def to_dict(self) -> dict[str, Any]:
        problems = [{"input": each.key, "message": str(each.message)} for each in self.problems]
        return super().to_dict() | {"problems": problems}


@dataclass(frozen=True)
class Relaxation:
    """A change to a case without a design, which was tried and gives one. An `InfeasibleError` lists such changes.

    Attributes
    ----------
    settings : dict
        The new values by their dotted keys, as `load_case` takes them. The value None removes a key.
    area_m2 : float
        The heat-transfer area of the design that the change gives, in m².
    plates : int
        The number of plates in each unit of that design.
    units : int
        The number of units in parallel.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> try:
    ...     phe_opt.design(phe_opt.load_case(case, {"plate.port": "40 mm"}))
    ... except phe_opt.InfeasibleError as error:
    ...     print(list(error.relaxations[0].settings))
    ['plate.port']
    """

    settings: dict[str, Any]
    area_m2: float
    plates: int
    units: int = 1

    @property
    def packs(self) -> str:
        """The plates in words, such as "146 plates" or "9 units of 146 plates"."""
        return plates_in_words(self.units, self.plates)

    @property
    def line(self) -> Message:
        settings = ", ".join(
            f"without {key}" if value is None else f"{key} = {json.dumps(value, ensure_ascii=False)}"
            for key, value in self.settings.items()
        )
        area = units.AREA.of(self.area_m2)
        return Message("{settings}  ({area}, {packs})", settings=settings, area=area, packs=self.packs)


class InfeasibleError(PheOptError):
    """The failure that no design was found, or that a given pack cannot do what is asked.

    The search is local, so this failure alone does not show that no design exists.

    Attributes
    ----------
    relaxations : tuple of Relaxation
        Changes to the case that were tried and give a design. There may be none.
    proof : Proof or None
        The outcome of the proof, if `design` was asked for one. `proof.proven` says whether it is shown that no design
        exists.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> narrow = phe_opt.load_case(case, {"plate.port": "40 mm"})
    >>> try:
    ...     phe_opt.design(narrow)
    ... except phe_opt.InfeasibleError as error:
    ...     print(phe_opt.design(phe_opt.load_case(narrow, error.relaxations[0].settings)).status)
    optimal
    """

    status = "infeasible"
    exit_code = 3

    def __init__(self, message: str, relaxations: Iterable[Relaxation] = (), proof: Any = None, **values: Any) -> None:
        super().__init__(message, **values)
        self.relaxations = tuple(relaxations)
        self.proof = proof

    def lines(self, indent: str = "  ") -> list[str]:
        return [self.message, *(joined([indent, option.line], "") for option in self.relaxations)]

    def to_dict(self) -> dict[str, Any]:
        proof = {"proof": self.proof.to_dict()} if self.proof else {}
        return super().to_dict() | {"relaxations": [asdict(option) for option in self.relaxations]} | proof


class SolverError(PheOptError):
    """The failure that the solver is missing or broken, or that its answer failed the final check.

    This failure says nothing about whether the case has a design.

    Attributes
    ----------
    message : str
        What went wrong, and what to do about it.

    Examples
    --------
    >>> import phe_opt
    >>> hot = {"fluid": "water", "inlet": "90 degC", "outlet": "60 degC", "max_pressure_drop": "50 kPa"}
    >>> cold = {"fluid": "water", "inlet": "40 degC", "outlet": "70 degC", "max_pressure_drop": "50 kPa"}
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": hot, "cold": cold})
    >>> try:
    ...     phe_opt.design(case, solver="no/such/ipopt")
    ... except phe_opt.SolverError as error:
    ...     print(error.status)
    solver_error
    """

    status = "solver_error"
    exit_code = 4


def sentence(error: Exception) -> str:
    """Return the message of an error that the reading of a value raised, ending with a full stop."""
    reason = error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)
    return reason if reason.endswith((".", "?")) else joined([reason, "."], "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a question that offers the known word that was meant or, if there is none, a list of the known words."""
    names = list(dict.fromkeys(known))
    meant = misspelt(word, names)
    return f'Did you mean "{meant}"?' if meant else f"Use one of: {', '.join(names)}."


def misspelt(typed: str, known: Iterable[str]) -> str | None:
    """Return the known name of which `typed` is a misspelling, or None.

    A name that only looks alike, as "min" and "max" do, does not count.
    """
    words = _words_of(typed)
    variants = [words, words[:-1]] if words[1:] and words[-1] in _NEEDLESS_ENDINGS else [words]
    found = []
    for name in known:
        whole = _words_of(name)
        forms = whole, [word for word in whole if word not in ("max", "min")]
        if "".join(words) == "".join(whole):
            return name
        if any(_are_slips(variant, form) for variant in variants for form in forms):
            found.append(name)
    return max(found, key=lambda name: _likeness(typed.lower(), name.lower()), default=None)


def _words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def _are_slips(typed: list[str], meant: list[str]) -> bool:
    return 0 < len(typed) == len(meant) and all(map(_is_slip, typed, meant))


def _is_slip(typed: str, meant: str) -> bool:
    if typed == meant or _LONG_FORMS.get(typed) == meant:
        return True
    # A word with a digit names one thing exactly, and another first letter is mostly another word.
    if not (typed + meant).isalpha() or typed[0] != meant[0]:
        return False
    return meant.startswith(typed) or _likeness(typed, meant) >= _LEAST_LIKENESS


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one, other).ratio()


def some_of(items: Sequence[object], most: int = 10) -> str:
    """Join the items for a message, and count those beyond the first `most` instead of naming them."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
