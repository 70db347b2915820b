"""Serving alike behind proxies that strip the path prefix and those that pass it on."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from flask import Flask, Response
from werkzeug.exceptions import HTTPException

from layouts.settings.presets import page_at

if TYPE_CHECKING:
    from _typeshed.wsgi import StartResponse, WSGIEnvironment

#: Dash's endpoint for every path that no other route takes.
ANY_PAGE = "/<path:path>"


def register(server: Flask, prefix: str) -> None:
    if prefix == "/":
        return
    application, routes = server.wsgi_app, server.url_map.bind("")

    def is_ours(path: str, method: str) -> bool:
        """Under a prefix such as /learn/ or /assets/, a path that is already stripped can look unstripped."""
        try:
            return page_at(path) is not None or routes.match(path, method)[0] != ANY_PAGE
        except HTTPException:
            return False

    def serve(environ: "WSGIEnvironment", start_response: "StartResponse") -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix) and not is_ours(path, environ["REQUEST_METHOD"]):
            if not path.startswith(prefix):
                query = environ.get("QUERY_STRING")
                moved = Response(status=308, headers={"Location": prefix + (f"?{query}" if query else "")})
                return moved(environ, start_response)
            environ["PATH_INFO"] = path[len(prefix) - 1 :]
        return application(environ, start_response)

    server.wsgi_app = serve  # type: ignore[method-assign]
