"""A chain that has just come in, packed for the browser to keep, with the settings that it starts on."""

from typing import Annotated, Literal, TypedDict

import numpy as np
from pydantic import Field

from callbacks.cache.store import Store
from callbacks.packing import pack_chain
from callbacks.tasks.shared.chain_files import PackedChain, writing_seconds
from callbacks.tasks.shared.sources import chain_size, chosen_process, whole_process
from callbacks.tasks.task import Task
from inference_core import Chain, InputError, Rates
from inference_core.basics import Progress
from inference_core.chains import (
    changed_to,
    has_prior_of,
    has_transitions_of,
    knowing,
    renamed,
    with_evidence,
)
from inference_core.files import MAX_FILE_BYTES
from layouts.settings.common import MAX_OBSERVATIONS, WITH_SEQUENCES, ChainChoice
from layouts.settings.reading import MAX_EDITED_STATES

_TOO_LONG = "The sequences are too long to keep in the browser, so only their counts are kept."
_Row = Annotated[list[float], Field(min_length=1, max_length=MAX_EDITED_STATES)]


class GridQuestion(ChainChoice):
    """The grid, and the chain that was in it before."""

    labels: Annotated[list[Annotated[str, Field(max_length=200)]], Field(max_length=MAX_EDITED_STATES)]
    rows: Annotated[list[_Row], Field(max_length=MAX_EDITED_STATES)]
    weights: _Row


class NewRates(TypedDict):
    #: A time to start with: about as long as a typical state lasts.
    duration: float
    time_unit: str
    #: Q, if it is small enough to show.
    rows: list[list[float]] | None


class NewChain(PackedChain):
    #: The prior that it should start with, if it calls for one.
    prior: Literal["own", "observed"] | None
    #: None for a chain that moves in steps.
    rates: NewRates | None


class EditedChain(TypedDict):
    chain: NewChain
    #: Whether the transitions are as before, so that the choice of cases and of memory still holds.
    same_steps: bool
    #: Whether the prior is as before too.
    same_prior: bool
    remembers: bool


def storable(chain: Chain) -> tuple[Chain, NewChain]:
    """The chain as the browser can send it back, which is within the size of an upload."""
    sequences, known = chain.sequences, chain.evidence
    if sequences is None or max(len(sequences), len(sequences.states)) <= MAX_OBSERVATIONS:
        new = _new_chain(chain)
        if len(new["packed"]) <= MAX_FILE_BYTES:
            return chain, new
    if sequences is None:
        raise InputError(f"The chain takes more than {MAX_FILE_BYTES // 2**20} MB to keep. Use the library.")
    noted = Chain(chain.sparse, chain.prior, chain.labels, notes=(*chain.notes, _TOO_LONG))
    counted = with_evidence(noted, chain.counts, None, known.unit_weight)
    return storable(knowing(counted, stated_cohort=known.cohort, inherited_findings=known.findings))


def _new_chain(chain: Chain) -> NewChain:
    uneven = (chain.prior != chain.prior[0]).any()
    is_fit = isinstance(chain, Rates) and chain.fit is not None
    observed = is_fit or (chain.counts is not None and chain.counts.sum() > 0)
    return {
        "packed": pack_chain(chain),
        "prior": "own" if uneven else "observed" if observed else None,
        "rates": _new_rates(chain) if chain.continuous else None,
    }


def _new_rates(rates: Chain) -> NewRates:
    exits = -rates.matrix.diagonal()
    typical = np.clip(np.median(exits[exits > 0]), 1e-12, 1e12) if exits.any() else 1
    rows = rates.matrix.tolist() if len(rates) <= MAX_EDITED_STATES else None
    return {"duration": float(f"{1 / typical:.1g}"), "time_unit": "", "rows": rows}


def _read_grid(question: GridQuestion, store: Store, _progress: Progress) -> EditedChain:
    chain = edited = Chain(question.rows, question.weights, question.labels)
    same_steps = same_prior = False
    if _may_have_evidence(question, store):
        shown = chosen_process(question, store)
        same_steps = has_transitions_of(shown, edited)
        same_prior = same_steps and has_prior_of(shown, edited)
        chain = renamed(whole_process(question, store), edited) if same_steps else changed_to(shown, edited)
        chain = chain.with_prior(edited.prior) if same_steps and not same_prior else chain
    new = storable(chain)[1]
    return {
        "chain": new,
        "same_steps": same_steps,
        "same_prior": same_prior,
        "remembers": chain.substates > 1,
    }


def _may_have_evidence(question: GridQuestion, store: Store) -> bool:
    """A grid that did not fit the chain in view began from nothing."""
    return question.source in WITH_SEQUENCES and chain_size(question, store).states <= MAX_EDITED_STATES


def _grid_seconds(question: GridQuestion, store: Store) -> float:
    return 2 * writing_seconds(chain_size(question, store), "packed") * _may_have_evidence(question, store)


READ_GRID = Task("read_grid", GridQuestion, _read_grid, _grid_seconds)
