"""The substances behind CoolProp's codes."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


@cache
def _tables() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files("phe_opt.physics.fluids").joinpath("substances.toml").read_text(encoding="utf-8"))


def substance_of(code: str) -> str | None:
    """Return the substance that a CoolProp code stands for, or None for a name that is no code, such as "Acetone"."""
    in_water = {f"{name} in water": codes for name, codes in _tables()["solutions"].items()}
    return next((name for name, codes in (*in_water.items(), *_tables()["others"].items()) if code in codes), None)


def brine_named(words: str) -> tuple[str, str] | None:
    """The usual name of a substance that is mixed with water, and its code."""
    name = _tables()["other_names"].get(words, words)
    return (name, _tables()["solutions"][name][0]) if name in _tables()["solutions"] else None


def misreading_of(code: str) -> str:
    """A sentence for a code that means something else in the trade. It is empty for any other."""
    meant = _tables()["misread"].get(code)
    if meant is None:
        return ""
    return f"CoolProp's {code} is {substance_of(code)}, not {meant}. If you mean the latter, give a property table."
