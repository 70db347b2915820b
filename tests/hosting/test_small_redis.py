"""Redis as the cheapest hosted plans have it: little memory, few connections, a self-signed certificate."""

import os
import socket
import subprocess

import pytest

from app import create_app
from callbacks.cache.store import Store
from tests.client import BYTES
from tests.servers import local_config, redis_server, wait_for
from tests.workloads import at_once

MB = 2**20


@pytest.fixture
def small(tmp_path):
    with redis_server(tmp_path) as server:
        import redis

        with redis.from_url(server.address) as client:
            client.config_set("maxmemory", 25 * MB)
            yield client, local_config(tmp_path, redis_url=server.address)


@pytest.mark.parametrize("policy", ["noeviction", "volatile-lru"])
def test_uploads_never_fill_redis_or_end_a_job(small, policy):
    redis, config = small
    redis.config_set("maxmemory-policy", policy)
    store, web = Store(config), create_app(config).server.test_client()
    store.set("lease", b"0.5", 60)
    store.set("popular", bytes(MB))
    refusal = web.post("/uploads", data=bytes(30 * MB), headers=BYTES)
    assert refusal.status_code == 413 and "up to 3.1 MB" in refusal.json["message"]
    for _ in range(20):
        handle = web.post("/uploads", data=os.urandom(3 * MB), headers=BYTES).json["handle"]
        assert store.get(f"upload:{handle}") and store.get("popular")
    assert (store.get("lease"), store.healthy, redis.info("stats")["evicted_keys"]) == (b"0.5", True, 0)
    assert not store.set("result", bytes(4 * MB))


def test_a_process_keeps_few_connections_however_many_threads_ask(small):
    redis, config = small
    store = Store(config)
    store.set("key", bytes(MB))
    assert at_once([lambda: store.get("key")] * 48) == [bytes(MB)] * 48
    assert store.healthy and len(redis.client_list()) - 1 <= 3


def test_health_tells_when_redis_has_no_connection_left_for_a_job(small):
    redis, config = small
    web = create_app(config).server.test_client()
    assert web.get("/healthz").json == {"status": "ok", "cache": "ok", "jobs": "ok"}
    wait_for(lambda: len(redis.client_list()) == 2)
    redis.config_set("maxclients", 2)
    assert web.get("/healthz").json == {"status": "degraded", "cache": "ok", "jobs": "out of order"}


def test_a_self_signed_certificate_is_refused_until_a_setting_allows_it(small, tmp_path):
    redis, _ = small
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    subject = ["-subj", "/CN=redis", "-addext", "subjectAltName=IP:127.0.0.1"]
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate]
    subprocess.run(make + subject, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    files = ["tls-cert-file", certificate, "tls-key-file", key, "tls-auth-clients", "no"]
    redis.config_set(*files, "tls-port", port)

    def works(host="127.0.0.1", **settings):
        store = Store(local_config(tmp_path, redis_url=f"rediss://{host}:{port}/0", **settings))
        store.set("key", b"value")
        return store.admits_jobs()

    assert [works(), works(redis_ca_file=certificate), works(redis_verify=False)] == [False, True, True]
    assert not works("localhost", redis_ca_file=certificate), "the certificate is for another name"
    # Older releases of redis-py check the name only when they are told to.
    assert local_config(tmp_path, redis_url="rediss://localhost").redis_tls["ssl_check_hostname"]
