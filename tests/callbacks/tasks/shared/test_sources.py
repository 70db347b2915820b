import numpy as np
import pytest
from scipy.linalg import expm
from scipy.sparse import eye_array

from callbacks.cache.uploads import MissingUploadError
from callbacks.packing import pack_chain
from callbacks.tasks.payload import encode
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.examples import EXAMPLES
from callbacks.tasks.shared.sources import chain_size, chosen_process
from callbacks.tasks.task import SettingError
from inference_core import Chain, Rates, ring_network
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import Sequences, count_steps
from layouts.settings.common import IN_STEPS, ChainChoice, Guessing
from tests.callbacks.tasks.asking import assert_figures, row_of
from tests.cases import GOALS, by_definition

OWN = Chain([[0.5, 0.5, 0], [0.1, 0.6, 0.3], [0, 0.2, 0.8]], [0.7, 0.2, 0.1], ["<b>", "=A1", "é"])


def choice(source, prior):
    return {"source": source, "prior": prior, "n": 9, "node": 2, "chain": pack_chain(OWN)}


@pytest.mark.parametrize("source", IN_STEPS["source"])
@pytest.mark.parametrize("prior", ["uniform", "stationary", "near", "own"])
def test_every_source_with_every_prior(ask, source, prior):
    chain = chosen_process(ChainChoice(**choice(source, prior)), ask.store)
    if prior == "stationary":
        np.testing.assert_allclose(chain.prior @ chain.matrix, chain.prior, atol=1e-14)
    elif prior == "near":
        neighbours = (chain.matrix[2] + chain.matrix[:, 2] > 0) & (np.arange(len(chain)) != 2)
        assert chain.prior[neighbours].sum() == pytest.approx(chain.prior[2] / 4)
    elif (source, prior) == ("shop", "own"):
        np.testing.assert_allclose(chain.prior, chain.counts.sum(axis=1) / chain.counts.sum())
    else:
        np.testing.assert_allclose(chain.prior, OWN.prior if source == prior else 1 / len(chain))
    assert_figures(ask("point", **choice(source, prior))["point"], chain.matrix, chain.prior, 3)


@pytest.mark.slow
@pytest.mark.parametrize("source", IN_STEPS["source"])
def test_every_source_can_be_walked_and_improved(ask, source):
    question = choice(source, "own")
    chain = chosen_process(ChainChoice(**question), ask.store)
    survey, plan = ask("walk", **question), ask("plan", count=1, **question)
    assert survey["chain"]["labels"] == plan["chain"]["labels"] == list(chain.labels)
    assert survey["chain"]["rows"] == (chain.matrix.tolist() if len(chain) <= 12 else None)
    for start in (row_of(survey["stops"], survey["zero"]), plan["before"]):
        assert_figures(start, chain.matrix, chain.prior, 3)
    assert survey["stops"]["prediction_success"][0] > plan["before"]["prediction_success"]
    assert plan["outcome"]["gain"] > 0


def test_an_own_chain_that_is_absent_or_lost(ask):
    with pytest.raises(SettingError, match="no chain of your own"):
        ask("walk", source="own")
    with pytest.raises(MissingUploadError):
        ask("walk", source="own", chain="sha256:" + "0" * 64)


def test_an_estimate_keeps_its_evidence_under_every_prior(ask):
    sequences = Sequences([0, 0, 1, 2, 0, 2], [0, 4, 6])
    packed = pack_chain(estimate_chain(count_steps(sequences, 3), "abc", sequences=sequences))
    for prior in ("uniform", "stationary", "near", "own", "observed"):
        whole = ChainChoice(source="own", chain=packed, prior=prior)
        chain = chosen_process(whole, ask.store)
        assert chain.sequences == sequences
    assert chain.prior.tolist() == [0.75, 0.25, 0]
    assert describe(chain, whole)["evidence"] == {"steps": 4, "sequences": 2, "sequences_left_behind": False}
    linked = ChainChoice(source="own", chain=packed.rpartition(".")[0])
    evidence = describe(chosen_process(linked, ask.store), linked)["evidence"]
    assert evidence == {"steps": 4, "sequences": None, "sequences_left_behind": True}


