"""Asks the server as a browser does, and reads its answers."""

import base64
import json
import time
import zlib

import numpy as np

CALLBACK_PATH = "_dash-update-component"


def callback_body(request, channel="main"):
    return {
        "output": f"{channel}-reply.data",
        "outputs": {"id": f"{channel}-reply", "property": "data"},
        "inputs": [{"id": f"{channel}-request", "property": "data", "value": request}],
        "changedPropIds": [f"{channel}-request.data"],
    }


def decode(payload):
    content = zlib.decompress(base64.b64decode(payload))
    start = 4 + int.from_bytes(content[:4], "little")

    def with_arrays(value):
        if "$array" not in value:
            return value
        dtype, offset, count = value["$array"]
        return np.frombuffer(content, dtype, count, start + offset)

    return json.loads(content[4:start], object_hook=with_arrays)


class Visitor:
    """`post(path, body)` sends JSON and returns the JSON that comes back."""

    def __init__(self, post, name="visitor-one"):
        self.post, self.name = post, name

    @classmethod
    def of_app(cls, app, name="visitor-one"):
        client = app.server.test_client()
        return cls(lambda path, body: client.post(f"/{path}", json=body).get_json(), name)

    def send(self, action, **fields):
        request = {"action": action, "serial": 1, "watcher": self.name, **fields}
        return self.post(CALLBACK_PATH, callback_body(request))["response"]["main-reply"]["data"]

    def outcome(self, task, question, seconds=90):
        """The first reply that is not "working" or "queued"."""
        deadline = time.monotonic() + seconds
        reply = self.send("ask", task=task, question=question)
        while reply["state"] in ("working", "queued"):
            assert time.monotonic() < deadline, f"still {reply['state']} after {seconds} s"
            time.sleep(0.1)
            reply = self.send("poll", task=task, question=question)
        return reply

    def result(self, task, **question):
        reply = self.outcome(task, question)
        assert reply["state"] == "done", reply
        return decode(reply["payload"])
