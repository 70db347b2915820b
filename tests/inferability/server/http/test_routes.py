import hashlib

import pytest

from app import create_app
from inference_core.files.reading import MAX_FILE_BYTES
from tests.client import BYTES, Visitor
from tests.servers import local_config, unwritable

TABLE = b"from,calm,storm\ncalm,0.9,0.1\nstorm,0.5,0.5\n"


def test_health_says_how_the_cache_is(new_client, tmp_path):
    assert new_client().get("/healthz").json == {"status": "ok", "cache": "ok"}
    response = new_client(cache_dir=unwritable(tmp_path)).get("/healthz")
    assert (response.status_code, response.json["cache"]) == (200, "out of order")


def test_only_real_pages_are_found(client):
    paths = ["/", "/quantum", "/improve", "/learn", "/nowhere", "/app.py"]
    assert [client.get(path).status_code for path in paths] == [200] * 4 + [404] * 2


@pytest.mark.parametrize(
    ("size", "headers", "status"),
    [
        (MAX_FILE_BYTES, BYTES, 200),
        (MAX_FILE_BYTES + 1, BYTES, 413),
        (0, BYTES, 400),
        (10, {"Content-Type": "text/plain"}, 415),
    ],
)
def test_uploads_are_bounded(client, size, headers, status):
    for as_served in ({}, {"wsgi.input_terminated": True}):  # Waitress sets it
        sent = client.post("/uploads", data=bytes(size), headers=headers, environ_overrides=as_served)
        assert sent.status_code == status


def test_an_upload_is_reached_only_by_one_who_knows_its_content(tmp_path):
    app = create_app(local_config(tmp_path))
    client, visitor = app.server.test_client(), Visitor.of_app(app)
    handle = client.post("/uploads", data=TABLE, headers=BYTES).json["handle"]
    assert handle == f"sha256:{hashlib.sha256(TABLE).hexdigest()}"
    assert "2 states" in visitor.result("read_file", name="a.csv", content=handle)["reading"]["summary"]
    for guess in ("sha256:", "sha256:*", handle[:-1], "sha256:" + "0" * 64):
        assert visitor.outcome("read_file", {"name": "a.csv", "content": guess})["state"] == "missing"
    for path in ("/uploads", f"/uploads/{handle}"):
        response = client.get(path)
        assert response.status_code == 404 and "storm" not in response.text


def test_the_page_offers_a_class_unless_the_host_has_turned_them_off(client, new_client):
    assert " data-classes" in client.get("/learn").text
    assert " data-classes" not in new_client(max_classes=0).get("/learn").text
