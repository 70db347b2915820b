"""Fitting substates to sequences, and following a case's history through them."""

from inference_core.memory.fitting import fit_operations, refusal
from inference_core.memory.histories import telling_histories

__all__ = ["fit_operations", "refusal", "telling_histories"]
