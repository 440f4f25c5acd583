"""The drawing of each plate in a result: its face, the section of its sheet, and what is only indicative."""

import math
import textwrap
from collections.abc import Iterator
from itertools import groupby

from phe_opt.errors import some_of
from phe_opt.report.display import Display
from phe_opt.report.drawings.face import Face
from phe_opt.report.messages import without_keys
from phe_opt.report.render.document import figure, shortened
from phe_opt.report.render.sketch import Dimension, Label, Line, Position, Shape, Sketch
from phe_opt.report.render.terminal import harmless
from phe_opt.report.words import plate_angles
from phe_opt.results.duties import DutyResult, duties_of, stand_in_behind
from phe_opt.results.exchanger import Layout, Result

_WAVES = 3
# In heights of the text: the most room for a section, and the step between two lines.
_SECTION_WIDTH, _SECTION_HEIGHT, _LINE = 21, 9, 1.35
_LETTERS_ACROSS = 104
_NAMES_SHOWN, _LONGEST_NAME = 3, 24
_OF_PRESSING = ("not_pressable", "hard_to_press")


def plate_drawings(result: Result, display: Display) -> list[Sketch]:
    """Return a drawing of each plate in the result.

    A stand-in gets no drawing, and neither does a catalogue plate that lacks its angle, length or width.
    """
    sketches = []
    for name, duty in () if stand_in_behind(result) else _plates(result):
        layout = duty.plate.layout
        if layout and duty.plate.length_m and duty.plate.width_m:
            for kind, angle in plate_angles(duty).items():
                title = harmless(", ".join(filter(None, [name, kind and f"the {kind} one"])))
                face = Face(duty, layout, angle, display)
                sketches.append(Sketch(title, list(_Drawing(face, layout, display).shapes(title)), face.text_height))
    return sketches


def _plates(result: Result) -> Iterator[tuple[str, Result]]:
    """Yield the name of each distinct plate, with the duty that shows it best: the one with the widest steam inlet."""
    numbers: dict[object, int] = {}
    alike: dict[int, list[Result]] = {}
    for duty in duties_of(result):
        if isinstance(duty, DutyResult) and result.status == "optimal":
            number = duty.pressing
        else:
            number = numbers.setdefault((duty.plate.layout, duty.plate.angle_deg), len(numbers) + 1)
        alike.setdefault(number, []).append(duty)
    for number, duties in sorted(alike.items()):
        duty = max(duties, key=lambda each: each.plate.steam_port_m or 0.0)
        name = "/".join(dict.fromkeys(filter(None, (duty.plate.hot_type, duty.plate.cold_type))))
        if len(alike) > 1:
            served = some_of([shortened(each.name, _LONGEST_NAME) for each in duties], _NAMES_SHOWN)
            name = f"{number}, for {served}"
        yield f"Plate {shortened(name, 4 * _LONGEST_NAME)}".strip(), duty


