"""The published figures and cases under data/, for the tests and the validation page."""

import tomllib
from pathlib import Path
from typing import Any

import phe_opt

DATA = Path(__file__).resolve().parents[2] / "data"


def figures(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / "published" / f"{name}.toml").read_text(encoding="utf-8"))


def case(name: str, settings: dict[str, Any] | None = None) -> phe_opt.Case:
    return phe_opt.load_case(DATA / "cases" / f"{name}.toml", settings)


def table_row_case(row: dict[str, Any], plates: Any) -> phe_opt.Case:
    """A row of Khavin and Babak's tables, with `plates` as the count or its bounds."""
    hot, cold = row["types"]
    return case(row["case"], {"plate": {"hot_type": hot, "cold_type": cold}, "design": None, "pack.plates": plates})


def focke_factor(fit: dict[str, float], reynolds: float) -> float:
    return fit["a"] + fit["b"] / reynolds if reynolds <= fit["until"] else fit["c"] * reynolds ** -fit["m"]
