"""Two web servers and a Celery worker that share nothing but Redis."""

import base64
import json
import pickle
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from callbacks.cache.store import Store
from callbacks.packing import pack_chain
from inferability.server.jobs.job import Job
from inferability.server.jobs.supervisor import JobSpec
from inference_core import Chain
from tests.client import Visitor, decode, fetch, upload
from tests.servers import gunicorn, has_ended, local_config, redis_server, wait_for, worker
from tests.workloads import at_once, check_walk, long_job, ring_by_hand, short_job

# Another app's settings on the same host. No job would arrive if ours gave way to them.
ANOTHER_APPS = {"CELERY_BROKER_URL": "memory://", "CELERY_RESULT_BACKEND": "no-such-backend"}


class Cluster(SimpleNamespace):
    def visitor(self, name="visitor-one"):
        return Visitor.of_servers(*(web.address for web in self.webs), name=name)

    def start_worker(self):
        self.worker = self.stack.enter_context(
            worker(self.folder / "worker", REDIS_URL=self.redis.address, **ANOTHER_APPS)
        )

    def said(self, pattern):
        return [line for each in (*self.webs, self.worker) for line in each.said(pattern)]

    def job(self, key):
        return Job(Store(local_config(self.folder, redis_url=self.redis.address)), key)

    def cache_states(self):
        return {fetch(f"{web.address}healthz").json()["cache"] for web in self.webs}


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    folder = tmp_path_factory.mktemp("several")
    with ExitStack() as stack:
        redis = stack.enter_context(redis_server(folder))
        settings = {"REDIS_URL": redis.address, "WEB_CONCURRENCY": 1, "INFERABILITY_WARM": 0, **ANOTHER_APPS}
        webs = [stack.enter_context(gunicorn(folder / name, **settings)) for name in "ab"]
        cluster = Cluster(stack=stack, folder=folder, redis=redis, webs=webs)
        cluster.start_worker()
        yield cluster


@pytest.fixture
def cluster(started):
    if started.worker.process.poll() is not None:
        started.start_worker()
    return started


@pytest.mark.parametrize("long", [False, True], ids=["quick", "long"])
def test_a_crowd_on_both_servers_causes_one_computation(cluster, long):
    question, before = short_job(1) if long else {"seed": 1}, len(cluster.said("computed walk"))
    visitors = [Visitor.of_servers(cluster.webs[k % 2].address, name=f"visitor-{k}") for k in range(20)]
    replies = at_once([lambda each=each: each.outcome("walk", question) for each in visitors])
    check_walk(replies[0], question)
    assert all(reply == replies[0] for reply in replies)
    assert len(wait_for(lambda: cluster.said("computed walk")[before:])) == 1
    assert not any(web.said("as a job") for web in cluster.webs)
    assert not list(cluster.folder.glob("*/cache"))


def test_two_servers_and_a_busy_worker_need_under_twenty_connections(cluster):
    import redis

    visitors = [cluster.visitor(f"visitor-{k}") for k in range(20)]
    asked = [lambda k=k: visitors[k].ask("walk", long_job(10 + k)) for k in range(20)]
    replies = at_once(asked)
    running = [k for k, reply in enumerate(replies) if reply["state"] == "working"]
    wait_for(lambda: all(visitors[k].poll("walk", long_job(10 + k))["progress"] > 0 for k in running), 60)
    with redis.from_url(cluster.redis.address) as client:
        connections = len(client.client_list()) - 1
    for visitor, reply in zip(visitors, replies, strict=True):
        visitor.send("cancel", job=reply["job"])
    assert len(running) == 2 and connections < 18, connections
    wait_for(lambda: all(cluster.job(reply["job"]).lease() is None for reply in replies))


def test_an_upload_to_one_server_reaches_the_other_and_the_worker(cluster):
    matrix = ring_by_hand(30, 0.5, 2)
    own = {"source": "own", "chain": upload(cluster.webs[0].address, pack_chain(Chain(matrix)).encode())}
    check_walk(Visitor.of_servers(cluster.webs[1].address).outcome("walk", own), own, matrix)
    question = short_job(2) | own
    check_walk(cluster.visitor().outcome("walk", question), question, matrix)
    assert not cluster.said(own["chain"][-20:])


