from concurrent.futures import ThreadPoolExecutor

import pytest

from inferability.server.jobs.fair_lock import BusyError, FairLock


def test_the_oldest_go_first_and_the_youngest_makes_way():
    lock, served = FairLock(most_waiting=3), []

    def ask(since):
        with lock.take(since, patience=30):
            served.append(since)

    with ThreadPoolExecutor(4) as threads, lock.take(0, patience=0):
        asks = {since: threads.submit(ask, since) for since in (3, 4, 1, 2)}
        assert isinstance(asks[4].exception(timeout=10), BusyError)
        assert served == []
    assert served == [1, 2, 3]


def test_one_that_gave_up_or_failed_does_not_keep_the_lock():
    lock = FairLock(most_waiting=3)
    with pytest.raises(ZeroDivisionError), lock.take(0, patience=0):
        with pytest.raises(BusyError), lock.take(1, patience=0.01):
            pytest.fail("two held the lock")
        raise ZeroDivisionError
    with lock.take(2, patience=0), pytest.raises(BusyError), lock.take(3, patience=0):
        pytest.fail("two held the lock")
