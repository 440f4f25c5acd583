"""`phe-opt serve`."""

from typing import Annotated

import typer

USUAL_PORT = 8750


def serve(
    port: Annotated[int, typer.Option(metavar="N", help="The port on 127.0.0.1; 0 takes any free one.")] = USUAL_PORT,
) -> None:
    """Serve a page to design, rate and check on, for this machine only."""
    from phe_opt.web import server

    server.serve(port, lambda address: print(f"The page is at {address} until you press Ctrl-C.", flush=True))
