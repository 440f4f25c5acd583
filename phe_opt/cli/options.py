"""The arguments that commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class UnitSystem(StrEnum):
    si = "si"
    us = "us"


CasePath = Annotated[Path, typer.Argument(metavar="CASE", help='A case file. "phe-opt example" prints one.')]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, in SI, and nothing else.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a self-contained HTML report.")]
Datasheet = Annotated[Path | None, typer.Option(metavar="FILE.xlsx", help="Also write the one-page tender sheet.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Change a case key, such as "hot.inlet=75 degC". Repeatable.'),
]
Solver = Annotated[str, typer.Option(metavar="embedded|idaes|PATH", help="Which IPOPT to use.")]
Units = Annotated[UnitSystem, typer.Option(case_sensitive=False, help="Units of the text and the report.")]
Table = Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Also write the table: .csv or .xlsx.")]
