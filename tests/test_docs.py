import re
import runpy
import shutil
import tomllib

import pytest
from support import ROOT, rating_case

import phe_opt
from phe_opt.cli.commands import ALL
from scripts.docs.page_reader import FILE_NAME, PageError
from scripts.docs.update_docs import pages, regenerated

STARTERS = ROOT / "phe_opt" / "examples"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def followed(tmp_path, text):
    page = tmp_path / "page.md"
    page.write_text(text, encoding="utf-8")
    return regenerated(page)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages(), ids=lambda page: page.name)
def test_the_commands_of_a_page_run_and_the_page_is_not_stale(page):
    assert page.read_text(encoding="utf-8") == regenerated(page), "run python -m scripts.docs.update_docs"


@pytest.mark.parametrize("page", pages(), ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_stale_output_is_replaced_by_what_the_case_on_the_page_gives(tmp_path):
    case = (STARTERS / "rate.toml").read_text(encoding="utf-8").replace("plates = 51", "plates = 37")
    page = f"```toml\n# a.toml\n{case}```\n```sh\nphe-opt rate a.toml\n```\n"
    text = followed(tmp_path, f"{page}<!-- generated: output top; Streams: Channels -->\nstale\n<!-- end -->")
    assert "in 37 plates" in text and re.search(r"Channels +18 +18\n", text)
    assert "stale" not in text and "Reynolds" not in text


RATING = "```sh\nphe-opt example rate > a.toml\nphe-opt rate a.toml\n```\n"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("```sh\nphe-opt rate absent.toml\n```", "code 2"),
        ("```sh\nphe-opt rate absent.toml\nphe-opt plates\n```", "code 2"),
        (f"{RATING}## Another job\n```sh\nphe-opt rate a.toml\n```", "code 2"),
        (f"{RATING}<!-- generated: refusal -->\n<!-- end -->", "should find no answer"),
        (f"{RATING}<!-- generated: output Proof -->\n<!-- end -->", 'prints no "Proof"'),
        (f"{RATING}<!-- generated: output Streams: Colour -->\n<!-- end -->", "has no row"),
    ],
    ids=["last command", "earlier command", "file of another section", "no refusal", "no such part", "no such row"],
)
def test_a_page_that_a_reader_cannot_follow_is_refused(tmp_path, text, complaint):
    with pytest.raises(PageError, match=complaint):
        followed(tmp_path, text)


@pytest.mark.slow
def test_the_python_in_the_docs_runs(capsys):
    printed = {}
    for page in pages():
        exec("\n".join(blocks(page, "python")), {})
        printed[page.name] = capsys.readouterr().out
    assert printed["python.md"].startswith("10.4")
    rated = phe_opt.rate(rating_case({"plate": {"type": "M6"}}))
    loads = dict(re.findall(r"(IDAES|TESPy): ([\d.]+) kW", printed["flowsheets.md"]))
    assert [float(loads[name]) for name in ("IDAES", "TESPy")] == pytest.approx([rated.heat_load_W / 1e3] * 2, rel=2e-3)


def test_the_cases_that_no_command_runs_have_a_design():
    cases = [text for page in pages() for text in blocks(page, "toml") if not FILE_NAME.match(text)]
    assert {phe_opt.design(phe_opt.load_case(tomllib.loads(text))).status for text in cases} == {"optimal"}


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("models/*.py")), ids=lambda path: path.name)
def test_every_model_runs(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert "m2" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("scripts/study_*.py")), ids=lambda path: path.name)
def test_an_example_study_runs_when_it_is_copied_elsewhere(script, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(shutil.copy(script, tmp_path), run_name="__main__")
    assert "m2" in capsys.readouterr().out
    assert all((tmp_path / name).stat().st_size for name in re.findall(r'result, "(.+?)"', script.read_text()))


@pytest.mark.slow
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
    assert {*re.findall(r"`(\w+)", " ".join(rows)), "Case"} == set(phe_opt.__all__)
