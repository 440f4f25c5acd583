"""One place chooses the kind of duty, and the rest of the package does not ask."""

import re
from collections import Counter

import pytest
from kinds import CAMPAIGN, CONDENSER, LIQUID, MIXED
from support import ROOT

import phe_opt
from phe_opt.duties import choice

PACKAGE = ROOT / "phe_opt"
MAY_ASK = ("duties/liquid", "duties/mixed", "duties/campaign", "duties/steam", "physics", "case", "web/steam_fields")
ASKS = re.compile(
    r"is_steam|(plate|pack)\.mix\b(?![\",])|case\.campaign|deposit_laws\(|growth_law\(|, CampaignResult\)"
)


@pytest.mark.parametrize(
    ("path", "folder"), [(LIQUID, "liquid"), (MIXED, "mixed"), (CAMPAIGN, "campaign"), (CONDENSER, "steam")]
)
def test_each_kind_comes_from_its_own_folder(path, folder):
    assert choice.kind_of(phe_opt.load_case(path)).__module__ == f"phe_opt.duties.{folder}.kind"


@pytest.mark.parametrize("path", [MIXED, CAMPAIGN, CONDENSER])
def test_a_kind_that_is_not_known_is_not_taken_for_two_liquids(path, monkeypatch):
    monkeypatch.setattr(choice, "KINDS", (choice.Liquids,))
    with pytest.raises(phe_opt.CaseError, match="no kind of duty"):
        phe_opt.design(phe_opt.load_case(path))


def test_at_most_ten_lines_elsewhere_ask_which_kind_a_case_is():
    files = [path for path in PACKAGE.rglob("*.py") if not path.relative_to(PACKAGE).as_posix().startswith(MAY_ASK)]
    asking = [line for path in files for line in path.read_text(encoding="utf-8").splitlines() if ASKS.search(line)]
    assert 0 < len(asking) <= 10, asking


def test_no_folder_has_more_than_twenty_python_files():
    files = [path for top in ("phe_opt", "tests", "scripts", "models") for path in (ROOT / top).rglob("*.py")]
    assert max(Counter(path.parent for path in files).values()) <= 20
