"""One function a command."""

import sys
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

import phe_opt
from phe_opt.case.keys import read_settings
from phe_opt.cli.progress import counting
from phe_opt.cli.run import (
    CasePath,
    Datasheet,
    Drawing,
    Json,
    Run,
    Solver,
    TablePath,
    Units,
    UnitSystem,
    print_json,
    study,
)
from phe_opt.errors import CaseError, SolverError, suggestion
from phe_opt.publish import check_datasheet_path, check_drawing_path
from phe_opt.quantities.units import FRACTION, read_quantity
from phe_opt.report.display import Display
from phe_opt.solver.choice import choose_ipopt
from phe_opt.studies.design import USUAL_GAP, USUAL_TIME_LIMIT
from phe_opt.tables.writing import check_table_path, write_table

_USUAL_GAP = f"{USUAL_GAP:.0%}"
USUAL_PORT = 8750


def _read_share(option: str, text: str) -> float:
    try:
        return read_quantity(text, FRACTION)
    except ValueError as error:
        raise CaseError.at(option, str(error)) from None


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


@study
def design(
    run: Run,
    case: CasePath,
    save: Annotated[Path | None, typer.Option(metavar="FILE.toml", help="Write the design as a case for rate.")] = None,
    datasheet: Datasheet = None,
    drawing: Drawing = None,
    prove: Annotated[bool, typer.Option("--prove", help="Also find an area that no whole pack can beat.")] = False,
    gap: Annotated[
        str, typer.Option(metavar="SHARE", help="With --prove: how close that bound must come.")
    ] = _USUAL_GAP,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="With --prove: when to stop.")
    ] = USUAL_TIME_LIMIT,
) -> None:
    """Find the least area that meets the case."""
    if not prove and (gap, time_limit) != (_USUAL_GAP, USUAL_TIME_LIMIT):
        raise CaseError.at("--prove", "is needed with --gap and --time-limit. Add it, or leave them out.")
    share = _read_share("--gap", gap)
    check_datasheet_path(datasheet)
    check_drawing_path(drawing)
    stated = run.load(case, "design", [save, datasheet, drawing])
    result = phe_opt.design(stated, run.solver, prove=prove, gap=share, time_limit=time_limit)
    run.deliver(result, save=save, datasheet=datasheet, drawing=drawing)


@study
def rate(run: Run, case: CasePath, datasheet: Datasheet = None, drawing: Drawing = None) -> None:
    """Rate a given pack: solve for its unknown load, flows or temperatures, or give its margin."""
    check_datasheet_path(datasheet)
    check_drawing_path(drawing)
    result = phe_opt.rate(run.load(case, "rate", [datasheet, drawing]), run.solver)
    run.deliver(result, datasheet=datasheet, drawing=drawing)


@study
def check(
    run: Run,
    case: CasePath,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write a stand-in for the quoted unit, as a case for rate.")
    ] = None,
) -> None:
    """Judge a vendor's quote: its arithmetic, and whether any plate reaches its k."""
    result = phe_opt.check(run.load(case, "check", [save]), run.solver)
    run.deliver(result, save=save)


@study
def sensitivity(
    run: Run,
    case: CasePath,
    confidence: Annotated[str, typer.Option(metavar="SHARE", help="For the spread and the margin needed.")] = "95%",
) -> None:
    """Show what each input and limit costs in area."""
    share = _read_share("--confidence", confidence)
    if share >= 50:
        share /= 100  # a per cent without its sign
    run.show(phe_opt.sensitivity(run.load(case, "design"), share, run.solver))


