"""The scale drawing of a plate and its channel sections, written as SVG so that it can follow a user's typing."""

import math
from collections.abc import Iterable
from html import escape

from phe_opt.report.render.document import PlateDrawing, figure
from phe_opt.report.render.sketch import SIDE_COLOURS

_STEEL, _INK, _FURROW = "#eceef1", "#33363b", "#8b9099"
_CHEVRONS = 16
_WAVES = 3
_POINTS_A_WAVE = 32
# The room for each picture, in pixels at its natural size.
_FACE_WIDTH, _FACE_HEIGHT = 520, 220
_SECTION_WIDTH, _SECTION_HEIGHT = 300, 80
_LINE = 24  # of text

Point = tuple[float, float]


def svg(plate: PlateDrawing) -> str:
    """One <svg> element for the plate's face and, if the pitch is known, one for the sections."""
    return _face(plate) + (_sections(plate) if plate.sections else "")


def _face(plate: PlateDrawing) -> str:
    """The plate on its side, so that the flow runs from left to right. Only the field and ports are designed."""
    end = (plate.steam_port or plate.port or 0.2 * plate.width) + 0.15 * plate.width
    rim = 0.04 * plate.width
    scale = min((_FACE_WIDTH - 50) / (plate.length + 2 * (end + rim)), _FACE_HEIGHT / (plate.width + 2 * rim))
    length, width, end, rim = (scale * size for size in (plate.length, plate.width, end, rim))
    left, top = (_FACE_WIDTH + 30 - length) / 2, _LINE + 6 + rim
    right, bottom = left + length, top + width

    ports = f", ports ⌀ {figure(plate.port, 3)} {plate.unit}" if plate.port else ""
    parts = [
        _text((_FACE_WIDTH / 2, 14), f"β = {figure(plate.angle, 3)}° from the flow{ports}; not every furrow is drawn"),
        _box((left - end - rim, top - rim), (right + end + rim, bottom + rim), _STEEL, corner=rim),
        _box((left, top), (right, bottom), "#fff"),
    ]
    parts += [
        _line([(left + x, top + y) for x, y in furrow], _FURROW) for furrow in _furrows(length, width, plate.angle)
    ]
    for zone_end in plate.zone_ends:
        x = left + scale * zone_end
        parts.append(_line([(x, top), (x, bottom)], _INK, dashes="5 3"))
    for side, at_inlet, diameter in (
        ("hot", True, plate.steam_port or plate.port),
        ("hot", False, plate.port),
        ("cold", True, plate.port),
        ("cold", False, plate.port),
    ):
        if diameter:
            radius = scale * diameter / 2
            x = left - end + radius if at_inlet else right + end - radius
            y = top + radius if side == "hot" else bottom - radius
            colour = SIDE_COLOURS[side]
            parts.append(
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="#fff" stroke="{colour}" stroke-width="2"/>'
            )
    below, beside = bottom + rim + 12, left - end - rim - 12
    parts += [
        _line([(left, below - 4), (left, below + 4), (left, below), (right, below)], _INK),
        _line([(right, below - 4), (right, below + 4)], _INK),
        _text(((left + right) / 2, below + 16), f"{figure(plate.length)} {plate.unit}"),
        _line([(beside - 4, top), (beside + 4, top), (beside, top), (beside, bottom)], _INK),
        _line([(beside - 4, bottom), (beside + 4, bottom)], _INK),
        _text((beside - 7, (top + bottom) / 2), f"{figure(plate.width)} {plate.unit}", turn=-90),
    ]
    return _picture("face", _FACE_WIDTH, below + _LINE, parts)


def _furrows(length: float, width: float, angle: float) -> Iterable[list[Point]]:
    """The two legs of each chevron, cut off at the ends of the field."""
    reach = max(width / 2 / math.tan(math.radians(angle)), 1e-9)
    step = (length + reach) / _CHEVRONS
    for number in range(1, _CHEVRONS):
        start = number * step - reach
        leg = [(x, (x - start) / reach * width / 2) for x in (max(start, 0), min(start + reach, length))]
        yield leg
        yield [(x, width - y) for x, y in leg]


def _sections(plate: PlateDrawing) -> str:
    """Cuts through the contact points, where the gap runs from nothing to twice the height."""
    tallest = max(height for height, _ in plate.sections.values())
    span = _WAVES * max(pitch for _, pitch in plate.sections.values())
    scale = min((_SECTION_WIDTH - 4) / span, _SECTION_HEIGHT / (2 * tallest))
    left, row = (_SECTION_WIDTH - scale * span) / 2, _LINE + 2 * scale * tallest + 12
    parts = []
    for place, (side, (height, pitch)) in enumerate(plate.sections.items()):
        middle = place * row + _LINE + scale * tallest
        phases = [step / _POINTS_A_WAVE for step in range(round(_POINTS_A_WAVE * span / pitch) + 1)]
        wall = [(left + scale * pitch * phase, scale * height * _rise(phase, plate.triangular)) for phase in phases]
        upper, lower = [(x, middle - y) for x, y in wall], [(x, middle + y) for x, y in wall]
        words = f"{side}: gap {figure(height, 3)}, pitch {figure(pitch, 3)} {plate.unit}"
        parts += [
            _text((_SECTION_WIDTH / 2, place * row + 14), words),
            f'<polygon points="{_points(upper + lower[::-1])}" fill="{SIDE_COLOURS[side]}" fill-opacity="0.3"/>',
            _line(upper, _INK, thickness=1.6),
            _line(lower, _INK, thickness=1.6),
        ]
    return _picture("sections", _SECTION_WIDTH, len(plate.sections) * row, parts)


def _rise(phase: float, triangular: bool) -> float:
    return 1 - abs(2 * (phase % 1) - 1) if triangular else (1 - math.cos(2 * math.pi * phase)) / 2


def _picture(name: str, width: float, height: float, parts: Iterable[str]) -> str:
    return f'<svg class="{name}" viewBox="0 0 {width} {height:.0f}" font-size="12" fill="{_INK}">{"".join(parts)}</svg>'


def _points(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _line(points: Iterable[Point], colour: str, thickness: float = 1, dashes: str = "none") -> str:
    return (
        f'<polyline points="{_points(points)}" fill="none" stroke="{colour}" stroke-width="{thickness}" '
        f'stroke-dasharray="{dashes}"/>'
    )


def _box(start: Point, end: Point, colour: str, corner: float = 0) -> str:
    (left, top), (right, bottom) = start, end
    return (
        f'<rect x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}" '
        f'rx="{corner:.1f}" fill="{colour}" stroke="{_INK}"/>'
    )


def _text(middle: Point, words: str, turn: int = 0) -> str:
    place = f"translate({_points([middle])}) rotate({turn})"
    return f'<text transform="{place}" text-anchor="middle">{escape(words)}</text>'
