import re
import runpy
import shlex
import tomllib

import pytest
from support import ROOT
from update_docs import pages, regenerated

import phe_opt
from phe_opt.cli.commands import ALL

STARTERS = ROOT / "phe_opt" / "examples"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def with_blocks(language):
    return pytest.mark.parametrize(
        "page", [page for page in pages() if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.mark.parametrize("page", pages(), ids=lambda page: page.name)
def test_no_page_is_stale_and_its_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert text == regenerated(page), "run python scripts/update_docs.py"
    assert all((page.parent / target).exists() for target in re.findall(r"\]\(([\w./-]+)[#)]", text))


@with_blocks("sh")
def test_every_command_in_the_docs_runs(page, cli, tmp_path):
    for line in "".join(blocks(page, "sh")).replace(" && ", "\n").splitlines():
        command, _, target = line.partition(" > ")
        program, *arguments = shlex.split(command, comments=True)
        outcome = cli(*arguments)
        assert (program, outcome.code) == ("phe-opt", 3 if "# exit 3" in line else 0), (line, outcome.err)
        if target:
            (tmp_path / target).write_text(outcome.out, encoding="utf-8")


@with_blocks("python")
def test_the_python_in_the_docs_runs(page, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out.startswith("10.4")


@with_blocks("toml")
def test_the_cases_in_the_docs_have_a_design(page):
    assert all(
        phe_opt.design(phe_opt.load_case(tomllib.loads(text))).status == "optimal" for text in blocks(page, "toml")
    )


@pytest.mark.parametrize(
    "script", [*sorted(ROOT.glob("models/*.py")), *sorted(ROOT.glob("scripts/study_*.py"))], ids=lambda path: path.name
)
def test_every_model_and_example_study_runs(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert re.search(r"m2", capsys.readouterr().out)


def test_every_computing_command_has_a_starter(cli):
    starters = set(cli("example", "list").out.split())
    assert {command.__name__ for command in ALL} - {"example", "plates", "doctor"} <= starters
    for name in ("rate", "sensitivity"):
        assert cli(name, STARTERS / f"{name}.toml").code == 0


def test_the_public_surface_is_what_the_docs_describe():
    rows = [
        line.split("|")[1]
        for line in (ROOT / "docs" / "python.md").read_text(encoding="utf-8").splitlines()
        if line.startswith("| `")
    ]
    assert {*re.findall(r"`(\w+)", " ".join(rows)), "Case", "Result"} == set(phe_opt.__all__)


def test_every_warning_code_is_in_the_docs():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "phe_opt").rglob("*.py"))
    told = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    codes = set(re.findall(r'Notice\(\s*"(\w+)"', source))
    assert len(codes) > 20 and not {code for code in codes if f"`{code}`" not in told}
