"""Compresses what is made anew for each request: pages and results."""

from flask import Flask, Response, request

from callbacks.deflating import as_gzip

_WORTH_IT_BYTES = 1500


def register(server: Flask) -> None:
    @server.after_request
    def compress(response: Response) -> Response:
        if (
            response.mimetype != "application/json"
            or response.direct_passthrough
            or response.content_encoding
        ):
            return response
        response.vary.add("Accept-Encoding")
        content = response.get_data()
        if len(content) >= _WORTH_IT_BYTES and request.accept_encodings["gzip"]:
            response.set_data(as_gzip(content))
            response.content_encoding = "gzip"
        return response
