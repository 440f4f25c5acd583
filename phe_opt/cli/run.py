"""What the commands share: their options, loading the case, guarding the outputs and showing the result."""

import inspect
import json
import shlex
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from phe_opt import publish
from phe_opt.case.keys import read_settings
from phe_opt.case.load import load_for
from phe_opt.case.parse import Verb
from phe_opt.case.schema.sections import Case, files_of
from phe_opt.cli.progress import clear_steps
from phe_opt.files.characters import encodable
from phe_opt.files.writing import check_outputs, write_atomically
from phe_opt.report.display import Display
from phe_opt.results.base import Record
from phe_opt.solver.choice import choose_ipopt

COMMAND_LINE: ContextVar[Sequence[str]] = ContextVar("command_line", default=())
# The units of the command that is running, for the message of an error that ends it.
UNITS: ContextVar[str] = ContextVar("units", default="si")


class UnitSystem(StrEnum):
    si = "si"
    us = "us"


CasePath = Annotated[Path, typer.Argument(metavar="CASE", help='A case file. "phe-opt example" prints one.')]


Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI, and nothing else.")]


Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a self-contained HTML report.")]


Datasheet = Annotated[Path | None, typer.Option(metavar="FILE.xlsx", help="Also write the one-page tender sheet.")]


Drawing = Annotated[Path | None, typer.Option(metavar="FILE.dxf", help="Also draw the plate: .dxf or .svg.")]


Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Change a case key, such as "hot.inlet=75 degC". Repeatable.'),
]


Solver = Annotated[str, typer.Option(metavar="embedded|idaes|PATH", help="Which IPOPT to use.")]


Units = Annotated[UnitSystem, typer.Option(case_sensitive=False, help="Units of the text and the report.")]


TablePath = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Also write the table: .csv or .xlsx.")]


def print_json(document: dict[str, Any]) -> None:
    # JSON can escape a lone surrogate, but strict readers refuse that.
    text = encodable(json.dumps(document, ensure_ascii=False, allow_nan=False))
    print(json.dumps(json.loads(text), indent=2))


@dataclass(frozen=True)
class Run:
    """The options that every study takes."""

    as_json: Json = False
    report: Report = None
    settings: Settings = None
    solver: Solver = "embedded"
    units: Units = UnitSystem.si

    def __post_init__(self) -> None:
        UNITS.set(self.units)

    def load(
        self, path: Path | None, purpose: Verb, outputs: Iterable[Path | None] = (), inputs: Iterable[Path] = ()
    ) -> Case:
        case = load_for(purpose, path or {}, read_settings(self.settings or ()))
        check_outputs([*outputs, self.report], [*inputs, *map(Path, files_of(case))])
        if self.solver != "embedded":
            choose_ipopt(self.solver)
        return case

    def deliver(
        self, result: Any, save: Path | None = None, datasheet: Path | None = None, drawing: Path | None = None
    ) -> None:
        """Write each file that the user has asked for, and then show the result."""
        if drawing:
            publish.write_drawing(result, drawing, self.units)
        if datasheet:
            publish.write_datasheet(result, datasheet, self.units)
        if save:
            publish.save(result, save)
        self.show(result)

    def show(self, result: Record) -> None:
        if self.report:
            command = shlex.join(["phe-opt", *COMMAND_LINE.get()])
            write_atomically(self.report, publish.report_page(result, self.units, self.solver, command))
        clear_steps()
        if self.as_json:
            print_json(result.to_dict())
            return
        from phe_opt.report.documents import document_of
        from phe_opt.report.render.terminal import print_document

        print_document(document_of(result, Display(self.units)))


def study(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options of `Run` to a command, which gets them as its first argument."""
    _, *own = inspect.signature(command).parameters.values()
    shared = inspect.signature(Run).parameters

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        run = Run(**{name: arguments.pop(name) for name in shared})
        command(run, **arguments)

    with_options.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
    return with_options
