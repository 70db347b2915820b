"""Whose job gets a slot that has come free."""

from types import SimpleNamespace

import pytest

from callbacks.cache.store import Store
from inferability.server.jobs import job_queue
from inferability.server.jobs.job import Job
from inferability.server.jobs.job_queue import JobQueue
from tests.servers import local_config


class OneSlot:
    def __init__(self, store):
        self.store, self.now, self.running = store, 1000.0, None

    def poll(self, watcher, key):
        started = JobQueue(self.store, 1).take_slot(Job(self.store, key), watcher, key) is not None
        self.running = key if started else self.running
        return started

    def free(self):
        Job(self.store, self.running).end(self.running, 0)

    def starting_order(self, waiting):
        """The latest comers poll first, so that only the queue can keep the order."""
        order = []
        while waiting:
            self.free()
            order += [key for watcher, key in reversed(waiting) if self.poll(watcher, key)]
            waiting = [(watcher, key) for watcher, key in waiting if key not in order]
        return order


@pytest.fixture
def server(tmp_path, monkeypatch):
    server = OneSlot(Store(local_config(tmp_path)))
    monkeypatch.setattr(job_queue, "time", SimpleNamespace(time=lambda: server.now))
    assert server.poll("early", "running")
    return server


def test_jobs_start_in_the_order_of_asking(server):
    waiting = [(f"visitor-{key}.main", key) for key in "abcd"]
    assert not any(server.poll(*each) for each in waiting)
    assert server.starting_order(waiting) == list("abcd")


def test_a_visitor_with_many_pages_holds_one_place(server):
    waiting = [*((f"eager.page-{k}", f"eager-{k}") for k in range(9)), ("patient.main", "patient")]
    assert not any(server.poll(*each) for each in waiting)
    order = server.starting_order(waiting)
    assert order[:2] == ["eager-0", "patient"] and len(order) == 10


def test_a_cancel_gives_up_the_place_but_not_another_visitors(server):
    for watcher, key in (("one", "shared"), ("two", "other"), ("three", "shared"), ("four", "last")):
        server.poll(watcher, key)
    JobQueue(server.store, 1).leave("shared", "one")
    waiting = [("two", "other"), ("three", "shared"), ("four", "last")]
    assert server.starting_order(waiting) == ["other", "shared", "last"]


@pytest.mark.parametrize(("silence", "order"), [(6, ["slow", "third"]), (30, ["third", "slow"])])
def test_a_silent_page_holds_no_one_up_and_keeps_its_place_for_a_while(server, silence, order):
    for name in ("slow", "second"):
        server.poll(name, name)
    server.now += silence
    server.free()
    assert server.poll("second", "second")
    assert not server.poll("third", "third") and not server.poll("slow", "slow")
    assert server.starting_order([("third", "third"), ("slow", "slow")]) == order
