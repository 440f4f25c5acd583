"""A line drawing as plain shapes, and as SVG. That is written directly, so that it can follow a user's typing."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import groupby
from operator import attrgetter
from typing import Literal, NamedTuple

Position = tuple[float, float]  # x and y in a sketch


class Pen(NamedTuple):
    """`width` and `dashes` are in text heights."""

    colour: str
    width: float
    dashes: tuple[float, ...] = ()
    fill: str = "none"


SIDE_COLOURS = {"hot": "#c2412d", "cold": "#2a6fb0"}
INK, _GREY = "#33363b", "#7d838c"
PENS = {
    "outline": Pen(INK, 0.11),
    "field": Pen(INK, 0.09),
    "steel": Pen(INK, 0.11, fill="#eceef1"),
    "text": Pen(INK, 0.06),
    "dimension": Pen(INK, 0.05),
    "centre": Pen(_GREY, 0.05, dashes=(1.2, 0.25, 0.15, 0.25)),
    "crest": Pen(_GREY, 0.04),
    "profile": Pen(INK, 0.05),
    "sheet": Pen(INK, 0.04, fill="#8b9099"),
    "indicative": Pen("#8a6410", 0.07, dashes=(0.5, 0.3)),
    "hot channel": Pen("none", 0, fill="#f2cfc9"),
    "cold channel": Pen("none", 0, fill="#cbdcee"),
    **{side: Pen(colour, 0.16) for side, colour in SIDE_COLOURS.items()},
}
_LETTER_WIDTH = 0.58  # in text heights, generously
_PIXELS_A_LETTER = 13


@dataclass(frozen=True)
class Line:
    points: Sequence[Position]
    pen: str = "outline"
    is_closed: bool = False


@dataclass(frozen=True)
class Label:
    """`at` lies on its baseline."""

    at: Position
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    pen: str = "text"
    is_upright: bool = False


@dataclass(frozen=True)
class Circle:
    centre: Position
    radius: float
    pen: str


@dataclass(frozen=True)
class Dimension:
    """A dimension line with its text.

    A level dimension measures along x, with its line at y = `at`. An upright one measures along y, with its line at x =
    `at`.
    """

    start: Position
    end: Position
    at: float
    text: str
    is_upright: bool = False
    pen: str = "dimension"


Shape = Line | Label | Circle | Dimension


@dataclass(frozen=True)
class Sketch:
    """y runs upwards."""

    title: str
    shapes: Sequence[Shape]
    text_height: float


def arrowhead(tip: Position, start: Position, size: float, pen: str) -> Line:
    """At the `tip` of a line that comes from `start`."""
    back = math.atan2(start[1] - tip[1], start[0] - tip[0])
    barbs = [(tip[0] + size * math.cos(back + turn), tip[1] + size * math.sin(back + turn)) for turn in (-0.35, 0.35)]
    return Line([barbs[0], tip, barbs[1]], pen)


def _moved(shape: Shape, down: float) -> Shape:
    def lower(point: Position) -> Position:
        return point[0], point[1] - down

    if isinstance(shape, Line):
        return replace(shape, points=list(map(lower, shape.points)))
    if isinstance(shape, Circle):
        return replace(shape, centre=lower(shape.centre))
    if isinstance(shape, Label):
        return replace(shape, at=lower(shape.at))
    return replace(
        shape, start=lower(shape.start), end=lower(shape.end), at=shape.at - (0 if shape.is_upright else down)
    )


def stacked(sketches: Sequence[Sketch]) -> Sketch:
    """Join the sketches into one, each below the one before. The first sketch stays where it is."""
    size, shapes = min(sketch.text_height for sketch in sketches), list(sketches[0].shapes)
    for sketch in sketches[1:]:
        down = extent(sketch.shapes, size)[3] - extent(shapes, size)[1] + 4 * size
        shapes += [_moved(shape, down) for shape in sketch.shapes]
    return Sketch(sketches[0].title, shapes, size)


def extent(shapes: Sequence[Shape], size: float) -> tuple[float, float, float, float]:
    """Left, bottom, right and top."""
    corners = [corner for shape in shapes for part in _parts(shape, size) for corner in _corners(part, size)]
    xs, ys = zip(*corners, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def svg(sketch: Sketch, unit: str = "") -> str:
    """Return the sketch as SVG for a page or, given the `unit` of its coordinates, as a file at its true size."""
    size = sketch.text_height
    shapes = [part for shape in sketch.shapes for part in _parts(shape, size)]
    left, bottom, right, top = extent(sketch.shapes, size)
    width, height = right - left + 2 * size, top - bottom + 2 * size
    box = f"{left - size:.6g} {-top - size:.6g} {width:.6g} {height:.6g}"
    head = f'width="{width / size * _PIXELS_A_LETTER:.0f}"'
    font = f'font-size="{size:.4g}" font-family="Arial, sans-serif"'
    if unit:
        head = f'xmlns="http://www.w3.org/2000/svg" width="{width:.6g}{unit}" height="{height:.6g}{unit}"'
    return f'<svg {head} viewBox="{box}" {font}>{"".join(_groups(shapes, size))}</svg>'


def _parts(shape: Shape, size: float) -> Iterator[Line | Label | Circle]:
    """A dimension becomes its lines, its arrows and its text."""
    if not isinstance(shape, Dimension):
        yield shape
        return

    def placed(along: float, across: float) -> Position:
        return (across, along) if shape.is_upright else (along, across)

    (first, first_across), (last, last_across) = placed(*shape.start), placed(*shape.end)
    ends = placed(first, shape.at), placed(last, shape.at)
    for along, across in ((first, first_across), (last, last_across)):
        beyond = shape.at + math.copysign(0.4 * size, shape.at - across)
        yield Line([placed(along, across), placed(along, beyond)], shape.pen)
    yield Line(ends, shape.pen)
    yield from (arrowhead(tip, start, 0.6 * size, shape.pen) for tip, start in (ends, ends[::-1]))
    # The text stands beyond the ends of the extension lines, which it would cross on a short dimension.
    beside = shape.at + (-0.6 if shape.is_upright else 0.6) * size
    yield Label(placed((first + last) / 2, beside), shape.text, is_upright=shape.is_upright)


def _corners(shape: Line | Label | Circle, size: float) -> Iterator[Position]:
    if isinstance(shape, Line):
        yield from shape.points
    elif isinstance(shape, Circle):
        (x, y), radius = shape.centre, shape.radius
        yield from ((x - radius, y - radius), (x + radius, y + radius))
    else:
        (x, y), length = shape.at, _LETTER_WIDTH * size * len(shape.text)
        back = length * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
        upright = (x - size, y - back), (x, y - back + length)
        yield from upright if shape.is_upright else ((x - back, y), (x - back + length, y + size))


def _groups(shapes: Sequence[Line | Label | Circle], size: float) -> Iterator[str]:
    for name, alike in groupby(shapes, attrgetter("pen")):
        pen = PENS[name]
        dashes = " ".join(f"{size * each:.3g}" for each in pen.dashes) or "none"
        style = (
            f'fill="{pen.fill}" stroke="{pen.colour}" stroke-width="{size * pen.width:.3g}" stroke-dasharray="{dashes}"'
        )
        yield f'<g class="{name.replace(" ", "-")}" {style}>{"".join(map(_element, alike))}</g>'


def _element(shape: Line | Label | Circle) -> str:
    if isinstance(shape, Label):
        place = f"translate({shape.at[0]:.6g} {-shape.at[1]:.6g}){' rotate(-90)' if shape.is_upright else ''}"
        style = f'text-anchor="{shape.anchor}" fill="{PENS[shape.pen].colour}" stroke="none"'
        return f'<text transform="{place}" {style}>{escape(shape.text)}</text>'
    if isinstance(shape, Circle):
        return f'<circle cx="{shape.centre[0]:.6g}" cy="{-shape.centre[1]:.6g}" r="{shape.radius:.6g}"/>'
    points = " ".join(f"{x:.7g},{-y:.7g}" for x, y in shape.points)
    return f'<{"polygon" if shape.is_closed else "polyline"} points="{points}"/>'