def test_partial_answers_reach_every_server_from_the_worker(cluster):
    visitor, question = cluster.visitor(), {"n": 300, "seed": 5}

    def points_so_far():
        partial = visitor.send("poll", task="walk", question=question, seen="")["partial"]
        return len(decode(partial["payload"])["curve"]["lam"]) if partial else 0

    first = visitor.send("ask", task="walk", question=question, seen="")
    assert decode(first["partial"]["payload"])["stops"]["lam"].tolist() == [0]
    wait_for(lambda: all(points_so_far() > 1 for _ in cluster.webs), 60)
    visitor.send("cancel", job=first["job"])
    wait_for(lambda: cluster.job(first["job"]).lease() is None)


def test_the_cap_and_cancelling_hold_across_servers(cluster):
    first, second = cluster.visitor("visitor-one"), cluster.visitor("visitor-two")
    # An earlier job gives up its slot just after its result appears.
    wait_for(lambda: {first.poll("walk", long_job(seed))["state"] for seed in range(2)} == {"working"})
    replies = [first.ask("walk", long_job(seed)) for seed in range(3)]
    assert [reply["state"] for reply in replies] == ["working", "working", "queued"]
    second.ask("walk", long_job(0))
    shared, alone = (cluster.worker.job_process(reply["job"]) for reply in replies[:2])
    for reply in replies:
        first.send("cancel", job=reply["job"])
    wait_for(lambda: second.poll("walk", long_job(0)) and has_ended(alone))
    check_walk(first.outcome("walk", {"n": 9}), {"n": 9})
    assert not has_ended(shared)
    second.send("cancel", job=replies[0]["job"])
    wait_for(lambda: cluster.job(replies[0]["job"]).lease() is None)
    assert has_ended(shared)


def test_the_worker_refuses_a_pickle(cluster):
    import redis

    message = {
        "body": base64.b64encode(pickle.dumps([[], {}, {}])).decode(),
        "content-type": "application/x-python-serialize",
        "content-encoding": "binary",
        "headers": {"task": "inferability.run", "id": "pickled"},
        "properties": {
            "body_encoding": "base64",
            "delivery_tag": "pickled",
            "delivery_info": {"exchange": "", "routing_key": "inferability"},
        },
    }
    with redis.from_url(cluster.redis.address) as client:
        client.lpush("inferability", json.dumps(message))
    cluster.worker.await_log("Refusing to deserialize")


def test_the_worker_refuses_an_order_from_other_code(cluster):
    from inferability.server.jobs.cluster import send

    job = cluster.job("f" * 64)
    job.begin("run")
    send(
        local_config(cluster.folder, redis_url=cluster.redis.address), JobSpec("walk", {}, job.key, 0, "run")
    )
    assert "being updated" in wait_for(job.failure)["message"]
    assert job.result() is None


def test_a_killed_worker_gives_a_message_and_a_retry_that_works(cluster):
    visitor, question = cluster.visitor(), short_job(3)
    child = cluster.worker.job_process(visitor.ask("walk", question)["job"])
    cluster.worker.process.kill()
    reply = visitor.outcome("walk", question, asked=True)
    assert reply["state"] == "failed" and "worker" in reply["message"]
    wait_for(lambda: has_ended(child))
    cluster.start_worker()
    check_walk(visitor.outcome("walk", question), question)


def test_a_worker_stops_on_sigterm_and_leaves_its_job_for_the_next(cluster):
    key = cluster.visitor().ask("walk", long_job(4))["job"]
    child = cluster.worker.job_process(key)
    cluster.worker.process.terminate()
    assert cluster.worker.process.wait(30) == 0
    assert has_ended(child) and cluster.worker.said("as the server is stopping")
    job = cluster.job(key)
    assert (job.current_run(), job.lease(), job.failure()) == (None, None, None)


def test_with_redis_down_quick_results_are_right_and_all_recovers_after(cluster):
    visitor = cluster.visitor()
    cluster.redis.process.kill()
    cluster.redis.process.wait()
    for _ in cluster.webs:
        check_walk(visitor.outcome("walk", {"seed": 6}), {"seed": 6})
    assert cluster.cache_states() == {"out of order"}
    reply = visitor.outcome("walk", short_job(6))
    assert reply["state"] == "failed" and "Smaller ones still work" in reply["message"]

    port = urlsplit(cluster.redis.address).port
    cluster.redis = cluster.stack.enter_context(redis_server(cluster.folder, port))
    wait_for(lambda: cluster.cache_states() == {"ok"})
    check_walk(visitor.outcome("walk", short_job(6)), short_job(6))
    cluster.worker.process.terminate()  # while Redis is still there to say goodbye to
    cluster.worker.process.wait(30)
