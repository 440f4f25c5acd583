"""Charts drawn by Matplotlib, as SVG for a page or as a file of their own."""

import io
import re
import threading
import warnings
from functools import singledispatch
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from phe_opt.files import write_atomically
from phe_opt.report.display import figure as figure_text
from phe_opt.report.document import BarChart, Chart, LineChart, MapChart
from phe_opt.report.drawing import SIDE_COLOURS
from phe_opt.report.terminal import harmless

_STYLE: Any = {
    "font.size": 9,
    "font.family": ["DejaVu Sans", "sans-serif"],
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "phe-opt",  # an id then follows from what it names, so charts on one page cannot clash
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=["#33658a", "#e09f3e", "#5b8c5a", "#8e5572", "#55575c", "#3aa6b9"]),
    "grid.color": "#e4e6ea",
    "legend.frameon": False,
}
_WIDTH = 4.6
_DRAWING = threading.Lock()  # Matplotlib's settings are global


def _render(chart: Chart, form: str, dpi: int = 100) -> bytes:
    # A glyph that Matplotlib's font lacks is still shown by the browser's.
    with _DRAWING, matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(_WIDTH, 3.1), layout="constrained")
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


@singledispatch
def _draw(chart: Any, figure: Figure) -> None:
    raise TypeError(f"{type(chart).__name__} is not a chart")


@_draw.register
def _lines(chart: LineChart, figure: Figure) -> None:
    axes = figure.subplots()
    for series in chart.series:
        label = harmless(series.label)
        if series.style == "missing":
            along_axis = axes.get_xaxis_transform()
            axes.plot(
                series.x, [0.03] * len(series.x), "x", color=SIDE_COLOURS["hot"], transform=along_axis, label=label
            )
            continue
        style = {"line": "-", "points": "o-", "dashed": "--", "dots": "o", "star": "*"}[series.style]
        size = 14 if series.style == "star" else 3
        axes.plot(
            series.x,
            np.array(series.y, float),
            style,
            markersize=size,
            color=SIDE_COLOURS.get(series.side),
            label=label,
        )
    axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
    if chart.is_x_logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    axes.grid()
    if any(series.label for series in chart.series):
        axes.legend(fontsize=8)


@_draw.register
def _bars(chart: BarChart, figure: Figure) -> None:
    places = np.arange(len(chart.categories))
    figure.set_figheight(max(1.9, 1.0 + 0.21 * len(places)))
    axes, reached = figure.subplots(), np.zeros(len(places))
    for label, values in chart.parts.items():
        signed = (
            [SIDE_COLOURS["hot" if value > 0 else "cold"] for value in values]
            if not label and min(values) < 0
            else None
        )
        bars = axes.barh(places, values, 0.62, left=reached, label=label, color=signed)
        reached += values
        if not label:
            axes.bar_label(bars, [figure_text(value, 3) for value in values], padding=2, fontsize=8)
            axes.margins(x=0.2)
    axes.set_yticks(places, [harmless(name)[:40] for name in chart.categories])
    axes.invert_yaxis()
    axes.axvline(0, color="#333", linewidth=0.8)
    axes.set(title=chart.title, xlabel=chart.x_label)
    if len(chart.parts) > 1:
        figure.legend(loc="outside lower center", ncols=len(chart.parts), fontsize=8)


@_draw.register
def _map(chart: MapChart, figure: Figure) -> None:
    axes, z = figure.subplots(), np.array(chart.z, float)
    if np.isfinite(z).any():
        low, high = np.nanmin(z), np.nanmax(z) * (1 + 1e-6)
        # In logarithms, as the far corners can be many times the optimum.
        mesh = axes.pcolormesh(chart.x, chart.y, z, norm=LogNorm(low, high), cmap="viridis_r", shading="nearest")
        ticks, words = np.geomspace(low, high, 5), FuncFormatter(lambda value, _: figure_text(value, 3))
        bar = figure.colorbar(mesh, label=chart.z_label, ticks=ticks, format=words)
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
    rows, columns = np.nonzero(np.isnan(z))
    axes.plot(np.array(chart.x)[columns], np.array(chart.y)[rows], "x", color="#888")
    if chart.mark:
        axes.plot(*chart.mark, "*", color=SIDE_COLOURS["hot"], markeredgecolor="white", markersize=15, clip_on=False)
    axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
