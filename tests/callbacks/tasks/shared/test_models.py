"""The group and the model with memory that a page's settings choose."""

import pickle

import numpy as np
import pytest

from callbacks.tasks.shared import sources
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.memory import fit_if_needed, fitting_seconds
from inference_core import Chain
from inference_core.chains import Sequences
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import count_steps
from layouts.settings.common import ChainChoice


@pytest.fixture
def own(ask):
    """One group goes round a, a, b, b, and the other alternates."""
    states = [*[0, 0, 1, 1] * 5, 0, *[0, 1] * 5]
    sequences = Sequences(states, [0, 21, 31], [60, 30], groups=[0, 1], group_names=["pairs", "<b>"])
    return ask.own(estimate_chain(count_steps(sequences, 2), "ab", sequences=sequences))


def test_a_group_is_counted_from_its_own_cases(ask, own):
    for group, staying in ((0, 0.5), (1, 0), (None, 0.4), (7, 0.4)):
        choice = ChainChoice(**own, group=group)
        chain = sources.chosen_process(choice, ask.store)
        assert chain.matrix[0, 0] == pytest.approx(staying)
        assert describe(chain, choice)["groups"] == ("pairs", "<b>")


def test_memory_is_fitted_once_for_all_processes_and_only_kept_where_it_helps(ask, own, monkeypatch):
    pairs, alternating = (ChainChoice(**own, group=group, memory=True) for group in (0, 1))
    assert fitting_seconds(ChainChoice(**own), ask.store) == 0 < fitting_seconds(pairs, ask.store)
    assert [fit_if_needed(pairs, ask.store, lambda _share: None) for _ in range(2)] == [True, False]
    assert ask("memory", **alternating.model_dump(include={"source", "chain", "group", "memory"})) == {
        "helps": False
    }

    sources._recent.clear()
    monkeypatch.delattr(sources, "fit_memory")
    model = sources.chosen_process(pairs, ask.store)
    np.testing.assert_allclose(model.forecast(["a", "b"], 1), [0, 1], atol=0.02)
    assert describe(model, pairs)["memory"]["in_use"]
    assert type(sources.chosen_process(alternating, ask.store)) is Chain


def test_a_link_without_its_sequences_says_what_it_cannot_show(ask):
    choice = ChainChoice(**ask.own(Chain(np.eye(2))), group=1, memory=True)
    assert fitting_seconds(choice, ask.store) == 0
    assert (
        "one group and memory"
        in describe(sources.chosen_process(choice, ask.store), choice)["findings"][0]["text"]
    )


def test_a_kept_result_can_hold_nothing_but_arrays_and_the_cores_classes(ask):
    ask.store.set("key", pickle.dumps(print))
    with pytest.raises(pickle.UnpicklingError, match=r"builtins\.print"):
        kept(ask.store, "key", list, Chain([[1]]))
