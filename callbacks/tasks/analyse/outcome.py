"""Analyse's other question: whether runs ever reach chosen states, and a table of that by state."""

from typing import TypedDict

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.analyse.table import PAGE_ROWS
from callbacks.tasks.shared.description import ChainDescription, describe
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.paging import Paging, table_page
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.shared.state_search import NamedState
from callbacks.tasks.task import SettingError, Task
from callbacks.time_estimates import seconds
from inference_core import Chain, InputError, Reach, reach
from inference_core.basics import Array, Indices, Progress
from inference_core.chains import absorbing_states
from layouts.settings.analyse import OutcomeQuestion, OutcomeTableQuestion, listed_states

_PASSED = 6


class StateChance(NamedState):
    chance: float


class OutcomeAnswer(TypedDict):
    chain: ChainDescription
    targets: list[NamedState]
    within: float | None
    overall: float
    interval: tuple[float, float] | None
    #: The mean time of the runs that get there; None if there are none.
    time: float | None
    observed: float | None
    observed_within: int | None
    cut_short: float
    #: A state on the way that makes a difference.
    milestone: StateChance | None
    #: Where most runs begin.
    start: StateChance
    #: The states that most of those who get there pass through, with that share.
    passed: list[StateChance]
    findings: list[ShownFinding]


class OutcomeRows(TypedDict):
    state: Indices
    name: list[str]
    chance: Array
    low: Array | None
    high: Array | None
    #: NaN where no run gets there.
    steps: Array
    origins: Array
    #: NaN for a state that was not worked out.
    through: Array


class OutcomeTableAnswer(TypedDict):
    rows: OutcomeRows
    paging: Paging


def proposed_outcome(chain: Chain) -> int:
    """Among the ends, if there are any. The commonest is seldom the one of interest, so it is the second."""
    ends = absorbing_states(chain)
    among = ends if len(ends) else np.arange(len(chain))
    entries = (chain.sparse if chain.counts is None else chain.counts).sum(axis=0)[among]
    return int(among[np.argsort(-entries, kind="stable")][:2][-1])


def _key(question: OutcomeQuestion) -> str:
    return content_key("reach", OutcomeQuestion.taken_from(question).in_force())


def outcome_asked(question: OutcomeQuestion, chain: Chain) -> tuple[list[int], float | None]:
    """The states to reach, and the time limit."""
    within = question.within
    if within is not None and not chain.continuous:
        if within % 1:
            raise SettingError("within", "This chain moves in steps, so give a whole number.")
        within = int(within)
    return listed_states(question.targets, len(chain)) or [proposed_outcome(chain)], within


def _reach(question: OutcomeQuestion, store: Store, progress: Progress) -> Reach:
    chain = chosen_process(question, store)
    targets, within = outcome_asked(question, chain)
    try:
        return kept(
            store, _key(question), lambda: reach(chain, targets, within=within, progress=progress), chain
        )
    except InputError as error:
        raise SettingError("targets" if within is None else "within", str(error)) from None


def _named(found: Reach, state: int, chances: Array) -> StateChance:
    return {"state": state, "name": found.chain.labels[state], "chance": float(chances[state])}


def _milestone(found: Reach) -> StateChance | None:
    """Many runs pass it, and it raises their chance without settling it."""
    gain = np.maximum(found.chance - found.overall, 0)
    worth = np.nan_to_num(found.through) ** 2 * np.sqrt(gain) * (1.1 - found.chance)
    worth[found.states] = 0
    return _named(found, int(worth.argmax()), found.chance) if worth.max() > 1e-6 else None


def _passed(found: Reach) -> list[StateChance]:
    shares = np.nan_to_num(found.through)
    shares[found.states] = 0
    if found.starts.max() == 1 and np.count_nonzero(shares) > 1:
        shares[found.starts.argmax()] = 0  # that all pass where all begin is no news
    commonest = np.argsort(-shares, kind="stable")[:_PASSED].tolist()
    return [_named(found, state, shares) for state in commonest if shares[state] > 0]


def _outcome(question: OutcomeQuestion, store: Store, progress: Progress) -> OutcomeAnswer:
    found = _reach(question, store, progress)
    return {
        "chain": describe(found.chain, question),
        "targets": [{"state": k, "name": found.chain.labels[k]} for k in found.states.tolist()],
        "within": found.within,
        "overall": found.overall,
        "interval": found.interval,
        "time": found.overall_steps if np.isfinite(found.overall_steps) else None,
        "observed": found.observed,
        "observed_within": found.observed_within,
        "cut_short": found.cut_short,
        "milestone": _milestone(found),
        "start": _named(found, int(found.starts.argmax()), found.starts),
        "passed": _passed(found),
        "findings": shown_findings(found.findings),
    }


def _outcome_table(question: OutcomeTableQuestion, store: Store, progress: Progress) -> OutcomeTableAnswer:
    found = _reach(question, store, progress)
    labels = found.chain.labels
    numbers = {
        name: getattr(found, name).astype(np.float32) for name in ("chance", "steps", "origins", "through")
    }
    is_sorted = question.sort in {"state", *numbers}
    view = question if is_sorted else question.model_copy(update={"sort": "through", "descending": True})
    states = {"state": np.arange(len(labels))}
    rows, paging = table_page(view, labels, states=states, numbers=numbers, page_rows=PAGE_ROWS)
    through, ends = found.through[rows], found.intervals
    if len(rows) <= PAGE_ROWS and np.isnan(through).any():
        through = reach(found.chain, found.states, within=found.within, rows=rows).through[rows]
    return {
        "rows": {
            "state": rows,
            "name": [labels[k] for k in rows.tolist()],
            "chance": found.chance[rows],
            "low": None if ends is None else ends[rows, 0],
            "high": None if ends is None else ends[rows, 1],
            "steps": found.steps[rows],
            "origins": found.origins[rows],
            "through": through,
        },
        "paging": paging,
    }


def _outcome_seconds(question: OutcomeQuestion, store: Store) -> float:
    size = chain_size(question, store)
    # An estimate is solved again for each redrawing of its observations.
    solutions = 100 if question.chain and not store.get(_key(question)) else 1
    one = seconds(links=30 * size.links + size.observations, calls=3_000)
    return loading_seconds(question, size) + min(solutions * one, 30) + seconds(calls=100 * size.states)


OUTCOME = Task("outcome", OutcomeQuestion, _outcome, _outcome_seconds)
OUTCOME_TABLE = Task("outcome_table", OutcomeTableQuestion, _outcome_table, _outcome_seconds)
