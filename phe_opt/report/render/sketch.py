"""A line drawing as plain shapes, and as SVG. That is written directly, so that it can follow a user's typing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

Point = tuple[float, float]


class Pen(NamedTuple):
    """`width` and `dashes` are in text heights."""

    colour: str
    width: float
    dashes: tuple[float, ...] = ()
    fill: str = "none"


SIDE_COLOURS = {"hot": "#c2412d", "cold": "#2a6fb0"}
_INK = "#33363b"
PENS = {
    "outline": Pen(_INK, 0.11),
    "steel": Pen(_INK, 0.11, fill="#eceef1"),
    "text": Pen(_INK, 0.06),
    **{side: Pen(colour, 0.16) for side, colour in SIDE_COLOURS.items()},
}
_LETTER_WIDTH = 0.6  # in text heights, generously


@dataclass(frozen=True)
class Line:
    points: Sequence[Point]
    pen: str = "outline"
    is_closed: bool = False


@dataclass(frozen=True)
class Label:
    """`at` lies on its baseline."""

    at: Point
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    pen: str = "text"


Shape = Line | Label


@dataclass(frozen=True)
class Sketch:
    """y runs upwards."""

    title: str
    shapes: Sequence[Shape]
    text_height: float


def arrowhead(tip: Point, start: Point, size: float, pen: str) -> Line:
    """At the `tip` of a line that comes from `start`."""
    back = math.atan2(start[1] - tip[1], start[0] - tip[0])
    barbs = [(tip[0] + size * math.cos(back + turn), tip[1] + size * math.sin(back + turn)) for turn in (-0.35, 0.35)]
    return Line([barbs[0], tip, barbs[1]], pen)


def svg(sketch: Sketch, pixels_a_letter: float = 13) -> str:
    size = sketch.text_height
    xs, ys = zip(*(corner for shape in sketch.shapes for corner in _corners(shape, size)), strict=True)
    width, height = max(xs) - min(xs) + 2 * size, max(ys) - min(ys) + 2 * size
    box = f"{min(xs) - size:.6g} {-max(ys) - size:.6g} {width:.6g} {height:.6g}"
    parts = "".join(_element(shape, size) for shape in sketch.shapes)
    widest = width / size * pixels_a_letter
    return f'<svg viewBox="{box}" style="max-width: {widest:.0f}px" font-size="{size:.4g}">{parts}</svg>'


def _corners(shape: Shape, size: float) -> Iterator[Point]:
    if isinstance(shape, Line):
        yield from shape.points
        return
    (x, y), length = shape.at, _LETTER_WIDTH * size * len(shape.text)
    left = x - length * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
    yield from ((left, y), (left + length, y + size))


def _element(shape: Shape, size: float) -> str:
    pen = PENS[shape.pen]
    if isinstance(shape, Label):
        place = f'x="{shape.at[0]:.6g}" y="{-shape.at[1]:.6g}"'
        return f'<text {place} text-anchor="{shape.anchor}" fill="{pen.colour}">{escape(shape.text)}</text>'
    dashes = " ".join(f"{size * each:.3g}" for each in pen.dashes) or "none"
    style = f'fill="{pen.fill}" stroke="{pen.colour}" stroke-width="{size * pen.width:.3g}" stroke-dasharray="{dashes}"'
    points = " ".join(f"{x:.6g},{-y:.6g}" for x, y in shape.points)
    return f'<{"polygon" if shape.is_closed else "polyline"} points="{points}" {style}/>'
