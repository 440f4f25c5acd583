"""The section of docs/validation.md on the check of a quote."""

from collections.abc import Iterator

import phe_opt
from scripts.docs.markdown_tables import table
from scripts.references.published import figures
from scripts.references.reference_quote import highest_k, quote_case

THICKER = {"plate.thickness": "0.5 mm", "hot.design_pressure": "10 barg"}


def sections() -> Iterator[str]:
    yield """## Quotes

`check` finds the highest clean k of any pressable plate with a quote's plates, area and pressure drops. The table
compares that k with two references. The check figure is from a separate calculation, on slightly different lines. The
second search is `scripts/references/reference_quote.py`, on phe-opt's own lines, with 0.4 mm of 316L at 6 barg. k is in
W/(m²·K)."""
    rows = []
    for row in figures("plate-checks")["quote"]:
        case = phe_opt.load_case(quote_case(row))
        result, thicker = phe_opt.check(case), phe_opt.check(phe_opt.load_case(case, THICKER))
        ours, on_thicker = (getattr(each, row["basis"]).clean_coefficient_W_m2K for each in (result, thicker))
        references = row["best"], highest_k(row, row["basis"], 0.4e-3, 6)
        rows.append(
            [
                f"{row['name']}, k {row['claimed']}",
                row["basis"],
                *(f"{each:.0f} / {ours:.0f} ({100 * (ours / each - 1):+z.1f} %)" for each in references),
                result.verdict,
                f"{on_thicker:.0f}, {thicker.verdict}",
            ]
        )
    yield table(["Quote", "Basis", "Check figure", "Second search", "Verdict", "With 0.5 mm at 10 barg"], rows)
    yield """The M6 is a real plate of 0.5 mm, and its k comes from its published constants. The last column shows that
a true quote can be called optimistic once its sheet is stated. So that verdict is a reason to ask the vendor, and does
not prove an error. The M6 is also one of the plates behind the two lines. No real quote for any other plate has been
checked."""
