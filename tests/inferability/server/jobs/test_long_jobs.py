"""Long jobs in real child processes, behind an app in this one."""

import logging
import re
import sys

import numpy as np
import psutil
import pytest

from app import create_app
from callbacks import replies
from callbacks.cache.store import Store
from callbacks.packing import pack_chain
from inferability.server.jobs.job import Job
from inferability.server.jobs.supervisor import JobSpec, _renew_if_wanted, supervise
from inferability.server.jobs.workers import job_environment
from inference_core import Chain
from tests.client import BYTES, Visitor, decode
from tests.servers import has_ended, local_config, unwritable, wait_for
from tests.workloads import check_walk, long_job, ring_by_hand, short_job

pytestmark = pytest.mark.slow


@pytest.fixture
def child(caplog):
    """Gives the id of a job's first process, once there is one."""
    caplog.set_level(logging.INFO, "inferability")
    return lambda job: int(wait_for(lambda: re.search(rf"{job[:8]} in process (\d+)", caplog.text))[1])


def supervised(config, question, store=None, task="walk", key="key"):
    """The failure of a job that skips the estimate of its cost, as if the estimate were too low."""
    store = store or Store(config)
    job = Job(store, key)
    job.begin("run")
    job._set_watch("visitor", 2**40)
    supervise(config, store, JobSpec(task, question, key, 0, "run"))
    assert (job.lease(), job.free_slots(1)) == (None, [0])
    return job.failure()


def test_one_visitors_cancel_does_not_end_anothers_job(tmp_path):
    app, question = create_app(local_config(tmp_path)), short_job(1)
    first, second = Visitor.of_app(app, "visitor-one"), Visitor.of_app(app, "visitor-two")
    job = first.ask("walk", question)["job"]
    assert second.ask("walk", question)["job"] == job
    first.send("cancel", job=job)
    Visitor.of_app(app, "a-stranger").send("cancel", job=job)
    record = Job(Store(local_config(tmp_path)), job)
    assert set(record.watchers()) == {"visitor-two"}
    # Reading the cache, since a poll would start a cancelled job afresh.
    wait_for(lambda: record.watch("visitor-two") or record.current_run() is None, 90)
    assert record.result() is not None
    check_walk(second.poll("walk", question), question)


def test_the_last_cancel_ends_the_job_and_lets_the_queued_one_in(tmp_path, child):
    app = create_app(local_config(tmp_path, max_jobs=1))
    first, second = Visitor.of_app(app, "visitor-one"), Visitor.of_app(app, "visitor-two")
    job = first.ask("walk", long_job(1))["job"]
    assert second.ask("walk", long_job(2))["state"] == "queued"
    wait_for(lambda: first.poll("walk", long_job(1))["progress"] > 0, 90)
    process = psutil.Process(child(job))
    if sys.platform != "win32":
        assert process.nice() > psutil.Process().nice()
    first.send("cancel", job=job)
    assert Job(Store(local_config(tmp_path)), job).watchers() == {}
    wait_for(lambda: second.poll("walk", long_job(2))["state"] == "working")
    assert has_ended(process.pid)
    job = second.poll("walk", long_job(2))["job"]
    second.send("cancel", job=job)
    wait_for(lambda: has_ended(child(job)))


def test_the_next_job_gets_the_same_process_until_it_has_been_idle_too_long(tmp_path, child, monkeypatch):
    config = local_config(tmp_path)
    store, processes = Store(config), []
    for name, idle in (("first", 60), ("second", 0.1)):
        monkeypatch.setattr("inferability.server.jobs.workers._IDLE_SECONDS", idle)
        assert supervised(config, {"n": 5}, store, key=name) is None
        processes.append(child(name))
    assert processes[0] == processes[1]
    wait_for(lambda: has_ended(processes[0]), 10)


