"""A sketch as a DXF file, at its true size and with a layer for each pen."""

import io
from typing import Any

import ezdxf
from ezdxf import colors, units
from ezdxf.enums import TextEntityAlignment

from phe_opt.report.render.sketch import INK, PENS, Circle, Dimension, Label, Line, Sketch, extent

_UNITS = {"mm": units.MM, "in": units.IN}
_ALIGNMENTS = {
    "start": TextEntityAlignment.LEFT,
    "middle": TextEntityAlignment.CENTER,
    "end": TextEntityAlignment.RIGHT,
}
# CAD gives the height of a capital, where SVG gives that of the whole type.
_CAPITAL = 0.7


def dxf(sketch: Sketch, unit: str) -> str:
    document, size = ezdxf.new("R2010", units=_UNITS[unit]), sketch.text_height
    document.styles.get("Standard").dxf.font = "arial.ttf"  # the usual one has no Greek
    style = {"dimtxt": _CAPITAL * size, "dimasz": 0.6 * size, "dimtsz": 0, "dimgap": 0.3 * size, "dimexe": 0.4 * size}
    document.dimstyles.get("Standard").update_dxf_attribs(style | {"dimtad": 1, "dimexo": 0, "dimtih": 0, "dimtoh": 0})
    space = document.modelspace()
    for shape in sketch.shapes:
        if PENS[shape.pen].colour == "none":
            continue  # only a tint
        on_its_layer = {"layer": _layer(document, shape.pen, size)}
        if isinstance(shape, Line):
            space.add_lwpolyline(shape.points, close=shape.is_closed, dxfattribs=on_its_layer)
        elif isinstance(shape, Circle):
            space.add_circle(shape.centre, shape.radius, dxfattribs=on_its_layer)
        elif isinstance(shape, Label):
            text = space.add_text(_literal(shape.text), height=_CAPITAL * size, dxfattribs=on_its_layer)
            text.set_placement(shape.at, align=_ALIGNMENTS[shape.anchor])
        else:
            _add_dimension(space, shape, on_its_layer)
    left, bottom, right, top = extent(sketch.shapes, size)
    document.set_modelspace_vport(1.1 * (top - bottom), ((left + right) / 2, (top + bottom) / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _layer(document: Any, name: str, size: float) -> str:
    pen, name = PENS[name], name.upper()
    if name not in document.layers:
        layer = document.layers.add(name)
        if pen.colour != INK:  # which stays white on black, and black on white
            layer.rgb = colors.RGB.from_hex(pen.colour)
        if pen.dashes:
            pattern = [size * length * (-1) ** place for place, length in enumerate(pen.dashes)]
            layer.dxf.linetype = document.linetypes.add(name, [size * sum(pen.dashes), *pattern]).dxf.name
    return name


def _add_dimension(space: Any, shape: Dimension, attributes: dict[str, str]) -> None:
    base, angle = ((shape.at, shape.start[1]), 90) if shape.is_upright else ((shape.start[0], shape.at), 0)
    space.add_linear_dim(
        base, shape.start, shape.end, text=shape.text, angle=angle, dimstyle="Standard", dxfattribs=attributes
    ).render()


def _literal(text: str) -> str:
    """CAD would read these as codes."""
    return text.replace("%%", "%%%%%%").replace("^", "^ ").replace("\\U+", "\\\u200bU+")
