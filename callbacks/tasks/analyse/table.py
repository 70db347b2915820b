"""The Analyse page's table of guesses, a page at a time, and the whole distribution behind one row."""

import io
from collections.abc import Mapping
from typing import Any, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.analyse.figures import pass_operations, steps_of
from callbacks.tasks.shared.limits import ANALYSIS_PASS, MAX_ANALYSIS_PASS
from callbacks.tasks.shared.paging import Paging, table_page
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds, state_names
from callbacks.tasks.task import SettingError, Task, stages
from callbacks.time_estimates import seconds
from inference_core import Chain, Guesses, guesses
from inference_core.basics import Array, Goal, Indices, Progress
from inference_core.dynamics import exact_work, samples_needed
from layouts.settings.analyse import GuessTableQuestion, StateQuestion
from layouts.settings.common import Guessing

# A smaller table is made again sooner than it is fetched.
_KEPT_FROM_STATES = 200
PAGE_ROWS = 40
_MOST_BARS, _ALL_BARS_UP_TO = 500, 40

#: The arrays of a `Guesses`, by name.
_Arrays: TypeAlias = Mapping[str, NDArray[Any]]
_WORKED_OUT = ("best", "chance", "entropy", "runners_up", "runner_up_chances")


class RunnersUp(TypedDict):
    names: list[str | None]
    chances: Array


class GuessRows(TypedDict):
    state: Indices
    name: list[str]
    best: list[str | None]
    #: NaN for a state that was not worked out.
    chance: Array
    runners_up: list[RunnersUp]
    entropy: Array
    weight: Array
    observations: Array | None
    thin: list[bool]


class GuessTableAnswer(TypedDict):
    goal: Goal
    rows: GuessRows
    paging: Paging
    #: How many states have their guesses ready for sorting: all, unless that costs too much.
    worked_out: int


class DistributionAnswer(TypedDict):
    goal: Goal
    t: float
    state: int
    name: str
    #: The hidden states, the likeliest first.
    states: Indices
    names: list[str]
    chances: Array
    #: How many have any chance, and the chance of those that are not listed.
    possible: int
    left_out: float


def samples_for_a_pass(chain: Chain, t: float) -> int | None:
    """How many states the page works out, if not all. It refuses a t at which even a few cost too much."""
    samples = samples_needed(chain, t, ANALYSIS_PASS)
    if samples and exact_work(chain, t) * samples / len(chain) > MAX_ANALYSIS_PASS:
        raise SettingError(
            "t", f"Following even a few states for {t:,} steps takes too long at this size. Take fewer."
        )
    return samples


def _key(question: Guessing, part: str) -> str:
    return f"guesses-{part}:" + content_key(Guessing.taken_from(question).in_force())


def keep_table(question: Guessing, store: Store, found: Guesses) -> _Arrays:
    """Keeps what turning a page needs, so that it takes neither the chain nor a pass."""
    arrays = {name: values for name, values in vars(found).items() if isinstance(values, np.ndarray)}
    if len(found.best) >= _KEPT_FROM_STATES:
        written = io.BytesIO()
        np.savez(written, allow_pickle=False, **arrays)
        store.set(_key(question, "table"), written.getvalue())
        store.set(_key(question, "extent"), b"whole" if len(found.states) == len(found.best) else b"part")
    return arrays


def _table(question: Guessing, store: Store, progress: Progress) -> _Arrays:
    if kept := store.get(_key(question, "table")):
        return dict(np.load(io.BytesIO(kept)))
    chain, t, goal = chosen_process(question, store), question.horizon, question.goal
    states = None
    if samples := samples_for_a_pass(chain, t):
        states = np.argsort(-guesses(chain, t, goal, states=[]).weight, kind="stable")[:samples]
    return keep_table(question, store, guesses(chain, t, goal, states=states, progress=progress))


