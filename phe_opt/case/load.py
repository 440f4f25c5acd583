"""Reading a case together with the files that it names, and writing a case as TOML."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from phe_opt.case.keys import idle_settings, lookup, with_settings, with_value
from phe_opt.case.parse import Verb, parse_case, require_as_loaded
from phe_opt.case.schema.sections import FORMAT, Case, files_of, notices_of, source_of
from phe_opt.errors import CaseError, Problem
from phe_opt.files.decoding import MEGABYTE, read_text
from phe_opt.message import Notice

LARGEST_CASE = 2 * MEGABYTE
DEEPEST_NESTING = 20
CaseSource = str | PathLike[str] | Mapping[str, Any] | Case


@dataclass
class _FilesRead:
    """The files that have been read for one case so far, and the warnings that reading them gave."""

    paths: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def load_case(source: CaseSource, settings: Mapping[str, Any] | None = None) -> Case:
    """Read a case from a TOML file, a mapping or another case, and check it.

    Parameters
    ----------
    source : str, path, mapping or Case
        The path of a case file, a mapping with the tables and keys of such a file, or a case to make a changed copy of.
        A value with a dimension is a string with its unit, such as "90 degC". docs/case.md lists the keys.
    settings : mapping, optional
        New values by their dotted keys, as `--set` takes them, such as {"hot.inlet": "95 degC"}. The value None
        removes a key. A file that a setting names is looked for in the working folder, and one that a case file names
        is looked for beside that case file.

    Returns
    -------
    Case
        The checked case, in SI. The case keeps its own copy of `source` and `settings`. It may still be incomplete,
        because each function that takes a case checks for the keys that it needs.

    Raises
    ------
    CaseError
        If a file cannot be read, or a key or a value is wrong. The error lists every fault that was found.

    Examples
    --------
    >>> import phe_opt
    >>> case = phe_opt.load_case({"heat_load": "2 MW", "hot": {"fluid": "water", "inlet": "90 degC"}})
    >>> warmer = phe_opt.load_case(case, {"hot.inlet": "95 degC"})
    >>> round(warmer.heat_load), round(warmer.hot.inlet, 2)
    (2000000, 368.15)
    """
    return load_for("any", source, settings)


def load_for(purpose: Verb, source: CaseSource, settings: Mapping[str, Any] | None = None) -> Case:
    """Load a case as `load_case` does, and check also that it has all that the verb `purpose` needs."""
    files, folder = _FilesRead(), Path()
    if isinstance(source, Case):
        require_as_loaded(source)
        raw = source_of(source)
        files = _FilesRead([*map(Path, files_of(source))], [*notices_of(source)])
    elif isinstance(source, Mapping):
        raw = own_copy(source)
    else:
        raw, folder = _read_toml(Path(source), files), Path(source).parent
    raw = _merged_source(raw, own_copy(settings or {}), folder, files)
    case = parse_case(raw, purpose, tuple(map(str, files.paths)))
    case._notices = tuple(dict.fromkeys(files.notices))
    return case


def _merged_source(raw: dict[str, Any], settings: dict[str, Any], folder: Path, files: _FilesRead) -> dict[str, Any]:
    """Return the case as written, with the settings applied and the content of the files that it names drawn in."""
    raw, settings = _with_column_settings(raw, settings)
    # A setting that removes a key of the file is not checked, so that a misspelt key can be removed too.
    checked_settings = {key: value for key, value in settings.items() if value is not None or lookup(raw, key) is None}
    raw = with_settings(raw, settings)
    columns = _checked_columns(raw)
    for path in _named_files(raw, "plate.catalogue", settings, folder):
        file_plates, case_plates = _read_plate_file(path, files), raw.get("catalogue", {})
        if isinstance(case_plates, dict):
            raw["catalogue"] = file_plates | case_plates
    for path in _named_files(raw, "duties", settings, folder):
        from phe_opt.case.duty_table import duty_entries

        entries, notices = duty_entries(path, columns)
        raw.pop("columns", None)  # The headings are translated now, so a saved design does not need them.
        files.paths.append(path)
        files.notices += notices
        stated_duties = raw.get("duty", [])
        if isinstance(stated_duties, list):
            raw["duty"] = stated_duties + entries
    if problems := list(idle_settings(raw, checked_settings)):
        raise CaseError(problems)
    return with_settings(raw, {"plate.catalogue": None, "duties": None})


def _with_column_settings(raw: dict[str, Any], settings: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Apply the settings of the table `columns`, and return the changed case with the settings that remain.

    A column's heading may have dots of its own, so these settings cannot be split at every dot as the others are.
    """
    other_settings = {}
    for key, value in settings.items():
        table, _, heading = key.partition(".")
        if table == "columns":
            raw = with_value(raw, [table, heading] if heading else [table], value)
        else:
            other_settings[key] = value
    return raw, other_settings


