"""A teacher's chain: from another page to Learn, and whether it makes a good game."""

from typing import TypedDict

import numpy as np

from callbacks.cache.store import Store
from callbacks.packing import pack_chain, unpack_chain
from callbacks.tasks.shared.description import time_unit
from callbacks.tasks.shared.sources import chain_size, chosen_process, loading_seconds
from callbacks.tasks.task import Task
from inference_core import Chain, InputError, Rates, measure
from inference_core.basics import GOALS, Goal, Progress
from layouts.settings.common import MAX_INLINE_CHAIN, Guessing
from layouts.settings.learn import MAX_HOPS, MAX_TAUGHT_STATES

# In a class's 15 rounds, no one would notice a smaller lead over a guess that takes no thought.
_LEAST_LEAD = 0.03
_NEARLY_SURE = 0.95


class TaughtChain(TypedDict):
    """The game's settings."""

    chain: str
    hops: int
    guess: Goal


def own_chain(packed: str) -> Chain:
    chain = unpack_chain(packed, MAX_TAUGHT_STATES)
    if chain.continuous or len(chain) < 2:
        raise InputError("The game needs a chain of steps between 2 or more states.")
    return chain


def uneven_starts(chain: Chain, goal: Goal) -> list[str]:
    """The best guess of the start uses the prior, which no arrow shows, so a player must be told it."""
    shares = [f"{name} ({share:.0%})" for name, share in zip(chain.labels, chain.prior, strict=True) if share]
    is_needed = goal == "retrodiction" and np.ptp(chain.prior) > 0.01
    return [f"Runs start at {', '.join(shares)}."] if is_needed else []


def about_the_game(chain: Chain, t: int, goal: Goal) -> list[str]:
    """What did not travel with the chain; and if the game is dull, why, and which would not be."""
    notes = [*uneven_starts(chain, goal), *chain.notes]
    if not (fault := _dullness(chain, t, goal)):
        return notes
    others = [(hops, guess) for guess in sorted(GOALS, key=goal.__ne__) for hops in range(1, MAX_HOPS + 1)]
    advice = "Nor do other steps, or the other guess, make it a good one."
    if better := next((other for other in others if not _dullness(chain, *other)), None):
        hidden = "end" if better[1] == "prediction" else "start"
        switch = "" if better[1] == goal else f"guessing the {hidden}, with "
        advice = f"Try {switch}t\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{better[0]}."
    return [f"This makes a dull game: {fault}. {advice}", *notes]


def _dullness(chain: Chain, t: int, goal: Goal) -> str:
    measures = measure(chain, t)
    best, blind = measures.success(goal), measures.blind_success(goal)
    if best - blind < _LEAST_LEAD:
        return f"a blind guess is right {blind:.0%} of the time, and the best one {best:.0%}"
    if best > _NEARLY_SURE:
        return f"the best guess is right {best:.0%} of the time, so little is left to chance"
    joint = chain.prior[:, None] * np.linalg.matrix_power(chain.matrix, t)
    steps, joint = (chain.matrix, joint) if goal == "prediction" else (chain.matrix.T, joint.T)
    followed = seen = np.arange(len(chain))
    for _ in range(t):
        followed = steps.argmax(axis=1)[followed]
    for rule, guessed in (
        ("naming the state that you see", seen),
        ("following the thickest arrows", followed),
    ):
        if best - (success := joint[seen, guessed].sum()) < _LEAST_LEAD:
            return f"{rule} is right {success:.0%} of the time, and the best guess {best:.0%}"
    return ""


def _taught(question: Guessing, store: Store, _progress: Progress) -> TaughtChain:
    chain, hops, notes = chosen_process(question.model_copy(update={"memory": False}), store), question.t, []
    if isinstance(chain, Rates):
        chain, hops = chain.over(question.duration), 1
        notes.append(f"One step is t = {question.duration:g} ({time_unit(question) or 'units of time'}).")
    if question.in_force().get("memory"):
        notes.append("The game leaves out the model's memory: each step depends on the last state alone.")
    if hops > MAX_HOPS:
        notes.append(f"The game looks at most {MAX_HOPS} steps away, not {hops}.")
    packed = pack_chain(Chain(chain.matrix, chain.prior, chain.labels, notes=notes))
    if len(packed) > MAX_INLINE_CHAIN:
        raise InputError("The states' names are too long for the game. Shorten them.")
    own_chain(packed)
    return {"chain": packed, "hops": min(hops, MAX_HOPS), "guess": question.goal}


def _cost(question: Guessing, store: Store) -> float:
    size = chain_size(question, store)
    if size.states > MAX_TAUGHT_STATES:
        limit = f"The game takes up to {MAX_TAUGHT_STATES} states, which fit on a phone"
        raise InputError(f"{limit}. This chain has {size.states:,}.")
    return loading_seconds(question, size)


TEACH = Task("teach", Guessing, _taught, _cost)
