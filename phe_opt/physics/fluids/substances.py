"""The substances behind CoolProp's codes."""

import re
import tomllib
from collections.abc import Collection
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


def english_for(word: str) -> str:
    """Return the usual English for one word of a fluid's name, which may be Russian, a formula or an abbreviation."""
    return next((english for english, pattern in _tables()["words"].items() if re.fullmatch(pattern, word)), word)


def is_use_of(liquid: str, word: str) -> bool:
    """Return whether a word only says what the `liquid`, "water" or "oil", is used for."""
    return bool(re.fullmatch(_tables()["uses"][liquid], word))


def brine_named(words: Collection[str]) -> tuple[str, str] | None:
    """Return the usual name and the code of the substance in water that these words name, in any order."""
    usual_names = {name: name for name in _tables()["solutions"]} | _tables()["other_names"]
    name = next((usual for known, usual in usual_names.items() if set(known.split()) == set(words)), None)
    return (name, _tables()["solutions"][name][0]) if name else None


def misreading_of(code: str) -> str:
    """A sentence for a code that means something else in the trade. It is empty for any other."""
    meant = _tables()["misread"].get(code)
    if meant is None:
        return ""
    return f"CoolProp's {code} is {substance_of(code)}, not {meant}. If you mean the latter, give a property table."
