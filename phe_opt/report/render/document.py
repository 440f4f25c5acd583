"""What a report says, apart from how it is shown, and how it writes a figure. The terminal and HTML both render it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from phe_opt.report.render.sketch import Sketch

NOTHING = "–"


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    # How many leading columns are words; the others are figures and align right.
    labels: int = 1
    # The case key of each row, for a reader who wants to change it. It stands after the row's words.
    keys: Sequence[str] = ()


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: str = "plain"  # or "lead", "warning", "aside"


@dataclass(frozen=True)
class Series:
    """A line; None leaves a gap.

    `style` is "line", "points", "dots", "dashed", "limit", "star" or "missing" (marks along the axis).
    """

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: str = "line"
    side: str = ""  # "hot" or "cold" picks the colour


@dataclass(frozen=True)
class LineChart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    is_x_logarithmic: bool = False


@dataclass(frozen=True)
class BarChart:
    """Horizontal bars, stacked where there are several parts."""

    title: str
    x_label: str
    categories: Sequence[str]
    parts: dict[str, Sequence[float]]


@dataclass(frozen=True)
class MapChart:
    """`z[j][i]` at `x[i]`, `y[j]`; None where no design was found."""

    title: str
    x_label: str
    y_label: str
    z_label: str
    x: Sequence[float]
    y: Sequence[float]
    z: Sequence[Sequence[float | None]]
    mark: tuple[float, float] | None = None


Chart = LineChart | BarChart | MapChart
Block = Table | Paragraph | Chart | Sketch


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    page_only: bool = False  # too long for a terminal
    layout: str = ""  # on a page: "below" takes the whole width, and "beside" lets what follows stand at its side


@dataclass
class Document:
    title: str
    sections: list[Section] = field(default_factory=list)

    def add(self, title: str, *blocks: Block | None, page_only: bool = False, layout: str = "") -> None:
        if present := [block for block in blocks if block is not None]:
            self.sections.append(Section(title, present, page_only, layout))


def figure(value: float | None, digits: int = 4) -> str:
    """Write a number to `digits` significant digits, with an exponent only if it is very small."""
    if value is None:
        return NOTHING
    if value == 0 or abs(value) < 1e-3:
        return f"{value + 0:.{min(digits, 3)}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}" if abs(value) >= 1e4 else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def per_cent(share: float | None, signed: bool = True, decimals: int = 1) -> str:
    if share is None:
        return NOTHING
    sign = "+" if signed else ""
    return f"{100 * share:{sign}z.{decimals}f} %"  # z: never "-0.0"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
