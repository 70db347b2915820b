"""A chain with memory: each state that is seen hides a few substates, and those follow a chain."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Matrix, Sparse, read_only
from inference_core.chains.chain import Chain
from inference_core.chains.substates import Split, Tilt
from inference_core.checks import whole_number
from inference_core.findings import Finding
from inference_core.numerics.power import matrix_power, product_count
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, in_form
from inference_core.work_limits import AFFORDABLE_PASS, LINK_VISIT


class MemoryChain(Chain):
    """A process whose next step depends on the path so far. `fit_memory` makes one.

    It serves wherever a `Chain` does, and states, links and edits are still those that are seen. `matrix`
    holds one step, over all histories; t steps are no longer its power. Only existing links can change.

    Attributes
    ----------
    substates : int
        How many hidden kinds of visit each state has; 1 if memory does not help.
    findings : tuple of Finding
        What the held-out cases showed, if they chose `substates`.

    Examples
    --------
    >>> from inference_core import fit_memory, measure, read_chain
    >>> chain = read_chain([list("aabb") * 50] * 30)
    >>> [round(measure(each, 2).prediction_success, 2) for each in (chain, fit_memory(chain))]
    [0.5, 1.0]
    """

    opens_links = False
    findings: tuple[Finding, ...] = ()

    def forecast(self, history: Iterable[object], t: int) -> Array:
        """Where one case will be in `t` steps: an (n,) array of chances.

        Parameters
        ----------
        history : list of state names
            The case's path from its beginning until now. None stands for a missing observation.
            After a step that the data never showed, what came before it is forgotten.
        t : int

        Examples
        --------
        >>> from inference_core import fit_memory, read_chain
        >>> model = fit_memory(read_chain([list("aabb") * 50] * 30))
        >>> model.forecast(["a", "a", "b"], 1).round(2)
        array([0., 1.])
        """
        t, path = whole_number(t, "t"), _checked_history(history, self.labels)
        split, steps = split_of(self), substate_steps(self)
        belief = np.zeros(split.shares.shape)
        for position, state in enumerate(path):
            belief = (belief.ravel() @ steps).reshape(belief.shape)
            if state is not None:
                kept, belief = belief[state], np.zeros_like(belief)
                unknown = split.shares if position else split.first
                belief[state] = kept / kept.sum() if kept.any() else unknown[state]
        return read_only(ahead(belief.reshape(1, -1), steps, t).reshape(belief.shape).sum(axis=1))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_balanced"}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chain) or self.substates != other.substates or not super().__eq__(other):
            return False
        ours, theirs = split_of(self), split_of(other)
        parts = ("sources", "entries", "shares", "first")
        return all(np.array_equal(getattr(ours, name), getattr(theirs, name)) for name in parts)

    __hash__ = Chain.__hash__

    def _heading(self) -> str:
        return f"{super()._heading()}, with {self.substates} substate{'s' * (self.substates > 1)} each"


def with_split(chain: Chain, split: Split, findings: tuple[Finding, ...] = ()) -> MemoryChain:
    """`chain` and its evidence with these substates, which must know all its links."""
    model, k = object.__new__(MemoryChain), split.shares.shape[1]
    model.__setstate__(chain.__getstate__() | {"_split": split, "substates": k, "findings": findings})
    return model


def without_memory(chain: Chain) -> Chain:
    if not isinstance(chain, MemoryChain):
        return chain
    plain, parts = object.__new__(Chain), chain.__getstate__()
    plain.__setstate__({name: parts[name] for name in parts.keys() - {"_split", "substates", "findings"}})
    return plain


def fitted_split(model: Chain) -> Split:
    return vars(model)["_split"]


def split_of(chain: Chain) -> Split:
    """The substates under the chain's own matrix, which may have been changed since the fit."""
    parts = vars(chain)
    if chain.substates == 1:
        return Split.whole(chain.sparse)
    if "_balanced" not in parts:
        links = chain.sparse
        split = fitted_split(chain).on(links)
        parts["_balanced"] = replace(split, sources=Tilt(split, links.data).sources)
    return parts["_balanced"]


def starting_substates(chain: Chain) -> Array:
    """(n, k): where runs begin. Real cases begin afresh, while a prior meets them on their way."""
    split, starts = split_of(chain), chain.starts
    if starts is None or chain.evidence.prior_sets_starts:
        return chain.prior[:, None] * split.shares
    return starts[:, None] * split.first


def substate_steps(chain: Chain) -> Sparse:
    """A as a csr_array, in which substate a of state x has the place x k + a. A plain chain has k = 1."""
    from scipy.sparse import bsr_array

    split, size = split_of(chain), len(chain) * chain.substates
    blocks = Tilt(split, chain.sparse.data).blocks
    return bsr_array((blocks, split.columns, split.indptr), shape=(size, size)).tocsr()


def ahead(beliefs: Matrix, steps: Sparse, t: int) -> Array:
    """Rows of chances over the substates, dense or sparse, after t steps."""
    size = steps.shape[0]
    one_by_one = t * LINK_VISIT * (beliefs.shape[0] * steps.nnz + 10_000)
    if size <= MAX_DENSE_WORK_STATES and product_count(t) * size**3 < one_by_one:
        return beliefs @ matrix_power(steps.toarray(), t)
    if one_by_one > 100 * AFFORDABLE_PASS:
        raise InputError("t is too long for a model of this size, whose steps are taken one at a time.")
    for _ in range(t):
        beliefs = beliefs @ steps
    return in_form(beliefs, sparse=False)


def _checked_history(history: Any, labels: tuple[str, ...]) -> list[int | None]:
    places = {label: k for k, label in enumerate(labels)}
    if isinstance(history, str) or not isinstance(history, Iterable):
        raise InputError(f"history must be a list of state names, such as {list(labels[:2])}.")
    names = [None if name is None else str(name) for name in history]
    if unknown := [name for name in names if name is not None and name not in places]:
        raise InputError(f"The chain has no state called {unknown[0]!r}.")
    if all(name is None for name in names):
        raise InputError("history must hold at least one state.")
    return [None if name is None else places[name] for name in names]
