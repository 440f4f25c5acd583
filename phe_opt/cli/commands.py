"""One function a command. Each imports its study when it runs, which keeps the others' start short."""

from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from phe_opt.case.fields import suggestion
from phe_opt.cli.options import CasePath, Json, Report, Settings, Solver, Units, UnitSystem
from phe_opt.cli.run import Run, print_json
from phe_opt.errors import CaseError, SolverError


def _print_version(asked: bool) -> None:
    if asked:
        print(f"phe-opt {version('phe-opt')}")
        raise typer.Exit


def program(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Takes the options that come before a command."""


def design(
    case: CasePath,
    save: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the design as a case for rate.")] = None,
    as_json: Json = False,
    report: Report = None,
    settings: Settings = None,
    solver: Solver = "embedded",
    units: Units = UnitSystem.si,
) -> None:
    """Find the least area that meets the case."""
    from phe_opt.studies.design import design
    from phe_opt.studies.saving import save_design

    run = Run(as_json, units, report, settings, solver)
    result = design(run.load(case, "design", [save]), solver)
    if save:
        save_design(result, save)
    run.show(result)


def rate(
    case: CasePath,
    as_json: Json = False,
    report: Report = None,
    settings: Settings = None,
    solver: Solver = "embedded",
    units: Units = UnitSystem.si,
) -> None:
    """Rate a given pack: outlets, duty and pressure drops, or its margin."""
    from phe_opt.studies.rate import rate

    run = Run(as_json, units, report, settings, solver)
    run.show(rate(run.load(case, "rate")))


def example(
    name: Annotated[str, typer.Argument(help="Which one; `list` names them all.")] = "design", as_json: Json = False
) -> None:
    """Print a commented starter case or table."""
    starters = {Path(entry.name).stem: entry for entry in files("phe_opt").joinpath("examples").iterdir()}
    if name != "list" and name not in starters:
        raise CaseError.at("example", f"{name!r} is not an example. {suggestion(name, sorted(starters))}")
    text = "\n".join(sorted(starters)) + "\n" if name == "list" else starters[name].read_text(encoding="utf-8")
    if as_json:
        print_json({"status": "ok", "name": name, "text": text})
    else:
        print(text, end="")


def plates(
    case: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="A case or plate file whose plates to add.")
    ] = None,
    as_json: Json = False,
    units: Units = UnitSystem.si,
) -> None:
    """List the plate catalogue."""
    from phe_opt.studies.catalogue import list_plates

    run = Run(as_json, units)
    run.show(list_plates(run.load(case, "any")))


def doctor(as_json: Json = False, solver: Solver = "embedded") -> None:
    """Show which solvers work, by a tiny solve with each."""
    from phe_opt.studies.doctor import doctor

    result = doctor(solver)
    Run(as_json).show(result)
    if result.status != "ok":
        raise typer.Exit(SolverError.exit_code)


ALL = (design, rate, example, plates, doctor)
