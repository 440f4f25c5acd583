"""A sketch as a DXF file, at its true size and with a layer for each pen."""

import io
from typing import Any

import ezdxf
from ezdxf import colors, units
from ezdxf.enums import TextEntityAlignment

from phe_opt.report.render.sketch import INK, PENS, Circle, Dimension, Label, Line, Sketch, extent

_UNITS = {"mm": units.MM, "in": units.IN}
# A3 and Tabloid. LibreCAD reads the paper's size in the unit of the drawing, and scales its dashes to the paper.
_PAPERS = {"mm": ((420, 297), "mm"), "in": ((17, 11), "inch")}
_ALIGNMENTS = {
    "start": TextEntityAlignment.LEFT,
    "middle": TextEntityAlignment.CENTER,
    "end": TextEntityAlignment.RIGHT,
}
# CAD gives the height of a capital, where SVG gives that of the whole type.
_CAPITAL = 0.7
# LibreCAD ignores the pattern of a line type, and knows only the usual names.
_LINE_TYPES = {"centre": "CENTER2", "indicative": "DASHED2"}
# LibreCAD ignores the font of a text style, and takes its own font of the style's name. None of its fonts has
# every script. These are for Western letters, for the rest of Latin with Greek and Cyrillic, and for East Asian ones.
_WESTERN, _EUROPEAN, _ASIAN = "Standard", "lc_opengost-ar", "azomix"
_LAST_WESTERN, _FIRST_ASIAN = "\u00ff", "\u3000"


def dxf(sketch: Sketch, unit: str) -> str:
    document, size = ezdxf.new("R2010", units=_UNITS[unit]), sketch.text_height
    _set_styles(document, size)
    paper, paper_unit = _PAPERS[unit]
    document.layout().page_setup(paper, margins=(0, 0, 0, 0), units=paper_unit)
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
            text.dxf.style = _text_style(shape.text)
        else:
            _add_dimension(space, shape, on_its_layer)
    left, bottom, right, top = extent(sketch.shapes, size)
    document.set_modelspace_vport(1.1 * (top - bottom), ((left + right) / 2, (top + bottom) / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _set_styles(document: Any, size: float) -> None:
    document.styles.get(_WESTERN).dxf.font = "arial.ttf"
    for name in (_EUROPEAN, _ASIAN):
        document.styles.add(name, font="arial.ttf")
    sizes = {"dimtxt": _CAPITAL * size, "dimasz": 0.6 * size, "dimgap": 0.3 * size, "dimexe": 0.4 * size}
    style = document.dimstyles.get("Standard")
    style.update_dxf_attribs(sizes | {"dimtsz": 0, "dimtad": 1, "dimexo": 0, "dimtih": 0, "dimtoh": 0})
    # LibreCAD draws each dimension again, in the style that the header states.
    style.copy_to_header(document)


def _text_style(text: str) -> str:
    highest = max(text, default="")
    if highest <= _LAST_WESTERN:
        return _WESTERN
    return _EUROPEAN if highest < _FIRST_ASIAN else _ASIAN


def _layer(document: Any, pen_name: str, size: float) -> str:
    pen, name = PENS[pen_name], pen_name.upper()
    if name not in document.layers:
        layer = document.layers.add(name)
        if pen.colour != INK:  # which stays white on black, and black on white
            layer.rgb = colors.RGB.from_hex(pen.colour)
        if pen.dashes:
            pattern = [size * length * (-1) ** place for place, length in enumerate(pen.dashes)]
            layer.dxf.linetype = _LINE_TYPES[pen_name]
            document.linetypes.add(layer.dxf.linetype, [size * sum(pen.dashes), *pattern])
    return name


def _add_dimension(space: Any, shape: Dimension, attributes: dict[str, str]) -> None:
    base, angle = ((shape.at, shape.start[1]), 90) if shape.is_upright else ((shape.start[0], shape.at), 0)
    space.add_linear_dim(
        base, shape.start, shape.end, text=shape.text, angle=angle, dimstyle="Standard", dxfattribs=attributes
    ).render()


def _literal(text: str) -> str:
    """CAD would read these as codes."""
    return text.replace("%%", "%%%%%%").replace("^", "^ ").replace("\\U+", "\\\u200bU+")
