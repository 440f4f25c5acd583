"""Follows a page of the docs as a reader would, and picks from what its commands print.

A `toml` block whose first line is a comment with a file's name is saved as that file. Each line of an `sh` block is
run. Every `##` heading starts in an empty folder, so a reader can begin at any of them.
"""

import contextlib
import io
import re
import shlex
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

from phe_opt.cli.app import run
from phe_opt.cli.progress import ProgressLine
from phe_opt.errors import InfeasibleError

FILE_NAME = re.compile(r"# ([\w-]+\.toml)\n")
_WIDTH = 100


class PageError(Exception):
    """A command on a page does not do what the page says."""


@dataclass(frozen=True)
class Outcome:
    line: str
    code: int
    out: str
    err: str


class Reader:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._last = Outcome("", 0, "", "")
        self.start_section()

    def start_section(self) -> None:
        self.require_success()
        self._folder = Path(tempfile.mkdtemp(dir=self._scratch))
        self._last = Outcome("", 0, "", "")

    def save(self, case: str) -> None:
        if named := FILE_NAME.match(case):
            (self._folder / named[1]).write_text(case, encoding="utf-8")

    def run(self, commands: str) -> None:
        for line in commands.replace("\\\n", "").replace(" && ", "\n").splitlines():
            self.require_success()
            command, _, target = line.partition(" > ")
            with contextlib.chdir(self._folder):
                self._last = _outcome_of(command)
            if target:
                (self._folder / target).write_text(self._last.out, encoding="utf-8")

    def require_success(self) -> None:
        """A command may fail only if the page shows its refusal."""
        if self._last.code:
            raise PageError(f"`{self._last.line}` ended with code {self._last.code}: {self._last.err}")

    def output(self, wanted: str) -> str:
        """Parts of the last command's output, such as "top; Warnings; Streams: Flow | Outlet".

        "top" is the part before the first heading. After a colon stand the first words of the rows to keep.
        """
        self.require_success()
        top, *others = (part.splitlines() for part in self._last.out.split("\n\n"))
        parts = {"top": top} | {lines[0]: lines for lines in others}
        shown = []
        for entry in wanted.split("; "):
            title, _, rows = entry.partition(": ")
            if title not in parts:
                raise PageError(f'`{self._last.line}` prints no "{title}". It prints {", ".join(parts)}.')
            shown.append(_with_rows(parts[title], rows.split(" | ")) if rows else parts[title])
        return "\n\n".join("\n".join(lines) for lines in shown)

    def refusal(self) -> str:
        """The message of a last command that found no answer, with its long lines wrapped."""
        refused, self._last = self._last, Outcome("", 0, "", "")
        if refused.code != InfeasibleError.exit_code:
            raise PageError(f"`{refused.line}` should find no answer, but ended with code {refused.code}.")
        return "\n".join(textwrap.fill(line, _WIDTH) for line in refused.err.splitlines())


def _outcome_of(command: str) -> Outcome:
    program, *arguments = shlex.split(command)
    if program != "phe-opt":
        raise PageError(f"`{command}` is not a phe-opt command. Put it into a text block.")
    out, err = io.StringIO(), io.StringIO()
    # Progress depends on the machine's speed, so it must not reach a page.
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), mock.patch.object(ProgressLine, "show"):
        code = run(arguments)
    return Outcome(command, code, out.getvalue(), err.getvalue())


def _with_rows(lines: list[str], starts: list[str]) -> list[str]:
    """The part's heading, its table's header if the first column of that is blank, and the named rows."""
    kept = lines[:2] if lines[1].startswith("   ") else lines[:1]
    for start in starts:
        rows = [line for line in lines[1:] if line.lstrip().startswith(start)]
        if not rows:
            raise PageError(f'"{lines[0]}" has no row that starts with "{start}".')
        kept += rows
    return kept
