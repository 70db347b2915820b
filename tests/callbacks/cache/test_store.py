import os
import pickle
import shutil
import socket
import stat
import sys
import time

import pytest

from app import create_app
from callbacks.cache import disk, store
from callbacks.cache.disk import DiskCache
from callbacks.cache.memory import MemoryCache
from callbacks.cache.store import Store
from tests.servers import local_config, unwritable, wait_for
from tests.workloads import at_once

MB = 2**20


def entries(folder):
    return list((folder / "cache" / "entries").iterdir())


def test_two_stores_share_one_private_folder(tmp_path):
    first, second = Store(local_config(tmp_path)), Store(local_config(tmp_path))
    first.set("key", b"value")
    assert second.get("key") == b"value"
    if sys.platform != "win32":
        assert stat.S_IMODE((tmp_path / "cache" / "entries").stat().st_mode) == 0o700
    second.delete("key")
    assert first.get("key") is None


@pytest.mark.parametrize(("writers", "size", "count"), [(1, 50_000, 200), (30, 50_000, 200), (2, MB, 12)])
def test_the_disk_cache_is_bounded_in_bytes_however_many_write(tmp_path, writers, size, count):
    caches = [DiskCache(tmp_path / "cache", 4 * MB) for _ in range(writers)]
    for k in range(count):
        caches[k % writers].set(str(k), bytes(size))
        assert sum(path.stat().st_size for path in entries(tmp_path)) <= 4 * MB
    assert caches[0].get("0") is None
    assert caches[0].get(str(count - 1)) == bytes(size)


def test_what_is_in_use_outlives_what_is_not(tmp_path):
    cache = DiskCache(tmp_path, MB)
    cache.set("used", b"yes")
    cache.set("unused", b"no")
    for k in range(20):
        time.sleep(0.012)  # file times are coarse
        assert cache.get("used") == b"yes"
        cache.set(str(k), bytes(100_000))
    assert cache.get("unused") is None


def test_stale_files_are_removed_even_when_there_is_room(tmp_path, monkeypatch):
    DiskCache(tmp_path / "cache", MB).set("key", b"value")
    monkeypatch.setattr(disk, "LONGEST_SECONDS", -1)
    DiskCache(tmp_path / "cache", MB)
    assert entries(tmp_path) == []


def test_memory_is_bounded_in_bytes():
    cache = MemoryCache(MB)
    for k in range(30):
        cache.set(str(k), bytes(100_000), 60)
    assert not cache.set("huge", bytes(2 * MB), 60)
    assert [k for k in range(30) if cache.get(str(k))] == list(range(20, 30))


@pytest.mark.parametrize("broken", [False, True])
def test_one_caller_wins_a_claim_until_it_lapses(tmp_path, broken):
    shared = Store(local_config(tmp_path, cache_dir=unwritable(tmp_path)))
    stores = [shared if broken else Store(local_config(tmp_path)) for _ in range(12)]
    assert sum(at_once([lambda each=each: each.claim("key", b"mine", 60) for each in stores])) == 1
    assert stores[0].claim("brief", b"first", 1)
    wait_for(lambda: stores[1].claim("brief", b"second", 60))
    assert stores[0].get("brief") == b"second"


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:2], lambda b: b[:-1], lambda b: b[:-1] + b"?", lambda b: bytes(len(b))],
    ids=["emptied", "cut in the header", "cut short", "one byte changed", "zeroed"],
)
def test_a_damaged_entry_reads_as_missing_and_can_be_replaced(tmp_path, damage):
    kept = Store(local_config(tmp_path))
    kept.set("key", b"value")
    (path,) = entries(tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert kept.get("key") is None
    assert kept.claim("key", b"new", 60)
    assert kept.get("key") == b"new"


def test_a_pickle_in_the_cache_is_never_loaded(tmp_path):
    kept, pickled = Store(local_config(tmp_path)), pickle.dumps(["a", "list"])
    kept.set("key", pickled)
    assert kept.get("key") == pickled
    (path,) = entries(tmp_path)
    path.write_bytes(bytes(4) + pickled)  # as Flask-Caching itself would write it
    assert kept.get("key") is None


def test_the_folder_may_be_deleted_at_any_time(tmp_path):
    kept = Store(local_config(tmp_path))
    kept.set("key", b"old")
    shutil.rmtree(tmp_path / "cache")
    assert kept.claim("key", b"new", 60)
    assert kept.healthy


def test_memory_stands_in_until_the_folder_is_back(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(store, "_RETRY_SECONDS", 0)
    config = local_config(tmp_path, cache_dir=unwritable(tmp_path))
    kept = Store(config)
    kept.set("during", b"1")
    assert (kept.get("during"), kept.healthy) == (b"1", False)
    assert caplog.text.count("out of order") == 1
    (tmp_path / "file").unlink()
    kept.set("after", b"2")
    assert (kept.get("during"), kept.healthy) == (b"1", True)
    assert Store(config).get("after") == b"2"


def test_a_redis_that_never_answers_is_given_up(tmp_path):
    pytest.importorskip("celery")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"redis://127.0.0.1:{silent.getsockname()[1]}?socket_timeout=0.05"
        kept = Store(local_config(tmp_path, redis_url=address))
        kept.set("key", b"value")
        assert (kept.get("key"), kept.healthy) == (b"value", False)


def test_a_delete_that_windows_refuses_at_first_is_tried_again(tmp_path, monkeypatch):
    kept, remove, refusals = Store(local_config(tmp_path)), os.remove, [PermissionError] * 2

    def remove_when_closed(path):
        if refusals:
            raise refusals.pop()
        remove(path)

    kept.claim("lease", b"held", 60)
    monkeypatch.setattr(os, "remove", remove_when_closed)
    kept.delete("lease")
    assert kept.claim("lease", b"again", 60)


def test_the_cache_is_bound_to_the_web_app(tmp_path):
    server = create_app(local_config(tmp_path)).server
    server.test_client().get("/healthz")
    (backend,) = server.extensions["cache"].values()
    assert backend.get("health") == b"ok"
