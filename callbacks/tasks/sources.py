"""From the choice of a chain to the chain, and what a page says about it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from callbacks.cache.store import Store
from callbacks.cache.uploads import HANDLE_PREFIX, fetch_upload
from callbacks.packing import packed_size, unpack_chain
from callbacks.tasks.task import Result, SettingError
from inference_core import Chain, ring_network
from inference_core.chains import gallery, networks
from inference_core.chains.priors import concentrated_prior, stationary_prior
from layouts.settings.common import MAX_STATES, ChainChoice
from layouts.settings.reading import MAX_EDITED_STATES


@dataclass(frozen=True)
class Example:
    build: Callable[[], Chain]
    notice: str


EXAMPLES = {
    "karate": Example(
        networks.karate_club,
        "Friendships in a club that later split (Zachary, 1977). Most three-step walks meet one of "
        "its two leaders, 0 and 33.",
    ),
    "miserables": Example(
        networks.les_miserables,
        "Characters who share chapters (Knuth, 1993). So many routes lead to Valjean that he is the "
        "best blind guess.",
    ),
    "weather": Example(
        gallery.weather,
        "Sunny days are the commonest, so from t = 2 on the future is easier to guess than the past.",
    ),
    "ehrenfest": Example(
        gallery.ehrenfest_urn,
        "The urn drifts to half full. At t = 10 the end is guessed twice as often as the start.",
    ),
    "ruin": Example(
        gallery.gamblers_ruin, "Raise t: the end gets easier to guess, as games finish, and the start harder."
    ),
    "snakes": Example(
        gallery.snakes_and_ladders,
        "Prediction dips near t = 3 and then recovers, while the start is soon forgotten.",
    ),
    "glass": Example(
        gallery.glass_mobility,
        "Father to son (Glass, 1954). At t = 2 a grandson is easier to place than a grandfather.",
    ),
    "credit": Example(
        gallery.credit_ratings,
        "Yearly (Jarrow, Lando and Turnbull, 1997). Past and future are alike at t = 1, but not at t = 10.",
    ),
}


@cache
def _example(source: str) -> Chain:
    return EXAMPLES[source].build()


def _packed(choice: ChainChoice, store: Store) -> str:
    if not choice.chain:
        raise SettingError("source", "There is no chain of your own yet. Open, paste or edit one.")
    if choice.chain.startswith(HANDLE_PREFIX):
        return fetch_upload(store, choice.chain).decode("ascii", "replace")
    return choice.chain


def count_states(choice: ChainChoice, store: Store) -> int:
    if choice.source == "own":
        return packed_size(_packed(choice, store), MAX_STATES)
    return choice.n if choice.source == "ring" else len(_example(choice.source))


def loading_seconds(choice: ChainChoice, n: int) -> float:
    return 5e-8 * n**2 + (6e-11 * n**3 + 3e-5 * n if choice.prior == "stationary" else 0)


def chosen_chain(choice: ChainChoice, store: Store) -> Chain:
    if choice.source == "ring":
        chain = ring_network(choice.n, choice.beta, seed=choice.seed)
    elif choice.source == "own":
        chain = unpack_chain(_packed(choice, store), MAX_STATES)
    else:
        chain = _example(choice.source)
    if choice.prior == "own":
        return chain
    prior = None
    if choice.prior == "stationary":
        prior = stationary_prior(chain)
    elif choice.prior == "near":
        prior = concentrated_prior(chain, min(choice.node, len(chain) - 1))
    return Chain(chain.matrix, prior, chain.labels, notes=chain.notes)


def describe(chain: Chain, source: str) -> Result:
    editable = len(chain) <= MAX_EDITED_STATES
    return {
        "n": len(chain),
        "labels": chain.labels,
        "links": np.count_nonzero(chain.matrix),
        "notice": EXAMPLES[source].notice if source in EXAMPLES else "",
        "notes": chain.notes,
        "prior": chain.prior,
        "rows": chain.matrix.tolist() if editable else None,
    }
