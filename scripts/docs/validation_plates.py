"""The sections of docs/validation.md on published plates."""

import math
from collections.abc import Iterator
from statistics import geometric_mean, median

import fluids

from phe_opt.physics import evidence
from scripts.docs.markdown_tables import table
from scripts.references.derive_evidence import Quantity, fit, left_out, scatter
from scripts.references.published import figures
from scripts.references.published_plates import REYNOLDS_NUMBERS, Plate, Ratios, measured, plates, ratios
from scripts.references.reference_rules import DEVIATIONS, factors

HARD_ANGLE = 55
QUANTITIES: tuple[Quantity, Quantity] = ("film", "friction")


def _friction_over_martin(plate: Plate) -> float:
    """Martin's factor is on d = 2b/Φ, and includes the distribution zones."""
    found = []
    for reynolds in REYNOLDS_NUMBERS:
        if own := measured(plate, reynolds):
            martin = fluids.friction_plate_Martin_1999(reynolds / plate.enlargement, plate.angle)
            found.append(own[1] / (martin * plate.enlargement))
    return geometric_mean(found)


def published_plates() -> Iterator[str]:
    yield f"""## Published plates

The `typical` and `cautious` bases rest on {evidence.PLATES} plates from {evidence.SOURCES} sources.
Each ratio is the plate's published figure over the generalised law's, as a geometric mean at Pr 4 and Re 500 to 10,000,
on d = 2b, with the distribution zones and without ports. `data/published/plates.toml` has every constant, and marks
those that are from memory or assumed. Only the M6 and M6M have none of these."""
    rows = []
    for source in figures("plates")["source"]:
        own = [plate for plate in plates() if plate.source == source["name"]]
        cells = [[f"{plate.angle:g}°", f"{ratios(plate).film:.2f}", f"{ratios(plate).friction:.2f}"] for plate in own]
        rows.append([source["name"], *map(", ".join, zip(*cells, strict=True)), source["opened"]])
    yield table(["Source", "β", "Nu", "Friction", "Taken from"], rows)
    yield "![The ratios of Nu and of friction against the angle, with the three bases](published-plates.png)"
    hard = [plate for plate in plates() if plate.angle > HARD_ANGLE]
    over_law = median(ratios(plate).friction for plate in hard)
    over_martin = median(_friction_over_martin(plate) for plate in hard)
    yield (
        "The law mostly gives too little heat transfer, and too little friction for hard plates. At the median, the "
        f"{len(hard)} plates above {HARD_ANGLE}° lose {over_law:.1f} times the pressure that it predicts. Martin's "
        f"correlation has the same fault: they lose {over_martin:.1f} times what it predicts."
    )


def two_lines() -> Iterator[str]:
    low, high = evidence.ANGLES
    yield f"""### The two lines

`python -m scripts.references.derive_evidence` fits a straight line through the logarithms of each ratio, with the same
weight for each source. `typical` follows the lines, and `cautious` is {DEVIATIONS["cautious"]} times their scatter σ
worse."""
    angles = (low, 45, high)
    rows = []
    for position, (name, line) in enumerate((("Film", evidence.FILM), ("Friction", evidence.FRICTION))):
        formula = f"{line.intercept:.3f} {'−' if line.slope < 0 else '+'} {abs(line.slope):.4f}·β".replace("-", "−")
        row = [name, formula, f"{line.scatter:.2f}"]
        for basis in ("typical", "cautious"):
            row.append(", ".join(f"{factors(basis, angle)[position]:.2f}" for angle in angles))
        rows.append(row)
    at = ", ".join(f"{angle:g}°" for angle in angles)
    yield table(["Factor", "Its logarithm", "σ", f"Typical at {at}", f"Cautious at {at}"], rows)


def _worse_than_cautious(points: list[Ratios], quantity: Quantity) -> int:
    """How many plates are beyond the cautious basis that the other sources give."""
    bad_side = -1 if quantity == "film" else 1
    count = 0
    for point, miss in zip(points, left_out(points, quantity), strict=True):
        others = [other for other in points if other.source != point.source]
        if bad_side * math.log(miss) > DEVIATIONS["cautious"] * fit(others, quantity).scatter:
            count += 1
    return count


def one_source_left_out() -> Iterator[str]:
    yield "Fitted without one source, the lines predict its plates as follows."
    points = [ratios(plate) for plate in plates()]
    misses = {quantity: left_out(points, quantity) for quantity in QUANTITIES}
    rows = [
        [
            name,
            f"{median(getattr(point, quantity) for point in points):.2f}",
            f"{median(misses[quantity]):.2f}",
            f"{scatter(points, [math.log(miss) for miss in misses[quantity]]):.2f}",
            f"{_worse_than_cautious(points, quantity)} of {len(points)}",
        ]
        for name, quantity in zip(("Nu", "Friction"), QUANTITIES, strict=True)
    ]
    header = ["", "Median over the law", "Median over the prediction", "σ of the prediction", "Worse than cautious"]
    yield table(header, rows)
    yield "So they remove the bias, but not the scatter."


def how_thin() -> Iterator[str]:
    vendors = figures("plate-checks")["vendor_ratings"]
    published, typical = ("{:.1f}–{:.1f}".format(*vendors[key]) for key in ("over_published", "over_typical"))
    yield f"""### How thin the evidence is

- There are only {evidence.SOURCES} sources, and the plates of one source are not independent of each other. The
  data are fitted formulas and not readings, and none comes from the original report of the tests.
- Most of the geometry and many conventions are from memory or assumed. A source that left its port loss in overstates
  the friction.
- The sources disagree by a factor of four on the friction at 60°. No plate in the fit is softer than 30°.
- No plate has unequal gaps, and only the M6 and M6M have a pitch that is taken from a source.
- **The evidence is for water**, at Re 500–10,000. It says nothing of oils, laminar flow or condensation.
- In four vendors' ratings, with guessed geometry, the pressure drop is {published} times that of the law, and
  {typical} times that of the typical basis. In one it is {vendors["most_over_cautious"]} times that of the cautious
  basis. The ratings are not in this repository, so these figures cannot be reproduced here.

**`cautious` is therefore no guarantee.** Have the maker rate the plate, or test one and `calibrate`."""


def sections() -> Iterator[str]:
    for section in (published_plates, two_lines, one_source_left_out, how_thin):
        yield from section()
