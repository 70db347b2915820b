"""Uploads, and the health check."""

import shutil
import threading
from collections.abc import Callable
from tempfile import SpooledTemporaryFile

from flask import Flask, Response, jsonify, request

from callbacks.cache.store import Store
from callbacks.cache.uploads import keep_upload
from inferability.server.http.prefix import ANY_PAGE
from inference_core.files import MAX_FILE_BYTES
from layouts.settings.presets import page_at

_SMALL_UPLOAD_BYTES = 2 * 2**20


def register(server: Flask, store: Store, keeps_classes: Callable[[], bool], *, clustered: bool) -> None:
    keeping = threading.Lock()

    @server.post("/uploads")
    def upload() -> tuple[Response, int]:
        # A form on another site cannot send this type, and a script there would need our leave.
        if request.mimetype != "application/octet-stream":
            return jsonify(message="Send the file as application/octet-stream."), 415
        # A stated length is refused on passing the limit, but a stream on reaching it.
        request.max_content_length = MAX_FILE_BYTES + ((request.content_length or 0) <= MAX_FILE_BYTES)
        # Uploads arrive side by side, but only one at a time is held in memory.
        with SpooledTemporaryFile(_SMALL_UPLOAD_BYTES) as arrived:
            shutil.copyfileobj(request.stream, arrived)
            if not arrived.tell():
                return jsonify(message="The file is empty."), 400
            if arrived.tell() > (largest := store.largest_entry()):
                limit = f"This server keeps uploads of up to {largest / 2**20:.1f} MB"
                return jsonify(message=f"{limit}. Run the dashboard on your own machine for more."), 413
            arrived.seek(0)
            with keeping:
                return jsonify(handle=keep_upload(store, arrived.read())), 200

    @server.get("/healthz")
    def health() -> Response:
        """Always 200, since quick results do not need the cache."""
        store.set("health", b"ok", 5)
        working = {"cache": store.healthy} | ({"jobs": store.admits_jobs()} if clustered else {})
        if not keeps_classes():
            working["classes"] = False
        is_whole = working.get("jobs", True) and working.get("classes", True)
        parts = {name: "ok" if works else "out of order" for name, works in working.items()}
        response = jsonify(status="ok" if is_whole else "degraded", **parts)
        response.cache_control.no_store = True
        return response

    @server.after_request
    def mark_unknown_pages(response: Response) -> Response:
        if request.endpoint == ANY_PAGE and page_at(request.path) is None:
            response.status_code = 404
        return response