def test_an_exact_chain_has_no_observed_prior(ask):
    with pytest.raises(SettingError, match="counted steps") as refusal:
        chosen_process(ChainChoice(source="weather", prior="observed"), ask.store)
    assert refusal.value.setting == "prior"


@pytest.mark.parametrize(
    ("source", "prior", "warned"),
    [("ruin", "stationary", True), ("ruin", "uniform", False), ("weather", "stationary", False)],
)
def test_a_stationary_prior_that_is_not_unique_is_pointed_out(ask, source, prior, warned):
    question = ChainChoice(source=source, prior=prior)
    about = describe(chosen_process(question, ask.store), question)
    assert ("not unique" in about["prior_caveat"]) == warned
    assert "not unique" not in " ".join(about["notes"])


def test_a_ring_is_sized_without_drawing_it(ask):
    assert chain_size(ChainChoice(n=7, beta=0), ask.store).links == 42
    drawn = ring_network(400, 0.5).link_count
    assert chain_size(ChainChoice(n=400), ask.store).links == pytest.approx(drawn, rel=0.05)
    for build in (chain_size, chosen_process):
        with pytest.raises(SettingError, match="24,995,000 links; the limit is 2,000,000"):
            build(ChainChoice(n=5000, beta=0), ask.store)


def test_a_large_chain_is_described_briefly_and_searched_by_name(ask):
    names = ["Zoë", "page-12/print", "zoe's", *(f"page-{k}" for k in range(3, 20_000))]
    own = ask.own(Chain(eye_array(len(names)), labels=names))
    about = describe(chosen_process(ChainChoice(**own), ask.store), ChainChoice(**own))
    assert (about["n"], about["links"]) == (20_000, 20_000) and len(encode(about)) < 500

    def find(text, **more):
        return ask("find_states", source="own", chain=own["chain"], text=text, **more)

    found = find("PAGE-12", states=[19_999, 20_000])
    assert [match["state"] for match in found["matches"][:3]] == [12, 1, 120]
    assert (found["total"], len(found["matches"])) == (1 + 1 + 10 + 100 + 1000, 50)
    assert found["named"] == [{"state": 19_999, "name": "page-19999"}]
    assert [match["name"] for match in find("zoe")["matches"]] == ["Zoë", "zoe's"]
    assert find("/print")["total"] == 1 and find("nowhere")["matches"] == []


def test_rates_are_chosen_as_a_chain_is_and_take_a_real_time(ask):
    own = Rates([[-1, 1], [3, -3]], labels=["off", "on"])
    question = Guessing(
        source="rates", chain=pack_chain(own), prior="stationary", duration=0.25, time_unit="year"
    )
    chosen = chosen_process(question, ask.store)
    assert isinstance(chosen, Rates) and chosen.matrix.tolist() == [[-1, 1], [3, -3]]
    assert chosen.prior == pytest.approx([0.75, 0.25])
    about = describe(chosen, question)
    assert (about["continuous"], about["time_unit"], about["links"], about["rows"]) == (True, "year", 2, None)
    assert (question.horizon, Guessing(duration=0.25).horizon) == (0.25, 3)
    assert "t" not in question.in_force() and "duration" not in Guessing().in_force()
    with pytest.raises(SettingError, match="holds rates"):
        chosen_process(ChainChoice(source="own", chain=question.chain), ask.store)


def test_the_notice_about_the_channel_is_true():
    channel = EXAMPLES["channel"].build()
    after = [
        by_definition(expm(t * channel.matrix), channel.prior, 1)["retrodiction_success"] for t in (1, 20)
    ]
    assert after[0] > 0.5 and after[1] < 1 / 5 + 0.01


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
