"""The picture of linked duties: a box for each, with hot streams running to the right and cold ones to the left."""

from collections.abc import Iterator

from phe_opt.case.system.links import Passage, passages_of, upstream_of
from phe_opt.report.display import Display
from phe_opt.report.render.document import shortened
from phe_opt.report.render.sketch import Label, Line, Position, Shape, Sketch, arrowhead
from phe_opt.report.render.terminal import harmless
from phe_opt.results.duties import DutiesResult

# In heights of the text: half a box, a stream's stub beside it, and the space between two lines that run side by side.
_HALF_WIDTH, _HALF_HEIGHT, _STUB, _LANE = 8.0, 2.6, 12.0, 1.2
_STREAM_OFFSET = 1.3
_LONGEST_NAME = 24
_HEADING = {"hot": 1, "cold": -1}


def system_sketch(result: DutiesResult, display: Display) -> Sketch | None:
    if not result.links:
        return None
    return Sketch("The linked duties and their streams", list(_Layout(result, display).shapes()), text_height=1.0)


class _Layout:
    def __init__(self, result: DutiesResult, display: Display) -> None:
        self.result, self.display = result, display
        passages = passages_of(result.case)
        self.joins = [(before, passage) for passage in passages for before in upstream_of(result.case, passage)]
        self.row = 2 * _HALF_HEIGHT + 3.5
        self.edge = _HALF_WIDTH + _STUB

    def shapes(self) -> Iterator[Shape]:
        for place, duty in enumerate(self.result.duties):
            y = -place * self.row
            corners = [(x * _HALF_WIDTH, y + up * _HALF_HEIGHT) for x, up in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
            yield Line(corners, "steel", is_closed=True)
            yield Label((0, y + 0.9), harmless(shortened(duty.name, _LONGEST_NAME)))
            yield Label((0, y - 0.4), self.display.quantity("heat", duty.heat_load_W))
            yield Label((0, y - 1.7), self.display.quantity("area", duty.area_m2))
            for side in duty.sides:
                yield from self._stream(Passage(place, side))
        for lane, (source, target) in enumerate(self.joins, start=1):
            yield self._join(source, target, lane)

    def _end(self, passage: Passage, is_outlet: bool) -> Position:
        heading = _HEADING[passage.side]
        return self.edge * heading * (1 if is_outlet else -1), heading * _STREAM_OFFSET - passage.place * self.row

    def _stream(self, passage: Passage) -> Iterator[Shape]:
        duty, side, heading = self.result.duties[passage.place], passage.side, _HEADING[passage.side]
        stream, (inlet, y), (outlet, _) = duty.sides[side], self._end(passage, False), self._end(passage, True)
        entry, exit = (-heading * _HALF_WIDTH, y), (heading * _HALF_WIDTH, y)
        yield from (
            Line([(inlet, y), entry], side),
            arrowhead(entry, (inlet, y), 0.8, side),
            Line([exit, (outlet, y)], side),
        )
        if all(source != passage for source, _ in self.joins):
            yield arrowhead((outlet, y), exit, 0.8, side)
        yield Label(((inlet + entry[0]) / 2, y + 0.5), self._state(stream.inlet_C, stream.flow_kg_s), pen=side)
        yield Label(((outlet + exit[0]) / 2, y + 0.5), self.display.quantity("temperature", stream.outlet_C), pen=side)
        feeds = [each for each in self.result.links if each.source is None and each.target == f"{duty.name}.{side}"]
        if feeds:
            # They enter beyond all lanes.
            start = (inlet - heading * _LANE * (len(self.joins) + 2), y)
            yield from (Line([start, (inlet, y)], side), arrowhead((start[0] + heading, y), start, 0.8, side))
            words = " and ".join(self._state(each.temperature_C, each.flow_kg_s) for each in feeds)
            yield Label((start[0] - heading * 0.5, y - 0.3), words, "end" if heading > 0 else "start", side)

    def _state(self, celsius: float, flow: float) -> str:
        return f"{self.display.quantity('temperature', celsius)}, {self.display.quantity('flow', flow)}"

    def _join(self, source: Passage, target: Passage, lane: int) -> Line:
        """Return the line that links one duty's outlet to another's inlet, in a lane of its own.

        To reach the other side, the line crosses above or below the box that it enters.
        """
        start, end = self._end(source, True), self._end(target, False)
        out, back = (x * (1 + lane * _LANE / self.edge) for x in (start[0], end[0]))
        above = 1 if source.place < target.place else -1
        crossing = above * (_HALF_HEIGHT + 0.7 + 0.5 * (lane % 3)) - target.place * self.row
        turns = [] if out == back else [(out, crossing), (back, crossing)]
        return Line([start, (out, start[1]), *turns, (back, end[1]), end], target.side)
