"""The face of a plate on its side, with the hot stream running to the right. The field's middle is the origin."""

import math
from collections.abc import Iterator
from itertools import accumulate

from phe_opt.report.display import Display
from phe_opt.report.render.document import figure
from phe_opt.report.render.sketch import Circle, Dimension, Label, Line, Position, Shape
from phe_opt.results.exchanger import Layout, Result

# Of a finer pattern, only every so many crests are drawn.
_MOST_CRESTS = 600
_CRESTS_WITHOUT_A_PITCH = 16
_STEPS_OF_A_CORNER = 8
# Where the gasket's groove begins and ends, as shares of the rim.
_GROOVE = (0.1, 0.5)


def _rounded_box(left: float, right: float, half_width: float, radius: float) -> list[Position]:
    points = []
    for quarter, (x, up) in enumerate(
        ((right - radius, 1), (left + radius, 1), (left + radius, -1), (right - radius, -1))
    ):
        for step in range(_STEPS_OF_A_CORNER + 1):
            turn = (quarter + step / _STEPS_OF_A_CORNER) * math.pi / 2
            points.append((x + radius * math.cos(turn), up * (half_width - radius) + radius * math.sin(turn)))
    return points


class Face:
    """The drawing of a plate's face. All sizes are in the reader's unit, and `text_height` suits the plate's size."""

    def __init__(self, duty: Result, layout: Layout, angle: float, display: Display) -> None:
        self.duty, self.outline, self.angle = duty, layout.outline, angle
        self.per_metre = display.value("size", 1.0)
        self.half_width = self.per_metre * self.outline.width / 2
        # A catalogue may give the length of its friction law, which is more than the plate has.
        stated = duty.plate.length_m or math.inf
        self.is_length_known = stated <= self.outline.wetted_length * 1.001
        self.half_length = self.per_metre * (stated if self.is_length_known else self.outline.usual_field_length) / 2
        self.rim = self.per_metre * self.outline.rim
        self.left, self.right = (self.per_metre * end for end in self.outline.ends)
        self.top = self.half_width + self.rim
        self.text_height = max(self.right - self.left, 3.4 * self.top) / 52
        self.bottom = -self.top - 6.5 * self.text_height  # below its dimensions
        # A crest's legs reach so far along the flow, and the next crest follows after `step`.
        self.reach = max(self.half_width / math.tan(math.radians(angle)), 1e-9)
        span = 2 * self.half_length + self.reach
        pitch = self.per_metre * layout.waves[0].pitch if layout.waves else None
        step = pitch / math.sin(math.radians(angle)) if pitch else span / _CRESTS_WITHOUT_A_PITCH
        self.crests_a_line = math.ceil(span / step / _MOST_CRESTS)
        self.step = step * self.crests_a_line

    def shapes(self) -> Iterator[Shape]:
        yield from self._indicative_parts()
        yield from self._crests()
        x, y = self.half_length, self.half_width
        yield Line([(-x, -y), (x, -y), (x, y), (-x, y)], "field", is_closed=True)
        for length in accumulate(zone.length_m for zone in self.duty.zones[:-1]):
            yield Line([(self.per_metre * length - x, -y), (self.per_metre * length - x, y)], "field")
        yield Line([(self.left - self.text_height, 0), (self.right + self.text_height, 0)], "centre")
        yield from self._ports()
        yield from self._dimensions()

    def _indicative_parts(self) -> Iterator[Shape]:
        yield Line(_rounded_box(self.left, self.right, self.top, self.rim), "outline", is_closed=True)
        wetted, y = self.per_metre * self.outline.wetted_length / 2, self.half_width
        for end in (-1, 1):
            field, edge = end * self.half_length, end * wetted
            yield Line([(field, y), (edge, y), (edge, -y), (field, -y)], "indicative")
        for share in () if self.duty.case.plate.is_brazed else _GROOVE:
            inset = (1 - share) * self.rim
            groove = _rounded_box(self.left + inset, self.right - inset, self.top - inset, share * self.rim)
            yield Line(groove, "indicative", is_closed=True)
            for _, centre, diameter in self._holes():
                yield Circle(centre, diameter / 2 + share * self.rim, "indicative")

    def _holes(self) -> list[tuple[str, Position, float]]:
        scale = self.per_metre
        return [(hole.side, (scale * hole.x, scale * hole.y), scale * hole.diameter) for hole in self.outline.holes]

    def _crests(self) -> Iterator[Line]:
        """Yield both legs of each drawn crest, cut off at the ends of the corrugated field."""
        tip = -self.half_length + self.step / 2
        while (start := tip - self.reach) < self.half_length:
            ends = max(start, -self.half_length), min(tip, self.half_length)
            leg = [(x, (tip - x) / self.reach * self.half_width) for x in ends]
            yield from (Line(leg, "crest"), Line([(x, -y) for x, y in leg], "crest"))
            tip += self.step

    def _ports(self) -> Iterator[Shape]:
        size = self.text_height
        for side, (x, y), diameter in self._holes():
            arm, outward = diameter / 2 + self.rim / 2, math.copysign(1, y)
            yield Circle((x, y), diameter / 2, side)
            yield from (Line([(x - arm, y), (x + arm, y)], "centre"), Line([(x, y - arm), (x, y + arm)], "centre"))
            sized = f"Ø{figure(diameter, 3)}" if self.duty.plate.port_m else f"(Ø{figure(diameter, 3)})"
            # Beside the dimension line that starts at its centre.
            at = x + math.copysign(0.3 * size, -x), outward * (self.top + 0.9 * size) - 0.35 * size
            yield Label(at, f"{side} {sized}", "start" if x < 0 else "end", side)

    def _dimensions(self) -> Iterator[Dimension]:
        size, x, y, top = self.text_height, self.half_length, self.half_width, self.top
        hot_in, hot_out, cold_left, cold_right = (centre for _, centre, _ in self._holes())

        def indicative(start: Position, end: Position, at: float, is_upright: bool = False) -> Dimension:
            length = abs(end[is_upright] - start[is_upright])
            return Dimension(start, end, at, f"({figure(length)})", is_upright)

        yield Dimension(
            (-x, y), (x, y), top + 2.2 * size, figure(2 * x) if self.is_length_known else f"({figure(2 * x)})"
        )
        yield indicative(hot_in, hot_out, top + 4.2 * size)
        if hot_in[0] != cold_left[0]:
            yield indicative(cold_left, cold_right, -top - 3 * size)
        yield indicative((self.left, -y), (self.right, -y), -top - 5 * size)
        yield indicative(cold_right, hot_out, self.right + 2.6 * size, is_upright=True)
        yield Dimension((-x, -y), (-x, y), self.left - 1.6 * size, figure(2 * y), is_upright=True)
        yield indicative(
            (self.left + self.rim, -top), (self.left + self.rim, top), self.left - 3.6 * size, is_upright=True
        )
