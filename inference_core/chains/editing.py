"""A chain that was edited by hand keeps all that is still true of it."""

from dataclasses import replace

import numpy as np

from inference_core.chains.chain import Chain, knowing, replaced
from inference_core.chains.memory import fitted_split, with_split
from inference_core.findings import Finding

# Less than this is the rounding of a number that was shown and sent back.
_SAME = 1e-13
_STARTS_REMOVED = Finding(
    "starts removed", "Some cases began in a state that has been removed, and are left out of the starts."
)


def has_transitions_of(chain: Chain, edited: Chain) -> bool:
    return len(chain) == len(edited) and bool(abs(chain.sparse - edited.sparse).max() <= _SAME)


def has_prior_of(chain: Chain, edited: Chain) -> bool:
    return len(chain) == len(edited) and bool(np.abs(chain.prior - edited.prior).max() <= _SAME)


def renamed(chain: Chain, edited: Chain) -> Chain:
    """With the names that `edited` has, and all else as it was."""
    return replaced(chain, labels=edited.labels)


def changed_to(chain: Chain, edited: Chain) -> Chain:
    """`edited`, with the starts, follow-up and memory of `chain`. States come and go at the end."""
    n, kept = len(edited), chain.evidence.after_a_change
    changed = replaced(edited, evidence=kept)
    if (cohort := kept.cohort) is not None and n != len(chain):
        starts = np.pad(cohort.starts, (0, n))[:n]
        lost = (_STARTS_REMOVED,) * bool(cohort.starts[n:].any() and _STARTS_REMOVED not in kept.findings)
        cohort = replace(cohort, starts=starts / starts.sum()) if starts.any() else None
        changed = knowing(changed, stated_cohort=cohort, inherited_findings=kept.findings + lost)
    if n == len(chain) and not has_prior_of(chain, edited):
        changed = changed.with_prior(edited.prior)
    return (
        changed if chain.substates == 1 else with_split(changed, fitted_split(chain).widened(edited.sparse))
    )
