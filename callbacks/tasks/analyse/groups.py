"""Whether the groups of cases differ, on which links, and which of them is easier to guess."""

from contextlib import suppress
from typing import TypedDict

import numpy as np

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.analyse.figures import HeldOut, held_out
from callbacks.tasks.shared.backtests import backtest_seconds, cached_backtest
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.sources import chain_size, loading_seconds, whole_process
from callbacks.tasks.task import Task, stages
from callbacks.time_estimates import seconds
from inference_core import Backtest, InputError, compare_groups
from inference_core.basics import Array, Goal, Progress
from inference_core.chains import group_names
from inference_core.groups import easiest_group
from layouts.settings.common import Guessing

_LINKS, _ALL_STATES_UP_TO = 8, 12


class GroupFigures(TypedDict):
    name: str
    cases: float
    #: None for a group with too few observations to hold any out.
    held_out: HeldOut | None


class GroupLink(TypedDict):
    #: Places in `labels`.
    origin: int
    end: int
    #: By group; NaN for one that never left the origin.
    chances: Array
    low: Array
    high: Array


class GroupsAnswer(TypedDict):
    goal: Goal
    t: int
    #: Whether the links' figures are rates, and not chances.
    continuous: bool
    summary: str
    #: Which group is easier to guess; "" unless two could be checked.
    easier: str
    findings: list[ShownFinding]
    groups: list[GroupFigures]
    labels: list[str]
    #: Those that differ most, in that order.
    links: list[GroupLink]


def _groups(question: Guessing, store: Store, progress: Progress) -> GroupsAnswer:
    chain = whole_process(question, store)
    every = () if chain.continuous else group_names(chain)  # rates have no backtest
    comparing, *checking = stages(progress, [1] * (1 + len(every)))
    key = content_key("groups", {"chain": question.chain, "source": question.source})
    found = kept(store, key, lambda: compare_groups(chain, progress=comparing), chain)
    checks: dict[str, Backtest] = {}
    for group, (name, report) in enumerate(zip(every, checking, strict=True)):
        with suppress(InputError):  # too few cases
            checks[name] = cached_backtest(Guessing.taken_from(question, group=group), store, report)
    shown = np.arange(len(chain)) if len(chain) <= _ALL_STATES_UP_TO else np.unique(found.links[:_LINKS])
    places = np.searchsorted(shown, found.links[:_LINKS]).tolist()
    return {
        "goal": question.goal,
        "t": question.t,
        "continuous": chain.continuous,
        "summary": found.summary,
        "easier": easiest_group(checks).text if len(checks) > 1 else "",
        "findings": shown_findings(found.findings),
        "groups": [
            {"name": name, "cases": cases, "held_out": held_out(checks[name]) if name in checks else None}
            for name, cases in zip(found.names, found.cases.tolist(), strict=True)
        ],
        "labels": [chain.labels[k] for k in shown],
        "links": [
            {"origin": origin, "end": end, "chances": chances, "low": ends[:, 0], "high": ends[:, 1]}
            for (origin, end), chances, ends in zip(places, found.chances, found.intervals, strict=False)
        ],
    }


def _groups_seconds(question: Guessing, store: Store) -> float:
    size = chain_size(question, store)
    shuffling = min(seconds(links=1_000 * size.observations, calls=3e5), 20)
    # Each group has a fit of its own.
    checking = 2 * backtest_seconds(question, store) + size.groups * (1 if question.memory else 0.05)
    return loading_seconds(question, size) + shuffling + checking


GROUPS = Task("groups", Guessing, _groups, _groups_seconds)