def _checked_columns(raw: dict[str, Any]) -> dict[str, str]:
    """Return the case's table `columns`, or raise CaseError unless it maps each heading to a text."""
    columns = raw.get("columns", {})
    if not isinstance(columns, dict):
        raise CaseError.at("columns", 'must be a table of headings, such as "T hot in" = "hot.inlet [degC]".')
    advice = 'must be a key or "skip". A heading with a dot or a space needs quotes: "T hot in" = "hot.inlet [degC]".'
    problems = [Problem(f"columns.{heading}", advice) for heading, key in columns.items() if not isinstance(key, str)]
    if problems:
        raise CaseError(problems)
    return columns


def _named_files(raw: dict[str, Any], key: str, settings: dict[str, Any], folder: Path) -> list[Path]:
    """Return the paths of the files that the case names under `key`. `folder` is that of the case file."""
    names = lookup(raw, key)
    if names is None:
        return []
    if not isinstance(names, list):
        names = [names]
    if not all(isinstance(name, str) and "\0" not in name for name in names):
        raise CaseError.at(key, "must be the name of a file, in quotes.")
    # A name in a case file is relative to that file. A name in a setting is relative to the working folder.
    is_setting = key in settings or key.partition(".")[0] in settings
    return [Path(name) if is_setting else folder / name for name in names]


def own_copy(value: Any, depth: int = 0) -> Any:
    """Return a deep copy of a value's tables and lists, as plain dicts and lists.

    A case keeps its source in order to make variants later, so the caller's own objects must not stay part of it.
    """
    if depth > DEEPEST_NESTING:
        raise CaseError.at("case", f"has tables or lists nested over {DEEPEST_NESTING} deep. Does one hold itself?")
    if isinstance(value, Mapping):
        return {key: own_copy(entry, depth + 1) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [own_copy(entry, depth + 1) for entry in value]
    return value


def _read_toml(path: Path, files: _FilesRead) -> dict[str, Any]:
    """Return the content of a TOML file, and add the file and any warnings about it to `files`."""
    text, notices = read_text(path, LARGEST_CASE)
    files.paths.append(path)
    files.notices += notices
    try:
        raw = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise CaseError.at(str(path), f"is not valid TOML: {error}. {toml_advice(text, str(error))}") from None
    if not raw:
        raise CaseError.at(str(path), 'is empty. "phe-opt example" prints a case to start from.')
    return raw


def toml_advice(text: str, error: str) -> str:
    """Return advice on how to correct the TOML `text`, for which the parser gave the message `error`.

    A line that was pasted or typed on another keyboard may look right and not be, so an odd character is named.
    """
    place = re.search(r"line (\d+), column (\d+)", error)
    if place:
        line = text.split("\n")[int(place[1]) - 1]
        letter = line[int(place[2]) - 1 :][:1]
        if not letter.isascii() and not letter.isalnum() and letter != "°":
            name = unicodedata.name(letter, "unknown character").lower()
            return f"The character there is a {name}. Type that part again, with plain spaces and straight quotes."
    return 'A value with a unit needs straight quotes: inlet = "70 degC". Outside quotes, decimals take a point.'


def _read_plate_file(path: Path, files: _FilesRead) -> dict[str, Any]:
    """Return the catalogue plates of a plate file by their names, as they are written there."""
    raw = _read_toml(path, files)
    if set(raw) - {"format"} != {"catalogue"} or not isinstance(raw["catalogue"], dict):
        raise CaseError.at(str(path), "is not a plate file. It holds only tables such as [catalogue.MyPlate].")
    if raw.get("format", FORMAT) != FORMAT:
        raise CaseError.at(str(path), f"has format {raw['format']}; this release reads {FORMAT}. Upgrade phe-opt.")
    return raw["catalogue"]


def to_toml(raw: Mapping[str, Any]) -> str:
    """Return the text of a case file or a plate file, with the format's version first and without empty tables."""
    import tomli_w

    return tomli_w.dumps({"format": FORMAT} | {key: value for key, value in raw.items() if value != {}})
