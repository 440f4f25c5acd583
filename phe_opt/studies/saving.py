"""A design as a case file for `rate`."""

from os import PathLike
from pathlib import Path

from phe_opt.case.keys import with_settings
from phe_opt.case.load import to_toml
from phe_opt.case.schema import files_of, source_of
from phe_opt.files import check_outputs, write_atomically
from phe_opt.results.exchanger import Result


def save_design(result: Result, path: str | PathLike[str]) -> None:
    """Write the result's case with its plate and pack filled in. The file needs no other file."""
    check_outputs([Path(path)], map(Path, files_of(result.case)))
    write_atomically(Path(path), to_toml(with_settings(source_of(result.case), result.decided)))
