"""Uses an installed copy: its command, and every page, asset and example of its server."""

import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import Request, urlopen

import layouts
from layouts.settings.common import SOURCES
from layouts.settings.presets import PAGES

CHECKOUT = Path(__file__).parents[1]
COMMAND = str(Path(sys.executable).with_name("inferability"))

sys.path.append(str(CHECKOUT))  # last, so that it supplies only the test client

from tests.client import CALLBACK_PATH, Visitor  # noqa: E402


def check_server(address):
    def post(path, body):
        request = Request(address + path, json.dumps(body).encode(), {"Content-Type": "application/json"})
        return json.load(urlopen(request))

    for page in PAGES:
        index = urlopen(address + page.path).read().decode()
        opening = {
            "output": "..page.children...boot.data..",
            "outputs": [{"id": "page", "property": "children"}, {"id": "boot", "property": "data"}],
            "inputs": [{"id": "address", "property": "data", "value": [page.path, "", ""]}],
            "changedPropIds": ["address.data"],
        }
        assert post(CALLBACK_PATH, opening)["response"]["boot"]["data"]["page"] == page.name
    assets = re.search(r"assets/\w+/", index)[0]
    folder = CHECKOUT / "layouts" / "assets"
    for path in folder.rglob("*.*"):
        assert urlopen(address + assets + path.relative_to(folder).as_posix()).read() == path.read_bytes(), (
            path
        )
    visitor = Visitor(post)
    for source in SOURCES.keys() - {"own", "rates"}:
        assert visitor.result("walk", source=source)["frames"]
    assert visitor.result("walk", n=150)["chain"]["n"] == 150  # long enough to need a job's own process


def main():
    assert CHECKOUT not in Path(layouts.__file__).parents
    Path("chain.csv").write_text("0.9,0.1\n0.3,0.7\n")
    measured = json.loads(subprocess.check_output([COMMAND, "measure", "chain.csv", "-t", "1", "--json"]))
    assert abs(measured["prediction_success"] - 0.8) < 1e-12

    settings = {"INFERABILITY_CACHE_DIR": "cache", "INFERABILITY_LOG_LEVEL": "warning"}
    serve = [COMMAND, "--no-browser", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True, env=settings) as server:
        try:
            check_server(re.search(r"http://\S+", server.stdout.readline())[0])
        finally:
            server.terminate()
    print("The installed copy serves every page, asset and example.")


main()
