"""The scale drawing of a plate and its channel sections."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle

from phe_opt.report.display import figure as figure_text
from phe_opt.report.document import PlateDrawing

SIDE_COLOURS = {"hot": "#c2412d", "cold": "#2a6fb0"}
_STEEL, _INK = "#eceef1", "#33363b"
_CHEVRONS = 16
_WAVES = 3


def draw(plate: PlateDrawing, figure: Figure) -> None:
    figure.set_size_inches(9.2, 3.6)
    figure.suptitle(plate.title, x=0.01, ha="left", fontsize=10)
    grid = figure.add_gridspec(2, 2, width_ratios=(1.7, 1))
    _face(plate, figure.add_subplot(grid[:, 0]))
    for row, side in enumerate(plate.sections):
        _section(plate, side, figure.add_subplot(grid[row, 1]))


def _dimension(axes: Any, start: tuple[float, float], end: tuple[float, float], text: str) -> None:
    axes.annotate("", start, end, arrowprops={"arrowstyle": "<->", "color": _INK, "shrinkA": 0, "shrinkB": 0})
    middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
    upright = start[0] == end[0]
    offset, align = ((-4, 0), {"ha": "right", "va": "center"}) if upright else ((0, -4), {"ha": "center", "va": "top"})
    axes.annotate(text, middle, offset, textcoords="offset points", rotation=90 * upright, **align)


def _face(plate: PlateDrawing, axes: Any) -> None:
    """The plate on its side, so that the flow runs from left to right. Only the field and ports are designed."""
    length, width = plate.length, plate.width
    end, rim = (plate.steam_port or plate.port or 0.2 * width) + 0.15 * width, 0.04 * width
    outline = FancyBboxPatch((-end, 0), length + 2 * end, width, f"round,pad={rim}", facecolor=_STEEL, edgecolor=_INK)
    axes.add_patch(outline)
    field = axes.add_patch(Rectangle((0, 0), length, width, facecolor="white", edgecolor=_INK, linewidth=0.8))
    reach = width / 2 / math.tan(math.radians(plate.angle))
    starts = np.arange(-reach, length, length / _CHEVRONS)
    chevrons = LineCollection(
        [[(x, 0), (x + reach, width / 2), (x, width)] for x in starts], colors="#8b9099", linewidths=0.8
    )
    axes.add_collection(chevrons, autolim=False).set_clip_path(field)
    for x in plate.zone_ends:
        axes.plot([x, x], [0, width], "--", color=_INK, linewidth=1)
    for diameter, inlet_end, side in (
        (plate.steam_port or plate.port, True, "hot"),
        (plate.port, False, "hot"),
        (plate.port, True, "cold"),
        (plate.port, False, "cold"),
    ):
        if diameter:
            radius = diameter / 2
            centre = radius - end if inlet_end else length + end - radius, width - radius if side == "hot" else radius
            axes.add_patch(Circle(centre, radius, facecolor="white", edgecolor=SIDE_COLOURS[side], linewidth=1.5))
    _dimension(axes, (0, -3 * rim), (length, -3 * rim), f"{figure_text(length)} {plate.unit}")
    _dimension(axes, (-end - 3 * rim, 0), (-end - 3 * rim, width), f"{figure_text(width)} {plate.unit}")
    port = f", ports ⌀ {figure_text(plate.port, 3)} {plate.unit}" if plate.port else ""
    axes.set_title(f"β = {figure_text(plate.angle, 3)}° from the flow{port}; not every furrow is drawn", fontsize=9)
    axes.set(xlim=(-end - 6 * rim, length + end + 2 * rim), ylim=(-6 * rim, width + 2 * rim), aspect="equal")
    axes.axis("off")


def _section(plate: PlateDrawing, side: str, axes: Any) -> None:
    """A cut through the contact points, where the gap runs from nothing to twice the height."""
    height, pitch = plate.sections[side]
    tallest, longest = np.max(list(plate.sections.values()), axis=0)
    x = np.linspace(0, _WAVES * longest, 400)
    phase = x / pitch % 1
    wall = height * (1 - abs(2 * phase - 1) if plate.triangular else (1 - np.cos(2 * np.pi * phase)) / 2)
    axes.fill_between(x, -wall, wall, color=SIDE_COLOURS[side], alpha=0.3, linewidth=0)
    axes.plot(x, wall, x, -wall, color=_INK, linewidth=1.3)
    axes.set_title(f"{side}: height {figure_text(height, 3)}, pitch {figure_text(pitch, 3)} {plate.unit}", fontsize=9)
    axes.set(ylim=(-1.1 * tallest, 1.1 * tallest), aspect="equal")
    axes.axis("off")
