"""Draw the published plates and the two lines for docs/validation.md: python -m scripts.docs.plot_evidence"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scripts.references.published import DATA
from scripts.references.published_plates import Ratios, plates, ratios
from scripts.references.reference_rules import factors

TARGET = DATA.parent / "docs" / "published-plates.png"
MARKERS = "os^Dv<>P"
TITLES = {"film": "Film coefficient", "friction": "Friction, without the ports"}
TICKS = {"film": (0.6, 0.8, 1, 1.25, 1.5, 2), "friction": (0.6, 0.8, 1, 1.5, 2, 3, 4)}


def draw(axes: Axes, points: list[Ratios], quantity: str) -> None:
    angles = np.linspace(25, 70, 91)
    position = list(TITLES).index(quantity)
    axes.axhline(1, color="grey", linewidth=1, label="published: the law itself")
    for basis, style in (("typical", "-"), ("cautious", "--")):
        line = [factors(basis, angle)[position] for angle in angles]
        axes.plot(angles, line, style, color="black", label=basis)
    sources = dict.fromkeys(point.source for point in points)
    for source, marker in zip(sources, MARKERS, strict=False):
        own = [point for point in points if point.source == source]
        values = [getattr(point, quantity) for point in own]
        axes.plot([point.angle for point in own], values, marker, alpha=0.8, label=source)
    axes.set(title=TITLES[quantity], xlabel="Angle from the flow, β, in degrees", yscale="log", xlim=(25, 70))
    axes.set_yticks(TICKS[quantity], labels=[f"{tick:g}" for tick in TICKS[quantity]])
    axes.minorticks_off()


def main() -> None:
    points = [ratios(plate) for plate in plates()]
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    film, friction = figure.subplots(1, 2)
    draw(film, points, "film")
    draw(friction, points, "friction")
    film.set_ylabel("Plate over the generalised law")
    figure.legend(*film.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(TARGET, dpi=110)


if __name__ == "__main__":
    main()
