import numpy as np
import pytest

from callbacks.cache.uploads import MissingUploadError
from callbacks.packing import pack_chain
from callbacks.tasks.sources import EXAMPLES, chosen_chain
from callbacks.tasks.task import SettingError
from inference_core import Chain
from layouts.settings.common import SOURCES, ChainChoice
from tests.callbacks.tasks.asking import assert_figures, row_of
from tests.cases import GOALS, by_definition

OWN = Chain([[0.5, 0.5, 0], [0.1, 0.6, 0.3], [0, 0.2, 0.8]], [0.7, 0.2, 0.1], ["<b>", "=A1", "é"])


def choice(source, prior):
    return {"source": source, "prior": prior, "n": 9, "node": 2, "chain": pack_chain(OWN)}


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("prior", ["uniform", "stationary", "near", "own"])
def test_every_source_with_every_prior(ask, source, prior):
    chain = chosen_chain(ChainChoice(**choice(source, prior)), ask.store)
    if prior == "stationary":
        np.testing.assert_allclose(chain.prior @ chain.matrix, chain.prior, atol=1e-14)
    elif prior == "near":
        neighbours = (chain.matrix[2] + chain.matrix[:, 2] > 0) & (np.arange(len(chain)) != 2)
        assert chain.prior[neighbours].sum() == pytest.approx(chain.prior[2] / 4)
    else:
        np.testing.assert_allclose(chain.prior, OWN.prior if source == prior else 1 / len(chain))
    assert_figures(ask("point", **choice(source, prior))["place"], chain.matrix, chain.prior, 3)


@pytest.mark.parametrize("source", SOURCES)
def test_every_source_can_be_walked_and_improved(ask, source):
    question = choice(source, "own")
    chain = chosen_chain(ChainChoice(**question), ask.store)
    survey, plan = ask("walk", **question), ask("plan", count=1, **question)
    assert survey["chain"]["labels"] == plan["chain"]["labels"] == list(chain.labels)
    assert survey["chain"]["rows"] == (chain.matrix.tolist() if len(chain) <= 12 else None)
    for start in (row_of(survey["stops"], survey["zero"]), plan["before"]):
        assert_figures(start, chain.matrix, chain.prior, 3)
    assert survey["stops"]["prediction_success"][0] > plan["before"]["prediction_success"]
    assert plan["gain"] > 0


def test_an_own_chain_that_is_absent_or_lost(ask):
    with pytest.raises(SettingError, match="no chain of your own"):
        ask("walk", source="own")
    with pytest.raises(MissingUploadError):
        ask("walk", source="own", chain="sha256:" + "0" * 64)


def rates(source, *steps):
    """The success of prediction and of retrodiction, each with an entry for every t."""
    chain = EXAMPLES[source].build()
    figures = [by_definition(chain.matrix, chain.prior, t) for t in steps]
    return (np.array([each[f"{goal}_success"] for each in figures]) for goal in GOALS)


def test_the_notices_about_networks_are_true():
    club = EXAMPLES["karate"].build()
    others = [k for k, label in enumerate(club.labels) if label not in ("0", "33")]
    avoiding = club.prior[others] @ np.linalg.matrix_power(club.matrix[np.ix_(others, others)], 3)
    assert avoiding.sum() < 0.5
    novel = EXAMPLES["miserables"].build()
    for t in (1, 3, 10, 1000):
        assert novel.labels[(novel.prior @ np.linalg.matrix_power(novel.matrix, t)).argmax()] == "Valjean"


def test_the_notices_about_guessing_are_true():
    future, past = rates("weather", *range(2, 30))
    assert (future > past).all()
    future, past = rates("ehrenfest", 10)
    assert future / past == pytest.approx(2, abs=0.1)
    future, past = rates("ruin", 3, 10, 30, 100)
    assert (np.diff(future) > 0).all() and (np.diff(past) < 0).all()
    future, past = rates("snakes", 1, 2, 3, 4, 10, 30)
    assert future.argmin() == 2 and future[-1] > future[0] and past[-1] < 2 / 82
    future, past = rates("glass", 2)
    assert future > past + 0.05
    future, past = rates("credit", 1, 10)
    assert abs(future[0] - past[0]) < 0.005 and future[1] > past[1] + 0.1
