"""Marks that tell a form how to show a key. They change nothing in how a case is read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Common:
    """Most users of these verbs set this key, so a form does not fold it away."""

    verbs: tuple[str, ...]


@dataclass(frozen=True)
class DefaultVaries:
    """Other keys may replace the default, so a form does not show it as the value in force."""


COMMON = Common(("design", "rate", "check"))
FOR_DESIGN = Common(("design",))
FOR_RATE = Common(("rate",))
FOR_CHECK = Common(("check",))
FOR_DESIGN_AND_RATE = Common(("design", "rate"))
DEFAULT_VARIES = DefaultVaries()
