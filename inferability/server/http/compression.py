"""Compresses what is made anew for each request: pages and results."""

import zlib

from flask import Flask, Response, request

_WORTH_IT_BYTES = 1500
_GZIP = 16 + zlib.MAX_WBITS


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
            # A result is base64 of packed bytes: a search for repeats would take long, and find none.
            strategy = zlib.Z_HUFFMAN_ONLY if b'"payload":' in content[:200] else zlib.Z_DEFAULT_STRATEGY
            packer = zlib.compressobj(4, wbits=_GZIP, strategy=strategy)
            response.set_data(packer.compress(content) + packer.flush())
            response.content_encoding = "gzip"
        return response
