"""The frame sizes that are built: the packaged series of sizes, and the table for a size of the user's own."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated

from pydantic import Field

from phe_opt.case.schema.fields import PLATES, PORT, SIZE, Section

# In `plate.size`, this word stands for every size that is built.
WHOLE_LADDER = "standard"

# This table gives the nominal pipe size in inches (NPS) for each metric nominal diameter (DN).
NPS_OF_DN: dict[int, float] = {10: 0.375, 15: 0.5, 20: 0.75, 25: 1, 32: 1.25, 40: 1.5, 50: 2, 65: 2.5, 80: 3}
NPS_OF_DN |= {
    dn: dn // 25 for dn in (100, 125, 150, *range(200, 500, 50), *range(500, 1001, 100), *range(1200, 2001, 200))
}


class Size(Section):
    """A size of your own."""

    port: Annotated[float, PORT] = Field(description="The diameter. It also sets the price of the frame.")
    width: Annotated[float, SIZE] = Field(description="Of the channel.")
    max_plates: Annotated[int, PLATES] = Field(description="The most that one unit holds.")


@cache
def packaged_sizes(table: str) -> dict[str, Size]:
    """Return the packaged sizes of one table of sizes.toml, by name: "gasketed", "brazed" or "on_request"."""
    ladders = tomllib.loads(files("phe_opt.case.schema").joinpath("sizes.toml").read_text(encoding="utf-8"))
    return {name: Size.model_validate(entry) for name, entry in ladders[table].items()}


def nearest_dn(diameter: float) -> int:
    """Return the nominal diameter that is nearest to this one, in m. Of two that are equally near, it is the wider."""
    return min(NPS_OF_DN, key=lambda dn: (round(abs(dn - 1e3 * diameter), 6), -dn))
