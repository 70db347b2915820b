"""Scripts and styles: compressed once in each process, and kept by browsers for a year."""

import gzip
import threading
from dataclasses import dataclass

from dash.fingerprint import check_fingerprint
from flask import Flask, Response, request

_SUITES = "/_dash-component-suites/"


@dataclass(frozen=True)
class _Compressed:
    content: bytes
    content_type: str | None


def register(server: Flask, assets_path: str) -> None:
    """`assets_path` must change whenever an asset does."""
    kept: dict[tuple[str, str], _Compressed] = {}
    compressing = threading.Lock()

    def serve_compressed() -> Response | None:
        name, versioned = _file_name(assets_path)
        if name is None or "gzip" not in request.accept_encodings:
            return None
        if name not in kept:
            with compressing:
                if name not in kept:
                    original = server.make_response(server.dispatch_request())
                    if original.status_code != 200:
                        return original
                    original.direct_passthrough = False
                    kept[name] = _Compressed(gzip.compress(original.get_data(), 6), original.content_type)
                    original.close()
        response = Response(kept[name].content, content_type=kept[name].content_type)
        response.content_encoding = "gzip"
        response.vary.add("Accept-Encoding")
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable" if versioned else "no-cache"
        return response

    server.before_request(serve_compressed)


def _file_name(assets_path: str) -> tuple[tuple[str, str] | None, bool]:
    """One name for all spellings of a file's address, so that visitors cannot grow the table."""
    path = request.path
    if request.method != "GET" or "/." in path or "//" in path:
        return None, False
    if path.startswith(assets_path):
        return ("asset", path.lower()), True
    if path.startswith(_SUITES):
        plain, versioned = check_fingerprint(path)
        return ("suite", plain), versioned
    return None, False
