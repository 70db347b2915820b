"""A Markov chain: `matrix[j, i]` is the probability of a step from j to i, so rows sum to 1."""

import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, Indices, InputError, Matrix, Sparse, Time, read_only
from inference_core.chains.evidence import Evidence
from inference_core.chains.names import USE_READER, checked_labels, matrix_and_names
from inference_core.chains.printing import chain_table
from inference_core.chains.priors import chosen_prior
from inference_core.chains.probabilities import checked_prior, normalise_rows
from inference_core.chains.sequences import Sequences, count_steps
from inference_core.checks import positive_number, whole_number
from inference_core.display import Printable, Table, counted
from inference_core.numerics import storage


class _DenseOnDemand:
    """Makes `.matrix` for a sparse chain, once. Unlike a cached property, it can be a dataclass's field."""

    def __get__(self, chain: "Chain | None", _owner: type) -> Array:
        if chain is None:
            raise AttributeError("matrix")
        if (n := len(chain)) > storage.MAX_DENSE_STATES:
            raise InputError(
                f"A dense matrix of {n:,} states takes {8e-9 * n * n:,.1f} GB. Use chain.sparse."
            )
        vars(chain)["matrix"] = matrix = read_only(chain.sparse.toarray())
        return matrix


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Chain(Printable):
    """A transition matrix with a prior over its starting state.

    Parameters
    ----------
    matrix : (n, n) array_like, SciPy sparse array or DataFrame
        Rows are origins. Each must sum to 1 within 1e-6, and is rescaled to do so exactly. A
        DataFrame's columns are paired with its rows by name.
    prior : (n,) array_like, dict or Series, optional
        The distribution of the starting state, by position or by name; uniform by default.
    labels : iterable of n distinct names, optional
        A DataFrame's own names, or else "0", "1", ... by default.
    notes : iterable of str, optional
        What was assumed in making the chain.

    Attributes
    ----------
    matrix : (n, n) array
        For a sparse chain it is made on demand, up to 10,000 states. `sparse` serves at any size.
    prior : (n,) array
    labels, notes : tuple of str

    Examples
    --------
    >>> from inference_core import Chain
    >>> print(Chain([[0.9, 0.1], [0.3, 0.7]], {"wet": 0.2, "dry": 0.8}, ["dry", "wet"]))
    Chain of 2 states and 4 links
    from / to  dry  wet  (prior)
    dry        0.9  0.1      0.8
    wet        0.3  0.7      0.2
    """

    prior: Array
    labels: tuple[str, ...]
    notes: tuple[str, ...]
    matrix: _DenseOnDemand = _DenseOnDemand()
    #: True for `Rates`, whose time is any positive number.
    continuous: ClassVar[bool] = False
    #: False for a kind of model in which only existing links can change.
    opens_links: ClassVar[bool] = True
    #: Above 1 only for a `MemoryChain`.
    substates = 1
    #: What was observed, if anything.
    evidence = Evidence()

    def __init__(
        self,
        matrix: ArrayLike | Sparse,
        prior: ArrayLike | Mapping[Any, float] | None = None,
        labels: Iterable[object] | None = None,
        *,
        notes: Iterable[str] = (),
    ) -> None:
        rows, names = matrix_and_names(matrix, labels)
        normalise_rows(rows := storage.stored(rows), names)
        names = names or checked_labels(None, rows.shape[0])
        notes = (notes,) if isinstance(notes, str) else tuple(notes)
        self.__setstate__(
            {"_stored": rows, "prior": checked_prior(prior, names), "labels": names, "notes": notes}
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        parts = vars(self)
        parts.update({"_stored": state.get("matrix")} | state)
        if "_counts" in state:  # pickled by an earlier release
            parts["evidence"] = Evidence(
                parts.pop("_counts"),
                parts.pop("_sequences", None),
                parts.pop("_unit_weight", 1.0),
                fit=parts.pop("_fit", None),
                log_likelihood=parts.pop("_log_likelihood", None),
            )
        for name in ("_stored", "prior"):
            storage.frozen(parts[name])
        if not self.is_sparse:
            parts["matrix"] = parts["_stored"]

    @property
    def is_sparse(self) -> bool:
        """Whether only the links are stored, as they are for a large chain with few of them."""
        return storage.is_sparse(transitions(self))

    @property
    def sparse(self) -> Sparse:
        """The matrix as a read-only (n, n) `scipy.sparse.csr_array`."""
        return storage.lent(storage.frozen(storage.in_form(transitions(self), sparse=True)))

    @property
    def link_count(self) -> int:
        """The number of entries above 0."""
        return storage.link_count(transitions(self))

    @property
    def counts(self) -> Matrix | None:
        """The observed steps behind an estimate, or None: an (n, n) array, or a csr_array if `is_sparse`."""
        return storage.lent(self.evidence.counts)

    @property
    def sequences(self) -> Sequences | None:
        """The observed sequences behind an estimate, without ids or dates, or None."""
        return self.evidence.sequences

    @property
    def starts(self) -> Array | None:
        """(n,): where the cases really began, or None if that is not known. A changed chain keeps it."""
        return self.evidence.starts(self.prior)

    @property
    def groups(self) -> "dict[str, Chain]":
        """For each group of cases, by name, the model estimated from it alone: same states, same prior."""
        if (fit := self.evidence.fit) is not None and fit.groups is not None:
            return _Groups((name, group_chain(self, k)) for k, name in enumerate(fit.groups.names))
        if (sequences := self.sequences) is None or sequences.groups is None:
            return {}
        present = np.unique(sequences.groups[sequences.groups >= 0]).tolist()
        return _Groups((sequences.group_names[k], group_chain(self, k)) for k in present)

    def with_prior(self, prior: str | ArrayLike | Mapping[Any, float]) -> Self:
        """The same chain, with its counts and sequences, and another prior.

        Parameters
        ----------
        prior : {"uniform", "stationary", "observed"}, (n,) array_like, dict or Series
            "observed" is each state's share of the counted steps that leave it, or for fitted rates
            where the cases were when they were seen. Where several priors are stationary, this is
            the one in which a uniform start settles, and a note says so.
            Weights go by position or by name, and are scaled to sum to 1; a name left out gets 0.
            On a model without sequences, weights also set where runs begin.

        Examples
        --------
        >>> from inference_core import Chain
        >>> Chain([[0.9, 0.1], [0.3, 0.7]]).with_prior("stationary").prior
        array([0.75, 0.25])
        """
        evidence = self.evidence
        sets_starts = not isinstance(prior, str) and evidence.stated_cohort is not None
        if evidence.fit is not None and isinstance(prior, str) and prior == "observed":
            prior = evidence.fit.starts
        weights, notes = chosen_prior(prior, self.labels, transitions(self), self.counts, self.notes)
        if sets_starts != evidence.prior_sets_starts:
            evidence = replace(evidence, prior_sets_starts=sets_starts)
        return replaced(self, prior=weights, notes=notes, evidence=evidence)

    def __len__(self) -> int:
        return len(self.labels)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chain) or (self.continuous, self.labels) != (other.continuous, other.labels):
            return False
        if not np.array_equal(self.prior, other.prior):
            return False
        if self.is_sparse or other.is_sparse:
            return (self.sparse != other.sparse).nnz == 0
        return np.array_equal(self.matrix, other.matrix)

    def __hash__(self) -> int:
        return hash(self.labels)

    def __repr__(self) -> str:
        return f"<{self._heading()}: {reprlib.repr(list(self.labels[:7]))[1:-1]}>"

    def _table(self) -> Table:
        return chain_table(self._heading(), self.labels, transitions(self), self.prior, self.notes)

    def _heading(self) -> str:
        kind = type(self).__name__
        heading = f"{kind} of {counted(len(self), 'state')} and {counted(self.link_count, 'link')}"
        if self.counts is not None:
            heading += f", from {counted(observed_steps(self), 'observed step')}"
        if self.sequences is not None:
            heading += f" in {counted(self.sequences.cases, 'sequence')}"
        return heading + ", changed from the data's" * self.evidence.changed


