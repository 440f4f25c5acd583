"""Rules of style that no linter holds."""

import ast

from support import ROOT


def test_no_docstring_begins_with_a_word_that_points_at_nothing():
    found = []
    for path in (ROOT / "phe_opt").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                words = (ast.get_docstring(node) or "").split()
                if words and words[0] in ("It", "Its", "Those", "But"):
                    found.append(f"{path.relative_to(ROOT)}: {' '.join(words[:6])}")
    assert found == []
