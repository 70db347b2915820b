"""From the choice of a chain to the chain, and to its size without building it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence

import numpy as np

from callbacks import time_estimates
from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.cache.uploads import HANDLE_PREFIX, fetch_upload
from callbacks.packing import ChainSize as ChainSize
from callbacks.packing import packed_labels, packed_size, unpack_chain
from callbacks.tasks.shared.examples import example_chain
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.task import SettingError
from inference_core import (
    Chain,
    InputError,
    fit_memory,
    ring_network,
    scale_free_network,
    small_world_network,
)
from inference_core.basics import Progress
from inference_core.chains import concentrated_prior, group_chain, group_names, knowing, without_memory
from inference_core.memory import refusal
from layouts.settings.common import (
    MAX_FULL_STATES,
    MAX_LINKS,
    OWN_SOURCES,
    RANDOM_NETWORKS,
    ChainChoice,
    ChainModel,
    ChainSource,
)

# The largest chains take about 100 MB each. One with another prior shares its arrays.
_CHAINS_KEPT = 4
# Up to here a ring draws a number for every pair of states.
_RING_DRAWS_ALL_PAIRS = 5_000
# networkx builds a graph link by link, in Python.
_MAX_GRAPH_LINKS, _CALLS_FOR_A_LINK = 1_000_000, 4
BUILDERS: dict[str, Callable[..., Chain]] = {
    "ring": ring_network,
    "small-world": small_world_network,
    "scale-free": scale_free_network,
}

_recent: OrderedDict[str, Chain] = OrderedDict()
_recent_lock = threading.Lock()


def chain_size(choice: ChainSource, store: Store) -> ChainSize:
    """Builds nothing large, and refuses what is past the limits. A ring's links are the expected number."""
    if choice.source in OWN_SOURCES:
        return packed_size(_packed(choice, store))
    if choice.source in RANDOM_NETWORKS:
        return _ring_size(choice.n, choice.beta) if choice.source == "ring" else _graph_size(choice)
    chain = example_chain(choice.source)
    observations = 0 if chain.sequences is None else len(chain.sequences.states)
    return ChainSize(len(chain), chain.link_count, observations=observations)


def state_names(choice: ChainSource, store: Store) -> Sequence[str]:
    if choice.source in OWN_SOURCES:
        return packed_labels(_packed(choice, store))
    if choice.source in RANDOM_NETWORKS:
        return list(map(str, range(choice.n)))
    return example_chain(choice.source).labels


def random_network(choice: ChainSource) -> Chain:
    arguments = {name: getattr(choice, name) for name in ("n", "seed", *RANDOM_NETWORKS[choice.source])}
    return BUILDERS[choice.source](**arguments)


def chosen_process(choice: ChainChoice, store: Store) -> Chain:
    """The chain, the rates or the model with memory, of the chosen cases and with the chosen prior."""
    chain = chosen_model(choice, store)
    if choice.prior == "own":
        return chain
    return _recently(ChainChoice.taken_from(choice), lambda: with_prior(chain, choice))


def whole_process(choice: ChainSource, store: Store) -> Chain:
    """The chain or the rates as they came, with all cases."""
    source = ChainSource.taken_from(choice)
    # Fetched even for a chain that this process keeps, so that the browser replaces a lost upload in time.
    packed = _packed(source, store) if source.source in OWN_SOURCES else ""
    return _recently(source, lambda: _built(source, packed, store))


def chosen_cases(choice: ChainModel, store: Store) -> Chain:
    """The chain of the chosen group. A link holds no groups, so its chain is that of all cases."""
    chain, group = whole_process(choice, store), choice.group
    if group is None or group >= len(group_names(chain)):
        return chain
    return _recently(ChainModel.taken_from(choice, memory=False), lambda: group_chain(chain, group))


