"""Brazed plates: their own sheets, gaps and sizes, and what a buyer must be told of them."""

import openpyxl
import pytest
from support import CASES, EXAMPLES, codes, constant_liquid, rating_case

import phe_opt

BRAZED = {"plate.construction": "brazed"}


def designed(settings=None):
    settings = BRAZED | {"heat_load": "300 kW"} | (settings or {})
    return phe_opt.design(phe_opt.load_case(EXAMPLES / "design.toml", settings))


@pytest.mark.slow
def test_a_brazed_design_has_its_own_sheets_gaps_and_sizes():
    result = designed()
    assert (result.plate.size, result.plate.width_m) in [("DN15", 0.068), ("DN25", 0.113), ("DN50", 0.237)]
    assert result.plate.thickness_m == pytest.approx(0.3e-3)
    assert all(1.5e-3 <= side.height_m <= 2.4e-3 for side in result.sides.values())
    assert "maker's pressure rating decides" in " ".join(result.assumptions)
    assert "1.1 and about 2 times" in " ".join(result.cautions)


@pytest.mark.slow
def test_the_covers_cost_as_much_as_ten_plates():
    result = designed({"cost.area_price": 100, "pack.units": 1})
    assert result.cost.purchase == pytest.approx(100 * (result.plates + 10) * result.plate.area_m2 * 0.3 / 0.5)


@pytest.mark.slow
def test_no_rule_of_strength_applies():
    usual, high = designed(), designed({"hot.design_pressure": "45 barg"})
    assert high.area_m2 == pytest.approx(usual.area_m2) and high.plate.max_pressure_Pa is None
    assert codes(high) - codes(usual) == {"above_usual_rating"}


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({}, set()),
        ({"cold.fluid": "seawater"}, {"attacks_braze"}),
        ({"cold.fluid": "Ammonia", "cold.pressure": "40 bar"}, {"attacks_braze"}),
        ({"cold.fluid": constant_liquid() | {"name": "Demineralised water"}}, {"attacks_braze"}),
        ({"cold.deposit": "thin juice"}, {"cannot_be_opened"}),
    ],
)
def test_what_does_not_suit_a_brazed_unit(settings, warned):
    assert codes(phe_opt.rate(rating_case(BRAZED | settings))) & {"attacks_braze", "cannot_be_opened"} == warned


@pytest.mark.slow
def test_the_tender_sheet_has_no_gaskets_and_no_spare_plates(tmp_path):
    phe_opt.write_datasheet(designed({"pack.units": 2}), tmp_path / "tender.xlsx")
    cells = " ".join(
        str(cell) for row in openpyxl.load_workbook(tmp_path / "tender.xlsx").active.values for cell in row
    )
    assert "brazed" in cells and "Units in parallel" in cells and "DN" in cells
    assert "Gaskets" not in cells and "more plates" not in cells


def test_a_retrofit_is_refused():
    with pytest.raises(phe_opt.CaseError, match=r"plate\.construction: a brazed unit cannot be opened"):
        phe_opt.retrofit(phe_opt.load_case(EXAMPLES / "retrofit.toml", BRAZED))


@pytest.mark.parametrize("construction", ["brazed", None])
def test_a_real_brazed_quote_is_plausible_although_our_screen_for_strength_would_fail_it(construction):
    case = phe_opt.load_case(CASES / "brazed-quote.toml", {"plate.construction": construction})
    assert phe_opt.check(case).verdict == "plausible"
