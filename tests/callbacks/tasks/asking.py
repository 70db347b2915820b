"""Runs tasks with no server between, and reads their results as a page gets them."""

import numpy as np
import pytest

from callbacks.cache.uploads import keep_upload
from callbacks.packing import pack_chain
from callbacks.tasks.catalogue import TASKS
from callbacks.tasks.payload import encode
from tests.callbacks.tasks.typed import mismatches
from tests.cases import by_definition
from tests.client import decode
from tools.declarations import answer_type


class Asker:
    """After a call, `shares` holds the progress reported and `sent` the size of the payload."""

    def __init__(self, store):
        self.store = store

    def __call__(self, name, /, **question):
        task, self.shares = TASKS[name], []
        assert 0 <= self.cost(name, **question) < 300
        answer = task.run(task.model(**question), self.store, self.shares.append)
        assert mismatches(answer, answer_type(task)) == []
        payload = encode(answer)
        assert (np.diff([0, *self.shares, 1]) >= -1e-12).all(), "progress must rise from 0 to 1"
        self.sent = len(payload)
        return decode(payload)

    def cost(self, name, /, **question):
        return TASKS[name].cost(TASKS[name].model(**question), self.store)

    def own(self, chain):
        """The settings that choose `chain`, by the handle of an upload."""
        return {"source": "own", "prior": "own", "chain": keep_upload(self.store, pack_chain(chain).encode())}


def square(values):
    return np.reshape(values, (round(len(values) ** 0.5), -1)).astype(float)


def row_of(columns, index):
    return {name: values[index] for name, values in columns.items()}


def assert_figures(found, matrix, prior, t, tolerance=1e-10):
    expected = by_definition(matrix, prior, t)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=tolerance)


def codes(answer):
    return [finding["code"] for finding in answer["findings"]]
