"""A Markov chain in continuous time: `matrix[j, i]` is the rate of jumps from j to i, and M = exp(tQ)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, InputError, Sparse
from inference_core.chains.chain import Chain, knowing, replaced
from inference_core.chains.evidence import Evidence
from inference_core.chains.names import checked_labels, matrix_and_names
from inference_core.chains.printing import rate_in_words
from inference_core.chains.probabilities import SUM_TOLERANCE, checked_prior
from inference_core.chains.rate_fit import RateFit
from inference_core.checks import positive_number
from inference_core.display import Table
from inference_core.findings import Finding
from inference_core.numerics.exponential import ShortStep
from inference_core.numerics.power import matrix_power
from inference_core.numerics.storage import first_invalid, in_form

#: exp(tQ) is dense however few the links, and its gradient holds some tens of n × n arrays.
MAX_RATE_STATES = 2_000


class Rates(Chain):
    """Transition rates with a prior over the starting state. They go wherever a `Chain` goes, with a real t.

    Parameters
    ----------
    matrix : (n, n) array_like, SciPy sparse array or DataFrame
        Q, for up to 2,000 states. Rows are origins, and only the diagonal may be negative. Each row
        must sum to 0, within 1e-6 of its size; its diagonal is then set to make that exact.
    prior : (n,) array_like, dict or Series, optional
        The distribution of the starting state, by position or by name; uniform by default.
    labels : iterable of n distinct names, optional
    notes : iterable of str, optional
        What was assumed in making the rates.
    log_likelihood : float, optional
        Of the observations that the rates were fitted to.

    Examples
    --------
    >>> from inference_core import Rates, measure
    >>> switch = Rates([[-1, 1], [3, -3]], labels=["off", "on"])
    >>> round(measure(switch, 0.1).prediction_success, 4)
    0.8352
    """

    continuous = True

    def __init__(
        self,
        matrix: ArrayLike | Sparse,
        prior: ArrayLike | Mapping[Any, float] | None = None,
        labels: Iterable[object] | None = None,
        *,
        notes: Iterable[str] = (),
        log_likelihood: float | None = None,
    ) -> None:
        rows, names = matrix_and_names(matrix, labels)
        if (n := rows.shape[0]) > MAX_RATE_STATES:
            raise InputError(
                f"Rates may have up to {MAX_RATE_STATES:,} states, and these have {n:,}. Merge some."
            )
        generator = _checked_generator(in_form(rows, sparse=False), names)
        names = names or checked_labels(None, n)
        parts = {"_stored": generator, "prior": checked_prior(prior, names), "labels": names}
        notes = (notes,) if isinstance(notes, str) else tuple(notes)
        self.__setstate__(parts | {"notes": notes, "evidence": Evidence(log_likelihood=log_likelihood)})

    @property
    def link_count(self) -> int:
        """The number of rates above 0."""
        return int(np.count_nonzero(self.matrix > 0))

    @property
    def log_likelihood(self) -> float | None:
        """Of the observations that the rates were fitted to, or None."""
        return self.evidence.log_likelihood

    @property
    def fit(self) -> RateFit | None:
        """The record behind `intervals` and `findings`, or None unless the rates were fitted."""
        return self.evidence.fit

    @property
    def intervals(self) -> Array | None:
        """For a fit, each rate's 95% interval as an (n, n, 2) array, with 0 on the diagonal; else None."""
        if self.fit is None:
            return None
        ends = np.zeros((*self.matrix.shape, 2))
        ends[*self.fit.links.T] = self.fit.intervals
        return ends

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What to know before believing a fit, gravest first."""
        return self.evidence.findings

    def redrawn(self, count: int, random: np.random.Generator) -> Array:
        """For a fit, a (count, n, n) stack of other Q that the observations leave plausible."""
        if (fit := self.fit) is None:
            raise InputError("Only rates that were fitted to observations can be redrawn.")
        stack, errors = np.tile(self.matrix, (count, 1, 1)), random.standard_normal((count, len(fit.links)))
        stack[:, *fit.links.T] = (np.sqrt(self.matrix[*fit.links.T]) + errors @ fit.errors) ** 2
        return generator_of(stack)

    def over(self, t: float) -> Chain:
        """The chain whose one step is the time `t`.

        Examples
        --------
        >>> from inference_core import Rates
        >>> Rates([[-1, 1], [3, -3]]).over(100).matrix.round(2)
        array([[0.75, 0.25],
               [0.75, 0.25]])
        """
        step = ShortStep(self.matrix, positive_number(t, "t"))
        chain = Chain(matrix_power(step.matrix, step.count), self.prior, self.labels, notes=self.notes)
        kept, cohort = self.evidence.after_a_change, self.evidence.cohort
        kept = replace(kept, stated_cohort=cohort and cohort.in_steps_of(t), changed=self.evidence.changed)
        return replaced(chain, evidence=kept)

    def _table(self) -> Table:
        table, fit = super()._table(), self.log_likelihood
        title = table.title if fit is None else f"{table.title}, fitted with ln L = {fit:.3f}"
        if self.fit is not None:
            return Table(title, *fitted_rows(self), [*map(str, self.findings), *self.notes])
        return table._replace(title=title, notes=[*map(str, self.findings), *table.notes])


def fitted_rows(rates: Rates) -> tuple[list[str], list[list[str]]]:
    """Headings, and each fitted rate with its interval."""
    assert rates.fit is not None
    rows = [
        [rates.labels[j], rates.labels[i], rate_in_words(rates.matrix[j, i], ends)]
        for (j, i), ends in zip(rates.fit.links, rates.fit.intervals, strict=True)
    ]
    return ["from", "to", "rate (95% interval)"], rows


def cases_by_state(rates: Chain) -> Array:
    """(n,): a fit's cases, shared out by where they were seen. Endless if an older file does not say."""
    fit, cohort = rates.evidence.fit, rates.evidence.cohort
    return np.full(len(rates), np.inf) if fit is None or cohort is None else cohort.size * fit.starts


