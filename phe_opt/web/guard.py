"""Who may ask: only the page itself, on this machine. Any site that the user visits can send requests here."""

from flask import Response, abort, request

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
