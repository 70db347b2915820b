"""Scripts and styles: compressed once in each process, and kept by browsers for a year."""

import gzip
import threading
from dataclasses import dataclass
from pathlib import Path

from dash import Dash
from dash.fingerprint import check_fingerprint
from flask import Response, abort, request
from werkzeug.http import generate_etag

_SUITES = "/_dash-component-suites/"
# Python asks the system, and Windows' registry may call a script plain text, which browsers refuse to run.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


@dataclass(frozen=True)
class _Compressed:
    content: bytes
    content_type: str | None
    etag: str


def register(app: Dash, assets_folder: Path) -> None:
    """The app's `assets_url_path` must change whenever an asset does."""
    server, assets_path = app.server, f"/{app.config.assets_url_path}/"
    assets = {assets_path + path.relative_to(assets_folder).as_posix() for path in assets_folder.rglob("*.*")}
    kept: dict[str, _Compressed] = {}
    compressing = threading.Lock()

    def identify(path: str) -> tuple[str, bool]:
        """The file's one name, so that visitors cannot grow the table, and whether `path` has a version."""
        if path in assets:
            return path, True
        name, versioned = check_fingerprint(path)
        package, _, inside = name.removeprefix(_SUITES).partition("/")
        if inside not in app.registered_paths.get(package, ()):
            abort(404)
        return name, versioned

    @server.after_request
    def set_type(response: Response) -> Response:
        is_static = request.path in assets or request.path.startswith(_SUITES)
        if is_static and response.status_code < 400 and (known := _TYPES.get(Path(request.path).suffix)):
            response.mimetype = known
        return response

    @server.before_request
    def serve_compressed() -> Response | None:
        if request.method != "GET" or not (request.path in assets or request.path.startswith(_SUITES)):
            return None
        name, versioned = identify(request.path)
        if not request.accept_encodings["gzip"]:
            return None
        if name not in kept:
            with compressing:
                if name not in kept:
                    original: Response = server.make_response(server.dispatch_request())
                    if original.status_code != 200:
                        return original
                    original.direct_passthrough = False
                    content = gzip.compress(original.get_data(), 6, mtime=0)
                    kept[name] = _Compressed(content, original.content_type, generate_etag(content))
                    original.close()
        response = Response(kept[name].content, content_type=kept[name].content_type)
        response.content_encoding = "gzip"
        response.vary.add("Accept-Encoding")
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable" if versioned else "no-cache"
        response.set_etag(kept[name].etag)
        response.make_conditional(request)
        return response