@study
def sweep(
    run: Run,
    case: CasePath,
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=FROM:TO:COUNT", help="Once or twice. KEY,KEY moves two keys together.")
    ],
    rate: Annotated[bool, typer.Option("--rate", help="Keep the case's pack, and rate it at each point.")] = False,
    out: TablePath = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Also write the plot: .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Re-optimise, or rate a given pack, along one or two inputs."""
    from phe_opt.studies.sweep import run_sweep

    inputs = {}
    for entry in vary:
        key, _, values = entry.partition("=")
        inputs[key] = values
    if len(inputs) < len(vary):
        raise CaseError.at("--vary", "names one key twice. Give two different keys.")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise CaseError.at(str(plot), "must end in .png, .svg or .pdf.")
    check_table_path(out)
    stated = run.load(case, "any", [out, plot])
    with counting("points", may_stay_quiet=True) as advance:
        result = run_sweep(stated, inputs, choose_ipopt(run.solver), advance, rate)
    if out:
        units_of = {axis.input: f" [{axis.unit}]" for axis in result.axes if axis.unit}
        header = [key + units_of.get(key, "") for key in result.points[0]]
        write_table(out, header, [[*point.values()] for point in result.points])
    if plot:
        from phe_opt.report.render.charts import save_plot
        from phe_opt.report.studies import main_sweep_chart

        save_plot(main_sweep_chart(result, Display(run.units)), plot)
    run.show(result)


@study
def batch(
    run: Run,
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A .csv or .xlsx table with one duty a row.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The results, .csv or .xlsx. Run again to resume.")],
    case: Annotated[Path | None, typer.Option("--case", metavar="BASE", help="A case that the rows add to.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Processes. Left out: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Design one exchanger for each row of a table."""
    from phe_opt.studies.batch import run_batch

    base, given = run.load(case, "any", [out], [table]), read_settings(run.settings or ())
    with counting("rows", may_stay_quiet=False) as advance:
        summary = run_batch(table, base, out, workers, scheduler, run.solver, lambda _, total: advance(total), given)
    run.show(summary)


@study
def foul(run: Run, case: CasePath, out: TablePath = None) -> None:
    """Run a pack through an operating campaign while its deposit grows."""
    check_table_path(out)
    result = phe_opt.foul(run.load(case, "foul", [out]))
    if out:
        history = result.to_dict()["history"]
        write_table(out, list(history[0]), [[*moment.values()] for moment in history])
    run.show(result)


@study
def retrofit(run: Run, case: CasePath) -> None:
    """Compare ways to re-plate a fouling pack, with their payback."""
    run.show(phe_opt.retrofit(run.load(case, "retrofit")))


@study
def calibrate(
    run: Run,
    case: CasePath,
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Datasheets or test runs; with a time column, a plant's log.")
    ],
    fit: Annotated[
        str, typer.Option(metavar="NAMES", help="factors, constants, or single names joined by commas.")
    ] = "",
    name: Annotated[str, typer.Option(help="The fitted plate's name.")] = "calibrated",
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Write the plate file or, from a log, the case.")
    ] = None,
) -> None:
    """Fit plate or fouling constants to datasheets or plant readings."""
    result = phe_opt.calibrate(run.load(case, "calibrate", [save], [table]), table, fit, name)
    run.deliver(result, save=save)


def example(
    name: Annotated[str, typer.Argument(help='Which one; "list" names them all.')] = "design", as_json: Json = False
) -> None:
    """Print a commented starter case or table."""
    from phe_opt.report.render.terminal import harmless

    starters = {Path(entry.name).stem: entry for entry in files("phe_opt").joinpath("examples").iterdir()}
    if name != "list" and name not in starters:
        raise CaseError.at("example", f"{name!r} is not an example. {suggestion(name, sorted(starters))}")
    text = "\n".join(sorted(starters)) + "\n" if name == "list" else starters[name].read_text(encoding="utf-8")
    if as_json:
        print_json({"status": "ok", "name": name, "text": text})
    else:
        for line in text.splitlines():
            print(harmless(line, sys.stdout))


def plates(
    case: Annotated[
        Path | None, typer.Argument(metavar="[CASE]", help="A case or plate file whose plates to add.")
    ] = None,
    as_json: Json = False,
    units: Units = UnitSystem.si,
) -> None:
    """List the plate catalogue."""
    from phe_opt.studies.listings import list_plates

    run = Run(as_json, units=units)
    run.show(list_plates(run.load(case, "any")))


def serve(
    port: Annotated[int, typer.Option(metavar="N", help="The port on 127.0.0.1; 0 takes any free one.")] = USUAL_PORT,
) -> None:
    """Serve a page to design, rate and check on, for this machine only."""
    from phe_opt.web import server

    server.serve(port, lambda address: print(f"The page is at {address} until you press Ctrl-C.", flush=True))


def doctor(as_json: Json = False, solver: Solver = "embedded") -> None:
    """Show which solvers work, by a tiny solve with each."""
    from phe_opt.studies.listings import doctor

    result = doctor(solver)
    Run(as_json).show(result)
    if result.status != "ok":
        raise typer.Exit(SolverError.exit_code)


ALL = (design, rate, check, sensitivity, sweep, batch, foul, retrofit, calibrate, example, plates, doctor)
