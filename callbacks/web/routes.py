"""The two routes that are not Dash's: uploads, and the health check."""

from flask import Flask, Response, jsonify, request

from callbacks.cache.store import Store
from callbacks.cache.uploads import keep_upload
from inference_core.files.reading import MAX_FILE_BYTES
from layouts.settings.presets import page_at


def register(server: Flask, store: Store) -> None:
    @server.post("/uploads")
    def upload() -> tuple[Response, int]:
        # A form on another site cannot send this type, and a script there would need our leave.
        if request.mimetype != "application/octet-stream":
            return jsonify(message="Send the file as application/octet-stream."), 415
        request.max_content_length = MAX_FILE_BYTES
        content = request.get_data(cache=False)
        if not content:
            return jsonify(message="The file is empty."), 400
        return jsonify(handle=keep_upload(store, content)), 200

    @server.get("/healthz")
    def health() -> Response:
        """Always 200, since quick results do not need the cache."""
        store.set("health", b"ok", 5)
        response = jsonify(status="ok", cache="ok" if store.healthy else "out of order")
        response.cache_control.no_store = True
        return response

    @server.after_request
    def mark_unknown_pages(response: Response) -> Response:
        if request.endpoint == "/<path:path>" and page_at(request.path) is None:
            response.status_code = 404
        return response
