"""The data types: chains, rates and schedules, with their names, priors and evidence.

The names here are those that the dashboard and the commands need beyond the public ones.
"""

from inference_core.chains.chain import absorbing_states, group_chain, knowing, observed_steps, with_matrix
from inference_core.chains.change import stacked_changes
from inference_core.chains.estimation import reordered, unit_weight, with_evidence
from inference_core.chains.marks import Mark, lock_matrix, price_matrix
from inference_core.chains.priors import concentrated_prior
from inference_core.chains.rates import MAX_RATE_STATES
from inference_core.chains.sequences import MAX_GROUPS, Sequences

__all__ = [
    "MAX_GROUPS",
    "MAX_RATE_STATES",
    "Mark",
    "Sequences",
    "absorbing_states",
    "concentrated_prior",
    "group_chain",
    "knowing",
    "lock_matrix",
    "observed_steps",
    "price_matrix",
    "reordered",
    "stacked_changes",
    "unit_weight",
    "with_evidence",
    "with_matrix",
]
