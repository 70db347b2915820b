"""What every request and response passes through: size limits, safety headers, plain errors and a log."""

import logging
import time
from collections.abc import Iterable
from typing import NoReturn

from flask import Flask, Response, abort, g, request
from werkzeug.exceptions import HTTPException

from inferability.server.config import ServerConfig

MAX_CALLBACK_BYTES = 256 * 1024
_FAILED = "Something went wrong on the server."

log = logging.getLogger("inferability.web")


def register(server: Flask, config: ServerConfig, script_hashes: Iterable[str]) -> None:
    server.config["MAX_CONTENT_LENGTH"] = MAX_CALLBACK_BYTES
    headers = _safety_headers(config, script_hashes)

    @server.before_request
    def admit() -> None:
        g.started = time.perf_counter()
        if "Content-Encoding" in request.headers:  # Dash would unpack it, far past our limit
            abort(415, "Request bodies must not be compressed.")

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers.update(headers)
        elapsed = 1000 * (time.perf_counter() - g.get("started", time.perf_counter()))
        level = logging.INFO if response.status_code >= 400 else logging.DEBUG
        log.log(level, "%s %.200r %d in %.0f ms", request.method, request.path, response.status_code, elapsed)
        return response

    @server.errorhandler(Exception)
    def explain(error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return Response(error.description, error.code, mimetype="text/plain")
        # A callback's own fault goes to `callback_failed`, so this is Dash rejecting the request's shape.
        if request.path.startswith("/_dash-"):
            log.warning("A malformed request was refused: %.200r", error)
            log.debug("Its traceback", exc_info=error)
            return Response("The request was not understood.", 400, mimetype="text/plain")
        log.error("A request failed", exc_info=error)
        return Response(_FAILED, 500, mimetype="text/plain")


def callback_failed(error: Exception) -> NoReturn:
    log.error("A callback failed", exc_info=error)
    abort(500, _FAILED)


def _safety_headers(config: ServerConfig, script_hashes: Iterable[str]) -> dict[str, str]:
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *script_hashes]),
        "style-src": "'self' 'unsafe-inline'",  # Plotly and Dash write their styles inline
        "img-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": f"'self' {config.frame_ancestors}".strip(),
    }
    headers = {
        "Content-Security-Policy": "; ".join(f"{name} {sources}" for name, sources in policy.items()),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    }
    return headers if config.frame_ancestors else headers | {"X-Frame-Options": "SAMEORIGIN"}