_AnyChain = TypeVar("_AnyChain", bound=Chain)


def checked_process(chain: Any, name: str = "chain") -> Chain:
    """A chain in steps, or `Rates`."""
    if not isinstance(chain, Chain):
        kind = type(chain).__name__
        advice = (
            "Only measure, posterior and simulate take a schedule; "
            "improve(chain, ..., schedule=True) finds one."
            if hasattr(chain, "steps")
            else f"Wrap a matrix in Chain(...).{USE_READER}"
        )
        raise InputError(f"{name} must be a Chain, not {kind}. {advice}")
    return chain


def checked_chain(chain: Any, name: str = "chain") -> Chain:
    """A chain in steps."""
    if checked_process(chain, name).continuous:
        raise InputError(
            f"{name} must be a Chain in steps, not Rates. For steps of length t, use rates.over(t)."
        )
    return chain


def checked_time(chain: Chain, t: Any) -> Time:
    return positive_number(t, "t") if chain.continuous else whole_number(t, "t")


def transitions(chain: Chain) -> Matrix:
    """The matrix as it is stored, dense or sparse."""
    return vars(chain)["_stored"]


def replaced(chain: _AnyChain, **parts: Any) -> _AnyChain:
    """A chain with some stored parts replaced by others that are valid by construction."""
    changed = object.__new__(type(chain))
    changed.__setstate__(chain.__getstate__() | parts)
    return changed