def chosen_model(choice: ChainModel, store: Store, progress: Progress | None = None) -> Chain:
    """The model with memory if that is chosen, can be fitted and helps; otherwise the plain chain."""
    chain = chosen_cases(choice, store)
    remembering = choice.in_force().get("memory")
    if chain.substates > 1 and not remembering:
        return knowing(without_memory(chain), absent=chain.evidence.absent | {"memory set aside"})
    if chain.substates > 1 or not remembering or chain.sequences is None:
        return chain

    def fitted() -> Chain:
        model = chain if refusal(chain) else fit_memory(chain, progress=progress)
        return model if model.substates > 1 else chain

    # The cache is asked even if this process has the model, since others go by the cache.
    if not store.get(key := fit_key(choice)):
        kept(store, key, fitted, chain)
    return _recently(ChainModel.taken_from(choice), lambda: kept(store, key, fitted, chain))


def fit_key(choice: ChainModel) -> str:
    return content_key("fit", ChainModel.taken_from(choice).in_force())


def loading_seconds(choice: ChainChoice, size: ChainSize) -> float:
    """The time that `chosen_process` takes in a process that does not have the chain yet."""
    n, links = size.states, size.links
    pairs = n * n if choice.source == "ring" and n <= _RING_DRAWS_ALL_PAIRS else 0
    seconds = time_estimates.seconds(entries=4 * pairs + 30 * links + 4 * size.observations, calls=n)
    if choice.source in RANDOM_NETWORKS and choice.source != "ring":
        seconds += time_estimates.seconds(calls=_CALLS_FOR_A_LINK * links)
    if choice.prior == "stationary":
        eliminated = min(n, MAX_FULL_STATES)
        seconds += time_estimates.seconds(
            1.5 * eliminated**3, calls=30 * eliminated, links=100 * min(links, n * 20)
        )
    return seconds


def _packed(choice: ChainSource, store: Store) -> str:
    if not choice.chain:
        raise SettingError("source", "There is no chain of your own yet. Open, paste or edit one.")
    if choice.chain.startswith(HANDLE_PREFIX):
        return fetch_upload(store, choice.chain).decode("ascii", "replace")
    return choice.chain


def _ring_size(n: int, beta: float) -> ChainSize:
    chances = np.exp(-beta * n / np.pi * np.sin(np.pi * np.arange(1, n) / n))
    chances[[0, -1]] = 1  # neighbours are always linked
    size = ChainSize(n, round(n * chances.sum()))
    try:
        size.check()
    except InputError:
        raise SettingError(
            "n",
            f"This ring would have about {size.links:,} links; the limit is {MAX_LINKS:,}. "
            "Take fewer states, or a higher link decay.",
        ) from None
    return size


def _graph_size(choice: ChainSource) -> ChainSize:
    n, new = choice.n, min(choice.links, choice.n - 1)
    links = n * min(choice.neighbours, n - 1) if choice.source == "small-world" else 2 * new * (n - new)
    if links > _MAX_GRAPH_LINKS:
        message = (
            f"This network would have {links:,} links; the limit is {_MAX_GRAPH_LINKS:,}. Take fewer states."
        )
        raise SettingError("n", message)
    return ChainSize(n, links)


def _built(source: ChainSource, packed: str, store: Store) -> Chain:
    if source.source in RANDOM_NETWORKS:
        chain_size(source, store)
        return random_network(source)
    chain = unpack_chain(packed) if packed else example_chain(source.source)
    if chain.continuous != source.continuous:
        held = "rates" if chain.continuous else "steps, not rates"
        raise SettingError("source", f"The chain that was sent holds {held}. Open its file again.")
    return chain


def with_prior(chain: Chain, choice: ChainChoice) -> Chain:
    if choice.prior == "own":
        return chain
    if choice.prior == "near":
        near = chain.with_prior(concentrated_prior(chain.sparse, min(choice.node, len(chain) - 1)))
        # The link's sender had the sequences, and so saw runs begin as the cases did.
        return knowing(near, prior_sets_starts=False) if "sequences" in chain.evidence.absent else near
    try:
        return chain.with_prior(choice.prior)
    except InputError as error:
        raise SettingError("prior", str(error)) from None


def _recently(settings: ChainSource, build: Callable[[], Chain]) -> Chain:
    key = repr(settings.in_force())
    with _recent_lock:
        if key in _recent:
            _recent.move_to_end(key)
            return _recent[key]
    chain = build()
    with _recent_lock:
        _recent[key] = chain
        while len(_recent) > _CHAINS_KEPT:
            _recent.popitem(last=False)
    return chain
