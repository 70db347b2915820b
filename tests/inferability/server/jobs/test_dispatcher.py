"""Quick work, with tasks made for the purpose."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from callbacks.cache.store import Store
from callbacks.tasks.task import Task, negligible
from inferability.server.config import REQUEST_THREADS
from inferability.server.jobs import dispatcher as dispatcher_module
from inferability.server.jobs.dispatcher import Dispatcher
from inferability.server.jobs.job import Job
from layouts.settings.fields import Settings
from tests.client import decode
from tests.servers import local_config, wait_for
from tests.workloads import at_once


class Number(Settings):
    x: int = 3


def new_dispatcher(folder, **settings):
    config = local_config(folder, **settings)
    return Dispatcher(config, Store(config))


def squaring(before=lambda question, progress: None, cost=negligible):
    def run(question, _store, progress):
        before(question, progress)
        return {"square": question.x**2}

    return Task("square", Number, run, cost)


@pytest.fixture
def orders(monkeypatch):
    """What is handed to the background, where nothing then happens."""
    handed = []
    monkeypatch.setattr(dispatcher_module, "supervise", lambda _config, _store, order: handed.append(order))
    return handed


def test_a_crowd_at_several_dispatchers_causes_one_computation(tmp_path):
    calls = []
    task = squaring(lambda *_: (calls.append(1), time.sleep(0.2)))
    dispatchers = [new_dispatcher(tmp_path) for _ in range(4)] * 8

    def result(dispatcher):
        return decode(wait_for(lambda: dispatcher.answer(task, Number(), "visitor").get("payload")))

    assert (
        at_once([lambda dispatcher=dispatcher: result(dispatcher) for dispatcher in dispatchers])
        == [{"square": 9}] * 32
    )
    assert len(calls) == 1


def test_what_is_too_large_is_refused_without_being_started(tmp_path, orders):
    task = squaring(cost=lambda *_: 61)
    reply = new_dispatcher(tmp_path, job_seconds=60).answer(task, Number(), "visitor")
    assert reply["state"] == "refused"
    assert "about 61 seconds" in reply["message"] and "allows 60" in reply["message"]
    assert orders == []


def test_a_fault_is_logged_but_neither_shown_nor_cached(tmp_path, caplog):
    dispatcher = new_dispatcher(tmp_path)
    reply = dispatcher.answer(squaring(lambda *_: {}["private detail"]), Number(), "visitor")
    assert reply["state"] == "failed"
    assert "private detail" in caplog.text and "private detail" not in str(reply)
    assert dispatcher.answer(squaring(), Number(), "visitor")["state"] == "done"


def test_quick_work_that_overruns_moves_to_the_background(tmp_path, monkeypatch, orders):
    monkeypatch.setattr(dispatcher_module, "_OVERRUN_SECONDS", 0.01)

    def spin(_question, progress):
        while True:
            progress(0)

    assert new_dispatcher(tmp_path).answer(squaring(spin), Number(), "visitor")["state"] == "working"
    assert wait_for(lambda: orders)[0].question == {"x": 3}


def test_a_job_that_no_worker_takes_ends_in_a_message(tmp_path, monkeypatch, orders):
    monkeypatch.setattr("inferability.server.jobs.job.FIRST_LEASE_SECONDS", 1)
    dispatcher, task = new_dispatcher(tmp_path), squaring(cost=lambda *_: 5)
    assert dispatcher.answer(task, Number(), "visitor")["state"] == "working"
    assert "none is running" in wait_for(
        lambda: dispatcher.answer(task, Number(), "visitor", again=True).get("message")
    )
    assert len(orders) == 1


def test_slots_are_shared_by_all_dispatchers_and_a_queued_job_is_estimated_once(tmp_path, orders):
    estimates = []
    task = squaring(cost=lambda question, _: estimates.append(question.x) or 5)
    dispatchers = [new_dispatcher(tmp_path, max_jobs=2) for _ in range(6)]
    replies = at_once([lambda x=x: dispatchers[x].answer(task, Number(x=x), "visitor") for x in range(6)])
    states = [reply["state"] for reply in replies]
    assert sorted(states) == ["queued"] * 4 + ["working"] * 2
    waiting = Number(x=states.index("queued"))
    assert dispatchers[0].answer(task, waiting, "visitor", again=True)["state"] == "queued"
    assert sorted(estimates) == list(range(6))
    assert dispatchers[0].answer(squaring(), Number(x=9), "visitor")["state"] == "done"


def test_waiting_for_quick_work_never_takes_every_thread(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatcher_module, "_PATIENCE_SECONDS", 60)
    dispatcher, release = new_dispatcher(tmp_path), Event()
    dispatcher.answer(squaring(), Number(x=0), "visitor")
    task = squaring(lambda *_: release.wait(60))
    with ThreadPoolExecutor(REQUEST_THREADS) as threads:
        try:
            crowd = [
                threads.submit(dispatcher.answer, task, Number(x=x), "visitor")
                for x in range(1, 2 * REQUEST_THREADS)
            ]
            assert (
                threads.submit(dispatcher.answer, task, Number(x=0), "visitor").result(30)["state"] == "done"
            )
        finally:
            release.set()
    assert {each.result()["state"] for each in crowd} == {"done", "queued"}


def test_a_question_that_was_sent_away_keeps_its_place(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatcher_module, "_MOST_WAITING_THEIR_TURN", 2)
    dispatcher, release, done = new_dispatcher(tmp_path), Event(), []
    task = squaring(lambda question, _: (done.append(question.x), release.wait(60)))
    with ThreadPoolExecutor(4) as threads:

        def ask(x, patience):
            monkeypatch.setattr(dispatcher_module, "_PATIENCE_SECONDS", patience)
            return threads.submit(dispatcher.answer, task, Number(x=x), "visitor")

        try:
            ask(0, 60)
            wait_for(lambda: done)
            assert ask(1, 0).result()["state"] == "queued"
            later = {}
            for x in (2, 3):
                later[x] = ask(x, 60)
                wait_for(lambda: len(dispatcher._computing._waiting) == len(later))
            ask(1, 60)
            assert later[3].result(30)["state"] == "queued"
        finally:
            release.set()
    assert done == [0, 1, 2]


def test_a_run_that_stalled_leaves_its_successor_alone(tmp_path):
    store = Store(local_config(tmp_path))
    job = Job(store, "key")
    assert job.take_slot(1, "new") == 0
    job.begin("new")
    job.end("old", 0)
    assert (job.current_run(), job.lease(), job.take_slot(1, "third")) == ("new", 0, None)
    job.end("new", 0)
    assert (job.current_run(), job.lease(), job.take_slot(1, "third")) == (None, None, 0)
