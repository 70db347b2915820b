"""Asks the server as a browser does, and reads its answers."""

import base64
import itertools
import json
import time
import zlib

import numpy as np
import requests

CALLBACK_PATH = "_dash-update-component"
BYTES = {"Content-Type": "application/octet-stream"}


def callback_body(request, channel="main"):
    return {
        "output": f"{channel}-reply.data",
        "outputs": {"id": f"{channel}-reply", "property": "data"},
        "inputs": [{"id": f"{channel}-request", "property": "data", "value": request}],
        "changedPropIds": [f"{channel}-request.data"],
    }


def fetch(address, **options):
    """A GET, or a POST if there is a body."""
    method = "POST" if {"json", "data"} & set(options) else "GET"
    with requests.Session() as session:
        session.trust_env = False  # no proxy for loopback
        return session.request(method, address, timeout=60, **options)


def upload(address, content):
    return fetch(f"{address}uploads", data=content, headers=BYTES).json()["handle"]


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

    @classmethod
    def of_servers(cls, *addresses, name="visitor-one"):
        """Each request goes to the next server in turn."""
        turns = itertools.cycle(addresses)
        return cls(lambda path, body: fetch(next(turns) + path, json=body).json(), name)

    def send(self, action, **fields):
        request = {"action": action, "serial": 1, "watcher": self.name, **fields}
        return self.post(CALLBACK_PATH, callback_body(request))["response"]["main-reply"]["data"]

    def ask(self, task, question):
        return self.send("ask", task=task, question=question)

    def poll(self, task, question):
        return self.send("poll", task=task, question=question)

    def outcome(self, task, question, seconds=90, asked=False):
        """The first reply that is not "working" or "queued"."""
        deadline = time.monotonic() + seconds
        reply = self.poll(task, question) if asked else self.ask(task, question)
        while reply["state"] in ("working", "queued"):
            assert time.monotonic() < deadline, f"still {reply['state']} after {seconds} s"
            time.sleep(0.1)
            reply = self.poll(task, question)
        return reply

    def result(self, task, **question):
        reply = self.outcome(task, question)
        assert reply["state"] == "done", reply
        return decode(reply["payload"])