def with_fit(rates: Rates, fit: RateFit | None) -> Rates:
    return knowing(rates, fit=fit)


def off_diagonal(matrix: Array) -> Array:
    """A copy of a matrix, or of a stack, with 0 on the diagonal."""
    return np.where(np.eye(matrix.shape[-1], dtype=bool), 0.0, matrix)


def generator_of(rates: Array) -> Array:
    """Q for the rates off the diagonal, of one matrix or a stack."""
    generator, diagonal = off_diagonal(rates), np.arange(rates.shape[-1])
    generator[..., diagonal, diagonal] = -generator.sum(axis=-1)
    generator += 0.0  # turns -0.0 into 0.0
    return generator


def _checked_generator(matrix: Array, names: tuple[str, ...] | None) -> Array:
    def row_name(j: int) -> str:
        return f"matrix row {j}" + (f" ({names[j]!r})" if names else "")

    if invalid := first_invalid(off_diagonal(matrix)):
        place = f"{row_name(invalid[0])}, column {invalid[1]}"
        raise InputError(f"{place} is {matrix[invalid]:g}, but a rate is a finite number from 0 up.")
    with np.errstate(over="ignore", invalid="ignore"):
        generator = generator_of(matrix)
        exits, sums = -generator.diagonal(), matrix.diagonal() - generator.diagonal()
        wrong = ~(np.isfinite(sums) & (np.abs(sums) <= SUM_TOLERANCE * exits))
        if not wrong.any():
            return generator
        if (np.abs(matrix.sum(axis=0)) <= -SUM_TOLERANCE * matrix.diagonal()).all():
            remedy = "Its columns do: transpose the matrix."
        elif (np.abs(sums - 1) <= SUM_TOLERANCE).all() and (matrix >= 0).all():
            remedy = "These look like probabilities, which go in a Chain."
        else:
            remedy = "Set each diagonal entry to minus the sum of the rest of its row."
    j = int(wrong.argmax())
    raise InputError(f"{row_name(j)} sums to {sums[j]:.9g}, but every row of rates must sum to 0. {remedy}")
