"""The failures a caller can expect. Each knows its JSON status and exit code."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

MOST_PROBLEMS_SHOWN = 20


class PheOptError(Exception):
    """Base of every expected failure."""

    status = "error"
    exit_code = 1

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "message": str(self)}


@dataclass(frozen=True)
class Problem:
    """One fault in the input: the dotted key or file it is in, and how to mend it."""

    key: str
    message: str
    # Something absent may only be the echo of a key that was given but refused.
    absent: bool = False

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class CaseError(PheOptError):
    """The input is wrong. `problems` holds every fault found."""

    status = "invalid"
    exit_code = 2

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    @classmethod
    def at(cls, key: str, message: str) -> "CaseError":
        return cls([Problem(key, message)])

    def shown_problems(self) -> list[Problem]:
        """As many as a person will read, and then a count of the rest."""
        shown = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if rest := len(self.problems) - len(shown):
            shown.append(Problem("", f"and {rest} more. --json lists them all, under problems."))
        return shown

    def __str__(self) -> str:
        return "\n".join(map(str, self.shown_problems()))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"problems": [{"input": p.key, "message": p.message} for p in self.problems]}


@dataclass(frozen=True)
class Relaxation:
    """Case values that were tried and give a design, with the size of that design."""

    settings: dict[str, Any]
    area_m2: float
    plates: int


class InfeasibleError(PheOptError):
    """No design was found. `relaxations` lists changes that give one.

    If a proof was asked for, `proof.proven` says whether it is shown that none exists.
    """

    status = "infeasible"
    exit_code = 3

    def __init__(self, message: str, relaxations: Iterable[Relaxation] = (), proof: Any = None) -> None:
        super().__init__(message)
        self.relaxations = tuple(relaxations)
        self.proof = proof

    def to_dict(self) -> dict[str, Any]:
        proof = {"proof": self.proof.to_dict()} if self.proof else {}
        return super().to_dict() | {"relaxations": [asdict(option) for option in self.relaxations]} | proof


class SolverError(PheOptError):
    """The solver is missing or broken. This says nothing about the case."""

    status = "solver_error"
    exit_code = 4


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, or else the list of them."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return f'Did you mean "{by_lower[near[0]]}"?' if near else f"Use one of: {', '.join(by_lower.values())}."


def some_of(items: Sequence[object], most: int = 10) -> str:
    """A list for a message, cut short where it is long."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
