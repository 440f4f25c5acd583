"""A table's headings and cells follow the same rules of spelling as a case."""

import pytest
from pytest import approx

from phe_opt.case.keys import field_at, reader_of
from phe_opt.tables.table import read_table
from phe_opt.tables.vocabulary import Vocabulary

# Each entry is a key, its unit, its cell, and its value in SI.
COLUMNS = [
    ("quote.overall_coefficient", "W/m²,K", "3900", 3900),
    ("quote.area", "SQ.FT.", "100", 9.290304),
    ("hot.pressure", "kg/cm²(g)", "2,5", 2.5 * 98066.5 + 101_325),
    ("hot.inlet", "град. С", "70°", 343.15),
    ("quote.plates", "шт.", "53", 53),
    ("plate.steam_port", "NPS", "2-1/2", 0.065),
    ("quote.passes", "-", "2/1", (2, 1)),
]


@pytest.mark.parametrize("heading", ["{key} [{unit}]", "{key} ({unit})", "{key}, {unit}", "{key}"])
def test_printed_units_stand_in_a_heading_or_in_the_row_below(tmp_path, heading):
    keys, printed_units, cells, values = zip(*COLUMNS, strict=True)
    rows = [[heading.format(key=key, unit=unit) for key, unit in zip(keys, printed_units, strict=True)]]
    rows += [cells] if "unit" in heading else [printed_units, cells]
    (tmp_path / "table.csv").write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    table = read_table(tmp_path / "table.csv", Vocabulary(keys, {}, {}), [])
    settings = table.settings(table.rows[0][1])
    assert [reader_of(field_at(key)).read(settings[key]) for key in keys] == [approx(value) for value in values]
