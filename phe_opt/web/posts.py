"""What the page may post. There is no field for a path or a solver, and unknown fields are refused."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Mode = Literal["design", "rate", "check"]
System = Literal["si", "us"]
_Short = Annotated[str, Field(max_length=2000)]


class Post(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Typed(Post):
    """What stands in one field, and its unit. The `density`, in kg/m³, converts a flow between mass and volume."""

    text: _Short
    unit: _Short = ""
    convert_to: _Short = ""
    density: float | None = Field(None, gt=0)


class Edit(Post):
    """A case's text and the changes to make in it. `settings` are case values, as a relaxation has them."""

    text: str
    typed: dict[_Short, Typed] = Field({}, max_length=500)
    settings: dict[_Short, Any] = Field({}, max_length=500)
    adds_a_duty: bool = False
    removes_duty: int | None = Field(None, ge=1)
    units: System = "si"


class Job(Post):
    text: str
    mode: Mode = "design"
    units: System = "si"
    want: Literal["answer", "report", "sheet", "drawing"] = "answer"


class Order(Post):
    """A job of one browser tab. A higher `turn` supersedes that tab's earlier job of the same `want`."""

    job: Job
    tab: _Short
    turn: int = 0


class Snapshot(Post):
    """The part of an answer that a comparison needs. The figures are in SI."""

    text: str
    mode: Mode
    figures: dict[_Short, float | _Short]
    currency: _Short = ""


class Comparison(Post):
    pinned: Snapshot
    current: Snapshot
    units: System = "si"
