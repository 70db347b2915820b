"""What a page is shown while a job is still running."""

import pytest

from callbacks.cache.store import Store
from callbacks.tasks.payload import encode
from callbacks.tasks.task import Task, preview
from inferability.server.jobs import dispatcher as dispatcher_module
from inferability.server.jobs.dispatcher import Dispatcher
from inferability.server.jobs.job import Job
from layouts.settings.fields import Settings
from tests.client import decode
from tests.servers import local_config, wait_for


class Number(Settings):
    x: int = 3


def long_task(opening_seconds=0):
    opening = Task("sum", Number, lambda question, *_: {"so_far": question.x}, lambda *_: opening_seconds)
    return Task("sum", Number, lambda *_: pytest.fail("this is for a worker"), lambda *_: 5, opening)


@pytest.fixture
def specs(monkeypatch):
    handed = []
    monkeypatch.setattr(dispatcher_module, "supervise", lambda _config, _store, spec: handed.append(spec))
    return handed


@pytest.fixture
def config(tmp_path, specs):
    return local_config(tmp_path, max_jobs=1)


def ask(config, question, task=None, **options):
    """Each time of another server, as they share nothing but the cache."""
    return Dispatcher(config, Store(config)).answer(task or long_task(), question, "visitor", **options)


def test_the_opening_answer_comes_with_the_first_reply_even_to_a_queued_job(config):
    for x, state in ((1, "working"), (2, "queued")):
        reply = ask(config, Number(x=x), seen="")
        assert (reply["state"], decode(reply["partial"]["payload"])) == (state, {"so_far": x})


def test_a_slow_opening_is_left_to_the_job(config):
    assert ask(config, Number(), long_task(opening_seconds=2), seen="")["partial"] is None


def test_each_partial_answer_is_sent_once_and_only_on_request(config):
    reply = ask(config, Number(), seen="")
    seen = reply["partial"]["version"]
    assert ask(config, Number(), again=True, seen=seen)["partial"] is None
    Job(Store(config), reply["job"]).keep_partial(encode({"so_far": 7}))
    assert decode(ask(config, Number(), again=True, seen=seen)["partial"]["payload"]) == {"so_far": 7}
    assert ask(config, Number(), again=True)["partial"] is None


def test_a_cancelled_job_leaves_no_partial_answer_and_opens_afresh(config, specs):
    job = Job(Store(config), ask(config, Number(), seen="")["job"])
    job.keep_partial(encode({"so_far": 7}))
    spec = wait_for(lambda: specs)[0]
    job.end(spec.run, spec.slot)
    assert (job.partial(""), job.result()) == (None, None)
    assert decode(ask(config, Number(), seen="")["partial"]["payload"]) == {"so_far": 3}


def test_no_partial_answer_is_built_outside_a_job():
    built = []
    preview(lambda _share: None, lambda: built.append(1))
    assert built == []
