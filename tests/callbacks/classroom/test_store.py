import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from callbacks.cache.store import Store
from callbacks.classroom.export import answers_csv
from callbacks.classroom.records import ROOM, RefusalError
from callbacks.classroom.rules import Classes, Steering, Submission
from callbacks.classroom.store import SqliteStore
from callbacks.classroom.views import student_view, teacher_view
from layouts.settings.learn import GameQuestion
from tests.servers import ROOT, local_config, redis_server


def redis_store(cache):
    from callbacks.classroom.redis_store import RedisStore

    return RedisStore(cache.redis_client)


@pytest.fixture(params=["sqlite", "redis"])
def connect(request, tmp_path):
    """Each call stands for another process."""
    if request.param == "sqlite":
        yield lambda: SqliteStore(tmp_path / "data")
    else:
        with redis_server(tmp_path) as redis:
            yield lambda: redis_store(Store(local_config(tmp_path, redis_url=redis.address)))


def test_a_write_is_made_only_on_what_was_read(connect):
    one, other, tomorrow = connect(), connect(), int(time.time()) + 86_400
    assert one.create("A", "first", tomorrow, most=2)
    assert not other.create("A", "again", tomorrow, most=2)
    assert other.create("B", "second", tomorrow, most=2)
    assert not one.create("C", "third", tomorrow, most=2)
    assert one.add("A", "ann", '"ε"', count=1)
    assert not other.add("A", "bob", "late", count=1)
    assert not other.add("A", "ann", "twice", count=2)
    assert other.replace("A", "ann", '"ε"', "new")
    assert not one.replace("A", "ann", '"ε"', "stale")
    assert one.read("A", "ann") == ("first", "new", 2)
    assert one.read("C", "ann") == (None, None, 0)
    assert other.read_all("A") == {ROOM: "first", "ann": "new"}


def test_an_expired_class_is_deleted_and_gives_up_its_place(connect):
    store, soon = connect(), int(time.time()) + 1
    assert store.create("A", "room", soon, most=1)
    store.add("A", "ann", "player", count=1)
    time.sleep(max(0, soon - time.time()) + 0.05)
    assert store.create("B", "room", soon + 60, most=1)
    assert store.read_all("A") == {}


def test_a_crowd_on_two_processes_gets_a_seat_and_a_name_each(connect):
    servers = [Classes(connect(), 1), Classes(connect(), 1)]
    code, teacher, _ = servers[0].start(GameQuestion())
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda k: servers[k % 2].join(code, f"{k // 2:032}"), range(80)))
    players = servers[1].for_teacher(code, teacher)[1]
    assert [player["seat"] for player in players] == list(range(40))
    assert len({player["name"] for player in players}) == 40


def test_a_full_cache_pushes_no_class_out_of_redis(tmp_path):
    with redis_server(tmp_path) as redis:
        cache = Store(local_config(tmp_path, redis_url=redis.address))
        cache.redis_client().config_set("maxmemory", 8 * 2**20, "maxmemory-policy", "allkeys-lru")
        store, room = redis_store(cache), "x" * 50_000
        store.create("A", room, int(time.time()) + 60, most=1)
        for k in range(60):
            cache.set(f"entry-{k}", bytes(300_000))
        assert (cache.get("entry-0"), len(cache.get("entry-59"))) == (None, 300_000)
        assert store.read_all("A") == {ROOM: room}
    with pytest.raises(OSError, match="Redis"):
        store.read_all("A")


def stored_class(version, folder, monkeypatch):
    with closing(sqlite3.connect(folder / "classes.sqlite")) as database:
        database.executescript((ROOT / f"tests/fixtures/class-v{version}.sql").read_text("utf-8"))
    monkeypatch.setattr(time, "time", lambda: 1_800_000_100)
    return SqliteStore(folder), "BCDFGH23", "t" * 32


def test_a_class_of_version_1_opens_whole_and_goes_on(tmp_path, monkeypatch):
    store, code, teacher = stored_class(1, tmp_path, monkeypatch)
    classes, asked = Classes(store, 1), "Today is rainy. What is the best guess for three days on?"
    room, players = classes.for_teacher(code, teacher)
    assert answers_csv(room, players).decode("utf-8-sig").splitlines()[1:] == [
        f"Agile Otter,question-2,1,Rainy,0,,,,2027-01-15 08:00:01,0,{asked}",
        f"Agile Otter,question-2,2,Sunny,1,,,,2027-01-15 08:00:02,0,{asked}",
        f"Amber Owl,question-2,1,Cloudy,0,,,,2027-01-15 08:00:01,1,{asked}",
        "Agile Otter,game,1,2,1,,4,2,2027-01-15 08:00:03,0,",
        "Agile Otter,edits,1,0→2 0→2,,10.666667,,,2027-01-15 08:00:04,0,",
        "Agile Otter,potential,1,0 0 0 0 -100 0 0 0 0,,1.9,,,2027-01-15 08:00:05,0,",
    ]
    assert (teacher_view(room, players)["stage"], room["joining"]) == ("game", False)
    assert teacher_view(room | {"stage": "question-2"}, players)["tallies"] == [[1, 0, 0], [0, 0, 1]]
    classes.answer(code, "a" * 32, Submission(stage="game", attempt=1, given=0))
    assert student_view(*classes.for_player(code, "a" * 32)[:2])["attempt"] == 2
    with pytest.raises(RefusalError, match="removed you"):
        classes.for_player(code, "b" * 32)

    stored = store.read(code, ROOM)[0]
    store.replace(code, ROOM, stored, stored.replace('"version":1', '"version":3'))
    with pytest.raises(RefusalError, match="newer version"):
        classes.for_teacher(code, teacher)


def test_a_class_of_version_2_opens_with_its_chain_and_questions(tmp_path, monkeypatch):
    store, code, teacher = stored_class(2, tmp_path, monkeypatch)
    classes = Classes(store, 1)
    assert answers_csv(*classes.for_teacher(code, teacher)).decode("utf-8-sig").splitlines()[1:] == [
        "Agile Otter,own-1,1,Wet,1,,,,2027-01-15 08:00:01,0,Which lasts?",
        "Amber Owl,own-1,1,Dry,0,,,,2027-01-15 08:00:01,1,Which lasts?",
        "Agile Otter,game,1,Wet,1,,Dry,Wet,2027-01-15 08:00:03,0,",
        "Agile Otter,edits,1,Dry→Wet,,10.0,,,2027-01-15 08:00:04,0,",
    ]
    classes.steer(code, teacher, Steering(turn=9, way="back"))
    view = teacher_view(*classes.for_teacher(code, teacher))
    assert list(view["stages"]) == ["lobby", "question-7", "own-1", "game", "edits", "end"]
    assert (view["poll"]["reasons"], view["beside"]) == (["", "It stays."], "?v=4&source=weather#")
    classes.steer(code, teacher, Steering(turn=10, stage="game"))
    assert student_view(*classes.for_player(code, "a" * 32)[:2])["game"]["matrix"] == [[0.4, 0.6], [0.2, 0.8]]
