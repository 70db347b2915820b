import itertools

import numpy as np
import pytest
from scipy.linalg import expm

from callbacks.packing import pack_chain, unpack_chain
from inference_core import Chain, InputError, Rates
from tests.cases import by_definition, random_chain


def test_a_chain_reaches_the_game_with_its_names_prior_and_question(ask):
    sent = Chain([[0.9, 0.1], [0.4, 0.6]], [0.25, 0.75], ["dry", "wet"])
    taught = ask("teach", source="own", chain=pack_chain(sent), prior="own", t=9, goal="retrodiction")
    game = ask("game", **taught)
    assert list(game["labels"]) == ["dry", "wet"]
    assert game["before"]["success"] == pytest.approx(
        by_definition(sent.matrix, sent.prior, 6)["retrodiction_success"]
    )
    assert "at most 6 steps away, not 9" in game["about"][-1]


def test_what_cannot_travel_is_said(ask):
    rates = [[-1, 1], [3, -3]]
    taught = ask("teach", source="rates", chain=pack_chain(Rates(rates)), duration=0.5, time_unit="day")
    chain = unpack_chain(taught["chain"])
    assert (chain.matrix, taught["hops"]) == (pytest.approx(expm(0.5 * np.array(rates))), 1)
    assert "t = 0.5 (day)" in chain.notes[0]
    assert "memory" in unpack_chain(ask("teach", source="shop", memory=True)["chain"]).notes[0]
    ask("teach", n=12)
    with pytest.raises(InputError, match=r"up to 12 states.* has 13"):
        ask("teach", n=13)


@pytest.mark.parametrize(
    ("matrix", "hops", "said"),
    [
        (
            [[0.5, 0.5], [0.5, 0.5]],
            1,
            "a blind guess is right 50% of the time, and the best one 50%. Nor do",
        ),
        ([[0, 1], [1, 0]], 1, "right 100% of the time, so little is left to chance"),
        ([[0.8, 0.2], [0.2, 0.8]], 2, "the state that you see is right 68%"),
        ([[0.2, 0.8], [0.8, 0.2]], 1, "following the thickest arrows is right 80%"),
    ],
)
def test_a_dull_game_is_told_why(ask, matrix, hops, said):
    assert said in ask("game", chain=pack_chain(Chain(matrix)), hops=hops)["about"][0]


def test_the_game_that_is_advised_is_not_dull(ask):
    packed = pack_chain(Chain(ask("game")["before"]["matrix"].reshape(8, 8)))
    assert ask("game", chain=packed, hops=1)["about"][0].endswith("Try t\xa0=\xa02.")
    assert ask("game", chain=packed, hops=2)["about"] == []


@pytest.mark.parametrize(("seed", "goal"), [(1, "prediction"), (2, "retrodiction"), (3, "prediction")])
def test_the_search_makes_the_best_three_edits_that_a_player_could(ask, seed, goal):
    chain = random_chain(seed, 3, sparse=False)

    def success(arrows):
        matrix = chain.matrix.copy()
        for row, column in (divmod(arrow, 3) for arrow in arrows):
            others = matrix[row] * (np.arange(3) != column)
            moved = min(0.2, others.sum())
            matrix[row] += moved * (np.eye(3)[column] - others / max(others.sum(), 1e-300))
        return by_definition(matrix, chain.prior, 2)[f"{goal}_success"]

    best = max(itertools.product(range(9), repeat=3), key=success)
    answer = ask("three_edits", chain=pack_chain(chain), guess=goal, arrows=",".join(map(str, best)))
    assert [answer["gain"], answer["rivals"][1]["gain"]] == pytest.approx([success(best) - success([])] * 2)
