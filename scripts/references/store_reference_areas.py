"""Store the reference search's least areas for the seeded duties with a material.

python -m scripts.references.store_reference_areas

It takes about seven minutes on one core, which is why the tests read its answers and do not search.
"""

import json
from pathlib import Path
from typing import Any

from scripts.references.reference_design import least_area, random_pressed_duty
from scripts.references.reference_rules import ANGLES, FILM, FRICTION

FILE = Path(__file__).resolve().parents[2] / "data" / "reference-areas.json"
SEEDS = 324
STARTS_PER_SHEET = 8


def lines() -> dict[str, list[float]]:
    """The constants that the areas on the typical and the cautious basis depend on."""
    return {"film": list(FILM), "friction": list(FRICTION), "angles": list(ANGLES)}


def search(seed: int) -> float | None:
    area = least_area(random_pressed_duty(seed), STARTS_PER_SHEET)
    return None if area is None else float(f"{area:.6g}")


def stored() -> dict[str, Any]:
    return json.loads(FILE.read_text(encoding="utf-8"))


def stored_areas() -> dict[int, float | None]:
    """The least area in m² for each seed of `random_pressed_duty`, or None where the search found no design."""
    return {int(seed): area for seed, area in stored()["areas_m2"].items()}


def main() -> None:
    areas = {}
    for seed in range(SEEDS):
        areas[seed] = search(seed)
        print(seed, areas[seed], flush=True)
    content = {"written_by": "scripts/references/store_reference_areas.py", "lines": lines(), "areas_m2": areas}
    FILE.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
