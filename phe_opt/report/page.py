"""A document as HTML: a fragment for a page or a notebook, or one file that needs nothing else."""

import platform
from functools import cache
from importlib.metadata import version
from importlib.resources import files

import jinja2
from markupsafe import Markup

from phe_opt.report import drawing
from phe_opt.report.document import Chart, Document, Paragraph, PlateDrawing, Section, Table
from phe_opt.report.terminal import harmless
from phe_opt.report.trust import TRUST_TITLE

_PACKAGES = ("phe-opt", "pyomo", "casadi", "seuif97", "CoolProp", "numpy", "scipy")


def render_sections(document: Document) -> str:
    """The sections, without the title, as one <div class="phe-report">. `styles()` is its style sheet."""
    return _templates().get_template("sections.html").render(document=document)


def styles() -> str:
    return _read("report.css")


def render_page(document: Document, case_text: str, command: str, solver: str) -> str:
    versions = [f"{name} {version(name)}" for name in _PACKAGES] + [solver, f"Python {platform.python_version()}"]
    template = _templates().get_template("page.html")
    return template.render(
        document=document,
        styles=Markup(styles()),
        sections=Markup(render_sections(document)),
        case_text=case_text,
        command=command,
        versions=", ".join(versions),
    )


def _read(name: str) -> str:
    return files("phe_opt.report").joinpath(name).read_text(encoding="utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "svg": _svg,
        "kind": lambda block: type(block).__name__,
        "layout": _layout,
        "text": harmless,
    }
    return environment


def _svg(picture: Chart | PlateDrawing) -> Markup:
    if isinstance(picture, PlateDrawing):
        return Markup(drawing.svg(picture))
    from phe_opt.report import charts

    return Markup(charts.svg(picture))


def _layout(section: Section) -> str:
    """A tall, narrow table has what follows at its side, until something needs the whole width."""
    if section.title == TRUST_TITLE:
        return "below"
    if not all(isinstance(b, Paragraph) or (isinstance(b, Table) and _is_narrow(b)) for b in section.blocks):
        return "below"
    return "beside" if section.title == "Streams" else ""


def _is_narrow(table: Table) -> bool:
    """Words can wrap; figures cannot."""
    columns = zip(*table.rows, *[table.header] * bool(table.header), strict=True)
    return sum(max(map(len, column)) + 2 for column in list(columns)[table.labels :]) < 62
