"""The frame sizes that are built: the packaged series of sizes, and the table for a size of the user's own."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated

from pydantic import Field

from phe_opt.case.schema.fields import PLATES, PORT, SIZE, Section
from phe_opt.quantities.pipes import NPS_OF_DN

# In `plate.size`, this word stands for every size that is built.
WHOLE_LADDER = "standard"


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