def with_matrix(chain: _AnyChain, matrix: Matrix) -> _AnyChain:
    """Other transitions, taken as they are. States, prior, memory, starts and follow-up stay."""
    if storage.is_sparse(matrix):
        matrix = storage.stored(storage.as_sparse(matrix))
    return replaced(chain, _stored=matrix, evidence=chain.evidence.after_a_change)


def knowing(chain: _AnyChain, **parts: Any) -> _AnyChain:
    """The same model, with these fields of its `Evidence` replaced."""
    return replaced(chain, evidence=replace(chain.evidence, **parts))


def observed_steps(chain: Chain) -> float:
    """How many steps were seen, whatever weights a survey gave them."""
    if (sequences := chain.sequences) is not None and sequences.survey:
        return float(count_steps(replace(sequences, weights=np.sign(sequences.weights)), len(chain)).sum())
    return 0.0 if chain.counts is None else float(chain.counts.sum() / chain.evidence.unit_weight)


def group_names(chain: Chain) -> tuple[str, ...]:
    """Those of the whole data, also for the model of one group."""
    if (fit := chain.evidence.fit) is not None:
        return fit.among if fit.groups is None else fit.groups.names
    return () if chain.sequences is None else chain.sequences.group_names


class _Groups(dict[str, Chain]):
    """A group that is shown as "sex = 0" is also found by "0", as it stands in the file."""

    def __missing__(self, value: str) -> Chain:
        return {name.rpartition(" = ")[2]: each for name, each in self.items()}[value]


def group_chain(chain: Chain, group: int) -> Chain:
    if (fit := chain.evidence.fit) is not None and fit.groups is not None:
        own: Chain = replaced(member := fit.groups.rates[group], prior=chain.prior, labels=chain.labels)
        return knowing(own, fit=replace(member.fit, among=fit.groups.names))
    assert chain.sequences is not None
    sequences = chain.sequences.take(chosen := np.flatnonzero(chain.sequences.groups == group))
    log = chain.evidence.case_log and chain.evidence.case_log.take(chain.sequences, chosen)
    counts = storage.in_form(count_steps(sequences, len(chain)), sparse=chain.is_sparse)
    counted = Chain(storage.row_shares(counts), chain.prior, chain.labels)
    counts = storage.in_form(counts, sparse=counted.is_sparse)
    findings = chain.evidence.inherited_findings
    return replaced(counted, evidence=Evidence(counts, sequences, inherited_findings=findings, case_log=log))


def absorbing_states(chain: Chain) -> Indices:
    matrix = transitions(chain)
    if chain.continuous:
        return np.flatnonzero(matrix.diagonal() == 0)
    links = np.diff(matrix.indptr) if chain.is_sparse else np.count_nonzero(matrix, axis=1)
    return np.flatnonzero((links == 1) & (matrix.diagonal() > 0))