def test_a_job_whose_visitor_has_left_is_ended(tmp_path, child, monkeypatch):
    monkeypatch.setattr("inferability.server.jobs.job._WATCH_SECONDS", 1)
    pid = child(Visitor.of_app(create_app(local_config(tmp_path))).ask("walk", long_job(3))["job"])
    wait_for(lambda: has_ended(pid), 10)


def test_a_killed_job_gives_a_message_and_a_retry_that_works(tmp_path, child):
    visitor, question = Visitor.of_app(create_app(local_config(tmp_path))), short_job(2)
    job = visitor.ask("walk", question)["job"]
    psutil.Process(child(job)).kill()
    reply = visitor.outcome("walk", question, asked=True)
    assert reply["state"] == "failed" and "stopped before it was done" in reply["message"]
    wait_for(lambda: Job(Store(local_config(tmp_path)), job).lease() is None)
    check_walk(visitor.outcome("walk", question), question)


def test_a_job_is_stopped_at_the_time_cap(tmp_path, child):
    failure = supervised(local_config(tmp_path, job_seconds=0.5), long_job(1))
    assert failure["state"] == "refused" and "stopped after 0.5 seconds" in failure["message"]
    assert has_ended(child("key"))


def test_a_result_that_the_cache_cannot_keep_ends_in_a_refusal(tmp_path, monkeypatch):
    monkeypatch.setattr("inferability.server.jobs.supervisor._run_child", lambda *_: replies.done(b"large"))
    store = Store(local_config(tmp_path))
    keep = store.set
    monkeypatch.setattr(store, "set", lambda key, value, *rest: value != b"large" and keep(key, value, *rest))
    failure = supervised(local_config(tmp_path), {}, store)
    assert failure["state"] == "refused" and "too large for this server's cache" in failure["message"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_job_is_stopped_at_the_memory_cap(tmp_path):
    config = local_config(tmp_path, job_memory_mb=512)
    store = Store(config)
    store.set("upload:sha256:large", pack_chain(Chain(np.roll(np.eye(2000), 1, axis=1))).encode())
    failure = supervised(config, {"source": "own", "chain": "sha256:large"}, store)
    assert failure["state"] == "refused" and "more memory" in failure["message"]


@pytest.mark.slow
def test_compiled_loops_run_in_a_job_under_the_memory_cap_on_a_large_machine(tmp_path, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _pid: range(64), raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    config = local_config(tmp_path, max_jobs=4, job_memory_mb=1024)
    assert job_environment(config)["NUMBA_NUM_THREADS"] == "16"
    assert job_environment(local_config(tmp_path, max_jobs=100))["NUMBA_NUM_THREADS"] == "1"
    assert supervised(config, {"n": 20_000, "lam": -1}, task="point") is None
    point = decode(Job(Store(config), "key").result())["point"]
    assert point["l2"] == pytest.approx(1)


def test_a_job_gets_its_upload_although_the_cache_is_unwritable(tmp_path):
    app = create_app(local_config(tmp_path, cache_dir=unwritable(tmp_path)))
    matrix = ring_by_hand(30, 0.5, 3)
    sent = app.server.test_client().post("/uploads", data=pack_chain(Chain(matrix)), headers=BYTES)
    question = short_job(3) | {"source": "own", "chain": sent.json["handle"]}
    visitor = Visitor.of_app(app)
    assert visitor.ask("walk", question)["state"] == "working"
    check_walk(visitor.outcome("walk", question, asked=True), question, matrix)


def test_a_run_outlasts_an_outage_but_not_a_successor(tmp_path):
    order = JobSpec("walk", {}, "key", 0, "run")
    assert _renew_if_wanted(Store(local_config(tmp_path, cache_dir=unwritable(tmp_path))), order, 0.5)
    store = Store(local_config(tmp_path))
    job = Job(store, "key")
    job.watch("visitor")
    job.begin("successor")
    assert not _renew_if_wanted(store, order, 0.5)
    assert job.lease() == 0
