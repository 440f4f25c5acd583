"""The frame sizes that are built: the packaged series of sizes, and the table for a size of the user's own."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Annotated

from pydantic import Field

from phe_opt.case.schema.fields import PLATES, PORT, SIZE, Section

# In `plate.size`, this word stands for every size that is built.
WHOLE_LADDER = "standard"


class Size(Section):
    """A size of your own."""

    port: Annotated[float, PORT] = Field(description="The diameter. It also sets the price of the frame.")
    width: Annotated[float, SIZE] = Field(description="Of the channel.")
    max_plates: Annotated[int, PLATES] = Field(description="The most that one unit holds.")


@cache
def packaged_sizes(construction: str) -> dict[str, Size]:
    """Return the packaged sizes of "gasketed" or of "brazed" units, by name."""
    ladders = tomllib.loads(files("phe_opt.case.schema").joinpath("sizes.toml").read_text(encoding="utf-8"))
    return {name: Size.model_validate(entry) for name, entry in ladders[construction].items()}
