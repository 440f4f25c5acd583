"""Rewrite the generated parts of the README and docs/: python -m scripts.docs.update_docs [PAGE ...]

A part lies between `<!-- generated: NAME -->` and `<!-- end -->`. The commands on a page are run on the way, and two
names show what the last of them printed: `output PARTS` and `refusal`. See page_reader.py.
"""

import io
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pyomo.core as pyo
import typer.main

import phe_opt
from phe_opt.case.keys import fields_of, quantity_of, reader_of, section_in
from phe_opt.case.schema import buying, catalogue, material, sections, sizes, stream
from phe_opt.case.schema.fields import Choice, ForSteam, Section, Span
from phe_opt.cli.app import app
from phe_opt.report.datasheet import datasheet
from phe_opt.report.display import Display
from phe_opt.report.render.terminal import print_document
from scripts.docs import validation
from scripts.docs.markdown_tables import table
from scripts.docs.page_reader import Reader
from scripts.references.published import DATA, case

ROOT = DATA.parent
FIRST_CASE = ROOT / "phe_opt" / "examples" / "design.toml"
_PIECE = re.compile(
    r"""
      ^\#\#\ (?P<heading>[^\n]+)
    | ^```toml\n(?P<case>.*?)^```
    | ^```sh\n(?P<commands>.*?)^```
    | ^<!--\ generated:\ (?P<name>[^\n]+)\ -->\n.*?<!--\ end\ -->
    """,
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
_FEW_COMMANDS = 5
_FIRST_SECTIONS = ("", "Shortlist")
_TABLES: dict[str, type[Section]] = {
    "Top level": sections.Case,
    "`[hot]`, `[cold]`": stream.Stream,
    "`[hot.fluid]`, `[cold.fluid]`": stream.PropertyTable,
    "`[hot.deposit]`, `[cold.deposit]`": stream.DepositTable,
    "`[plate]`": sections.PlateSection,
    "`[plate.material]`": material.Material,
    "`[pack]`": sections.PackSection,
    "`[design]`": sections.DesignSection,
    "`[model]`": sections.ModelSection,
    "`[cost]`": buying.CostSection,
    "`[campaign]`": sections.CampaignSection,
    "`[retrofit]`": buying.RetrofitSection,
    "`[quote]`": buying.QuoteSection,
    "`[[duty]]`": sections.DutyEntry,
    "`[sizes.NAME]`": sizes.Size,
    "`[catalogue.NAME]`": catalogue.PlateType,
    "`[[catalogue.NAME.zone]]`": catalogue.Zone,
}


def first_design() -> str:
    document, text = datasheet(phe_opt.design(phe_opt.load_case(FIRST_CASE)), Display()), io.StringIO()
    document.sections = [section for section in document.sections if section.title in _FIRST_SECTIONS]
    print_document(document, text)
    return f"```text\n{text.getvalue()}```"


def case_keys() -> str:
    parts = []
    for title, section in _TABLES.items():
        rows = [
            [f"`{name}`", _notes(field)]
            for name, field in fields_of(section).items()
            if field.description or not section_in(field.annotation)
        ]
        parts += [f"### {title}", table(["Key", "Notes"], rows)]
    return "\n\n".join(parts)


def ladders() -> str:
    parts = []
    for construction in ("gasketed", "brazed"):
        ladder = sizes.packaged_sizes(construction)
        widths = ["Channel width, mm", *(f"{1e3 * size.width:g}" for size in ladder.values())]
        counts = ["Most plates", *(str(size.max_plates) for size in ladder.values())]
        parts.append(table([construction.capitalize(), *ladder], [widths, counts]))
    return "\n\n".join(parts)


def _notes(field: Any) -> str:
    """What a key takes is said only where its description does not."""
    notes = [field.description] if field.description else []
    if isinstance(reader_of(field), Choice) or not notes:
        notes.insert(0, _takes(field))
    for mark in field.metadata:
        if isinstance(mark, ForSteam):
            notes.append(f"Steam: {mark.description[0].lower()}{mark.description[1:]}")
    return " ".join(filter(None, [*notes, _default(field)]))


def _takes(field: Any) -> str:
    reader = reader_of(field)
    if isinstance(reader, Choice):
        return ", ".join(f'`"{option}"`' for option in reader.options) + "."
    quantity = quantity_of(getattr(reader, "each", reader))
    return f"{quantity.dimension.name.capitalize()}." if quantity else ""


def _default(field: Any) -> str:
    default, quantity = field.default, quantity_of(reader_of(field))
    if field.is_required():
        return "Needed."
    if field.default_factory or not default:
        return ""
    if quantity:
        ends = dict.fromkeys(default if isinstance(default, Span) else [default])
        return f"Default: {' to '.join(str(quantity.dimension.of(end)) for end in ends)}."
    return f"Default: `{json.dumps(default)}`."


def _components(model: Any, kinds: Any) -> Iterator[tuple[str, str]]:
    for component in model.component_objects(kinds):
        name = re.sub(r"_\d+\b", "_i", component.name)
        yield re.sub(r"\b(hot|cold)(?=\.|_deposit)", "SIDE", name), component.doc


def constraints() -> str:
    def model_of(name: str, settings: dict[str, Any], kinds: str | None = None) -> Any:
        return phe_opt.build_model(case(name, settings), kinds)

    ties = [
        model_of("district-heating", {"hot.min_wall_shear": "1 Pa", "design.heights": heights})
        for heights in ("balanced", "equal")
    ]
    campaign = {"cold.deposit": "thin juice", "campaign.duration": "30 day"}
    groups = {
        "One duty": (ties, (pyo.Objective, pyo.Constraint, pyo.Var, pyo.Expression)),
        "A material adds": ([model_of("district-heating", {"plate.material": "316L"})], (pyo.Constraint, pyo.Var)),
        "A cost takes the place of the area": (
            [model_of("district-heating", {"design.objective": name}) for name in ("purchase cost", "annual cost")],
            (pyo.Objective,),
        ),
        "Mixed channels add": (
            [model_of("district-heating", {"plate.mix": [30, 60]}, "HM")],
            (pyo.Constraint, pyo.Var),
        ),
        "A campaign adds": ([model_of("district-heating", campaign)], (pyo.Constraint, pyo.Var)),
        "A condenser adds": ([model_of("vacuum-condenser", {"plate": {}})], (pyo.Constraint, pyo.Var)),
    }
    parts, told = [], set[str]()
    for title, (models, kinds) in groups.items():
        found = {name: doc for model in models for name, doc in _components(model, kinds) if doc not in told}
        told |= set(found.values())
        parts.append(f"- **{title}:** {', '.join(f'`{name}`' for name in found)}")
    return "\n".join(parts)


def options() -> str:
    commands: dict[str, Any] = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    users: dict[tuple[str, str], list[str]] = {}
    for name, command in commands.items():
        for option in (each for each in command.params if each.opts[0].startswith("--")):
            users.setdefault((f"{option.opts[0]} {option.metavar or ''}".strip(), option.help), []).append(name)
    return table(
        ["Option", "Commands", "Does"],
        (
            [f"`{usage}`", "most" if len(names) > _FEW_COMMANDS else ", ".join(names), text]
            for (usage, text), names in users.items()
        ),
    )


PARTS: dict[str, Callable[[], str]] = {
    "first design": first_design,
    "case keys": case_keys,
    "sizes": ladders,
    "constraints": constraints,
    "options": options,
    "validation": validation.page,
}


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _part(name: str, reader: Reader) -> str:
    if name.startswith("output "):
        printed = reader.output(name.removeprefix("output "))
    elif name == "refusal":
        printed = reader.refusal()
    else:
        return PARTS[name]()
    return f"```text\n{printed}\n```"


def _followed(piece: re.Match[str], reader: Reader) -> str:
    """Does what this piece of a page says, and gives the piece as it should stand."""
    if piece["name"]:
        return f"<!-- generated: {piece['name']} -->\n{_part(piece['name'], reader)}\n<!-- end -->"
    if piece["heading"]:
        reader.start_section()
    elif piece["case"]:
        reader.save(piece["case"])
    else:
        reader.run(piece["commands"])
    return piece[0]


def regenerated(path: Path) -> str:
    """The page as it should stand. Raises PageError if one of its commands fails."""
    with tempfile.TemporaryDirectory() as scratch:
        reader = Reader(Path(scratch))
        text = _PIECE.sub(lambda piece: _followed(piece, reader), path.read_text(encoding="utf-8"))
        reader.require_success()
    return text


if __name__ == "__main__":
    for page in [Path(name) for name in sys.argv[1:]] or pages():
        page.write_text(regenerated(page), encoding="utf-8")
