"""Charts drawn by Matplotlib, as SVG for a page or as a file of their own."""

import io
import math
import re
import textwrap
import threading
import warnings
from collections.abc import Sequence
from functools import singledispatch
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, MaxNLocator

from phe_opt.files.writing import write_atomically
from phe_opt.report.render.document import BarChart, Chart, LineChart, MapChart, Series, shortened
from phe_opt.report.render.document import figure as figure_text
from phe_opt.report.render.sketch import SIDE_COLOURS
from phe_opt.report.render.terminal import harmless

_STYLE: Any = {
    "font.size": 9,
    "font.family": ["DejaVu Sans", "sans-serif"],
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "phe-opt",  # an id then follows from what it names, so charts on one page cannot clash
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
    "axes.prop_cycle": cycler(color=["#33658a", "#e09f3e", "#5b8c5a", "#8e5572", "#55575c", "#3aa6b9"]),
    "grid.color": "#e4e6ea",
    "legend.frameon": False,
    "legend.fontsize": 8,
}
_DRAWING = threading.Lock()  # Matplotlib's settings are global
# In inches. The margins are set here, as Matplotlib's own layout would draw every chart twice.
_WIDTH, _PLOT_HEIGHT, _TOP, _BOTTOM, _LEFT, _RIGHT = 4.6, 2.1, 0.3, 0.5, 0.85, 0.2
_LETTER, _LINE, _SWATCH = 0.063, 0.17, 0.5  # of the small type in legends and beside bars
_BAR_LABEL_LETTERS, _MOST_IN_A_LEGEND = 32, 18


def _render(chart: Chart, form: str, dpi: int = 100) -> bytes:
    # A glyph that Matplotlib's font lacks is still shown by the browser's.
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure()
        _draw(chart, figure)
        content = io.BytesIO()
        figure.savefig(content, format=form, dpi=dpi)
    return content.getvalue()


def svg(chart: Chart) -> str:
    """An <svg> element with no CSS in it, which a page with a strict content policy would ignore."""
    text = _render(chart, "svg").decode()
    text = re.sub(r"<(metadata|style)\b.*?</\1>|<!--.*?-->", "", text[text.index("<svg") :], flags=re.DOTALL)
    return re.sub(r"<[^<>]*>", _plain_tag, text).replace("<svg ", '<svg stroke-linejoin="round" ', 1)


def _plain_tag(tag: re.Match[str]) -> str:
    text = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"', "", tag[0])
    return re.sub(r'style="([^"]*)"', _as_attributes, text)


def _as_attributes(style: re.Match[str]) -> str:
    # Before 3.10, Matplotlib writes the font's shorthand, which is no attribute.
    rules = re.sub(r"\bfont: (\S+) ", r"font-size: \1; font-family: ", style[1])
    pairs = (rule.split(":", 1) for rule in rules.split(";") if rule.strip())
    return " ".join(f'{name.strip()}="{value.strip()}"' for name, value in pairs)


def save_plot(chart: Chart, path: Path) -> None:
    write_atomically(path, _render(chart, path.suffix[1:].lower(), dpi=200))


def _framed(
    figure: Figure,
    chart: Chart,
    y_label: str = "",
    legend: Sequence[str] = (),
    plot_height: float = _PLOT_HEIGHT,
    left: float = _LEFT,
    right: float = _RIGHT,
) -> Any:
    """Axes with the chart's title and labels, and room below for a legend of these entries."""
    below = _LINE * math.ceil(len(legend) / _legend_columns(legend)) + 0.08 if legend else 0.0
    height = _TOP + plot_height + _BOTTOM + below
    figure.set_size_inches(_WIDTH, height)
    box = left / _WIDTH, (_BOTTOM + below) / height, 1 - (left + right) / _WIDTH, plot_height / height
    axes = figure.add_axes(box)
    figure.text(0.01, 1 - 0.04 / height, harmless(chart.title), size=10, va="top")
    axes.set(xlabel=harmless(chart.x_label), ylabel=harmless(y_label))
    axes.xaxis.set_label_coords(0.5, -0.28 / plot_height)
    axes.yaxis.set_label_coords((0.2 - left) / (_WIDTH - left - right), 0.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=(1, 2, 2.5, 5, 10)))
        axis.set_major_formatter(lambda value, _: figure_text(round(value, 12), 6))
    return axes


def _legend_columns(labels: Sequence[str]) -> int:
    widths = [_SWATCH + _LETTER * len(label) for label in labels]
    return len(labels) if sum(widths) < _WIDTH else max(1, int(_WIDTH / max(widths)))


