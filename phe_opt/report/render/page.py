"""A document as HTML: a fragment for a page or a notebook, or one file that needs nothing else."""

import gc
import platform
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from importlib.resources import files

import jinja2
from markupsafe import Markup, escape

from phe_opt.files.characters import escaped_in_toml
from phe_opt.imports import import_alone
from phe_opt.report.render import sketch
from phe_opt.report.render.document import Chart, Document, Paragraph, Section, Table
from phe_opt.report.render.form import Form
from phe_opt.report.render.terminal import harmless

_PACKAGES = ("phe-opt", "pyomo", "casadi", "seuif97", "CoolProp", "numpy", "scipy")
# A form's room on the smaller of A4 and Letter: its height in points, and the letters across its figures and its whole.
_PAGE_HEIGHT, _LETTERS_OF_FIGURES, _LETTERS_ACROSS = 690, 72, 120
_LARGEST_TYPE = 9.0


def render_sections(document: Document) -> str:
    """The sections, without the title, as one <div class="phe-report">. `styles()` is its style sheet."""
    with _no_garbage_collection():
        return _templates().get_template("sections.html").render(document=document)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Matplotlib makes so many objects that the collector's rounds would take a quarter of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def render_for_notebook(document: Document) -> str:
    title = escape(harmless(document.title))
    return f'<style>{styles()}</style><div class="phe-report"><h1>{title}</h1>{render_sections(document)}</div>'


def styles() -> str:
    return _read("report.css")


def render_page(document: Document, forms: Sequence[Form], case_text: str, command: str, solver: str) -> str:
    """The `forms` are printed first, each on a page of its own. On a screen they follow the document."""
    versions = [f"{name} {version(name)}" for name in _PACKAGES] + [solver, f"Python {platform.python_version()}"]
    template = _templates().get_template("page.html")
    return template.render(
        document=document,
        forms=forms,
        styles=Markup(styles()),
        sections=Markup(render_sections(document)),
        case_text=escape(escaped_in_toml(case_text)),
        command=command,
        versions=", ".join(versions),
    )


def _read(name: str) -> str:
    return files("phe_opt.report.render").joinpath(name).read_text(encoding="utf-8")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_read),
        autoescape=True,
        finalize=_harmless_unless_markup,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "svg": _svg,
        "kind": lambda block: type(block).__name__,
        "layout": _layout,
        "type_size": _type_size,
    }
    return environment


def _harmless_unless_markup(value: object) -> str:
    """Every value in a template passes through here, so no user's text can be forgotten."""
    return value if isinstance(value, Markup) else harmless(str(value))


def _svg(picture: Chart | sketch.Sketch) -> Markup:
    if isinstance(picture, sketch.Sketch):
        return Markup(sketch.svg(picture))
    # Matplotlib takes longer to load than the charts take to draw, so a page without charts does not load it.
    import_alone("matplotlib")  # Pyomo's hook would add pyplot and pylab
    from phe_opt.report.render import charts

    return Markup(charts.svg(picture))


def _layout(section: Section) -> str:
    """The section's own, unless something in it needs the whole width."""
    is_narrow = all(isinstance(b, Paragraph) or (isinstance(b, Table) and _is_narrow(b)) for b in section.blocks)
    return section.layout if is_narrow else "below"


def _is_narrow(table: Table) -> bool:
    """Words can wrap; figures cannot."""
    columns = zip(*filter(None, [table.header, *table.rows]), strict=True)
    return sum(max(map(len, column)) + 2 for column in list(columns)[table.labels :]) < 62


def _type_size(form: Form) -> float:
    """The size in points at which the form fills one page and no more."""
    rows = [[cell.text for cell in row.cells] for part in form.parts for row in part.rows]
    rows += [[row.cells[0].text] for row in form.heading] + [list(part.header) for part in form.parts]
    lines = sum(max(_lines(text, _LETTERS_OF_FIGURES // len(row)) for text in row) for row in rows)
    lines += sum(_lines(text, _LETTERS_ACROSS) for text in (*form.warnings, " ".join(form.notes)))
    # A line takes 1.12 times the type's size. A row adds its padding, and a rule of 0.75 points.
    size = (_PAGE_HEIGHT - 0.75 * len(rows)) / (1.12 * lines + 0.2 * len(rows))
    return round(min(size, _LARGEST_TYPE), 1)


def _lines(text: str, letters: int) -> int:
    return len(textwrap.wrap(text, letters)) or 1
