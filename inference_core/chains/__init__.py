"""Markov chains, and how well their future and past can be guessed.

The names here are those that the dashboard and the commands need beyond the public ones.
"""

from inference_core.chains import gallery
from inference_core.chains.chain import absorbing_states, with_matrix
from inference_core.chains.change import stacked_changes
from inference_core.chains.estimation import Sequences, reordered, with_evidence
from inference_core.chains.marks import Mark, lock_matrix, price_matrix
from inference_core.chains.networks import karate_club, les_miserables
from inference_core.chains.paths import sample_paths
from inference_core.chains.power import matrix_power
from inference_core.chains.priors import concentrated_prior
from inference_core.chains.rates import MAX_RATE_STATES
from inference_core.chains.storage import MAX_DENSE_WORK_STATES

__all__ = [
    "MAX_DENSE_WORK_STATES",
    "MAX_RATE_STATES",
    "Mark",
    "Sequences",
    "absorbing_states",
    "concentrated_prior",
    "gallery",
    "karate_club",
    "les_miserables",
    "lock_matrix",
    "matrix_power",
    "price_matrix",
    "reordered",
    "sample_paths",
    "stacked_changes",
    "with_evidence",
    "with_matrix",
]