def _add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Below the axes, where it can hide nothing."""
    if labels:
        columns = _legend_columns(labels)
        figure.legend(handles, labels, loc="lower center", ncols=columns, borderaxespad=0, columnspacing=1)


@singledispatch
def _draw(chart: Any, figure: Figure) -> None:
    raise TypeError(f"{type(chart).__name__} is not a chart")


@_draw.register
def _lines(chart: LineChart, figure: Figure) -> None:
    named = [place for place, series in enumerate(chart.series) if series.label]
    if len(named) > _MOST_IN_A_LEGEND:
        named = []  # their colours could not be told apart
    labels = [shortened(harmless(chart.series[place].label), 2 * _BAR_LABEL_LETTERS) for place in named]
    axes = _framed(figure, chart, chart.y_label, labels)
    lines = [_line(axes, series) for series in chart.series]
    if chart.is_x_logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    elif all(isinstance(x, int) for series in chart.series for x in series.x):
        axes.xaxis.get_major_locator().set_params(integer=True)
    axes.grid()
    _add_legend(figure, [lines[place] for place in named], labels)


def _line(axes: Any, series: Series) -> Any:
    colour = SIDE_COLOURS.get(series.side)
    if series.style == "missing":
        along_axis = axes.get_xaxis_transform()
        return axes.plot(series.x, [0.03] * len(series.x), "x", color=SIDE_COLOURS["hot"], transform=along_axis)[0]
    if series.style == "limit":
        return axes.plot(series.x, series.y, "--", linewidth=1, color=colour or "#333")[0]
    style = {"line": "-", "points": "o-", "dashed": "--", "dots": "o", "star": "*"}[series.style]
    size = 14 if series.style == "star" else 3
    return axes.plot(series.x, np.array(series.y, float), style, markersize=size, color=colour)[0]


@_draw.register
def _bars(chart: BarChart, figure: Figure) -> None:
    names = [
        textwrap.wrap(harmless(name), _BAR_LABEL_LETTERS, max_lines=2, placeholder="…") for name in chart.categories
    ]
    row = 0.28 if any(len(lines) > 1 for lines in names) else 0.2
    left = 0.25 + _LETTER * max((len(line) for lines in names for line in lines), default=0)
    labels = list(map(harmless, chart.parts)) if len(chart.parts) > 1 else []
    axes = _framed(figure, chart, legend=labels, plot_height=max(0.9, row * len(names)), left=left)
    places, reached, stacks = np.arange(len(names)), np.zeros(len(names)), []
    for label, values in chart.parts.items():
        is_signed = not label and min(values) < 0
        colours = [SIDE_COLOURS["hot" if value > 0 else "cold"] for value in values] if is_signed else None
        stacks.append(axes.barh(places, values, 0.62, left=reached, color=colours))
        reached += values
        if not label:
            _label_bars(axes, values)
    for place, lines in enumerate(names):
        beside = axes.get_yaxis_transform()
        axes.text(-0.02, place, "\n".join(lines), transform=beside, size=8, ha="right", va="center", linespacing=1)
    axes.set(yticks=[], ylim=(len(names) - 0.4, -0.6))
    axes.xaxis.get_major_locator().set_params(nbins=4)
    axes.axvline(0, color="#333", linewidth=0.8)
    _add_legend(figure, stacks[: len(labels)], labels)


def _label_bars(axes: Any, values: Sequence[float]) -> None:
    low, high = min(0, *values), max(0, *values)
    padding = 0.4 * (high - low) or 1.0
    axes.set_xlim(low - padding if low < 0 else low, high + padding if high > 0 or low == 0 else high)
    for place, value in enumerate(values):
        axes.text(
            value,
            place,
            f"\u00a0{figure_text(value, 3)}\u00a0",
            size=8,
            ha="right" if value < 0 else "left",
            va="center",
        )


@_draw.register
def _map(chart: MapChart, figure: Figure) -> None:
    axes, z = _framed(figure, chart, chart.y_label, right=1.0), np.array(chart.z, float)
    if np.isfinite(z).any():
        low, high = np.nanmin(z), np.nanmax(z) * (1 + 1e-6)
        # In logarithms, as the far corners can be many times the optimum.
        mesh = axes.pcolormesh(chart.x, chart.y, np.log(z), cmap="viridis_r", shading="nearest")
        mesh.set_clim(math.log(low), math.log(high))
        box = axes.get_position()
        bar = figure.colorbar(mesh, figure.add_axes((box.x1 + 0.025, box.y0, 0.03, box.height)))
        ticks = np.geomspace(low, high, 5)
        bar.set_ticks(np.log(ticks).tolist(), labels=[figure_text(tick, 3) for tick in ticks])
        bar.set_label(harmless(chart.z_label))
    rows, columns = np.nonzero(np.isnan(z))
    axes.plot(np.array(chart.x)[columns], np.array(chart.y)[rows], "x", color="#888")
    if chart.mark:
        axes.plot(*chart.mark, "*", color=SIDE_COLOURS["hot"], markeredgecolor="white", markersize=15, clip_on=False)
