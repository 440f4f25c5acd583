"""Record what this version answers, for the test that holds later versions to it.

python -m scripts.references.record_release tests/fixtures/release-X.Y

The folder must hold runs.txt and inputs/. Run it once, at the commit that is released.
"""

import contextlib
import inspect
import io
import json
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.core as pyo
import typer.main

import phe_opt
from phe_opt.cli.app import app, run

# Of a longer list, such as a history, the first and the last entry are kept.
LONGEST_LIST = 8


def runs_in(folder: Path) -> dict[str, list[str]]:
    lines = (folder / "runs.txt").read_text(encoding="utf-8").splitlines()
    commands = [shlex.split(line, comments=True) for line in lines]
    return {command[0]: command[1:] for command in commands if command}


def answer_to(arguments: list[str], folder: Path) -> dict[str, Any]:
    """The JSON that the command prints, as one value for each dotted key."""
    printed = io.StringIO()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(folder / "inputs", scratch, dirs_exist_ok=True)
        with contextlib.chdir(scratch), contextlib.redirect_stdout(printed):
            code = run([*arguments, "--json"])
    return {"exit code": code} | dict(_flattened(json.loads(printed.getvalue()), ""))


def _flattened(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from _flattened(entry, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value:
        for place in range(len(value)) if len(value) <= LONGEST_LIST else (0, -1):
            yield from _flattened(value[place], f"{key}[{place}]")
    else:
        yield key, float(f"{value:.7g}") if isinstance(value, float) else value


def interface(folder: Path) -> dict[str, Any]:
    """The public functions with their parameters, the commands with their options, and the model's components."""
    functions = {
        name: [_parameter(each) for each in inspect.signature(member).parameters.values()]
        for name in phe_opt.__all__
        if inspect.isfunction(member := getattr(phe_opt, name))
    }
    commands = {
        name: [parameter.opts[0] for parameter in command.params]
        for name, command in typer.main.get_command(app).commands.items()
    }
    return {"names": phe_opt.__all__, "functions": functions, "commands": commands, "components": _components(folder)}


def _parameter(parameter: inspect.Parameter) -> str:
    default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
    return f"{parameter.name}{default} ({parameter.kind.description})"


def _components(folder: Path) -> dict[str, list[Any]]:
    """Each documented component's type and, for a variable or an expression, its value at the answer."""
    found = {}
    for heights in ("equal", "balanced"):
        settings = {"design.heights": heights, "hot.min_wall_shear": "1 Pa", "cold.min_wall_shear": "1 Pa"}
        settings |= {"pack.plates": 58, "pack.hot_channels": 29}
        model = phe_opt.build_model(phe_opt.load_case(folder / "inputs" / "district-heating.toml", settings))
        phe_opt.solve(model)
        for component in model.component_objects((pyo.Var, pyo.Expression, pyo.Constraint, pyo.Objective)):
            has_value = component.ctype is not pyo.Constraint and not component.is_indexed()
            value = float(f"{pyo.value(component):.7g}") if has_value else None
            found[component.name] = [component.ctype.__name__, value]
    return found


def main(folder: Path) -> None:
    (folder / "answers").mkdir(exist_ok=True)
    documents = {f"answers/{name}": answer_to(arguments, folder) for name, arguments in runs_in(folder).items()}
    for name, document in (documents | {"interface": interface(folder)}).items():
        text = json.dumps(document, indent=0, ensure_ascii=False)
        (folder / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
