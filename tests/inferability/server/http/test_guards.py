import base64
import gzip
import hashlib
import json
import re

import pytest

from tests.client import CALLBACK_PATH, callback_body


@pytest.mark.parametrize("path", ["/", "/healthz", "/nowhere", "/_dash-layout", "/_dash-component-suites/x"])
def test_every_response_has_the_safety_headers(client, path):
    headers = client.get(path).headers
    policy = dict(rule.split(" ", 1) for rule in headers["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == policy["frame-ancestors"] == "'self'"
    assert "unsafe" not in policy["script-src"]
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["X-Frame-Options"] == "SAMEORIGIN"
    assert headers["Referrer-Policy"] == "no-referrer"
    assert "Set-Cookie" not in headers


def test_the_policy_allows_the_pages_own_inline_scripts(client):
    page = client.get("/")
    scripts = re.findall(r"<script(?![^>]*(?:src=|application/json))[^>]*>(.*?)</script>", page.text, re.S)
    assert scripts
    for script in scripts:
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        assert f"'sha256-{digest}'" in page.headers["Content-Security-Policy"]


def test_embedding_is_a_setting(new_client):
    headers = new_client(frame_ancestors="https://course.example").get("/").headers
    assert headers["Content-Security-Policy"].endswith("frame-ancestors 'self' https://course.example")
    assert "X-Frame-Options" not in headers


def test_a_large_callback_is_refused(client):
    assert client.post(CALLBACK_PATH, json=callback_body("x" * 300_000)).status_code == 413


def test_a_compressed_callback_is_refused(client):
    body = gzip.compress(json.dumps(callback_body({})).encode())
    headers = {"Content-Type": "application/json", "Content-Encoding": "gzip"}
    assert client.post(CALLBACK_PATH, data=body, headers=headers).status_code == 415


@pytest.mark.parametrize(
    "body",
    ["", "{", "null", "[]", "{}", '{"output": "<b>"}', '{"output": "main-reply.data"}', "[" * 100_000],
    ids=lambda body: body[:30],
)
def test_a_malformed_callback_gets_one_plain_sentence(client, body):
    response = client.post(CALLBACK_PATH, data=body, content_type="application/json")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert len(response.text) < 200 and "Traceback" not in response.text and "<b>" not in response.text


def test_a_fault_goes_to_the_log_and_not_to_the_visitor(client, caplog, monkeypatch):
    monkeypatch.setitem(client.application.view_functions, "health", lambda: {}["private detail"])
    response = client.get("/healthz")
    assert (response.status_code, response.text) == (500, "Something went wrong on the server.")
    assert "private detail" in caplog.text


def test_debugging_is_off(client):
    assert not client.application.debug
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', client.get("/").text)[1])
    assert not config["ui"] and "hot_reload" not in config


def test_a_bug_in_a_callback_is_logged_as_one_with_its_traceback(client, caplog, monkeypatch):
    monkeypatch.setattr("callbacks.questions._respond", lambda *_: {}["private detail"])
    response = client.post(CALLBACK_PATH, json=callback_body({}))
    assert response.status_code == 500 and "private detail" not in response.text
    assert "Traceback" in caplog.text and "private detail" in caplog.text and "malformed" not in caplog.text
