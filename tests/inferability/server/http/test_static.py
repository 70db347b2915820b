import gzip
import mimetypes
import re

import pytest

from tests.client import CALLBACK_PATH, callback_body

GZIP = {"Accept-Encoding": "gzip"}


@pytest.fixture
def compressions(monkeypatch):
    calls, compress = [], gzip.compress
    monkeypatch.setattr(gzip, "compress", lambda *a, **k: calls.append(1) or compress(*a, **k))
    return calls


def linked_files(client):
    return re.findall(r'(?:src|href|data-plotly)="(/[^"]+)"', client.get("/").text)


def test_files_are_compressed_once_and_kept_for_a_year(client, compressions):
    paths = linked_files(client)
    assert any("plotly.v" in path for path in paths) and any(".css" in path for path in paths)
    for path in paths * 2:
        with client.get(path) as plain:
            response = client.get(path, headers=GZIP)
            assert gzip.decompress(response.data) == plain.data
            assert response.mimetype == plain.mimetype
        assert response.cache_control.max_age == 365 * 24 * 3600
        assert "Accept-Encoding" in response.vary
    assert len(compressions) == len(paths)


def test_a_file_without_a_version_is_checked_but_not_sent_again(client):
    path = "/_dash-component-suites/dash/dcc/async-slider.js"
    first = client.get(path, headers=GZIP)
    assert first.cache_control.no_cache
    again = client.get(path, headers=GZIP | {"If-None-Match": first.headers["ETag"]})
    assert (again.status_code, again.data) == (304, b"")


def test_made_up_addresses_do_not_grow_the_table(client, compressions):
    assets = next(path for path in linked_files(client) if "bridge.js" in path).split("bridge.js")[0]
    suites = "/_dash-component-suites"
    for k in range(5):
        assert client.get(f"{suites}/dash/dcc/async-slider.v{k}m1.js?{k}", headers=GZIP).status_code == 200
        for path in (f"{suites}/{k}", f"{suites}/{k}/a.js", f"{suites}/dash/dash.py", f"{assets}{k}.js"):
            assert client.get(path, headers=GZIP).status_code == 404
    assert len(compressions) == 1


def test_a_browser_that_declines_gzip_does_not_get_it(client):
    with client.get(linked_files(client)[0], headers={"Accept-Encoding": "gzip;q=0"}) as response:
        assert response.status_code == 200 and not response.content_encoding


def test_layouts_and_results_are_compressed_too(client):
    body = callback_body({"action": "ask", "serial": 1, "watcher": "visitor-one", "task": "walk"})
    for path, options, share in [
        ("_dash-layout", {}, 0.3),
        (CALLBACK_PATH, {"method": "POST", "json": body}, 0.8),
    ]:
        plain, packed = client.open(path, **options), client.open(path, headers=GZIP, **options)
        assert gzip.decompress(packed.data) == plain.data
        assert len(packed.data) < share * len(plain.data)


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
def test_scripts_and_styles_have_their_types_whatever_the_system_says(new_client, monkeypatch, encoding):
    mimetypes.init()
    types = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    for suffix in types:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = new_client()
    paths = re.findall(r'(?:src|href)="(/[^"?]+(\.js|\.css|\.svg))[?"]', client.get("/").text)
    assert {suffix for _, suffix in paths} == set(types)
    for path, suffix in paths:
        assert client.head(path, headers={"Accept-Encoding": encoding}).mimetype == types[suffix], path
    path = next(path for path, _ in paths if path.endswith("bridge.js"))
    assert client.get(path, headers={"Accept-Encoding": encoding}).mimetype == "text/javascript"
