"""The one record of what was observed, which a model takes wherever it goes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, Mask, Matrix, read_only
from inference_core.chains.case_log import CaseLog
from inference_core.chains.cohort import Cohort, cohort_of
from inference_core.chains.endings import final_states
from inference_core.chains.rate_fit import RateFit
from inference_core.chains.sequences import MISSING, Sequences
from inference_core.findings import Finding
from inference_core.numerics import storage


@dataclass(frozen=True, eq=False)
class Evidence:
    """An exact chain has an empty record. A changed one keeps only what is still true of it."""

    #: (n, n), dense or sparse as the chain is.
    counts: Matrix | None = None
    #: With their groups and their owners.
    sequences: Sequences | None = None
    #: The count that is worth one observation, where there are no sequences to say so.
    stated_unit_weight: float = 1.0
    #: What is left of the cases where there are no sequences: in a link, a file, a fit or a changed chain.
    stated_cohort: Cohort | None = None
    fit: RateFit | None = None
    log_likelihood: float | None = None
    #: Whether the transitions have been changed since they were estimated.
    changed: bool = False
    #: Whether the user has given weights as the prior, which then stand in for the stated starts.
    prior_sets_starts: bool = False
    #: What the model once had: "sequences" or "memory" that a link left behind, or "memory set aside".
    absent: frozenset[str] = frozenset()
    #: Those of a fit that is no longer here, and what was lost on the way here.
    inherited_findings: tuple[Finding, ...] = ()
    #: The sequences' ids and times. Nothing that packs, exports or saves a model may write it.
    case_log: CaseLog | None = None

    def __post_init__(self) -> None:
        if self.counts is not None:
            storage.frozen(self.counts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Evidence, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @property
    def unit_weight(self) -> float:
        """The count that is worth one observation. It is 1 unless a survey weighted the cases."""
        return self.stated_unit_weight if self.sequences is None else self.sequences.unit_weight

    @cached_property
    def final(self) -> Mask:
        """(n,), given counts: the states that the data enter but never leave, and not by chance."""
        return read_only(final_states(self.counts, self.sequences, self.unit_weight))

    @cached_property
    def cohort(self) -> Cohort | None:
        """Where the cases began, and how long they were followed."""
        return self.stated_cohort if self.sequences is None else cohort_of(self.sequences, self.final)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What to know before believing anything that is worked out from the model."""
        return (() if self.fit is None else self.fit.findings) + self.inherited_findings

    @property
    def is_estimate(self) -> bool:
        """Whether the transitions are still those that the observations gave."""
        return self.counts is not None or self.fit is not None

    @cached_property
    def after_a_change(self) -> "Evidence":
        """Counts and fits speak of the old transitions. The same cases would still begin, and be followed."""
        if not self.is_estimate and self.cohort is None and self.log_likelihood is None:
            return self
        return Evidence(
            stated_cohort=self.cohort,
            changed=True,
            prior_sets_starts=self.prior_sets_starts,
            inherited_findings=self.findings,
        )

    def permuted(self, order: Indices) -> "Evidence":
        """With the state `order[k]` in place k."""
        sequences = self.sequences
        if sequences is not None:
            sequences = replace(sequences, states=np.append(np.argsort(order), MISSING)[sequences.states])
        return replace(
            self,
            counts=None if self.counts is None else storage.permuted(self.counts, order),
            sequences=sequences,
            stated_cohort=self.stated_cohort and self.stated_cohort.permuted(order),
            fit=self.fit and self.fit.permuted(order),
        )

    def starts(self, prior: Array) -> Array | None:
        if self.cohort is None:
            return None
        return prior if self.prior_sets_starts else self.cohort.starts
