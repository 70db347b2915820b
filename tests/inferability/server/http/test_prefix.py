import re

import pytest

from tests.client import BYTES, Visitor


@pytest.mark.parametrize("prefix", ["/course/lab/", "/learn/", "/assets/", "/uploads/", "/healthz/"])
def test_any_prefix_works_whether_or_not_the_proxy_strips_it(new_client, prefix):
    client = new_client(path_prefix=prefix)
    links = re.findall(r'(?:src|href|data-plotly|data-root)="([^"]+)"', client.get("/").text)
    assert len(links) > 5 and all(link.startswith(prefix) for link in links)
    script = next(link for link in links if "bridge.js" in link).removeprefix(prefix)
    for root in ("/", prefix):
        for page in ("", "learn", "quantum"):
            assert client.get(root + page).status_code == 200
        with client.get(root + script) as response:
            assert response.mimetype == "text/javascript"
        assert client.get(f"{root}healthz").json["status"] == "ok"
        assert client.post(f"{root}uploads", data=b"1", headers=BYTES).status_code == 200
        assert client.get(f"{root}nowhere").status_code == 404
        visitor = Visitor(lambda path, body, root=root: client.post(root + path, json=body).json)
        assert visitor.send("cancel")["state"] == "cancelled"


def test_the_bare_prefix_gains_its_slash_and_keeps_its_settings(new_client):
    response = new_client(path_prefix="lab").get("/lab?v=1&n=12")
    assert (response.status_code, response.location) == (308, "/lab/?v=1&n=12")