class _Drawing:
    """Lays the parts out from the top down."""

    def __init__(self, face: Face, layout: Layout, display: Display) -> None:
        self.face, self.layout, self.display = face, layout, display
        self.size = face.text_height
        self.left, self.y = face.left - 4.5 * self.size, face.bottom

    def shapes(self, title: str) -> Iterator[Shape]:
        face = self.face
        heading = f"{title}: corrugations at {figure(face.angle, 3)}° from the flow direction"
        yield Label((self.left, face.top + 7 * self.size), heading, "start")
        yield from face.shapes()
        waves = self.layout.waves
        for _, alike in groupby(range(len(waves)), lambda zone: self._size(waves[zone].hot_gap)):
            zones = list(alike)
            numbers = " to ".join(dict.fromkeys(str(zones[end] + 1) for end in (0, -1)))
            of_zones = f"Zone {numbers} from the hot inlet"
            yield from self._section(zones[0], of_zones if len(zones) < len(waves) else "Section across the crests")
        for note in self._notes():
            for line in textwrap.wrap(harmless(note), _LETTERS_ACROSS):
                self.y -= _LINE * self.size
                yield Label((self.left, self.y), line, "start")

    def _section(self, zone: int, name: str) -> Iterator[Shape]:
        wave, size, per_metre = self.layout.waves[zone], self.size, self.face.per_metre
        pitch, depth, thickness = (per_metre * each for each in (wave.pitch, wave.depth, self.layout.thickness))
        room = min(_SECTION_WIDTH / (_WAVES * pitch), _SECTION_HEIGHT / (3 * (depth + thickness)))
        scale = _round_down(size * room)
        one = [(per_metre * x, per_metre * z) for x, z in wave.points()]
        middle = [(x + number * pitch, z) for number in range(_WAVES) for x, z in one[bool(number) :]]
        # Its neighbours are its mirror images. Pressing keeps the thickness as it is measured across the pack.
        above = [(x, 2 * depth + thickness - z) for x, z in middle]
        below = [(x, -thickness - z) for x, z in middle]
        x0, y0 = self.left + 4.5 * size, self.y - 2.5 * size - scale * (2 * depth + 1.5 * thickness)

        def placed(points: list[Position], up: float = 0.0) -> list[Position]:
            return [(x0 + scale * x, y0 + scale * (z + up)) for x, z in points]

        def band(upper: list[Position], lower: list[Position], inset: float, pen: str) -> Line:
            return Line([*placed(upper, -inset), *placed(lower[::-1], inset)], pen, is_closed=True)

        yield from (
            band(above, middle, thickness / 2, "hot channel"),
            band(middle, below, thickness / 2, "cold channel"),
        )
        yield from (band(sheet, sheet, -thickness / 2, "sheet") for sheet in (above, middle, below))
        for side, z in (("hot", 1.5 * depth + thickness), ("cold", -depth / 2 - thickness)):
            yield Label((x0 + scale * _WAVES * pitch + size / 2, y0 + scale * z - size / 3), side, "start", side)
        trough, crest = sorted([one[0], one[len(one) // 2]], key=lambda point: point[1])
        first, second = placed([(trough[0], 2 * depth + thickness), (trough[0] + pitch, 2 * depth + thickness)])
        yield Dimension(first, second, self.y - 1.6 * size, figure(pitch, 3))
        low, high = placed([trough, crest])
        yield Dimension(low, high, x0 - 1.6 * size, figure(depth, 3), is_upright=True)

        beside, lines = x0 + (_SECTION_WIDTH + 4) * size, [f"{name}, {figure(scale)}:1", *self._section_figures(zone)]
        for number, words in enumerate(lines, start=1):
            yield Label((beside, self.y - _LINE * number * size), words, "start")
        self.y -= _LINE * (len(lines) + 1) * size + depth
        yield Line([(beside + x, self.y + z) for x, z in middle], "profile")
        self.y = min(self.y, y0 - scale * (depth + 1.5 * thickness)) - size

    def _size(self, metres: float) -> str:
        return self.display.number("size", metres, 3)

    def _section_figures(self, zone: int) -> list[str]:
        wave, thickness, size = self.layout.waves[zone], self.layout.thickness, self._size
        arcs = "Arcs and flanks" + (f", with a land of {size(wave.land)}" if wave.land else "")
        inner = wave.radius - thickness / 2
        bend = f"Least inner radius {size(inner)}"
        bend += f", or {figure(inner / thickness, 3)} thicknesses" if thickness else ""
        return [
            f"Mean gaps {size(wave.hot_gap)} hot and {size(wave.cold_gap)} cold",
            "A sinusoid" if wave.land is None else arcs,
            f"Sheet {size(thickness)} thick, stretched by {wave.stretch:.3f}",
            bend if inner > 0 else "The crests are too sharp for this sheet",
            "Its mid-plane at 1:1:",
        ]

    def _notes(self) -> Iterator[str]:
        face, duty = self.face, self.face.duty
        groove = "" if duty.case.plate.is_brazed else "the gasket grooves, "
        unit = "mm" if self.display.system == "si" else "inches"
        yield (
            f"Sizes are in {unit}. The model does not size those in brackets, nor the outline, {groove}the places of "
            "the ports and the distribution zones at both ends of the field. All these are indicative."
        )
        if not self.layout.waves:
            yield "No single pitch is known, so the crests show only their angle."
        elif face.crests_a_line > 1:
            yield f"One crest in {face.crests_a_line} is drawn."
        if self.layout.waves:
            yield "A section passes through the points where the crests of neighbouring plates cross."
        for warning in duty.warnings:
            if warning.code in _OF_PRESSING:
                yield f"! {without_keys(warning.own_message, self.display)}"


def _round_down(scale: float) -> float:
    power = 10 ** math.floor(math.log10(scale))
    return power * max(step for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8) if step == 1 or step * power <= scale)
