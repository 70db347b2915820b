import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin

import psutil
import pytest

from callbacks.cache.store import Store
from inferability.server.jobs.job import Job
from inference_core.files.reading import MAX_FILE_BYTES
from tests.client import BYTES, Visitor, fetch, upload
from tests.hosting.proxy import prefix_proxy
from tests.servers import (
    ROOT,
    clean_environment,
    gunicorn,
    has_ended,
    local_config,
    need_gunicorn,
    plain_server,
    wait_for,
)
from tests.workloads import at_once, check_walk, long_job, short_job

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs gunicorn and POSIX signals")

PREFIX = "/learn/"  # also the name of a page
PROCFILE_WEB = re.search(r"^web: (.*)", (ROOT / "Procfile").read_text(), re.M)[1]
OUR_PATH = f"{Path(sys.executable).parent}:{clean_environment()['PATH']}"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Two processes, started by the Procfile's own line."""
    settings = {"INFERABILITY_HOST": "127.0.0.1", "INFERABILITY_PATH_PREFIX": PREFIX, "PATH": OUR_PATH}
    with gunicorn(
        tmp_path_factory.mktemp("one"), ["sh", "-c", f"exec {PROCFILE_WEB}"], **settings
    ) as started:
        started.await_log("The presets are warm", count=2)
        yield started


def print_config(command, **settings):
    """gunicorn stops before it listens. Any callable will do for the app, which it would load."""
    need_gunicorn()
    environment = clean_environment(PATH=OUR_PATH, **settings)
    command = ["sh", "-c", command.replace("app:server", "os:getcwd") + " --print-config"]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=90)


@pytest.mark.parametrize(
    ("command", "host"), [("gunicorn app:server", "127.0.0.1"), (PROCFILE_WEB, "0.0.0.0")]
)
def test_port_alone_does_not_expose_a_laptop_but_the_procfile_lets_a_platform_in(command, host):
    assert re.search(r"^bind += (.*)", print_config(command, PORT=9123).stdout, re.M)[1] == f"['{host}:9123']"


def test_an_idle_connection_outlasts_the_90_seconds_of_herokus_router():
    assert int(re.search(r"^keepalive += (.*)", print_config(PROCFILE_WEB).stdout, re.M)[1]) > 90


def test_a_bad_setting_stops_gunicorn_with_one_line():
    result = print_config("gunicorn app:server", INFERABILITY_MAX_JOBS="many")
    assert result.returncode == 1
    assert re.fullmatch(r"inferability: INFERABILITY_MAX_JOBS is not valid\. .*\n", result.stderr)


def test_both_processes_together_warm_each_preset_once(server):
    computed = server.said(r"computed \w+ (\w+)")
    assert len(computed) == len(set(computed)) >= 8


@pytest.mark.parametrize("strip", [True, False])
def test_behind_a_proxy_every_link_and_request_stays_under_the_prefix(server, strip):
    with prefix_proxy(server.address, PREFIX, strip=strip) as site:
        root = site + PREFIX
        page = fetch(f"{root}learn?v=1&step=2").text
        config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page)[1])
        assert config["requests_pathname_prefix"] == PREFIX
        layout = json.dumps(fetch(f"{root}_dash-layout").json())
        links = re.findall(r'(?:src|href|data-plotly)(?:=|": )"([^"]+)"', page + layout)
        own = {urljoin(root, link) for link in links if not link.startswith("https://doi.org/")}
        assert {f"{root}quantum", f"{root}learn"} < own and all(link.startswith(root) for link in own)
        assert {fetch(link, allow_redirects=False).status_code for link in own} == {200}
        assert fetch(f"{root}healthz").json() == {"status": "ok", "cache": "ok"}
        visitor = Visitor.of_servers(root)
        check_walk(visitor.outcome("walk", {}), {})
        handle = upload(root, b"0.5,0.5\n0.1,0.9\n")
        assert "2 states" in visitor.result("read_file", name="a.csv", content=handle)["reading"]["summary"]


@pytest.mark.parametrize("question", [{"seed": 5}, short_job(5)], ids=["quick", "long"])
def test_forty_visitors_cause_one_computation(server, question):
    before = len(server.said("computed walk"))
    visitors = [Visitor.of_servers(server.address, name=f"visitor-{k}") for k in range(40)]
    replies = at_once([lambda each=each: each.outcome("walk", question) for each in visitors])
    check_walk(replies[0], question)
    assert all(reply == replies[0] for reply in replies)
    server.await_log("computed walk", count=before + 1)
    assert len(server.said("computed walk")) == before + 1
    assert not server.said("Traceback|out of order")


@pytest.mark.parametrize(("extra", "status"), [(b"", 200), (b"0", 413)])
def test_an_upload_of_unstated_length_is_bounded_and_never_cut_short(server, extra, status):
    chunks = iter([bytes(MAX_FILE_BYTES), extra])
    assert fetch(f"{server.address}uploads", data=chunks, headers=BYTES).status_code == status


def test_the_log_names_a_failed_request_without_its_settings(server):
    fetch(f"{server.address}nowhere?seed=123456")
    server.await_log(r"\[\d+\] INFO inferability.web: GET '/nowhere' 404")
    assert not server.said("seed=123456")


def busy(server):
    """Starts a long job, and gives its key once it is computing."""
    visitor = Visitor.of_servers(server.address)
    wait_for(lambda: visitor.poll("walk", long_job(1)).get("progress"), 90)
    return visitor.poll("walk", long_job(1))["job"]


@pytest.mark.parametrize("start", [gunicorn, plain_server])
def test_sigterm_leaves_no_orphan_and_no_lease(tmp_path, start):
    with start(tmp_path, INFERABILITY_WARM=0, WEB_CONCURRENCY=1) as server:
        assert server.address.startswith("http://127.0.0.1:")
        job = Job(Store(local_config(tmp_path)), busy(server))
        family = server.family()
        assert server.job_process(job.key) in family
        server.process.terminate()
        assert server.process.wait(30) == 0
        assert all(map(has_ended, family))
    assert (job.current_run(), job.lease(), job.take_slot(1, "next")) == (None, None, 0)
    assert not server.said("Traceback")


def test_a_killed_web_process_takes_its_job_with_it_and_the_visitor_is_told(server):
    child = server.job_process(busy(server))
    psutil.Process(child).parent().kill()
    wait_for(lambda: has_ended(child), 10)
    visitor = Visitor.of_servers(server.address)
    reply = visitor.outcome("walk", long_job(1), asked=True)
    assert reply["state"] == "failed" and "stopped" in reply["message"]
    assert visitor.ask("walk", long_job(1))["state"] == "working"
