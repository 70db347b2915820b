"""The lines of a script that make the page's `chain`."""

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.examples import EXAMPLES
from callbacks.tasks.shared.scripts import Name, call, named
from callbacks.tasks.shared.sources import (
    BUILDERS,
    chain_size,
    chosen_cases,
    chosen_model,
    loading_seconds,
    whole_process,
)
from inference_core import Chain
from layouts.settings.common import RANDOM_NETWORKS, ChainChoice, ChainModel
from layouts.settings.reading import MAX_EDITED_STATES


def chain_lines(choice: ChainChoice, store: Store) -> tuple[list[str], str]:
    """And the file that they read, or ""."""
    whole, cases = whole_process(choice, store), chosen_cases(choice, store)
    reads = ""
    if choice.source in EXAMPLES:
        build = EXAMPLES[choice.source].build
        lines = [f"chain = examples.{'gallery.' * build.__module__.endswith('gallery')}{build.__name__}()"]
    elif choice.source in RANDOM_NETWORKS:
        arguments = {name: getattr(choice, name) for name in ("n", *RANDOM_NETWORKS[choice.source], "seed")}
        lines = [f"chain = {BUILDERS[choice.source].__name__}({', '.join(named(arguments))})"]
    elif _is_only_a_small_table(whole):
        rows = Name("[" + ",\n     ".join(map(str, whole.matrix.tolist())) + "]")
        prior = whole.prior if choice.prior == "own" else None
        lines = [call("chain = ", type(whole), rows, prior=prior, labels=list(whole.labels))]
    else:
        # A name of its own, so that the script cannot pick up an earlier download of another chain.
        reads = f"inferability-{content_key(ChainModel.taken_from(choice).in_force())[:8]}.json"
        lines = [f"chain = saved_chain({reads!r})"]
    groups = describe(whole, choice)["groups"]
    if (group := choice.in_force().get("group")) is not None and group < len(groups):
        lines.append(f"chain = chain.groups[{groups[group]!r}]")
    if chosen_model(choice, store).substates > cases.substates:
        lines.append("chain = fit_memory(chain)")
    if choice.prior != "uniform" or (whole.prior != whole.prior[0]).any():
        lines += prior_lines(choice, str(min(choice.node, len(whole) - 1)))
    return lines, reads


def prior_lines(choice: ChainChoice, start: str) -> list[str]:
    """`start` is the code for the state that runs may start near."""
    if choice.prior != "near":
        return [] if choice.prior == "own" else [f"chain = chain.with_prior({choice.prior!r})"]
    return [
        f"hops = shortest_path(abs(chain.sparse), directed=False, unweighted=True, indices={start})",
        "_, ring, sizes = np.unique(hops, return_inverse=True, return_counts=True)",
        "chain = chain.with_prior(0.25**hops / sizes[ring])  # each link away is a quarter as likely",
    ]


def _is_only_a_small_table(chain: Chain) -> bool:
    observed = chain.evidence.is_estimate or chain.starts is not None or chain.substates > 1
    return len(chain) <= MAX_EDITED_STATES and not observed


def script_seconds(choice: ChainChoice, store: Store) -> float:
    return loading_seconds(choice, chain_size(choice, store))
