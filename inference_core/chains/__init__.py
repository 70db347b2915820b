"""The data types: chains, rates and schedules, with their names, priors and evidence.

The names here are those that the dashboard and the commands need beyond the public ones.
"""

from inference_core.chains.chain import (
    absorbing_states,
    group_chain,
    group_names,
    knowing,
    observed_steps,
    with_matrix,
)
from inference_core.chains.change import stacked_changes
from inference_core.chains.editing import changed_to, has_prior_of, has_transitions_of, renamed
from inference_core.chains.estimation import reordered, unit_weight, with_evidence
from inference_core.chains.marks import Mark, lock_matrix, price_matrix
from inference_core.chains.memory import without_memory
from inference_core.chains.priors import concentrated_prior
from inference_core.chains.rates import MAX_RATE_STATES
from inference_core.chains.record import (
    MEMORY_ARRAYS,
    described_memory,
    described_record,
    memory_shapes,
    with_memory,
    with_record,
)
from inference_core.chains.sequences import MAX_GROUPS, Sequences

__all__ = [
    "MAX_GROUPS",
    "MAX_RATE_STATES",
    "MEMORY_ARRAYS",
    "Mark",
    "Sequences",
    "absorbing_states",
    "changed_to",
    "concentrated_prior",
    "described_memory",
    "described_record",
    "group_chain",
    "group_names",
    "has_prior_of",
    "has_transitions_of",
    "knowing",
    "lock_matrix",
    "memory_shapes",
    "observed_steps",
    "price_matrix",
    "renamed",
    "reordered",
    "stacked_changes",
    "unit_weight",
    "with_evidence",
    "with_matrix",
    "with_memory",
    "with_record",
    "without_memory",
]