def _guess_table(question: GuessTableQuestion, store: Store, progress: Progress) -> GuessTableAnswer:
    tabling, filling = stages(progress, [4, 1])
    table, labels = _table(question, store, tabling), tuple(state_names(question, store))
    guessed = np.where(table["best"] < 0, np.nan, 1)
    numbers = {name: table[name] * guessed for name in ("chance", "entropy")}
    numbers |= {name: table[name] for name in ("weight", "observations") if name in table}
    # Unless told otherwise the commonest come first. Shares that differ only by rounding keep their order.
    numbers["weight"] = numbers["weight"].astype(np.float32)
    view = question if question.sort else question.model_copy(update={"sort": "weight", "descending": True})
    states = {"state": np.arange(len(labels)), "best": table["best"], "runner_up": table["runners_up"][:, 0]}
    rows, paging = table_page(
        view, labels, states=states, numbers=numbers, searched=["state"], page_rows=PAGE_ROWS
    )
    shown = {name: values[rows] for name, values in table.items() if name != "states"}
    if len(rows) <= PAGE_ROWS and np.isnan(shown["chance"]).any():
        found = guesses(
            chosen_process(question, store), question.horizon, question.goal, states=rows, progress=filling
        )
        shown |= {name: getattr(found, name)[rows] for name in _WORKED_OUT}

    def named(indices: Indices) -> list[str | None]:
        return [None if k < 0 else labels[k] for k in indices.tolist()]

    return {
        "goal": question.goal,
        "rows": {
            "state": rows,
            "name": [labels[k] for k in rows.tolist()],
            "best": named(shown["best"]),
            "chance": shown["chance"],
            "runners_up": [
                {"names": named(indices), "chances": chances}
                for indices, chances in zip(shown["runners_up"].T, shown["runner_up_chances"].T, strict=True)
            ],
            "entropy": shown["entropy"],
            "weight": shown["weight"],
            "observations": shown.get("observations"),
            "thin": shown["thin"].tolist(),
        },
        "paging": paging,
        "worked_out": len(table["states"]),
    }


def _guess_table_seconds(question: GuessTableQuestion, store: Store) -> float:
    size, extent = chain_size(question, store), store.get(_key(question, "extent"))
    paging = seconds(entries=40 * size.states, calls=size.states * (8 if question.all_rows else 1))
    if extent == b"whole":
        return paging
    share = 0.25 if extent else 1.25
    return (
        paging
        + loading_seconds(question, size)
        + seconds(share * pass_operations(size, steps_of(question), ANALYSIS_PASS))
    )


def _distribution(question: StateQuestion, store: Store, _progress: Progress) -> DistributionAnswer:
    chain = chosen_process(question, store)
    found = guesses(chain, question.horizon, question.goal, states=[])
    state = question.state
    if state is None or state >= len(chain):
        state = int(found.weight.astype(np.float32).argmax())
    chances = found.distribution(state)
    possible = int(np.count_nonzero(chances))
    # Rounded, so that equals come in the order in which the table names them.
    order = np.argsort(-chances.astype(np.float32), kind="stable")
    listed = len(chain) if len(chain) <= _ALL_BARS_UP_TO else min(possible, _MOST_BARS)
    return {
        "goal": question.goal,
        "t": question.horizon,
        "state": state,
        "name": chain.labels[state],
        "states": order[:listed],
        "names": [chain.labels[k] for k in order[:listed]],
        "chances": chances[order[:listed]],
        "possible": possible,
        "left_out": float(chances[order[listed:]].sum()),
    }


def _distribution_seconds(question: StateQuestion, store: Store) -> float:
    size = chain_size(question, store)
    following = seconds(links=2 * steps_of(question) * size.links)
    if size.links > size.states**2 / 10 or size.states <= 1_000:
        following = seconds(2 * pass_operations(size, steps_of(question), ANALYSIS_PASS))
    return loading_seconds(question, size) + following


GUESS_TABLE = Task("guess_table", GuessTableQuestion, _guess_table, _guess_table_seconds)
DISTRIBUTION = Task("distribution", StateQuestion, _distribution, _distribution_seconds)
