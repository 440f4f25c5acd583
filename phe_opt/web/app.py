"""The addresses that the page asks. Any site that the user visits can send requests here, so strangers are refused."""

import json
import mimetypes
import traceback
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from flask import Flask, Response, abort, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from phe_opt.errors import CaseError
from phe_opt.files.decoding import MEGABYTE
from phe_opt.report.render.page import styles
from phe_opt.web.case_text import opened, too_long
from phe_opt.web.comparison import comparison_html
from phe_opt.web.dispatch import Dispatcher
from phe_opt.web.edits import edited
from phe_opt.web.failures import failure_of
from phe_opt.web.fields import form_description
from phe_opt.web.posts import Comparison, Edit, Order, Post
from phe_opt.web.starts import first_case

LARGEST_REQUEST = 2 * MEGABYTE
Posted = TypeVar("Posted", bound=Post)
Reply = dict[str, Any]
ADDRESS = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    # Another release may be served on this port tomorrow.
    "Cache-Control": "no-store",
}


def create_app(dispatcher: Dispatcher, port: int) -> Flask:
    # Windows may call a script plain text, and a browser then refuses to run it.
    mimetypes.add_type("text/javascript", ".js")
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(partial(refuse_strangers, port))
    app.after_request(with_safe_headers)
    app.register_error_handler(Exception, _refusal)

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/report.css")
    def report_styles() -> Response:
        return Response(styles(), mimetype="text/css")

    @app.get("/form")
    def form() -> Reply:
        return {"status": "ok", "text": first_case(), **form_description()}

    @app.post("/edit")
    def edit() -> Reply:
        return {"status": "ok", **edited(_posted(Edit))}

    @app.post("/open")
    def open_case() -> Reply:
        return {"status": "ok", **opened(request.get_data())}

    @app.post("/compare")
    def compare() -> Reply:
        return {"status": "ok", "html": comparison_html(_posted(Comparison))}

    @app.post("/answer")
    def answer() -> Response:
        return Response(_lines(dispatcher, _posted(Order)), mimetype="application/x-ndjson")

    return app


def refuse_strangers(port: int) -> None:
    """A foreign Host is another site's name that points here. A foreign Origin is another site's script."""
    names = (ADDRESS, "localhost")
    hosts = [f"{name}:{port}" for name in names] + (list(names) if port == 80 else [])
    host = request.headers.get("Host", "").lower()
    if host not in hosts:
        abort(403, f"This server answers only at http://{ADDRESS}:{port}/.")
    is_foreign_post = request.method == "POST" and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or is_foreign_post:
        abort(403, "This server answers only its own page.")


def with_safe_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _posted(kind: type[Posted]) -> Posted:
    # A form on another site cannot send this type.
    if not request.is_json:
        abort(415, "Send the request as application/json.")
    try:
        return kind.model_validate_json(request.get_data())
    except ValidationError as error:
        faults = [f"{'.'.join(map(str, fault['loc'])) or 'request'}: {fault['msg']}" for fault in error.errors()[:5]]
        abort(400, f"The request was refused. {'; '.join(faults)}.")


def _lines(dispatcher: Dispatcher, order: Order) -> Iterator[str]:
    with closing(dispatcher.events_of(order)) as events:
        for event in events:
            yield json.dumps(event) + "\n"


def _refusal(error: Exception) -> tuple[Reply, int]:
    if isinstance(error, CaseError):
        # A half-typed case is usual, and no failure of the request.
        return failure_of(error, "si"), 200
    if isinstance(error, RequestEntityTooLarge):
        return failure_of(too_long(), "si"), 413
    if isinstance(error, HTTPException):
        return {"status": "error", "message": error.description}, error.code or 400
    traceback.print_exception(error)
    return {"status": "error", "message": "phe-opt failed on this request. The server's terminal has the details."}, 500
